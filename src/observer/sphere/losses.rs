//! The power that the leptons of a sphere lose to its own light:
//!
//! ```text
//! synchrotron = ∫ u(τ_s) ⟨νPν⟩ d ln x      self-Compton = −σ_T c ∫ U ⟨W⟩ d ln x
//! ```

use super::photons::{Emission, MagnetisedSphere};
use crate::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use crate::force::MeanPower;
use crate::numerics::adaptive::NODES;
use crate::numerics::gauss;
use crate::synchrotron::Escape;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct OwnLight {
    /// For each lepton, in erg/s.
    pub synchrotron: f64,
    pub self_compton: f64,
    /// ∫ U d ln x, in erg/cm³.
    pub energy_density: f64,
}

impl MagnetisedSphere<'_> {
    pub fn own_light(&self) -> OwnLight {
        let (gain, mut sums) = (MeanPower::of(&self.plasma.sampled.leptons), OwnLight::default());
        // The pieces that follow U follow the light that escapes too, since their sum is smooth.
        for (ln_x, width) in
            self.photons.0.iter().flat_map(|piece| gauss::nodes(NODES, piece.low, piece.high))
        {
            let Emission { power, depth } = self.emission(ln_x);
            let density = width * self.sphere.energy_density(power, Escape::at(depth));
            sums.synchrotron += width * power * Escape::at(depth).fraction;
            sums.self_compton -= THOMSON_CROSS_SECTION * SPEED_OF_LIGHT * density * gain.at(ln_x);
            sums.energy_density += density;
        }
        sums
    }
}
