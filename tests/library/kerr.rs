//! Discs about a spinning black hole, seen from the axis.

use std::f64::consts::PI;

use compton_rocket::constants::*;
use compton_rocket::prelude::*;
use compton_rocket::radiation::Emitters;

use crate::support::geodesics::{geodesic, orbit};
use crate::support::model::Model;
use crate::support::*;

/// The hole, and its GM/c².
fn spinning(spin: f64) -> (KerrBlackHole, Length) {
    let hole = BlackHole::new(Mass::solar(AGN)).unwrap();
    (hole.with_spin(spin).unwrap(), hole.gravitational_radius())
}

/// With its outer radius in GM/c².
fn thin_disc(spin: f64, outer: f64) -> NovikovThorne {
    let (hole, unit) = spinning(spin);
    NovikovThorne::builder(hole).eddington_ratio(1.0).outer_radius(outer * unit).build().unwrap()
}

#[test]
fn the_reference_moments_and_forces_hold_for_a_static_observer() -> Result<()> {
    for row in json_rows("kerr_local.jsonl") {
        let (model, what) =
            (Model::new(&row["model"]), format!("{} at {}", row["model"], row["z"]));
        let (rocket, height) =
            (Rocket::new(&model.field()?, model.law()?)?, number(&row["z"]) * model.r_s);
        let (moments, expected) =
            (rocket.radiation().moments(height)?, |name: &str| number(&row["moments"][name]));
        for (name, value) in
            [("J", moments.j()), ("K", moments.k()), ("J+K-2H", moments.j_plus_k_minus_2h())]
        {
            close(value.in_cgs(), expected(name), 1e-6, &what);
        }
        near(moments.h().in_cgs(), expected("H"), expected("J"), 1e-6, &what);
        for case in row["forces"].as_array().unwrap() {
            let velocity = speed(number(&case["gamma"]));
            near(
                rocket.force(height, velocity)?.in_dynes(),
                number(&case["klein_nishina"]),
                number(&case["gross"]),
                1e-6,
                &what,
            );
            close(
                rocket.power(height, velocity)?.in_erg_per_second(),
                number(&case["power"]),
                1e-6,
                &what,
            );
        }
    }
    Ok(())
}

#[test]
fn the_disc_radiates_its_binding_energy_with_the_flux_of_its_torque() -> Result<()> {
    for a in [-0.999, -0.5, -1e-9, 0.0, 1e-12, 0.3, 0.9, 0.998, 0.9999] {
        let ((hole, unit), disc) = (spinning(a), thin_disc(a, 1e12));
        let inner = hole.innermost_stable_orbit() / unit;
        let energy = |r: f64| orbit(a, r)[2];
        assert!(energy(inner) < energy(0.9999 * inner).min(energy(1.0001 * inner)), "{a}");
        close(hole.efficiency(), 1.0 - energy(inner), 1e-12, a);
        let binding = hole.efficiency()
            * disc.accretion_rate().in_grams_per_second()
            * SPEED_OF_LIGHT.powi(2);
        for luminosity in
            [disc.luminosity(), disc.nominal_luminosity(), Radiation::new(&disc)?.luminosity()]
        {
            close(luminosity.in_erg_per_second(), binding, 1e-8, a);
        }

        let flux = |r: f64| STEFAN_BOLTZMANN * disc.temperature(r * unit).in_kelvin().powi(4);
        for r in [1.05, 2.0, 30.0].map(|ratio| ratio * inner) {
            let torque = |ln_r: f64| {
                let at = |step: f64| orbit(a, (ln_r + step).exp());
                (8.0 * (at(1e-4)[3] - at(-1e-4)[3]) - at(2e-4)[3] + at(-2e-4)[3])
                    / 12e-4
                    / at(0.0)[1]
            };
            let [omega, dilation, ..] = orbit(a, r);
            let scale = 1.5 * binding / hole.efficiency() / (4.0 * PI * unit.in_cm().powi(2));
            close(
                flux(r),
                scale * (omega * dilation).powi(2) / r.sqrt()
                    * integral(torque, inner.ln(), r.ln(), 400),
                1e-6,
                a,
            );
        }
        // At the edge it rises as the square of the distance.
        close(flux(inner * (1.0 + 2e-9)) / flux(inner * (1.0 + 1e-9)), 4.0, 1e-4, a);
    }
    Ok(())
}

