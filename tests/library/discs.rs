//! Users' discs, and discs in awkward limits.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use compton_rocket::constants::*;
use compton_rocket::prelude::*;

use crate::support::random::Random;
use crate::support::*;

/// The README's disc, written from Eq. 2 with nothing but the constants.
#[derive(Clone, Copy)]
struct Rebuilt;

impl Rebuilt {
    const GM: f64 = 1.327_124_4e35;
    const R_S: Length = Length::cm(2.0 * Self::GM / (SPEED_OF_LIGHT * SPEED_OF_LIGHT));

    fn temperature(radius: Length) -> Temperature {
        let rate =
            12.0 * 4.0 * PI * Self::GM * PROTON_MASS / (THOMSON_CROSS_SECTION * SPEED_OF_LIGHT);
        let flux = 3.0 * Self::GM * rate / (8.0 * PI * radius.in_cm().powi(3))
            * (1.0 - (3.0 * Self::R_S / radius).sqrt());
        Temperature::kelvin((flux / STEFAN_BOLTZMANN).powf(0.25))
    }
}

impl DiscEmissivity for Rebuilt {
    fn radii(&self) -> RangeInclusive<Length> {
        3.0 * Self::R_S..=3e3 * Self::R_S
    }

    fn emission(&self, radius: Length) -> Result<Emission> {
        Ok(Emission::blackbody(Self::temperature(radius)))
    }
}

fn planck(temperature: Temperature, photon: Energy) -> f64 {
    2.0 * photon.in_erg() * (photon.in_hertz() / SPEED_OF_LIGHT).powi(2)
        / (photon.in_kev() / temperature.in_kev()).exp_m1()
}

fn readme_flight(field: &dyn RadiationField) -> f64 {
    final_gamma(field, exact(1.5, 1e6), Rebuilt::R_S, 1e5)
}

#[test]
fn the_standard_disc_can_be_rebuilt_in_four_ways() -> Result<()> {
    const EXPECTED: f64 = 20.824_166_87;
    let band = Energy::hertz(1e9)..=Energy::hertz(1e17);
    close(readme_flight(&Rebuilt), EXPECTED, 1e-6, "impl");
    close(
        readme_flight(&ThermalDisc::from_fn(Rebuilt.radii(), Rebuilt::temperature)?),
        EXPECTED,
        1e-6,
        "T(r)",
    );
    let spectral = SpectralDisc::from_fn(Rebuilt.radii(), band, |r, photon| {
        planck(Rebuilt::temperature(r), photon)
    })?;
    close(readme_flight(&spectral), EXPECTED, 1e-6, "I_ν");
    // A table's sampling error falls as the square of its spacing.
    for rows in [100, 1000, 10_000] {
        let radii: Vec<Length> = (0..=rows)
            .map(|row| 3.0 * Rebuilt::R_S * 1e3f64.powf((f64::from(row) / f64::from(rows)).powi(2)))
            .collect();
        let temperatures: Vec<Temperature> =
            radii.iter().map(|&radius| Rebuilt::temperature(radius)).collect();
        close(
            readme_flight(&ThermalDisc::from_table(&radii, &temperatures)?),
            EXPECTED,
            2.0 / f64::from(rows * rows) + 1e-6,
            rows,
        );
    }
    Ok(())
}

#[test]
fn a_colour_correction_and_a_users_shape_equal_the_spectrum_written_out() -> Result<()> {
    let (band, reference) = (Energy::hertz(1e9)..=Energy::hertz(1e18), Temperature::kelvin(3e4));
    let thermal = ThermalDisc::from_fn(Rebuilt.radii(), Rebuilt::temperature)?;
    let hardened = |r, photon| planck(1.7 * Rebuilt::temperature(r), photon) / 1.7f64.powi(4);
    let expected = readme_flight(&SpectralDisc::from_fn(Rebuilt.radii(), band.clone(), hardened)?);
    assert!(expected < 20.5);
    close(
        readme_flight(&thermal.clone().with_colour_correction(1.7)?),
        expected,
        1e-6,
        "colour correction",
    );
    let shape = Spectrum::from_fn(band, &[], |photon| planck(1.7 * reference, photon))?;
    close(readme_flight(&thermal.with_spectrum(shape, reference)?), expected, 1e-6, "own shape");
    let builder =
        ShakuraSunyaev::builder(BlackHole::new(Mass::solar(1e9))?).outer_radius(3e3 * Rebuilt::R_S);
    close(
        readme_flight(&builder.eddington_ratio(1.0).colour_correction(1.7).build()?),
        expected,
        1e-6,
        "built in",
    );
    Ok(())
}

