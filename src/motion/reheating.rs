//! The energy that keeps the plasma hot along a flight.

use super::dynamics::Dynamics;
use super::leg::Leg;
use super::state;
use super::track::{Step, Track};
use crate::constants::SPEED_OF_LIGHT;
use crate::error::{Error, Result};
use crate::lorentz::Velocity;
use crate::numerics::gauss;
use crate::tolerance::Tolerance;

/// How far in t a leg's open ends are followed. The integrand falls as e^−t there.
const TAIL: f64 = 24.0;

/// −∫ P′ dz/(cγβ), and the same without cancellation between heating and cooling, in erg. The
/// beams are those for the tolerance `light`.
pub(super) fn energy(dynamics: &Dynamics, track: &Track, light: Tolerance) -> Result<(f64, f64)> {
    if track.creeping {
        return Err(Error::undefined(
            "the reheating energy is infinite: the flow takes forever to creep up to where it stalls",
        ));
    }
    let rate = |leg: &Leg, t: f64, y: f64, held: bool| -> Result<f64> {
        // In a crawl, the state gives the speed if the flow is held, and the energy if it is not.
        let velocity = if held {
            state::velocity(y.max(1e-30)).0
        } else {
            Velocity::from_kinetic(y.max(1e-300))
        };
        let (height, stretch) = leg.at(t);
        Ok(-dynamics.force.power(height, light, velocity)? * stretch
            / (SPEED_OF_LIGHT * velocity.gamma_beta()))
    };
    let mut sum = Sum { tolerance: 0.1 * light.get().max(1e-9), total: 0.0, gross: 0.0 };
    let mut doubt = 0.0;
    for passage in &track.passages {
        let leg = &passage.leg;
        for step in &passage.steps {
            // Near rest the integrand goes as 1/√t, which this change of variable makes regular.
            let halts = step.flown < 1.0 || step.curve.at(0.0) < 1e-3 * step.curve.at(1.0);
            let rounding = f64::EPSILON * step.curve.at(0.0).max(step.curve.at(1.0));
            let integrand = |s: f64| {
                let (fraction, slope) =
                    if halts { (s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s)) } else { (s, 1.0) };
                let fraction = fraction * step.flown;
                Ok(rate(
                    leg,
                    step.start + fraction * step.width,
                    step.curve.at(fraction).max(rounding),
                    step.held,
                )? * slope
                    * step.flown
                    * step.width)
            };
            let before = sum.gross;
            sum.add(&integrand, 0.0, 1.0)?;
            // The first step from rest on a landmark stands for the instants that were skipped.
            let first = passage.open.0 && passage.states.0 == 0.0 && step.start == 0.0;
            doubt += (sum.gross - before) * if first { 1.0 } else { blur(step) };
        }
        if passage.open.0 && passage.states.0 > 0.0 {
            sum.add(&|t| rate(leg, t, passage.states.0, false), -TAIL, 0.0)?;
        }
        if let Some(step) = passage.steps.last().filter(|_| passage.open.1) {
            let end = step.start + step.width;
            sum.add(
                &|t| rate(leg, t, passage.states.1, false),
                end,
                end + TAIL + passage.states.1.ln_1p(),
            )?;
        }
    }
    if doubt > 0.3 * dynamics.force.radiation.tolerance().get() * sum.gross {
        return Err(Error::accuracy(
            "the flow crawls so slowly that the time of its flight, and so its reheating, is lost in rounding",
        ));
    }
    Ok((sum.total, sum.gross))
}

/// The relative error that rounding leaves in the time that `step` takes.
fn blur(step: &Step) -> f64 {
    let slowest = step.curve.at(0.5 * step.flown).min(step.curve.at(step.flown));
    match (step.flown < 1.0, step.held) {
        (true, _) => 0.0,
        _ if slowest <= 0.0 => 1.0,
        (_, true) => state::ROUNDING / state::velocity(slowest).0.beta(),
        // The net push is known to about an ulp of the beams' sum.
        (_, false) => {
            (f64::EPSILON / (step.drive * state::velocity(step.curve.at(1.0)).1)).min(1.0)
        }
    }
}

struct Sum {
    tolerance: f64,
    total: f64,
    gross: f64,
}

impl Sum {
    fn add(&mut self, integrand: &dyn Fn(f64) -> Result<f64>, low: f64, high: f64) -> Result<()> {
        let rule = |low, high| {
            gauss::nodes(8, low, high)
                .map(|(x, weight)| Ok(weight * integrand(x)?))
                .sum::<Result<f64>>()
        };
        let mut pending = vec![(low, high, rule(low, high)?)];
        let scale = pending[0].2.abs();
        for _ in 0..2000 {
            let Some((low, high, whole)) = pending.pop() else {
                return Ok(());
            };
            let middle = 0.5 * (low + high);
            let (left, right) = (rule(low, middle)?, rule(middle, high)?);
            if (left + right - whole).abs() <= self.tolerance * (scale + self.gross) {
                self.total += left + right;
                self.gross += left.abs() + right.abs();
            } else {
                pending.extend([(middle, high, right), (low, middle, left)]);
            }
        }
        Err(Error::accuracy("the reheating does not converge, as happens when a flow crawls"))
    }
}
