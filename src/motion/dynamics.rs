//! From a force to an acceleration, for a plasma whose distribution is fixed.

use super::equations::{Equations, Rate, Surroundings};
use super::gravity::{Gravity, Pull};
use super::state;
use crate::constants::{ELECTRON_MASS, ELECTRON_REST_ENERGY, PROTON_MASS};
use crate::error::{Result, within};
use crate::force::AxialForce;
use crate::lorentz::Velocity;
use crate::numerics::radau::{STAGES, Stages};
use crate::plasma::PlasmaMoments;
use crate::radiation::{Height, Radiation};
use crate::tolerance::Tolerance;

/// The closure for the plasma's pressure p, per lepton and in mₑc².
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Pressure {
    /// p = ⟨γβ²⟩/3, which is right at any temperature.
    #[default]
    Exact,
    /// p = ⟨γ⟩/3, as in the paper's Eq. 17.
    Ultrarelativistic,
}

/// The mass of one lepton's protons, in mₑ.
pub(super) fn proton_mass(protons_per_lepton: f64) -> Result<f64> {
    Ok(within("protons_per_lepton", protons_per_lepton, 0.0..=1e12)?
        * (PROTON_MASS / ELECTRON_MASS))
}

/// dγ/dz = F′/(mₑc² (ρ + p/γ²)) − γ rₛ/(2z(z − rₛ)).
pub(super) struct Dynamics {
    pub force: AxialForce,
    /// ρ and p, in erg.
    energy: f64,
    pressure: f64,
    pub gravity: Gravity,
    pub plasma: PlasmaMoments,
}

impl Dynamics {
    pub fn new(
        force: AxialForce,
        plasma: PlasmaMoments,
        closure: Pressure,
        proton_mass: f64,
        gravity: Gravity,
    ) -> Self {
        let pressure = match closure {
            Pressure::Exact => plasma.pressure(),
            Pressure::Ultrarelativistic => plasma.mean_gamma() / 3.0,
        };
        let energy = plasma.mean_gamma() + proton_mass;
        Self {
            force,
            energy: energy * ELECTRON_REST_ENERGY,
            pressure: pressure * ELECTRON_REST_ENERGY,
            gravity,
            plasma,
        }
    }

    #[inline]
    pub fn inertia(&self, gamma: f64) -> f64 {
        self.energy + self.pressure / (gamma * gamma)
    }

    /// From the velocity with dη/dy, and the force with dF′/dη.
    #[inline]
    fn rate_of(
        &self,
        Pull { slope: gravity, path }: Pull,
        (velocity, rapidity_slope): (Velocity, f64),
        (force, force_slope): (f64, f64),
    ) -> Rate<1> {
        let (force, force_slope, gamma) = (force * path, force_slope * path, velocity.gamma());
        let inverse_inertia = 1.0 / self.inertia(gamma);
        let push = force * inverse_inertia;
        // The inertia falls as the flow speeds up.
        let through_inertia = 2.0 * self.pressure * push / (gamma * gamma * gamma);
        let jacobian = (force_slope * rapidity_slope + through_inertia) * inverse_inertia - gravity;
        Rate {
            value: [push - gamma * gravity],
            jacobian: [[jacobian]],
            gross: [push.abs() + gamma * gravity],
        }
    }
}

impl Equations<1> for Dynamics {
    fn radiation(&self) -> &Radiation {
        &self.force.radiation
    }

    fn gravity(&self) -> Gravity {
        self.gravity
    }

    #[inline]
    fn look(
        &self,
        height: Height,
        beam_tolerance: Tolerance,
        surroundings: &mut Surroundings,
    ) -> Result<()> {
        surroundings.pull = self.gravity.at(height);
        self.force.capture(height, beam_tolerance, &mut surroundings.light)
    }

    fn rate(&self, surroundings: &Surroundings, [y]: [f64; 1]) -> Result<Rate<1>> {
        let motion = state::velocity(y);
        Ok(self.rate_of(
            surroundings.pull,
            motion,
            self.force.evaluate(&surroundings.light, motion.0),
        ))
    }

    /// In three passes, so that the processor need not wait for one stage's divisions and square roots.
    #[inline]
    fn rates(
        &self,
        surroundings: &[Surroundings; STAGES],
        stages: &Stages<1>,
        rates: &mut [Rate<1>; STAGES],
    ) -> Result<()> {
        let (mut motions, mut forces) = ([(Velocity::REST, 0.0); STAGES], [(0.0, 0.0); STAGES]);
        for stage in 0..STAGES {
            motions[stage] = state::velocity(stages[stage][0]);
        }
        for stage in 0..STAGES {
            forces[stage] = self.force.evaluate(&surroundings[stage].light, motions[stage].0);
        }
        for stage in 0..STAGES {
            rates[stage] = self.rate_of(surroundings[stage].pull, motions[stage], forces[stage]);
        }
        Ok(())
    }
}
