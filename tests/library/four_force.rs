//! The four-force away from the axis.

use std::f64::consts::{PI, TAU};

use compton_rocket::constants::SPEED_OF_LIGHT;
use compton_rocket::nalgebra::{Rotation3, Vector3, Vector4};
use compton_rocket::prelude::*;

use crate::support::random::Random;
use crate::support::*;

fn at(vector: Vector3<f64>, unit: Length) -> Position {
    Position::new(vector.x * unit, vector.y * unit, vector.z * unit)
}

fn moving(x: f64, y: f64, z: f64) -> FourVelocity {
    FourVelocity::from_gamma_beta(Vector3::new(x, y, z)).unwrap()
}

/// Hot leptons lose energy at no less than c times the force of any beam, so that sets the scale.
#[track_caller]
fn same(ours: Vector4<f64>, expected: Vector4<f64>, tolerance: f64, what: impl std::fmt::Display) {
    near((ours - expected).norm(), 0.0, expected.norm(), tolerance, what);
}

fn fields() -> Result<(Vec<Box<dyn OffAxisField>>, Length)> {
    let (standard, r_s) = disc(MICROQUASAR, 1.0, 3e3);
    let central = standard.nominal_luminosity();
    let stepped = ThermalDisc::from_fn(5.0 * r_s..=90.0 * r_s, move |r| {
        Temperature::kev(if r < 22.0 * r_s { 1.0 } else { 0.3 })
    })?;
    let sliding = move |r: Length, photon: Energy| photon.in_kev().powf(-r / (30.0 * r_s));
    let fields: Vec<Box<dyn OffAxisField>> = vec![
        Box::new(TwoTemperatureDisc::new(standard, 15.0 * r_s)?),
        Box::new(LineRing::new(30.0 * r_s..=300.0 * r_s, 0.1, central)?),
        Box::new(DustRing::new(
            30.0 * r_s..=300.0 * r_s,
            0.1,
            central,
            Temperature::kelvin(1500.0),
        )?),
        Box::new(stepped.with_limb(Limb::from_fn(|mu| (1.0 + 1.0 / mu).ln())?)),
        Box::new(SpectralDisc::from_fn(
            10.0 * r_s..=60.0 * r_s,
            Energy::kev(1.0)..=Energy::kev(10.0),
            sliding,
        )?),
        Box::new(Hoop::new(40.0 * r_s, central, Spectrum::lyman_alpha())?),
        Box::new(
            PointSource::new(central, Spectrum::comptonised(Temperature::kev(50.0)))?
                .with_height(20.0 * r_s)?,
        ),
        Box::new(Background::blackbody(Temperature::kev(0.1))?),
    ];
    Ok((fields, r_s))
}

#[test]
fn on_the_axis_the_four_force_is_the_axial_force() -> Result<()> {
    let ((fields, r_s), law) = (fields()?, exact(1.5, 1e6));
    for (index, field) in fields.iter().enumerate() {
        let (sky, rocket) = (Sky::new(field)?, precise(field, &law));
        for (height, gamma) in [(1.0, 1.0), (50.0, 3.0), (50.0, 1e3), (1e6, 1e5)] {
            let (force, power) = (
                rocket.force(height * r_s, speed(gamma))?,
                rocket.power(height * r_s, speed(gamma))?,
            );
            let expected = Vector4::new(
                power.in_erg_per_second() / SPEED_OF_LIGHT,
                0.0,
                0.0,
                force.in_dynes(),
            );
            let ours = four_force(&sky, &law, at(Vector3::z() * height, r_s), speed(gamma).into())?;
            same(
                ours.blob_frame(),
                expected,
                1e-6,
                format!("field {index} at {height}, γ = {gamma}"),
            );
        }
    }
    Ok(())
}

#[test]
fn thomsons_four_force_is_the_one_from_the_stress_tensor() -> Result<()> {
    let ((fields, r_s), law) = (fields()?, Thomson::new(&pairs(2.0, 100.0))?);
    let (position, velocity) = (at(Vector3::new(25.0, -10.0, 8.0), r_s), moving(1.0, 2.0, -0.5));
    for (index, field) in fields.iter().enumerate() {
        let sky = Sky::new(field)?;
        let (tensor, ours) =
            (sky.stress_energy(position)?, four_force(&sky, law, position, velocity)?);
        let from_host =
            StressEnergy::new(tensor.energy_density(), tensor.flux(), tensor.pressure())?;
        same(
            law.four_force_from_tensor(&from_host, velocity)?.blob_frame(),
            ours.blob_frame(),
            1e-6,
            index,
        );
        close(
            sky.blob_frame_energy_density(position, velocity)?
                / tensor.in_blob_frame(velocity)?.energy_density(),
            1.0,
            1e-6,
            index,
        );

        let moments = Radiation::new(field)?.moments(50.0 * r_s)?;
        let on_axis = law.four_force_from_moments(
            &Moments::new(moments.j(), moments.h(), moments.k())?,
            speed(4.0),
        )?;
        same(
            on_axis.blob_frame(),
            four_force(&sky, law, at(Vector3::z() * 50.0, r_s), speed(4.0).into())?.blob_frame(),
            1e-6,
            index,
        );
    }
    Ok(())
}

