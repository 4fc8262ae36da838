//! From a redshift to a distance.

use std::f64::consts::PI;

use super::distance::{Distance, FURTHEST};
use crate::constants::*;
use crate::error::{Result, positive, within};
use crate::numerics::gauss;
use crate::units::Length;

/// One km/s/Mpc, in 1/s.
pub(crate) const HUBBLE_UNIT: f64 = 1e5 / (1e6 * PARSEC);
/// This many Gauss nodes in each e-fold of 1 + z give the distance to rounding.
const NODES: usize = 12;
/// Planck's effective number of neutrino species, of which one has this mass in eV.
const NEUTRINOS: f64 = 3.046;
const NEUTRINO_MASS: f64 = 0.06;
/// A neutrino of mass m has (1 + (a m/kT)^p)^(1/p) times the energy of a massless one. These are astropy's a and p.
const MASSIVE: (f64, f64) = (0.3173, 1.83);

/// A flat universe with a cosmological constant, which turns a redshift into a luminosity distance:
///
/// ```text
/// d = (1 + z) (c/H₀) ∫ dz/√(Ω_m (1 + z)³ + Ω_r (1 + z)⁴ + Ω_Λ)
/// ```
///
/// ```
/// use compton_rocket::observer::Cosmology;
///
/// let quasar = Cosmology::PLANCK_18.distance(0.361)?;
/// assert_eq!(format!("{:.0} Mpc", quasar.luminosity_distance().in_parsecs() / 1e6), "1986 Mpc");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cosmology {
    /// In km/s/Mpc.
    hubble: f64,
    omega_matter: f64,
    has_radiation: bool,
}

impl Cosmology {
    /// astropy's `Planck18`: H₀ = 67.66 km/s/Mpc and Ω_m = 0.30966, with the microwave background and one massive neutrino.
    pub const PLANCK_18: Self = Self { hubble: 67.66, omega_matter: 0.30966, has_radiation: true };

    /// With the Hubble constant `hubble` in km/s/Mpc, the density of matter `omega_matter`, and no radiation.
    ///
    /// # Errors
    /// Unless the first is from 1 to 1000, and the second from 0 to 1.
    pub fn flat(hubble: f64, omega_matter: f64) -> Result<Self> {
        Ok(Self {
            hubble: within("Hubble constant [km/s/Mpc]", hubble, 1.0..=1e3)?,
            omega_matter: within("omega_matter", omega_matter, 0.0..=1.0)?,
            has_radiation: false,
        })
    }

    /// How far away a source at `redshift` is.
    ///
    /// # Errors
    /// Unless the redshift is above 0 and at most 1e4.
    pub fn distance(self, redshift: f64) -> Result<Distance> {
        within("redshift", positive("redshift", redshift)?, 0.0..=FURTHEST)?;
        let vacuum = 1.0 - self.omega_matter - self.omega_radiation(1.0);
        let step = |(ln_stretch, width): (f64, f64)| {
            let stretch = ln_stretch.exp();
            let others =
                stretch.powi(3) * (self.omega_matter + stretch * self.omega_radiation(stretch));
            width * stretch / (vacuum + others).sqrt()
        };
        let comoving: f64 = gauss::panels(NODES, redshift.ln_1p(), 1.0).map(step).sum();
        Distance::new(
            redshift,
            Length((1.0 + redshift) * comoving * SPEED_OF_LIGHT / (self.hubble * HUBBLE_UNIT)),
        )
    }

    /// Ω_r of the photons and the neutrinos, where 1 + z is `stretch`.
    fn omega_radiation(self, stretch: f64) -> f64 {
        if !self.has_radiation {
            return 0.0;
        }
        let critical =
            3.0 * (self.hubble * HUBBLE_UNIT).powi(2) / (8.0 * PI * GRAVITATIONAL_CONSTANT);
        let photons =
            4.0 * STEFAN_BOLTZMANN * CMB_TEMPERATURE.powi(4) / (SPEED_OF_LIGHT.powi(3) * critical);
        let cooling = (4.0f64 / 11.0).cbrt();
        let mass =
            NEUTRINO_MASS * ELECTRON_VOLT / (BOLTZMANN * cooling * CMB_TEMPERATURE * stretch);
        let species = 2.0 + (1.0 + (MASSIVE.0 * mass).powf(MASSIVE.1)).powf(1.0 / MASSIVE.1);
        photons * (1.0 + 7.0 / 8.0 * cooling.powi(4) * NEUTRINOS / 3.0 * species)
    }
}
