//! One step by `ode_solvers`' explicit Dormand-Prince method.

use std::cell::RefCell;

use ode_solvers::dop_shared::OutputType;
use ode_solvers::{Dopri5, System, Vector1};

use crate::error::{Error, Result};
use crate::numerics::radau::{self, Stages};

/// Evaluations that a flight may use: a few seconds' worth.
pub(super) const BUDGET: u32 = 10_000_000;

struct Scalar<F>(F);

impl<F: Fn(f64, f64) -> f64> System<f64, Vector1<f64>> for Scalar<F> {
    fn system(&self, t: f64, y: &Vector1<f64>, slope: &mut Vector1<f64>) {
        slope[0] = self.0(t, y[0]);
    }
}

/// Integrates y′ = `slope(t, y)` from y(0) = `start` to each stage of a step of `width`.
pub(super) fn stages(
    slope: impl FnMut(f64, f64) -> Result<f64>,
    start: f64,
    width: f64,
    (relative, absolute): (f64, f64),
    budget: &mut u32,
) -> Result<Stages> {
    let state = RefCell::new((slope, Ok(())));
    let (mut stages, mut t, mut y) = (Stages::default(), 0.0, start);
    for (stage, node) in stages.iter_mut().zip(radau::nodes()) {
        let system = Scalar(|since: f64, y: f64| {
            let (slope, status) = &mut *state.borrow_mut();
            // A wild trial value gets a wild slope, which the method rejects; NaN would stop it.
            slope(t + since, y)
                .map(|slope| if slope.is_finite() { slope } else { -1e100 })
                .unwrap_or_else(|error| {
                    *status = Err(error);
                    0.0
                })
        });
        let span = node * width - t;
        // The library's usual controller, with its test for stiffness off: the budget serves.
        let mut method = Dopri5::from_param(
            system,
            0.0,
            span,
            span,
            Vector1::new(y),
            relative,
            absolute,
            0.9,
            0.04,
            0.2,
            10.0,
            span,
            0.0,
            (*budget / 6).min(400_000),
            u32::MAX,
            OutputType::Sparse,
        );
        let finished = method.integrate();
        state.borrow().1.clone()?;
        let (Ok(statistics), Some(last)) = (finished, method.y_out().last()) else {
            return Err(Error::accuracy(
                "the flight is too stiff for the explicit solver; use the default one",
            ));
        };
        *budget = budget.saturating_sub(statistics.num_eval);
        (*stage, y) = (last[0], last[0]);
        drop(method);
        t = node * width;
    }
    Ok(stages)
}
