//! Identities that every source must pass. Add a new source to `all`.

use std::f64::consts::{PI, TAU};

use compton_rocket::prelude::*;

use crate::support::*;

struct Case {
    name: &'static str,
    field: Box<dyn RadiationField>,
    /// What it says that it emits.
    luminosity: Luminosity,
    /// Its intensity along the axis over its mean over directions: 2 for a Lambertian disc.
    beaming: f64,
    /// The luminosity by direct quadrature of its emission, if it is a disc.
    integrated: Option<f64>,
}

fn flat(
    name: &'static str,
    luminosity: Luminosity,
    beaming: f64,
    disc: impl DiscEmissivity + 'static,
) -> Case {
    let edges: Vec<Length> = [*disc.radii().start()]
        .into_iter()
        .chain(disc.breakpoints())
        .chain([*disc.radii().end()])
        .collect();
    let ring = |ln_r: f64| {
        2.0 * TAU
            * (2.0 * ln_r).exp()
            * disc.emission(Length::cm(ln_r.exp())).unwrap().flux().in_cgs()
    };
    let integrated = edges
        .windows(2)
        .map(|pair| integral(ring, pair[0].in_cm().ln(), pair[1].in_cm().ln(), 40))
        .sum();
    Case { name, luminosity, beaming, integrated: Some(integrated), field: Box::new(disc) }
}

fn other(name: &'static str, luminosity: Luminosity, field: impl RadiationField + 'static) -> Case {
    Case { name, luminosity, beaming: 1.0, integrated: None, field: Box::new(field) }
}

fn all() -> Result<(Vec<Case>, Length)> {
    let (standard, r_s) = disc(AGN, 1.0, 3e3);
    let (central, radii, dust) =
        (standard.nominal_luminosity(), || 100.0 * r_s..=1e3 * r_s, Temperature::kelvin(1500.0));
    let builder = ShakuraSunyaev::builder(standard.black_hole())
        .eddington_ratio(0.1)
        .outer_radius(10.0 * r_s);
    let torqued = builder.torque(0.4).colour_correction(1.7).limb(Limb::linear(2.0)?).build()?;
    let profile = ThermalDisc::from_fn(radii(), move |r| dust * (100.0 * r_s / r).sqrt())?;
    // σT⁴ ∝ r⁻², over one decade.
    let undiluted = Luminosity::erg_per_second(
        2.0 * TAU
            * (100.0 * r_s).in_cm().powi(2)
            * Emission::blackbody(dust).flux().in_cgs()
            * 10f64.ln(),
    );
    let table = ThermalDisc::from_table(&[100.0 * r_s, 1e3 * r_s], &[dust, dust / 10f64.sqrt()])?;
    let spectral =
        SpectralDisc::from_fn(radii(), Energy::hertz(1e14)..=Energy::hertz(2e14), |_, _| 1e-6)?;
    let lit = Luminosity::erg_per_second(PI * 1e8 * TAU * 99.0 * (100.0 * r_s).in_cm().powi(2));
    let ring = LineRing::new(radii(), 0.1, central)?.with_index(1.0)?;
    let (uniform, cooling) = (
        DustRing::new(radii(), 0.1, central, dust)?,
        DustRing::from_profile(profile.clone(), 0.2, central)?,
    );
    let shell = LineShell::new(700.0 * r_s, 0.1, central)?;
    let thick = ThickShell::new(radii(), 0.1, central)?.with_index(3.0)?;
    let lamp = PointSource::new(central, Spectrum::monochromatic(Energy::kev(3.0)))?
        .with_height(5.0 * r_s)?;
    let hoop = Hoop::new(200.0 * r_s, central, Spectrum::blackbody(dust))?;
    let cases = vec![
        flat("standard disc", standard.luminosity(), 2.0, standard.clone()),
        flat("torqued, darkened disc", torqued.luminosity(), 2.0 * 9.0 / 7.0, torqued),
        flat(
            "two-temperature disc",
            standard.luminosity(),
            2.0,
            TwoTemperatureDisc::new(standard, 15.0 * r_s)?,
        ),
        flat("line ring", ring.luminosity(), 2.0, ring),
        flat("uniform dust", uniform.luminosity(), 2.0, uniform),
        flat("cooling dust", cooling.luminosity(), 2.0, cooling),
        flat("thermal disc", undiluted, 2.5, profile.with_limb(Limb::from_fn(f64::sqrt)?)),
        flat("tabulated disc", undiluted, 2.0, table),
        flat("spectral disc", lit, 2.0, spectral),
        other("half shell", shell.luminosity(), shell.clone()),
        other("full shell", 0.1 * central, shell.with_visible(Visible::Full)),
        other("half thick shell", thick.luminosity(), thick.clone()),
        other("full thick shell", 0.1 * central, thick.with_visible(Visible::Full)),
        other("lamp post", lamp.luminosity(), lamp),
        other("hoop", hoop.luminosity(), hoop),
    ];
    Ok((cases, r_s))
}

