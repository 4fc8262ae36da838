//! The step in a host's conserved variables.
//!
//! `COMPTON_ROCKET_HOST_STEPS` sets how many random steps are checked.

use compton_rocket::constants::*;
use compton_rocket::hydro::*;
use compton_rocket::nalgebra::{Matrix3, Vector3, Vector4};
use compton_rocket::prelude::*;

use crate::support::host::*;
use crate::support::model::Model;
use crate::support::random::Random;
use crate::support::*;

#[test]
fn the_reference_steps_are_met() -> Result<()> {
    for row in &json_rows("host_steps.jsonl") {
        let model = Model::new(&row["model"]);
        let (field, place) = (model.flat_field()?, vector(&row["position"]));
        let (r, z) = (place.xy().norm() * model.r_s, place.z * model.r_s);
        let table = ForceTable::builder(&field, r, z..=z)
            .tolerance(2e-4)
            .max_gamma(3.5)
            .max_theta(11.0)
            .build()?;
        let fluid = Fluid::pairs(match (row["eos"].as_f64(), row["eos"].as_str()) {
            (Some(adiabatic_index), _) => EquationOfState::Ideal { adiabatic_index },
            (_, Some("taub-mathews")) => EquationOfState::TaubMathews,
            _ => EquationOfState::MaxwellJuttner,
        });
        let state = vector(&row["momentum"]).insert_row(0, number(&row["energy"]));
        let (case, dt) =
            (Case { fluid, place, state, light: 1.0, heating: 0.0 }, number(&row["dt"]));
        for tolerance in [1e-2, 1e-3] {
            let host = fluid.host(model.r_s).tolerance(tolerance);
            let (found, status) = case.step(&table, host, dt * SPEED_OF_LIGHT / model.r_s.in_cm());
            let error = case.error(found, (vector(&row["final_u"]), number(&row["final_theta"])));
            assert!(status == CellStatus::Ok && error <= tolerance, "{status}, {error:e}: {row}");
        }
    }
    Ok(())
}

#[test]
fn random_steps_meet_their_tolerance() {
    let ((table, r_s), count) = (&*TABLE, setting("COMPTON_ROCKET_HOST_STEPS", 150));
    let check = |&seed: &u64| {
        let random = &mut Random(seed);
        let case = Case::random(random);
        let dt = case.fluid.mass() * random.log(1e-4, 3.0);
        // Gas that is near θ = 1 may have either of a table's two sets of rays, which differ by the table's error.
        let tolerance = [1e-2, 3e-2, 1e-1][seed as usize % 3];
        let (found, status) = case.step(table, case.fluid.host(*r_s).tolerance(tolerance), dt);
        let expected = case.integrated(dt);
        assert!(status.was_advanced(), "{case:?} for {dt}");
        let fine = case.step(table, case.fluid.host(*r_s).tolerance(1e-5), dt).0;
        let finer = case.step(table, case.fluid.host(*r_s).tolerance(1e-2 * tolerance), dt).0;
        let of_finer = case.error(finer, case.fluid.primitive(fine).unwrap()) / (1e-2 * tolerance);
        expected.map(|expected| [case.error(found, expected) / tolerance, of_finer])
    };
    let errors: Vec<(u64, [f64; 2])> =
        Sweep::new(0..count, check).filter_map(|(seed, error)| Some((seed, error?))).collect();
    for kind in 0..2 {
        let worst = errors
            .iter()
            .map(|(seed, error)| (error[kind], seed))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap();
        println!("of {} steps, the worst (error/tolerance, seed) is {worst:.2?}", errors.len());
        assert!(worst.0 <= 1.0 && errors.len() as u64 > count * 8 / 10);
    }
}

