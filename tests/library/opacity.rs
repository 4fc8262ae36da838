//! The pair opacity and the sources' own light, against direct quadrature and closed forms.

use std::f64::consts::{PI, TAU};

use compton_rocket::constants::{ELECTRON_REST_ENERGY, SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use compton_rocket::nalgebra::Vector3;
use compton_rocket::observer::{Distance, Scene};
use compton_rocket::prelude::*;
use compton_rocket::scattering::pair_production;

use crate::support::*;

/// A uniform ring of one spectrum, whose gas orbits at β = 0.4.
struct Ring(Spectrum);

const RADII: [f64; 2] = [1e14, 2e14];
const FLUX: f64 = 1e14;
const SPEED: f64 = 0.4;

impl DiscEmissivity for Ring {
    fn radii(&self) -> std::ops::RangeInclusive<Length> {
        Length::cm(RADII[0])..=Length::cm(RADII[1])
    }
    fn emission(&self, _: Length) -> Result<Emission> {
        Ok(Emission::new(Flux::cgs(FLUX), self.0.clone()))
    }
    fn orbital_speed(&self, _: Length) -> f64 {
        SPEED
    }
}

/// τ through that ring's light, by quadrature along the path and over the ring. `section` is ⟨σ/x⟩ at an s.
fn depth_by_quadrature(
    height: f64,
    angle: Angle,
    energy: f64,
    scale: f64,
    [along, around, across]: [u32; 3],
    section: impl Fn(f64) -> f64,
) -> f64 {
    let sight = Vector3::new(angle.in_radians().sin(), 0.0, angle.in_radians().cos());
    let at = |share: f64| {
        let position = Vector3::z() * height + sight * (RADII[1] * share / (1.0 - share));
        let from = |radius: f64, azimuth: f64| {
            let offset = position - radius * Vector3::new(azimuth.cos(), azimuth.sin(), 0.0);
            let ray = offset.normalize();
            let doppler = (1.0 - SPEED * SPEED).sqrt()
                / (1.0 - SPEED * (ray.y * azimuth.cos() - ray.x * azimuth.sin()));
            let (flux, n) = (
                FLUX / PI * doppler.powi(4) * ray.z * radius / offset.norm_squared(),
                1.0 - ray.dot(&sight),
            );
            flux * n * section(0.5 * energy * scale * doppler * n) / (scale * doppler)
        };
        let ring = integral(
            |radius| integral(|azimuth| from(radius, azimuth), 0.0, TAU, around),
            RADII[0],
            RADII[1],
            across,
        );
        ring * RADII[1] / (1.0 - share).powi(2)
    };
    integral(at, 0.0, 1.0, along) * THOMSON_CROSS_SECTION / (ELECTRON_REST_ENERGY * SPEED_OF_LIGHT)
}

#[test]
fn the_opacity_of_orbiting_gas_is_the_integral_along_the_path() -> Result<()> {
    let (scale, height) = (1e-5, 1e14);
    let (line, thermal) = (
        Spectrum::monochromatic(Energy::electron_rest(scale)),
        Spectrum::blackbody(Temperature::kev(Energy::electron_rest(scale).in_kev())),
    );
    // In the root of the distance above the threshold, the integral over a blackbody is smooth.
    let planck = |s: f64| {
        let term = |root: f64| {
            let x = (root * root).exp() / s;
            2.0 * root * 15.0 / PI.powi(4) * x.powi(3) / x.exp_m1()
                * pair_production(s * x).unwrap()
        };
        integral(term, 0.0, (40.0 * s).ln().max(0.0).sqrt(), 5)
    };
    for (angle, energy) in [(0.0, 6e5), (8.0, 3e6), (50.0, 2e5)] {
        let angle = Angle::degrees(angle)?;
        let depth = |spectrum: &Spectrum| {
            Scene::new(&[&Ring(spectrum.clone())])?.optical_depths(
                Length::cm(height),
                angle,
                &[Energy::electron_rest(energy)],
            )
        };
        let expected = depth_by_quadrature(height, angle, energy, scale, [12, 8, 2], planck);
        close(depth(&thermal)?[0], expected, 1e-4, "a blackbody");
        // The threshold is a kink, which takes many nodes. On the axis no other variable blurs it.
        let panels = if angle.in_degrees() == 0.0 { [1000, 1, 20] } else { [150, 30, 6] };
        let expected = depth_by_quadrature(height, angle, energy, scale, panels, |s| {
            pair_production(s).unwrap()
        });
        assert!(expected > 1.0);
        close(depth(&line)?[0], expected, 1e-4, "a line");
    }
    Ok(())
}

#[test]
fn a_thick_shell_absorbs_as_the_thin_ones_that_make_it_up() -> Result<()> {
    let (unit, luminosity) = (Length::cm(1e17), Luminosity::erg_per_second(1e46));
    for (spectrum, visible) in [
        (Spectrum::lyman_alpha(), Visible::Upper),
        (Spectrum::blackbody(Temperature::kelvin(3e4)), Visible::Full),
    ] {
        for (height, angle) in [(0.3, 0.0), (0.3, 40.0), (1.5, 10.0), (3.0, 70.0)] {
            let depth = |field: &dyn RadiationField| {
                Scene::new(&[field])?.optical_depths(
                    height * unit,
                    Angle::degrees(angle)?,
                    &[Energy::ev(8e11)],
                )
            };
            let thick = ThickShell::new(unit..=2.0 * unit, 1.0, luminosity)?
                .with_visible(visible)
                .with_spectrum(spectrum.clone());
            // With the default index each layer has the same luminosity.
            let layer = |radius: f64| {
                depth(
                    &LineShell::new(radius * unit, 1.0, luminosity)
                        .unwrap()
                        .with_visible(visible)
                        .with_spectrum(spectrum.clone()),
                )
                .unwrap()[0]
            };
            close(
                depth(&thick)?[0],
                integral(layer, 1.0, 1.5, 6) + integral(layer, 1.5, 2.0, 6),
                1e-4,
                format_args!("{height}, {angle}"),
            );
        }
    }
    Ok(())
}

#[test]
fn a_background_absorbs_nothing_and_a_lamp_in_the_way_is_refused() -> Result<()> {
    let (height, energies) = (Length::au(1.0), [Energy::ev(1e15)]);
    assert_eq!(
        Scene::new(&[&Background::cmb(0.0)?])?.optical_depths(
            height,
            Angle::degrees(5.0)?,
            &energies
        )?,
        [0.0]
    );
    let lamp = PointSource::new(Luminosity::solar(1.0), Spectrum::lyman_alpha())?;
    assert_eq!(
        Scene::new(&[&lamp])?.optical_depths(height, Angle::degrees(0.0)?, &energies)?,
        [0.0]
    );
    refused(
        Scene::new(&[&lamp.with_height(2.0 * height)?])?.optical_depths(
            height,
            Angle::degrees(0.0)?,
            &energies,
        ),
        &["passes through"],
    );
    Ok(())
}

#[test]
fn the_direct_light_is_the_luminosity_times_the_limb_law() -> Result<()> {
    let (standard, r_s) = disc(AGN, 1.0, 3e3);
    let shell = LineShell::new(r_s, 0.1, standard.luminosity())?
        .with_spectrum(Spectrum::blackbody(Temperature::kelvin(1e3)));
    let ring = Ring(Spectrum::lyman_alpha());
    let (scene, step) = (Scene::new(&[&standard, &shell, &Background::cmb(0.0)?])?, 0.1);
    let energies: Vec<Energy> =
        (0..170).map(|index| Energy::ev(1e-4 * (step * f64::from(index)).exp())).collect();
    for degrees in [20.0, 140.0f64] {
        let direct = scene.direct_light(Angle::degrees(degrees)?, &energies)?;
        let total = |source: usize| {
            step * direct[source].iter().copied().sum::<Luminosity>().in_erg_per_second()
        };
        let (sin, cos) = degrees.to_radians().sin_cos();
        close(
            total(0),
            2.0 * cos.abs() * standard.luminosity().in_erg_per_second(),
            1e-4,
            "the disc",
        );
        close(total(1), shell.luminosity().in_erg_per_second(), 1e-4, "the shell");
        // The mean of δ⁴ around the ring.
        let approach = (SPEED * sin).powi(2);
        let beaming =
            (1.0 - SPEED * SPEED).powi(2) * (1.0 + 1.5 * approach) / (1.0 - approach).powf(3.5);
        let narrow: Vec<Energy> =
            (0..10_000).map(|index| Energy::ev(6.0 * (1e-4 * f64::from(index)).exp())).collect();
        let horns =
            Scene::new(&[&ring])?.direct_light(Angle::degrees(degrees)?, &narrow)?.remove(0);
        close(
            1e-4 * horns.into_iter().sum::<Luminosity>().in_erg_per_second(),
            4.0 * PI * FLUX * cos.abs() * (RADII[1].powi(2) - RADII[0].powi(2)) * beaming,
            1e-4,
            "the orbiting ring",
        );
        assert_eq!(total(2), 0.0);
    }
    refused(Distance::new(-0.1, r_s), &["redshift"]);
    refused(Distance::new(0.1, Length::ZERO), &["distance"]);
    Ok(())
}
