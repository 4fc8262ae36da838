//! A blob with a radius and a magnetic field: its synchrotron light, the photons that this keeps inside it, and the escape of
//! all its light.
//!
//! With the mean power ⟨νPν⟩ of a lepton, the depth τ_s of self-absorption and the escape u(τ), the photons
//! inside have the energy density
//!
//! ```text
//! U = n ⟨νPν⟩ (2R/c) (1 − u(τ_s))/τ_s      for each e-fold of energy
//! ```
//!
//! They are taken as uniform and isotropic. They make [`pairs`] with the blob's γ rays, so light leaves with u(τ_s + τ_γγ).

mod caveats;
#[cfg(feature = "model")]
mod losses;
mod pairs;
mod photons;

pub use caveats::Caveat;
pub(crate) use caveats::merge;
#[cfg(feature = "model")]
pub(crate) use losses::OwnLight;
pub(super) use photons::MagnetisedSphere;
