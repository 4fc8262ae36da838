//! A sample of the random models, held to direct quadrature that shares no table with the library.
//!
//! `COMPTON_ROCKET_DIRECT` sets how many for forces; the other checks take a quarter as many. `COMPTON_ROCKET_FIRST` is the first seed.

use std::f64::consts::{PI, TAU};

use compton_rocket::constants::*;
use compton_rocket::hydro::CellMaker;
use compton_rocket::observer::Scene;
use compton_rocket::prelude::*;
use compton_rocket::scattering::redistribution;
use serde_json::{Value, json};

use crate::independent::{Independent, graded, planck};
use crate::support::draw::draw;
use crate::support::model::Model;
use crate::support::random::Random;
use crate::support::*;

/// A random model, without the `sources` named, and without the rings and the hot zone, which are discs too.
fn plain(seed: u64, sources: &[&str]) -> Value {
    let mut row = draw(seed);
    row.as_object_mut()
        .unwrap()
        .retain(|name, _| !name.ends_with("_ring") && !sources.contains(&&**name));
    if let Some(disc) = row.get_mut("disc") {
        disc.as_object_mut().unwrap().remove("hot_outer");
    }
    if row["flight"]["force"] == "head-on" {
        row["flight"]["force"] = "klein-nishina".into();
    }
    row
}

/// The same with a disc in flat space, and a flight from 1 to 1e3 rₛ that cannot stall.
fn flat(seed: u64, random: &mut Random) -> Value {
    let mut row = plain(seed, &["background", "point_source", "blr_shell", "thick_shell"]);
    row["disc"] = json!({
        "eddington": random.log(1e-3, 10.0), "outer": random.log(4.0, 1e5),
        "rotation": if random.chance(0.5) { "keplerian" } else { "none" },
    });
    row["flight"] = json!({
        "start": random.log(1.0, 1e3), "gamma": random.log(1.1, 30.0), "end": 1e6, "force": row["flight"]["force"],
    });
    row
}

/// Holds the `error` of a `share` of the seeds to `limit`.
fn hold(
    what: &str,
    share: u64,
    limit: f64,
    error: impl Fn(u64, &mut Random) -> Result<f64> + Send + Sync,
) {
    let (first, count) =
        (setting("COMPTON_ROCKET_FIRST", 0), setting("COMPTON_ROCKET_DIRECT", 8) / share);
    let mut errors: Vec<(f64, u64)> =
        Sweep::new(first..first + count, |&seed| error(seed, &mut Random(seed ^ 0xd1)))
            .map(|(seed, error)| (error.unwrap().abs(), seed))
            .collect();
    errors.sort_by(|a, b| b.0.total_cmp(&a.0));
    let worst: Vec<String> =
        errors.iter().take(4).map(|(error, seed)| format!("{error:.1e} (seed {seed})")).collect();
    println!("{count} {what}: the worst errors are {}", worst.join(", "));
    assert!(errors[0].0 <= limit);
}

#[test]
fn forces_and_powers() {
    hold("forces and powers", 1, 1e-6, |seed, random| {
        let mut row = plain(seed, &[]);
        if row["disc"]["kind"] == "novikov-thorne" {
            // From further out, the integration of the geodesics loses too many digits.
            row["flight"]["start"] = random.log(1.1, 100.0).into();
        }
        let (model, gamma) = (Model::new(&row), number(&row["flight"]["gamma"]));
        let z = number(&row["flight"]["start"]).max(1e-3) * model.r_s;
        let rocket = Rocket::new(&model.field()?, model.law()?)?;
        let found = [
            rocket.force(z, speed(gamma))?.in_dynes(),
            rocket.power(z, speed(gamma))?.in_erg_per_second(),
        ];
        let direct = Independent::new(&row).force_and_power(z.in_cm(), gamma);
        let error =
            |k: usize| (found[k] - direct[k][0]).abs() / direct[k][1].max(f64::MIN_POSITIVE);
        Ok(error(0).max(error(1)))
    });
}

#[test]
fn flights_at_the_tightest_tolerance() {
    hold("flights", 4, 1e-8, |seed, random| {
        let row = flat(seed, random);
        let model = Model::new(&row);
        Ok(model.fly(model.law()?, 1e-8, Solver::Implicit)?.final_gamma()
            / Independent::new(&row).final_gamma()
            - 1.0)
    });
}

