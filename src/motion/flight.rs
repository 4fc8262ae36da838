//! A flight, and what can be read from it.

use std::fmt;

use super::budget::{self, EnergyBudget, OwnLightLosses};
use super::track::{Outcome, State, Track};
use super::vehicle::Vehicle;
use super::{reheating, state};
use crate::error::{Error, Result, within};
use crate::lorentz::Velocity;
use crate::plasma::KeptPlasma;
use crate::radiation::Radiation;
use crate::synchrotron::MagnetisedJet;
use crate::tolerance::Tolerance;
use crate::units::{Energy, Length};

/// The relative error of the forces from a disc's usual rings, as a fraction of the tolerance.
const USUAL_ERROR: f64 = 0.1;
/// The relative error of the forces at best, which is that of the tables.
const LEAST_ERROR: f64 = 1e-9;
/// A flight is flown again, finely, if the usual rings' error would grow to this fraction of the tolerance.
const REFLY_FRACTION: f64 = 0.5;
/// So it is for its reheating, if that magnifies errors more than this, as when heating and cooling cancel.
const MAGNIFICATION: f64 = 5.0;

/// A finished flight: its ending, and the bulk velocity and the plasma at every height on the way.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let hole = BlackHole::new(Mass::solar(5.0))?;
/// let r_s = hole.schwarzschild_radius();
/// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(0.1).outer_radius(3e3 * r_s).build()?;
/// let hydrogen = Rocket::builder(&disc, KleinNishina::new(&Cold)?).protons_per_lepton(1.0).gravity(hole).build()?;
///
/// let flight = hydrogen.launch(10.0 * r_s, Velocity::from_gamma(1.02)?).fly_to_infinity()?;
/// assert_eq!(flight.outcome(), Outcome::Stalled);
/// assert_eq!(format!("{:.2}", flight.final_height().unwrap() / r_s), "16.17");
/// assert!(flight.gamma_at(12.0 * r_s)? < 1.02);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct Flight {
    vehicle: Vehicle,
    start: f64,
    /// The first state, and the height that was asked for.
    launch: State,
    goal: f64,
    track: Track,
    accuracy: f64,
}

impl Flight {
    /// Flies from `start` to `goal`, in cm.
    pub(super) fn new(vehicle: Vehicle, start: f64, launch: State, goal: f64) -> Result<Self> {
        let (light, tolerance) = (vehicle.radiation(), vehicle.radiation().tolerance().get());
        let fly = |beams, tolerance| vehicle.fly((start, launch), goal, beams, tolerance);
        let mut track = fly(light.tolerance(), tolerance)?;
        let mut force_error = (USUAL_ERROR * tolerance).max(LEAST_ERROR);
        if track.magnification * USUAL_ERROR > REFLY_FRACTION {
            // What is left of a large γ after hard braking is a small difference.
            track = fly(Tolerance::FINEST, (tolerance / track.magnification).max(LEAST_ERROR))?;
            if light.has_finer_beams() {
                force_error = LEAST_ERROR;
            }
        }
        let accuracy = tolerance.max(track.magnification * force_error);
        Ok(Self { vehicle, start, launch, goal, track, accuracy })
    }

    /// The light that it flew through.
    pub fn radiation(&self) -> &Radiation {
        self.vehicle.radiation()
    }

    /// How it ended.
    pub fn outcome(&self) -> Outcome {
        self.track.outcome
    }

    /// The bulk Lorentz factor at the end. It is 1 after a stall.
    pub fn final_gamma(&self) -> f64 {
        self.final_velocity().gamma()
    }

    /// The velocity at the end, which gives the Doppler factor and the apparent speed.
    pub fn final_velocity(&self) -> Velocity {
        state::velocity(self.track.state[0]).0
    }

    /// Whether it stalled where the force at rest vanishes, and so never quite arrives.
    pub(crate) fn takes_forever(&self) -> bool {
        self.track.takes_forever
    }

    /// Where it started.
    pub fn start_height(&self) -> Length {
        Length(self.start)
    }

    /// Where it ended. `None` if it reached infinity.
    pub fn final_height(&self) -> Option<Length> {
        self.track.end.is_finite().then_some(Length(self.track.end))
    }

