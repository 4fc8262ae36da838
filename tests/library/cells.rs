//! Compact cells, against exact rays and the reference values.
//!
//! `COMPTON_ROCKET_CELLS` sets how many random cells are checked, and `COMPTON_ROCKET_FIRST` the first seed.

use compton_rocket::constants::*;
use compton_rocket::hydro::{self, CellMaker, CompactCell};
use compton_rocket::nalgebra::{Vector3, Vector4};
use compton_rocket::prelude::*;

use crate::support::exact_rays::{ThermalLaw, every_kind_of_field};
use crate::support::model::Model;
use crate::support::random::Random;
use crate::support::*;

fn maker(tolerance: f64, max_gamma: f64, hottest: f64) -> CellMaker {
    CellMaker::builder()
        .tolerance(tolerance)
        .max_gamma(max_gamma)
        .max_theta(hottest)
        .build()
        .unwrap()
}

#[test]
fn the_reference_cells_are_met_by_exact_rays_and_by_compact_ones() -> Result<()> {
    for row in &json_rows("cells.jsonl") {
        let model = Model::new(&row["model"]);
        let (field, theta) = (model.flat_field()?, number(&row["model"]["plasma"]["theta"]));
        let place = position(vector(&row["position"]), model.r_s);
        let velocity = FourVelocity::from_gamma_beta(vector(&row["u"]))?;
        let mut results =
            vec![(1e-6, four_force(&Sky::new(&field)?, model.law()?, place, velocity)?)];
        for tolerance in [1e-2, 1e-3, 1e-4] {
            let cell = maker(tolerance, velocity.gamma(), theta).cell(&field, place)?;
            let found = cell.force_on(velocity, theta)?;
            let plain = cell.four_force(velocity.gamma_beta().into(), theta)?;
            near(
                (found.disc_frame() - Vector4::from(plain)).norm(),
                0.0,
                found.disc_frame().norm(),
                1e-12,
                row,
            );
            results.push((tolerance, found));
        }
        for (tolerance, found) in results {
            let miss = (found.blob_frame_force() - vector(&row["force"])).norm();
            near(miss, 0.0, number(&row["gross"]), tolerance, row);
            let power = found.blob_frame_power().in_erg_per_second();
            near(power, number(&row["power"]), number(&row["gross_power"]), tolerance, row);
        }
    }
    Ok(())
}

/// The worst error of `cell` against `rays`, for `count` velocities at each of
/// five temperatures. Most are at `max_gamma`, and head along the net flux or near it.
fn worst(
    cell: &CompactCell,
    rays: &Rays,
    limits: (f64, f64),
    count: u32,
    random: &mut Random,
) -> Result<f64> {
    let bright = rays.stress_energy().flux().try_normalize(0.0).unwrap_or(Vector3::z());
    let heading = |random: &mut Random| {
        let aside =
            if random.chance(0.3) { random.log(1e-3, 0.5) } else { random.linear(0.5, 3.0) };
        bright + random.direction() * aside
    };
    worst_along(heading, cell, rays, limits, count, random)
}

/// The same for velocities with any `heading`.
fn worst_along(
    heading: impl Fn(&mut Random) -> Vector3<f64>,
    cell: &CompactCell,
    rays: &Rays,
    (max_gamma, hottest): (f64, f64),
    count: u32,
    random: &mut Random,
) -> Result<f64> {
    let mut worst = 0.0f64;
    for theta in [
        random.log(1e-8, 1e-2),
        random.log(1e-2, hottest),
        random.log(1e-3 * hottest, hottest),
        hottest,
        hottest,
    ] {
        let exact = ThermalLaw::new(theta)?.in_light(rays)?;
        for _ in 0..count {
            let heading = heading(random).normalize();
            let gamma = if random.chance(0.8) { max_gamma } else { random.log(1.0, max_gamma) };
            let velocity = FourVelocity::from_gamma_beta(heading * speed(gamma).gamma_beta())?;
            worst = worst.max(exact.error(velocity, &cell.force_on(velocity, theta)?)?);
        }
    }
    Ok(worst)
}

