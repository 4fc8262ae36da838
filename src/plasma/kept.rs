//! A plasma as a force law keeps it, so that the jet along a flight can be made of the same leptons.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::distribution::{LeptonDistribution, Sealed};
use super::leptons::Leptons;
use crate::error::Result;
use crate::numerics::piecewise::Piecewise;

/// All that a spectrum needs of a distribution.
#[derive(Debug)]
pub(crate) struct SampledPlasma {
    pub leptons: Leptons,
    /// dn/dγ as a function of rapidity, normalised to one lepton. It is empty if all have one energy.
    pub density: Piecewise,
}

impl SampledPlasma {
    /// Samples `distribution`. No panel straddles the Lorentz factor `split`.
    pub fn new(
        distribution: &(impl LeptonDistribution + ?Sized),
        split: Option<f64>,
    ) -> Result<Arc<Self>> {
        let (leptons, density) = Leptons::with_density(distribution, split)?;
        Ok(Arc::new(Self { leptons, density }))
    }
}

/// A distribution that borrows nothing. No other crate can name this type.
#[derive(Clone)]
pub struct KeptPlasma(Form);

#[derive(Clone)]
enum Form {
    /// A force needs fewer samples of a power law than a spectrum does, so the formula is kept.
    PowerLaw(Arc<dyn LeptonDistribution>),
    Sampled(Arc<SampledPlasma>),
}

// Only the crate's own power laws are kept as formulas, and those are plain numbers.
impl UnwindSafe for KeptPlasma {}
impl RefUnwindSafe for KeptPlasma {}

impl KeptPlasma {
    /// Keeps `distribution`, and gives the samples of [`Leptons::for_smooth_kernels`].
    pub(crate) fn new(
        distribution: &(impl LeptonDistribution + ?Sized),
    ) -> Result<(Self, Leptons)> {
        if let Some(formula) = distribution.as_power_law(Sealed) {
            return Ok((Self(Form::PowerLaw(formula)), Leptons::for_smooth_kernels(distribution)?));
        }
        let sampled = SampledPlasma::new(distribution, None)?;
        Ok((Self::of(&sampled), sampled.leptons.clone()))
    }

    pub(crate) fn of(sampled: &Arc<SampledPlasma>) -> Self {
        Self(Form::Sampled(sampled.clone()))
    }

    pub(crate) fn sampled(&self) -> Result<Arc<SampledPlasma>> {
        match &self.0 {
            Form::PowerLaw(formula) => SampledPlasma::new(formula, None),
            Form::Sampled(sampled) => Ok(sampled.clone()),
        }
    }
}

impl fmt::Debug for KeptPlasma {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("KeptPlasma")
    }
}