    /// The bulk Lorentz factor at `height`, to the flight's tolerance.
    ///
    /// # Errors
    /// If the flow did not pass that height. For a fit, see [`gamma_if_reached`](Self::gamma_if_reached).
    pub fn gamma_at(&self, height: Length) -> Result<f64> {
        self.velocity_at(height).map(Velocity::gamma)
    }

    /// The same, or `None` if the flow stalled or otherwise ended below `height`. A fit can then go on, as in
    /// `flight.gamma_if_reached(height)?.unwrap_or(1.0)`.
    ///
    /// # Errors
    /// If the height is below the start, or above the end that was asked for.
    pub fn gamma_if_reached(&self, height: Length) -> Result<Option<f64>> {
        match self.gamma_at(height) {
            Err(_) if self.stopped_below(height) => Ok(None),
            gamma => gamma.map(Some),
        }
    }

    /// Whether `height` was to be flown through, but the flight ended before it.
    fn stopped_below(&self, height: Length) -> bool {
        height.0 > self.track.end && height.0 <= self.goal * (1.0 + 1e-13)
    }

    /// The velocity at `height`.
    ///
    /// # Errors
    /// If the flow did not pass that height.
    pub fn velocity_at(&self, height: Length) -> Result<Velocity> {
        Ok(state::velocity(self.state_at(height)?[0]).0)
    }

    /// θ, or whatever the plasma's parameter is, at the end. `None` if the plasma was held fixed.
    pub fn final_theta(&self) -> Option<f64> {
        self.theta(self.track.state)
    }

    /// The same at `height`.
    ///
    /// # Errors
    /// If the flow did not pass that height, or if the plasma was held fixed.
    pub fn theta_at(&self, height: Length) -> Result<f64> {
        self.theta(self.state_at(height)?).ok_or_else(|| held_fixed("no theta of its own"))
    }

    /// The mean Lorentz factor ⟨γ⟩ of the leptons in the blob frame, at `height`.
    ///
    /// # Errors
    /// If the flow did not pass that height.
    pub fn mean_gamma_at(&self, height: Length) -> Result<f64> {
        match &self.vehicle {
            Vehicle::Fixed(rocket) => {
                self.state_at(height).map(|_| rocket.dynamics.plasma.mean_gamma())
            }
            Vehicle::Evolving(rocket) => rocket.evolution.law.mean_gamma(self.theta_at(height)?),
        }
    }

    /// The plasma that it held fixed, if its law keeps that.
    pub(crate) fn kept_plasma(&self) -> Option<&KeptPlasma> {
        if let Vehicle::Fixed(rocket) = &self.vehicle { rocket.plasma.as_ref() } else { None }
    }

    /// The jet on whose own light it cooled, if it did.
    pub(crate) fn magnetised_jet(&self) -> Option<&MagnetisedJet> {
        if let Vehicle::Evolving(rocket) = &self.vehicle {
            rocket.evolution.jet.as_ref()
        } else {
            None
        }
    }

    /// Whether its plasma heats and cools as a Maxwell-Jüttner one.
    pub(crate) fn is_thermal(&self) -> bool {
        matches!(&self.vehicle, Vehicle::Evolving(rocket) if rocket.evolution.law.is_thermal())
    }

    /// The [equilibrium velocity](super::Rocket::equilibrium) at `height`, for the plasma that the flow had there.
    ///
    /// # Errors
    /// If the flow did not pass that height, or it lies exactly on a thin shell.
    pub fn equilibrium_at(&self, height: Length) -> Result<Option<Velocity>> {
        self.vehicle.equilibrium(height, self.state_at(height)?)
    }

    fn theta(&self, [_, s]: State) -> Option<f64> {
        let Vehicle::Evolving(rocket) = &self.vehicle else { return None };
        let (low, high) = rocket.evolution.law.parameters().into_inner();
        Some(s.exp().clamp(low, high))
    }

