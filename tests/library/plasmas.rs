//! Lepton distributions and spectral shapes, against direct quadrature and closed forms.

use compton_rocket::prelude::*;
use compton_rocket::scattering::kernels;

use crate::support::direct::{mean, tabulated_kernels};
use crate::support::*;

fn line(energy: f64) -> Spectrum {
    Spectrum::monochromatic(Energy::electron_rest(energy))
}

#[test]
fn every_plasmas_tables_equal_direct_quadrature() -> Result<()> {
    let plasmas: [Box<dyn LeptonDistribution>; 8] = [
        Box::new(pairs(-1.0, 1e9)),
        Box::new(pairs(3.0, 1.5)),
        Box::new(PowerLaw::new(8.0, 300.0..=1e5)?),
        Box::new(BrokenPowerLaw::new(1.8, 3.2, 1e3, 1.0..=1e6)?),
        Box::new(CutoffPowerLaw::new(1.5, 1e3, 2.0..=1e5)?),
        Box::new(LogParabola::new(2.0, 0.4, 100.0, 1.0..=1e7)?),
        Box::new(MaxwellJuttner::new(0.01)?),
        Box::new(MaxwellJuttner::new(30.0)?),
    ];
    for (index, plasma) in plasmas.iter().enumerate() {
        let law = KleinNishina::new(plasma)?;
        for energy in [1e-12, 3e-5, 0.2, 1e4] {
            let tabulated = tabulated_kernels(&law, line(energy));
            let force = mean(plasma, 100, |gamma| kernels(energy, gamma).unwrap().force);
            let power = mean(plasma, 100, |gamma| kernels(energy, gamma).unwrap().power);
            close(tabulated.force, force, 1e-8, format!("plasma {index} at {energy}"));
            near(
                tabulated.power,
                power,
                force.max(power.abs()),
                1e-8,
                format!("plasma {index} at {energy}"),
            );
        }
    }
    Ok(())
}

#[test]
fn the_curved_plasmas_have_their_closed_form_moments() -> Result<()> {
    // An ideal gas has p = nkT at any temperature.
    for theta in [1e-6, 0.2, 100.0, 1e8] {
        close(PlasmaMoments::of(&MaxwellJuttner::new(theta)?)?.pressure(), theta, 1e-8, theta);
    }
    // Flat in momentum, which is singular in γ: ⟨p²⟩ = p_max²/3.
    let flat =
        FunctionPlasma::new(1.0..=2.0, |gamma| gamma / ((gamma - 1.0) * (gamma + 1.0)).sqrt())?;
    close(PlasmaMoments::of(&flat)?.mean_momentum_squared(), 1.0, 1e-8, "flat in momentum");
    let exponential = CutoffPowerLaw::new(0.0, 50.0, 7.0..=1e9)?;
    close(PlasmaMoments::of(&exponential)?.mean_gamma(), 57.0, 1e-9, "an exponential");
    // With s = 1 a log-parabola is a log-normal of variance ln 10/(2r).
    let log_normal = LogParabola::new(1.0, 2.0, 1e5, 1.0..=1e12)?;
    close(
        PlasmaMoments::of(&log_normal)?.mean_gamma(),
        1e5 * 10f64.powf(0.125),
        1e-9,
        "a log-normal",
    );
    Ok(())
}

