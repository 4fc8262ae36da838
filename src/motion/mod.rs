//! The motion of a blob up the axis (§2.4 and §3 of the paper).
//!
//! A [`Rocket`] joins a field to a force law. It gives the force and the equilibrium speed at any
//! height, and launches [`Flight`]s. To use your own integrator, take its [`EquationOfMotion`].
//! An [`EvolvingRocket`] does the same for a plasma that heats and cools.
//! The paper's analytic estimates are in [`asymptotic`].

pub mod asymptotic;
mod budget;
mod dynamics;
mod equations;
mod equilibrium;
mod events;
mod evolution;
mod evolving_rocket;
mod explicit;
mod flight;
mod gravity;
mod heating;
mod integration;
mod interval;
mod launch;
mod reheating;
mod rocket;
mod sensitivity;
mod state;
mod step_control;
mod stepper;
mod system;
mod track;
mod vehicle;

pub use budget::{EnergyBudget, OwnLightLosses};
pub use dynamics::Pressure;
pub use evolving_rocket::{EvolvingRocket, EvolvingRocketBuilder};
pub use flight::Flight;
pub use heating::{BlobState, Heating};
pub use launch::Launch;
pub use rocket::{Rocket, RocketBuilder};
pub use stepper::Solver;
pub use system::EquationOfMotion;
pub use track::Outcome;
