//! What a telescope sees: the spectrum of the light that a jet scatters or emits, and its absorption on the way out.
//!
//! A [`Scene`] holds the sources. It makes a [`Blob`] at one height, or a [`Jet`] along a flight, and those
//! give an [`Sed`] at any angle and energies. The scattering is exact at every lepton and photon energy, so
//! this is the very light whose recoil pushes the jet.
//!
//! ```
//! use compton_rocket::observer::Scene;
//! use compton_rocket::prelude::*;
//!
//! let hole = BlackHole::new(Mass::solar(1e9))?;
//! let r_s = hole.schwarzschild_radius();
//! let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
//! let pairs = PowerLaw::new(2.0, 1.0..=1e5)?;
//!
//! let blob = Scene::builder(&disc).build()?.blob(&pairs, 1e3 * r_s, Velocity::from_gamma(5.0)?, 1e50)?;
//! let sed = blob.spectrum(Angle::degrees(5.0)?, &[Energy::kev(1.0), Energy::mev(1e3)])?;
//! assert_eq!(format!("{:.2}", sed.emitted()[1]), "1.06e43 erg/s");
//! # Ok::<(), compton_rocket::Error>(())
//! ```
//!
//! Each source of light brings a [`Process`] that scatters its photons, and an [`Absorber`] that makes pairs on them.
//! Blobs and jets sum whatever their scene holds, so you can add physics through those two traits.
//!
//! Give a blob a [radius and a field](Blob::magnetised), or a jet a [profile](Jet::magnetised), and it adds its own synchrotron
//! and self-Compton light, with or without sources outside.
//!
//! For the flux on Earth, add a [`Distance`] from a [`Cosmology`], and the [`ExtragalacticBackground`] as an absorber.

// Each part uses only those before it.
mod accuracy; // how the tolerance is shared out

mod leptons; // the scattering kernel of a plasma

mod sphere; // a blob with a radius and a field

mod process; // the two public traits

mod light; // the sources, as cones with spectra

mod inverse_compton; // the process that scatters their light

mod own_light; // the processes of a magnetised blob

mod absorption; // the absorber that makes pairs on it

mod direct; // their own light

mod sums; // the sums over processes and absorbers, at one height

mod scene;

mod heights; // the intervals of a flight

mod sed;

mod blob;

mod jet; // the sum over heights

mod distance;

mod cosmology;

mod extragalactic; // the absorber between galaxies

pub use blob::Blob;
pub use cosmology::Cosmology;
pub use distance::Distance;
pub use extragalactic::ExtragalacticBackground;
pub use jet::Jet;
pub use process::{Absorber, Emitter, EmittingBlob, EscapePath, Opacity, Process};
pub use scene::{Scene, SceneBuilder};
pub use sed::Sed;
pub use sphere::Caveat;
#[cfg(feature = "model")]
pub(crate) use {
    accuracy::DEFAULT as DEFAULT_TOLERANCE, cosmology::HUBBLE_UNIT, distance::FURTHEST,
    scene::Progress, sphere::merge as merge_caveats,
};