#[test]
fn random_cells_meet_their_tolerance_at_every_velocity_and_temperature() {
    const VELOCITIES: u32 = 100;
    const ALONG_BRIGHTEST: u32 = 20;
    let check = |&seed: &u64| -> Result<f64> {
        let random = &mut Random(seed);
        let (disc, r_s) =
            disc(if random.chance(0.7) { 10.0 } else { AGN }, 1.0, random.log(10.0, 1e4));
        let (tolerance, max_gamma) =
            ([1e-2, 1e-3, 1e-3, 1e-4][seed as usize % 4], [10.0, 3.0, 10.0][seed as usize % 3]);
        let hottest = if random.chance(0.3) { 1e8 } else { random.log(1.0, 1e5) };
        let (x, z) = (random.log(0.1, 1e3), random.log(0.01, 1e3));
        let place = position(
            random.direction().xy().normalize().scale(x).push(if random.chance(0.8) {
                z
            } else {
                -z
            }),
            r_s,
        );
        let hole = disc.black_hole();
        let disc: Box<dyn OffAxisField> = if hottest < 1e3 && random.chance(0.5) {
            Box::new(Keplerian::new(disc, hole)?)
        } else {
            Box::new(disc)
        };
        let cell = maker(tolerance, max_gamma, hottest).cell(&disc, place)?;
        let rays = Sky::with_tolerance(&disc, Tolerance::new(0.03 * tolerance)?)?
            .rays(place, max_gamma)?;
        // The brightest rays leave the hottest ring, at 49/36 of the inner radius.
        let brightest = |random: &mut Random| {
            let on_ring = random.direction().xy().normalize().push(0.0) * (49.0 / 12.0);
            place.in_cm() - on_ring * r_s.in_cm()
        };
        let limits = (max_gamma, hottest);
        let anywhere = worst(&cell, &rays, limits, VELOCITIES, random)?;
        let along = worst_along(brightest, &cell, &rays, limits, ALONG_BRIGHTEST, random)?;
        Ok(anywhere.max(along) / tolerance)
    };
    let (first, count) = (setting("COMPTON_ROCKET_FIRST", 0), setting("COMPTON_ROCKET_CELLS", 8));
    let mut shares: Vec<(f64, u64)> = Sweep::new(first..first + count, check)
        .map(|(seed, share)| (share.unwrap(), seed))
        .collect();
    shares.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!(
        "{} states; the worst (error/tolerance, seed): {:.2?}",
        5 * count * u64::from(VELOCITIES + ALONG_BRIGHTEST),
        &shares[..shares.len().min(5)]
    );
    assert!(shares[0].0 <= 1.0);
}

#[test]
fn any_source_can_be_made_compact() -> Result<()> {
    let (fields, r_s) = every_kind_of_field()?;
    let (place, random) = (position([12.0, -9.0, 7.0], r_s), &mut Random(5));
    for (name, field) in fields {
        let rays = Sky::with_tolerance(&field, tolerance(1e-4))?.rays(place, 3.0)?;
        // A reference law would need a table for each of this disc's spectra, at each temperature.
        let count = if name.contains("every") { 2 } else { 30 };
        let cell = maker(1e-3, 3.0, 1e4).cell(&field, place)?;
        let error = worst(&cell, &rays, (3.0, 1e4), count, random)?;
        println!("{name}: {} rays, error {error:.1e}", cell.ray_count());
        assert!(error <= 1e-3 && cell.bytes() < 8000, "{name}: {error:e} with {cell:?}");
    }
    Ok(())
}

#[test]
fn a_hosts_own_rays_can_be_made_compact() -> Result<()> {
    let random = &mut Random(6);
    let mut ray = |_| {
        let direction = random.direction() + Vector3::new(0.3, 0.5, 0.4);
        let spectrum = match random.chance(0.8) {
            true => Spectrum::blackbody(Temperature::kev((2.0 * direction.x).exp())),
            false => Spectrum::monochromatic(Energy::kev(random.log(1e-3, 100.0))),
        };
        Ray::new(direction, Flux::cgs(random.log(1.0, 1e3)), spectrum)
    };
    let rays: Rays = (0..5000).map(&mut ray).collect::<Result<_>>()?;
    let cell = maker(3e-3, 4.0, 100.0).cell_from_rays(&rays)?;
    assert!(
        worst(&cell, &rays, (4.0, 100.0), 100, random)? <= 3e-3 && cell.ray_count() < 500,
        "{cell:?}"
    );

    let dark = maker(1e-3, 4.0, 1.0).cell_from_rays(&Rays::from_iter([]))?;
    let (mut u, mut theta) = ([1.0, 2.0, 0.5], 0.25);
    assert_eq!(
        (dark.four_force(u, theta)?, dark.step(&mut u, &mut theta, 0.0, 1e9)?),
        ([0.0; 4], [0.0; 4])
    );
    assert_eq!((u, theta), ([1.0, 2.0, 0.5], 0.25));
    let slow = Sky::new(&Background::cmb(0.0)?)?.rays(position([0.0; 3], Length::ZERO), 2.0)?;
    refused(maker(1e-3, 4.0, 1.0).cell_from_rays(&slow), &["gamma = 4", "at most 2"]);
    Ok(())
}

