//! Compton scattering by one lepton (§2.1 and Eqs. 11–14 of the paper), and the pairs that two photons make.
//!
//! Photon energies here are plain numbers in units of mₑc²: `x` in the lepton's rest frame and
//! `energy` (ε′) in the blob frame. Cross sections are in units of the Thomson cross section.
//! The functions of `x` take `f32` or `f64`, and keep nearly full precision at every energy.
//!
//! ```
//! use compton_rocket::scattering;
//!
//! assert!((scattering::cross_section(1.0_f64)? - 0.430_727_84).abs() < 1e-8);
//! // Here the closed form of f would be 25% off.
//! assert!((scattering::transfer(1e-4_f64)? / 9.995_801_47e-5 - 1.0).abs() < 1e-9);
//! # Ok::<(), compton_rocket::Error>(())
//! ```

mod lepton;
mod pairs;
mod redistribution;

pub use lepton::{
    Kernels, cross_section, differential_cross_section, energy_transfer, kernels,
    momentum_transfer, transfer,
};
pub(crate) use lepton::{MAX_LEPTON_GAMMA, transfer_ratio};
pub(crate) use pairs::pair_cross_section;
pub use pairs::pair_production;
pub(crate) use redistribution::Collision;
pub use redistribution::redistribution;