/// The same, and the background, which has no luminosity and is never far away; and orbiting discs, which are dimmed.
pub fn all_fields() -> Result<Vec<(&'static str, Box<dyn RadiationField>)>> {
    let background: Box<dyn RadiationField> = Box::new(Background::cmb(3.0)?);
    let (standard, r_s) = disc(AGN, 1.0, 3e3);
    let builder =
        ShakuraSunyaev::builder(standard.black_hole()).eddington_ratio(1.0).inner_radius(0.6 * r_s);
    let fast = builder
        .outer_radius(30.0 * r_s)
        .limb(Limb::from_fn(|mu| (1.0 + 1.0 / mu).ln())?)
        .build()?;
    let orbiting = |disc| {
        Keplerian::new(disc, standard.black_hole())
            .map(|disc| Box::new(disc) as Box<dyn RadiationField>)
    };
    let moving =
        [("orbiting disc", orbiting(standard.clone())?), ("fast, thin disc", orbiting(fast)?)];
    Ok(all()?
        .0
        .into_iter()
        .map(|case| (case.name, case.field))
        .chain([("background", background)])
        .chain(moving)
        .collect())
}

fn heights() -> impl Iterator<Item = Length> {
    let r_s = disc(AGN, 1.0, 10.0).1;
    [0.01, 2.0, 30.0, 100.0, 450.0, 699.0, 1e3, 4e3, 1e6]
        .into_iter()
        .map(move |height| height * r_s)
}

#[test]
fn a_source_emits_the_luminosity_that_it_reports() -> Result<()> {
    for case in all()?.0 {
        close(Radiation::new(&case.field)?.luminosity() / case.luminosity, 1.0, 1e-8, case.name);
        if let Some(integrated) = case.integrated {
            close(case.luminosity.in_erg_per_second(), integrated, 1e-9, case.name);
        }
    }
    Ok(())
}

#[test]
fn far_away_a_source_becomes_a_point() -> Result<()> {
    let (cases, r_s) = all()?;
    for case in cases {
        let height = 1e12 * r_s;
        let moments = Radiation::new(&case.field)?.moments(height)?;
        let expected = case.beaming * case.luminosity.in_erg_per_second()
            / (4.0 * PI * height.in_cm()).powi(2);
        for moment in [moments.j(), moments.h(), moments.k()] {
            close(moment.in_cgs(), expected, 1e-6, case.name);
        }
    }
    Ok(())
}

#[test]
fn moments_are_those_of_a_positive_intensity() -> Result<()> {
    for (name, field) in all_fields()? {
        let radiation = Radiation::new(&field)?;
        for height in heights() {
            let moments = radiation.moments(height)?;
            let (h, k) = (moments.h() / moments.j(), moments.k() / moments.j());
            assert!(k <= 1.0 + 1e-14 && h * h <= k * (1.0 + 1e-14), "{name} at {height}");
            near(moments.j_plus_k_minus_2h() / moments.j(), 1.0 + k - 2.0 * h, 1.0, 1e-13, name);
        }
    }
    Ok(())
}

