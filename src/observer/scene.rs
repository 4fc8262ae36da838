//! What shines, and what absorbs.

use std::f64::consts::FRAC_PI_2;
use std::fmt;
use std::sync::Arc;

use super::absorption::PairProduction;
use super::accuracy::{self, Accuracy};
use super::direct;
use super::inverse_compton::ExternalCompton;
use super::light::{LineOfSight, PreparedSource};
use super::own_light;
use super::process::{Absorber, EscapePath, Process};
use super::sums;
use crate::error::{Error, Result, positive, within};
use crate::lorentz::Angle;
use crate::radiation::RadiationField;
use crate::units::{Energy, Length, Luminosity, checked_height};

/// The photon energies that may be asked for, in eV.
const ENERGIES: std::ops::RangeInclusive<f64> = 1e-20..=1e24;

pub(crate) type Progress = Arc<dyn Fn(f64) + Send + Sync>;

/// The [processes](Process) that shine in a blob or a jet, and the [absorbers](Absorber) through which their light leaves.
///
/// Each source of light brings one of each: the external Compton scattering of its photons, and pair production on them.
/// Make a scene with [`Scene::builder`]. It is immutable, borrows nothing, and is cheap to clone and to share between threads.
///
/// Its tolerance is relative. It holds wherever νL<sub>ν</sub> is above 1e-6 of its largest value at the energies that
/// you ask for; and for absorbed light, if that is above 1e-29 of the largest emitted value too.
///
/// Two kinds of source are summed over fixed beams, so that the tolerance holds for them only if their
/// spectra are as smooth as a blackbody: an [`AxialSource`](crate::radiation::AxialSource), and a disc whose
/// spectral *shape* changes with radius.
#[derive(Clone)]
pub struct Scene {
    pub(super) sources: Vec<Arc<PreparedSource>>,
    /// Those of the sources come first, in the same order.
    pub(super) processes: Vec<Arc<dyn Process>>,
    pub(super) absorbers: Vec<Arc<dyn Absorber>>,
    pub(super) accuracy: Accuracy,
    /// It is told the fraction of a spectrum that is done.
    pub(crate) progress: Progress,
}

/// The settings of a [`Scene`].
///
/// ```
/// use compton_rocket::observer::Scene;
/// use compton_rocket::prelude::*;
///
/// let hole = BlackHole::new(Mass::solar(1e9))?;
/// let r_s = hole.schwarzschild_radius();
/// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
/// let shell = LineShell::new(1e4 * r_s, 0.1, disc.nominal_luminosity())?;
///
/// let scene = Scene::builder(&(disc, shell)).names(["disc", "lines"]).tolerance(1e-3).build()?;
/// let blob = scene.blob(&PowerLaw::new(2.0, 1.0..=1e5)?, 3e3 * r_s, Velocity::from_gamma(10.0)?, 1e50)?;
/// let sed = blob.spectrum(Angle::degrees(5.0)?, &[Energy::mev(100.0)])?;
/// assert!(sed.component("lines").unwrap()[0] > sed.component("disc").unwrap()[0]);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[must_use = "a builder does nothing until `build` is called"]
pub struct SceneBuilder<'a> {
    /// Prepares the sources, whose type the builder need not know.
    sources: Box<dyn FnOnce(Accuracy) -> Result<Vec<PreparedSource>> + 'a>,
    names: Option<Vec<String>>,
    tolerance: f64,
}

impl SceneBuilder<'_> {
    /// The relative error allowed in a spectrum: a [`Tolerance`](crate::Tolerance) or a number, from 1e-6 to 1e-2. The default is 1e-4.
    pub fn tolerance(self, tolerance: impl Into<f64>) -> Self {
        Self { tolerance: tolerance.into(), ..self }
    }

    /// A name for each source's [component](super::Sed::component). The default is `source_1`, `source_2` and so on.
    pub fn names(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Prepares the sources.
    ///
    /// # Errors
    /// If the tolerance is out of range, or the sources do not have one name each that no other component has. As
    /// [`Radiation::new`](crate::radiation::Radiation::new), or if a source is itself a `Radiation`, which keeps too few beams.
    pub fn build(self) -> Result<Scene> {
        let accuracy = Accuracy::new(self.tolerance)?;
        let sources: Vec<_> = (self.sources)(accuracy)?.into_iter().map(Arc::new).collect();
        let numbered = || (1..=sources.len()).map(|number| format!("source_{number}")).collect();
        let names: Vec<String> = self.names.unwrap_or_else(numbered);
        if names.len() != sources.len() {
            let allowed = format!("{}, one for each source", sources.len());
            return Err(Error::parameter("the number of names", names.len() as f64, allowed));
        }
        let own = own_light::processes();
        for (index, name) in names.iter().enumerate() {
            if names[..index].contains(name) || own.iter().any(|process| process.name() == name) {
                return Err(Error::undefined(format!(
                    "two components would be named `{name}`; give each source a name of its own"
                )));
            }
        }
        let scattering =
            |(name, source)| Arc::new(ExternalCompton { name, source }) as Arc<dyn Process>;
        let pairs = |source| Arc::new(PairProduction(source)) as Arc<dyn Absorber>;
        Ok(Scene {
            processes: names.into_iter().zip(sources.iter().cloned()).map(scattering).collect(),
            absorbers: sources.iter().cloned().map(pairs).collect(),
            sources,
            accuracy,
            progress: Arc::new(|_| ()),
        })
    }
}

