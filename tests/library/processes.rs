//! Users' own processes and absorbers, in blobs and in jets.

use compton_rocket::constants::SPEED_OF_LIGHT;
use compton_rocket::observer::{
    Absorber, Emitter, EmittingBlob, EscapePath, Opacity, Process, Scene,
};
use compton_rocket::prelude::*;

use crate::support::*;

/// A νL′ν in erg/s that is a function of the height in cm and the energy in eV, and that may jump at 3 cm.
struct Shining(fn(f64, f64) -> f64);

impl Process for Shining {
    fn name(&self) -> &str {
        "own"
    }

    fn in_blob<'a>(&'a self, blob: EmittingBlob<'a>) -> Result<Emitter<'a>> {
        Ok(Box::new(move |energy, _| {
            Ok(Luminosity::erg_per_second(self.0(blob.height().in_cm(), energy.in_ev())))
        }))
    }

    fn breakpoints(&self) -> Vec<Length> {
        vec![Length::cm(3.0)]
    }
}

/// A depth that is such a function.
struct Dimming(fn(f64, f64) -> f64);

impl Absorber for Dimming {
    fn along<'a>(&'a self, path: EscapePath) -> Result<Opacity<'a>> {
        Ok(Box::new(move |energy, _| Ok(self.0(path.height().in_cm(), energy.in_ev()))))
    }
}

/// A flight from 1 to 100 cm at γ = 5, in light too faint to change that.
fn coasting() -> Result<Flight> {
    let lamp = PointSource::new(Luminosity::erg_per_second(1e-10), Spectrum::lyman_alpha())?;
    Rocket::new(&lamp, exact(2.0, 10.0))?
        .launch(Length::cm(1.0), speed(5.0))
        .fly_to(Length::cm(100.0))
}

#[test]
fn a_blob_boosts_a_power_law_and_adds_it_to_the_scattered_light() -> Result<()> {
    let ((disc, r_s), angle) = (disc(AGN, 1.0, 3e3), Angle::degrees(7.0)?);
    let (plain, energies) =
        (Scene::builder(&disc).names(["disc"]).build()?, [Energy::kev(4.0), Energy::mev(1e5)]);
    let own = plain
        .clone()
        .with_process(Shining(|_, ev| 1e-14 * ev.sqrt()))
        .with_absorber(Dimming(|_, ev| 1e3 / ev));
    let [plain, own] = [plain, own].map(|scene| {
        scene.blob(&pairs(2.0, 1e5), 100.0 * r_s, speed(5.0), 3.0)?.spectrum(angle, &energies)
    });
    let (plain, own) = (plain?, own?);
    assert_eq!(own.components().map(|(name, _)| name).collect::<Vec<_>>(), ["disc", "own"]);
    assert_eq!((own.energies(), own.emitted_by_source().len()), (&energies[..], 1));
    for (index, ev) in energies.map(Energy::in_ev).into_iter().enumerate() {
        let boosted = 3e-14 * speed(5.0).doppler_factor(angle).powf(3.5) * ev.sqrt();
        close(own.component("own").unwrap()[index].in_erg_per_second(), boosted, 1e-12, ev);
        let depth = plain.optical_depths().unwrap()[index] + 1e3 / ev;
        let left = (plain.emitted()[index].in_erg_per_second() + boosted) * (-depth).exp();
        close(own.absorbed().unwrap()[index].in_erg_per_second(), left, 2e-4, ev);
    }
    Ok(())
}

#[test]
fn a_jet_integrates_light_that_starts_at_a_breakpoint_through_a_depth_with_a_kink() -> Result<()> {
    let scene = Scene::builder(&())
        .build()?
        .with_process(Shining(|z, _| if z > 3.0 { z.powi(-2) } else { 0.0 }))
        .with_absorber(Dimming(|z, ev| ev * (1.0 / z - 0.05).max(0.0)));
    let (angle, depths) = (Angle::degrees(7.0)?, [0.1, 10.0, 1e3]);
    let sed = scene.jet_along(&coasting()?, 1.0)?.spectrum(angle, &depths.map(Energy::ev))?;
    let scale =
        speed(5.0).doppler_factor(angle).powi(3) / (SPEED_OF_LIGHT * speed(5.0).gamma_beta());
    for (index, depth) in depths.into_iter().enumerate() {
        close(sed.emitted()[index].in_erg_per_second(), scale * (1.0 / 3.0 - 0.01), 1e-4, depth);
        let left = 0.04 - f64::exp_m1(-depth * (1.0 / 3.0 - 0.05)) / depth;
        close(sed.absorbed().unwrap()[index].in_erg_per_second(), scale * left, 1e-4, depth);
    }
    Ok(())
}

#[test]
fn light_or_a_depth_that_is_negative_or_not_finite_is_an_error_that_names_it() -> Result<()> {
    let (empty, angle, energies) =
        (Scene::builder(&()).build()?, Angle::degrees(7.0)?, [Energy::kev(1.0)]);
    for bad in [|_, _| -1.0, |_, _| f64::NAN, |_, _| f64::INFINITY] as [fn(f64, f64) -> f64; 3] {
        let scenes = [
            (empty.clone().with_process(Shining(bad)), "process `own`"),
            (
                empty.clone().with_process(Shining(|_, _| 1.0)).with_absorber(Dimming(bad)),
                "absorber",
            ),
        ];
        for (scene, name) in scenes {
            refused(
                scene.blob(&Cold, Length::cm(2.0), speed(2.0), 1.0)?.spectrum(angle, &energies),
                &[name],
            );
            refused(scene.jet_along(&coasting()?, 1.0)?.spectrum(angle, &energies), &[name]);
        }
    }
    Ok(())
}

