//! Leptons that all have one energy.

use std::ops::RangeInclusive;

use super::LeptonDistribution;
use crate::error::{Result, within};
use crate::scattering::MAX_LEPTON_GAMMA;

/// Leptons at rest in the blob frame: γ = 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Cold;

impl LeptonDistribution for Cold {
    fn gamma_range(&self) -> RangeInclusive<f64> {
        1.0..=1.0
    }

    fn density(&self, _gamma: f64) -> f64 {
        1.0
    }
}

/// Isotropic leptons of one Lorentz factor: n′ ∝ δ(γ − γ₀).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Monoenergetic(f64);

impl Monoenergetic {
    /// Leptons at γ₀ = `gamma`.
    ///
    /// # Errors
    /// Unless it is from 1 to 1e12.
    pub fn new(gamma: f64) -> Result<Self> {
        within("lepton gamma", gamma, 1.0..=MAX_LEPTON_GAMMA).map(Self)
    }
}

impl LeptonDistribution for Monoenergetic {
    fn gamma_range(&self) -> RangeInclusive<f64> {
        self.0..=self.0
    }

    fn density(&self, _gamma: f64) -> f64 {
        1.0
    }
}