#[test]
fn any_step_from_any_state_stays_physical_and_a_huge_one_ends_in_equilibrium() -> Result<()> {
    let ((table, r_s), random) = (&*TABLE, &mut Random(3));
    for _ in 0..20 * setting("COMPTON_ROCKET_HOST_STEPS", 150) {
        let case = Case { heating: 0.0, ..Case::random(random) };
        let (u, theta) = (random.direction() * random.log(1e-6, 1e3), random.log(1e-8, 1e10));
        let case = Case { state: case.fluid.conserved(u, theta), ..case };
        let dt = if random.chance(0.3) { 1e300 } else { random.log(1e-12, 1e12) };
        let (found, status) = case.step(table, case.fluid.host(*r_s), dt);
        let is_beyond = u.norm() > 10.0 || theta > 1e3;
        assert!(
            status == CellStatus::BeyondLimits || (status == CellStatus::Ok && !is_beyond),
            "{status}: {case:?} for {dt}"
        );
        let (u, theta) = case.fluid.primitive(found).unwrap_or_else(|| panic!("{case:?} for {dt}"));
        if dt > 1e12 {
            let force = |u: [f64; 3], theta| {
                table.four_force(position(case.place, *r_s), u, theta).map(Vector4::from)
            };
            near(
                force(u.into(), theta)?.norm(),
                0.0,
                force([0.0; 3], theta)?.norm(),
                1e-2,
                format!("{case:?}"),
            );
            let heat = |theta| {
                table.force_on(position(case.place, *r_s), FourVelocity::from_gamma_beta(u)?, theta)
            };
            assert!(
                heat(0.99 * theta)?.blob_frame()[0] > 0.0
                    && heat(1.01 * theta)?.blob_frame()[0] < 0.0
            );
        }
    }
    Ok(())
}

#[test]
fn gas_beyond_the_limits_still_has_its_drag_and_cooling() -> Result<()> {
    let ((table, r_s), (disc, _), random) = (&*TABLE, disc(10.0, 1.0, 3e3), &mut Random(5));
    let disc = Keplerian::new(disc.clone(), disc.black_hole())?;
    let (sky, fluid) = (
        Sky::with_tolerance(&disc, tolerance(1e-3))?,
        Fluid::pairs(EquationOfState::MaxwellJuttner),
    );
    for (gamma, theta) in [(11.0, 0.1), (100.0, 0.1), (2.0, 1e4), (3.0, 1e7), (50.0, 1e5)].repeat(4)
    {
        let u = random.direction() * speed(gamma).gamma_beta();
        let case = Case::new(fluid, Case::random(random).place.into(), u.into(), theta);
        let dt = 1e-3 * case.time_scale();
        let (found, status) = case.step(table, fluid.host(*r_s), dt);
        let (law, velocity) =
            (KleinNishina::new(&MaxwellJuttner::new(theta)?)?, FourVelocity::from_gamma_beta(u)?);
        let rate = four_force(&sky, law, position(case.place, *r_s), velocity)?.per_disc_time();
        let expected = rate * dt * r_s.in_cm() / ELECTRON_REST_ENERGY;
        assert_eq!(status, CellStatus::BeyondLimits);
        near(
            (found - case.state - expected).norm(),
            0.0,
            expected.norm(),
            0.5,
            format!("{case:?}"),
        );
    }
    Ok(())
}

#[test]
fn units_bases_and_forms_of_energy_describe_the_same_step() -> Result<()> {
    let ((table, r_s), fluid) = (&*TABLE, Fluid { protons: 0.01, ..Fluid::pairs(IDEAL) });
    let case =
        Case { heating: 0.02, ..Case::new(fluid, [6.0, -8.0, -12.0], [0.3, 0.9, -0.2], 2.0) };
    let (expected, _) = case.step(table, fluid.host(*r_s).tolerance(1e-4), 0.7);

    let (azimuth, polar) = ((-8f64).atan2(6.0), 10f64.atan2(-12.0));
    let (outward, around, radial) =
        (Vector3::new(0.6, -0.8, 0.0), Vector3::new(0.8, 0.6, 0.0), case.place.normalize());
    let axes = |columns: [Vector3<f64>; 3]| Matrix3::from_columns(&columns);
    let (cm, c, density) = (r_s.in_cm(), SPEED_OF_LIGHT, 1e-9);
    for (basis, coordinates, axes) in [
        (Basis::Cartesian, (case.place * cm).into(), Matrix3::identity()),
        (
            Basis::Cylindrical,
            [10.0 * cm, azimuth, -12.0 * cm],
            axes([outward, around, Vector3::z()]),
        ),
        (
            Basis::Spherical,
            [case.place.norm() * cm, polar, azimuth],
            axes([radial, around.cross(&radial), around]),
        ),
    ] {
        let host = fluid
            .host(Length::cm(1.0))
            .speed_of_light(c)
            .basis(basis)
            .energy_form(EnergyForm::WithoutRestMass);
        // Two cells, in every other entry of their arrays.
        let momentum = axes.tr_mul(&case.state.remove_row(0)) * density * c;
        let mut arrays = momentum.push((case.state[0] - 1.0) * density * c * c).data.0[0]
            .map(|value| [value, 7.0, value]);
        let [x, y, z, energy] = arrays.each_mut().map(|array| {
            Output::strided(std::cell::Cell::from_mut(&mut array[..]).as_slice_of_cells(), 2)
        });
        let (densities, heating) = ([density, 7.0, 7.0, density], [0.02 * c.powi(3) / cm; 2]);
        let gas = GasArrays::new(
            coordinates.map(Into::into),
            Input::strided(&densities, 3),
            [x, y, z],
            energy,
        );
        let gas = gas.protons_per_lepton(&[0.01; 2]).heating(&heating);
        table.step(&host.tolerance(1e-4).build()?, &gas, 0.7 * cm / c, &mut [CellStatus::Ok; 2])?;

        let [x, y, z, energy] = arrays.map(|array| array[2]);
        let found = (axes * Vector3::new(x, y, z) / (density * c))
            .insert_row(0, energy / (density * c * c) + 1.0);
        near(
            (found - expected).norm(),
            0.0,
            (expected - case.state).norm(),
            1e-4,
            format!("{basis:?}"),
        );
        assert!(arrays.iter().all(|array| array[0] == array[2] && array[1] == 7.0));
    }
    Ok(())
}

