//! The tolerance of spectra holds for random models from the whole stated domain.
//!
//! `COMPTON_ROCKET_SPECTRA` sets how many blobs, and a twentieth as many jets; `COMPTON_ROCKET_FIRST` the first seed.

use compton_rocket::observer::{Scene, Sed};
use compton_rocket::prelude::*;
use serde_json::Value;

use crate::support::draw::{draw, draw_evolving};
use crate::support::model::Model;
use crate::support::random::Random;
use crate::support::{number, setting, speed};

fn angle(random: &mut Random, gamma: f64) -> Angle {
    let degrees = match random.unit() {
        ..0.08 => 0.0,
        ..0.1 => 180.0,
        ..0.3 => random.linear(0.0, 180.0),
        _ => (random.log(3.0, 300.0) / gamma).min(89.0),
    };
    Angle::degrees(degrees).unwrap()
}

/// Energies from radio waves to PeV, with a random offset.
fn energies(random: &mut Random, count: u32) -> Vec<Energy> {
    let offset = random.unit();
    (0..count)
        .map(|index| {
            Energy::ev(1e-5 * 1e21f64.powf((f64::from(index) + offset) / f64::from(count)))
        })
        .collect()
}

/// The worst error of `usual` above 1e-6 of the peak, emitted and absorbed, and its energy in eV.
fn worst(usual: &Sed, fine: &Sed, energies: &[Energy]) -> [(f64, f64); 2] {
    let of = |usual: &[Luminosity], fine: &[Luminosity]| {
        let peak = fine.iter().copied().fold(Luminosity::ZERO, Luminosity::max);
        let errors = (0..fine.len()).filter(|&index| fine[index] > 1e-6 * peak);
        let errors =
            errors.map(|index| ((usual[index] / fine[index] - 1.0).abs(), energies[index].in_ev()));
        errors.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    };
    [
        of(usual.emitted(), fine.emitted()),
        of(usual.absorbed().unwrap_or(&[]), fine.absorbed().unwrap_or(&[])),
    ]
}

/// The errors of a blob's spectrum at `tolerance`, in units of it: emitted, absorbed, the depth and the direct light.
fn blob_errors(seed: u64, row: &Value, tolerance: f64) -> Result<[(f64, f64); 4]> {
    let (model, random) = (Model::new(row), &mut Random(seed ^ 0x5ed));
    let gamma = number(&row["flight"]["gamma"]).powf(if random.chance(0.8) { 0.4 } else { 1.0 });
    let (angle, energies) = (angle(random, gamma), energies(random, 48));
    let height = number(&row["flight"]["start"]) * model.r_s;
    // Straight up, the line of sight would pass through a lamp above.
    let blocked = angle.in_degrees() == 0.0
        && row["point_source"]["height"].as_f64().is_some_and(|lamp| lamp * model.r_s > height);
    let at = |tolerance: f64| {
        let scene = Scene::with_tolerance(&[&model.field()?], tolerance)?;
        let blob = scene.blob(&model.plasma()?, height, speed(gamma), 1.0)?;
        let sed = if blocked {
            blob.emitted(angle, &energies)?
        } else {
            blob.spectrum(angle, &energies)?
        };
        Ok::<_, Error>((sed, scene.direct_light(angle, &energies)?.remove(0)))
    };
    let ((usual, direct), (fine, fine_direct)) = (at(tolerance)?, at(1e-6)?);
    let [emitted, absorbed] = worst(&usual, &fine, &energies);
    let largest = |errors: Vec<f64>| {
        errors
            .into_iter()
            .zip(energies.iter().map(|energy| energy.in_ev()))
            .fold((0.0, 0.0), |a, b| if b.0 > a.0 { b } else { a })
    };
    let depths =
        usual.optical_depths().unwrap_or(&[]).iter().zip(fine.optical_depths().unwrap_or(&[]));
    let peak = fine_direct.iter().copied().fold(Luminosity::ZERO, Luminosity::max);
    let direct = direct
        .iter()
        .zip(&fine_direct)
        .map(|(&a, &b)| if b > 1e-6 * peak { (a / b - 1.0).abs() } else { 0.0 });
    let all = [
        emitted,
        absorbed,
        largest(depths.map(|(a, b)| (a - b).abs() / b.max(1.0)).collect()),
        largest(direct.collect()),
    ];
    Ok(all.map(|(error, energy)| (error / tolerance, energy)))
}

