//! The tolerance of spectra holds for random models from the whole stated domain.
//!
//! `COMPTON_ROCKET_SPECTRA` sets how many blobs, and a fiftieth as many jets; `COMPTON_ROCKET_SPHERES` the same for magnetised
//! ones; and `COMPTON_ROCKET_FIRST` the first seed. A case
//! that misses is printed as a line for `hard_spectra.jsonl`.

use compton_rocket::observer::{Scene, Sed};
use compton_rocket::prelude::*;
use serde_json::{Value, json};

use crate::support::draw::{draw, draw_evolving, draw_magnetised_jet, draw_sphere};
use crate::support::model::Model;
use crate::support::random::Random;
use crate::support::{in_unit, json_rows, number, setting, speed};

/// The tolerance holds down to this fraction of the largest value at the energies that are asked for.
const FAINTEST: f64 = 1e-6;
/// For absorbed light, it holds down to this fraction of the largest emitted value too.
const ROUNDING: f64 = 1e-29;

/// A model, an observer's angle in degrees, the offset of the energies, and a blob's γ. A jet has no γ.
fn case(model: Value, gamma: f64, is_jet: bool, random: &mut Random) -> Value {
    let degrees = match random.unit() {
        ..0.08 => 0.0,
        ..0.1 => 180.0,
        ..0.3 => random.linear(0.0, 180.0),
        _ => (random.log(3.0, 300.0) / gamma).min(89.0),
    };
    json!({"model": model, "degrees": degrees, "offset": random.unit(), "gamma": (!is_jet).then_some(gamma)})
}

fn random_blob(model: Value, seed: u64) -> Result<Value> {
    let random = &mut Random(seed ^ 0x5ed);
    let gamma = number(&model["flight"]["gamma"]).powf(if random.chance(0.8) { 0.4 } else { 1.0 });
    Ok(case(model, gamma, false, random))
}

fn random_jet(model: Value, seed: u64) -> Result<Value> {
    let gamma = flight(&model)?.final_gamma();
    Ok(case(model, gamma, true, &mut Random(seed ^ 0x5ed)))
}

fn flight(row: &Value) -> Result<Flight> {
    let model = Model::new(row);
    match row.get("heating") {
        Some(_) => model.evolve(1e-8),
        None => model.fly(model.law()?, 1e-8, Solver::Implicit),
    }
}

/// The spectrum of a `case` from radio waves to PeV, and the direct light.
fn spectrum(case: &Value, tolerance: f64) -> Result<(Sed, Vec<Luminosity>)> {
    let (row, angle) = (&case["model"], Angle::degrees(number(&case["degrees"]))?);
    let (model, count) = (Model::new(row), if case["gamma"].is_null() { 12 } else { 48 });
    let exponent = |index: u32| (f64::from(index) + number(&case["offset"])) / f64::from(count);
    let energies: Vec<Energy> =
        (0..count).map(|index| Energy::ev(1e-5 * 1e21f64.powf(exponent(index)))).collect();
    let (scene, start) =
        (Scene::with_tolerance(&[&model.field()?], tolerance)?, number(&row["flight"]["start"]));
    // Straight up, the line of sight would pass through a lamp above.
    let is_blocked =
        angle.in_degrees() == 0.0 && row["point_source"]["height"].as_f64() > Some(start);
    let sed = match case["gamma"].as_f64() {
        Some(gamma) => {
            let leptons = row["blob"]["leptons"].as_f64().unwrap_or(1.0);
            let mut blob =
                scene.blob(&model.plasma()?, start * model.r_s, speed(gamma), leptons)?;
            if let Some(own) = row.get("blob") {
                let (radius, field) = (in_unit(&own["radius"], "cm"), in_unit(&own["field"], "G"));
                blob = blob.magnetised(Length::cm(radius), MagneticField::gauss(field))?;
            }
            if is_blocked {
                blob.emitted(angle, &energies)
            } else {
                blob.spectrum(angle, &energies)
            }
        }
        None => {
            let rate = row["jet"]["leptons_per_second"].as_f64().unwrap_or(1.0);
            let jet = match (row.get("heating"), model.profile()?) {
                (Some(_), _) => scene.jet_along(&flight(row)?, rate)?,
                (None, None) => scene.jet(&model.plasma()?, &flight(row)?, rate)?,
                (None, Some(profile)) => {
                    scene.jet(&model.plasma()?, &flight(row)?, rate)?.magnetised(profile)?
                }
            };
            if is_blocked { jet.emitted(angle, &energies) } else { jet.spectrum(angle, &energies) }
        }
    };
    Ok((sed?, scene.direct_light(angle, &energies)?.remove(0)))
}

