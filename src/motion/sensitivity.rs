//! By how much a flight magnifies an error in its forces: a forward sensitivity analysis.
//!
//! If every force were wrong by the relative amount e, a variable y would be wrong by e·x, where
//! dx/dt = (∂f/∂y) x + gross. Only the order of magnitude of x matters, so Euler's method will do.

use super::equations::Rate;
use super::state::NEAR_REST;
use super::stepper::Trial;
use super::track::State;
use crate::numerics::radau;

#[derive(Default)]
pub(super) struct Sensitivity {
    /// x for each variable, at the end of the last step.
    errors: State,
    /// The largest x/γ so far.
    magnification: f64,
}

impl Sensitivity {
    /// Carries x through an accepted step, from stage to stage. Returns the largest x/y of the first variable.
    pub fn advance<const N: usize>(&mut self, step: &Trial<N>) -> f64 {
        let (mut previous, mut largest) = (0.0, 0.0f64);
        for ((rate, &node), state) in step.rates.iter().zip(radau::nodes()).zip(&step.stages) {
            let gap = (node - previous) * step.width;
            for (i, error) in self.errors.iter_mut().enumerate().take(N) {
                let (fed, exponent) = (*error + gap * rate.gross[i], gap * rate.jacobian[i][i]);
                // Backward Euler where the error decays, which is stable however stiff the flow is.
                *error =
                    if exponent < 0.0 { fed / (1.0 - exponent) } else { fed * (1.0 + exponent) };
            }
            self.magnification = self.magnification.max(self.errors[0] / (1.0 + state[0].max(0.0)));
            largest = largest.max(self.errors[0] / state[0].max(NEAR_REST));
            previous = node;
        }
        largest
    }

    /// Counts the error in the height at which `variable` ends the flight, in place of its own. There
    /// the flow has this `rate`, and the height changes with t at `ln_height_slope`.
    pub fn include_ending<const N: usize>(
        &mut self,
        variable: usize,
        rate: &Rate<N>,
        ln_height_slope: f64,
    ) {
        let error = std::mem::take(&mut self.errors[variable]);
        self.magnification =
            self.magnification.max(error * ln_height_slope / rate.value[variable].abs());
    }

    /// The largest so far. That of the plasma counts only now: while it collapses, any error is large.
    pub fn magnification(&self) -> f64 {
        self.magnification.max(self.errors[1])
    }
}
