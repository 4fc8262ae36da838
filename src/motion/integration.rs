//! Integrates a flight from its launch to its end, with adaptive steps.
//!
//! The flight is cut into [`Interval`]s at the breakpoints of its light. Across each, the
//! [`Stepper`] tries a step, [`step_control`] accepts it or asks for a shorter one, [`events`] looks
//! for an ending or the tail, and the [`Track`] records it.

use super::equations::Equations;
use super::interval::{HIGHEST, Interval};
use super::sensitivity::Sensitivity;
use super::state::NEAR_REST;
use super::stepper::{Method, Point, Stepper, Trial};
use super::track::{Crossing, Outcome, Step, Track, padded};
use super::{events, step_control};
use crate::error::{Error, Result};
use crate::numerics::step_size;
use crate::stop;
use crate::units::Length;

/// A flight takes from twenty to a few hundred trial steps, so this many means that it never will end.
const MOST_TRIALS: u32 = 20_000;
/// A plasma can collapse, or a flow stall, within less than the rounding of t. So once a step is below
/// this fraction of t, t is counted anew from there.
const RECOUNT: f64 = 1e-6;
/// A step within 5% of the end is stretched to reach it.
const STRETCH_TO_END: f64 = 1.05;
/// A step that stalls but is too long is cut to this fraction of the way to the stall, or to a twentieth.
const TOWARD_STALL: f64 = 0.9;
const LEAST_TOWARD_STALL: f64 = 0.05;

/// Beyond its range a family is only extrapolated. So a step that leaves it is cut until this fraction of
/// it is in range, unless it leaves at once.
const IN_RANGE: f64 = 0.98;
const LEAST_FRACTION: f64 = 1e-9;

/// A breakpoint is infinitely far away in t, so a flow leaves one from just above it: by at most this
/// fraction of the scale there, and by less if y would change by more than this fraction of the tolerance.
const FIRST_OFFSET: f64 = 1e-7;
const SKIPPED_FRACTION: f64 = 1e-4;
/// The factor on that offset for a start from rest. Such a flow lingers, so even its first instants
/// take their share of reheating.
const NEARER_FROM_REST: f64 = 1e-14;
/// The same in the disc's plane. It is larger, because nearer to that the push is lost in rounding.
const NEARER_FROM_REST_IN_PLANE: f64 = 1e-6;

/// Flies from the height `start` in `state` to the height `end`, in cm.
pub(super) fn fly<E: Equations<N>, const N: usize>(
    equations: &E,
    method: Method,
    (start, state): (f64, [f64; N]),
    end: f64,
) -> Result<Track> {
    let (extent, horizon) = (equations.radiation().extent(), equations.gravity().horizon());
    let own = || equations.breakpoints().iter().chain(&horizon).copied();
    let largest = own().fold(extent.scales().map_or(0.0, |scales| scales.1), f64::max);
    let mut flight = Integration {
        stepper: Stepper::new(equations, method),
        far: step_control::FAR_AWAY * largest,
        start,
        end,
        state,
        trials: 0,
        trend: step_size::Trend::default(),
        sensitivity: Sensitivity::default(),
        track: Track::starting_at(start),
    };
    let breakpoints = || extent.breakpoints.iter().chain(&extent.points).copied().chain(own());
    while flight.track.end < end && flight.track.outcome == Outcome::Reached {
        let here = flight.track.end;
        let low = breakpoints().filter(|&height| height <= here).fold(0.0, f64::max);
        let high = breakpoints().filter(|&height| height > here).fold(f64::INFINITY, f64::min);
        let interval = match here > low {
            true => Interval::new(low, high, here - low, high - here),
            false => flight.interval_from_breakpoint(low, high)?,
        };
        let mut rest = flight.cross(interval, here == low)?;
        while let Some(interval) = rest {
            rest = flight.cross(interval, false)?;
        }
    }
    Ok(Track {
        state: padded(flight.state),
        magnification: flight.sensitivity.magnification(),
        ..flight.track
    })
}

