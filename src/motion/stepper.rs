//! Integrates the equation of motion for the [`state`] y, one leg at a time.

use std::array::from_fn;

use super::dynamics::{Dynamics, Rate};
use super::explicit;
use super::leg::Leg;
use super::state::{self, CRAWL, ROUNDING};
use super::track::{Outcome, Passage, Step, Track};
use crate::error::{Error, Result};
use crate::force::{Snapshot, in_range};
use crate::numerics::radau::{self, Curve, STAGES, Stages};
use crate::numerics::roots;
use crate::radiation::Height;
use crate::tolerance::Tolerance;
use crate::units::{LENGTHS, Length};

/// The method that integrates a flight.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Solver {
    /// Radau IIA collocation, whose cost hardly depends on the stiffness.
    #[default]
    Implicit,
    /// The Dormand-Prince method of `ode_solvers`, as a cross-check. Its cost grows with the
    /// stiffness z |∂(dγ/dz)/∂γ|, and above about 1e6 it gives up with an error.
    Explicit,
}

/// The longest step among the sources, so that none is stepped over, and beyond them.
const LONGEST: (f64, f64) = (3.0, 10.0);
const MOST_ATTEMPTS: u32 = 20_000;

/// The surroundings at one value of t.
struct Station {
    light: Snapshot,
    gravity: f64,
    /// dz/dt.
    stretch: f64,
}

pub(super) struct Stepper<'a> {
    dynamics: &'a Dynamics,
    solver: Solver,
    /// For the light, and for the steps.
    tolerance: (Tolerance, f64),
    /// The height beyond which the sources look small.
    outskirts: f64,
    stations: [Station; STAGES],
    /// Per unit t, at the stages of the last attempt.
    rates: [Rate; STAGES],
    /// The error in y that a relative error of 1 in the forces would have caused by now.
    sensitivity: f64,
    attempts: u32,
    explicit_budget: u32,
    track: Track,
}

impl<'a> Stepper<'a> {
    pub fn new(dynamics: &'a Dynamics, solver: Solver, tolerance: (Tolerance, f64)) -> Self {
        let largest = dynamics.force.radiation.layout().extent().map_or(0.0, |extent| extent.1);
        Self {
            dynamics,
            solver,
            tolerance,
            outskirts: 10.0 * largest.max(dynamics.horizon.unwrap_or(0.0)),
            stations: from_fn(|_| Station { light: Snapshot::new(), gravity: 0.0, stretch: 0.0 }),
            rates: [Rate::default(); STAGES],
            sensitivity: 0.0,
            attempts: 0,
            explicit_budget: explicit::BUDGET,
            track: Track {
                passages: Vec::new(),
                outcome: Outcome::Reached,
                end: 0.0,
                state: 0.0,
                creeping: false,
                magnification: 0.0,
            },
        }
    }

    /// Flies from `start`, in the [`state`] `y`, to `end`.
    pub fn fly(mut self, start: f64, y: f64, end: f64) -> Result<Track> {
        let layout = self.dynamics.force.radiation.layout();
        let landmarks = || {
            layout.breakpoints.iter().chain(&layout.points).chain(&self.dynamics.horizon).copied()
        };
        (self.track.end, self.track.state) = (start, y);
        while self.track.end < end && self.track.outcome == Outcome::Reached {
            let here = self.track.end;
            let low = landmarks().filter(|&height| height <= here).fold(0.0, f64::max);
            let high = landmarks().filter(|&height| height > here).fold(f64::INFINITY, f64::min);
            let leg = if here > low {
                Leg::new(low, high, here - low, high - here)
            } else {
                self.enter(low, high, end)?
            };
            self.cross(leg, here == low, end)?;
        }
        Ok(self.track)
    }