#[test]
fn gas_settles_at_the_temperature_of_wien_light_and_below_that_of_planck_light() -> Result<()> {
    let settled = |spectrum: Spectrum| {
        let light = Background::new(EnergyDensity::cgs(1.0), spectrum)?;
        let cell = maker(1e-4, 1.1, 1e3).cell(&light, position([0.0; 3], Length::ZERO))?;
        let (mut u, mut theta) = ([0.1, -0.2, 0.3], 1e-3);
        cell.step(&mut u, &mut theta, 0.0, 1e30)?;
        assert!(Vector3::from(u).norm() < 1e-4);
        Ok::<_, Error>(theta)
    };
    for theta in [1e-6, 1e-2, 1.0, 30.0] {
        let unit = Energy::electron_rest(theta);
        let wien = Spectrum::from_fn(1e-6 * unit..=50.0 * unit, &[], |photon| {
            (photon / unit).powi(3) * (-(photon / unit)).exp()
        })?;
        close(settled(wien)?, theta, 1e-4, "Wien");
    }
    // ζ(5)/ζ(4).
    let planck = Spectrum::blackbody(Temperature::kelvin(1e-6 * ELECTRON_REST_ENERGY / BOLTZMANN));
    close(settled(planck)?, 0.958_057_4e-6, 1e-4, "Planck");
    Ok(())
}

#[test]
fn the_derivatives_are_those_of_the_force() -> Result<()> {
    let ((disc, r_s), random) = (disc(10.0, 1.0, 3e3), &mut Random(7));
    let cell = maker(1e-2, 12.0, 1e8).cell(&disc, position([20.0, 5.0, 9.0], r_s))?;
    for index in 0..300 {
        let u = random.direction() * if index == 0 { 0.0 } else { random.log(1e-3, 10.0) };
        let theta = random.log(2e-8, 5e7);
        let found = cell.derivatives(u.into(), theta)?;
        let force =
            |u: Vector3<f64>, theta: f64| Vector4::from(cell.four_force(u.into(), theta).unwrap());
        near(
            (force(u, theta) - Vector4::from(found.four_force)).norm(),
            0.0,
            force(u, theta).norm(),
            1e-12,
            index,
        );
        let by_theta = (force(u, theta * 1.0001) - force(u, theta * 0.9999)) / 2e-4;
        let scale = by_theta.norm() + 1e-6 * force(u, theta).norm();
        near((Vector4::from(found.by_theta) * theta - by_theta).norm(), 0.0, scale, 1e-4, theta);
        for axis in 0..3 {
            let step = Vector3::ith(axis, 1e-4);
            let expected = (force(u + step, theta) - force(u - step, theta)) / 2e-4;
            let column = Vector4::from(found.by_velocity.map(|row| row[axis]));
            near((column - expected).norm(), 0.0, expected.norm(), 1e-4, u);
        }
    }
    Ok(())
}

