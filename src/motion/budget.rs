//! The energy budget of a flight whose plasma heats and cools, by Gauss quadrature over its steps.

use super::equations::{Equations, Surroundings};
use super::evolution::Evolution;
use super::interval::{HIGHEST, Interval};
use super::state::NEAR_REST;
use super::track::{State, Step, Track};
use crate::error::{Error, Result};
use crate::numerics::gauss;
use crate::units::Energy;

/// A step is a polynomial of degree 8, and may span e¹⁰ in the rates.
const NODES: usize = 24;
/// Across one rule γ − 1 may change by this factor. A step is halved toward its slow end until it does.
const WIDEST_RATIO: f64 = 10.0;
const MOST_PANELS: usize = 12;
/// In a step that spans more relaxation lengths than this, the light's force or power is a small
/// difference that magnifies the flight's error as much.
const STIFF: f64 = 3.0;
/// The ends of an interval are followed in panels this wide in t, until one adds less than this fraction
/// of the tolerance.
const END_PANEL: f64 = 5.0;
const END_FRACTION: f64 = 1e-3;
/// The fraction of the tolerance that the rounding of a slow flow's speed may use.
const ROUNDING_FRACTION: f64 = 0.3;

/// Where the energy of a flight came from and went, per lepton and in the frame of the disc:
///
/// ```text
/// supplied = gained + radiated + lost + against_gravity
/// ```
///
/// Each term is good to the flight's accuracy, relative to the largest of them or to the flow's
/// own energy without its rest mass.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct EnergyBudget {
    /// ∫ Q dt, over the terms of the [`Heating`](super::Heating) wherever they are positive.
    pub supplied: Energy,
    /// −∫ Q dt wherever they are negative, as synchrotron losses are. It includes the [`OwnLightLosses`].
    pub lost: Energy,
    /// −∫ (P′ + cβF′) dt: what scattering gave to the light. It is negative if the light did more work
    /// than it took.
    pub radiated: Energy,
    /// The work done against gravity.
    pub against_gravity: Energy,
    /// The change of the flow's energy, mₑc² ((ρ + p) γ − p/γ).
    pub gained: Energy,
}

/// The parts of a budget's [`lost`](EnergyBudget::lost) energy that a
/// [magnetised](super::EvolvingRocketBuilder::magnetised) jet gave to its own light, per lepton and in the frame of the disc.
///
/// Times the leptons per second, each is the power of that component of the jet's spectrum, summed over all energies and
/// directions. The self-Compton light that the jet's own photons then absorb is still counted here.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct OwnLightLosses {
    /// The synchrotron light that escaped self-absorption.
    pub synchrotron: Energy,
    /// What scattering added to the synchrotron light inside the jet.
    pub self_compton: Energy,
}

/// Supplied, lost, radiated, spent against gravity, and the two losses to its own light.
type Terms = [f64; 6];

struct Quadrature<'a> {
    evolution: &'a Evolution,
    around: Surroundings,
    sums: Terms,
}

pub(super) fn of(
    evolution: &Evolution,
    track: &Track,
    launch: State,
) -> Result<(EnergyBudget, OwnLightLosses)> {
    let tolerance = evolution.radiation().tolerance().get();
    let mut all = Quadrature { evolution, around: Surroundings::default(), sums: [0.0; 6] };
    let mut uncertain = 0.0;
    for crossing in &track.crossings {
        let interval = &crossing.interval;
        for step in &crossing.steps {
            let heated = all.add_step(interval, step)?;
            let forever = track.takes_forever && step.flown < 1.0;
            uncertain += heated * if forever { f64::MAX } else { step.time_error() };
        }
        if crossing.from_lower_end && crossing.first_state[0] > 0.0 {
            all.add_end(interval, crossing.first_state, (0.0, -END_PANEL), tolerance)?;
        }
        if let Some(step) = crossing.steps.last().filter(|_| crossing.to_upper_end) {
            all.add_end(
                interval,
                crossing.last_state,
                (step.start + step.width, END_PANEL),
                tolerance,
            )?;
        }
    }
    let gained = evolution.energy(track.state) - evolution.energy(launch);
    if uncertain > ROUNDING_FRACTION * tolerance * all.largest().max(gained.abs()) {
        return Err(Error::accuracy(
            "the flow moves so slowly that the time of its flight, and so its heating, is infinite or lost in rounding",
        ));
    }
    let [supplied, lost, radiated, against_gravity, synchrotron, self_compton] =
        all.sums.map(Energy);
    let budget = EnergyBudget { supplied, lost, radiated, against_gravity, gained: Energy(gained) };
    Ok((budget, OwnLightLosses { synchrotron, self_compton }))
}

