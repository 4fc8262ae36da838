//! The two traits by which physics joins a spectrum: a process that emits in a blob, and an absorber on the way out.

use std::fmt;

use super::accuracy::Accuracy;
use super::leptons::Scatterers;
use super::sphere::MagnetisedSphere;
use crate::error::Result;
use crate::lorentz::{Angle, Velocity};
use crate::units::{Energy, Length, Luminosity};

/// The light of one [`Process`] in one blob.
///
/// It takes a photon energy in the blob's frame, and the absolute error that is allowed there. It returns νL′<sub>ν</sub>
/// *per lepton* in that frame: 4π times the power per steradian toward the observer. The result should be within that
/// error or within [`EmittingBlob::tolerance`], whichever is looser. A closed form can ignore both.
pub type Emitter<'a> = Box<dyn FnMut(Energy, Luminosity) -> Result<Luminosity> + 'a>;

/// The optical depth of one [`Absorber`] along one path.
///
/// It takes a photon energy in the black hole's frame, and the absolute error that is allowed there. It returns τ, within
/// that error or within [`EscapePath::tolerance`], whichever is looser.
pub type Opacity<'a> = Box<dyn FnMut(Energy, f64) -> Result<f64> + 'a>;

/// Something that emits in a blob. Add one to a scene with [`Scene::with_process`](super::Scene::with_process).
///
/// A blob boosts the light, as νL<sub>ν</sub>(ε) = N δ⁴ νL′<sub>ν</sub>(ε/δ), and a jet sums such blobs over its heights.
/// A [magnetised](super::Blob::magnetised) blob first absorbs some of it, as it does its own light.
///
/// ```
/// use compton_rocket::observer::{EmittingBlob, Emitter, Process, Scene};
/// use compton_rocket::prelude::*;
///
/// /// Each lepton shines with a flat νL′ν that is in proportion to its energy.
/// struct Glow;
///
/// impl Process for Glow {
///     fn name(&self) -> &str { "glow" }
///     fn in_blob<'a>(&'a self, blob: EmittingBlob<'a>) -> Result<Emitter<'a>> {
///         let mean_gamma = blob.mean_over_leptons(|gamma| gamma);
///         Ok(Box::new(move |_energy, _allowed| Ok(Luminosity::erg_per_second(1e-15 * mean_gamma))))
///     }
/// }
///
/// let scene = Scene::builder(&()).build()?.with_process(Glow);
/// let blob = scene.blob(&Monoenergetic::new(10.0)?, Length::parsecs(1.0), Velocity::REST, 1e50)?;
/// let sed = blob.spectrum(Angle::degrees(5.0)?, &[Energy::kev(1.0)])?;
/// assert_eq!(format!("{:.1}", sed.component("glow").unwrap()[0]), "1.0e36 erg/s");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
pub trait Process: Send + Sync {
    /// The name of its [component](super::Sed::components) of a spectrum.
    fn name(&self) -> &str;

    /// Its light in `blob`. Do here the work that all photon energies share. A jet calls this for some hundred heights.
    ///
    /// # Errors
    /// Whatever you return, here or from the emitter, is passed on. So is an error for light that is negative or not finite.
    fn in_blob<'a>(&'a self, blob: EmittingBlob<'a>) -> Result<Emitter<'a>>;

    /// The heights at which its light jumps, kinks or peaks sharply. A jet's integral is cut there.
    fn breakpoints(&self) -> Vec<Length> {
        Vec::new()
    }
}

/// Something that absorbs light on its way out. Add one to a scene with [`Scene::with_absorber`](super::Scene::with_absorber).
///
/// ```
/// use compton_rocket::observer::{Absorber, EscapePath, Opacity, Scene};
/// use compton_rocket::prelude::*;
///
/// /// Cold gas far away, whose photoelectric opacity falls as ε⁻³.
/// struct Screen;
///
/// impl Absorber for Screen {
///     fn along<'a>(&'a self, _path: EscapePath) -> Result<Opacity<'a>> {
///         Ok(Box::new(|energy, _allowed| Ok(2.0 * energy.in_kev().powi(-3))))
///     }
/// }
///
/// let scene = Scene::builder(&()).build()?.with_absorber(Screen);
/// let depths = scene.optical_depths(Length::parsecs(1.0), Angle::degrees(5.0)?, &[Energy::kev(2.0)])?;
/// assert_eq!(format!("{:.2}", depths[0]), "0.25");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
pub trait Absorber: Send + Sync {
    /// Its optical depth along `path`. Do here the work that all photon energies share.
    ///
    /// # Errors
    /// Whatever you return, here or from the opacity, is passed on. So is an error for a depth that is negative or not finite.
    fn along<'a>(&'a self, path: EscapePath) -> Result<Opacity<'a>>;

    /// The heights of the path's start at which its depth jumps or kinks. A jet's integral is cut there.
    fn breakpoints(&self) -> Vec<Length> {
        Vec::new()
    }
}

/// What a [`Process`] is told of a blob and its observer.
#[derive(Clone)]
pub struct EmittingBlob<'a> {
    pub(super) plasma: &'a Scatterers,
    /// Only if it has a radius and a field.
    pub(super) sphere: Option<&'a MagnetisedSphere<'a>>,
    pub(super) height: f64,
    pub(super) velocity: Velocity,
    pub(super) angle: Angle,
    pub(super) accuracy: Accuracy,
}

impl EmittingBlob<'_> {
    /// Its height on the axis.
    pub fn height(&self) -> Length {
        Length(self.height)
    }

    /// Its bulk velocity, up the axis.
    pub fn velocity(&self) -> Velocity {
        self.velocity
    }

    /// The angle between the axis and the observer, in the black hole's frame.
    pub fn angle(&self) -> Angle {
        self.angle
    }

    /// The relative error that a process may always make. It is a fraction of the scene's tolerance, and looser where a jet is faint.
    pub fn tolerance(&self) -> f64 {
        self.accuracy.of_integrals()
    }

    /// The mean of a `function` of γ over its leptons, on nodes that lie about 2% apart in γ + γβ. That is exact for a
    /// smooth function, but does not resolve a step.
    pub fn mean_over_leptons(&self, function: impl Fn(f64) -> f64) -> f64 {
        let leptons = self.plasma.sampled.leptons.0.iter();
        leptons.map(|lepton| lepton.share * function(lepton.gamma)).sum()
    }
}

impl fmt::Debug for EmittingBlob<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EmittingBlob")
            .field("height", &self.height())
            .field("velocity", &self.velocity)
            .field("angle", &self.angle)
            .finish_non_exhaustive()
    }
}

/// The straight line on which light leaves the axis for the observer.
#[derive(Debug, Clone, Copy)]
pub struct EscapePath {
    pub(super) height: f64,
    pub(super) angle: Angle,
    pub(super) accuracy: Accuracy,
}

impl EscapePath {
    /// The height at which it leaves the axis.
    pub fn height(&self) -> Length {
        Length(self.height)
    }

    /// Its angle from the axis, which is at most 90°.
    pub fn angle(&self) -> Angle {
        self.angle
    }

    /// The relative error that an absorber may always make. It is a fraction of the scene's tolerance, and looser where a jet is faint.
    pub fn tolerance(&self) -> f64 {
        self.accuracy.of_integrals()
    }
}