#[test]
fn cells_of_thermal_gas_on_the_axis() {
    hold("cells", 4, 1e-3, |seed, random| {
        let (mut row, theta, gamma) =
            (flat(seed, random), random.log(1e-3, 1e3), random.log(1.0, 10.0));
        (row["plasma"], row["flight"]["force"]) =
            (json!({"kind": "thermal", "theta": theta}), Value::Null);
        let model = Model::new(&row);
        let z = number(&row["flight"]["start"]) * model.r_s;
        let maker = CellMaker::new(&KleinNishinaFamily::thermal(), 1e-3, 10.0, 1e-8..=1e3)?;
        let cell =
            maker.cell(&model.flat_field()?, Position::new(Length::ZERO, Length::ZERO, z))?;
        let [force, _] = Independent::new(&row).force_and_power(z.in_cm(), gamma);
        Ok((cell.force_on(speed(gamma).into(), theta)?.blob_frame_force().z - force[0]) / force[1])
    });
}

#[test]
fn the_spectrum_of_a_blob_above_a_disc() {
    hold("spectra", 4, 1e-4, |_, random| {
        let (disc, r_s) = disc(random.log(10.0, 1e9), 1.0, random.log(5.0, 300.0));
        let (z, gamma, cutoff) =
            (random.log(3.0, 1e3) * r_s, random.log(1.5, 10.0), random.log(1e3, 1e5));
        let (plasma, sight) = (
            CutoffPowerLaw::new(random.linear(1.5, 3.0), cutoff, 1.0..=40.0 * cutoff)?,
            random.log(0.2, 1.5) / gamma,
        );
        let scale = |r: Length| BOLTZMANN * disc.temperature(r).in_kelvin() / ELECTRON_REST_ENERGY;
        let momentum = (gamma * gamma - 1.0).sqrt();
        let doppler = 1.0 / (gamma - momentum * sight.cos());
        // Far above the photons' own energy, where the slowest leptons play no part.
        let x = scale(4.0 * r_s) * random.log(3e2, 1e4) * gamma;

        let top = (40.0 * cutoff).ln();
        let count = integral(|t| t.exp() * plasma.density(t.exp()), 0.0, top, 40);
        let scattered = |x0: f64, n: f64| {
            let q = x0 * x * n;
            let slowest = (0.5
                * (x - x0 + (((x - x0).powi(2) + 2.0 * q) * (1.0 + 2.0 / q)).sqrt()))
            .ln()
            .min(top);
            let term = |g: f64| g * plasma.density(g) * redistribution(x0, x, n, g).unwrap();
            graded(top - slowest, 6)
                .map(|(t, width)| width * term((slowest + t).exp()))
                .sum::<f64>()
                / (count * x0)
        };
        let mut sum = 0.0;
        for (u, width) in graded((disc.outer_radius() / disc.inner_radius()).ln(), 10) {
            let r = disc.inner_radius() * u.exp();
            let (sin, cos) = (r / z).atan().sin_cos();
            let flux = STEFAN_BOLTZMANN
                * disc.temperature(r).in_kelvin().powi(4)
                * 2.0
                * sin
                * sin
                * cos
                * width;
            let shift = gamma - momentum * cos;
            for (azimuth, share) in nodes(0.0, PI, 5) {
                let n =
                    (1.0 - cos * sight.cos() - sin * sight.sin() * azimuth.cos()) * doppler / shift;
                let of =
                    |t: f64| planck(t.exp()) * scattered(shift * scale(r) * t.exp(), n.min(2.0));
                sum += flux * shift * shift * share / PI * integral(of, -7.0, 3.7, 12);
            }
        }
        let direct = 2.0 * TAU * doppler.powi(4) * x * x * THOMSON_CROSS_SECTION * sum;
        let blob = Scene::new(&[&disc])?.blob(&plasma, z, speed(gamma), 1.0)?;
        let found = blob.emitted(Angle::radians(sight)?, &[Energy::electron_rest(doppler * x)])?;
        Ok(found.emitted()[0].in_erg_per_second() / direct - 1.0)
    });
}
