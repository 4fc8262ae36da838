//! The standard thin accretion disc.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use super::BlackHole;
use super::common::{SMOOTH, checked_colour_correction};
use super::supply::{self, Supply};
use crate::constants::{SPEED_OF_LIGHT, STEFAN_BOLTZMANN};
use crate::error::{Result, within};
use crate::radiation::{DiscEmissivity, Emission, Limb, Sampling, Spectrum};
use crate::units::{AccretionRate, Flux, Length, Luminosity, Temperature};

/// The standard disc of Shakura & Sunyaev (Eqs. 1 and 2): a blackbody at each radius from
/// rᵢ outward, which is 3 rₛ unless you set it.
///
/// ```text
/// σT⁴ = 3GMṀ/(8πr³) (1 − b √(rᵢ/r))
/// ```
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let hole = BlackHole::new(Mass::solar(1e9))?;
/// let outer = 10.0 * hole.schwarzschild_radius();
/// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(outer).build()?;
/// // So small a disc emits well under its nominal luminosity.
/// assert_eq!(format!("{:.2}", disc.luminosity() / disc.nominal_luminosity()), "0.43");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ShakuraSunyaev {
    hole: BlackHole,
    inner: Length,
    outer: Length,
    torque: f64,
    nominal: Luminosity,
    /// 3GMṀ/(8πrᵢ³).
    flux_scale: Flux,
    colour_correction: f64,
    limb: Limb,
}

/// Sets up a [`ShakuraSunyaev`] disc. It needs an outer radius, and one of an Eddington ratio, a
/// nominal luminosity and an accretion rate; of those three the last given counts.
#[derive(Debug, Clone)]
#[must_use]
pub struct ShakuraSunyaevBuilder {
    hole: BlackHole,
    supply: Option<Supply>,
    inner: Length,
    outer: Option<Length>,
    torque: f64,
    colour_correction: f64,
    limb: Limb,
}

/// L/Ṁ, from L = (3GMṀ/2rᵢ)(1 − 2b/3).
fn yield_per_gram(hole: BlackHole, inner: Length, torque: f64) -> f64 {
    1.5 * (hole.gravitational_radius() / inner)
        * (1.0 - 2.0 * torque / 3.0)
        * SPEED_OF_LIGHT
        * SPEED_OF_LIGHT
}

impl ShakuraSunyaevBuilder {
    /// Sets the nominal luminosity, as a multiple of the Eddington luminosity.
    pub fn eddington_ratio(self, ratio: f64) -> Self {
        Self { supply: Some(Supply::Eddington(ratio)), ..self }
    }

    /// Sets the [nominal luminosity](ShakuraSunyaev::nominal_luminosity).
    pub fn nominal_luminosity(self, luminosity: Luminosity) -> Self {
        Self { supply: Some(Supply::Luminosity(luminosity)), ..self }
    }

    /// Sets the accretion rate Ṁ.
    pub fn accretion_rate(self, rate: AccretionRate) -> Self {
        Self { supply: Some(Supply::Rate(rate)), ..self }
    }

    /// Sets the inner radius rᵢ. The default is 3 rₛ, the innermost stable orbit of a hole with no spin.
    pub fn inner_radius(self, radius: Length) -> Self {
        Self { inner: radius, ..self }
    }

    /// Sets the outer radius rₑ.
    pub fn outer_radius(self, radius: Length) -> Self {
        Self { outer: Some(radius), ..self }
    }

