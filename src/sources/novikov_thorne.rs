//! The thin accretion disc of general relativity.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use super::common::{SMOOTH, borrowable, checked_colour_correction};
use super::kerr_hole::KerrBlackHole;
use super::orbiting::{Keplerian, KerrDisc};
use super::supply::{self, Supply};
use crate::constants::{SPEED_OF_LIGHT, STEFAN_BOLTZMANN};
use crate::error::Result;
use crate::kerr::Kerr;
use crate::numerics::{gauss, ln_ratio};
use crate::radiation::{DiscEmissivity, Emission, Emitters, Limb, RadiationField, Spectrum};
use crate::units::{AccretionRate, Flux, Length, Luminosity, Temperature};

const C_SQUARED: f64 = SPEED_OF_LIGHT * SPEED_OF_LIGHT;

/// The relativistic thin disc about a spinning black hole, seen through Kerr space as any [`KerrDisc`] is.
/// Each face is a blackbody in the gas's frame, with no torque at the inner edge:
///
/// ```text
/// σT⁴ = 3Ṁc²/(8π (GM/c²)²) Ω² (uᵗ)² r^(−1/2) ∫ (dL/dr)/uᵗ dr      with r in GM/c²
/// ```
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let hole = BlackHole::new(Mass::solar(1e9))?;
/// let r_s = hole.schwarzschild_radius();
/// let disc = NovikovThorne::builder(hole.with_spin(0.998)?).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
///
/// let rocket = Rocket::new(&disc, KleinNishina::new(&PowerLaw::new(1.5, 1.0..=1e6)?)?)?;
/// let flight = rocket.launch(10.0 * r_s, Velocity::from_gamma(2.0)?).fly_to(1e5 * r_s)?;
/// assert_eq!(format!("{:.2}", flight.final_gamma()), "16.34");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NovikovThorne {
    source: KerrDisc<Surface>,
    nominal: Luminosity,
    rate: AccretionRate,
}

/// Sets up a [`NovikovThorne`] disc. It needs an outer radius, and one of an Eddington ratio, a
/// nominal luminosity and an accretion rate; of those three the last given counts.
#[derive(Debug, Clone)]
#[must_use]
pub struct NovikovThorneBuilder {
    hole: KerrBlackHole,
    supply: Option<Supply>,
    inner: Length,
    outer: Option<Length>,
    colour_correction: f64,
    limb: Limb,
}

impl NovikovThorneBuilder {
    /// Sets the nominal luminosity, as a multiple of the Eddington luminosity.
    pub fn eddington_ratio(self, ratio: f64) -> Self {
        Self { supply: Some(Supply::Eddington(ratio)), ..self }
    }

    /// Sets the [nominal luminosity](NovikovThorne::nominal_luminosity).
    pub fn nominal_luminosity(self, luminosity: Luminosity) -> Self {
        Self { supply: Some(Supply::Luminosity(luminosity)), ..self }
    }

    /// Sets the accretion rate Ṁ.
    pub fn accretion_rate(self, rate: AccretionRate) -> Self {
        Self { supply: Some(Supply::Rate(rate)), ..self }
    }

    /// Sets the inner radius, where the torque vanishes. The default is the innermost stable orbit.
    pub fn inner_radius(self, radius: Length) -> Self {
        Self { inner: radius, ..self }
    }

    /// Sets the outer radius.
    pub fn outer_radius(self, radius: Length) -> Self {
        Self { outer: Some(radius), ..self }
    }

    /// Sets the ratio of colour to effective temperature, from 0.01 to 100. The default is 1.
    pub fn colour_correction(self, factor: f64) -> Self {
        Self { colour_correction: factor, ..self }
    }

    /// Sets the limb law. The default is Lambertian.
    pub fn limb(self, limb: Limb) -> Self {
        Self { limb, ..self }
    }

    /// Makes the disc.
    ///
    /// # Errors
    /// If the inner radius is inside the innermost stable orbit, the outer one is missing or not above
    /// it, the power is missing or not from 1e-30 to 1e10 times Eddington's, or the colour correction is
    /// out of its range.
    pub fn build(self) -> Result<NovikovThorne> {
        let Self { hole, supply, inner, outer, colour_correction, limb } = self;
        let (kerr, unit) = (hole.kerr, hole.without_spin().gravitational_radius());
        let outer = supply::outer_radius(inner, outer, hole.without_spin())?;
        let colour_correction = checked_colour_correction(colour_correction)?;
        let roots = kerr.cubic_roots();
        let surface = Surface {
            kerr,
            unit,
            inner,
            outer,
            roots,
            flux_scale: Flux::ZERO,
            colour_correction,
            limb,
        };
        let mut source = KerrDisc::new(surface, hole)?;
        let erg_per_gram = kerr.binding_energy(inner / unit) * C_SQUARED;
        let nominal = supply::nominal_luminosity(supply, hole.without_spin(), erg_per_gram)?;
        let rate = nominal.in_erg_per_second() / erg_per_gram;
        source.disc.flux_scale =
            Flux::cgs(3.0 * rate * C_SQUARED / (8.0 * PI * unit.in_cm().powi(2)));
        Ok(NovikovThorne { source, nominal, rate: AccretionRate::grams_per_second(rate) })
    }
}

