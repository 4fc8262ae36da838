//! Every refusal names the parameter, its value and what is allowed.

use compton_rocket::force::Response;
use compton_rocket::nalgebra::{Matrix3, Vector3};
use compton_rocket::prelude::*;
use compton_rocket::radiation::AxialSource;
use compton_rocket::scattering::{self, Kernels};

use crate::support::*;

const NAN: f64 = f64::NAN;
const UNIT: Length = Length::cm(1e10);
const CENTRAL: Luminosity = Luminosity::erg_per_second(1e40);

#[test]
fn parameters_out_of_range_are_named() -> Result<()> {
    refused(BlackHole::new(Mass::solar(-5.0)), &["mass [Msun] = -5", "from 1e-6 to 1e15"]);
    refused(BlackHole::new(Mass::solar(NAN)), &["mass", "NaN"]);
    let (disc, r_s) = disc(AGN, 1.0, 3e3);
    let builder = || {
        ShakuraSunyaev::builder(disc.black_hole()).eddington_ratio(1.0).outer_radius(100.0 * r_s)
    };
    refused(
        builder().outer_radius(2.0 * r_s).build(),
        &["outer radius [Rs] = 2", "above the inner radius, 3 Rs"],
    );
    refused(builder().outer_radius(NAN * r_s).build(), &["outer radius", "NaN"]);
    refused(builder().eddington_ratio(-1.0).build(), &["eddington ratio = -1"]);
    refused(builder().torque(1.5).build(), &["torque = 1.5", "from 0 to 1"]);
    refused(
        ShakuraSunyaev::builder(disc.black_hole()).eddington_ratio(1.0).build(),
        &["outer_radius"],
    );
    refused(
        TwoTemperatureDisc::new(disc.clone(), 4e3 * r_s),
        &["hot zone outer radius [Rs] = 4000", "3000 Rs"],
    );

    refused(PowerLaw::new(2.0, 100.0..=10.0), &["gamma_max = 10", "from 100 to 1e12"]);
    refused(PowerLaw::new(2.0, 0.999_999_999..=10.0), &["gamma_min = 0.999999999"]);
    refused(PowerLaw::new(NAN, 1.0..=10.0), &["index = NaN"]);
    refused(BrokenPowerLaw::new(1.0, 2.0, -50.0, 1.0..=10.0), &["gamma_break = -50", "above"]);
    refused(MaxwellJuttner::new(0.0), &["theta = 0"]);
    refused(HeadOn::new(&Cold, 0.5), &["gamma_crit = 0.5"]);
    refused(Velocity::from_gamma(0.5), &["gamma = 0.5", "from 1"]);
    refused(Velocity::from_beta(1.0), &["beta = 1", "below 1"]);
    refused(FourVelocity::from_gamma_beta(Vector3::new(0.0, NAN, 0.0)), &["NaN"]);
    refused(Tolerance::new(1e-12), &["tolerance = 1e-12", "from 1e-8 to 1e-3"]);
    refused(scattering::transfer(-1.0f32), &["x = -1"]);
    refused(Axis::log(0.0..=1.0, 5), &["start of the range", "above 0"]);
    refused(Search::linear(2.0..=1.0), &["end of the range = 1"]);

    refused(
        LineRing::new(2.0 * UNIT..=UNIT, 0.1, CENTRAL),
        &["line ring outer radius [cm] = 1e10", "above the inner radius, 2e10 cm"],
    );
    refused(
        LineRing::new(UNIT..=2.0 * UNIT, -0.1, CENTRAL),
        &["line ring fraction = -0.1", "from 0 to 1"],
    );
    refused(LineShell::new(UNIT, -0.1, CENTRAL), &["line shell fraction = -0.1"]);
    refused(ThickShell::new(UNIT..=UNIT, 0.1, CENTRAL), &["thick shell outer radius"]);
    refused(
        DustRing::new(UNIT..=2.0 * UNIT, 0.1, CENTRAL, Temperature::kelvin(-3.0)),
        &["dust temperature [K] = -3"],
    );
    refused(PointSource::new(-CENTRAL, Spectrum::lyman_alpha()), &["luminosity [erg/s] = -1e40"]);
    refused(
        Hoop::new(UNIT, CENTRAL, Spectrum::blackbody(Temperature::kelvin(NAN))),
        &["photon energy", "NaN"],
    );
    refused(
        Moments::new(Intensity::cgs(1.0), Intensity::cgs(0.9), Intensity::cgs(0.3)),
        &["K [", "= 0.3"],
    );
    refused(
        StressEnergy::new(EnergyDensity::cgs(1.0), Vector3::zeros(), Matrix3::identity()),
        &["trace", "= 3"],
    );
    refused(
        StressEnergy::new(EnergyDensity::cgs(3.0), Vector3::x() * 8e10, Matrix3::identity()),
        &["flux", "real light"],
    );
    refused(Ray::new(Vector3::zeros(), Flux::cgs(1.0), Spectrum::lyman_alpha()), &["direction"]);

    let rocket = Rocket::builder(&disc, exact(2.0, 1e5)).gravity(disc.black_hole()).build()?;
    let launch = rocket.launch(Length::cm(4e15), speed(2.0));
    refused(launch.fly_to(Length::cm(1e15)), &["end height [cm] = 1e15", "from 4e15"]);
    refused(launch.fly_to(NAN * r_s), &["end height", "NaN"]);
    refused(rocket.launch(-r_s, speed(2.0)).fly_to_infinity(), &["start height", "from 0"]);
    refused(rocket.launch(0.5 * r_s, speed(2.0)).fly_to_infinity(), &["start height", "horizon"]);
    refused(
        launch.fly_to(Length::cm(5e15))?.gamma_at(Length::cm(6e15)),
        &["height [cm] = 6e15", "from 4e15 to 5e15"],
    );
    refused(rocket.force(NAN * r_s, Velocity::REST), &["height", "NaN"]);
    refused(
        Rocket::builder(&disc, exact(2.0, 1e5)).protons_per_lepton(-1.0).build(),
        &["protons_per_lepton = -1"],
    );
    refused(
        Rocket::builder(rocket.radiation(), exact(2.0, 1e5)).tolerance(tolerance(1e-8)).build(),
        &["tolerance = 1e-8", "1e-6"],
    );
    assert_eq!(launch.fly_to(Length::cm(4e15))?.final_gamma(), 2.0);
    Ok(())
}