    /// Sets the torque parameter b, from 0 to 1. The default, 1, is no torque at the inner edge.
    pub fn torque(self, torque: f64) -> Self {
        Self { torque, ..self }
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
    /// If the inner radius is below 0.01 rₛ, the outer one is missing or not above it, the power is
    /// missing or not from 1e-30 to 1e10 times Eddington's, or another setting is out of its range.
    pub fn build(self) -> Result<ShakuraSunyaev> {
        let Self { hole, supply, inner, outer, torque, colour_correction, limb } = self;
        let r_s = hole.schwarzschild_radius();
        within("disc inner radius [Rs]", inner / r_s, 0.01..=f64::MAX)?;
        within("torque", torque, 0.0..=1.0)?;
        let nominal =
            supply::nominal_luminosity(supply, hole, yield_per_gram(hole, inner, torque))?;
        let outer = supply::outer_radius(inner, outer, hole)?;
        let area = 4.0 * PI * inner.in_cm().powi(2) * (1.0 - 2.0 * torque / 3.0);
        let flux_scale = Flux::cgs(nominal.in_erg_per_second() / area);
        let colour_correction = checked_colour_correction(colour_correction)?;
        Ok(ShakuraSunyaev {
            hole,
            inner,
            outer,
            torque,
            nominal,
            flux_scale,
            colour_correction,
            limb,
        })
    }
}

impl ShakuraSunyaev {
    /// Starts a disc around `hole`.
    pub fn builder(hole: BlackHole) -> ShakuraSunyaevBuilder {
        ShakuraSunyaevBuilder {
            hole,
            supply: None,
            inner: 3.0 * hole.schwarzschild_radius(),
            outer: None,
            torque: 1.0,
            colour_correction: 1.0,
            limb: Limb::LAMBERTIAN,
        }
    }

    /// The black hole.
    pub fn black_hole(&self) -> BlackHole {
        self.hole
    }

    /// The inner radius rᵢ.
    pub fn inner_radius(&self) -> Length {
        self.inner
    }

    /// The outer radius rₑ.
    pub fn outer_radius(&self) -> Length {
        self.outer
    }

    /// The torque parameter b.
    pub fn torque(&self) -> f64 {
        self.torque
    }

    /// The accretion rate Ṁ.
    pub fn accretion_rate(&self) -> AccretionRate {
        AccretionRate::grams_per_second(
            self.nominal.in_erg_per_second() / yield_per_gram(self.hole, self.inner, self.torque),
        )
    }

    /// The paper's L (Eq. A3): what both faces would emit with no outer edge,
    /// (3GMṀ/2rᵢ)(1 − 2b/3). Eddington ratios and reprocessed fractions refer to it.
    pub fn nominal_luminosity(&self) -> Luminosity {
        self.nominal
    }

    /// What both faces really emit, out to the outer radius.
    pub fn luminosity(&self) -> Luminosity {
        // With q = 1 − √(rᵢ/rₑ), the integral has no cancellation even for a narrow disc.
        let (q, b) = (self.edge_factor(self.outer), self.torque);
        let emitted = (1.0 - b) * q * (2.0 - q) + b * q * q * (1.0 - 2.0 * q / 3.0);
        self.nominal * (emitted / (1.0 - 2.0 * b / 3.0))
    }

    /// The effective temperature at `radius` (Eq. 2). It is zero off the disc.
    pub fn temperature(&self, radius: Length) -> Temperature {
        Temperature::kelvin((self.flux(radius).in_cgs() * (1.0 / STEFAN_BOLTZMANN)).sqrt().sqrt())
    }

    /// 1 − √(rᵢ/r), to full precision beside the edge.
    #[inline]
    pub(super) fn edge_factor(&self, radius: Length) -> f64 {
        (radius - self.inner) / (radius + Length::cm((radius.in_cm() * self.inner.in_cm()).sqrt()))
    }

    #[inline]
    pub(super) fn flux(&self, radius: Length) -> Flux {
        if !self.radii().contains(&radius) {
            return Flux::ZERO;
        }
        self.flux_scale
            * ((self.inner / radius).powi(3)
                * (1.0 - self.torque + self.torque * self.edge_factor(radius)))
    }
}

impl DiscEmissivity for ShakuraSunyaev {
    fn radii(&self) -> RangeInclusive<Length> {
        self.inner..=self.outer
    }

    fn emission(&self, radius: Length) -> Result<Emission> {
        let spectrum = Spectrum::blackbody(self.temperature(radius) * self.colour_correction);
        Ok(Emission::new(self.flux(radius), spectrum))
    }

    fn finest_feature(&self) -> f64 {
        SMOOTH
    }

    fn limb(&self) -> Limb {
        self.limb.clone()
    }

    fn sampling(&self) -> Sampling {
        if self.torque == 1.0 { Sampling::Smooth } else { Sampling::Thorough }
    }
}