/// A flight in progress.
struct Integration<'a, E: Equations<N>, const N: usize> {
    stepper: Stepper<'a, E, N>,
    /// The height beyond which the sources look like a point, and those to fly from and to, in cm.
    far: f64,
    start: f64,
    end: f64,
    /// The state at the end of the track so far.
    state: [f64; N],
    trials: u32,
    trend: step_size::Trend,
    sensitivity: Sensitivity,
    track: Track,
}

/// A step that has passed.
struct Accepted<const N: usize> {
    trial: Trial<N>,
    /// The fraction of it after which the flight has ended, and how.
    ending: Option<(f64, Outcome)>,
    /// The width to try next.
    next_width: f64,
}

impl<E: Equations<N>, const N: usize> Integration<'_, E, N> {
    /// The interval from the breakpoint `low`, with t = 0 so near it that nothing has happened yet.
    fn interval_from_breakpoint(&mut self, low: f64, high: f64) -> Result<Interval> {
        let smallest =
            self.stepper.equations.radiation().extent().scales().map_or(1.0, |scales| scales.0);
        let scale = (if low > 0.0 { low } else { smallest }).min(high.min(self.end) - low);
        let interval =
            |nearer: f64| Interval::new(low, high, FIRST_OFFSET * scale * nearer, high - low);
        if self.state[0] == 0.0 {
            return Ok(interval(if low > 0.0 {
                NEARER_FROM_REST
            } else {
                NEARER_FROM_REST_IN_PLANE
            }));
        }
        // Up to t = 0 a variable changes by about its rate there, which is in proportion to the offset.
        let rate = self.stepper.rate_at(&interval(1.0), 0.0, self.state)?;
        let skipped = |i: usize| rate.value[i].abs() / if i == 0 { self.state[0] } else { 1.0 };
        let excess = (0..N).map(skipped).fold(0.0, f64::max)
            / (SKIPPED_FRACTION * self.stepper.method.tolerance);
        Ok(interval(1.0 / excess.clamp(1.0, 1e25)))
    }

    /// Flies across `interval`: to its upper end, to the end of the flight, or to an ending. If t
    /// must be counted anew on the way, it returns the interval in which to go on.
    fn cross(&mut self, interval: Interval, from_lower_end: bool) -> Result<Option<Interval>> {
        let first = self.stepper.rate_at(&interval, 0.0, self.state)?;
        if self.state[0] == 0.0 && !events::lifts_off(&mut self.stepper, &interval, self.state)? {
            self.track.outcome = Outcome::Stalled;
            return Ok(None);
        }
        let mut crossing = Crossing::new(interval, padded(self.state), from_lower_end);
        // It is infinite if the flight goes on beyond this interval, or to infinity.
        let last_t = interval.t_of(self.end);
        let mut point = Point { t: 0.0, state: self.state, slope: first.value };
        let mut width = step_control::first_width(self.state, &first);
        self.track.end = self.end.min(interval.high);
        let mut rest = None;
        self.trend = step_size::Trend::default();

        while point.t < last_t && rest.is_none() {
            let Accepted { trial, ending, next_width } =
                self.accepted_step(&interval, point, width, last_t)?;
            let magnification = self.sensitivity.advance(&trial);
            let step = Step::of(&trial, ending.map_or(1.0, |ending| ending.0), magnification);
            crossing.steps.push(step);
            if let Some((fraction, outcome)) = ending {
                let (t, state) = (
                    point.t + fraction * trial.width,
                    trial.curves.map(|curve| curve.at(fraction)),
                );
                point.state = self.record_ending(&interval, t, state, outcome)?;
                break;
            }
            let landed = trial.width == last_t - point.t;
            point = Point { t: if landed { last_t } else { point.t + trial.width }, ..trial.end() };
            if last_t.is_infinite()
                && let Some(limit) = events::tail(&mut self.stepper, &interval, &trial, self.far)
            {
                (point.state, crossing.to_upper_end) = (limit, true);
                break;
            }
            // A flow that is still pushed has not stalled, even if rounding took it below rest.
            point.state[0] = point.state[0].max(0.0);
            width = match step.at_equilibrium {
                true => next_width,
                false => {
                    next_width.min(step_control::longest_near_rest(point.state[0], point.slope[0]))
                }
            };
            rest = (N > 1 && width < RECOUNT * point.t && point.t < last_t)
                .then(|| interval.counted_from(point.t));
        }
        point.state[0] = point.state[0].max(0.0);
        (self.state, crossing.last_state) = (point.state, padded(point.state));
        self.track.crossings.push(crossing);
        Ok(rest)
    }

    /// Tries ever shorter steps `from` a point, starting with `width`, until one passes. None goes
    /// beyond `last_t`.
    #[inline]
    fn accepted_step(
        &mut self,
        interval: &Interval,
        from: Point<N>,
        mut width: f64,
        last_t: f64,
    ) -> Result<Accepted<N>> {
        let (tolerance, longest) = (
            self.stepper.method.tolerance,
            step_control::longest_width(interval, from.t, self.far),
        );
        loop {
            stop::check()?;
            self.count_trial(interval, from.t)?;
            width = width.min(longest);
            if from.t + STRETCH_TO_END * width >= last_t {
                width = last_t - from.t;
            }
            let Some(trial) = self.stepper.try_step(interval, from, width)? else {
                width *= step_size::AFTER_FAILURE;
                continue;
            };
            let allowed = step_control::allowed_errors(
                tolerance,
                trial.stiffness(),
                from.state[0],
                &trial.stages,
            );
            let excesses =
                (0..N).map(|i| step_control::estimated_error(&trial.curves[i], width) / allowed[i]);
            let excess = excesses.fold(0.0, f64::max);
            if excess > 1.0 {
                width *= step_size::after_rejection(excess);
                continue;
            }
            match events::stall(&mut self.stepper, interval, &trial)? {
                Some(fraction) if !events::places_the_stall(interval, &trial, tolerance) => {
                    width *= (TOWARD_STALL * fraction).max(LEAST_TOWARD_STALL);
                }
                stall => {
                    let left = events::leaves_family(&trial, self.stepper.equations.plasma_range());
                    if let Some((fraction, _)) =
                        left.filter(|left| (LEAST_FRACTION..IN_RANGE).contains(&left.0))
                    {
                        width *= fraction / IN_RANGE.sqrt();
                        continue;
                    }
                    let endings =
                        stall.map(|fraction| (fraction, Outcome::Stalled)).into_iter().chain(left);
                    let ending = endings.min_by(|a, b| a.0.total_cmp(&b.0));
                    let next_width = self.trend.next_width(width, excess);
                    return Ok(Accepted { trial, ending, next_width });
                }
            }
        }
    }

    fn count_trial(&mut self, interval: &Interval, t: f64) -> Result<()> {
        self.trials += 1;
        let height = || interval.at(t).0.get();
        if self.trials > MOST_TRIALS || height() > HIGHEST {
            let cause = if height() > HIGHEST {
                "The light, or a heating, fades too slowly with height: end the flight at a finite one"
            } else {
                "A force or a heating may jump with the velocity or the temperature, or be noisy"
            };
            let at = Length(height());
            let reason = format!("the flight does not settle; it stopped at height {at}. {cause}");
            return Err(Error::accuracy(reason));
        }
        Ok(())
    }

    /// Ends the track at `t` with this `outcome`, and returns the last `state`, put exactly at its limit.
    fn record_ending(
        &mut self,
        interval: &Interval,
        t: f64,
        mut state: [f64; N],
        outcome: Outcome,
    ) -> Result<[f64; N]> {
        let [coolest, hottest] = self.stepper.equations.plasma_range();
        let (variable, limit) = match outcome {
            Outcome::Overcooled => (1, coolest),
            Outcome::Overheated => (1, hottest),
            _ => (0, 0.0),
        };
        state[variable] = limit;
        let ((height, dz_dt), rate) = (interval.at(t), self.stepper.rate_at(interval, t, state)?);
        // Rounding must not put the end outside the flight.
        (self.track.outcome, self.track.end) = (outcome, height.get().clamp(self.start, self.end));
        // If the equilibrium is itself nearly at rest, the flow only ever approaches the stall.
        self.track.takes_forever =
            variable == 0 && rate.value[0].abs() < 10.0 * NEAR_REST * rate.jacobian[0][0].abs();
        if !self.track.takes_forever {
            self.sensitivity.include_ending(variable, &rate, dz_dt / height.get());
        }
        Ok(state)
    }
}