#[test]
fn spectral_shapes_are_averaged_exactly_deep_in_the_klein_nishina_regime() -> Result<()> {
    let comptonised = |x: f64| {
        if x < 1.0 {
            x.powi(4)
        } else {
            (-x).exp() * (1.0 + x + x * x / 2.0 + x.powi(3) / 6.0 + x.powi(4) / 24.0) / x
        }
    };
    let planck = |x: f64| x.powi(3) / x.exp_m1();
    let (temperature, unit) = (Temperature::kev(5.0), Energy::kev(5.0));
    let cases: [(Spectrum, &dyn Fn(f64) -> f64); 3] = [
        (Spectrum::blackbody(temperature), &planck),
        (Spectrum::comptonised(temperature), &comptonised),
        // Its kink at x = 1 is not declared.
        (
            Spectrum::from_fn(1e-6 * unit..=60.0 * unit, &[], |energy| comptonised(energy / unit))?,
            &comptonised,
        ),
    ];
    for (spectrum, shape) in cases {
        for gamma in [3.0, 1e8] {
            let over_photons = |weight: &dyn Fn(f64) -> f64| {
                integral(
                    |ln_x| ln_x.exp() * shape(ln_x.exp()) * weight(ln_x.exp()),
                    -25.0,
                    5.0,
                    120,
                )
            };
            let expected =
                over_photons(&|x| kernels(x * unit.in_electron_rest(), gamma).unwrap().force)
                    / over_photons(&|_| 1.0);
            close(
                tabulated_kernels(
                    KleinNishina::new(&Monoenergetic::new(gamma)?)?,
                    spectrum.clone(),
                )
                .force,
                expected,
                1e-8,
                gamma,
            );
            close(
                spectrum.mean_energy() / unit,
                over_photons(&|x| x) / over_photons(&|_| 1.0),
                1e-9,
                "mean energy",
            );
        }
    }
    Ok(())
}

#[test]
fn tables_may_descend_step_and_hold_zeros() -> Result<()> {
    let force = |plasma: &dyn LeptonDistribution| {
        tabulated_kernels(KleinNishina::new(plasma).unwrap(), line(1e-3)).force
    };
    let expected = force(&pairs(2.0, 1e5));
    close(
        force(&TabulatedPlasma::new(&[1e5, 10.0, 1.0], &[1e-10, 1e-2, 1.0])?),
        expected,
        1e-9,
        "descending",
    );
    close(
        force(&TabulatedPlasma::new(&[1.0, 1e5, 1e6, 1e20], &[1.0, 1e-10, 0.0, 0.0])?),
        expected,
        1e-9,
        "a zero tail",
    );

    // Flat at 3 up to γ = 10, at 1 up to 20, empty up to 40, and at 2 up to 50.
    let (mut gammas, mut densities) =
        (vec![1.0, 10.0, 10.0, 20.0, 30.0, 40.0, 50.0], vec![3.0, 3.0, 1.0, 1.0, 0.0, 2.0, 2.0]);
    let expected = (3.0 * 49.5 + 150.0 + 2.0 * 450.0) / 57.0;
    for _ in 0..2 {
        close(
            PlasmaMoments::of(&TabulatedPlasma::new(&gammas, &densities)?)?.mean_gamma(),
            expected,
            1e-10,
            "steps",
        );
        gammas.reverse();
        densities.reverse();
    }
    let undeclared = FunctionPlasma::new(1.0..=50.0, |gamma| match gamma {
        ..10.0 => 3.0,
        ..20.0 => 1.0,
        ..40.0 => 0.0,
        _ => 2.0,
    })?;
    close(PlasmaMoments::of(&undeclared)?.mean_gamma(), expected, 1e-9, "undeclared steps");
    Ok(())
}

#[test]
fn a_spectrum_in_descending_order_keeps_its_sign() -> Result<()> {
    let table = |energies: [f64; 3], fluxes: [f64; 3]| {
        Spectrum::from_table(&energies.map(Energy::kev), &fluxes)
    };
    let (ascending, descending) = (
        table([1.0, 10.0, 100.0], [1.0, 0.1, 0.01])?,
        table([100.0, 10.0, 1.0], [0.01, 0.1, 1.0])?,
    );
    close(descending.mean_energy().in_kev(), 99.0 / 100f64.ln(), 1e-10, "mean energy");
    let [up, down] =
        [ascending, descending].map(|spectrum| tabulated_kernels(exact(2.0, 1e4), spectrum));
    assert!(down.force > 0.0 && down.power < 0.0 && up == down);
    Ok(())
}

#[test]
fn mildly_relativistic_leptons_count_in_full() -> Result<()> {
    for gamma_max in [1.0 + 1e-4, 1.01, 1.5, 3.0] {
        // For a flat distribution, ⟨γ²⟩ = (1 + γ_max + γ_max²)/3.
        let momentum_squared = (gamma_max - 1.0) * (gamma_max + 2.0) / 3.0;
        let soft = tabulated_kernels(exact(0.0, gamma_max), line(1e-15));
        close(soft.force - 1.0, 2.0 / 3.0 * momentum_squared, 1e-6, gamma_max);
        close(soft.power, -4.0 / 3.0 * momentum_squared, 1e-6, gamma_max);
    }
    Ok(())
}

