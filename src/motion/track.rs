//! The record of a flight, from which its state can be read at any height.

use super::interval::Interval;
use super::state::{self, NEAR_REST};
use super::stepper::Trial;
use crate::numerics::radau::Curve;

/// A track has room for this many variables, whichever equations made it.
pub(super) const VARIABLES: usize = 2;
pub(super) type State = [f64; VARIABLES];

/// `values`, with defaults in the room that is left.
pub(super) fn padded<T: Copy + Default, const N: usize>(values: [T; N]) -> [T; VARIABLES] {
    std::array::from_fn(|i| values.get(i).copied().unwrap_or_default())
}

/// How a flight ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Outcome {
    /// It arrived at the height asked for, or escaped to infinity.
    Reached,
    /// It came to rest on the way, where nothing pushes it on.
    Stalled,
    /// Its plasma became the hottest of its family, as it does when heating outruns Klein-Nishina cooling.
    Overheated,
    /// Its plasma became the coolest of its family.
    Overcooled,
}

/// Its name in lower case, such as `stalled`.
impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Reached => "reached",
            Self::Stalled => "stalled",
            Self::Overheated => "overheated",
            Self::Overcooled => "overcooled",
        })
    }
}

/// The state across one step.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    /// In t.
    pub start: f64,
    pub width: f64,
    /// The fraction of it that was flown: below 1 if the flight ended in it.
    pub flown: f64,
    /// Whether the flow was nearer to its equilibrium speed than to rest, by one step of Newton's method.
    pub at_equilibrium: bool,
    /// How far in y the equilibrium was at its end, by one step of Newton's method.
    pub to_equilibrium: f64,
    /// By how much a relative error in the forces has grown in y, at most.
    pub magnification: f64,
    pub curves: [Curve; VARIABLES],
}

impl Step {
    pub fn of<const N: usize>(trial: &Trial<N>, flown: f64, magnification: f64) -> Self {
        let (rate, stiffness) = (trial.last_rate(), trial.stiffness());
        let y = trial.stages[trial.stages.len() - 1][0].abs().max(trial.from.state[0]);
        // The equilibrium is nearer than rest is; or the step is stiff and rounding hides how near.
        let at_equilibrium =
            rate.value[0].abs() * trial.width < stiffness * y || (stiffness > 1.0 && y < NEAR_REST);
        let to_equilibrium = (rate.value[0] / rate.jacobian[0][0]).abs();
        Self {
            start: trial.from.t,
            width: trial.width,
            flown,
            at_equilibrium,
            to_equilibrium,
            magnification,
            curves: padded(trial.curves),
        }
    }

    /// The fraction of it at `x` in [0, 1], and the slope of that. Near rest the time per unit height
    /// goes as 1/√t, which this change of variable makes regular.
    pub fn regular_at_rest(&self, x: f64) -> (f64, f64) {
        match self.flown < 1.0 || self.curves[0].at(0.0) < 1e-3 * self.curves[0].at(1.0) {
            true => (x * x * (3.0 - 2.0 * x) * self.flown, 6.0 * x * (1.0 - x) * self.flown),
            false => (x, 1.0),
        }
    }

    /// The relative error that rounding leaves in the time that it takes.
    pub fn time_error(&self) -> f64 {
        let slowest = self.curves[0].at(0.5 * self.flown).min(self.curves[0].at(self.flown));
        match (self.flown < 1.0, self.at_equilibrium) {
            (true, _) => 0.0,
            _ if slowest <= 0.0 => 1.0,
            (_, true) => state::BETA_LOST_IN_ROUNDING / state::velocity(slowest).0.beta(),
            // The net push is known to about an ulp of the beams' sum.
            (_, false) => (f64::EPSILON
                / (self.to_equilibrium * state::velocity(self.curves[0].at(1.0)).1))
                .min(1.0),
        }
    }
}

/// The steps across one interval, or across a part of it. Before the first and after the last, the state is constant to the tolerance.
#[derive(Debug, Clone)]
pub(super) struct Crossing {
    pub interval: Interval,
    pub steps: Vec<Step>,
    pub first_state: State,
    pub last_state: State,
    /// Whether the flow came from the interval's lower end, and whether it went on to the upper one.
    /// Those are at infinite t, beyond the steps.
    pub from_lower_end: bool,
    pub to_upper_end: bool,
}

impl Crossing {
    pub fn new(interval: Interval, state: State, from_lower_end: bool) -> Self {
        // Room for the steps of a usual flight.
        let steps = Vec::with_capacity(32);
        Self {
            interval,
            steps,
            first_state: state,
            last_state: state,
            from_lower_end,
            to_upper_end: false,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Track {
    pub crossings: Vec<Crossing>,
    pub outcome: Outcome,
    /// The last height, in cm. May be infinite.
    pub end: f64,
    /// The last state.
    pub state: State,
    /// Whether it stalled where the force at rest vanishes, which takes forever.
    pub takes_forever: bool,
    /// By how much a relative error in the forces grows in γ, or in the height of a stall.
    pub magnification: f64,
}

impl Track {
    pub fn starting_at(height: f64) -> Self {
        let (crossings, outcome) = (Vec::new(), Outcome::Reached);
        Self {
            crossings,
            outcome,
            end: height,
            state: State::default(),
            takes_forever: false,
            magnification: 0.0,
        }
    }

    /// The state at a `height` that was flown through.
    pub fn state_at(&self, height: f64) -> State {
        let has_begun = |Crossing { interval, from_lower_end, .. }: &&Crossing| {
            interval.low <= height && (*from_lower_end || interval.t_of(height) >= 0.0)
        };
        let crossing = self.crossings.iter().rfind(has_begun).or(self.crossings.first());
        let Some(Crossing { interval, steps, first_state, .. }) =
            crossing.filter(|_| height < self.end)
        else {
            return self.state;
        };
        let t = interval.t_of(height);
        let Some(step) = steps[..steps.partition_point(|step| step.start < t)].last() else {
            return *first_state;
        };
        let [y, second] =
            step.curves.map(|curve| curve.at(((t - step.start) / step.width).min(step.flown)));
        [y.max(0.0), second]
    }
}