#[test]
fn a_luminosity_or_an_accretion_rate_gives_the_same_disc() -> Result<()> {
    let hole = BlackHole::new(Mass::solar(1e9))?;
    let builder = ShakuraSunyaev::builder(hole).outer_radius(3e3 * Rebuilt::R_S);
    let rate = AccretionRate::grams_per_second(12.0 * 1.257_065_18e47 / SPEED_OF_LIGHT.powi(2));
    for disc in [
        builder.clone().nominal_luminosity(Luminosity::watts(1.257_065_18e40)).build()?,
        builder.accretion_rate(rate).build()?,
    ] {
        close(
            disc.temperature(7.0 * Rebuilt::R_S) / Rebuilt::temperature(7.0 * Rebuilt::R_S),
            1.0,
            1e-8,
            "temperature",
        );
        close(disc.accretion_rate() / rate, 1.0, 1e-8, "accretion rate");
    }
    Ok(())
}

#[test]
fn a_truncated_disc_has_the_temperature_and_luminosity_of_eq_2() -> Result<()> {
    let (inner, rate) = (20.0 * Rebuilt::R_S, 1e26);
    let disc = ShakuraSunyaev::builder(BlackHole::new(Mass::solar(1e9))?)
        .accretion_rate(AccretionRate::grams_per_second(rate))
        .inner_radius(inner)
        .outer_radius(1e12 * inner)
        .build()?;
    let flux = 3.0 * Rebuilt::GM * rate / (8.0 * PI * (4.0 * inner).in_cm().powi(3)) * 0.5;
    close(disc.emission(4.0 * inner)?.flux().in_cgs(), flux, 1e-12, "flux");
    let binding = Rebuilt::GM * rate / (2.0 * inner.in_cm());
    close(disc.nominal_luminosity().in_erg_per_second(), binding, 1e-12, "nominal");
    close(Radiation::new(&disc)?.luminosity().in_erg_per_second(), binding, 1e-8, "emitted");
    Ok(())
}

#[test]
fn a_spectrum_table_may_trail_off_beyond_the_highest_energy() -> Result<()> {
    // F_ν ∝ E⁻⁴ from 1 keV has a mean energy of 1.5 keV.
    let energies = [1.0, 1e20].map(Energy::kev);
    close(
        Spectrum::from_table(&energies, &[1.0, 1e-80])?.mean_energy().in_kev(),
        1.5,
        1e-9,
        "mean",
    );
    refused(Spectrum::from_table(&energies, &[1.0, 1e-20]), &["spectrum table", "of its power"]);
    Ok(())
}

const UNIT: Length = Length::cm(1e10);
const WARM: Temperature = Temperature::kelvin(1e5);

/// J of a ring at `WARM`, from `inner` to `outer`, in closed form.
fn uniform_ring(inner: f64, outer: f64, height: f64) -> f64 {
    let (near, far) = (inner.hypot(height), outer.hypot(height));
    Emission::blackbody(WARM).flux().in_cgs() / (2.0 * PI)
        * height
        * (outer - inner)
        * (outer + inner)
        / (near * far * (near + far))
}

#[test]
fn undeclared_edges_gaps_and_thin_rings_are_found() -> Result<()> {
    let random = &mut Random(7);
    for case in 0..60 {
        // A hot ring, or a gap, down to the default width of 1%.
        let (inner, factor) = (random.log(1.01, 900.0), if case % 2 == 0 { 5.0f64 } else { 0.0 });
        let outer = (inner * (1.0 + random.log(0.0101, 1.0))).min(999.0);
        let disc = ThermalDisc::from_fn(UNIT..=1e3 * UNIT, |r| {
            if (inner..outer).contains(&(r / UNIT)) { factor * WARM } else { WARM }
        })?;
        let radiation = Radiation::new(&disc)?;
        for height in [0.1, inner, 1e5] {
            let expected = uniform_ring(1.0, 1e3, height)
                + (factor.powi(4) - 1.0) * uniform_ring(inner, outer, height);
            close(
                radiation.moments(height * UNIT)?.j().in_cgs(),
                expected,
                1e-6,
                format!("{inner} to {outer}"),
            );
        }
    }
    Ok(())
}

