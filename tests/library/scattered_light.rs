//! The spectrum of a blob: what it conserves, and its classical limits.

use std::f64::consts::PI;

use compton_rocket::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use compton_rocket::force::Response;
use compton_rocket::observer::Scene;
use compton_rocket::prelude::*;
use compton_rocket::radiation::AxialSource;
use compton_rocket::scattering::{Kernels, cross_section};

use crate::sources::all_fields;
use crate::support::*;

fn degrees(angle: f64) -> Angle {
    Angle::degrees(angle).unwrap()
}

/// νLν of one lepton, in erg/s.
fn light(
    scene: &Scene,
    plasma: &dyn LeptonDistribution,
    (height, gamma): (Length, f64),
    angle: Angle,
    energies: &[Energy],
) -> Vec<f64> {
    let sed =
        scene.blob(plasma, height, speed(gamma), 1.0).unwrap().emitted(angle, energies).unwrap();
    sed.emitted().iter().map(|light| light.in_erg_per_second()).collect()
}

/// A law by which a lepton keeps all of every photon that it scatters.
struct Absorbing(MaxwellJuttner);

impl ForceLaw for Absorbing {
    fn plasma_moments(&self) -> PlasmaMoments {
        PlasmaMoments::of(&self.0).unwrap()
    }

    fn response(&self, spectrum: &Spectrum) -> Result<Response> {
        let top = self.0.gamma_range().end().acosh();
        let mean = |of: &dyn Fn(f64) -> f64| {
            integral(
                |rapidity| rapidity.sinh() * self.0.density(rapidity.cosh()) * of(rapidity),
                0.0,
                top,
                6,
            )
        };
        Response::from_kernels(spectrum, |x| {
            let section = |rapidity: f64| {
                integral(
                    |shift| (2.0 * shift).exp() * cross_section(x * shift.exp()).unwrap(),
                    -rapidity,
                    rapidity,
                    2,
                ) / (2.0 * rapidity).sinh()
            };
            let section = mean(&section) / mean(&|_| 1.0);
            Kernels::new(section, section)
        })
    }
}

#[test]
fn the_scattered_light_carries_what_the_force_law_says_the_leptons_lost() -> Result<()> {
    let (standard, r_s) = disc(AGN, 1.0, 3e3);
    let kerr = NovikovThorne::builder(standard.black_hole().with_spin(0.9)?)
        .eddington_ratio(1.0)
        .outer_radius(1e3 * r_s)
        .build()?;
    let own = AxialSource::new(
        Spectrum::blackbody(Temperature::kev(40.0)),
        Luminosity::solar(1.0),
        r_s,
        |beams| beams.push(0.3, Flux::cgs(2.0)).and(beams.push_shifted(1.6, Flux::cgs(1.0), 3.0)),
    )?;
    let mut fields = all_fields()?;
    fields.extend([
        ("Kerr disc", Box::new(kerr) as Box<dyn RadiationField>),
        ("axial source", Box::new(own)),
    ]);
    let (plasma, height, velocity) = (MaxwellJuttner::new(1.0)?, 150.0 * r_s, speed(1.5));
    let exchanged = |(name, field): &(&str, Box<dyn RadiationField>)| {
        let blob = Scene::with_tolerance(&[field], 1e-3)?.blob(&plasma, height, velocity, 1.0)?;
        // Forward from a lamp, the spectrum is nearly a line.
        let step = if *name == "lamp post" { 0.03 } else { 0.4 };
        let energies: Vec<Energy> = (0..(34.0 / step) as u32)
            .map(|index| Energy::ev(1e-5 * (step * f64::from(index)).exp()))
            .collect();
        // The power per unit cosine in the blob frame, at the nodes of the rule in that cosine.
        let towards = std::cell::RefCell::new(Vec::new());
        let power = |cosine: f64| {
            let angle = Angle::radians(
                ((cosine + velocity.beta()) / (1.0 + cosine * velocity.beta())).acos(),
            )
            .unwrap();
            let total: Luminosity =
                blob.emitted(angle, &energies).unwrap().emitted().iter().copied().sum();
            towards.borrow_mut().push(
                0.5 * step * total.in_erg_per_second() / velocity.doppler_factor(angle).powi(4),
            );
            towards.borrow().last().copied().unwrap()
        };
        let sent = integral(power, -1.0, 1.0, 2);
        let pushed = integral(|cosine| cosine * towards.borrow_mut().remove(0), -1.0, 1.0, 2);
        let (exact, absorbing) = (
            Rocket::new(field, KleinNishina::new(&plasma)?)?,
            Rocket::new(field, Absorbing(plasma))?,
        );
        let lost = absorbing.power(height, velocity)? - exact.power(height, velocity)?;
        let recoil = absorbing.force(height, velocity)? - exact.force(height, velocity)?;
        close(sent, lost.in_erg_per_second(), 1e-4, format_args!("the power from the {name}"));
        near(
            pushed,
            recoil.in_dynes() * SPEED_OF_LIGHT,
            sent,
            1e-4,
            format_args!("the momentum from the {name}"),
        );
        Ok(())
    };
    Sweep::new(fields, exchanged).try_for_each(|(_, result)| result)
}