    fn state_at(&self, height: Length) -> Result<State> {
        // A height that was meant to be an end may miss it by rounding.
        let (start, end) = (self.start, self.track.end.min(f64::MAX));
        let nearest = height.0.clamp(start, end);
        let height = if (height.0 - nearest).abs() <= 1e-13 * nearest { nearest } else { height.0 };
        let event = match self.outcome() {
            Outcome::Stalled if height > end => "the flow stalled",
            Outcome::Overheated if height > end => "the plasma overheated",
            Outcome::Overcooled if height > end => "the plasma overcooled",
            _ if height == start && end > start => return Ok(self.launch),
            _ => return Ok(self.track.state_at(within("height [cm]", height, start..=end)?)),
        };
        Err(Error::parameter(
            "height [cm]",
            height,
            format!("at most {}, where {event}", Length(end)),
        ))
    }

    /// The rocket's [critical height](super::Rocket::critical_height), computed on each call. It does not
    /// depend on the launch, and may lie outside this flight.
    ///
    /// # Errors
    /// If a source of your own fails, or the plasma was not held fixed.
    pub fn critical_height(&self) -> Result<Option<Length>> {
        match &self.vehicle {
            Vehicle::Fixed(rocket) => rocket.critical_height(),
            Vehicle::Evolving(_) => {
                Err(Error::undefined("only a plasma that is held fixed has a critical height"))
            }
        }
    }

    /// The heating that an evolving plasma was given, and where that went. It is computed on each call.
    ///
    /// # Errors
    /// If the plasma was held fixed. Otherwise as [`reheating_energy`](Self::reheating_energy).
    pub fn energy_budget(&self) -> Result<EnergyBudget> {
        self.budget().map(|(budget, _)| budget)
    }

    /// The parts of that budget which went to the jet's own light. They are zero unless its rocket was
    /// [magnetised](super::EvolvingRocketBuilder::magnetised), and are computed on each call.
    ///
    /// # Errors
    /// As [`energy_budget`](Self::energy_budget).
    pub fn own_light_losses(&self) -> Result<OwnLightLosses> {
        self.budget().map(|(_, losses)| losses)
    }

    pub(crate) fn budget(&self) -> Result<(EnergyBudget, OwnLightLosses)> {
        match &self.vehicle {
            Vehicle::Fixed(_) => Err(held_fixed("a reheating energy in place of a budget")),
            Vehicle::Evolving(rocket) => budget::of(&rocket.evolution, &self.track, self.launch),
        }
    }

    /// The energy per lepton, in the blob frame, that reheating supplied to keep the distribution
    /// fixed: −∫ P′ dz/(cγβ). It is negative if the light heated the plasma. It is computed on each call.
    ///
    /// # Errors
    /// If it is infinite, as it is when a flow creeps to rest where the net flux vanishes;
    /// or if the flow spends much of its time below about β = 3e-13/tolerance. An evolving plasma has an
    /// [energy budget](Self::energy_budget) instead.
    pub fn reheating_energy(&self) -> Result<Energy> {
        let Vehicle::Fixed(rocket) = &self.vehicle else {
            return Err(Error::undefined(
                "this plasma was not held fixed; ask for its energy budget",
            ));
        };
        let dynamics = &rocket.dynamics;
        let (net, gross) = reheating::energy(dynamics, &self.track, self.radiation().tolerance())?;
        if gross <= MAGNIFICATION * net.abs() {
            return Ok(Energy(net));
        }
        let track = self.vehicle.fly(
            (self.start, self.launch),
            self.goal,
            Tolerance::FINEST,
            LEAST_ERROR,
        )?;
        Ok(Energy(reheating::energy(dynamics, &track, Tolerance::FINEST)?.0))
    }

    /// The relative error to expect at most in γ, in the final θ, or in the height at which it ended.
    ///
    /// This is the tolerance, unless the flight magnifies the last 1e-9 of the forces beyond it.
    /// That happens when a flow is braked from a huge γ to a small one without ever reaching the
    /// equilibrium, or only just escapes, and when heating all but runs away.
    pub fn accuracy(&self) -> f64 {
        self.accuracy
    }
}

fn held_fixed(what_it_has: &str) -> Error {
    Error::undefined(format!(
        "this flight's plasma was held fixed, so it has {what_it_has}; fly an EvolvingRocket"
    ))
}

impl fmt::Debug for Flight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Flight")
            .field("outcome", &self.outcome())
            .field("final_gamma", &self.final_gamma())
            .field("final_height", &self.final_height())
            .finish_non_exhaustive()
    }
}
