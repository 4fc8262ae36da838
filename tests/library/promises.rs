//! What the types promise: no allocation in a force, the usual traits, and stable stored forms.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use compton_rocket::prelude::*;
use compton_rocket::{constants, force, hydro, motion, radiation, scattering, survey};

use crate::support::*;

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
    /// The bytes that this thread has taken and not given back.
    static HELD: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call is passed on to the system allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        HELD.set(HELD.get().wrapping_add(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get().wrapping_sub(layout.size()));
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_force_allocates_nothing() -> Result<()> {
    let (disc, r_s) = disc(AGN, 1.0, 3e3);
    let central = disc.nominal_luminosity();
    let shells = (
        LineShell::new(1e4 * r_s, 0.1, central)?,
        ThickShell::new(20.0 * r_s..=2e3 * r_s, 0.1, central)?,
    );
    let field = (&disc, shells, Background::cmb(1.0)?);
    let rockets = [
        Rocket::new(&field, exact(2.0, 1e5))?,
        Rocket::new(&KerrDisc::new(&disc, disc.black_hole().with_spin(0.5)?)?, exact(2.0, 1e5))?,
        Rocket::new(&field, Thomson::new(&Cold)?)?,
        Rocket::new(&disc, HeadOn::new(&pairs(2.0, 1e3), 5.0)?)?,
    ];
    let cell = SourceTerm::new(
        &Sky::new(&disc)?.rays(Position::new(r_s, r_s, r_s), 3.0)?,
        exact(2.0, 1e5),
    )?;

    let maker = hydro::CellMaker::new(&KleinNishinaFamily::thermal(), 1e-2, 3.0, 1e-8..=1.0)?;
    let compact = [maker.cell(&disc, Position::new(r_s, r_s, r_s))?];
    let table =
        hydro::ForceTable::builder(&disc, r_s, 20.0 * r_s..=21.0 * r_s).tolerance(1e-2).build()?;
    let host = hydro::Host::builder(hydro::EquationOfState::MaxwellJuttner, r_s).build()?;
    let (mut conserved, mut statuses) = ([[1.0, 0.0, 0.0, 0.5, 9.0]], [hydro::CellStatus::Failed]);
    let [density, m_x, m_y, m_z, energy] = hydro::Output::interleaved(&mut conserved);
    let gas =
        hydro::GasArrays::new([0.5, 0.0, 20.5].map(Into::into), density, [m_x, m_y, m_z], energy);

    let before = ALLOCATIONS.get();
    table.derivatives(position([0.5, 0.0, 20.5], r_s), [0.1; 3], 0.1)?;
    table.time_scales(&host, &gas, &mut [0.0], &mut statuses)?;
    table.step(&host, &gas, 1e3, &mut statuses)?;
    assert_eq!(statuses, [hydro::CellStatus::Ok]);
    hydro::four_forces(&compact, &[[0.1; 3]], &[0.1], &mut [[0.0; 4]])?;
    hydro::derivatives(&compact, &[[0.1; 3]], &[0.1], &mut [Default::default()])?;
    hydro::steps(&compact, &mut [[0.1; 3]], &mut [0.1], 0.0, 1e9, &mut [[0.0; 4]])?;
    assert!(before > 0);
    for (rocket, height) in rockets
        .iter()
        .flat_map(|rocket| [1.0, 300.0, 9999.0, 1e7].map(|height| (rocket, height * r_s)))
    {
        rocket.force(height, speed(3.0))?;
        rocket.power(height, speed(3.0))?;
        rocket.gamma_gradient(height, speed(3.0))?;
    }
    cell.four_force(speed(2.0).into())?;
    assert_eq!(ALLOCATIONS.get(), before);
    Ok(())
}

/// What `make` returns, and the bytes that it holds.
fn held<T>(make: impl FnOnce() -> T) -> (T, usize) {
    let before = HELD.get();
    (make(), HELD.get().wrapping_sub(before))
}

#[test]
fn cells_share_the_tables_of_a_users_spectra() -> Result<()> {
    let (standard, r_s) = disc(AGN, 1.0, 3e3);
    let planck = |temperature: Temperature, photon: Energy| {
        2.0 * photon.in_erg() * (photon.in_hertz() / constants::SPEED_OF_LIGHT).powi(2)
            / (photon.in_kev() / temperature.in_kev()).exp_m1()
    };
    let band = Energy::hertz(1e9)..=Energy::hertz(1e17);
    let spectral = SpectralDisc::from_fn(standard.radii(), band, |radius, photon| {
        planck(standard.temperature(radius), photon)
    })?;
    let (skies, law) = ([Sky::new(&standard)?, Sky::new(&spectral)?], exact(2.0, 1e5));
    let forces = skies.each_ref().map(|sky| {
        let rays = |x: f64| sky.rays(Position::new(x * r_s, Length::ZERO, 9.0 * r_s), 3.0).unwrap();
        // The first cells build what tables there will ever be.
        for x in 1..20 {
            SourceTerm::new(&rays(f64::from(x)), &law).unwrap();
        }
        let rays = rays(20.0);
        let (cell, bytes) = held(|| SourceTerm::new(&rays, &law).unwrap());
        assert!(bytes < 60_000, "{bytes} bytes would hold a table");
        cell.four_force(speed(2.0).into()).unwrap().blob_frame()
    });
    near((forces[1] - forces[0]).norm(), 0.0, forces[0].norm(), 1e-6, "force");
    Ok(())
}

/// This one is checked by the compiler.
const _: () = {
    const fn usual<T: std::fmt::Debug + Clone + Send + Sync>() {}
    macro_rules! usual {
        ($($name:ty),+) => { $(usual::<$name>();)+ };
    }
    usual!(
        compton_rocket::Error,
        Tolerance,
        Length,
        Velocity,
        FourVelocity,
        Position,
        Angle,
        scattering::Kernels
    );
    usual!(
        PowerLaw,
        BrokenPowerLaw,
        CutoffPowerLaw,
        LogParabola,
        MaxwellJuttner,
        Cold,
        Monoenergetic,
        PlasmaMoments
    );
    usual!(
        TabulatedPlasma,
        FunctionPlasma<fn(f64) -> f64>,
        Spectrum,
        Limb,
        Emission,
        radiation::AxialSource
    );
    usual!(
        Radiation,
        Moments,
        Sky<'static>,
        Ray,
        Rays,
        StressEnergy,
        BlackHole,
        ShakuraSunyaev,
        ShakuraSunyaevBuilder
    );
    usual!(
        TwoTemperatureDisc,
        LineRing,
        LineShell,
        ThickShell,
        DustRing<'static>,
        ThermalDisc<'static>
    );
    usual!(
        SpectralDisc<'static>,
        PointSource,
        Hoop,
        Background,
        KleinNishina,
        Thomson,
        HeadOn,
        force::Response
    );
    usual!(
        SourceTerm,
        FourForce,
        Rocket,
        motion::RocketBuilder<'static, Hoop, Thomson>,
        motion::Launch<'static>
    );
    usual!(KleinNishinaFamily, hydro::CellMaker, hydro::CompactCell, hydro::Derivatives);
    usual!(
        EvolvingRocket,
        Heating,
        KerrBlackHole,
        NovikovThorne,
        KerrDisc<LineRing>,
        Keplerian<LineRing>
    );
    usual!(Flight, motion::EquationOfMotion, Axis, Grid, Search, survey::Maximum, survey::Progress);
};

#[cfg(feature = "serde")]
#[test]
fn stored_values_keep_their_form_and_are_checked_on_the_way_in() -> Result<()> {
    use compton_rocket::nalgebra::{Matrix3, Vector3};
    macro_rules! stored_as {
        ($($value:expr => $text:literal,)+) => {$(
            assert_eq!(serde_json::to_string(&$value).unwrap(), $text);
            assert_eq!([$value, serde_json::from_str($text).unwrap()][1], $value);
        )+};
    }
    let tensor = StressEnergy::new(EnergyDensity::cgs(3.0), Vector3::zeros(), Matrix3::identity())?;
    stored_as! {
        Length::km(2.0) => "200000.0",
        tolerance(1e-4) => "0.0001",
        Angle::radians(0.5)? => "0.5",
        BlackHole::new(Mass::grams(1e33))? => "1e+33",
        BlackHole::new(Mass::grams(1e33))?.with_spin(0.5)? => "[1e+33,0.5]",
        Velocity::from_gamma_beta(0.75)? => "{\"gamma_beta\":0.75}",
        FourVelocity::from_gamma_beta(Vector3::x())? => "[1.0,0.0,0.0]",
        Position::new(Length::cm(1.0), Length::cm(2.0), Length::cm(3.0)) => "[1.0,2.0,3.0]",
        (Outcome::Stalled, Pressure::Exact, Solver::Implicit, Visible::Full) => "[\"Stalled\",\"Exact\",\"Implicit\",\"Full\"]",
        scattering::Kernels::new(1.0, 2.0) => "{\"force\":1.0,\"power\":2.0}",
        Moments::new(Intensity::cgs(4.0), Intensity::cgs(2.0), Intensity::cgs(1.5))?
            => "{\"j\":4.0,\"h\":2.0,\"k\":1.5,\"j_minus_h\":2.0,\"j_plus_k_minus_2h\":1.5}",
        tensor => "[3.0,0.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0,0.0,1.0]",
        Thomson::new(&Cold)?.four_force_from_tensor(&tensor, FourVelocity::REST)? => "{\"blob_frame\":[-0.0,0.0,0.0,0.0],\"velocity\":[0.0,0.0,0.0]}",
        Search::linear(0.0..=1.0)?.maximise(Ok::<_, compton_rocket::Error>)? => "{\"parameter\":1.0,\"value\":1.0,\"at_edge\":true}",
    }
    assert!(
        serde_json::from_str::<Tolerance>("0.5").is_err()
            && serde_json::from_str::<BlackHole>("-1").is_err()
    );
    assert!(
        serde_json::from_str::<Velocity>("{\"gamma_beta\":-1}").is_err()
            && serde_json::from_str::<Angle>("4").is_err()
    );
    Ok(())
}

/// A host may use a force law inside `catch_unwind`.
const _: () = {
    const fn check<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    check::<(KleinNishina, HeadOn, Thomson)>();
};