#[test]
fn a_power_law_of_index_s_scatters_with_the_index_s_less_one_over_two() -> Result<()> {
    let scene = Scene::with_tolerance(&[&Background::cmb(0.0)?], 1e-6)?;
    for index in [1.5, 2.0, 3.3] {
        let found = light(
            &scene,
            &pairs(index, 1e7),
            (Length::ZERO, 1.0),
            degrees(40.0),
            &[Energy::ev(300.0), Energy::ev(600.0)],
        );
        near(
            1.0 - (found[1] / found[0]).log2(),
            0.5 * (index - 1.0),
            1.0,
            3e-5,
            "the energy index",
        );
    }
    Ok(())
}

fn isotropic(intensity: f64, energy: Energy) -> Result<Background> {
    Background::new(
        EnergyDensity::cgs(4.0 * PI * intensity / SPEED_OF_LIGHT),
        Spectrum::monochromatic(energy),
    )
}

#[test]
fn fast_leptons_in_isotropic_light_follow_the_kernel_of_jones() -> Result<()> {
    let gamma = 1e5;
    for incoming in [1e-8, 1e-5, 1e-3] {
        let scene = Scene::new(&[&isotropic(1.0, Energy::electron_rest(incoming))?])?;
        let recoil = 4.0 * incoming * gamma;
        for q in [1e-3, 0.1, 0.5, 0.97] {
            let x = gamma * recoil * q / (1.0 + recoil * q);
            let kernel = 2.0 * q * f64::ln(q)
                + (1.0 - q) * (1.0 + 2.0 * q + 0.5 * (recoil * q).powi(2) / (1.0 + recoil * q));
            let expected =
                3.0 * PI * THOMSON_CROSS_SECTION * (x / (gamma * incoming)).powi(2) * kernel;
            let found = light(
                &scene,
                &Monoenergetic::new(gamma)?,
                (Length::ZERO, 1.0),
                degrees(70.0),
                &[Energy::electron_rest(x)],
            );
            close(found[0], expected, 1e-4, format_args!("x0 = {incoming}, q = {q}"));
        }
    }
    Ok(())
}

#[test]
fn a_fast_blob_in_isotropic_light_is_beamed_as_the_doppler_factor_to_the_three_plus_s() -> Result<()>
{
    let (scene, gamma, index) = (Scene::new(&[&isotropic(1.0, Energy::ev(1e-9))?])?, 1e3, 2.4);
    let [ahead, aside] = [0.02, 0.15].map(|angle| {
        let found = light(
            &scene,
            &pairs(index, 1e7),
            (Length::ZERO, gamma),
            degrees(angle),
            &[Energy::kev(1.0)],
        );
        found[0] / speed(gamma).doppler_factor(degrees(angle)).powf(3.0 + index)
    });
    close(ahead, aside, 1e-4, "the light over that power");
    Ok(())
}

