//! The force of radiation on a relativistic plasma.

pub mod constants;
mod error;
pub mod lorentz;
mod numerics;
pub mod plasma;
pub mod radiation;
pub mod scattering;
pub mod sources;
mod tolerance;
pub mod units;

pub use error::{Error, Result};
pub use nalgebra;
pub use tolerance::Tolerance;