    /// A leg that starts so near its lower end that nothing has happened yet.
    fn enter(&mut self, low: f64, high: f64, end: f64) -> Result<Leg> {
        let smallest =
            self.dynamics.force.radiation.layout().extent().map_or(1.0, |extent| extent.0);
        let offset = 1e-7 * (if low > 0.0 { low } else { smallest }).min(high.min(end) - low);
        if self.track.state == 0.0 {
            // A start from rest lingers, so even its first instants take their share of reheating.
            // Nearer to the plane than this, the push of a disc is lost in rounding.
            let nearer = if low > 0.0 { 1e-14 } else { 1e-6 };
            return Ok(Leg::new(low, high, offset * nearer, high - low));
        }
        let rate = self.probe(&Leg::new(low, high, offset, high - low), 0.0, self.track.state)?;
        let negligible = 1e-4 * self.tolerance.1 * self.track.state;
        Ok(Leg::new(
            low,
            high,
            offset * (negligible / rate.value.abs()).clamp(1e-25, 1.0),
            high - low,
        ))
    }

    /// Flies along `leg` to its end, to the height `end`, or to a stall.
    fn cross(&mut self, leg: Leg, from_below: bool, end: f64) -> Result<()> {
        let (mut t, mut y, last) = (0.0, self.track.state, leg.time_of(end));
        let first = self.probe(&leg, 0.0, y)?;
        if y == 0.0 && !self.lifts_off(&leg)? {
            self.track.outcome = Outcome::Stalled;
            return Ok(());
        }
        let mut passage = Passage {
            leg,
            steps: Vec::with_capacity(32),
            states: (y, y),
            open: (from_below, false),
        };
        let mut slope = first.value;
        let mut width = (1.5 / first.jacobian.abs()).min(0.7 * y.max(1e-8) / slope.abs()).min(1.0);
        while t < last {
            width = self.limit(&leg, t, width)?;
            let lands = t + 1.05 * width >= last;
            if lands {
                width = last - t;
            }
            let Some(stages) = self.attempt(&leg, t, width, y, slope)? else {
                width *= 0.3;
                continue;
            };
            let curve = Curve::through(y, &stages);
            // The light has structure on a scale of 1 in t, so the series of a long step converges slowly.
            let coupling = -self.rates[STAGES - 1].jacobian * width;
            let excess = curve.error((0.12 * width).clamp(0.1, 0.5))
                / allowed(self.tolerance.1, coupling, y, &stages);
            let growth = (0.85 * excess.powf(-1.0 / STAGES as f64)).clamp(0.15, 12.0);
            if excess > 1.0 {
                width *= growth;
                continue;
            }

            let (reached, rate) = (stages[STAGES - 1].abs().max(y), self.rates[STAGES - 1]);
            let held = rate.value.abs() * width < coupling * reached
                || (coupling > 1.0 && reached < CRAWL);
            let drive = (rate.value / rate.jacobian).abs();
            let step = Step { start: t, width, flown: 1.0, held, drive, curve };
            let stall = self.stall(&leg, &step, y, &stages)?;
            let (height, stretch) = leg.at(t + width);
            // Rest is a singular point that the error estimate underrates, so the last step is short.
            if let Some(flown) =
                stall.filter(|_| width * stretch > 30.0 * self.tolerance.1 * height.get())
            {
                width *= (0.9 * flown).max(0.05);
                continue;
            }
            self.propagate(width, &stages);
            passage.steps.push(Step { flown: stall.unwrap_or(1.0), ..step });
            if let Some(flown) = stall {
                self.halt(&leg, t + flown * width)?;
                y = 0.0;
                break;
            }
            let change = stages[STAGES - 1] - y;
            (t, y, slope) = (
                if lands { last } else { t + width },
                stages[STAGES - 1].max(0.0),
                curve.final_slope() / width,
            );
            let negligible = 0.003 * self.tolerance.1 * y + state::of_tiny(ROUNDING);
            let settled =
                width > 0.5 && slope.abs() <= negligible && change.abs() <= 1e4 * negligible;
            if last.is_infinite() && settled && self.fades(&leg, t) {
                // What remains falls as e^−t.
                (y, passage.open.1) = ((y + slope).max(0.0), true);
                break;
            }
            width *= growth;
            if !held && y > 0.0 && y < CRAWL && slope > 0.0 {
                // Here rounding excuses any error, but the curve must still stay above rest.
                width = width.min(3.0 * y / slope);
            }
        }
        if self.track.outcome == Outcome::Reached {
            self.track.end = end.min(leg.high);
        }
        (self.track.state, passage.states.1) = (y, y);
        self.track.passages.push(passage);
        Ok(())
    }

