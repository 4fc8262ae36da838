//! The spectrum of a jet is the sum of its blobs.

use std::cell::RefCell;
use std::f64::consts::PI;

use compton_rocket::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use compton_rocket::observer::{Blob, Scene};
use compton_rocket::prelude::*;

use crate::support::*;

/// The emitted and the absorbed light of one lepton a second between two heights, by fixed panels in a
/// variable that is graded toward both.
fn sum_of_blobs(
    blob: impl Fn(Length) -> Blob,
    flight: &Flight,
    angle: Angle,
    energy: Energy,
    ends: [Length; 2],
    panels: u32,
) -> [f64; 2] {
    let (span, absorbed) = ((ends[1] / ends[0]).ln(), RefCell::new(Vec::new()));
    let emitted = |s: f64| {
        let height = ends[0] * (span * s.powi(3) * (10.0 - 15.0 * s + 6.0 * s * s)).exp();
        let (velocity, sed) =
            (flight.velocity_at(height).unwrap(), blob(height).spectrum(angle, &[energy]).unwrap());
        let time = 30.0 * (s * (1.0 - s)).powi(2) * span * height.in_cm()
            / (velocity.doppler_factor(angle) * SPEED_OF_LIGHT * velocity.gamma_beta());
        absorbed.borrow_mut().push(time * sed.absorbed().unwrap()[0].in_erg_per_second());
        time * sed.emitted()[0].in_erg_per_second()
    };
    [
        integral(emitted, 0.0, 1.0, panels),
        integral(|_| absorbed.borrow_mut().remove(0), 0.0, 1.0, panels),
    ]
}

#[test]
fn a_jet_from_rest_through_a_shell_is_the_sum_of_its_blobs() -> Result<()> {
    let (standard, r_s) = disc(AGN, 0.1, 3e3);
    let (shell, plasma, angle) = (
        LineShell::new(1e3 * r_s, 0.1, standard.nominal_luminosity())?,
        pairs(2.0, 1e5),
        Angle::degrees(10.0)?,
    );
    let rocket =
        Rocket::builder(&(&standard, &shell), exact(2.0, 1e5)).protons_per_lepton(0.01).build()?;
    let flight = rocket.launch(30.0 * r_s, Velocity::REST).fly_to(5e3 * r_s)?;
    let (scene, energies) =
        (Scene::new(&[&standard, &shell])?, [Energy::kev(1.0), Energy::ev(4e10)]);
    let sed = scene.jet(&plasma, &flight, 1.0)?.spectrum(angle, &energies)?;
    let blob = |height: Length| {
        scene.blob(&plasma, height, flight.velocity_at(height).unwrap(), 1.0).unwrap()
    };
    for (index, &energy) in energies.iter().enumerate() {
        let sum =
            |low: Length, high: Length| sum_of_blobs(blob, &flight, angle, energy, [low, high], 14);
        let [inside, outside] = [sum(30.0 * r_s, 1e3 * r_s), sum(1e3 * r_s, 5e3 * r_s)];
        close(sed.emitted()[index].in_erg_per_second(), inside[0] + outside[0], 1e-4, "emitted");
        close(
            sed.absorbed().unwrap()[index].in_erg_per_second(),
            inside[1] + outside[1],
            1e-4,
            "absorbed",
        );
        let median = sed.heights_below(0.5)?[index].unwrap();
        let half =
            if median < 1e3 * r_s { sum(30.0 * r_s, median) } else { sum(median, 5e3 * r_s) };
        close(half[1], 0.5 * (inside[1] + outside[1]), 1e-2, "below the median");
    }
    assert!(sed.absorbed().unwrap()[1] < 0.9 * sed.emitted()[1] && sed.optical_depths().is_none());
    Ok(())
}

