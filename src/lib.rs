#![doc = include_str!("guide.md")]

pub mod constants;
mod error;
pub mod force;
pub mod hydro;
#[cfg(feature = "model")]
mod input;
mod kerr;
pub mod lorentz;
#[cfg(feature = "model")]
pub mod model;
pub mod motion;
mod numerics;
pub mod observer;
pub mod plasma;
#[cfg(feature = "plot")]
#[doc(hidden)]
pub mod plot;
pub mod radiation;
pub mod scattering;
pub mod sources;
mod stop;
pub mod survey;
pub mod synchrotron;
mod tolerance;
pub mod units;

pub use error::{Error, Result};
/// The version of `nalgebra` whose vectors and matrices this crate uses.
pub use nalgebra;
/// The version of `ode_solvers` whose `System` trait this crate implements.
pub use ode_solvers;
pub use stop::Stop;
pub use tolerance::Tolerance;

/// The names that most programs need: `use compton_rocket::prelude::*;`
pub mod prelude {
    pub use crate::force::{
        ForceLaw, FourForce, HeadOn, KleinNishina, KleinNishinaFamily, SourceTerm, Thomson,
        four_force,
    };
    pub use crate::lorentz::{Angle, FourVelocity, Position, Velocity};
    pub use crate::motion::{EvolvingRocket, Flight, Heating, Outcome, Pressure, Rocket, Solver};
    pub use crate::plasma::*;
    pub use crate::radiation::{
        DiscEmissivity, Emission, Limb, Moments, OffAxisField, Radiation, RadiationField, Ray,
        Rays, Sky, Spectrum, StressEnergy,
    };
    pub use crate::sources::*;
    pub use crate::survey::{Axis, Grid, Search, Sweep};
    pub use crate::units::*;
    pub use crate::{Error, Result, Tolerance};
}

/// The programs in the README and the manual are run as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/extending.md")]
#[doc = include_str!("../docs/hydro.md")]
struct Manual;