#[test]
fn cold_leptons_reflect_a_line_by_the_law_of_thomson() -> Result<()> {
    let (luminosity, height, centre) =
        (Luminosity::erg_per_second(1e40), Length::au(1.0), Energy::angstroms(1215.67));
    let flux = 1e40 / (4.0 * PI * height.in_cm().powi(2));
    for (spectrum, width) in
        [(Spectrum::lyman_alpha(), 0.0224), (Spectrum::monochromatic(centre), 2e-6)]
    {
        let scene = Scene::new(&[&PointSource::new(luminosity, spectrum)?])?;
        for angle in [0.0, 30.0, 90.0, 180.0f64] {
            let cosine = angle.to_radians().cos();
            let shifted = centre / (1.0 + centre.in_electron_rest() * (1.0 - cosine));
            // The leptons' own 1e-6 c blurs a line that is as narrow as that, so its area is taken.
            let at = |offset: f64| {
                light(&scene, &Cold, (height, 1.0), degrees(angle), &[shifted * offset.exp()])[0]
            };
            let area = if width > 1e-3 { at(0.0) * width } else { integral(at, -4e-6, 4e-6, 400) };
            close(
                area,
                0.75 * THOMSON_CROSS_SECTION * flux * (1.0 + cosine * cosine),
                2e-4,
                format_args!("{angle} degrees"),
            );
            assert_eq!([at(-0.02), at(0.02)], [0.0; 2]);
        }
    }
    Ok(())
}

#[test]
fn cold_leptons_inside_a_shell_shift_its_line_as_their_motion_says() -> Result<()> {
    // From the centre the light is isotropic, and straight ahead a ray at m comes back with D/Dₒ times its energy.
    let (radius, velocity, line) = (Length::au(1.0), speed(2.0), Energy::ev(1e-3));
    let shell =
        LineShell::new(radius, 1.0, Luminosity::erg_per_second(1e40))?.with_visible(Visible::Full);
    let scene = Scene::new(&[&shell.with_spectrum(Spectrum::monochromatic(line))])?;
    let (flux, ahead) =
        (1e40 / (4.0 * PI * radius.in_cm().powi(2)), velocity.gamma() - velocity.gamma_beta());
    for m in [0.01, 0.7, 1.99] {
        let shift = ahead + m * velocity.gamma_beta();
        let cosine = 1.0 - m / (shift * ahead);
        let expected =
            0.375 * THOMSON_CROSS_SECTION * flux * (1.0 + cosine * cosine) * shift.powi(3)
                / (velocity.gamma_beta() * ahead.powi(4));
        close(
            light(&scene, &Cold, (Length::ZERO, 2.0), degrees(0.0), &[line * (shift / ahead)])[0],
            expected,
            1e-4,
            m,
        );
    }
    Ok(())
}

#[test]
fn a_spectrum_is_smooth_in_every_parameter() -> Result<()> {
    let energies: Vec<Energy> = Axis::log(1e2..=1e11, 10)?.map(Energy::ev).collect();
    let spectrum = |[height, gamma, angle, index, gamma_max, eddington, radius]: [f64; 7]| {
        let (disc, r_s) = disc(AGN, eddington, 3e3);
        let scene =
            Scene::new(&[&disc, &LineShell::new(radius * r_s, 0.1, disc.nominal_luminosity())?])?;
        let sed = scene
            .blob(&pairs(index, gamma_max), height * r_s, speed(gamma), 1.0)?
            .spectrum(degrees(angle), &energies)?;
        Ok::<_, Error>([sed.emitted(), &sed.absorbed().unwrap()[..9]].concat())
    };
    for which in 0..7 {
        let at = |step: i32| {
            spectrum(std::array::from_fn(|k| {
                [2e3, 8.0, 6.0, 2.2, 1e5, 0.5, 5e3][k]
                    * (1.0 + 3e-3 * f64::from(step * i32::from(k == which)))
            }))
        };
        let spectra: Vec<_> = (0..24).map(at).collect::<Result<_>>()?;
        // A fourth difference sees a jump three times over, and next to nothing of a smooth curve.
        for (five, energy) in
            spectra.windows(5).flat_map(|five| (0..five[0].len()).map(move |energy| (five, energy)))
        {
            let fourth: f64 = five
                .iter()
                .zip([1.0, -4.0, 6.0, -4.0, 1.0])
                .map(|(one, weight)| weight * (one[energy] / five[2][energy]).ln())
                .sum();
            assert!(fourth.abs() < 3e-5, "parameter {which}, energy {energy}: {fourth:e}");
        }
    }
    Ok(())
}