#[test]
fn a_users_function_is_named_with_the_place_where_it_failed() -> Result<()> {
    let band = || Energy::hertz(1e14)..=Energy::hertz(1e15);
    for (bad, shown) in [(NAN, "NaN"), (f64::INFINITY, "inf"), (-1.0, "-1")] {
        let beyond = |x: f64| if x > 5.0 { bad } else { 1.0 };
        refused(
            KleinNishina::new(&FunctionPlasma::new(1.0..=9.0, beyond)?),
            &["lepton density", shown, "at gamma = 5"],
        );
        let thermal =
            ThermalDisc::from_fn(UNIT..=9.0 * UNIT, |r| Temperature::kelvin(beyond(r / UNIT)))?;
        refused(Radiation::new(&thermal), &["temperature function", shown, "at radius 5"]);
        refused(Sky::new(&thermal), &["temperature function", shown, "at radius 5"]);
        let spectral = SpectralDisc::from_fn(UNIT..=9.0 * UNIT, band(), |_, photon| {
            beyond(photon.in_hertz() / 1e14)
        })?;
        refused(
            Radiation::new(&spectral),
            &["specific intensity", shown, "at radius 1", "frequency 5"],
        );
        refused(
            Spectrum::from_fn(band(), &[], |photon| beyond(photon.in_hertz() / 1e14)),
            &["spectrum's function", shown, "frequency 5"],
        );
        refused(
            Limb::from_fn(move |mu| if mu < 0.5 { bad } else { 1.0 }),
            &["limb law", shown, "mu = 0.4"],
        );
        refused(
            Response::from_kernels(&Spectrum::lyman_alpha(), |x| Kernels::new(beyond(x), 0.0)),
            &["force kernel", shown, "energy 5"],
        );
        let beams = AxialSource::new(Spectrum::lyman_alpha(), CENTRAL, UNIT, move |beams| {
            beams.push(0.0, Flux::cgs(bad))
        })?;
        refused(
            Rocket::new(&beams, exact(2.0, 10.0))?.launch(UNIT, speed(2.0)).fly_to_infinity(),
            &["beam's flux", shown, "height 1e10"],
        );

        struct Broken(f64);
        impl DiscEmissivity for Broken {
            fn radii(&self) -> std::ops::RangeInclusive<Length> {
                UNIT..=2.0 * UNIT
            }
            fn emission(&self, _: Length) -> Result<Emission> {
                Ok(Emission::blackbody(Temperature::kelvin(self.0)))
            }
        }
        refused(Radiation::new(&Broken(bad)), &["disc's emission", "at radius 1"]);
    }
    refused(
        Thomson::new(&FunctionPlasma::new(1.0..=9.0, |_| 0.0)?),
        &["lepton density", "above zero somewhere"],
    );
    Ok(())
}

