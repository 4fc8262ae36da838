//! Spectra at 100 energies, most of them of a disc with a shell and dust, with a new plasma each time.

use std::ops::RangeInclusive;

use compton_rocket::observer::Scene;
use compton_rocket::prelude::*;
use compton_rocket::synchrotron::JetProfile;

use crate::case::{disc, r_s};
use crate::clock::{in_ln, ln_stopwatch, seconds};
use crate::report::report;

/// In eV.
const X_AND_GAMMA_RAYS: RangeInclusive<f64> = 1e3..=1e12;
const RADIO_TO_TEV: RangeInclusive<f64> = 1e-5..=1e13;
/// Cool pairs only shift the sources' own light by their bulk motion.
const OPTICAL_AND_X_RAYS: RangeInclusive<f64> = 1.0..=1e5;

type Sources<'a> = [&'a dyn RadiationField; 3];

fn energies(range: RangeInclusive<f64>) -> Result<Vec<Energy>> {
    Ok(Axis::log(range, 100)?.map(Energy::ev).collect())
}

/// A blob with γ = 10, at a `height` in r_s.
fn blob(what: &str, sources: Sources, height: f64, tolerance: f64) -> Result<()> {
    let (scene, energies) =
        (Scene::with_tolerance(&sources, tolerance)?, energies(X_AND_GAMMA_RAYS)?);
    let spectrum = || {
        let blob = scene.blob(
            &PowerLaw::new(2.0, 1.0..=1e5)?,
            height * r_s(),
            Velocity::from_gamma(10.0)?,
            1e50,
        )?;
        blob.spectrum(Angle::degrees(5.0)?, &energies)
    };
    spectrum()?;
    report(&format!("A blob {what}, at {tolerance:e}"), in_ln(spectrum), "LN");
    Ok(())
}

/// A blob of this `plasma` with a radius and a field, at 1000 r_s among these `sources`.
fn sphere<D: LeptonDistribution>(
    what: &str,
    sources: &[&dyn RadiationField],
    plasma: fn() -> Result<D>,
    tolerance: f64,
) -> Result<()> {
    let (scene, energies) = (Scene::with_tolerance(sources, tolerance)?, energies(RADIO_TO_TEV)?);
    let spectrum = || {
        let blob = scene.blob(&plasma()?, 1e3 * r_s(), Velocity::from_gamma(10.0)?, 1e51)?;
        blob.magnetised(Length::cm(1e16), MagneticField::gauss(0.3))?
            .spectrum(Angle::degrees(5.0)?, &energies)
    };
    spectrum()?;
    report(&format!("A magnetised blob {what}, at {tolerance:e}"), in_ln(spectrum), "LN");
    Ok(())
}

/// The heated jet of `EvolvingRocketBuilder::magnetised`, with a new rocket each time.
fn self_cooled_flight() -> Result<()> {
    let fly = || {
        let heating = Heating::power_law(Power::erg_per_second(1e-2), 10.0 * r_s(), 2.0)?;
        let cone = JetProfile::conical(10.0 * r_s(), Length::cm(1e15), MagneticField::gauss(1e3))?;
        let rocket = EvolvingRocket::builder(&disc(1.0), &KleinNishinaFamily::thermal(), heating)
            .magnetised(cone, 1e46)
            .tolerance(Tolerance::new(1e-4)?)
            .build()?;
        rocket.launch(10.0 * r_s(), Velocity::from_gamma(2.0)?, 100.0).fly_to(1e5 * r_s())
    };
    fly()?;
    report("A flight that cools on its own light, at 1e-4", in_ln(fly), "LN");
    Ok(())
}