#[test]
fn tables_and_closures_scatter_as_the_models_that_they_copy() -> Result<()> {
    let (standard, r_s) = disc(AGN, 1.0, 3e3);
    let (place, angle) = ((300.0 * r_s, 4.0), degrees(12.0));
    let energies: Vec<Energy> = Axis::log(1.0..=3e10, 12)?.map(Energy::ev).collect();
    let copy = standard.clone();
    let closure = ThermalDisc::from_fn(standard.radii(), move |radius| copy.temperature(radius))?;
    let gammas: Vec<f64> = Axis::log(1.0..=1e5, 3000)?.collect();
    let table = TabulatedPlasma::new(
        &gammas,
        &gammas
            .iter()
            .map(|gamma| gamma.powi(-2) * if *gamma > 300.0 { 300.0 / gamma } else { 1.0 })
            .collect::<Vec<_>>(),
    )?;
    let broken = BrokenPowerLaw::new(2.0, 3.0, 300.0, 1.0..=1e5)?;
    let undeclared =
        FunctionPlasma::new(1.0..=1e5, |gamma: f64| gamma.powi(-2) * (300.0 / gamma).min(1.0))?;
    let (built_in, own) = (Scene::new(&[&standard])?, Scene::new(&[&closure])?);
    let expected = light(&built_in, &broken, place, angle, &energies);
    for (name, found) in [
        ("T(r)", light(&own, &broken, place, angle, &energies)),
        ("table", light(&built_in, &table, place, angle, &energies)),
        ("n(γ)", light(&built_in, &undeclared, place, angle, &energies)),
    ] {
        found
            .iter()
            .zip(&expected)
            .for_each(|(&found, &expected)| close(found, expected, 1e-4, name));
    }
    Ok(())
}

/// A spectrum with a step is summed cone by cone, and a blackbody through a lattice.
#[test]
fn a_blackbody_scatters_as_the_sum_of_its_two_halves() -> Result<()> {
    let (r_s, kt) = (disc(AGN, 1.0, 10.0).1, 2.0);
    let planck = |energy: Energy| energy.in_ev().powi(3) / (energy.in_ev() / kt).exp_m1();
    let shell = |fraction: f64, spectrum| {
        LineShell::new(1e3 * r_s, fraction, Luminosity::solar(1.0))
            .map(|shell| shell.with_spectrum(spectrum))
    };
    let share = 15.0 / PI.powi(4) * integral(|x| x.powi(3) / x.exp_m1(), 0.0, 3.0, 10);
    let soft =
        shell(share, Spectrum::from_fn(Energy::ev(1e-7)..=Energy::ev(3.0 * kt), &[], planck)?)?;
    let hard = shell(
        1.0 - share,
        Spectrum::from_fn(Energy::ev(3.0 * kt)..=Energy::ev(60.0 * kt), &[], planck)?,
    )?;
    let whole = shell(1.0, Spectrum::blackbody(Temperature::kev(1e-3 * kt)))?;
    let energies: Vec<Energy> = Axis::log(3.0..=1e11, 9)?.map(Energy::ev).collect();
    let sed = |sources: &[&dyn RadiationField]| {
        Scene::new(sources)?
            .blob(&pairs(2.5, 1e5), 700.0 * r_s, speed(3.0), 1.0)?
            .emitted(degrees(25.0), &energies)
    };
    let (halves, whole) = (sed(&[&soft, &hard])?, sed(&[&whole])?);
    for (index, &expected) in whole.emitted().iter().enumerate() {
        close(halves.emitted()[index] / expected, 1.0, 1e-4, energies[index]);
        assert_eq!(
            halves.emitted()[index],
            halves.emitted_by_source()[0][index] + halves.emitted_by_source()[1][index]
        );
    }
    Ok(())
}

