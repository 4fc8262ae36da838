//! Jets with a radius and a field, and flights that cool on their own light.

use std::f64::consts::PI;

use compton_rocket::constants::*;
use compton_rocket::observer::{Caveat, Jet, Scene};
use compton_rocket::prelude::*;
use compton_rocket::synchrotron::{self, JetProfile};

use crate::spheres::compare;
use crate::support::model::Model;
use crate::support::*;

const BASE: Length = Length::cm(1e16);

fn cone(gauss: f64) -> JetProfile {
    JetProfile::conical(BASE, 0.1 * BASE, MagneticField::gauss(gauss)).unwrap()
}

/// A flow that keeps γ = 5, up to `end` or for ever.
fn coasting(plasma: &dyn LeptonDistribution, end: Option<Length>) -> Result<Flight> {
    let rocket = Rocket::new(&(), KleinNishina::new(plasma)?)?;
    let launch = rocket.launch(BASE, speed(5.0));
    end.map_or_else(|| launch.fly_to_infinity(), |end| launch.fly_to(end))
}

#[test]
fn magnetised_jets_match_the_reference() -> Result<()> {
    for row in json_rows("magnetised_jets.jsonl") {
        let model = Model::new(&row["model"]);
        let flight = model.fly(model.law()?, 1e-7, Solver::Implicit)?;
        for asked in [1e-2, 1e-4] {
            let jet = Scene::with_tolerance(&[&model.field()?], asked)?
                .jet_along(&flight, number(&row["model"]["jet"]["leptons_per_second"]))?
                .magnetised(model.profile()?.unwrap())?;
            compare(&jet.emitted(row_angle(&row), &row_energies(&row))?, &row, asked);
        }
    }
    Ok(())
}

#[test]
fn self_cooled_flights_match_the_reference() -> Result<()> {
    for (index, row) in json_rows("self_cooled.jsonl").iter().enumerate() {
        for asked in [1e-4, 1e-6] {
            let flight = Model::new(&row["model"]).evolve(asked)?;
            close(flight.final_gamma(), number(&row["gamma"]), 1e-4, index);
            close(flight.final_theta().unwrap(), number(&row["theta"]), 1e-4, index);
        }
    }
    Ok(())
}

#[test]
fn a_cone_has_a_flat_radio_spectrum_from_heights_that_go_as_the_wavelength() -> Result<()> {
    let flight = coasting(&pairs(2.0, 1e6), None)?;
    let jet = Scene::builder(&()).build()?.jet_along(&flight, 1e47)?.magnetised(cone(100.0))?;
    let sed = jet.spectrum(Angle::degrees(10.0)?, &[1e7, 1e8, 1e9].map(Energy::hertz))?;
    let heights = sed.heights_below(0.5)?;
    for k in 0..2 {
        close(sed.emitted()[k + 1] / sed.emitted()[k], 10.0, 2e-4, "νLν over a decade");
        close(heights[k].unwrap() / heights[k + 1].unwrap(), 10.0, 0.02, "the core's shift");
    }
    assert_eq!(sed.caveats(), []);
    Ok(())
}

#[test]
fn a_jet_of_any_profile_is_the_sum_of_its_spheres() -> Result<()> {
    // A shock narrows the jet and raises its field.
    let (shock, plasma, rate) = (7.0 * BASE, PowerLaw::new(2.2, 10.0..=1e5)?, 1e46);
    let radius = move |height: Length| if height < shock { 0.1 * height } else { 0.3 * BASE };
    let field = move |height: Length| {
        MagneticField::gauss(if height < shock { 3.0 } else { 90.0 } * (BASE / height))
    };
    let profile = JetProfile::from_fn(radius, field).with_breakpoints([shock])?;
    let (angle, energies) = (Angle::degrees(8.0)?, [1e-3, 1.0, 1e5, 1e10].map(Energy::ev));
    let flight = coasting(&plasma, Some(20.0 * BASE))?;
    let found = Scene::builder(&())
        .build()?
        .jet_along(&flight, rate)?
        .magnetised(profile)?
        .emitted(angle, &energies)?;

    let (mut expected, velocity) = ([0.0; 4], speed(5.0));
    for (ln_height, width) in nodes(0.0, 7f64.ln(), 6).chain(nodes(7f64.ln(), 20f64.ln(), 4)) {
        let height = ln_height.exp() * BASE;
        let per_cm = rate / (SPEED_OF_LIGHT * velocity.gamma_beta());
        let leptons = per_cm * 4.0 / 3.0 * radius(height).in_cm();
        let blob = Scene::builder(&())
            .tolerance(1e-5)
            .build()?
            .blob(&plasma, height, velocity, leptons)?;
        let sed = blob.magnetised(radius(height), field(height))?.emitted(angle, &energies)?;
        let weight = width * height.in_cm() * per_cm / (leptons * velocity.doppler_factor(angle));
        expected
            .iter_mut()
            .zip(sed.emitted())
            .for_each(|(sum, light)| *sum += weight * light.in_erg_per_second());
    }
    for (found, expected) in found.emitted().iter().zip(expected) {
        close(found.in_erg_per_second(), expected, 1e-4, "the jet");
    }
    Ok(())
}