impl Scene {
    /// Starts a scene that is lit by `sources`, given as for a [`Rocket`](crate::motion::Rocket): one field, a tuple or a `Vec` of
    /// several, or `()` for none. Each member of that sum gets its own component in a spectrum.
    pub fn builder(sources: &(impl RadiationField + ?Sized)) -> SceneBuilder<'_> {
        SceneBuilder {
            sources: Box::new(|accuracy| PreparedSource::members(sources, accuracy)),
            names: None,
            tolerance: accuracy::DEFAULT,
        }
    }

    /// Short for `Scene::builder(sources).build()`, for a slice of borrowed sources.
    ///
    /// # Errors
    /// As [`SceneBuilder::build`].
    pub fn new(sources: &[&dyn RadiationField]) -> Result<Self> {
        Self::builder(sources).build()
    }

    /// Short for `Scene::builder(sources).tolerance(tolerance).build()`.
    ///
    /// # Errors
    /// As [`SceneBuilder::build`].
    pub fn with_tolerance(sources: &[&dyn RadiationField], tolerance: f64) -> Result<Self> {
        Self::builder(sources).tolerance(tolerance).build()
    }

    /// Adds a `process` of your own. Its component follows those of the sources.
    #[must_use]
    pub fn with_process(mut self, process: impl Process + 'static) -> Self {
        self.processes.push(Arc::new(process));
        self
    }

    /// Adds an `absorber` of your own.
    #[must_use]
    pub fn with_absorber(mut self, absorber: impl Absorber + 'static) -> Self {
        self.absorbers.push(Arc::new(absorber));
        self
    }

    /// The same with the processes of a magnetised blob at the end.
    pub(super) fn with_own_light(mut self) -> Self {
        self.processes.extend(own_light::processes());
        self
    }

    /// Its absorbers, or none unless the light is to be `absorbed`.
    pub(super) fn absorbers_if(&self, absorbed: bool) -> &[Arc<dyn Absorber>] {
        if absorbed { &self.absorbers } else { &[] }
    }

    /// The optical depth τ of all its absorbers at each of `energies`, along the straight line that leaves the axis at
    /// `height`, at `angle` from it. Its error is at most the tolerance times the larger of τ and 1. For the sources,
    ///
    /// ```text
    /// τ = ∫ dl Σ w/(mₑc³) ⟨(1 − cos χ) σ/ε₀⟩
    /// ```
    ///
    /// σ is the cross section for [`pair_production`](crate::scattering::pair_production), and χ the angle
    /// between the two photons. A uniform background is left out, since it has no end. A disc in Kerr space
    /// counts as the orbiting disc in flat space.
    ///
    /// # Errors
    /// If the height is negative, the angle above 90°, or an energy not from 1e-20 to 1e24 eV; if the line
    /// passes through a point source; or if a source is an [`AxialSource`](crate::radiation::AxialSource).
    pub fn optical_depths(
        &self,
        height: Length,
        angle: Angle,
        energies: &[Energy],
    ) -> Result<Vec<f64>> {
        if crosses_disc(angle) {
            return Err(Error::parameter(
                "angle [deg]",
                angle.in_degrees(),
                "at most 90 for an opacity, or the light would cross the disc",
            ));
        }
        let height = checked_height("height [cm]", height)?;
        check(energies)?;
        let path = EscapePath { height, angle, accuracy: self.accuracy };
        sums::optical_depths(&self.absorbers, path, energies)
    }

    /// The isotropic-equivalent νL<sub>ν</sub> of each source's own light, seen from afar at `angle`: a list
    /// for each source, with a value for each of `energies`.
    ///
    /// Nothing absorbs it or casts a shadow. A background has none, and a disc in Kerr space counts as the
    /// orbiting disc in flat space. A narrow line shows only at an energy that lies within it.
    ///
    /// # Errors
    /// If an energy is not from 1e-20 to 1e24 eV, or a source is an [`AxialSource`](crate::radiation::AxialSource).
    pub fn direct_light(&self, angle: Angle, energies: &[Energy]) -> Result<Vec<Vec<Luminosity>>> {
        check(energies)?;
        let sight = LineOfSight::new(angle);
        let sources = self.sources.iter();
        sources.map(|source| direct::luminosities(source, sight, energies, self.accuracy)).collect()
    }
}

pub(super) fn crosses_disc(angle: Angle) -> bool {
    angle.in_radians() > FRAC_PI_2
}

/// Refuses photon energies that are out of range.
pub(super) fn check(energies: &[Energy]) -> Result<()> {
    const NAME: &str = "photon energy [eV]";
    let check = |energy: &Energy| within(NAME, positive(NAME, energy.in_ev())?, ENERGIES).map(drop);
    energies.iter().try_for_each(check)
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.processes.iter().map(|process| process.name()).collect();
        f.debug_struct("Scene")
            .field("processes", &names)
            .field("absorbers", &self.absorbers.len())
            .field("tolerance", &self.accuracy.get())
            .finish()
    }
}

impl fmt::Debug for SceneBuilder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SceneBuilder")
            .field("names", &self.names)
            .field("tolerance", &self.tolerance)
            .finish_non_exhaustive()
    }
}