#[test]
fn so_is_a_jet_that_heats_and_cools_on_its_way_to_infinity() -> Result<()> {
    let (standard, r_s) = disc(AGN, 1.0, 3e3);
    let (start, angle, scene) = (10.0 * r_s, Angle::degrees(7.0)?, Scene::new(&[&standard])?);
    let heating = Heating::power_law(Power::erg_per_second(1e-4), start, 2.0)?;
    let flight = EvolvingRocket::new(&standard, &KleinNishinaFamily::thermal(), heating)?
        .launch(start, speed(2.0), 1.0)
        .fly_to_infinity()?;
    let blob = |height: Length| {
        let plasma = MaxwellJuttner::new(flight.theta_at(height).unwrap()).unwrap();
        scene.blob(&plasma, height, flight.velocity_at(height).unwrap(), 1.0).unwrap()
    };
    let energies = [Energy::ev(10.0), Energy::kev(30.0)];
    let sed = scene.evolving_jet(MaxwellJuttner::new, &flight, 1.0)?.emitted(angle, &energies)?;
    for (found, energy) in sed.emitted().iter().zip(energies) {
        // The plasma heats within 1e-5 of the launch, and shines at 10 eV meanwhile.
        let ends = [1.0, 1.0001, 1.1, 1e8].map(|height| height * start);
        let parts = ends
            .windows(2)
            .map(|ends| sum_of_blobs(blob, &flight, angle, energy, [ends[0], ends[1]], 20)[0]);
        close(found.in_erg_per_second(), parts.sum(), 1e-4, energy);
    }
    refused(scene.jet(&Cold, &flight, 1.0), &["evolving_jet"]);
    Ok(())
}

#[test]
fn a_cold_jet_reflects_a_line_from_the_one_height_that_shifts_it_so() -> Result<()> {
    let (hole, line) = (BlackHole::new(Mass::solar(10.0))?, Energy::ev(1e-3));
    let (r_s, luminosity, angle) =
        (hole.schwarzschild_radius(), 0.01 * hole.eddington_luminosity(), Angle::degrees(60.0)?);
    let lamp = PointSource::new(luminosity, Spectrum::monochromatic(line))?;
    let rocket = Rocket::new(&lamp, KleinNishina::new(&Cold)?)?;
    let flight = rocket.launch(10.0 * r_s, speed(1.1)).fly_to_infinity()?;
    let jet = Scene::new(&[&lamp])?.jet(&Cold, &flight, 1.0)?;
    for height in [11.0, 37.0, 300.0].map(|height| height * r_s) {
        let velocity = flight.velocity_at(height)?;
        let (shift, doppler) =
            (velocity.gamma() - velocity.gamma_beta(), velocity.doppler_factor(angle));
        // The line is seen at Dδ times its energy, which falls by 1 − cos θ′ e-folds for each unit of rapidity.
        let cosine = velocity.aberrate(angle).in_radians().cos();
        let sweep =
            (1.0 - cosine) * rocket.gamma_gradient(height, velocity)? / velocity.gamma_beta();
        let flux = luminosity.in_erg_per_second() * (shift / height.in_cm()).powi(2) / (4.0 * PI);
        let expected =
            0.75 * THOMSON_CROSS_SECTION * flux * (1.0 + cosine * cosine) * doppler.powi(3)
                / (SPEED_OF_LIGHT * velocity.gamma_beta() * sweep);
        let sed = jet.emitted(angle, &[line * (shift * doppler)])?;
        close(sed.emitted()[0].in_erg_per_second(), expected, 1e-4, height);
        close(sed.heights_below(0.5)?[0].unwrap() / height, 1.0, 1e-3, "where it is made");
    }
    Ok(())
}

#[test]
fn a_jet_ends_at_its_stall_unless_it_never_gets_there() -> Result<()> {
    let (standard, r_s) = disc(MICROQUASAR, 0.1, 3e3);
    let (scene, angle, energy) =
        (Scene::new(&[&standard])?, Angle::degrees(30.0)?, Energy::kev(1.0));
    let rocket = Rocket::builder(&standard, KleinNishina::new(&Cold)?)
        .protons_per_lepton(1.0)
        .gravity(standard.black_hole())
        .build()?;
    let flight = rocket.launch(10.0 * r_s, speed(1.02)).fly_to_infinity()?;
    let blob = |height: Length| {
        scene.blob(&Cold, height, flight.velocity_at(height).unwrap(), 1.0).unwrap()
    };
    let expected = sum_of_blobs(
        blob,
        &flight,
        angle,
        energy,
        [10.0 * r_s, flight.final_height().unwrap()],
        30,
    )[0];
    close(
        scene.jet(&Cold, &flight, 1.0)?.emitted(angle, &[energy])?.emitted()[0].in_erg_per_second(),
        expected,
        1e-4,
        "up to the stall",
    );
    refused(scene.jet(&Cold, &flight, -1.0), &["leptons per second"]);

    let background = Background::blackbody(Temperature::kelvin(1e6))?;
    let dragged = Rocket::new(&background, KleinNishina::new(&Cold)?)?
        .launch(r_s, speed(2.0))
        .fly_to(1e20 * r_s)?;
    refused(
        Scene::new(&[&background])?.jet(&Cold, &dragged, 1.0)?.emitted(angle, &[energy]),
        &["infinitely bright"],
    );
    Ok(())
}