#[test]
fn a_declared_ring_may_be_as_thin_as_it_likes() -> Result<()> {
    let (inner, outer) = (40.0, 40.000_04);
    let disc = ThermalDisc::from_fn(UNIT..=1e3 * UNIT, |r| {
        if (inner..outer).contains(&(r / UNIT)) { 100.0 * WARM } else { WARM }
    })?;
    let declared = disc.with_breakpoints([outer * UNIT, inner * UNIT]);
    let expected = uniform_ring(1.0, 1e3, 30.0) + (1e8 - 1.0) * uniform_ring(inner, outer, 30.0);
    close(
        Radiation::new(&declared)?.moments(30.0 * UNIT)?.j().in_cgs(),
        expected,
        1e-8,
        "declared",
    );
    Ok(())
}

#[test]
fn an_undeclared_kink_gives_the_same_force_as_a_declared_one() -> Result<()> {
    let (random, law) = (&mut Random(11), exact(1.5, 1e7));
    for _ in 0..20 {
        let (kink, index) = (random.log(1.1, 900.0) * UNIT, random.linear(0.0, 2.0));
        let disc = ThermalDisc::from_fn(UNIT..=1e3 * UNIT, |r| {
            10.0 * WARM * (kink / r).powf(if r < kink { 0.75 } else { index })
        })?;
        let (found, declared) =
            (Rocket::new(&disc, &law)?, precise(&disc.clone().with_breakpoints([kink]), &law));
        for height in [0.3 * UNIT, kink, 1e4 * UNIT] {
            close(
                found.force(height, Velocity::REST)? / declared.force(height, Velocity::REST)?,
                1.0,
                1e-6,
                kink,
            );
        }
    }
    Ok(())
}

#[test]
fn every_row_of_a_noisy_table_counts() -> Result<()> {
    let (random, law) = (&mut Random(3), exact(1.5, 1e7));
    for rows in [300, 3000, 30_000] {
        let radii: Vec<Length> =
            (0..=rows).map(|row| UNIT * (6.0 * f64::from(row) / f64::from(rows)).exp()).collect();
        let temperatures: Vec<Temperature> =
            radii.iter().map(|_| WARM * random.linear(0.9, 1.1)).collect();
        let disc = ThermalDisc::from_table(&radii, &temperatures)?;
        let ring = |ln_r: f64| {
            let (r, emission) = (ln_r.exp(), disc.emission(ln_r.exp() * UNIT).unwrap());
            let kernel = direct::tabulated_kernels(&law, emission.spectrum().clone()).force;
            2.0 * emission.flux().in_cgs() * (20.0 * r).powi(2) / r.hypot(20.0).powi(4) * kernel
        };
        let expected = THOMSON_CROSS_SECTION / SPEED_OF_LIGHT * integral(ring, 0.0, 6.0, rows);
        close(
            Rocket::new(&disc, &law)?.force(20.0 * UNIT, Velocity::REST)?.in_dynes(),
            expected,
            1e-7,
            rows,
        );
    }
    Ok(())
}

#[test]
fn a_very_narrow_ring_is_a_circle() -> Result<()> {
    let central = Luminosity::erg_per_second(1e40);
    for width in [1e-4, 1e-7, 1e-9] {
        let radii = UNIT..=UNIT * (1.0 + width);
        let expected = 1e40 * 2.0 / (8.0 * PI * PI * 1e20 * (1.0 + 0.5 * width).hypot(2.0).powi(3));
        let rings: [Box<dyn RadiationField>; 2] = [
            Box::new(LineRing::new(radii.clone(), 1.0, central)?),
            Box::new(DustRing::new(radii, 1.0, central, WARM)?),
        ];
        for ring in rings {
            close(Radiation::new(&ring)?.moments(2.0 * UNIT)?.j().in_cgs(), expected, 1e-6, width);
        }
    }
    let (sliver, _) = disc(AGN, 1.0, 3.0 + 3e-7);
    close(
        Radiation::new(&sliver)?.luminosity() / sliver.luminosity(),
        1.0,
        1e-6,
        "a sliver of the standard disc",
    );
    refused(
        Radiation::new(&LineRing::new(UNIT..=UNIT * (1.0 + 1e-13), 1.0, central)?),
        &["rounding", "Hoop"],
    );
    Ok(())
}

