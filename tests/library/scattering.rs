//! Single scatterings, and the kinematics around them.

use std::f64::consts::{PI, TAU};

use compton_rocket::nalgebra::{Vector3, Vector4};
use compton_rocket::prelude::*;
use compton_rocket::scattering::*;

use crate::support::random::Random;
use crate::support::*;

#[test]
fn the_differential_cross_section_integrates_to_the_total() -> Result<()> {
    for x in [0.0, 1e-3, 0.7, 1.0, 1.3, 40.0] {
        let sum =
            TAU * integral(|cosine| differential_cross_section(x, cosine).unwrap(), -1.0, 1.0, 800);
        close(cross_section(x)?, sum, 1e-12, x);
    }
    close(
        differential_cross_section(0.0, 0.0)?,
        3.0 / (16.0 * PI),
        1e-15,
        "Thomson at a right angle",
    );
    assert!(transfer(f64::MAX)? > 0.0 && transfer(f32::MAX)? > 0.0);
    Ok(())
}

fn direction(random: &mut Random) -> Vector3<f64> {
    let (cosine, azimuth) = (random.linear(-1.0, 1.0), random.linear(0.0, TAU));
    let sine = (1.0 - cosine * cosine).sqrt();
    Vector3::new(sine * azimuth.cos(), sine * azimuth.sin(), cosine)
}

#[test]
fn a_monte_carlo_of_single_scatterings_gives_g_and_w() -> Result<()> {
    const SAMPLES: u32 = 300_000;
    let random = &mut Random(1998);
    for (energy, gamma) in [(1e-3, 1.0), (1e-4, 1.5), (0.05, 4.0), (2.0, 1.2), (0.02, 60.0)] {
        let (mut sum, mut squares) = (Vector4::zeros(), Vector4::zeros());
        for _ in 0..SAMPLES {
            let lepton =
                FourVelocity::from_gamma_beta(direction(random) * speed(gamma).gamma_beta())?;
            let photon = Vector4::new(energy, 0.0, 0.0, energy);
            let before = lepton.boost_to_blob() * photon;
            let (x, heading) = (before[0], direction(random));
            let cosine = heading.dot(&before.fixed_rows::<3>(1)) / x;
            let ratio = 1.0 / (1.0 + x * (1.0 - cosine));
            let after = lepton.boost_to_disc() * heading.insert_row(0, 1.0) * (x * ratio);
            // Directions are drawn evenly, so the cross section is a weight; so is the relative speed.
            let weight = 0.75 * ratio * ratio * (ratio + 1.0 / ratio - 1.0 + cosine * cosine) * x
                / (gamma * energy);
            let given = (photon - after) * (weight / energy);
            sum += given;
            squares += given.component_mul(&given);
        }
        let (count, exact) = (f64::from(SAMPLES), kernels(energy, gamma)?);
        for (component, expected) in [(0, exact.power), (3, exact.force)] {
            let mean: f64 = sum[component] / count;
            let deviation = ((squares[component] / count - mean * mean) / count).sqrt();
            assert!(deviation < 0.01 * expected.abs(), "the test is too noisy to tell");
            near(
                mean,
                expected,
                deviation,
                4.0,
                format!("energy {energy}, gamma {gamma}, in standard errors"),
            );
        }
    }
    Ok(())
}

#[test]
fn doppler_shift_and_aberration_are_those_of_the_boost() -> Result<()> {
    for (gamma, degrees) in [(1.0, 30.0), (2.5, 70.0), (30.0, 1.0), (30.0, 180.0)] {
        let (velocity, angle) = (speed(gamma), Angle::degrees(degrees)?);
        let (sin, cos) = angle.in_radians().sin_cos();
        let seen = FourVelocity::from(velocity).boost_to_blob() * Vector4::new(1.0, sin, 0.0, cos);
        close(velocity.energy_shift(angle), seen[0], 1e-12, gamma);
        close(velocity.aberrate(angle).in_radians(), seen[1].atan2(seen[3]), 1e-12, gamma);
    }
    // At sin θ = 1/γ the apparent speed peaks at γβ, and the Doppler factor is γ.
    let (jet, best) = (speed(1e7), Angle::radians(1e-7f64.asin())?);
    close(jet.apparent_speed(best), jet.gamma_beta(), 1e-12, "apparent speed");
    close(jet.doppler_factor(best), 1e7, 1e-12, "Doppler factor");
    approx::assert_relative_eq!(
        Velocity::from_beta(0.6)?,
        Velocity::from_rapidity(2f64.ln())?,
        max_relative = 1e-15
    );
    approx::assert_relative_ne!(Force::dynes(1e-20), Force::dynes(2e-20));
    Ok(())
}

