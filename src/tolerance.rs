//! The one accuracy setting.

use crate::error::{Error, Result, within};

/// The relative error allowed in a result. It sets every grid and step.
///
/// The default is 1e-6. A force or a power, which can pass through zero, is held to this fraction
/// of what its pushes and drags, or its heating and cooling, come to without their signs.
///
/// Every builder takes one by its method `tolerance`. Spectra and the parts of [`hydro`](crate::hydro) have looser defaults and
/// ranges, which reach above 1e-3, so their builders take a plain number too.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "f64", into = "f64")
)]
pub struct Tolerance(f64);

impl Tolerance {
    /// A tolerance of `relative`.
    ///
    /// # Errors
    /// Unless it is from 1e-8 to 1e-3.
    pub fn new(relative: f64) -> Result<Self> {
        within("tolerance", relative, 1e-8..=1e-3).map(Self)
    }

    /// The relative error allowed.
    pub fn get(self) -> f64 {
        self.0
    }

    /// Tighter than a user may ask: for a result that magnifies the errors of its inputs.
    pub(crate) const FINEST: Self = Self(1e-10);

    /// The tighter of the two.
    pub(crate) fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    /// The e-foldings by which a quadrature's error must fall.
    pub(crate) fn e_folds(self) -> f64 {
        -self.0.ln()
    }
}

impl Default for Tolerance {
    fn default() -> Self {
        Self(1e-6)
    }
}

impl TryFrom<f64> for Tolerance {
    type Error = Error;
    fn try_from(relative: f64) -> Result<Self> {
        Self::new(relative)
    }
}

impl From<Tolerance> for f64 {
    fn from(tolerance: Tolerance) -> f64 {
        tolerance.0
    }
}