impl NovikovThorne {
    /// Starts a disc around `hole`.
    pub fn builder(hole: KerrBlackHole) -> NovikovThorneBuilder {
        let inner = hole.innermost_stable_orbit();
        NovikovThorneBuilder {
            hole,
            supply: None,
            inner,
            outer: None,
            colour_correction: 1.0,
            limb: Limb::LAMBERTIAN,
        }
    }

    /// The black hole.
    pub fn black_hole(&self) -> KerrBlackHole {
        self.source.hole
    }

    /// The inner and the outer radius.
    pub fn radii(&self) -> RangeInclusive<Length> {
        self.source.disc.radii()
    }

    /// The accretion rate Ṁ.
    pub fn accretion_rate(&self) -> AccretionRate {
        self.rate
    }

    /// What both faces would emit with no outer edge: the binding energy at the inner one, times Ṁc².
    /// Eddington ratios and reprocessed fractions refer to it.
    pub fn nominal_luminosity(&self) -> Luminosity {
        self.nominal
    }

    /// What both faces emit out to the outer radius, as energy at infinity: ∫ 4πr F E dr.
    pub fn luminosity(&self) -> Luminosity {
        let disc = &self.source.disc;
        // In the logarithm of the distance from the photon orbit, the integrand is smooth at any spin.
        let origin = disc.kerr.photon_orbit() * disc.unit;
        let span = ln_ratio((disc.outer - origin).in_cm(), (disc.inner - origin).in_cm());
        let ring = |(place, width): (f64, f64)| {
            let distance = (disc.inner - origin) * f64::exp(place);
            let radius = origin + distance;
            4.0 * PI
                * radius.in_cm()
                * distance.in_cm()
                * width
                * disc.flux(radius).in_cgs()
                * disc.kerr.energy(radius / disc.unit)
        };
        Luminosity::erg_per_second(gauss::panels(12, span, 1.0).map(ring).sum())
    }

    /// The effective temperature at `radius`, in the gas's frame. It is zero off the disc.
    pub fn temperature(&self, radius: Length) -> Temperature {
        effective_temperature(self.source.disc.flux(radius))
    }

    /// The same emission from a [`Keplerian`] disc in flat space, which is known off the axis too.
    ///
    /// # Errors
    /// As [`Keplerian::new`], for a spin above 0.99998.
    pub fn in_flat_space(&self) -> Result<impl DiscEmissivity + Clone + std::fmt::Debug + use<>> {
        Keplerian::new(self.source.disc.clone(), self.black_hole().without_spin())
    }
}

impl RadiationField for NovikovThorne {
    fn describe<'a>(&'a self, emitters: &mut Emitters<'a>) -> Result<()> {
        self.source.describe(emitters)
    }
}

borrowable!(NovikovThorne);

/// What the disc emits.
#[derive(Debug, Clone)]
struct Surface {
    kerr: Kerr,
    /// GM/c².
    unit: Length,
    inner: Length,
    outer: Length,
    /// Those of x³ − 3x + 2a.
    roots: [f64; 3],
    /// 3Ṁc²/(8π (GM/c²)²).
    flux_scale: Flux,
    colour_correction: f64,
    limb: Limb,
}

impl Surface {
    /// Page and Thorne's closed form, in x = √r. The linear part of each logarithm is taken out, since
    /// those cancel at the innermost stable orbit.
    fn flux(&self, radius: Length) -> Flux {
        if !self.radii().contains(&radius) {
            return Flux::ZERO;
        }
        let (x, first) = ((radius / self.unit).sqrt(), (self.inner / self.unit).sqrt());
        let beyond = ((radius - self.inner) / self.unit) / (x + first);
        let cubic = |x: f64| self.roots.iter().map(|root| x - root).product::<f64>();
        let linear = self.kerr.stability(first).max(0.0) / (first * cubic(first));
        // By the cubic, their coefficient of each logarithm is x(x² − 1)/4, with no 0/0 at a = 0.
        let poles = self.roots.map(|root| (root, 0.25 * root * (root * root - 1.0)));
        let poles = poles.into_iter().chain([(0.0, 1.5 * self.kerr.spin)]);
        let curved: f64 =
            poles.map(|(root, weight)| weight * beyond_logarithm(beyond / (first - root))).sum();
        self.flux_scale * ((linear * beyond + curved).max(0.0) / (x.powi(4) * cubic(x)))
    }
}

fn effective_temperature(flux: Flux) -> Temperature {
    Temperature::kelvin((flux.in_cgs() / STEFAN_BOLTZMANN).sqrt().sqrt())
}

/// t − ln(1 + t), without cancellation.
fn beyond_logarithm(t: f64) -> f64 {
    match t < 0.02 {
        true => t * t * (2..12).rfold(0.0, |sum, power| 1.0 / f64::from(power) - t * sum),
        false => t - t.ln_1p(),
    }
}

impl DiscEmissivity for Surface {
    fn radii(&self) -> RangeInclusive<Length> {
        self.inner..=self.outer
    }

    fn emission(&self, radius: Length) -> Result<Emission> {
        let flux = self.flux(radius);
        let spectrum = Spectrum::blackbody(effective_temperature(flux) * self.colour_correction);
        Ok(Emission::new(flux, spectrum))
    }

    fn finest_feature(&self) -> f64 {
        SMOOTH
    }

    fn limb(&self) -> Limb {
        self.limb.clone()
    }
}
