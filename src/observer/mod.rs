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
//! # The flux on Earth
//!
//! A scene works in the frame of the black hole. A [`Distance`] turns the energies that you observe into those of the scene, and
//! its luminosities into fluxes. For the absorption between galaxies, give the scene an [`ExtragalacticBackground`].
//!
//! ```
//! use compton_rocket::observer::{Cosmology, Scene};
//! use compton_rocket::prelude::*;
//!
//! let inner = Length::cm(1e15);
//! let disc = ThermalDisc::from_fn(inner..=1e3 * inner, |r| Temperature::kelvin(1e5) * (inner / r).powf(0.75))?;
//! let dust = Hoop::new(Length::parsecs(1.0), Luminosity::erg_per_second(1e45), Spectrum::blackbody(Temperature::kelvin(1e3)))?;
//! let (sources, pairs) = ((disc, dust), PowerLaw::new(2.0, 1.0..=1e5)?);
//!
//! // A blob of 1e52 leptons, with the speed that the light gives it.
//! let rocket = Rocket::new(&sources, KleinNishina::new(&pairs)?)?;
//! let velocity = rocket.launch(10.0 * inner, Velocity::REST).fly_to(300.0 * inner)?.final_velocity();
//! let scene = Scene::builder(&sources).names(["disc", "dust"]).tolerance(1e-3).build()?;
//! let blob = scene.blob(&pairs, 300.0 * inner, velocity, 1e52)?.magnetised(10.0 * inner, MagneticField::gauss(1.0))?;
//!
//! let (distance, angle) = (Cosmology::PLANCK_18.distance(0.5)?, Angle::degrees(5.0)?);
//! let observed: Vec<Energy> = Axis::log(1e-3..=1e11, 15)?.map(Energy::ev).collect();
//! let energies: Vec<Energy> = observed.iter().map(|&energy| distance.emitted_energy(energy)).collect();
//! let (sed, direct) = (blob.spectrum(angle, &energies)?, scene.direct_light(angle, &energies)?);
//! for (index, &of_blob) in sed.absorbed().unwrap_or_default().iter().enumerate() {
//!     let of_sources: Luminosity = direct.iter().map(|source| source[index]).sum();
//!     println!("{:.0e} eV: {:.2}", observed[index].in_ev(), distance.flux(of_blob + of_sources));
//! }
//! # Ok::<(), compton_rocket::Error>(())
//! ```
//!
//! With the `model` feature, `Model::spectrum` does all this from the keys of a model, and its result has the `total_flux`.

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