#[test]
fn whole_indices_of_a_ring_are_not_special() -> Result<()> {
    let central = Luminosity::erg_per_second(1e40);
    for (index, moment) in [(1.0, 99.0), (2.0, 100f64.ln()), (3.0, 0.99)] {
        for offset in [-1e-9, 0.0, 1e-9] {
            let ring =
                LineRing::new(UNIT..=100.0 * UNIT, 1.0, central)?.with_index(index + offset)?;
            close(ring.emission(UNIT)?.flux().in_cgs(), 1e20 / (4.0 * PI * moment), 1e-8, index);
            let shell =
                ThickShell::new(UNIT..=100.0 * UNIT, 1.0, central)?.with_index(index + offset)?;
            let flux =
                4.0 * PI * Radiation::new(&(ring, shell))?.moments(1e12 * UNIT)?.h().in_cgs();
            close(flux, 2.5e40 / (4.0 * PI * 1e44), 1e-6, index);
        }
    }
    Ok(())
}

#[test]
fn the_bright_centre_of_a_very_wide_disc_is_seen_from_afar() -> Result<()> {
    let (wide, r_s) = disc(AGN, 1.0, 1e8);
    let radiation = Radiation::new(&wide)?;
    for height in [1e7, 1e9, 1e14].map(|height| height * r_s) {
        let point =
            wide.luminosity().in_erg_per_second() / (8.0 * PI * PI * height.in_cm().powi(2));
        // The outer disc takes a share of about 7 rᵢ/z from the flux.
        close(radiation.moments(height)?.h().in_cgs(), point, 1e-6 + 25.0 * (r_s / height), height);
    }
    Ok(())
}

#[test]
fn the_plane_and_a_trillion_radii_are_both_good_heights() -> Result<()> {
    let (small, r_s) = disc(AGN, 1.0, 10.0);
    let rocket = Rocket::new(&small, exact(2.0, 1e5))?;
    assert_eq!(rocket.force(Length::ZERO, speed(2.0))?, Force::ZERO);
    assert_eq!(rocket.equilibrium(Length::ZERO)?, None);
    for launch in [Velocity::REST, speed(50.0)] {
        close(
            rocket.launch(Length::ZERO, launch).fly_to(1e5 * r_s)?.final_gamma(),
            26.853_408_32,
            1e-6,
            "from the plane",
        );
    }
    // Far away the equilibrium is in proportion to the height.
    let slope = |height: f64| {
        Ok::<_, compton_rocket::Error>(rocket.equilibrium(height * r_s)?.unwrap().gamma() / height)
    };
    close(slope(1e12)?, 0.142_332_784_6, 1e-6, "equilibrium");
    close(
        fly(&rocket, r_s, 1e12).final_gamma(),
        fly(&rocket, r_s, f64::INFINITY).final_gamma(),
        1e-6,
        "flight",
    );
    assert_eq!(
        rocket.launch(1e12 * r_s, speed(7.0)).fly_to_infinity()?.outcome(),
        Outcome::Reached
    );
    Ok(())
}

#[test]
fn a_disc_that_vouches_for_itself_is_sampled_less_and_pushes_the_same() -> Result<()> {
    use compton_rocket::radiation::Sampling;
    use std::sync::atomic::{AtomicU32, Ordering};
    struct Counted(ShakuraSunyaev, Sampling, AtomicU32);
    impl DiscEmissivity for Counted {
        fn radii(&self) -> std::ops::RangeInclusive<Length> {
            self.0.radii()
        }
        fn emission(&self, radius: Length) -> Result<Emission> {
            self.2.fetch_add(1, Ordering::Relaxed);
            self.0.emission(radius)
        }
        fn finest_feature(&self) -> f64 {
            0.1
        }
        fn sampling(&self) -> Sampling {
            self.1
        }
    }
    let (standard, r_s) = disc(AGN, 1.0, 3e3);
    let calls = [Sampling::Thorough, Sampling::Frugal, Sampling::Smooth].map(|sampling| {
        let counted = Counted(standard.clone(), sampling, AtomicU32::new(0));
        // The value of flights.jsonl.
        close(
            final_gamma(&counted, exact(1.5, 1e6), r_s, 1e5),
            20.824_166_87,
            1e-8,
            format!("{sampling:?}"),
        );
        counted.2.into_inner()
    });
    assert!(calls[0] > calls[1] && calls[1] > calls[2], "{calls:?}");
    Ok(())
}
