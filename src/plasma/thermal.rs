//! Leptons in thermal equilibrium.

use std::ops::RangeInclusive;

use super::LeptonDistribution;
use crate::constants::{BOLTZMANN, ELECTRON_REST_ENERGY};
use crate::error::{Result, within};
use crate::units::Temperature;

/// The relativistic thermal distribution: n′ ∝ γ²β exp(−γ/θ), with θ = kT/mₑc².
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MaxwellJuttner {
    theta: f64,
}

impl MaxwellJuttner {
    /// From θ = kT/mₑc².
    ///
    /// # Errors
    /// Unless it is from 1e-9 to 1e10. Below that, use [`Cold`](super::Cold).
    pub fn new(theta: f64) -> Result<Self> {
        within("theta", theta, 1e-9..=1e10).map(|theta| Self { theta })
    }

    /// From the temperature.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn from_temperature(temperature: Temperature) -> Result<Self> {
        Self::new(BOLTZMANN * temperature.0 / ELECTRON_REST_ENERGY)
    }
}

impl LeptonDistribution for MaxwellJuttner {
    fn gamma_range(&self) -> RangeInclusive<f64> {
        // Less than 1e-14 of ⟨γ²⟩ lies beyond.
        1.0..=1.0 + 45.0 * self.theta
    }

    fn density(&self, gamma: f64) -> f64 {
        gamma * ((gamma - 1.0) * (gamma + 1.0)).sqrt() * ((1.0 - gamma) / self.theta).exp()
    }
}