/// The power of each component of a `jet`, over all directions and from `low` to `high` in ln(ε/eV).
fn powers(jet: &Jet, (low, high): (f64, f64)) -> Result<Vec<f64>> {
    let (energies, widths): (Vec<Energy>, Vec<f64>) =
        nodes(low, high, 14).map(|(ln, width)| (Energy::ev(ln.exp()), width)).unzip();
    let mut sums = Vec::new();
    for (angle, of_angle) in nodes(0.0, 1.0, 2).chain(nodes(1.0, PI, 1)) {
        let sed = jet.emitted(Angle::radians(angle)?, &energies)?;
        sums.resize(sed.components().len(), 0.0);
        for (sum, (_, light)) in sums.iter_mut().zip(sed.components()) {
            let power: f64 = light
                .iter()
                .zip(&widths)
                .map(|(light, width)| light.in_erg_per_second() * width)
                .sum();
            *sum += 0.5 * angle.sin() * of_angle * power;
        }
    }
    Ok(sums)
}

#[test]
fn the_power_of_a_jets_spectrum_is_that_of_its_energy_budget() -> Result<()> {
    // It is self-absorbed near its peak, but thin to its γ rays.
    let (rate, (disc, _)) = (3e44, disc(AGN, 1e-3, 30.0));
    let heating = Heating::power_law(Power::erg_per_second(3e-7), BASE, 2.0)?;
    let rocket = EvolvingRocket::builder(&disc, &KleinNishinaFamily::thermal(), heating)
        .magnetised(cone(100.0), rate)
        .build()?;
    let flight = rocket.launch(BASE, speed(1.5), 40.0).fly_to(5.0 * BASE)?;
    let (budget, own) = (flight.energy_budget()?, flight.own_light_losses()?);
    close(budget.lost.in_erg(), (own.synchrotron + own.self_compton).in_erg(), 1e-12, "the losses");
    near(
        (budget.gained + budget.radiated + budget.lost).in_erg(),
        budget.supplied.in_erg(),
        budget.lost.in_erg(),
        1e-5,
        "the budget",
    );

    let found = powers(
        &Scene::builder(&disc).tolerance(1e-3).build()?.jet_along(&flight, rate)?,
        (-11.0, 21.0),
    )?;
    // The spectrum also holds the energy that the photons had before they were scattered, which is 1e-4 of theirs after.
    for (found, expected) in
        found.into_iter().zip([budget.radiated, own.synchrotron, own.self_compton])
    {
        close(found, rate * expected.in_erg(), 1e-3, "a component's power");
    }
    Ok(())
}

/// The synchrotron and the self-Compton loss in erg/s, from the functions of one lepton and the force law of one plasma.
fn direct_losses(plasma: &dyn LeptonDistribution, field: MagneticField, column: f64) -> [f64; 2] {
    let scale = (field.in_gauss() / CRITICAL_FIELD).ln();
    let top = scale + 2.0 * plasma.gamma_range().end().ln() + 4.5;
    let (law, mut losses) = (KleinNishina::new(plasma).unwrap(), [0.0; 2]);
    for (ln_x, width) in nodes(scale - 6.0, top, 90) {
        let energy = Energy::electron_rest(ln_x.exp());
        let power = direct::mean(plasma, 80, |gamma| {
            synchrotron::power(energy, gamma, field).unwrap().in_erg_per_second()
        });
        let section = direct::mean(plasma, 80, |gamma| {
            synchrotron::cross_section(energy, gamma, field).unwrap()
        });
        let depth = (column * THOMSON_CROSS_SECTION * section).max(1e-9);
        // The chords of a sphere, graded toward the short ones that an opaque sphere shines from.
        let kept = integral(
            |ln| 3.0 * (3.0 * ln).exp() * (1.0 + (-depth * ln.exp()).exp_m1() / (depth * ln.exp())),
            -12.0,
            0.0,
            24,
        );
        let escaping = integral(
            |ln| -3.0 * (2.0 * ln).exp() * (-depth * ln.exp()).exp_m1() / depth,
            -12.0,
            0.0,
            24,
        );
        let gain = direct::tabulated_kernels(&law, Spectrum::monochromatic(energy)).power;
        losses[0] += width * power * escaping;
        losses[1] -= width * power * column * THOMSON_CROSS_SECTION * kept / depth * gain;
    }
    losses
}

