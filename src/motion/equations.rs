//! What the integration of a flight needs from its physics.
//!
//! A flight has `N` variables. The first is always the bulk motion, as the [`state`](super::state) y.
//! A second is s, the logarithm of the plasma's parameter, so that its absolute error is a relative one.

use super::gravity::{Gravity, Pull};
use crate::error::Result;
use crate::force::Snapshot;
use crate::numerics::radau::{STAGES, Stages};
use crate::radiation::{Height, Radiation};
use crate::tolerance::Tolerance;

/// The right sides of the equations, per cm or per unit t.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rate<const N: usize> {
    pub value: [f64; N],
    /// The derivatives of those with respect to the variables, by rows.
    pub jacobian: [[f64; N]; N],
    /// The sizes of the terms of each, added up. An error in the forces is in proportion to this.
    pub gross: [f64; N],
}

impl<const N: usize> Rate<N> {
    pub const ZERO: Self = Self { value: [0.0; N], jacobian: [[0.0; N]; N], gross: [0.0; N] };

    #[inline]
    pub fn times(self, factor: f64) -> Self {
        let scaled = |row: [f64; N]| row.map(|entry| entry * factor);
        Self {
            value: scaled(self.value),
            jacobian: self.jacobian.map(scaled),
            gross: scaled(self.gross),
        }
    }
}

/// Whatever depends on the height alone.
#[derive(Default)]
pub(super) struct Surroundings {
    /// In cm.
    pub height: f64,
    pub light: Snapshot,
    pub pull: Pull,
}

pub(super) trait Equations<const N: usize> {
    fn radiation(&self) -> &Radiation;

    fn gravity(&self) -> Gravity;

    /// Heights in cm where the equations are not smooth, other than for their light.
    fn breakpoints(&self) -> &[f64] {
        &[]
    }

    /// The values of s at which a flight ends.
    fn plasma_range(&self) -> [f64; 2] {
        [f64::NEG_INFINITY, f64::INFINITY]
    }

    /// Fills in the `surroundings` at `height`, with beams good to `beam_tolerance`.
    fn look(
        &self,
        height: Height,
        beam_tolerance: Tolerance,
        surroundings: &mut Surroundings,
    ) -> Result<()>;

    /// The rate per cm. It is NaN for a state beyond the force's tables.
    fn rate(&self, surroundings: &Surroundings, state: [f64; N]) -> Result<Rate<N>>;

    /// The same at every stage of a step.
    #[inline]
    fn rates(
        &self,
        surroundings: &[Surroundings; STAGES],
        stages: &Stages<N>,
        rates: &mut [Rate<N>; STAGES],
    ) -> Result<()> {
        for ((rate, surroundings), &state) in rates.iter_mut().zip(surroundings).zip(stages) {
            *rate = self.rate(surroundings, state)?;
        }
        Ok(())
    }
}
