//! The record of a flight.

use super::leg::Leg;
use crate::numerics::radau::Curve;

/// How a flight ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Outcome {
    /// It arrived at the height asked for, or escaped to infinity.
    Reached,
    /// It came to rest on the way, where nothing pushes it on.
    Stalled,
}

/// The state y over a stretch of a leg.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub start: f64,
    pub width: f64,
    /// The fraction of it that was flown: below 1 if the flow stalled in it.
    pub flown: f64,
    /// Whether the flow was held to the equilibrium, and not moving by inertia.
    pub held: bool,
    /// How far in y the equilibrium seemed to be, at the end.
    pub drive: f64,
    pub curve: Curve,
}

/// One leg of a flight. Before its first step and after its last, γ is constant to the tolerance.
#[derive(Debug, Clone)]
pub(super) struct Passage {
    pub leg: Leg,
    pub steps: Vec<Step>,
    /// The state y at the start and at the end.
    pub states: (f64, f64),
    /// Whether the flow came from the leg's lower end, and whether it went on to the upper one.
    pub open: (bool, bool),
}

#[derive(Debug, Clone)]
pub(super) struct Track {
    pub passages: Vec<Passage>,
    pub outcome: Outcome,
    /// The last height, in cm. May be infinite.
    pub end: f64,
    /// The last state.
    pub state: f64,
    /// Whether it stalled where the force at rest vanishes, which takes forever.
    pub creeping: bool,
    /// By how much a relative error in the forces grows in γ, or in the height of a stall.
    pub magnification: f64,
}

impl Track {
    /// The state y at a `height` that was flown through.
    pub fn state_at(&self, height: f64) -> f64 {
        let passage = self
            .passages
            .iter()
            .rfind(|passage| passage.leg.low <= height)
            .filter(|_| height < self.end);
        let Some(Passage { leg, steps, states, .. }) = passage else {
            return self.state;
        };
        let t = leg.time_of(height);
        match steps[..steps.partition_point(|step| step.start < t)].last() {
            None => states.0,
            Some(step) => step.curve.at(((t - step.start) / step.width).min(step.flown)).max(0.0),
        }
    }
}