#[test]
fn in_the_dark_nothing_changes_but_for_the_heating() {
    let ((table, r_s), fluid) = (&*TABLE, Fluid::pairs(IDEAL));
    let dark = Case { light: 0.0, ..Case::new(fluid, [1.0, 2.0, 9.0], [0.0, 0.7, 0.0], 0.1) };
    assert_eq!(dark.step(table, fluid.host(*r_s), 1e9), (dark.state, CellStatus::Ok));
    assert_eq!(dark.time_scale(), f64::INFINITY);
    // Whatever the velocity, a heating that is isotropic in the gas's frame adds its own rate to E/D.
    let (heated, _) =
        Case { heating: 0.3, ..dark }.step(table, fluid.host(*r_s).tolerance(1e-5), 2.0);
    close(heated[0] - dark.state[0], 0.6, 1e-4, "the energy");
    let lit = Case { light: 1.0, ..dark };
    assert_eq!(lit.step(table, fluid.host(*r_s), 0.0), (dark.state, CellStatus::Ok));
}

#[test]
fn the_time_scale_of_cool_gas_is_the_compton_time() -> Result<()> {
    let light =
        Background::new(EnergyDensity::cgs(1.0), Spectrum::blackbody(Temperature::kelvin(1e4)))?;
    let km = Length::km(1.0);
    let table = ForceTable::builder(&light, km, km..=km).max_gamma(1.5).max_theta(1.0).build()?;
    let host = Host::builder(IDEAL, km).speed_of_light(SPEED_OF_LIGHT / 1e5).build()?;
    // The temperature relaxes at the rate 8σU/3mₑc, from any θ down to none.
    for theta in [0.0, 1.6e-6, 1e-4] {
        let energy = (SPEED_OF_LIGHT / 1e5f64).powi(2) * (1.0 + 1.5 * theta);
        let case = Case {
            state: Vector4::x() * energy,
            ..Case::new(Fluid::pairs(IDEAL), [0.0, 0.0, 1.0], [0.0; 3], 0.0)
        };
        let mut seconds = [0.0];
        let (state, status) =
            case.call(|gas, status| table.time_scales(&host, gas, &mut seconds, status));
        close(
            seconds[0],
            3.0 * ELECTRON_MASS * SPEED_OF_LIGHT / (8.0 * THOMSON_CROSS_SECTION),
            2e-3,
            theta,
        );
        assert_eq!((state, status), (case.state, CellStatus::Ok));

        // It settles at ζ(5)/ζ(4) of the light's temperature.
        let (settled, status) = case.call(|gas, status| table.step(&host, gas, 1e30, status));
        let theta = (settled[0] / (SPEED_OF_LIGHT / 1e5f64).powi(2) - 1.0) / 1.5;
        close(theta, 0.958_057 * 1e4 * BOLTZMANN / ELECTRON_REST_ENERGY, 2e-3, status);
    }
    Ok(())
}

