//! From the source to the Earth.

use std::f64::consts::PI;

use crate::error::{Result, within};
use crate::units::{Energy, Flux, LENGTHS, Length, Luminosity};

/// The highest redshift.
pub(crate) const FURTHEST: f64 = 1e4;

/// How far away a source is: its redshift and its luminosity distance. A [`Cosmology`](super::Cosmology) gives the second
/// from the first.
///
/// ```
/// use compton_rocket::observer::Distance;
/// use compton_rocket::prelude::*;
///
/// let quasar = Distance::new(0.158, Length::parsecs(7.5e8))?;
/// assert_eq!(format!("{:.3}", quasar.emitted_energy(Energy::kev(1.0)).in_kev()), "1.158");
/// assert_eq!(format!("{:.2}", quasar.flux(Luminosity::erg_per_second(1e46))), "1.49e-10 erg/(s cm²)");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Distance {
    redshift: f64,
    cm: f64,
}

impl Distance {
    /// A source at `redshift` and `luminosity_distance`.
    ///
    /// # Errors
    /// If the redshift is not from 0 to 1e4, or the distance is not positive.
    pub fn new(redshift: f64, luminosity_distance: Length) -> Result<Self> {
        let cm = within("luminosity distance [cm]", luminosity_distance.0, LENGTHS)?;
        Ok(Self { redshift: within("redshift", redshift, 0.0..=FURTHEST)?, cm })
    }

    /// Its redshift.
    pub fn redshift(self) -> f64 {
        self.redshift
    }

    /// Its luminosity distance d.
    pub fn luminosity_distance(self) -> Length {
        Length(self.cm)
    }

    /// The energy at which to ask for a spectrum, for a photon that is `observed` on Earth: 1 + z times as much.
    pub fn emitted_energy(self, observed: Energy) -> Energy {
        observed * (1.0 + self.redshift)
    }

    /// νF<sub>ν</sub> = νL<sub>ν</sub>/(4πd²).
    pub fn flux(self, luminosity: Luminosity) -> Flux {
        Flux(luminosity.0 / (4.0 * PI * self.cm * self.cm))
    }
}