fn peak(light: &[Luminosity]) -> Luminosity {
    light.iter().copied().fold(Luminosity::ZERO, Luminosity::max)
}

/// The worst relative error where either spectrum is bright enough, so that light which only one of them has counts too.
fn worst(usual: &[Luminosity], fine: &[Luminosity], least: Luminosity) -> f64 {
    let least = least.max(FAINTEST * peak(fine));
    let bright = usual.iter().zip(fine).filter(|(usual, fine)| (**fine).max(0.5 * **usual) > least);
    bright.map(|(&usual, &fine)| (usual - fine).abs() / fine).fold(0.0, f64::max)
}

enum Verdict {
    /// In units of the tolerance: of the emitted, the absorbed and the direct light, and of τ.
    Errors([f64; 4]),
    /// There is no light at any energy, so the case has tested nothing.
    Dark,
    /// It is a jet that never ends in a background, or that comes to rest, and both tolerances refuse it.
    Infinite,
    /// It is a magnetised jet that stalls, where its density has no bound. So much light comes from within the rounding of
    /// that height that the comparison's tolerance is refused, and perhaps the default too.
    Unresolved,
}

/// The spectrum at the tolerance that others are compared with. A jet may refuse that, if its light has features that are too
/// thin for the digits of a height. It is then asked for a fifth of the default.
fn finest(case: &Value) -> Result<(Sed, Vec<Luminosity>)> {
    if !case["gamma"].is_null() {
        return spectrum(case, 1e-6);
    }
    match spectrum(case, 3e-6) {
        Err(Error::Accuracy { .. }) => {
            println!("a jet refuses 3e-6");
            spectrum(case, 2e-5)
        }
        result => result,
    }
}

fn judge(case: &Value, tolerance: f64) -> Result<Verdict> {
    let is_jet = case["gamma"].is_null();
    let ((usual, direct), (fine, fine_direct)) = match (spectrum(case, tolerance), finest(case)) {
        (Err(Error::Undefined { .. }), Err(Error::Undefined { .. }))
            if is_jet && is_endless(&case["model"])? =>
        {
            return Ok(Verdict::Infinite);
        }
        (Ok(_) | Err(Error::Accuracy { .. }), Err(Error::Accuracy { .. }))
            if case["model"]["jet"].get("field").is_some()
                && flight(&case["model"])?.outcome() == Outcome::Stalled =>
        {
            return Ok(Verdict::Unresolved);
        }
        (usual, fine) => (usual?, fine?),
    };
    if peak(usual.emitted()).max(peak(fine.emitted())) == Luminosity::ZERO {
        return Ok(Verdict::Dark);
    }
    let [left, fine_left] = [&usual, &fine].map(|sed| sed.absorbed().unwrap_or_default());
    let [depths, fine_depths] = [&usual, &fine].map(|sed| sed.optical_depths().unwrap_or_default());
    let errors = [
        worst(usual.emitted(), fine.emitted(), Luminosity::ZERO),
        worst(left, fine_left, ROUNDING * peak(fine.emitted())),
        worst(&direct, &fine_direct, Luminosity::ZERO),
        depths.iter().zip(fine_depths).map(|(a, b)| (a - b).abs() / b.max(1.0)).fold(0.0, f64::max),
    ];
    Ok(Verdict::Errors(errors.map(|error| error / tolerance)))
}