/// The exact law for monoenergetic leptons, with every photon made far softer.
struct Softened(PlasmaMoments);

impl ForceLaw for Softened {
    fn plasma_moments(&self) -> PlasmaMoments {
        self.0
    }

    fn response(&self, spectrum: &Spectrum) -> Result<compton_rocket::force::Response> {
        let kernels = |energy: f64| {
            compton_rocket::scattering::kernels(energy * 1e-14, self.0.mean_gamma()).unwrap()
        };
        compton_rocket::force::Response::from_kernels(spectrum, kernels)
    }
}

#[test]
fn for_soft_photons_klein_nishina_is_thomson() -> Result<()> {
    let plasma = Monoenergetic::new(3.0)?;
    let (exact, thomson) = (KleinNishina::new(&plasma)?, Thomson::new(&plasma)?);
    for (name, field) in all_fields()? {
        let radiation = Radiation::new(&field)?;
        let hardness = radiation.mean_photon_energy().map_or(1e-8, Energy::in_electron_rest);
        let limit = Rocket::new(&radiation, thomson)?;
        // As they are, the laws differ by some 10 γε′; with softened photons, not at all.
        for (rocket, allowed) in [
            (Rocket::new(&radiation, &exact)?, 300.0 * hardness),
            (Rocket::new(&radiation, Softened(exact.plasma_moments()))?, 1e-9),
        ] {
            for height in heights().skip(1) {
                let power = limit.power(height, speed(2.0))?.in_erg_per_second();
                close(rocket.power(height, speed(2.0))?.in_erg_per_second(), power, allowed, name);
                near(
                    rocket.force(height, speed(2.0))?.in_dynes(),
                    limit.force(height, speed(2.0))?.in_dynes(),
                    power / 3e10,
                    allowed,
                    name,
                );
            }
        }
    }
    Ok(())
}

#[test]
fn a_tighter_tolerance_moves_the_answer_by_less_than_the_looser_one() -> Result<()> {
    let (law, r_s) = (exact(1.5, 1e7), all()?.1);
    for (name, field) in all_fields()? {
        let best = precise(&field, &law);
        for relative in [1e-3, 1e-5, 1e-7] {
            let rocket = Rocket::builder(&field, &law).tolerance(tolerance(relative)).build()?;
            for height in heights() {
                let [ours, exact] =
                    [&rocket, &best].map(|rocket| rocket.radiation().moments(height).unwrap());
                close(ours.j().in_cgs(), exact.j().in_cgs(), relative, name);
                close(
                    ours.in_blob_frame(speed(1e3)).j().in_cgs(),
                    exact.in_blob_frame(speed(1e3)).j().in_cgs(),
                    relative,
                    name,
                );
                close(
                    rocket.power(height, speed(30.0))? / best.power(height, speed(30.0))?,
                    1.0,
                    relative,
                    name,
                );
            }
            close(
                fly(&rocket, r_s, 1e6).final_gamma(),
                fly(&best, r_s, 1e6).final_gamma(),
                relative,
                name,
            );
        }
    }
    Ok(())
}

#[test]
fn fields_add() -> Result<()> {
    let (fields, law): (Vec<_>, _) =
        (all_fields()?.into_iter().map(|(_, field)| field).collect(), exact(2.0, 1e5));
    let (height, velocity) = (450.0 * all()?.1, speed(20.0));
    let each = fields
        .iter()
        .map(|field| Ok(Rocket::new(field, &law)?.force(height, velocity)?.in_dynes()));
    close(
        Rocket::new(&fields, &law)?.force(height, velocity)?.in_dynes(),
        each.sum::<Result<f64>>()?,
        1e-12,
        "the sum",
    );
    Ok(())
}
