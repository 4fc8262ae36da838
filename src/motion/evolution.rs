//! The equations of a flight whose plasma heats and cools. Its second variable is s, the logarithm of
//! the plasma's parameter.
//!
//! With F = F′/mₑc², H = (P′ + Q)/mₑc³ and A = ρ + p/γ², the paper's Eqs. 15 and 16 are
//!
//! ```text
//! A dγ/dz + γβ² dp/dz = F        (p/γ) dγ/dz + dρ/dz = H/(γβ)
//! ```

use super::equations::{Equations, Rate, Surroundings};
use super::gravity::Gravity;
use super::heating::{BlobState, Heating};
use super::state;
use crate::constants::{ELECTRON_REST_ENERGY, SPEED_OF_LIGHT};
use crate::error::{Result, representable};
use crate::force::{AxialExchange, FamilyForce, Internal, KleinNishinaFamily};
use crate::lorentz::Velocity;
use crate::radiation::{Height, Radiation};
use crate::synchrotron::MagnetisedJet;
use crate::tolerance::Tolerance;
use crate::units::Length;

/// Slower than this γβ, a flow takes no longer over a centimetre. It keeps the rates finite at rest.
const SLOWEST: f64 = 1e-12;
/// The relative step of the differences for the Jacobian, which need only steer Newton's method.
const DIFFERENCE: f64 = 1e-6;

pub(super) struct Evolution {
    pub force: FamilyForce,
    pub law: KleinNishinaFamily,
    pub heating: Heating,
    /// Only if the plasma cools on its own light.
    pub jet: Option<MagnetisedJet>,
    /// The mass of a lepton with its protons, in mₑ.
    pub mass: f64,
    pub gravity: Gravity,
}

/// The plasma at one value of s.
#[derive(Clone, Copy)]
struct Plasma {
    theta: f64,
    inside: Internal,
}

/// The terms of the energy budget, per cm and in erg.
pub(super) struct EnergyRates {
    pub gain: f64,
    pub loss: f64,
    /// The synchrotron and the self-Compton part of that loss.
    pub to_own_light: [f64; 2],
    pub radiated: f64,
    pub against_gravity: f64,
}

impl Evolution {
    /// The light's force and power on a flow in `state`, with its velocity, dη/dy and its plasma.
    #[inline]
    fn exchange(
        &self,
        around: &Surroundings,
        [y, s]: [f64; 2],
    ) -> (AxialExchange, Velocity, f64, Plasma) {
        let ((velocity, rapidity_slope), member) = (state::velocity(y), self.law.member(s));
        let light = self.force.evaluate(&around.light, velocity, &member);
        (
            light,
            velocity,
            rapidity_slope,
            Plasma { theta: s.exp(), inside: self.law.internal(&member) },
        )
    }

    /// The heating, the cooling, and the two parts of that cooling which the plasma's own light causes. All are over c, in dynes.
    #[inline]
    fn gain_and_loss(
        &self,
        around: &Surroundings,
        velocity: Velocity,
        plasma: Plasma,
    ) -> Result<[f64; 4]> {
        // A trial state may be one that the flow can never have, and a user's function need not know.
        let (low, high) = self.law.parameters().into_inner();
        let blob = BlobState {
            height: Length(around.height),
            velocity: Velocity::signed(velocity.gamma_beta().abs(), velocity.gamma()),
            theta: plasma.theta.clamp(low, high),
            kinetic_energy: plasma.inside.kinetic.max(0.0),
            mean_momentum_squared: plasma.inside.momentum_squared.max(0.0),
        };
        let [gain, loss] = self.heating.gain_and_loss(&blob)?;
        let [synchrotron, self_compton] = match &self.jet {
            Some(jet) => {
                let sphere = jet.sphere(around.height, per_speed(velocity).recip())?;
                let losses = self.law.own_light_losses(plasma.theta.ln(), &sphere)?;
                representable("the cooling on the jet's own light", losses[0] + losses[1])?;
                losses
            }
            None => [0.0; 2],
        };
        let powers = [gain, loss + synchrotron + self_compton, synchrotron, self_compton];
        Ok(powers.map(|power| power / SPEED_OF_LIGHT))
    }

    /// The rates of y and s per cm, without gravity, from a `force` and from a power over c, each on its own.
    #[inline]
    fn responses(
        &self,
        velocity: Velocity,
        inside: &Internal,
        [force, power]: [f64; 2],
    ) -> [[f64; 2]; 2] {
        let Internal { kinetic, pressure, kinetic_slope, pressure_slope, .. } = *inside;
        let (gamma, beta) = (velocity.gamma(), velocity.beta());
        let inertia = self.mass + kinetic + pressure / (gamma * gamma);
        let inverse = 1.0
            / (ELECTRON_REST_ENERGY
                * (inertia * kinetic_slope - beta * beta * pressure * pressure_slope));
        let (force, power) = (force * inverse, power * inverse);
        [
            [force * kinetic_slope, -power * beta * pressure_slope],
            [-force * pressure / gamma, power * inertia * per_speed(velocity)],
        ]
    }