#[test]
fn in_the_disc_frame_cold_leptons_feel_the_covariant_thomson_force() -> Result<()> {
    // f = σ [T·u − (u·T·u) u], with the metric (+, −, −, −).
    let ((disc, r_s), velocity) = (disc(AGN, 1.0, 100.0), moving(0.5, -2.0, 1.0));
    let (sky, position) = (Sky::new(&disc)?, at(Vector3::new(10.0, 5.0, 20.0), r_s));
    let (tensor, u) = (sky.stress_energy(position)?.matrix(), velocity.components());
    let lowered = u.component_mul(&Vector4::new(1.0, -1.0, -1.0, -1.0));
    let expected = (tensor * lowered - lowered.dot(&(tensor * lowered)) * u)
        * compton_rocket::constants::THOMSON_CROSS_SECTION;
    let ours = four_force(&sky, Thomson::new(&Cold)?, position, velocity)?;
    same(ours.disc_frame(), expected, 1e-6, "per proper time");
    same(ours.per_disc_time(), expected / 2.5, 1e-6, "per disc time");
    Ok(())
}

#[test]
fn a_hoop_equals_a_bare_list_of_its_rays() -> Result<()> {
    let (unit, spectrum, law) =
        (Length::au(1.0), Spectrum::blackbody(Temperature::kev(1.0)), exact(1.0, 1e6));
    let (hoop, observer) = (
        Hoop::new(unit, Luminosity::erg_per_second(1e40), spectrum.clone())?,
        Vector3::new(0.6, 0.7, -0.1),
    );
    let ray = |index: u32| {
        let (sin, cos) = (TAU * f64::from(index) / 2e4).sin_cos();
        let offset = (observer - Vector3::new(cos, sin, 0.0)) * unit.in_cm();
        Ray::new(
            offset,
            Flux::cgs(1e40 / (2e4 * 4.0 * PI * offset.norm_squared())),
            spectrum.clone(),
        )
    };
    let listed = SourceTerm::new(&(0..20_000).map(ray).collect::<Result<Rays>>()?, &law)?;
    for velocity in [FourVelocity::REST, moving(-40.0, 70.0, -10.0)] {
        same(
            four_force(&Sky::new(&hoop)?, &law, at(observer, unit), velocity)?.blob_frame(),
            listed.four_force(velocity)?.blob_frame(),
            1e-6,
            "hoop",
        );
    }
    Ok(())
}

#[test]
fn kept_rays_serve_every_direction_and_the_symmetries_hold() -> Result<()> {
    let ((fields, r_s), law, random) = (fields()?, exact(0.5, 1e7), &mut Random(4));
    for (index, field) in fields.iter().enumerate() {
        let (sky, finest) = (Sky::new(field)?, Sky::with_tolerance(field, tolerance(1e-8))?);
        let place = Vector3::new(random.log(3.0, 100.0), 0.0, random.log(0.1, 30.0));
        let kept = SourceTerm::new(&sky.rays(at(place, r_s), 6.0)?, &law)?;
        for _ in 0..3 {
            let heading =
                Vector3::new(random.linear(-1.0, 1.0), random.linear(-1.0, 1.0), random.unit())
                    .normalize()
                    * 5.9;
            let ours = kept.four_force(FourVelocity::from_gamma_beta(heading)?)?;
            // Turn about the axis, and reflect in the disc, unless the source is above it.
            let mirror = Vector3::new(1.0, 1.0, if index == 6 { 1.0 } else { -1.0 });
            let turn = |vector: Vector3<f64>| {
                Rotation3::from_axis_angle(&Vector3::z_axis(), 2.0) * vector.component_mul(&mirror)
            };
            let turned = four_force(
                &finest,
                &law,
                at(turn(place), r_s),
                FourVelocity::from_gamma_beta(turn(heading))?,
            )?;
            same(
                turn(ours.blob_frame_force()).insert_row(0, ours.blob_frame()[0]),
                turned.blob_frame(),
                1e-6,
                index,
            );
        }
        refused(kept.four_force(moving(0.0, 0.0, 7.0)), &["max_gamma", "at most 6"]);
    }
    Ok(())
}

#[test]
fn just_above_a_disc_the_flux_is_the_local_one() -> Result<()> {
    let (disc, r_s) = disc(AGN, 1.0, 3e3);
    let sky = Sky::new(&disc)?;
    let flux = sky.stress_energy(at(Vector3::new(0.0, 500.0, 1e-5), r_s))?.flux();
    close(flux.z, disc.emission(500.0 * r_s)?.flux().in_cgs(), 1e-6, "flux");
    assert_eq!(
        sky.stress_energy(at(Vector3::new(4e3, 0.0, 0.0), r_s))?.energy_density(),
        EnergyDensity::ZERO
    );
    refused(sky.stress_energy(at(Vector3::new(500.0, 0.0, 0.0), r_s)), &["lies on the emitter"]);
    let gapped = ThermalDisc::from_fn(r_s..=9.0 * r_s, move |r| {
        Temperature::kelvin(if (3.0..5.0).contains(&(r / r_s)) { 0.0 } else { 1e4 })
    })?;
    let in_gap =
        Sky::owning(gapped, Tolerance::default())?.stress_energy(at(Vector3::x() * 4.0, r_s))?;
    assert_eq!(in_gap.energy_density(), EnergyDensity::ZERO);
    refused(sky.rays(at(Vector3::new(5.0, 0.0, 5.0), r_s), 1e4), &["rays", "max_gamma"]);
    refused(
        four_force(&sky, HeadOn::new(&Cold, 5.0)?, at(Vector3::z(), r_s), FourVelocity::REST),
        &["axis only"],
    );
    Ok(())
}
