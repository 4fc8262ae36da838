//! How long the steps of a flight may be, and what error they may have.

use super::equations::Rate;
use super::interval::Interval;
use super::state::{BETA_LOST_IN_ROUNDING, NEAR_REST};
use crate::numerics::radau::{Curve, Stages};

/// The longest step in t among the sources. The light of each is spread over more than this, so none
/// can be stepped over.
const LONGEST_AMONG_SOURCES: f64 = 3.0;
/// The longest step where the rate is a plain exponential in t, as it is near the ends of an interval.
const LONGEST: f64 = 10.0;
/// The rate is such an exponential within these shares of the scale from the lower end, and of the
/// interval's length from the upper one.
const NEAR_LOWER_END: f64 = 0.05;
const NEAR_UPPER_END: f64 = 0.02;
/// The sources look like a point from this many times their size.
pub(super) const FAR_AWAY: f64 = 10.0;

/// The fraction of the tolerance that one step may use. Errors decay where the flow is stiff, and where
/// it is not the end of a step is far better than its middle, so they do not add up.
const STEP_FRACTION: f64 = 0.5;

/// Beside rest the plasma changes as a square root of t, whose error the estimate underrates. A step
/// there may use only this fraction of the error that other steps may make.
const AT_REST_FRACTION: f64 = 0.003;
/// Successive terms of a step's Chebyshev series have a ratio of about its width over this: four
/// times the distance in t to the poles of the light.
const WIDTH_PER_DECAY: f64 = 8.3;
/// Keeps the allowed error above zero for a flow at rest in the dark.
const LEAST_STIFFNESS: f64 = 1e-100;

/// A first step that follows the relaxation from the launch: no longer than 1.5 relaxation lengths,
/// and changing no variable by more than 70%.
pub(super) fn first_width<const N: usize>(state: [f64; N], rate: &Rate<N>) -> f64 {
    let longest = |i: usize| {
        // From rest, y has no size of its own to go by.
        let size = if i == 0 { state[0].max(1e-8) } else { 1.0 };
        (1.5 / rate.jacobian[i][i].abs()).min(0.7 * size / rate.value[i].abs())
    };
    (0..N).map(longest).fold(1.0, f64::min)
}

/// The longest step from `t` that cannot pass over a source. Beyond the height `far`, in cm, the
/// sources look like a point.
pub(super) fn longest_width(interval: &Interval, t: f64, far: f64) -> f64 {
    if is_near_upper_end(interval, t, far) {
        return LONGEST;
    }
    // A step may be long close above the lower end, but only until it has left that end.
    let (height, dz_dt) = interval.at(t);
    let scale = height.get().min(interval.high - interval.low);
    (NEAR_LOWER_END * scale / dz_dt).ln().clamp(LONGEST_AMONG_SOURCES, LONGEST)
}

/// Whether nothing lies ahead of `t` but the upper end of `interval`.
pub(super) fn is_near_upper_end(interval: &Interval, t: f64, far: f64) -> bool {
    let (height, dz_dt) = interval.at(t);
    match interval.high.is_finite() {
        true => height.offset < 0.0 && dz_dt < NEAR_UPPER_END * (interval.high - interval.low),
        false => height.get() > far,
    }
}

/// The estimated error of a `curve` across a step of `width`.
pub(super) fn estimated_error(curve: &Curve, width: f64) -> f64 {
    // The limits keep the estimate cautious for short steps, and finite for long ones.
    curve.error((width / WIDTH_PER_DECAY).clamp(0.1, 0.5))
}

/// The error allowed in each variable, for a step from `y` through `stages` with this `stiffness`.
pub(super) fn allowed_errors<const N: usize>(
    tolerance: f64,
    stiffness: f64,
    y: f64,
    stages: &Stages<N>,
) -> [f64; N] {
    let (least, most) = stages
        .iter()
        .fold((y, y), |(least, most), stage| (least.min(stage[0]), most.max(stage[0])));
    // The error is relative to y = γ − 1 where it is least, since the time of flight is spent there. The
    // floor of a hundredth lets a step start from rest or end in it, but it is never above the least γ.
    let size = least.max(0.01 * most).min(1.0 + least.max(0.0));
    // Rounding of the force blurs the equilibrium speed. A step feels that in full only if it is stiff.
    let rounding = BETA_LOST_IN_ROUNDING
        * (most + NEAR_REST).min(1.0).sqrt()
        * stiffness.abs().clamp(LEAST_STIFFNESS, 1.0);
    let of_plasma =
        STEP_FRACTION * tolerance * if least < 0.01 * most { AT_REST_FRACTION } else { 1.0 };
    std::array::from_fn(|i| {
        if i == 0 { STEP_FRACTION * tolerance * size + rounding } else { of_plasma }
    })
}

/// The longest step for a flow that speeds up from nearly at rest, at `slope` in y. There the allowed
/// error is all rounding and limits nothing, so y may only quadruple: the curve of a longer step
/// could dip below rest.
pub(super) fn longest_near_rest(y: f64, slope: f64) -> f64 {
    if y > 0.0 && y < NEAR_REST && slope > 0.0 { 3.0 * y / slope } else { f64::INFINITY }
}
