//! The [integral over photons](super::photons) for light that is far softer than the scattered energy x.
//!
//! The light is known by its spectrum in y = x₀n, weighted by n², by n and by 1. The kernel goes as 1/x₀², so
//! these give its amount at each y, and the mean and the variance of its x₀.

use super::blends::Blend;
use super::leptons::{Scatterers, Threshold};
use super::photons::SMALLEST_ANGLE;
use crate::error::Result;
use crate::numerics::adaptive::{self, Goal, Panel, Values};
use crate::numerics::lanes::{LANES, Lanes};

/// The light is at least this many times softer than x. In a faint tail its mean is only rounding.
const SOFTER: f64 = 4.0;
/// The error is at most the variance of x₀/x times the first of these, plus the second times the squared
/// slope of the spectrum, whose threshold moves by 2x₀/x. Recoil adds the variance of x₀y times the third.
/// Each is four times its leading term, for the skew of x₀.
const SECOND_ORDER: [f64; 3] = [24.0, 8.0, 100.0];
/// A threshold is placed to this share of the goal, since a Wien tail magnifies its error some twentyfold.
const PLACE_SHARE: f64 = 0.01;
/// Each iteration gains a factor of about 2x₀/x, which is at most a half.
const MOST_ITERATIONS: usize = 40;

/// The integral with each y at its mean x₀, and the error that this leaves.
pub(super) fn integral(plasma: &Scatterers, x: f64, light: &Blend, goal: Goal) -> Result<[f64; 2]> {
    let (low, high) = (light.knots[light.knots.len() - 1], light.knots[0]);
    let mean_angle = |[squared, linear, ..]: [f64; LANES], y: f64| {
        (squared / linear).max(SOFTER * y / x).clamp(SMALLEST_ANGLE, 2.0)
    };
    // The least y that leptons at a threshold lift to x depends a little on its own mean x₀.
    let place = |threshold: &Threshold| {
        let at = |incoming: f64| Some(threshold.angles(x - incoming)?[0] / x);
        let mut y = at(0.0).filter(|y| y.ln() < high + 1.0)?;
        for _ in 0..MOST_ITERATIONS {
            let before = y;
            y = at(y / mean_angle(light.first_channels(y.ln().clamp(low, high)).0, y))?;
            if (y - before).abs() <= PLACE_SHARE * goal.relative * y {
                break;
            }
        }
        Some(y.ln())
    };
    let Some(least) = place(&plasma.thresholds[0]).filter(|&least| least < high) else {
        // Only a photon's own energy could still lift it above the leptons'.
        let is_within_reach = (x - plasma.thresholds[0].gamma + 1.0).abs() < high.exp();
        return Ok([0.0, if is_within_reach { f64::INFINITY } else { 0.0 }]);
    };
    let ends = adaptive::cut(
        least.max(low),
        high,
        plasma.thresholds[1..].iter().filter_map(place).chain(light.knots.iter().copied()),
    );
    let integrand = |ln_ys: &Values| {
        let (mut values, mut errors) = (Values::default(), Values::default());
        for block in (0..values.len()).step_by(LANES) {
            let (mut angles, mut sinh) = (Lanes::ZERO, Lanes::ZERO);
            for (lane, node) in (block..block + LANES).enumerate() {
                let (y, (weighted, slope)) = (ln_ys[node].exp(), light.first_channels(ln_ys[node]));
                let n = mean_angle(weighted, y);
                let (incoming, twice_q) = (y / n, 2.0 * x * y);
                (angles.0[lane], sinh.0[lane]) = (n, (x - incoming) / twice_q.sqrt());
                // dη/d ln x₀ = (x + x₀)/2Q.
                values[node] = weighted[0] * (x + incoming)
                    / (2.0 * n * n * ((x - incoming).powi(2) + twice_q).sqrt());
                let variance =
                    (y * y * weighted[2] / weighted[0] - incoming * incoming).abs().min(x * x);
                errors[node] = variance
                    * ((SECOND_ORDER[0] + SECOND_ORDER[1] * slope * slope) / (x * x)
                        + SECOND_ORDER[2] * y * y);
            }
            for (node, kernel) in (block..).zip(plasma.kernel(x, angles, sinh, LANES).0.0) {
                values[node] *= kernel;
                errors[node] *= values[node].abs();
            }
        }
        Ok([values, errors])
    };
    let panels = ends.windows(2).map(|pair| Panel::new(pair[0], pair[1]));
    adaptive::integrate(panels, Goal { rough: plasma.rough, ..goal }, integrand)
}
