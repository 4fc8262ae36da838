//! How the tolerance of a spectrum is divided among the steps that compute it.
//!
//! | Step | Fraction of the tolerance |
//! |---|---|
//! | the light of a blob | 0.3 |
//! | the tables of plasmas, spectra and discs | 0.01 |
//! | a blob's synchrotron light | 0.05 |
//! | e^−τ | 0.06 τ, and no more than at τ = 14 |
//! | the sum over a jet's heights, with the absolute errors of its blobs | 0.45 |
//!
//! These add up to more than 1, but each is an estimate that is several times the true error, and they seldom peak together.

use crate::error::{Result, within};
use crate::numerics::adaptive::Tolerances;
use crate::tolerance::Tolerance;

/// The tolerance of a scene that names none.
pub(crate) const DEFAULT: f64 = 1e-4;
/// The tolerance holds down to this fraction of the peak.
pub(super) const TOLERANCE_HOLDS: f64 = 1e-6;
/// The peak is only estimated, so errors are weighed down to a tenth of that.
pub(super) const FAINTEST: f64 = 0.1 * TOLERANCE_HOLDS;
/// However much of the peak is absorbed, light below this fraction of the emitted peak is left to rounding.
pub(super) const ROUNDING: f64 = 1e-30;
/// One integral may use this fraction of the tolerance.
const PER_INTEGRAL: f64 = 0.3;
/// A table of a plasma, a spectrum or a disc may use this fraction. Tight tables cost little.
const PER_TABLE: f64 = 0.01;
/// A blob's synchrotron light is fitted anew for each blob, so it gets this larger fraction.
const PER_FIT_OF_PHOTONS: f64 = 0.05;
/// Light behind this depth is 1e-6 of what it was, so that it seldom matters.
pub(super) const USUAL_DEPTH: f64 = 14.0;
/// Light behind this depth is [`ROUNDING`] of what it was, and never matters.
const GREATEST_DEPTH: f64 = 69.0;
/// The error of e^−τ is τ times the relative error of τ. So that gets this fraction, up to the usual depth.
const PER_DEPTH: f64 = 0.2;

/// A relative tolerance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Accuracy(f64);

impl Accuracy {
    pub const TIGHTEST: Self = Self(1e-6);
    pub const LOOSEST: Self = Self(1e-2);

    pub fn new(tolerance: f64) -> Result<Self> {
        within("spectrum tolerance", tolerance, Self::TIGHTEST.0..=Self::LOOSEST.0).map(Self)
    }

    pub fn get(self) -> f64 {
        self.0
    }

    pub fn times(self, factor: f64) -> Self {
        Self(factor * self.0)
    }

    /// The accuracy of a faint term that needs only this `relative` error, if that is looser.
    pub fn loosened_to(self, relative: f64) -> Self {
        Self(relative.min(Self::LOOSEST.0).max(self.0))
    }

    /// The accuracy of an optical depth that absorbs a spectrum, if light matters down to this `depth`.
    pub fn for_absorption(self, depth: f64) -> Self {
        self.times(PER_DEPTH * USUAL_DEPTH / depth.clamp(USUAL_DEPTH, GREATEST_DEPTH))
    }

    /// The tolerance of the tables.
    pub fn of_tables(self) -> f64 {
        PER_TABLE * self.0.min(DEFAULT)
    }

    /// The tolerance of a blob's synchrotron light, and of its fit.
    pub fn of_photons(self) -> f64 {
        PER_FIT_OF_PHOTONS * self.0
    }

    /// The tolerance of the sources' own tables and beams.
    pub fn of_sources(self) -> Result<Tolerance> {
        Tolerance::new(self.of_tables().max(1e-8))
    }

    /// The relative tolerance of one integral.
    pub fn of_integrals(self) -> f64 {
        PER_INTEGRAL * self.0
    }

    /// The tolerances of one integral that may also err by `absolute`.
    pub fn tolerances(self, absolute: f64) -> Tolerances {
        Tolerances { relative: self.of_integrals(), absolute, rough: false }
    }

    /// The factor on a step that suits the default tolerance, if the error of a rule goes as this `power` of its step.
    pub fn step_factor(self, power: f64) -> f64 {
        (self.0 / DEFAULT).powf(1.0 / power)
    }
}
