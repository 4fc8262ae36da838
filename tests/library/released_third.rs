//! A program that uses what the third release added to the API: force tables, a jet's own light, processes and absorbers,
//! cosmology and stopping. It must compile and pass for good, so it is never edited, and it uses nothing from the other tests.

#![allow(clippy::type_complexity)]

use std::cell::Cell;
use std::fmt::Debug;
use std::ops::RangeInclusive;

use compton_rocket::hydro::*;
use compton_rocket::motion::{EvolvingRocketBuilder, OwnLightLosses};
use compton_rocket::observer::*;
use compton_rocket::prelude::*;
use compton_rocket::synchrotron::{self, JetProfile};
use compton_rocket::{Stop, constants};

/// Has the compiler check that each function still has this signature.
macro_rules! signatures {
    ($($($function:expr),+ => $signature:ty;)+) => { $($(const _: $signature = $function;)+)+ };
}

type Family = KleinNishinaFamily;
type Tables = ForceTableBuilder<'static>;
type Cells = CellMakerBuilder;
type Scenes = SceneBuilder<'static>;
type Rockets = EvolvingRocketBuilder<'static, Hoop>;
type Gas = GasArrays<'static>;
type Ebl = ExtragalacticBackground;

signatures! {
    ForceTable::builder => fn(&'static Hoop, Length, RangeInclusive<Length>) -> Tables;
    Tables::tolerance, Tables::max_gamma, Tables::max_theta => fn(Tables, f64) -> Tables;
    Tables::tolerance => fn(Tables, Tolerance) -> Tables;
    Tables::law => fn(Tables, &Family) -> Tables;
    Tables::threads => fn(Tables, usize) -> Tables;
    Tables::on_progress => fn(Tables, fn(f64)) -> Tables;
    Tables::build => fn(Tables) -> Result<ForceTable>;
    ForceTable::step => fn(&ForceTable, &Host, &GasArrays, f64, &mut [CellStatus]) -> Result<()>;
    ForceTable::time_scales => fn(&ForceTable, &Host, &GasArrays, &mut [f64], &mut [CellStatus]) -> Result<()>;
    ForceTable::four_force => fn(&ForceTable, Position, [f64; 3], f64) -> Result<[f64; 4]>;
    ForceTable::force_on => fn(&ForceTable, Position, FourVelocity, f64) -> Result<FourForce>;
    ForceTable::derivatives => fn(&ForceTable, Position, [f64; 3], f64) -> Result<Derivatives>;
    ForceTable::to_bytes => fn(&ForceTable) -> Vec<u8>;
    ForceTable::from_bytes => fn(&[u8]) -> Result<ForceTable>;
    ForceTable::from_bytes_with_law => fn(&[u8], &Family) -> Result<ForceTable>;
    ForceTable::r_max => fn(&ForceTable) -> Length;
    ForceTable::heights => fn(&ForceTable) -> RangeInclusive<Length>;
    ForceTable::tolerance, ForceTable::max_gamma, ForceTable::max_theta => fn(&ForceTable) -> f64;
    ForceTable::bytes => fn(&ForceTable) -> usize;
    Host::builder => fn(EquationOfState, Length) -> HostBuilder;
    HostBuilder::speed_of_light, HostBuilder::tolerance => fn(HostBuilder, f64) -> HostBuilder;
    HostBuilder::tolerance => fn(HostBuilder, Tolerance) -> HostBuilder;
    HostBuilder::basis => fn(HostBuilder, Basis) -> HostBuilder;
    HostBuilder::energy_form => fn(HostBuilder, EnergyForm) -> HostBuilder;
    HostBuilder::proton_temperature => fn(HostBuilder, ProtonTemperature) -> HostBuilder;
    HostBuilder::build => fn(HostBuilder) -> Result<Host>;
    Gas::new => fn([Input<'static>; 3], f64, [Output<'static>; 3], &'static mut Vec<f64>) -> Gas;
    Gas::protons_per_lepton, Gas::light_factor, Gas::heating => fn(Gas, &'static [f64]) -> Gas;
    Input::strided => fn(&'static [f64], usize) -> Input<'static>;
    Output::strided => fn(&'static [Cell<f64>], usize) -> Output<'static>;
    CellStatus::was_advanced => fn(CellStatus) -> bool;
    CellMaker::builder => fn() -> Cells;
    Cells::tolerance, Cells::max_gamma, Cells::max_theta => fn(Cells, f64) -> Cells;
    Cells::tolerance => fn(Cells, Tolerance) -> Cells;
    Cells::law => fn(Cells, &Family) -> Cells;
    Cells::build => fn(Cells) -> Result<CellMaker>;

    synchrotron::kernel => fn(f64) -> Result<f64>;
    synchrotron::power => fn(Energy, f64, MagneticField) -> Result<Power>;
    synchrotron::cross_section => fn(Energy, f64, MagneticField) -> Result<f64>;
    JetProfile::conical => fn(Length, Length, MagneticField) -> Result<JetProfile>;
    JetProfile::from_fn => fn(fn(Length) -> Length, fn(Length) -> MagneticField) -> JetProfile;
    JetProfile::with_radius_index, JetProfile::with_field_index => fn(JetProfile, f64) -> Result<JetProfile>;
    JetProfile::with_breakpoints => fn(JetProfile, Vec<Length>) -> Result<JetProfile>;
    JetProfile::radius_at => fn(&JetProfile, Length) -> Result<Length>;
    JetProfile::field_at => fn(&JetProfile, Length) -> Result<MagneticField>;
    Rockets::magnetised => fn(Rockets, JetProfile, f64) -> Rockets;
    Flight::own_light_losses => fn(&Flight) -> Result<OwnLightLosses>;

    Scene::builder => fn(&'static (Hoop, LineShell)) -> Scenes;
    Scenes::tolerance => fn(Scenes, f64) -> Scenes;
    Scenes::tolerance => fn(Scenes, Tolerance) -> Scenes;
    Scenes::names => fn(Scenes, Vec<String>) -> Scenes;
    Scenes::build => fn(Scenes) -> Result<Scene>;
    Scene::jet_along => fn(&Scene, &Flight, f64) -> Result<Jet<'static>>;
    Blob::magnetised => fn(Blob, Length, MagneticField) -> Result<Blob>;
    Jet::magnetised => fn(Jet<'static>, JetProfile) -> Result<Jet<'static>>;
    Sed::energies => fn(&Sed) -> &[Energy];
    Sed::component => for<'a> fn(&'a Sed, &str) -> Option<&'a [Luminosity]>;
    Sed::caveats => fn(&Sed) -> &[Caveat];
    Cosmology::flat => fn(f64, f64) -> Result<Cosmology>;
    Cosmology::distance => fn(Cosmology, f64) -> Result<Distance>;
    Distance::redshift => fn(Distance) -> f64;
    Distance::luminosity_distance => fn(Distance) -> Length;
    Ebl::from_table => fn(&[Energy], &[f64], &[Vec<f64>]) -> Result<Ebl>;
    Ebl::toward_source => fn(&[Energy], &[f64]) -> Result<Ebl>;
    Ebl::from_fn => fn(fn(Energy, f64) -> f64) -> Ebl;
    Ebl::optical_depth => fn(&Ebl, Energy, f64) -> Result<f64>;

    Energy::gev, Energy::tev => fn(f64) -> Energy;
    Energy::in_gev, Energy::in_tev => fn(Energy) -> f64;
    Stop::new, Stop::default => fn() -> Stop;
    Stop::when => fn(fn() -> bool) -> Stop;
    Stop::request => fn(&Stop);
    Stop::check => fn(&Stop) -> Result<()>;
    Stop::watch => fn(&Stop, fn() -> Result<u8>) -> Result<u8>;
}

/// Has the compiler check that each type can still be cloned, printed and shared between threads.
macro_rules! shareable {
    ($($name:ty),+) => { const _: () = { const fn check<T: Clone + Debug + Send + Sync>() {} $(check::<$name>();)+ }; };
}
shareable!(ForceTable, Host, HostBuilder, Cells, CellStatus, JetProfile, OwnLightLosses);
shareable!(Caveat, Cosmology, Ebl, EscapePath, Stop);

const _: [Basis; 3] = [Basis::Cartesian, Basis::Cylindrical, Basis::Spherical];
const _: [EnergyForm; 2] = [EnergyForm::WithRestMass, EnergyForm::WithoutRestMass];
const _: [ProtonTemperature; 2] = [ProtonTemperature::Cold, ProtonTemperature::Shared];
const _: [EquationOfState; 2] = [EquationOfState::TaubMathews, EquationOfState::MaxwellJuttner];
const _: f64 = constants::CRITICAL_FIELD;

/// A user's process, in which each lepton has a flat spectrum of ⟨γ⟩ erg/s; and an absorber of depth 1.
struct Own;

impl Process for Own {
    fn name(&self) -> &str {
        "own"
    }

    fn in_blob<'a>(&'a self, blob: EmittingBlob<'a>) -> Result<Emitter<'a>> {
        let _: (Length, Velocity, Angle, f64) =
            (blob.height(), blob.velocity(), blob.angle(), blob.tolerance());
        let light = Luminosity::erg_per_second(blob.mean_over_leptons(|gamma| gamma));
        Ok(Box::new(move |_: Energy, _: Luminosity| Ok(light)))
    }

    fn breakpoints(&self) -> Vec<Length> {
        Vec::new()
    }
}

impl Absorber for Own {
    fn along<'a>(&'a self, path: EscapePath) -> Result<Opacity<'a>> {
        let _: (Length, Angle, f64) = (path.height(), path.angle(), path.tolerance());
        Ok(Box::new(|_: Energy, _: f64| Ok(1.0)))
    }

    fn breakpoints(&self) -> Vec<Length> {
        Vec::new()
    }
}

#[test]
fn a_users_process_shines_beside_a_blobs_own_light_and_through_every_absorber() -> Result<()> {
    let ebl = Ebl::from_fn(|_, redshift| 4.0 * redshift).absorber(0.5)?;
    let scene =
        Scene::builder(&()).build()?.with_process(Own).with_absorber(Own).with_absorber(ebl);
    let blob = scene.blob(&Monoenergetic::new(1.5)?, Length::ZERO, Velocity::REST, 2.0)?;
    let blob = blob.magnetised(Length::cm(1e10), MagneticField::gauss(1.0))?;
    let sed = blob.spectrum(Angle::degrees(10.0)?, &[Energy::kev(1.0)])?;
    let names: Vec<&str> = sed.components().map(|(name, _)| name).collect();
    assert_eq!(names, ["own", "synchrotron", "self_compton"]);
    let left = sed.absorbed().unwrap()[0].in_erg_per_second();
    assert!((left / (3.0 * (-3.0f64).exp()) - 1.0).abs() < 1e-6);
    let size = |caveat: &Caveat| match *caveat {
        Caveat::SlowLeptons { fraction, .. } => fraction,
        Caveat::ThomsonThick { depth, .. } => -depth,
        Caveat::SecondScattering { ratio, .. } | Caveat::QuantumRecoil { ratio, .. } => -ratio,
        _ => 0.0,
    };
    assert_eq!(sed.caveats().iter().map(size).collect::<Vec<_>>(), [1.0]);
    Ok(())
}

#[test]
fn a_lamp_pushes_a_hosts_gas_outward_unless_it_is_stopped() -> Result<()> {
    let (unit, light) = (Length::km(1e3), Spectrum::blackbody(Temperature::kev(1.0)));
    let lamp = PointSource::new(Luminosity::erg_per_second(1e38), light)?;
    let table = ForceTable::builder(&lamp, unit, unit..=2.0 * unit).build()?;
    let host =
        Host::builder(EquationOfState::Ideal { adiabatic_index: 5.0 / 3.0 }, unit).build()?;
    let mut cells =
        [[0.0, 0.0, 0.0, 1.1, 1.5], [0.0, 0.0, 0.0, 0.5, 1.5], [0.0, 0.0, 0.0, 1.1, 9.0]];
    let [m_x, m_y, m_z, energy, z] = Output::interleaved(&mut cells);
    let gas = GasArrays::new([0.0.into(), 0.0.into(), z.into()], 1.0, [m_x, m_y, m_z], energy);
    let mut statuses = [CellStatus::default(); 3];
    table.step(&host, &gas, 1e-3, &mut statuses)?;
    assert_eq!(statuses, [CellStatus::Ok, CellStatus::Unphysical, CellStatus::OutsideTable]);
    assert_eq!(
        [CellStatus::BeyondLimits, CellStatus::NotFinite, CellStatus::Failed].map(|one| one as u8),
        [1, 3, 5]
    );
    assert!(cells[0][2] > 0.0);

    let stop = Stop::new();
    stop.request();
    assert!(matches!(stop.check(), Err(Error::Stopped)));
    Ok(())
}

#[cfg(feature = "model")]
#[test]
fn a_model_gives_its_total_flux_and_its_properties() -> Result<()> {
    use compton_rocket::model::{Model, Property};

    const _: fn(&Model) -> Result<Vec<String>> = Model::hydro_warnings;
    const _: fn(OwnLightLosses) -> [Energy; 2] = |losses| [losses.synchrotron, losses.self_compton];
    let model = Model::from_toml(
        r#"
        plasma = { index = 2, gamma_min = 100, gamma_max = 1e6 }
        blob = { radius = "3e16 cm", field = "0.1 G", density = "1 cm-3", doppler = 20 }
        observer = { redshift = 0.1, cosmology = "planck18" }
        "#,
    )?;
    let dimmed = model.with_ebl(Ebl::from_fn(|_, _| 2.0));
    assert!(model.ebl()?.is_none() && dimmed.ebl()?.is_some());
    let seen = dimmed.spectrum(&[Energy::kev(1.0)])?;
    let clear = Cosmology::PLANCK_18.distance(0.1)?.flux(seen.sed.emitted()[0]);
    assert!((seen.total_flux().unwrap()[0] / clear - (-2.0f64).exp()).abs() < 1e-12);
    assert_eq!(seen.ebl_depths, Some(vec![2.0]));
    let is_field = |one: &&Property| one.name == "u_field" && !one.description.is_empty();
    let found =
        model.properties(None)?.iter().find(is_field).map(|one| (one.value, one.unit)).unwrap();
    assert!((8.0 * std::f64::consts::PI * found.0 - 0.01).abs() < 1e-12 && found.1 == "erg/cm3");
    Ok(())
}