/// A jet from 10 to 1e5 r_s, which has a field if it is seen from the radio up. It is timed once, since it is slow.
fn jet(
    what: &str,
    sources: Sources,
    (plasma, range): (&dyn LeptonDistribution, RangeInclusive<f64>),
    tolerance: f64,
) -> Result<()> {
    let is_magnetised = range == RADIO_TO_TEV;
    let rocket = Rocket::new(&sources, KleinNishina::new(plasma)?)?;
    let flight = rocket.launch(10.0 * r_s(), Velocity::from_gamma(2.0)?).fly_to(1e5 * r_s())?;
    let (scene, energies) = (Scene::with_tolerance(&sources, tolerance)?, energies(range)?);
    let cone = JetProfile::conical(10.0 * r_s(), Length::cm(1e15), MagneticField::gauss(100.0))?;
    let spectrum = |_: &()| {
        let jet = scene.jet_along(&flight, 1e45)?;
        let jet = if is_magnetised { jet.magnetised(cone.clone())? } else { jet };
        jet.spectrum(Angle::degrees(5.0)?, &energies)
    };
    // A sweep's own pool keeps the jet on one thread.
    let mut alone = Sweep::new([()], spectrum).with_threads(1)?;
    let time = seconds(|| assert!(alone.all(|(_, sed)| sed.is_ok())));
    report(&format!("A jet {what}, at {tolerance:e}"), time / ln_stopwatch()(), "LN");
    Ok(())
}

pub fn all() {
    rows().unwrap();
}

fn rows() -> Result<()> {
    let (disc, r_s) = (disc(1.0), r_s());
    let central = disc.nominal_luminosity();
    let shell = LineShell::new(1e4 * r_s, 0.1, central)?;
    let dust = DustRing::new(1e4 * r_s..=1e5 * r_s, 0.1, central, Temperature::kelvin(1500.0))?;
    let usual: Sources = [&disc, &shell, &dust];
    report("Preparing the sources for spectra", in_ln(|| Scene::new(&usual)), "LN");
    for tolerance in [1e-4, 1e-2] {
        blob("inside the shell", usual, 1e3, tolerance)?;
        blob("beyond the shell", usual, 3e4, tolerance)?;
    }

    let hot = TwoTemperatureDisc::new(disc.clone(), 30.0 * r_s)?;
    blob("1000 r_s above a two-temperature disc", [&hot, &shell, &dust], 1e3, 1e-4)?;
    blob("100 r_s above it", [&hot, &shell, &dust], 100.0, 1e-4)?;
    let rows: Vec<f64> = Axis::log(0.1..=1e5, 40)?.collect();
    let fluxes: Vec<f64> =
        rows.iter().map(|ev| ev.powf(-0.9) * (1.0 + 0.3 * (3.0 * ev.ln()).sin())).collect();
    let table =
        Spectrum::from_table(&rows.into_iter().map(Energy::ev).collect::<Vec<_>>(), &fluxes)?;
    let lamp = (&disc, PointSource::new(0.1 * central, table.clone())?);
    blob("lit by a table from a point", [&lamp, &shell, &dust], 1e3, 1e-4)?;
    blob(
        "lit by a table from the shell",
        [&disc, &shell.clone().with_spectrum(table), &dust],
        1e3,
        1e-4,
    )?;

    let (pairs, cool) = (PowerLaw::new(2.0, 1.0..=1e5)?, MaxwellJuttner::new(1e-3)?);
    let thick = ThickShell::new(5e3 * r_s..=2e4 * r_s, 0.1, central)?;
    jet("through the shell", usual, (&pairs, X_AND_GAMMA_RAYS), 1e-4)?;
    jet("through the shell", usual, (&pairs, X_AND_GAMMA_RAYS), 1e-2)?;
    jet("through a thick shell", [&disc, &thick, &dust], (&pairs, X_AND_GAMMA_RAYS), 1e-4)?;
    jet("of cool pairs", usual, (&cool, OPTICAL_AND_X_RAYS), 1e-4)?;

    let (fast, from_rest) =
        (|| BrokenPowerLaw::new(2.0, 3.5, 1e5, 500.0..=1e6), || PowerLaw::new(2.0, 1.0..=1e5));
    sphere("of fast leptons, alone", &[], fast, 1e-4)?;
    sphere("of leptons from γ = 1, alone", &[], from_rest, 1e-4)?;
    for tolerance in [1e-4, 1e-2] {
        sphere("among the sources", &usual, from_rest, tolerance)?;
        jet("with a field, from radio to TeV", usual, (&pairs, RADIO_TO_TEV), tolerance)?;
    }
    self_cooled_flight()
}