/// A long table is integrated across its rows, and a short one row by row.
#[test]
fn a_jagged_table_scatters_and_absorbs_as_the_sum_of_its_parts() -> Result<()> {
    let rows: Vec<Energy> = Axis::log(1.0..=100.0, 41)?.map(Energy::ev).collect();
    let fluxes: Vec<f64> = (0..41).map(|row| [1.0, 3.0, 0.5][row % 3]).collect();
    let hoop = |first: usize, last: usize| {
        // Each interval is a power law.
        let power = |row: usize| {
            let [low, high] = [row, row + 1].map(|row| fluxes[row] * rows[row].in_ev());
            (high - low) / (high / low).ln()
        };
        let spectrum = Spectrum::from_table(&rows[first..=last], &fluxes[first..=last])?;
        Hoop::new(
            Length::cm(1e16),
            Luminosity::erg_per_second(1e43 * (first..last).map(power).sum::<f64>()),
            spectrum,
        )
    };
    let energies: Vec<Energy> = Axis::log(3.0..=1e11, 9)?.map(Energy::ev).collect();
    let sed = |source: &dyn RadiationField| {
        Scene::new(&[source])?
            .blob(&pairs(2.5, 1e5), Length::cm(1e16), speed(3.0), 1.0)?
            .spectrum(degrees(25.0), &energies)
    };
    let (whole, parts) =
        (sed(&hoop(0, 40)?)?, sed(&[hoop(0, 10)?, hoop(10, 20)?, hoop(20, 30)?, hoop(30, 40)?])?);
    whole
        .emitted()
        .iter()
        .zip(parts.emitted())
        .for_each(|(&whole, &parts)| close(whole / parts, 1.0, 1e-4, "emitted"));
    close(
        whole.optical_depths().unwrap()[8],
        parts.optical_depths().unwrap()[8],
        1e-4,
        "the depth",
    );
    Ok(())
}

#[test]
fn bad_input_is_refused_by_name() -> Result<()> {
    let (standard, r_s) = disc(AGN, 1.0, 3e3);
    let (scene, kev) = (Scene::new(&[&standard])?, [Energy::kev(1.0)]);
    let blob = |height: f64, leptons: f64| scene.blob(&Cold, height * r_s, speed(2.0), leptons);
    for energy in [0.0, -1.0, f64::NAN, f64::INFINITY, 1e40] {
        refused(blob(10.0, 1.0)?.spectrum(degrees(5.0), &[Energy::ev(energy)]), &["photon energy"]);
        refused(scene.direct_light(degrees(5.0), &[Energy::ev(energy)]), &["photon energy"]);
    }
    refused(blob(-1.0, 1.0), &["blob height"]);
    refused(blob(1.0, f64::NAN), &["number of leptons"]);
    refused(Scene::with_tolerance(&[&standard], 1e-7), &["spectrum tolerance"]);
    refused(Scene::new(&[&Radiation::new(&standard)?]), &["Radiation", "sources"]);
    refused(scene.optical_depths(r_s, degrees(91.0), &kev), &["angle", "cross the disc"]);
    let shell = Scene::new(&[&LineShell::new(r_s, 0.1, Luminosity::solar(1.0))?])?;
    refused(shell.blob(&Cold, r_s, speed(2.0), 1.0)?.emitted(degrees(5.0), &kev), &["thin shell"]);
    assert!(blob(10.0, 1.0)?.spectrum(degrees(91.0), &kev)?.absorbed().is_none());
    assert_eq!(
        Scene::new(&[])?.blob(&Cold, r_s, speed(2.0), 1.0)?.spectrum(degrees(5.0), &kev)?.emitted(),
        [Luminosity::ZERO]
    );
    Ok(())
}