#[test]
fn rays_agree_with_a_direct_integration_of_the_geodesics() -> Result<()> {
    let [r, g, _] = geodesic(0.9, 10.0, PI / 3.0);
    assert!((r - 11.202_621).abs() < 1e-6 && (g - 0.963_439).abs() < 1e-6);
    for (a, z, degrees) in [
        (0.9, 10.0, [30.0, 70.0]),
        (-0.7, 2.5, [128.0, 136.0]),
        (0.998, 1.3, [130.0, 164.0]),
        (0.0, 300.0, [2.0, 50.0]),
    ] {
        // A ring between two rays, whose temperature and limb law tell where each photon came from.
        let ([low, high], (hole, unit)) = (degrees.map(f64::to_radians), spinning(a));
        let [inner, outer] = [low, high].map(|psi| geodesic(a, z, psi)[0]);
        let ring = ThermalDisc::from_fn(inner * unit..=outer * unit, |r| {
            Temperature::kelvin(1e5 * (unit / r).sqrt())
        })?;
        let field = KerrDisc::new(ring.with_limb(Limb::linear(3.0)?), hole)?;
        let moment = |power: i32| {
            let beam = |psi: f64| {
                let [r, g, cosine] = geodesic(a, z, psi);
                g.powi(4) * STEFAN_BOLTZMANN * 1e20 / (PI * r * r) * (1.0 + 3.0 * cosine) / 3.0
                    * psi.cos().powi(power)
                    * psi.sin()
            };
            0.5 * integral(|x| x.exp() * beam(x.exp()), low.ln(), high.ln(), 24)
        };
        let found = Radiation::new(&field)?.moments(z * unit)?;
        for (power, value) in [found.j(), found.h(), found.k()].into_iter().enumerate() {
            close(value.in_cgs(), moment(power as i32), 1e-6, a);
        }
    }
    Ok(())
}

#[test]
fn a_ring_far_from_the_hole_shines_as_in_flat_space() -> Result<()> {
    let (hole, unit) = spinning(0.9);
    for radius in [1e4, 1e6, 1e9] {
        let ring =
            LineRing::new(radius * unit..=3.0 * radius * unit, 0.1, Luminosity::solar(1e12))?;
        let [curved, flat] =
            [Radiation::new(&KerrDisc::new(&ring, hole)?)?, Radiation::new(&ring)?];
        for height in [0.3, 2.0, 1e3].map(|ratio| ratio * radius * unit) {
            let [curved, flat] = [&curved, &flat].map(|light| light.moments(height).unwrap());
            close(curved.j() / flat.j(), 1.0, 30.0 / radius + 1e-7, radius);
            close(
                curved.j_plus_k_minus_2h() / flat.j_plus_k_minus_2h(),
                1.0,
                30.0 / radius + 1e-7,
                radius,
            );
        }
    }
    Ok(())
}

#[test]
fn in_darkness_gamma_times_the_lapse_is_constant() -> Result<()> {
    for a in [-0.5, 0.0, 0.998] {
        let (hole, unit) = spinning(a);
        let dark = KerrDisc::new(
            ThermalDisc::from_fn(9.0 * unit..=99.0 * unit, |_| Temperature::ZERO)?,
            hole,
        )?;
        let lapse = |z: Length| (1.0 - 2.0 * (z / unit) / ((z / unit).powi(2) + a * a)).sqrt();
        let start = 1.000_01 * hole.horizon_radius();
        let velocity = speed(1.5 / lapse(start));
        let evolving =
            EvolvingRocket::new(&dark, &KleinNishinaFamily::thermal(), Heating::default())?;
        let flights = [
            Rocket::new(&dark, exact(2.0, 10.0))?.launch(start, velocity).fly_to_infinity()?,
            evolving.launch(start, velocity, 2.0).fly_to_infinity()?,
        ];
        for flight in &flights {
            close(flight.final_gamma(), 1.5, 1e-6, a);
            for height in [1.001, 2.0, 50.0].map(|ratio| ratio * start) {
                close(flight.gamma_at(height)? * lapse(height), 1.5, 1e-6, a);
            }
        }
        close(flights[1].final_theta().unwrap(), 2.0, 1e-9, "free fall heats nothing");
    }
    Ok(())
}