#[test]
fn what_cannot_be_integrated_is_reported() -> Result<()> {
    let noise = |x: f64| 2.0 + (1e13 * x).sin();
    refused(
        Radiation::new(&ThermalDisc::from_fn(UNIT..=9.0 * UNIT, |r| {
            Temperature::kelvin(noise(r / UNIT))
        })?),
        &["noisy", "radius"],
    );
    refused(KleinNishina::new(&FunctionPlasma::new(1.0..=9.0, noise)?), &["noisy", "gamma"]);
    refused(
        KleinNishina::new(&FunctionPlasma::new(2.0..=9.0, |gamma| 1.0 / (gamma - 2.0))?),
        &["singular", "gamma = 2"],
    );
    refused(
        Thomson::new(&FunctionPlasma::new(1.0..=2.0, |gamma| (gamma - 1.0).powf(-0.75))?),
        &["singular", "gamma = 1"],
    );
    refused(
        Response::from_kernels(&Spectrum::lyman_alpha(), |x| Kernels::new(noise(x), 0.0)),
        &["noisy", "photon energy"],
    );
    // A source that never fades has no limit at infinity.
    let endless = AxialSource::new(Spectrum::lyman_alpha(), CENTRAL, UNIT, |beams| {
        beams.push(0.0, Flux::cgs(1e-20))
    })?;
    refused(
        Rocket::new(&endless, exact(2.0, 10.0))?.launch(UNIT, speed(2.0)).fly_to_infinity(),
        &["does not settle"],
    );
    let hard = Rocket::new(&Background::blackbody(Temperature::kelvin(1e12))?, exact(2.0, 10.0))?;
    refused(hard.force(UNIT, speed(1e15)), &["above the tables"]);
    Ok(())
}

#[test]
fn a_bad_table_is_named_with_its_row() {
    refused(TabulatedPlasma::new(&[], &[]), &["plasma table", "empty"]);
    refused(TabulatedPlasma::new(&[2.0], &[1.0]), &["one row"]);
    refused(TabulatedPlasma::new(&[1.0, 2.0, 3.0], &[1.0, 1.0]), &["row 3", "ragged"]);
    refused(TabulatedPlasma::new(&[1.0, 2.0, 3.0], &[0.0; 3]), &["zero everywhere"]);
    refused(
        TabulatedPlasma::new(&[1.0, 2.0, 3.0], &[1.0, -1.0, 1.0]),
        &["row 2", "-1 at gamma = 2"],
    );
    refused(TabulatedPlasma::new(&[1.0, 3.0, 2.0], &[1.0; 3]), &["row 3", "out of order"]);
    refused(TabulatedPlasma::new(&[0.5, 3.0], &[1.0; 2]), &["row 1", "gamma = 0.5", "at least 1"]);
    refused(
        ThermalDisc::from_table(&[UNIT, 2.0 * UNIT], &[1.0, NAN].map(Temperature::kelvin)),
        &["disc table, row 2", "NaN at radius [cm] = 2e10"],
    );
    refused(
        Spectrum::from_table(&[1.0, f64::INFINITY].map(Energy::kev), &[1.0; 2]),
        &["spectrum table, row 2", "inf"],
    );
}
