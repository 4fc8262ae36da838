//! A disc from a user's specific intensity.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::error::Result;
use crate::radiation::{DiscEmissivity, Emission, Limb, Sampling};
use crate::units::{Energy, Length, checked_radii};

/// A disc with any specific intensity I<sub>ν</sub>(r, ν), in erg/(s cm² sr Hz).
///
/// Each of its rings gets a table of its own. If the spectrum only slides with radius, a
/// [`ThermalDisc`](super::ThermalDisc) or a [`DiscEmissivity`] is much quicker to prepare.
/// The lifetime is that of whatever the closure borrows.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// // A power law that softens outward.
/// let inner = Length::km(45.0);
/// let band = Energy::kev(0.1)..=Energy::kev(100.0);
/// let disc = SpectralDisc::from_fn(inner..=10.0 * inner, band, |r, photon| {
///     1e5 * (inner / r).powi(3) * photon.in_kev().powf(-0.5 - 0.1 * (r / inner))
/// })?;
/// let rocket = Rocket::new(&disc, KleinNishina::new(&Cold)?)?;
/// assert!(rocket.force(10.0 * inner, Velocity::REST)? > Force::ZERO);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct SpectralDisc<'a> {
    radii: RangeInclusive<Length>,
    band: RangeInclusive<Energy>,
    intensity: Arc<dyn Fn(Length, Energy) -> f64 + Send + Sync + 'a>,
    breakpoints: Vec<Length>,
    spectral_breakpoints: Vec<Energy>,
    finest_feature: f64,
    limb: Limb,
}

impl<'a> SpectralDisc<'a> {
    /// A disc over `radii` with I<sub>ν</sub> = `intensity(r, hν)` inside `band`, and none outside.
    /// The band and the values are checked when the disc is used.
    ///
    /// # Errors
    /// If the inner radius is not above zero, or the outer one not above that.
    pub fn from_fn(
        radii: RangeInclusive<Length>,
        band: RangeInclusive<Energy>,
        intensity: impl Fn(Length, Energy) -> f64 + Send + Sync + 'a,
    ) -> Result<Self> {
        checked_radii("disc", &radii)?;
        Ok(Self {
            radii,
            band,
            intensity: Arc::new(intensity),
            breakpoints: Vec::new(),
            spectral_breakpoints: Vec::new(),
            finest_feature: 0.1,
            limb: Limb::LAMBERTIAN,
        })
    }

    /// Declares radii where the intensity jumps or kinks: see [`DiscEmissivity::breakpoints`].
    #[must_use]
    pub fn with_breakpoints(mut self, radii: impl IntoIterator<Item = Length>) -> Self {
        self.breakpoints.extend(radii);
        self
    }

    /// Declares photon energies where it jumps or kinks, such as the edges of narrow lines: see
    /// [`Spectrum::from_fn`](crate::radiation::Spectrum::from_fn).
    #[must_use]
    pub fn with_spectral_breakpoints(mut self, energies: impl IntoIterator<Item = Energy>) -> Self {
        self.spectral_breakpoints.extend(energies);
        self
    }

    /// Sets [`DiscEmissivity::finest_feature`]. The default here is 0.1, since every radius
    /// sampled costs a whole spectrum.
    #[must_use]
    pub fn with_finest_feature(self, relative_width: f64) -> Self {
        Self { finest_feature: relative_width, ..self }
    }

    /// Sets the limb law, which keeps the flux at π ∫ I<sub>ν</sub> dν. The default is Lambertian.
    #[must_use]
    pub fn with_limb(self, limb: Limb) -> Self {
        Self { limb, ..self }
    }
}

impl DiscEmissivity for SpectralDisc<'_> {
    fn radii(&self) -> RangeInclusive<Length> {
        self.radii.clone()
    }

    fn emission(&self, radius: Length) -> Result<Emission> {
        Emission::from_intensity(self.band.clone(), &self.spectral_breakpoints, |photon| {
            (self.intensity)(radius, photon)
        })
    }

    fn breakpoints(&self) -> Vec<Length> {
        self.breakpoints.clone()
    }

    fn finest_feature(&self) -> f64 {
        self.finest_feature
    }

    fn limb(&self) -> Limb {
        self.limb.clone()
    }

    fn sampling(&self) -> Sampling {
        Sampling::Frugal
    }
}

impl fmt::Debug for SpectralDisc<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SpectralDisc")
            .field("radii", &self.radii)
            .field("band", &self.band)
            .finish_non_exhaustive()
    }
}