impl Quadrature<'_> {
    fn largest(&self) -> f64 {
        self.sums.iter().fold(0.0, |largest, sum| sum.abs().max(largest))
    }

    /// Adds `step`, and returns its heating and cooling without their signs.
    fn add_step(&mut self, interval: &Interval, step: &Step) -> Result<f64> {
        let state = |fraction: f64| {
            let [y, s] = step.curves.map(|curve| curve.at(fraction));
            [y.max(0.0), s]
        };
        // A flow that nearly stops at one end of the step spends much of its time there.
        let y = |x: f64| state(step.regular_at_rest(x).0)[0];
        let (slow, fast) = if y(0.0) < y(1.0) { (0.0, 1.0) } else { (1.0, 0.0) };
        let mut ends = vec![fast];
        while step.flown == 1.0
            && y(slow) > NEAR_REST
            && y(ends[ends.len() - 1]) > WIDEST_RATIO * y(slow)
            && ends.len() < MOST_PANELS
        {
            ends.push(0.5 * (ends[ends.len() - 1] + slow));
        }
        ends.push(slow);
        let nodes = ends
            .windows(2)
            .flat_map(|pair| gauss::nodes(NODES, pair[0].min(pair[1]), pair[0].max(pair[1])));
        let nodes = nodes.map(|(x, weight)| {
            let (fraction, slope) = step.regular_at_rest(x);
            (step.start + fraction * step.width, weight * slope * step.width, state(fraction))
        });
        let gained = self.evolution.energy(state(step.flown)) - self.evolution.energy(state(0.0));
        self.add(interval, nodes, gained).map(|terms| terms[0] + terms[1])
    }

    /// Adds the end of `interval` that lies beyond `t`, where the flow keeps its `state`.
    fn add_end(
        &mut self,
        interval: &Interval,
        state: State,
        (mut t, width): (f64, f64),
        tolerance: f64,
    ) -> Result<()> {
        while interval.at(t).0.get() < HIGHEST {
            let nodes =
                gauss::nodes(NODES, t, t + width).map(|(t, weight)| (t, weight.abs(), state));
            let terms = self.add(interval, nodes, 0.0)?;
            if terms.iter().all(|term| term.abs() <= END_FRACTION * tolerance * self.largest()) {
                return Ok(());
            }
            t += width;
        }
        Err(Error::undefined("the heating adds up to no finite energy; fly to a finite height"))
    }

    /// Adds the rates at `nodes` (t, weight, state), across which the flow `gained` so much.
    fn add(
        &mut self,
        interval: &Interval,
        nodes: impl Iterator<Item = (f64, f64, State)>,
        gained: f64,
    ) -> Result<Terms> {
        let (mut terms, mut stiffness, evolution) = ([0.0; 6], 0.0, self.evolution);
        for (t, weight, state) in nodes {
            let (height, dz_dt) = interval.at(t);
            evolution.look(height, evolution.radiation().tolerance(), &mut self.around)?;
            let rates = evolution.energy_rates(&self.around, state)?;
            let [synchrotron, self_compton] = rates.to_own_light;
            let rates = [
                rates.gain,
                rates.loss,
                rates.radiated,
                rates.against_gravity,
                synchrotron,
                self_compton,
            ];
            terms = std::array::from_fn(|i| terms[i] + weight * dz_dt * rates[i]);
            let jacobian = evolution.rate(&self.around, state)?.jacobian;
            stiffness += weight * dz_dt * (jacobian[0][0].abs() + jacobian[1][1].abs());
        }
        if stiffness > STIFF {
            // The light then takes whatever the other terms leave, and those are known better.
            terms[2] = terms[0] - terms[1] - terms[3] - gained;
        }
        self.sums = std::array::from_fn(|i| self.sums[i] + terms[i]);
        Ok(terms)
    }
}