#[test]
fn a_bad_cell_is_named_and_the_others_are_served() -> Result<()> {
    let ((disc, r_s), maker) = (disc(10.0, 1.0, 3e3), maker(1e-2, 2.0, 1.0));
    let places = [1e-6, 0.0, -1e-3, 5.0, f64::NAN].map(|z| position([10.0, 0.0, z], r_s));
    let made: Vec<_> = maker.cells(&disc, places)?.map(|(_, cell)| cell).collect();
    refused(made[1].clone(), &["cell 1", "lies on the emitter"]);
    refused(made[4].clone(), &["cell 4", "z [cm] = NaN"]);
    let cells: Vec<_> =
        [0, 2, 3, 3, 3].iter().map(|&index| made[index].clone()).collect::<Result<_>>()?;

    let mut u = [[0.1; 3], [2.0; 3], [0.1; 3], [0.1, f64::NAN, 0.1], [0.1; 3]];
    let (mut theta, mut out) = ([0.1, 0.1, 2.0, 0.1, 0.1], [[9.0; 4]; 5]);
    let Err(Error::InCells { failures, .. }) = hydro::four_forces(&cells, &u, &theta, &mut out)
    else {
        panic!()
    };
    let messages: Vec<String> =
        failures.iter().map(|(index, cause)| format!("{index} {cause}")).collect();
    assert_eq!(messages.len(), 3);
    for (message, start) in messages.iter().zip([
        "1 bulk gamma = 3.6",
        "2 theta = 2",
        "3 a component of the four-velocity = NaN",
    ]) {
        assert!(message.starts_with(start), "{message}");
    }
    assert_eq!((out[2], out[4]), ([0.0; 4], cells[4].four_force(u[4], theta[4])?));
    refused(
        hydro::steps(&cells, &mut u, &mut theta, 0.0, 1.0, &mut out),
        &["cell 1: bulk gamma", "3 cells failed"],
    );
    assert!(theta[0] < 0.01 && theta[4] < 0.01 && out[0][0] != 0.0);
    assert_eq!((u[1], theta[1], u[2], theta[2], out[1]), ([2.0; 3], 0.1, [0.1; 3], 2.0, [0.0; 4]));
    refused(hydro::steps(&cells, &mut u, &mut theta, 0.0, -1.0, &mut out), &["dt [s] = -1"]);
    refused(
        hydro::four_forces(&cells, &u, &theta[1..], &mut out),
        &["length of theta = 4", "5, the number"],
    );

    let law = KleinNishinaFamily::thermal();
    refused(CellMaker::new(&law, 1e-6, 2.0, 1e-8..=1.0), &["tolerance = 1e-6", "from 1e-4"]);
    refused(CellMaker::new(&law, 1e-3, 0.5, 1e-8..=1.0), &["max_gamma = 0.5"]);
    refused(CellMaker::new(&law, 1e-3, 2.0, 0.0..=1.0), &["lowest theta = 0"]);
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_cell_keeps_its_form_and_gives_the_same_bits() -> Result<()> {
    let ((disc, r_s), law) = (disc(10.0, 1.0, 3e3), KleinNishinaFamily::thermal());
    let corona = PointSource::new(
        disc.luminosity(),
        Spectrum::from_table(&[1.0, 99.0].map(Energy::kev), &[1.0, 0.1])?,
    )?;
    let cell = maker(1e-2, 3.0, 10.0).cell(&(&disc, corona), position([9.0, 2.0, 4.0], r_s))?;
    let read = |text: &str| serde_json::from_str::<hydro::StoredCell>(text).unwrap();
    let text = serde_json::to_string(&cell.stored()).unwrap();
    assert_eq!(
        read(&text).restore(&law)?.derivatives([0.3; 3], 2.0)?,
        cell.derivatives([0.3; 3], 2.0)?
    );

    // Version 1, for good: one ray of soft photons up the axis, as a line and as a user's spectrum.
    const FIRST: &str = r#"{"version":1,"limits":{"tolerance":0.001,"max_gamma":2.0,"parameters":[1e-8,1e-8]},
        "hottest":[1.5e-8,1e-8],"mirror":null,"groups":[{"spectrum":"Monochromatic","scale":1e9,"rays":[[0,0,1,1,1e-9]]},
        {"spectrum":{"Lattice":{"first":0,"shares":[1.0]}},"scale":1e9,"rays":[[0,0,1,2,1e-9]]}]}"#;
    let force = read(FIRST).restore(&law)?.four_force([0.0; 3], 1e-8)?[3];
    close(force, 3.0 * THOMSON_CROSS_SECTION / SPEED_OF_LIGHT, 1e-5, "the Thomson force");
    for (from, to, words) in [
        ("\"version\":1", "\"version\":2", "later release"),
        ("1.5e-8", "2e-8", "another family"),
        ("0,0,1,2", "0,0,3,2", "damaged"),
        ("\"first\":0", "\"first\":-2147483648", "damaged"),
        ("[0,0,1,1,1e-9]", "[0,0,1,1,1e-9],[0,0,1,1,1e15]", "beyond the tables"),
        ("2.0", "1e9", "max_gamma"),
    ] {
        refused(read(&FIRST.replace(from, to)).restore(&law), &[words]);
    }
    Ok(())
}