    /// The longest step from `t`, up to `width`, that cannot pass over a source. Counts the attempt.
    fn limit(&mut self, leg: &Leg, t: f64, width: f64) -> Result<f64> {
        let (height, stretch) = leg.at(t);
        self.attempts += 1;
        if self.attempts > MOST_ATTEMPTS || height.get() > 1e6 * LENGTHS.end() {
            return Err(Error::accuracy(format!(
                "the flight does not settle; it stopped at height {}",
                Length(height.get())
            )));
        }
        // Close above a landmark the rate is a plain exponential, but only until the flow has left it.
        let leaving = (0.05 * height.get().min(leg.high - leg.low) / stretch)
            .ln()
            .clamp(LONGEST.0, LONGEST.1);
        Ok(width.min(if self.nearly_there(leg, height, stretch) { LONGEST.1 } else { leaving }))
    }

    /// Whether nothing lies ahead of `height` but the end of `leg`.
    fn nearly_there(&self, leg: &Leg, height: Height, stretch: f64) -> bool {
        match leg.high.is_finite() {
            true => height.offset < 0.0 && stretch < 0.02 * (leg.high - leg.low),
            false => height.get() > self.outskirts,
        }
    }

    /// Whether the rate only dies away from `t`, the end of the last step, to the end of `leg`.
    fn fades(&self, leg: &Leg, t: f64) -> bool {
        let (height, stretch) = leg.at(t);
        let blocked = self.dynamics.force.radiation.layout().points.contains(&leg.high);
        !blocked
            && self.nearly_there(leg, height, stretch)
            && self.rates[STAGES - 1].gross <= self.rates[0].gross
    }

    /// Whether a flow at rest at the start of `leg` begins to move.
    fn lifts_off(&mut self, leg: &Leg) -> Result<bool> {
        // On a landmark the force may vanish, as it does in the plane of a disc, so look just above.
        let smallest =
            self.dynamics.force.radiation.layout().extent().map_or(0.0, |extent| extent.0);
        let t = leg.time_of((1e-9 * smallest).min(0.5 * leg.high)).max(0.0);
        Ok(self.probe(leg, t, state::of_tiny(ROUNDING))?.value > 0.0)
    }

    /// The stages of one step from `y` at `t`, or `None` if it is too long to solve.
    fn attempt(
        &mut self,
        leg: &Leg,
        t: f64,
        width: f64,
        y: f64,
        slope: f64,
    ) -> Result<Option<Stages>> {
        let (dynamics, (light, tolerance)) = (self.dynamics, self.tolerance);
        for (station, node) in self.stations.iter_mut().zip(radau::nodes()) {
            station.place(dynamics, light, leg, t + node * width)?;
        }
        let (stations, rates) = (&self.stations, &mut self.rates);
        let mut evaluate = |stage: usize, y: f64| {
            rates[stage] = stations[stage].rate(dynamics, y);
            Ok((rates[stage].value, rates[stage].jacobian))
        };
        if self.solver == Solver::Implicit {
            // A falling guess bends, so that it stays above rest.
            let guess = radau::nodes()
                .map(|node| node * width * slope)
                .map(|rise| if rise >= 0.0 || y < CRAWL { y + rise } else { y * y / (y - rise) });
            return radau::solve(evaluate, y, width, guess, |stages| {
                0.01 * allowed(tolerance, 1.0, y, stages)
            });
        }
        let mut moving = Station { light: Snapshot::new(), gravity: 0.0, stretch: 0.0 };
        let slope = |since: f64, y: f64| {
            moving.place(dynamics, light, leg, t + since).map(|()| moving.rate(dynamics, y).value)
        };
        let limits = (1e-3 * tolerance, 1e-3 * tolerance * y.clamp(1e-14, 1e-2));
        let stages = explicit::stages(slope, y, width, limits, &mut self.explicit_budget)?;
        stages.iter().enumerate().try_for_each(|(stage, &y)| evaluate(stage, y).map(drop))?;
        Ok(Some(stages))
    }

