//! Synchrotron light and its self-absorption, in a tangled magnetic field.
//!
//! The functions here are for one lepton, averaged over its pitch angles. For a spectrum, give a radius and a field to a
//! [`Blob`](crate::observer::Blob::magnetised), or a [`JetProfile`] to a [`Jet`](crate::observer::Jet::magnetised). For a
//! flight that cools on its own light, give that profile to an
//! [`EvolvingRocket`](crate::motion::EvolvingRocketBuilder::magnetised).
//!
//! The theory is classical, and leaves out the cyclotron harmonics of slow leptons. The kernel is the function R(x) of
//! [agnpy](https://github.com/cosimoNigro/agnpy/blob/master/agnpy/synchrotron/synchrotron.py), which cites Eq. 7.45 of
//! Dermer & Menon (2009) for it, and their Eq. 7.122 for the escape from a sphere. Here the kernel is exact, not a fit.
//!
//! ```
//! use compton_rocket::prelude::*;
//! use compton_rocket::synchrotron;
//!
//! // An electron of γ = 1e4 in 1 G shines in the near infrared, and hardly at all in X-rays.
//! let power = |energy| synchrotron::power(energy, 1e4, MagneticField::gauss(1.0));
//! assert_eq!(format!("{:.1}", power(Energy::ev(2.0))?), "4.4e-8 erg/s");
//! assert!(power(Energy::ev(100.0))? < Power::erg_per_second(1e-29));
//! # Ok::<(), compton_rocket::Error>(())
//! ```

mod kernel;
mod means;
mod profile;
mod sphere;

pub(crate) use kernel::{absorption_weights, with_slope};
pub use kernel::{cross_section, kernel, power};
pub(crate) use means::Means;
pub use profile::JetProfile;
pub(crate) use profile::MagnetisedJet;
pub(crate) use sphere::{Escape, Sphere};