/// The same for a jet, whose plasma evolves in every third model. `None` if it has no finite spectrum.
fn jet_errors(seed: u64, tolerance: f64) -> Result<Option<[(f64, f64); 2]>> {
    let evolves = seed.is_multiple_of(3);
    let row = if evolves { draw_evolving(seed) } else { draw(seed) };
    let (model, random) = (Model::new(&row), &mut Random(seed ^ 0x5ed));
    let flight = if evolves {
        model.evolve(1e-8)?
    } else {
        model.fly(model.law()?, 1e-8, Solver::Implicit)?
    };
    let (angle, energies) = (angle(random, flight.final_gamma()), energies(random, 12));
    let at = |tolerance: f64| {
        let scene = Scene::with_tolerance(&[&model.field()?], tolerance)?;
        let jet = if evolves {
            scene.evolving_jet(MaxwellJuttner::new, &flight, 1.0)?
        } else {
            scene.jet(&model.plasma()?, &flight, 1.0)?
        };
        jet.spectrum(angle, &energies)
    };
    match (at(tolerance), at(0.03 * tolerance)) {
        (Err(Error::Undefined { .. }), Err(Error::Undefined { .. })) => Ok(None),
        (usual, fine) => Ok(Some(
            worst(&usual?, &fine?, &energies).map(|(error, energy)| (error / tolerance, energy)),
        )),
    }
}

fn hold<const N: usize>(
    what: &str,
    count: u64,
    errors: impl Fn(u64) -> Result<Option<[(f64, f64); N]>> + Send + Sync,
) {
    let first = setting("COMPTON_ROCKET_FIRST", 0);
    let (mut worst, mut misses, mut infinite) = ([0.0f64; N], 0, 0);
    for (seed, result) in Sweep::new(first..first + count, |&seed| errors(seed)) {
        match result {
            Ok(None) => infinite += 1,
            Ok(Some(errors)) if errors.iter().all(|error| error.0 <= 1.0) => {
                worst = std::array::from_fn(|k| worst[k].max(errors[k].0))
            }
            miss => {
                misses += 1;
                println!("seed {seed}: {miss:.2?}");
            }
        }
    }
    println!(
        "{count} {what}: {misses} misses; worst errors over the tolerance {worst:.2?}; {infinite} infinite"
    );
    assert_eq!(misses, 0);
    assert!(infinite <= 1 + count / 4);
}

#[test]
fn the_spectrum_of_a_blob_is_within_its_tolerance_of_the_tightest() {
    let tolerance = |seed: u64| [1e-4, 1e-4, 1e-3, 1e-2][seed as usize % 4];
    hold("blobs", setting("COMPTON_ROCKET_SPECTRA", 60), |seed| {
        blob_errors(seed, &draw(seed), tolerance(seed)).map(Some)
    });
}

#[test]
fn so_are_the_hard_cases() {
    for (seed, what) in [
        (930_888, "leptons of one energy, which scatter a Wien tail"),
        (940_003, "the opacity of the Wien tail of a compact disc"),
        (940_048, "a peak that is all absorbed"),
        (950_748, "cold leptons, which keep a Wien tail as steep as it is"),
        (961_003, "a continuum beside a far brighter line"),
        (973_144, "a peak that is absorbed to 1e-13 of itself"),
        (974_832, "a two-temperature disc beside a far brighter line"),
        (978_636, "the opacity at 10 PeV, where the rays of one ring follow the line of sight"),
    ] {
        let errors = blob_errors(seed, &draw(seed), 1e-4).unwrap();
        assert!(errors.iter().all(|error| error.0 <= 1.0), "{what}: {errors:?}");
    }
    // Its heights are summed in 1/z, which rounds the last beyond the end of the flight.
    let errors = jet_errors(970_056, 1e-4).unwrap().unwrap();
    assert!(errors.iter().all(|error| error.0 <= 1.0), "{errors:?}");
}

#[test]
fn so_is_that_of_a_jet() {
    hold("jets", setting("COMPTON_ROCKET_SPECTRA", 60) / 20, |seed| jet_errors(seed, 1e-4));
}
