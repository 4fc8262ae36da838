//! Spectra at 100 energies from 1 keV to 1 TeV, of a disc with a shell and dust, with a new plasma each time.

use compton_rocket::observer::Scene;
use compton_rocket::prelude::*;

use crate::case::{disc, r_s};
use crate::clock::in_ln;
use crate::report::Target::{self, AtMost};
use crate::report::report;

pub fn all() {
    let (disc, r_s) = (disc(1.0), r_s());
    let shell = LineShell::new(1e4 * r_s, 0.1, disc.nominal_luminosity()).unwrap();
    let dust = DustRing::new(
        1e4 * r_s..=1e5 * r_s,
        0.1,
        disc.nominal_luminosity(),
        Temperature::kelvin(1500.0),
    )
    .unwrap();
    let sources: [&dyn RadiationField; 3] = [&disc, &shell, &dust];
    let energies: Vec<Energy> = Axis::log(1e3..=1e12, 100).unwrap().map(Energy::ev).collect();
    let (pairs, angle) = (PowerLaw::new(2.0, 1.0..=1e5).unwrap(), Angle::degrees(5.0).unwrap());
    let (scene, velocity) = (Scene::new(&sources).unwrap(), Velocity::from_gamma(10.0).unwrap());
    report(
        "Preparing the sources for spectra",
        in_ln(|| Scene::new(&sources).unwrap()),
        "LN",
        Target::None,
    );
    for (place, height) in [("inside", 1e3 * r_s), ("beyond", 3e4 * r_s)] {
        let emitted = || {
            scene.blob(&pairs, height, velocity, 1e50).unwrap().emitted(angle, &energies).unwrap()
        };
        report(
            &format!("A blob's emitted spectrum, {place} the shell"),
            in_ln(emitted),
            "LN",
            AtMost(2.5e6),
        );
        let depths = || scene.optical_depths(height, angle, &energies).unwrap();
        report("Its opacity", in_ln(depths), "LN", AtMost(5e6));
    }
    let rocket = Rocket::new(&sources, KleinNishina::new(&pairs).unwrap()).unwrap();
    let flight =
        rocket.launch(10.0 * r_s, Velocity::from_gamma(2.0).unwrap()).fly_to(1e5 * r_s).unwrap();
    let jet = || scene.jet(&pairs, &flight, 1e45).unwrap().spectrum(angle, &energies).unwrap();
    // A sweep's own pool keeps the jet on one thread.
    let alone = || Sweep::new([()], |()| jet()).with_threads(1).unwrap().count();
    report("A whole jet through the shell, absorbed", in_ln(alone), "LN", AtMost(1e8));
}