#[test]
fn moments_boost_as_the_tensor_does() -> Result<()> {
    let (disc, r_s) = disc(AGN, 1.0, 3e3);
    let velocity = speed(3.0);
    let seen = Radiation::new(&disc)?.moments(50.0 * r_s)?.in_blob_frame(velocity);
    let tensor = Sky::new(&disc)?
        .stress_energy(Position::new(Length::ZERO, Length::ZERO, 50.0 * r_s))?
        .in_blob_frame(velocity.into())?;
    let [j, h, k] =
        [(0, 0), (0, 3), (3, 3)].map(|index| tensor.matrix()[index] / tensor.matrix()[(0, 0)]);
    close(seen.energy_density().in_cgs(), tensor.energy_density().in_cgs(), 1e-6, "energy density");
    for (ours, expected) in
        [(seen.h(), h), (seen.k(), k), (seen.j_plus_k_minus_2h(), j + k - 2.0 * h)]
    {
        near(ours / seen.j(), expected, 1.0, 1e-6, "moment");
    }
    // Boosts along one axis add their rapidities.
    let twice = Radiation::new(&disc)?
        .moments(50.0 * r_s)?
        .in_blob_frame(Velocity::from_rapidity(2.0 * velocity.rapidity())?);
    close(seen.in_blob_frame(velocity).j().in_cgs(), twice.j().in_cgs(), 1e-12, "two boosts");
    Ok(())
}

/// ∫ dσ (1 − x(1 − n)/x₀) and ∫ dσ (1 − x/x₀).
fn moments_of_redistribution(incoming: f64, gamma: f64) -> [f64; 2] {
    let momentum = (gamma * gamma - 1.0).sqrt();
    [0, 1].map(|which| {
        let at_angle = |root: f64| {
            let n = root.powi(4);
            // The reverse scattering gives the limits: x₀/x = 1 + n(p² + γx₀ ∓ p √((γ + x₀)² + (2 − n)/n)).
            let reach = momentum * ((gamma + incoming).powi(2) + (2.0 - n) / n).sqrt();
            let [low, high] = [reach, -reach]
                .map(|reach| -(n * (momentum * momentum + gamma * incoming + reach)).ln_1p());
            let term = |ln_ratio: f64| {
                let (ratio, kept) = (ln_ratio.exp(), [1.0 - n, 1.0][which]);
                incoming
                    * ratio
                    * (1.0 - ratio * kept)
                    * redistribution(incoming, incoming * ratio, n, gamma).unwrap()
            };
            4.0 * root.powi(3) * integral(term, low, high, 120)
        };
        std::f64::consts::TAU * integral(at_angle, 0.0, 2f64.powf(0.25), 30)
    })
}

#[test]
fn the_moments_of_the_redistribution_function_are_the_kernels_of_the_force() {
    for (incoming, gamma) in
        [(1e-6, 1.01), (1e-3, 3.0), (0.3, 1.5), (4.0, 1.2), (0.01, 40.0), (2.0, 6.0)]
    {
        let (found, kernels) =
            (moments_of_redistribution(incoming, gamma), kernels(incoming, gamma).unwrap());
        close(found[0], kernels.force, 1e-6, format_args!("G at {incoming}, {gamma}"));
        near(
            found[1],
            kernels.power,
            kernels.power.abs().max(kernels.force),
            1e-6,
            format_args!("W at {incoming}, {gamma}"),
        );
    }
}

#[test]
fn the_pair_cross_section_has_its_textbook_limits() {
    let section = |s: f64| pair_production(s).unwrap();
    close(section(1.0 + 1e-10), 0.375e-5, 1e-6, "3b/8 at the threshold");
    close(section(1e12), 0.375e-12 * (4e12f64.ln() - 1.0), 1e-10, "far above it");
    let b = 0.6f64;
    let closed = 3.0 / 16.0
        * (1.0 - b * b)
        * ((3.0 - b.powi(4)) * ((1.0 + b) / (1.0 - b)).ln() - 2.0 * b * (2.0 - b * b));
    close(section(1.0 / (1.0 - b * b)), closed, 1e-14, "between them");
    assert_eq!([section(0.0), section(1.0)], [0.0; 2]);
    refused(pair_production(f64::NAN), &["invariant s"]);
    refused(redistribution(1.0, 1.0, 1.0, 1.0), &["lepton gamma"]);
}
