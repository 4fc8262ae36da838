//! The synchrotron photons inside a magnetised sphere, and the fraction of any light that leaves it.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::pairs;
use crate::error::{Result, representable};
use crate::numerics::piecewise::Piecewise;
use crate::numerics::{adaptive, fitting};
use crate::observer::accuracy::Accuracy;
use crate::observer::leptons::Scatterers;
use crate::synchrotron::{Escape, Means, Sphere};

/// A piece of U spans at most this many e-folds at the default tolerance, across which eight nodes follow x⁴ to 1e-6.
const WIDEST: f64 = 0.7;
/// The fit of U may err by the tolerance of this fraction of its peak, which lies below the end of the exponential tail.
const FAINTEST: f64 = 1e-24;
/// Soft photons scatter in proportion to U/x². Where the sphere is opaque, U ends once that is this fraction of its largest.
const NEGLIGIBLE: f64 = 1e-8;
/// It also ends at this ln x, from which no lepton could scatter a photon to any energy that may be asked for.
const SOFTEST: f64 = -135.0;

pub(crate) struct MagnetisedSphere<'a> {
    pub(super) sphere: Sphere,
    pub(super) plasma: &'a Scatterers,
    pub(super) means: &'a Means,
    /// U in erg/cm³, as a function of ln x. It is empty if there is no light.
    pub photons: Piecewise,
    accuracy: Accuracy,
    /// The fractions that escape at the energies that have been asked for, since every process asks for the same ones.
    escapes: Mutex<BTreeMap<u64, f64>>,
}

/// The synchrotron light at one energy.
pub(super) struct Emission {
    /// ⟨νPν⟩, in erg/s.
    pub power: f64,
    /// τ_s.
    pub depth: f64,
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
    pub(super) fn depth(&self, x: f64) -> Result<f64> {
        Ok(self.emission(x.ln()).depth
            + pairs::depth(&self.photons, self.sphere.radius, x, self.accuracy)?)
    }

    pub(super) fn emission(&self, ln_x: f64) -> Emission {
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