#[test]
fn a_plasma_that_is_held_by_its_heating_flies_as_a_fixed_one_and_takes_its_reheating() -> Result<()>
{
    let (disc, unit, law) =
        (thin_disc(0.9, 100.0), spinning(0.9).1, KleinNishina::new(&MaxwellJuttner::new(50.0)?)?);
    let fixed = Rocket::new(&disc, &law)?;
    let expected = fixed.launch(8.0 * unit, speed(2.0)).fly_to(1e3 * unit)?;
    let lapse = move |z: Length| (1.0 - 2.0 * (z / unit) / ((z / unit).powi(2) + 0.81)).sqrt();
    let over_proper_time = |ln_z: f64| {
        let height = 8.0 * unit * ln_z.powi(4).exp();
        let velocity = expected.velocity_at(height).unwrap();
        let seconds = 4.0 * ln_z.powi(3) * height.in_cm()
            / (lapse(height) * SPEED_OF_LIGHT * velocity.gamma_beta());
        -fixed.power(height, velocity).unwrap().in_erg_per_second() * seconds
    };
    close(
        expected.reheating_energy()?.in_erg(),
        integral(over_proper_time, 0.0, 125f64.ln().powf(0.25), 400),
        1e-6,
        "reheating",
    );
    assert!(expected.critical_height()? > Some(100.0 * unit));

    let (rocket, plasma) = (fixed.clone(), law.plasma_moments());
    let holding = Heating::from_fn(move |blob| {
        let inertia = plasma.mean_gamma() + plasma.pressure() / blob.velocity.gamma().powi(2);
        let push = rocket.force(blob.height, blob.velocity).unwrap().in_dynes() / inertia;
        Power::erg_per_second(plasma.pressure() * blob.velocity.beta() * SPEED_OF_LIGHT * push)
            - rocket.power(blob.height, blob.velocity).unwrap()
    });
    let flight = EvolvingRocket::new(&disc, &KleinNishinaFamily::thermal(), holding)?
        .launch(8.0 * unit, speed(2.0), 50.0)
        .fly_to(1e3 * unit)?;
    close(flight.final_gamma(), expected.final_gamma(), 1e-6, "γ");
    close(flight.final_theta().unwrap(), 50.0, 1e-6, "θ");
    Ok(())
}

#[test]
fn the_final_gamma_is_smooth_in_spin() {
    let (law, r_s) = (exact(1.5, 1e6), 2.0 * spinning(0.0).1);
    // The disc is analytic in the cube root of 1 − a.
    let roots = Axis::linear(0.002f64.cbrt()..=1.998f64.cbrt(), 120).unwrap();
    let gammas: Vec<f64> = roots
        .map(|root| final_gamma(&thin_disc(1.0 - root.powi(3), 6e3), &law, r_s, 1e5))
        .collect();
    let sixth = |g: &[f64]| {
        (g[0] + g[6] - 6.0 * (g[1] + g[5]) + 15.0 * (g[2] + g[4]) - 20.0 * g[3]).abs()
            / (20.0 * g[3])
    };
    let worst = gammas.windows(7).map(sixth).fold(0.0, f64::max);
    println!("the largest jump that the sixth differences allow is {worst:e}");
    assert!(gammas.is_sorted() && worst < 2e-8);
}

#[test]
fn what_kerr_space_cannot_hold_is_named() -> Result<()> {
    let ((hole, unit), disc) = (spinning(0.5), thin_disc(0.5, 100.0));
    for spin in [1.0, -1.5, f64::NAN] {
        refused(hole.without_spin().with_spin(spin), &["spin = ", "above -1 and below 1"]);
    }
    let builder = NovikovThorne::builder(hole).eddington_ratio(1.0).outer_radius(100.0 * unit);
    refused(
        builder.inner_radius(4.0 * unit).build(),
        &["inner radius [GM/c²] = 4", "4.233003, the innermost stable orbit"],
    );
    let rocket = Rocket::new(&disc, exact(2.0, 10.0))?;
    refused(rocket.launch(1.8 * unit, speed(9.0)).fly_to_infinity(), &["start height", "horizon"]);
    refused(rocket.force(unit, speed(2.0)), &["height", "horizon"]);
    refused(Radiation::new(&(&disc, thin_disc(0.6, 100.0))), &["same black hole"]);
    refused(
        Rocket::builder(&disc, exact(2.0, 10.0)).gravity(BlackHole::new(Mass::solar(1.0))?).build(),
        &["another mass"],
    );

    struct Claimed(NovikovThorne);
    impl RadiationField for Claimed {
        fn describe<'a>(&'a self, emitters: &mut Emitters<'a>) -> Result<()> {
            self.0.describe(emitters)
        }
    }
    impl OffAxisField for Claimed {}
    Sky::new(&disc.in_flat_space()?)?;
    refused(Sky::new(&Claimed(disc)), &["only on the axis", "orbiting disc in flat space"]);
    // Any spin gives rays, or says that it cannot.
    for spin in [0.99999, 1.0 - 1e-9, -1.0 + 1e-15] {
        let light = Radiation::new(&thin_disc(spin, 100.0));
        assert!(
            light.as_ref().map_or_else(
                |error| spin > 0.0 && error.to_string().contains("spin"),
                |light| light.moments(9.0 * unit).is_ok()
            ),
            "{light:?}"
        );
    }
    Ok(())
}