#[test]
fn the_losses_of_any_family_are_the_sums_over_its_leptons() -> Result<()> {
    let power_laws = |gamma_max: f64| PowerLaw::new(2.5, 1.0..=gamma_max);
    let family = KleinNishinaFamily::new(100.0..=1e5, power_laws)?;
    let thermal = KleinNishinaFamily::thermal();
    let cases: [(&KleinNishinaFamily, &dyn LeptonDistribution, f64, f64, f64); 5] = [
        (&family, &power_laws(333.0)?, 333.0, 1e3, 1e47),
        (&family, &power_laws(7e4)?, 7e4, 1e3, 1e45),
        (&thermal, &MaxwellJuttner::new(0.03)?, 0.03, 1.0, 1e48),
        (&thermal, &MaxwellJuttner::new(2.0)?, 2.0, 1e2, 1e49),
        (&thermal, &MaxwellJuttner::new(3e3)?, 3e3, 1e4, 1e44),
    ];
    for (family, plasma, parameter, gauss, rate) in cases {
        let column =
            2.0 * rate / (PI * 0.1 * BASE.in_cm() * SPEED_OF_LIGHT * speed(2.0).gamma_beta());
        let expected = direct_losses(plasma, MagneticField::gauss(gauss), column);
        // A short flight, with the heating that should keep its plasma as it is.
        let heating =
            Heating::power_law(Power::erg_per_second(expected[0] + expected[1]), BASE, 2.0)?;
        let rocket =
            EvolvingRocket::builder(&(), family, heating).magnetised(cone(gauss), rate).build()?;
        let rise = 1e-7 * BASE;
        let own =
            rocket.launch(BASE, speed(2.0), parameter).fly_to(BASE + rise)?.own_light_losses()?;
        let seconds = rise.in_cm() / (SPEED_OF_LIGHT * speed(2.0).beta());
        for (found, expected) in [own.synchrotron, own.self_compton].into_iter().zip(expected) {
            close(found.in_erg() / seconds, expected, 1e-5, parameter);
        }
    }
    Ok(())
}

#[test]
fn a_vanishing_field_leaves_the_flight_and_a_thin_jet_cools_by_larmors_formula() -> Result<()> {
    let (disc, _) = disc(AGN, 1.0, 3e3);
    let heating = Heating::power_law(Power::erg_per_second(1e-4), BASE, 2.0)?;
    let fly = |heating: Heating, jet: Option<(f64, f64)>| {
        let mut builder = EvolvingRocket::builder(&disc, &KleinNishinaFamily::thermal(), heating);
        if let Some((gauss, rate)) = jet {
            builder = builder.magnetised(cone(gauss), rate);
        }
        builder.build()?.launch(BASE, speed(2.0), 100.0).fly_to_infinity()
    };
    let larmor = Heating::synchrotron(|height| MagneticField::gauss(1e3) * (BASE / height));
    for (plain, jet) in [(heating.clone(), (1e-30, 1e44)), (heating.clone() + larmor, (1e3, 1e20))]
    {
        let (expected, found) = (fly(plain, None)?, fly(heating.clone(), Some(jet))?);
        close(found.final_gamma(), expected.final_gamma(), 2e-6, jet.0);
        close(found.final_theta().unwrap(), expected.final_theta().unwrap(), 2e-6, jet.0);
    }
    Ok(())
}

#[test]
fn a_jet_cannot_differ_from_the_flight_that_cooled_on_it() -> Result<()> {
    let rocket = EvolvingRocket::builder(&(), &KleinNishinaFamily::thermal(), Heating::default());
    refused(rocket.clone().magnetised(cone(1.0), -1.0).build(), &["leptons per second"]);
    let flight = rocket
        .magnetised(cone(1.0), 1e44)
        .build()?
        .launch(BASE, speed(2.0), 10.0)
        .fly_to(2.0 * BASE)?;
    refused(Scene::builder(&()).build()?.jet_along(&flight, 1e45), &["1e44", "cooled"]);
    refused(
        Scene::builder(&()).build()?.jet_along(&flight, 1e44)?.magnetised(cone(2.0)),
        &["already"],
    );
    Ok(())
}

#[test]
fn a_bad_profile_is_refused_by_name_and_a_thick_jet_has_its_caveat() -> Result<()> {
    let gauss = MagneticField::gauss;
    refused(JetProfile::conical(BASE, Length::ZERO, gauss(1.0)), &["jet radius"]);
    refused(JetProfile::conical(BASE, BASE, gauss(-1.0)), &["jet magnetic field"]);
    refused(cone(1.0).with_field_index(f64::NAN), &["field index"]);
    let spectrum = |profile: JetProfile, rate: f64| {
        let jet = Scene::builder(&())
            .tolerance(1e-2)
            .build()?
            .jet_along(&coasting(&pairs(2.0, 1e3), None)?, rate)?;
        jet.magnetised(profile)?.emitted(Angle::degrees(5.0)?, &[Energy::ev(1.0), Energy::mev(1.0)])
    };
    let closing =
        JetProfile::from_fn(|height| 3.0 * BASE - height, move |height| gauss(BASE / height));
    refused(spectrum(closing, 1e44), &["jet's radius", "height"]);
    refused(
        spectrum(JetProfile::from_fn(|height| height, move |_| gauss(f64::NAN)), 1e44),
        &["magnetic field"],
    );
    refused(spectrum(cone(100.0).with_field_index(0.0)?, 1e44), &["never ends"]);
    assert!(
        spectrum(cone(100.0), 1e52)?
            .caveats()
            .iter()
            .any(|caveat| matches!(caveat, Caveat::ThomsonThick { .. }))
    );
    Ok(())
}