fn is_endless(row: &Value) -> Result<bool> {
    let flight = flight(row)?;
    Ok(flight.outcome() == Outcome::Stalled
        || flight.final_velocity().beta() < 1e-6
        || (flight.final_height().is_none() && row.get("background").is_some()))
}

/// Holds so many random cases to these `tolerances` in turn. At most this `fraction` of them may test nothing.
fn hold(count: u64, random: fn(u64) -> Result<Value>, tolerances: &[f64], fraction: f64) {
    let first = setting("COMPTON_ROCKET_FIRST", 0);
    let tolerance = |seed: u64| tolerances[seed as usize % tolerances.len()];
    let (mut worst, mut misses, mut idle) = ([0.0f64; 4], 0, 0);
    for (seed, verdict) in
        Sweep::new(first..first + count, |&seed| judge(&random(seed)?, tolerance(seed)))
    {
        match verdict {
            Ok(Verdict::Dark | Verdict::Infinite | Verdict::Unresolved) => idle += 1,
            Ok(Verdict::Errors(errors)) if errors.iter().all(|&error| error <= 1.0) => {
                worst = std::array::from_fn(|k| worst[k].max(errors[k]))
            }
            Ok(Verdict::Errors(errors)) => {
                misses += 1;
                println!("{errors:.2?} at {:e}: {}", tolerance(seed), random(seed).unwrap());
            }
            Err(error) => {
                misses += 1;
                println!("{error}: {}", random(seed).unwrap());
            }
        }
    }
    println!(
        "{count} cases: {misses} misses, {idle} with nothing to compare; worst errors over the tolerance {worst:.2?}"
    );
    assert_eq!(misses, 0);
    assert!(f64::from(idle) <= fraction * count as f64);
}

#[test]
fn the_spectrum_of_a_blob_is_within_its_tolerance_of_the_tightest() {
    hold(
        setting("COMPTON_ROCKET_SPECTRA", 150),
        |seed| random_blob(draw(seed), seed),
        &[1e-4, 1e-4, 1e-3, 1e-2],
        0.05,
    );
}

#[test]
fn so_is_that_of_a_jet() {
    // The plasma evolves in every third jet.
    let random = |seed: u64| {
        random_jet(if seed.is_multiple_of(3) { draw_evolving(seed) } else { draw(seed) }, seed)
    };
    hold(setting("COMPTON_ROCKET_SPECTRA", 150) / 50, random, &[1e-4], 0.34);
}

#[test]
fn so_is_that_of_a_magnetised_blob() {
    let random = |seed| random_blob(draw_sphere(seed), seed);
    hold(setting("COMPTON_ROCKET_SPHERES", 100), random, &[1e-4, 1e-4, 1e-3, 1e-2], 0.15);
}

#[test]
fn so_is_that_of_a_magnetised_jet() {
    let random = |seed| random_jet(draw_magnetised_jet(seed), seed);
    hold(setting("COMPTON_ROCKET_SPHERES", 100) / 50, random, &[1e-4], 0.5);
}

#[test]
fn so_are_the_hard_cases() -> Result<()> {
    for case in json_rows("hard_spectra.jsonl") {
        let Verdict::Errors(errors) = judge(&case, case["tolerance"].as_f64().unwrap_or(1e-4))?
        else {
            panic!("{} has no spectrum", case["what"])
        };
        assert!(errors.iter().all(|&error| error <= 1.0), "{}: {errors:?}", case["what"]);
    }
    Ok(())
}

#[test]
fn a_spectrum_that_is_all_zeros_or_that_has_false_light_scores_an_error() {
    let [dark, lit] = [[0.0; 2], [1.0, 0.0]].map(|values| values.map(Luminosity::erg_per_second));
    assert!(
        worst(&dark, &lit, Luminosity::ZERO) >= 1.0 && worst(&lit, &dark, Luminosity::ZERO) >= 1.0
    );
}