    /// The rate at one point. Unlike a trial value, it must be finite.
    fn probe(&mut self, leg: &Leg, t: f64, y: f64) -> Result<Rate> {
        self.stations[0].place(self.dynamics, self.tolerance.0, leg, t)?;
        let rate = self.stations[0].rate(self.dynamics, y);
        in_range(rate.value).map(|_| rate)
    }

    /// Carries the sensitivity through an accepted step. A rough integral will do.
    fn propagate(&mut self, width: f64, stages: &Stages) {
        let mut previous = 0.0;
        for ((rate, &node), y) in self.rates.iter().zip(radau::nodes()).zip(stages) {
            let gap = (node - previous) * width;
            let (grown, exponent) = (self.sensitivity + gap * rate.gross, gap * rate.jacobian);
            self.sensitivity =
                if exponent < 0.0 { grown / (1.0 - exponent) } else { grown * (1.0 + exponent) };
            self.track.magnification =
                self.track.magnification.max(self.sensitivity / (1.0 + y.max(0.0)));
            previous = node;
        }
    }

    /// The fraction of `step` after which the flow comes to rest, if it does.
    fn stall(&mut self, leg: &Leg, step: &Step, y: f64, stages: &Stages) -> Result<Option<f64>> {
        // A flow that is braked to a crawl stops unless it is pushed. One that was crawling already
        // stops only if it is pulled back, so that rounding does not choose the place.
        for (level, margin) in [(CRAWL, ROUNDING), (0.0, -ROUNDING)] {
            let Some(stage) = stages.iter().position(|&stage| stage < level && y >= level) else {
                continue;
            };
            let above = |fraction: f64| step.curve.at(fraction) - level;
            let (before, after) =
                (if stage == 0 { 0.0 } else { radau::nodes()[stage - 1] }, radau::nodes()[stage]);
            let flown = if above(before) > 0.0 && above(after) < 0.0 {
                roots::between(above, before, after)
            } else {
                before
            };
            let tested = step.start + step.width * if level > 0.0 { flown } else { 1.0 };
            if self.probe(leg, tested, state::of_tiny(margin))?.value <= 0.0 {
                return Ok(Some(flown));
            }
        }
        Ok(None)
    }

    /// Records a stall at `t`.
    fn halt(&mut self, leg: &Leg, t: f64) -> Result<()> {
        let ((height, stretch), at_rest) = (leg.at(t), self.probe(leg, t, 0.0)?);
        (self.track.outcome, self.track.end) = (Outcome::Stalled, height.get());
        self.track.creeping = at_rest.value.abs() < 10.0 * CRAWL * at_rest.jacobian.abs();
        if !self.track.creeping {
            let magnification = self.sensitivity * stretch / (at_rest.value.abs() * height.get());
            self.track.magnification = self.track.magnification.max(magnification);
        }
        Ok(())
    }
}

/// The error allowed in y: relative to γ, and in a slow flow to y, down to what the rounding of the
/// force causes. That is less if the step's `coupling`, its width over the relaxation length, is below 1.
fn allowed(tolerance: f64, coupling: f64, start: f64, stages: &Stages) -> f64 {
    let (least, most) =
        stages.iter().fold((start, start), |(least, most), &y| (least.min(y), most.max(y)));
    // The time of flight depends on the slowest part of a step.
    0.5 * tolerance * least.max(0.01 * most).min(1.0 + least.max(0.0))
        + ROUNDING * (most + CRAWL).min(1.0).sqrt() * coupling.abs().clamp(1e-100, 1.0)
}

impl Station {
    #[inline]
    fn place(
        &mut self,
        dynamics: &Dynamics,
        tolerance: Tolerance,
        leg: &Leg,
        t: f64,
    ) -> Result<()> {
        let (height, stretch) = leg.at(t);
        (self.gravity, self.stretch) = (dynamics.gravity(height), stretch);
        dynamics.force.capture(height, tolerance, &mut self.light)
    }

    /// The rate per unit t.
    #[inline]
    fn rate(&self, dynamics: &Dynamics, y: f64) -> Rate {
        let Rate { value, jacobian, gross } = dynamics.rate(&self.light, self.gravity, y);
        Rate {
            value: value * self.stretch,
            jacobian: jacobian * self.stretch,
            gross: gross * self.stretch,
        }
    }
}