#[test]
fn a_very_narrow_range_of_gamma_is_monoenergetic() -> Result<()> {
    for gamma in [1.0, 300.0, 1e9] {
        let expected = kernels(1e-3, gamma)?.force;
        for width in [0.0, 1e-15, 1e-12, 2e-11, 1e-10, 1e-9] {
            let law = KleinNishina::new(&PowerLaw::new(2.0, gamma..=gamma * (1.0 + width))?)?;
            close(
                tabulated_kernels(law, line(1e-3)).force,
                expected,
                1e-8,
                format!("{gamma} with width {width}"),
            );
        }
    }
    Ok(())
}

#[test]
fn whole_indices_of_a_plasma_are_not_special() -> Result<()> {
    let (top, log) = (1e5, 1e5f64.ln());
    let means =
        [(1.0, (top - 1.0) / log), (2.0, log / (1.0 - 1.0 / top)), (3.0, 2.0 / (1.0 + 1.0 / top))];
    let (disc, r_s) = disc(AGN, 1.0, 3e3);
    for (index, mean_gamma) in means {
        let flown = final_gamma(&disc, exact(index, top), r_s, 1e5);
        for offset in [-1e-9, 0.0, 1e-9] {
            close(
                PlasmaMoments::of(&pairs(index + offset, top))?.mean_gamma(),
                mean_gamma,
                1e-8,
                index,
            );
            close(final_gamma(&disc, exact(index + offset, top), r_s, 1e5), flown, 1e-8, index);
        }
    }
    Ok(())
}

#[test]
fn the_head_on_tables_equal_the_papers_integral() -> Result<()> {
    use compton_rocket::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
    use compton_rocket::scattering::{energy_transfer, momentum_transfer};
    let (radius, luminosity) = (Length::au(1.0), Luminosity::erg_per_second(1e40));
    for (gamma, energy, height) in
        [(1.5, 0.1, 0.3), (40.0, 1e-3, 1.0), (40.0, 0.5, 8.0), (1e4, 0.01, 60.0), (1e6, 1e-4, 0.02)]
    {
        // At rest a hoop is one beam, with μ′ = z/d.
        let (beta, cosine) = (speed(gamma).beta(), height / f64::hypot(height, 1.0));
        let integrand = |s: f64| {
            let mu = 1.0 - s.powi(4);
            let delta = gamma * (1.0 - beta * mu * cosine);
            let transfer = momentum_transfer(energy * delta).unwrap()
                + beta * energy_transfer(energy * delta).unwrap();
            -2.0 * s.powi(3) * mu * delta * transfer / energy
        };
        let flux = luminosity.in_erg_per_second()
            / (4.0 * std::f64::consts::PI * radius.in_cm().powi(2) * (1.0 + height * height));
        let expected = THOMSON_CROSS_SECTION / SPEED_OF_LIGHT
            * flux
            * integral(integrand, 0.0, 2f64.powf(0.25), 200);
        let rocket = Rocket::new(
            &Hoop::new(radius, luminosity, line(energy))?,
            HeadOn::new(&Monoenergetic::new(gamma)?, 1.0)?,
        )?;
        close(rocket.force(height * radius, Velocity::REST)?.in_dynes(), expected, 1e-8, gamma);
    }
    Ok(())
}

#[test]
fn a_users_law_runs_through_the_same_tables() -> Result<()> {
    use compton_rocket::force::Response;
    struct Direct(PlasmaMoments);
    impl ForceLaw for Direct {
        fn plasma_moments(&self) -> PlasmaMoments {
            self.0
        }
        fn response(&self, spectrum: &Spectrum) -> Result<Response> {
            Response::from_kernels(spectrum, |energy| kernels(energy, 300.0).unwrap())
        }
    }
    let (disc, r_s) = disc(MICROQUASAR, 1.0, 3e3);
    let law = Direct(PlasmaMoments::of(&Monoenergetic::new(300.0)?)?);
    close(final_gamma(&disc, law, r_s, f64::INFINITY), 5.695_468_487, 1e-6, "the reference flight");
    Ok(())
}
