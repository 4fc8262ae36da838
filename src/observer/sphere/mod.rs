//! A blob with a radius and a magnetic field: its synchrotron light, the photons that this keeps inside it, and the escape of
//! all its light.
//!
//! With the mean power ⟨νPν⟩ of a lepton, the depth τ_s of self-absorption and the [escape](Escape) u(τ), the photons
//! inside have the energy density
//!
//! ```text
//! U = n ⟨νPν⟩ (2R/c) (1 − u(τ_s))/τ_s      for each e-fold of energy
//! ```
//!
//! They are taken as uniform and isotropic. They make [`pairs`] with the blob's γ rays, so light leaves with u(τ_s + τ_γγ).

mod caveats;
#[cfg(feature = "model")]
mod losses;
mod pairs;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

pub use caveats::Caveat;
pub(crate) use caveats::merge;
#[cfg(feature = "model")]
pub(crate) use losses::OwnLight;

use super::accuracy::Accuracy;
use super::leptons::Scatterers;
use crate::error::{Result, representable};
use crate::numerics::piecewise::Piecewise;
use crate::numerics::{adaptive, fitting};
use crate::synchrotron::{Escape, Means, Sphere};

/// A piece of U spans at most this many e-folds at the default tolerance, across which eight nodes follow x⁴ to 1e-6.
const WIDEST: f64 = 0.7;
/// The fit of U may err by the tolerance of this fraction of its peak, which lies below the end of the exponential tail.
const FAINTEST: f64 = 1e-24;
/// Soft photons scatter in proportion to U/x². Where the sphere is opaque, U ends once that is this fraction of its largest.
const NEGLIGIBLE: f64 = 1e-8;
/// It also ends at this ln x, from which no lepton could scatter a photon to any energy that may be asked for.
const SOFTEST: f64 = -135.0;

pub(super) struct MagnetisedSphere<'a> {
    sphere: Sphere,
    plasma: &'a Scatterers,
    means: &'a Means,
    /// U in erg/cm³, as a function of ln x. It is empty if there is no light.
    pub photons: Piecewise,
    accuracy: Accuracy,
    /// The fractions that escape at the energies that have been asked for, since every process asks for the same ones.
    escapes: Mutex<BTreeMap<u64, f64>>,
}

/// The synchrotron light at one energy.
struct Emission {
    /// ⟨νPν⟩, in erg/s.
    power: f64,
    /// τ_s.
    depth: f64,
}

impl<'a> MagnetisedSphere<'a> {
    pub fn new(sphere: Sphere, plasma: &'a Scatterers, accuracy: Accuracy) -> Result<Self> {
        let (means, photons) = (plasma.synchrotron(), Piecewise::default());
        let mut new = Self { sphere, plasma, means, photons, accuracy, escapes: Mutex::default() };
        new.photons = new.fit_photons()?;
        Ok(new)
    }

    /// ⟨νPν⟩ in erg/s at the energy `x`, before any is absorbed.
    pub fn synchrotron_power(&self, x: f64) -> f64 {
        self.emission(x.ln()).power
    }

    /// The fraction of the light at the energy `x` that leaves the sphere.
    pub fn escape(&self, x: f64) -> Result<f64> {
        let mut known = self.escapes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&fraction) = known.get(&x.to_bits()) {
            return Ok(fraction);
        }
        Ok(*known.entry(x.to_bits()).or_insert(Escape::at(self.depth(x)?).fraction))
    }

    /// τ_s + τ_γγ.
    fn depth(&self, x: f64) -> Result<f64> {
        Ok(self.emission(x.ln()).depth
            + pairs::depth(&self.photons, self.sphere.radius, x, self.accuracy)?)
    }

    fn emission(&self, ln_x: f64) -> Emission {
        let w = ln_x - self.sphere.field.ln_energy;
        let ([emission, absorption], ratio) = (self.means.at(w), w.exp());
        Emission {
            power: self.sphere.field.power * ratio * emission,
            depth: self.sphere.depth_scale() * (absorption / (ratio * ratio)),
        }
    }

    fn fit_photons(&self) -> Result<Piecewise> {
        let density =
            |Emission { power, depth }| self.sphere.energy_density(power, Escape::at(depth));
        let hardest = self.means.highest + self.sphere.field.ln_energy;
        let step = WIDEST * self.accuracy.step_factor(8.0);
        let (mut ends, mut peak, mut most_weight) = (vec![hardest], 0.0f64, 0.0f64);
        for ln_x in adaptive::steps(-hardest, -SOFTEST, step).map(|below| -below) {
            let emission = self.emission(ln_x);
            let is_opaque = emission.depth > 1.0;
            let here = representable("the energy density of the blob's light", density(emission))?;
            let weight = here * (2.0 * (hardest - ln_x)).exp();
            (peak, most_weight) = (peak.max(here), most_weight.max(weight));
            ends.push(ln_x);
            if is_opaque && weight < NEGLIGIBLE * most_weight {
                break;
            }
        }
        if peak * FAINTEST < f64::MIN_POSITIVE {
            return Ok(Piecewise::default());
        }
        ends.reverse();
        let tolerance = self.accuracy.of_photons();
        let allowed = |size: f64| tolerance * (size + FAINTEST * peak);
        fitting::fitted(&ends, allowed, |ln_x| Ok(density(self.emission(ln_x))))
    }
}
