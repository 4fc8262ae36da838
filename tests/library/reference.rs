//! Agreement with the independent values in `tests/data`.

use std::f64::consts::PI;

use compton_rocket::constants::GRAVITATIONAL_CONSTANT;
use compton_rocket::prelude::*;
use compton_rocket::scattering;
use serde_json::Value;

use crate::support::model::Model;
use crate::support::*;

#[test]
fn the_transfer_function_and_cross_section_hold_at_every_energy() -> Result<()> {
    for row in csv_rows("kernels.csv") {
        let x = row[0];
        close(scattering::transfer(x)?, row[1], 1e-13, x);
        close(scattering::cross_section(x)?, row[2], 1e-13, x);
        close(scattering::momentum_transfer(x)?, (1.0 + x) * row[1], 1e-13, x);
        close(scattering::energy_transfer(x)?, -x * row[1], 1e-13, x);
        close(scattering::transfer(x as f32)?.into(), row[1], 5e-7, x);
        close(scattering::cross_section(x as f32)?.into(), row[2], 5e-7, x);
    }
    Ok(())
}

#[test]
fn single_lepton_kernels_hold_directly_and_through_the_tables() -> Result<()> {
    for row in csv_rows("single_lepton.csv") {
        let [energy, gamma, force, power] = row[..] else { panic!("four columns") };
        let what = format!("energy {energy}, gamma {gamma}");
        let direct = scattering::kernels(energy, gamma)?;
        close(direct.force, force, 1e-8, &what);
        near(direct.power, power, force.max(power.abs()), 1e-8, &what);

        let law = KleinNishina::new(&Monoenergetic::new(gamma)?)?;
        let tabulated =
            direct::tabulated_kernels(law, Spectrum::monochromatic(Energy::electron_rest(energy)));
        close(tabulated.force, force, 1e-8, &what);
        near(tabulated.power, power, force.max(power.abs()), 1e-8, &what);
    }
    Ok(())
}

#[test]
fn moments_forces_and_equilibria_hold_at_every_height() -> Result<()> {
    for row in json_rows("local.jsonl") {
        let (model, what) =
            (Model::new(&row["model"]), format!("{} at {}", row["model"], row["z"]));
        let (field, plasma, height) =
            (model.field()?, model.plasma()?, number(&row["z"]) * model.r_s);
        let (exact, thomson) = (
            Rocket::new(&field, KleinNishina::new(&plasma)?)?,
            Rocket::new(&field, Thomson::new(&plasma)?)?,
        );
        let moments = exact.radiation().moments(height)?;
        for (name, value) in [
            ("J", moments.j()),
            ("H", moments.h()),
            ("K", moments.k()),
            ("J+K-2H", moments.j_plus_k_minus_2h()),
        ] {
            close(value.in_cgs(), number(&row["moments"][name]), 1e-6, &what);
        }
        for case in row["forces"].as_array().unwrap() {
            let velocity = speed(number(&case["gamma"]));
            near(
                exact.force(height, velocity)?.in_dynes(),
                number(&case["klein_nishina"]),
                number(&case["gross"]),
                1e-6,
                &what,
            );
            close(
                thomson.force(height, velocity)?.in_dynes(),
                number(&case["thomson"]),
                1e-6,
                &what,
            );
            close(
                exact.power(height, velocity)?.in_erg_per_second(),
                number(&case["power"]),
                1e-6,
                &what,
            );
        }
        for (name, rocket) in [("klein_nishina", &exact), ("thomson", &thomson)] {
            close(
                rocket.equilibrium(height)?.unwrap().gamma(),
                number(&row["equilibrium"][name][0]),
                1e-6,
                &what,
            );
        }
        close(
            moments.thomson_equilibrium().unwrap().gamma(),
            number(&row["equilibrium"]["thomson"][0]),
            1e-6,
            &what,
        );
    }
    Ok(())
}