    /// E − its rest mass, in erg: what a lepton's share of the flow carries in the disc frame.
    pub fn energy(&self, [y, s]: [f64; 2]) -> f64 {
        let (inside, gamma) = (self.law.internal(&self.law.member(s)), 1.0 + y);
        ELECTRON_REST_ENERGY
            * (self.mass * y + inside.kinetic * gamma + inside.pressure * y * (y + 2.0) / gamma)
    }

    /// What changes that energy.
    pub fn energy_rates(&self, around: &Surroundings, state: [f64; 2]) -> Result<EnergyRates> {
        let (light, velocity, _, plasma) = self.exchange(around, state);
        let (gamma, Internal { kinetic, pressure, .. }) = (velocity.gamma(), plasma.inside);
        let per_beta = around.pull.path * gamma * per_speed(velocity);
        let [gain, loss, to_own_light @ ..] =
            self.gain_and_loss(around, velocity, plasma)?.map(|power| power * per_beta);
        let inertia = self.mass + kinetic + pressure + pressure / (gamma * gamma);
        Ok(EnergyRates {
            gain,
            loss,
            to_own_light,
            radiated: -light.force[0] * around.pull.path - light.power[0] * per_beta,
            against_gravity: ELECTRON_REST_ENERGY * inertia * gamma * around.pull.slope,
        })
    }
}

/// 1/γβ.
#[inline]
fn per_speed(velocity: Velocity) -> f64 {
    1.0 / (velocity.gamma_beta().powi(2) + SLOWEST * SLOWEST).sqrt()
}

impl Equations<2> for Evolution {
    fn radiation(&self) -> &Radiation {
        &self.force.radiation
    }

    fn gravity(&self) -> Gravity {
        self.gravity
    }

    fn breakpoints(&self) -> &[f64] {
        &self.heating.breakpoints
    }

    fn plasma_range(&self) -> [f64; 2] {
        <[f64; 2]>::from(self.law.parameters().into_inner()).map(f64::ln)
    }

    #[inline]
    fn look(
        &self,
        height: Height,
        beam_tolerance: Tolerance,
        around: &mut Surroundings,
    ) -> Result<()> {
        (around.height, around.pull) = (height.get(), self.gravity.at(height));
        self.force.capture(height, beam_tolerance, &mut around.light)
    }

    fn rate(&self, around: &Surroundings, [y, s]: [f64; 2]) -> Result<Rate<2>> {
        let (light, velocity, rapidity_slope, plasma) = self.exchange(around, [y, s]);
        if !(light.force[0] + s).is_finite() {
            return Ok(Rate::ZERO.times(f64::NAN));
        }
        // The rates after a change of the rapidity and of s, with the light's part linearised.
        let moved = |velocity: Velocity, plasma: Plasma, boost: f64, heating: f64| -> Result<_> {
            let [force, power] = [light.force, light.power]
                .map(|part| part[0] + part[1] * boost + part[2] * heating);
            let [gain, loss, ..] = self.gain_and_loss(around, velocity, plasma)?;
            let parts = self.responses(velocity, &plasma.inside, [force, power + gain - loss]);
            let [of_y, of_s] = parts.map(|[first, second]| (first + second) * around.pull.path);
            Ok(([of_y - velocity.gamma() * around.pull.slope, of_s], gain - loss))
        };
        let (value, heating) = moved(velocity, plasma, 0.0, 0.0)?;
        let step = DIFFERENCE * (y.abs() + state::of_tiny(SLOWEST));
        let (faster, _) = moved(state::velocity(y + step).0, plasma, rapidity_slope * step, 0.0)?;
        let inside = self.law.internal(&self.law.member(s + DIFFERENCE));
        let (hotter, _) = moved(
            velocity,
            Plasma { theta: plasma.theta * (1.0 + DIFFERENCE), inside },
            0.0,
            DIFFERENCE,
        )?;

        // A heating has no error of its own, but the steps that add it up do.
        let power = light.power[0].abs() + heating.abs();
        let parts = self.responses(velocity, &plasma.inside, [light.force[0], power]);
        let [of_y, of_s] =
            parts.map(|[first, second]| (first.abs() + second.abs()) * around.pull.path);
        Ok(Rate {
            value,
            jacobian: [0, 1]
                .map(|i| [(faster[i] - value[i]) / step, (hotter[i] - value[i]) / DIFFERENCE]),
            gross: [of_y + velocity.gamma() * around.pull.slope, of_s],
        })
    }
}
