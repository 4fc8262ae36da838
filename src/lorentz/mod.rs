//! Bulk velocities, and what they do to light.
//!
//! The *disc frame* is that of the sources, with the jet along +z. The *blob frame* (primed)
//! moves with the plasma, and is reached from it by a pure boost. [`Velocity`] is a speed up the
//! axis; [`FourVelocity`] has any direction.

mod four_velocity;
mod velocity;

pub use four_velocity::{FourVelocity, Position};
pub use velocity::{Angle, Velocity};