#[test]
fn every_reference_flight_is_met_at_each_tolerance() -> Result<()> {
    for tolerance in [1e-3, 1e-6, 1e-8] {
        let mut worst = std::collections::BTreeMap::new();
        for row in ["flights.jsonl", "relativistic.jsonl"].into_iter().flat_map(json_rows) {
            let model = Model::new(&row["model"]);
            let flight = model.fly(model.law()?, tolerance, Solver::Implicit)?;
            let (value, expected, outcome) = match row.get("stalled_at") {
                Some(height) => {
                    (flight.final_height().unwrap() / model.r_s, number(height), Outcome::Stalled)
                }
                None => (flight.final_gamma(), number(&row["gamma"]), Outcome::Reached),
            };
            assert_eq!(flight.outcome(), outcome, "{row}");
            if tolerance == 1e-8 && (value / expected - 1.0).abs() > tolerance {
                // The file is itself no better than that, so a third method decides.
                let direct = crate::independent::Independent::new(&row["model"]).final_gamma();
                println!(
                    "{row}: ours is {:.1e} from {direct}, and the file {:.1e}",
                    value / direct - 1.0,
                    expected / direct - 1.0
                );
                close(value, direct, 1e-9, &row);
                close(value, expected, 3e-8, &row);
                continue;
            }
            close(value, expected, tolerance, &row);
            let group: &mut f64 =
                worst.entry(row["group"].as_str().unwrap().to_owned()).or_default();
            *group = group.max((value / expected - 1.0).abs());
        }
        println!("worst errors at tolerance {tolerance:e}: {worst:?}");
    }
    Ok(())
}

#[test]
fn four_forces_hold_off_the_axis() -> Result<()> {
    for row in json_rows("off_axis.jsonl") {
        let model = Model::new(&row["model"]);
        let (disc, law) = (model.disc()?, KleinNishina::new(&model.plasma()?)?);
        let [x, y, z] = vector(&row["position"]).data.0[0].map(|coordinate| coordinate * model.r_s);
        let (sky, position, velocity) = (
            Sky::new(&disc)?,
            Position::new(x, y, z),
            FourVelocity::from_gamma_beta(vector(&row["u"]))?,
        );
        let kept = SourceTerm::new(&sky.rays(position, velocity.gamma())?, &law)?;
        for result in [four_force(&sky, &law, position, velocity)?, kept.four_force(velocity)?] {
            near(
                (result.blob_frame_force() - vector(&row["force"])).norm(),
                0.0,
                number(&row["gross"]),
                1e-6,
                &row,
            );
            close(result.blob_frame_power().in_erg_per_second(), number(&row["power"]), 1e-6, &row);
        }
    }
    Ok(())
}

/// The disc of agnpy, through the public trait alone.
struct PeerDisc<'a>(&'a Value);

impl DiscEmissivity for PeerDisc<'_> {
    fn radii(&self) -> std::ops::RangeInclusive<Length> {
        Length::cm(number(&self.0["inner_cm"]))..=Length::cm(number(&self.0["outer_cm"]))
    }

    fn emission(&self, radius: Length) -> Result<Emission> {
        let release = 3.0
            * GRAVITATIONAL_CONSTANT
            * number(&self.0["mass_g"])
            * number(&self.0["accretion_rate_g_s"]);
        let flux = release / (8.0 * PI * radius.in_cm().powi(3))
            * (1.0 - (*self.radii().start() / radius).sqrt());
        Ok(Emission::new(Flux::cgs(flux), Spectrum::lyman_alpha()))
    }

    fn limb(&self) -> Limb {
        Limb::from_fn(|mu| 1.0 / mu).unwrap()
    }
}

#[test]
fn naima_and_agnpy_agree_with_us() -> Result<()> {
    for row in json_rows("peers.jsonl") {
        let get = |key: &str| number(&row[key]);
        if row.get("temperature").is_some() {
            let law = KleinNishina::new(&PowerLaw::new(
                get("index"),
                get("gamma_min")..=get("gamma_max"),
            )?)?;
            let rocket =
                Rocket::new(&Background::blackbody(Temperature::kelvin(get("temperature")))?, law)?;
            close(
                -rocket.power(Length::ZERO, Velocity::REST)?.in_erg_per_second(),
                get("value"),
                get("tolerance"),
                &row,
            );
            continue;
        }
        let luminosity = || Luminosity::erg_per_second(get("luminosity"));
        let field: Box<dyn OffAxisField> = match (row.get("mass_g"), row.get("radius_cm")) {
            (Some(_), _) => Box::new(PeerDisc(&row)),
            (_, Some(radius)) => Box::new(Hoop::new(
                Length::cm(number(radius)),
                luminosity(),
                Spectrum::lyman_alpha(),
            )?),
            _ => Box::new(PointSource::new(luminosity(), Spectrum::lyman_alpha())?),
        };
        let (height, velocity) = (Length::cm(get("z_cm")), speed(get("gamma")));
        let on_axis =
            Radiation::new(&field)?.moments(height)?.in_blob_frame(velocity).energy_density();
        let anywhere = Sky::new(&field)?.blob_frame_energy_density(
            Position::new(Length::ZERO, Length::ZERO, height),
            velocity.into(),
        )?;
        for density in [on_axis, anywhere] {
            close(density.in_cgs(), get("value"), get("tolerance"), &row);
        }
    }
    Ok(())
}
