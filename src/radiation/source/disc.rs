//! What a flat disc must tell us about itself.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use super::{Limb, Spectrum};
use crate::constants::STEFAN_BOLTZMANN;
use crate::error::Result;
use crate::units::{Energy, Flux, Length, Temperature};

/// A flat, axisymmetric disc or ring in the plane z = 0, which shines from both faces.
///
/// Say where it lies and what it emits; the library does the geometry and the quadrature. Every
/// implementor is a [`RadiationField`](super::RadiationField) and an
/// [`OffAxisField`](super::OffAxisField). For a closure or a table there is no need to implement
/// it: see [`ThermalDisc`](crate::sources::ThermalDisc) and
/// [`SpectralDisc`](crate::sources::SpectralDisc).
///
/// ```
/// use std::ops::RangeInclusive;
/// use compton_rocket::prelude::*;
///
/// struct SlimDisc { inner: Length }
///
/// impl DiscEmissivity for SlimDisc {
///     fn radii(&self) -> RangeInclusive<Length> {
///         self.inner..=100.0 * self.inner
///     }
///     fn emission(&self, radius: Length) -> Result<Emission> {
///         Ok(Emission::blackbody(Temperature::kelvin(1e7) * (self.inner / radius).sqrt()))
///     }
/// }
///
/// let disc = SlimDisc { inner: Length::km(50.0) };
/// let rocket = Rocket::new(&disc, KleinNishina::new(&Cold)?)?;
/// assert!(rocket.force(Length::km(500.0), Velocity::REST)? > Force::ZERO);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
pub trait DiscEmissivity: Send + Sync {
    /// The inner and outer radius. The inner one must be above zero.
    fn radii(&self) -> RangeInclusive<Length>;

    /// What one face emits at a `radius` strictly between those two.
    ///
    /// # Errors
    /// Whatever you return is passed on to the caller.
    fn emission(&self, radius: Length) -> Result<Emission>;

    /// The radii where the emission jumps or kinks, in any order.
    ///
    /// Those left out are found by refinement, except a gap or a bright ring narrower than
    /// [`finest_feature`](Self::finest_feature).
    fn breakpoints(&self) -> Vec<Length> {
        Vec::new()
    }

    /// The width Δr/r of the narrowest undeclared gap or ring that the library must find, from
    /// 1e-5 to 0.1. The time to prepare the disc goes as its inverse. The default is 0.01.
    fn finest_feature(&self) -> f64 {
        0.01
    }

    /// How the intensity depends on direction. The default is Lambertian.
    fn limb(&self) -> Limb {
        Limb::LAMBERTIAN
    }

    /// The speed β at which the gas at `radius` orbits, from −0.99 to 0.99. It is positive if that is
    /// anticlockwise as seen from +z. The default is rest; see also [`Keplerian`](crate::sources::Keplerian).
    ///
    /// The emission and the limb law are those of the gas's own frame. A ray along **k** has the Doppler
    /// factor δ = √(1 − β²)/(1 − **β**·**k**), the intensity δ⁴ I(δμ), and δ times the photon energy.
    fn orbital_speed(&self, radius: Length) -> f64 {
        let _ = radius;
        0.0
    }

    /// How it is sampled, when it is prepared for the axis. The default is safe for any disc.
    fn sampling(&self) -> Sampling {
        Sampling::Thorough
    }
}

/// How a [`DiscEmissivity`] is sampled, when it is prepared for the axis in flat space.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Sampling {
    /// It is searched for jumps, kinks and gaps, and kept finely enough for the most delicate flight.
    #[default]
    Thorough,
    /// It is searched as widely, but kept only to the tolerance. That saves a third of the radii, for a disc that is
    /// slow to evaluate. A flight that magnifies errors then shows the loss in its accuracy.
    Frugal,
    /// It is not searched, which is several times quicker. You vouch that its emission and speed are as smooth as the
    /// standard disc's: in ln r, or beside the inner edge in the fourth root of the distance from it. A disc with
    /// breakpoints or a limb law of your own is searched all the same.
    Smooth,
}

macro_rules! forward {
    ($($pointer:ty),+) => {$(
        impl<T: DiscEmissivity + ?Sized> DiscEmissivity for $pointer {
            fn radii(&self) -> RangeInclusive<Length> { (**self).radii() }
            fn emission(&self, radius: Length) -> Result<Emission> { (**self).emission(radius) }
            fn breakpoints(&self) -> Vec<Length> { (**self).breakpoints() }
            fn finest_feature(&self) -> f64 { (**self).finest_feature() }
            fn limb(&self) -> Limb { (**self).limb() }
            fn orbital_speed(&self, radius: Length) -> f64 { (**self).orbital_speed(radius) }
            fn sampling(&self) -> Sampling { (**self).sampling() }
        }
    )+};
}
forward!(&T, Box<T>, std::sync::Arc<T>);

/// The light that leaves one face of a disc at one radius.
///
/// Its values are checked when the disc is used, so that the error can give the radius.
#[derive(Debug, Clone, PartialEq)]
pub struct Emission {
    pub(crate) flux: Flux,
    pub(crate) spectrum: Spectrum,
}

impl Emission {
    /// A bolometric `flux` from one face, with any spectrum. A Lambertian intensity I is a flux πI.
    #[inline]
    pub fn new(flux: Flux, spectrum: Spectrum) -> Self {
        Self { flux, spectrum }
    }

    /// No light: a gap in the disc.
    pub fn dark() -> Self {
        Self::blackbody(Temperature::ZERO)
    }

    /// A flux σT⁴ with the Planck spectrum (Eq. 1).
    #[inline]
    pub fn blackbody(temperature: Temperature) -> Self {
        Self::new(Flux(STEFAN_BOLTZMANN * temperature.0.powi(4)), Spectrum::blackbody(temperature))
    }

    /// From the specific intensity I<sub>ν</sub>, in erg/(s cm² sr Hz), which is zero outside `band`.
    ///
    /// This samples the whole spectrum and makes a new shape, so it is far slower than
    /// [`Spectrum::shifted`]. `breakpoints` are as in [`Spectrum::from_fn`].
    ///
    /// # Errors
    /// As [`Spectrum::from_fn`], except that an intensity of zero throughout is allowed.
    pub fn from_intensity(
        band: RangeInclusive<Energy>,
        breakpoints: &[Energy],
        intensity: impl Fn(Energy) -> f64,
    ) -> Result<Self> {
        let sampled =
            Spectrum::sample("the disc's specific intensity", band, breakpoints, intensity)?;
        Ok(sampled
            .map_or_else(Self::dark, |(spectrum, total)| Self::new(Flux(PI * total), spectrum)))
    }

    /// The same flux with photon energies `factor` times higher: I<sub>ν</sub> = B<sub>ν</sub>(fT)/f⁴
    /// for a blackbody.
    #[must_use]
    #[inline]
    pub fn colour_corrected(mut self, factor: f64) -> Self {
        self.spectrum.scale *= factor;
        self
    }

    /// The bolometric flux from one face.
    pub fn flux(&self) -> Flux {
        self.flux
    }

    /// The spectrum.
    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }
}