#[test]
fn the_leptons_of_another_family_have_the_hosts_pressure() -> Result<()> {
    let (disc, r_s) = disc(10.0, 1.0, 3e3);
    let law = KleinNishinaFamily::new(2.0..=1e3, |top| PowerLaw::new(2.0, 1.0..=top))?;
    let builder =
        ForceTable::builder(&disc, r_s, 20.0 * r_s..=20.0 * r_s).tolerance(1e-2).max_gamma(2.0);
    let (table, fluid) = (builder.law(&law).build()?, Fluid::pairs(IDEAL));
    let case = Case::new(fluid, [0.5, 0.0, 20.0], [0.0; 3], law.pressure(300.0)?);
    let (found, status) = case.step(&table, fluid.host(r_s), 1e-7);
    let force = Vector4::from(table.four_force(position(case.place, r_s), [0.0; 3], 300.0)?);
    let expected = force * 1e-7 * r_s.in_cm() / ELECTRON_REST_ENERGY;
    near((found - case.state - expected).norm(), 0.0, expected.norm(), 1e-3, status);
    assert_eq!(status, CellStatus::Ok);
    Ok(())
}

#[test]
fn each_bad_cell_has_its_own_status_and_is_left_as_it_was() -> Result<()> {
    use CellStatus::{NotFinite, OutsideTable, Unphysical};
    let (table, r_s) = &*TABLE;
    let host = Host::builder(IDEAL, *r_s).build()?;
    // z, D, M_z, E, protons, light and heating.
    let good = [9.0, 2.0, 1.0, 4.0, 0.0, 1.0, 0.0];
    let cases = [
        (0, 0.0, OutsideTable),
        (0, 31.0, OutsideTable),
        (0, f64::NAN, NotFinite),
        (1, 0.0, Unphysical),
        (1, -2.0, Unphysical),
        (1, f64::INFINITY, NotFinite),
        (1, 1e-310, Unphysical),
        (2, 4.0, Unphysical),
        (2, f64::NAN, NotFinite),
        (3, 2.2, Unphysical),
        (3, -4.0, Unphysical),
        (3, 5f64.sqrt(), CellStatus::Ok),
        (4, -1.0, Unphysical),
        (5, -1.0, Unphysical),
        (5, f64::NAN, NotFinite),
        (6, -1.0, Unphysical),
        (6, 1e300, CellStatus::Failed),
        (0, -9.0, CellStatus::Ok),
    ];
    let before = cases.map(|(index, value, _)| {
        std::array::from_fn::<f64, 9, _>(|at| {
            if at == index { value } else { *good.get(at).unwrap_or(&0.0) }
        })
    });
    let (mut cells, mut statuses, mut times) =
        (before, cases.map(|_| CellStatus::Ok), cases.map(|_| 0.0));
    let [z, density, m_z, energy, protons, light, heating, m_x, m_y] =
        Output::interleaved(&mut cells);
    let gas = GasArrays::new([1.0.into(), 0.0.into(), z.into()], density, [m_x, m_y, m_z], energy);
    let gas = gas.protons_per_lepton(protons).light_factor(light).heating(heating);

    refused(table.step(&host, &gas, -1.0, &mut statuses), &["dt = -1"]);
    refused(table.step(&host, &gas, f64::NAN, &mut statuses), &["dt = NaN"]);
    refused(
        table.step(&host, &gas, 1.0, &mut [CellStatus::Ok; 19]),
        &["length of a coordinate", "19 cells"],
    );
    refused(table.time_scales(&host, &gas, &mut times[1..], &mut statuses), &["length of times"]);
    table.time_scales(&host, &gas, &mut times, &mut statuses)?;
    assert!(
        times.iter().zip(statuses).all(|(time, status)| time.is_finite() == status.was_advanced()),
        "{times:?}"
    );
    table.step(&host, &gas, 1e10, &mut statuses)?;
    assert_eq!(statuses, cases.map(|case| case.2));
    for ((after, before), status) in cells.iter().zip(&before).zip(statuses) {
        assert_eq!(after.map(f64::to_bits) != before.map(f64::to_bits), status.was_advanced());
    }

    let ideal = |adiabatic_index| Host::builder(EquationOfState::Ideal { adiabatic_index }, *r_s);
    refused(ideal(1.0).build(), &["adiabatic index = 1", "above 1"]);
    refused(ideal(2.5).build(), &["adiabatic index = 2.5", "at most 2"]);
    refused(ideal(1.5).tolerance(0.0).build(), &["tolerance = 0"]);
    refused(ideal(1.5).speed_of_light(0.0).build(), &["speed of light = 0"]);
    refused(Host::builder(IDEAL, Length::ZERO).build(), &["unit of length"]);
    Ok(())
}
