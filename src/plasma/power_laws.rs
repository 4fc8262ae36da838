//! The power law, and its broken, cut-off and curved relatives.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::distribution::{LeptonDistribution, Sealed, checked_range};
use crate::error::{Result, positive, within};
use crate::scattering::MAX_LEPTON_GAMMA;

/// Over twelve decades of γ, these indices keep the density within an `f64`.
fn checked_index(name: &str, index: f64) -> Result<f64> {
    within(name, index, -20.0..=20.0)
}

/// The paper's plasma (§2.2): n′ ∝ γ<sup>−s</sup>.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let pairs = PowerLaw::new(2.0, 1.0..=1e5)?;
/// assert!((PlasmaMoments::of(&pairs)?.mean_gamma_squared() / 1e5 - 1.0).abs() < 1e-9);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct PowerLaw {
    index: f64,
    gammas: RangeInclusive<f64>,
}

impl PowerLaw {
    /// A power law of `index` s over the Lorentz factors `gammas`.
    ///
    /// # Errors
    /// Unless the index is from −20 to 20 and 1 ≤ `gamma_min` ≤ `gamma_max` ≤ 1e12.
    pub fn new(index: f64, gammas: RangeInclusive<f64>) -> Result<Self> {
        Ok(Self { index: checked_index("index", index)?, gammas: checked_range(gammas)? })
    }
}

impl LeptonDistribution for PowerLaw {
    fn gamma_range(&self) -> RangeInclusive<f64> {
        self.gammas.clone()
    }

    fn density(&self, gamma: f64) -> f64 {
        gamma.powf(-self.index)
    }

    fn as_power_law(&self, _: Sealed) -> Option<Arc<dyn LeptonDistribution>> {
        Some(Arc::new(self.clone()))
    }
}

/// Two power laws that meet without a jump at a break.
#[derive(Debug, Clone, PartialEq)]
pub struct BrokenPowerLaw {
    below: PowerLaw,
    index_above: f64,
    gamma_break: f64,
}

impl BrokenPowerLaw {
    /// n′ ∝ γ<sup>−s</sup> over `gammas`, with s = `index` below `gamma_break` and `index_above` above.
    ///
    /// A break beyond either end of `gammas` leaves one power law, so that a fit can move it freely.
    ///
    /// # Errors
    /// As [`PowerLaw::new`], or if the break is not positive.
    pub fn new(
        index: f64,
        index_above: f64,
        gamma_break: f64,
        gammas: RangeInclusive<f64>,
    ) -> Result<Self> {
        Ok(Self {
            below: PowerLaw::new(index, gammas.clone())?,
            index_above: checked_index("index_above", index_above)?,
            gamma_break: positive("gamma_break", gamma_break)?
                .clamp(*gammas.start(), *gammas.end()),
        })
    }
}

impl LeptonDistribution for BrokenPowerLaw {
    fn gamma_range(&self) -> RangeInclusive<f64> {
        self.below.gamma_range()
    }

    fn density(&self, gamma: f64) -> f64 {
        let index = if gamma <= self.gamma_break { self.below.index } else { self.index_above };
        (gamma / self.gamma_break).powf(-index)
    }

    fn breakpoints(&self) -> Vec<f64> {
        vec![self.gamma_break]
    }

    fn as_power_law(&self, _: Sealed) -> Option<Arc<dyn LeptonDistribution>> {
        Some(Arc::new(self.clone()))
    }
}

/// A power law with an exponential cut-off: n′ ∝ γ<sup>−s</sup> exp(−γ/γ<sub>c</sub>).
#[derive(Debug, Clone, PartialEq)]
pub struct CutoffPowerLaw {
    uncut: PowerLaw,
    gamma_cutoff: f64,
}

impl CutoffPowerLaw {
    /// `index` s and cut-off γ<sub>c</sub>, over `gammas`.
    ///
    /// # Errors
    /// As [`PowerLaw::new`], or unless the cut-off is finite and above zero.
    pub fn new(index: f64, gamma_cutoff: f64, gammas: RangeInclusive<f64>) -> Result<Self> {
        Ok(Self {
            uncut: PowerLaw::new(index, gammas)?,
            gamma_cutoff: positive("gamma_cutoff", gamma_cutoff)?,
        })
    }
}

impl LeptonDistribution for CutoffPowerLaw {
    fn gamma_range(&self) -> RangeInclusive<f64> {
        self.uncut.gamma_range()
    }

    fn density(&self, gamma: f64) -> f64 {
        let lowest = self.uncut.gammas.start();
        self.uncut.density(gamma / lowest) * ((lowest - gamma) / self.gamma_cutoff).exp()
    }
}

/// A curved power law: n′ ∝ (γ/γ₀)<sup>−s − r log₁₀(γ/γ₀)</sup>.
#[derive(Debug, Clone, PartialEq)]
pub struct LogParabola {
    straight: PowerLaw,
    curvature: f64,
    gamma_pivot: f64,
}

impl LogParabola {
    /// `index` s at the pivot γ₀, and `curvature` r per decade, over `gammas`.
    ///
    /// # Errors
    /// As [`PowerLaw::new`], or unless the curvature is from 0 to 1000 and the pivot from 1 to 1e12.
    pub fn new(
        index: f64,
        curvature: f64,
        gamma_pivot: f64,
        gammas: RangeInclusive<f64>,
    ) -> Result<Self> {
        Ok(Self {
            straight: PowerLaw::new(index, gammas)?,
            curvature: within("curvature", curvature, 0.0..=1e3)?,
            gamma_pivot: within("gamma_pivot", gamma_pivot, 1.0..=MAX_LEPTON_GAMMA)?,
        })
    }
}

impl LeptonDistribution for LogParabola {
    fn gamma_range(&self) -> RangeInclusive<f64> {
        self.straight.gamma_range()
    }

    fn density(&self, gamma: f64) -> f64 {
        let ratio = gamma / self.gamma_pivot;
        ratio.powf(-self.straight.index - self.curvature * ratio.log10())
    }
}