#[test]
fn the_jet_along_a_flight_is_made_of_the_plasma_that_flew() -> Result<()> {
    let ((disc, r_s), plasma) = (disc(AGN, 1.0, 100.0), pairs(2.5, 1e3));
    let (scene, angle, energies) =
        (Scene::builder(&disc).build()?, Angle::degrees(7.0)?, [Energy::mev(1.0)]);
    let flight = fly(&Rocket::new(&disc, KleinNishina::new(&plasma)?)?, r_s, 100.0);
    let [along, given] = [scene.jet_along(&flight, 1.0)?, scene.jet(&plasma, &flight, 1.0)?]
        .map(|jet| jet.emitted(angle, &energies));
    close(
        along?.emitted()[0].in_erg_per_second(),
        given?.emitted()[0].in_erg_per_second(),
        1e-5,
        "the same plasma",
    );
    let thomson = fly(&Rocket::new(&disc, Thomson::new(&plasma)?)?, r_s, 100.0);
    refused(scene.jet_along(&thomson, 1.0), &["does not keep its plasma", "Scene::jet"]);
    Ok(())
}

/// A flat νL′ν in erg/s, or a flat depth, that errs by nearly all that it may.
struct Careless(f64);

impl Process for Careless {
    fn name(&self) -> &str {
        "careless"
    }

    fn in_blob<'a>(&'a self, _: EmittingBlob<'a>) -> Result<Emitter<'a>> {
        Ok(Box::new(|_, allowed| {
            Ok((Luminosity::erg_per_second(self.0) - 0.9 * allowed).max(Luminosity::ZERO))
        }))
    }
}

impl Absorber for Careless {
    fn along<'a>(&'a self, path: EscapePath) -> Result<Opacity<'a>> {
        Ok(Box::new(move |_, _| Ok(self.0 * (1.0 + 0.9 * path.tolerance()))))
    }
}

#[test]
fn the_promises_hold_for_terms_that_use_all_the_error_that_they_are_allowed() -> Result<()> {
    let scene = Scene::builder(&())
        .build()?
        .with_process(Shining(|_, _| 1.0))
        .with_process(Careless(2e-6))
        .with_absorber(Careless(60.0));
    let (angle, energies) = (Angle::degrees(7.0)?, [Energy::kev(1.0)]);
    let blob =
        scene.blob(&Cold, Length::cm(2.0), Velocity::REST, 1.0)?.spectrum(angle, &energies)?;
    close(
        blob.component("careless").unwrap()[0].in_erg_per_second(),
        2e-6,
        0.03,
        "a faint component",
    );
    for sed in [blob, scene.jet_along(&coasting()?, 1.0)?.spectrum(angle, &energies)?] {
        close(
            sed.absorbed().unwrap()[0] / sed.emitted()[0],
            (-60f64).exp(),
            1e-4,
            "deep absorption",
        );
    }
    Ok(())
}

#[test]
fn each_member_of_a_sum_of_sources_has_the_component_that_it_would_have_alone() -> Result<()> {
    let (disc, r_s) = disc(AGN, 1.0, 3e3);
    let shell = LineShell::new(1e4 * r_s, 0.1, disc.nominal_luminosity())?;
    let components = |scene: Scene| -> Result<Vec<(String, f64)>> {
        let blob = scene.blob(&pairs(2.0, 1e5), 300.0 * r_s, speed(5.0), 1.0)?;
        let sed = blob.emitted(Angle::degrees(7.0)?, &[Energy::mev(1.0)])?;
        Ok(sed
            .components()
            .map(|(name, light)| (name.into(), light[0].in_erg_per_second()))
            .collect())
    };
    let [of_disc] = &components(Scene::builder(&disc).build()?)?[..] else { panic!("not one") };
    let [of_shell] = &components(Scene::builder(&shell).build()?)?[..] else { panic!("not one") };
    let sources = (&shell, None::<LineShell>, (&disc, &shell));
    let builder = Scene::builder(&sources).tolerance(Tolerance::new(1e-5)?);
    let found = components(builder.names(["lines", "nothing", "both"]).build()?)?;
    assert_eq!(
        found.iter().map(|(name, _)| name).collect::<Vec<_>>(),
        ["lines", "nothing", "both"]
    );
    for ((name, light), alone) in found.iter().zip([of_shell.1, 0.0, of_disc.1 + of_shell.1]) {
        assert!((light - alone).abs() <= 2e-4 * (of_disc.1 + of_shell.1), "{name}");
    }
    assert!(components(Scene::builder(&()).build()?)?.is_empty());
    refused(Scene::builder(&sources).names(["a", "b", "a"]).build(), &["named `a`"]);
    refused(Scene::builder(&disc).names(["synchrotron"]).build(), &["named `synchrotron`"]);
    refused(Scene::builder(&sources).names(["one"]).build(), &["names = 1", "3"]);
    Ok(())
}
