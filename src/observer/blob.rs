//! A blob at one height.

use std::fmt;
use std::sync::Arc;

use super::accuracy::{Accuracy, FAINTEST, ROUNDING, TOLERANCE_HOLDS, USUAL_DEPTH};
use super::leptons::Scatterers;
use super::process::{EmittingBlob, EscapePath};
use super::scene::{Scene, check, crosses_disc};
use super::sed::{Origin, Sed};
use super::sphere::MagnetisedSphere;
use super::sums::{Emission, optical_depths, total};
use crate::error::{Result, within};
use crate::lorentz::{Angle, Velocity};
use crate::plasma::{LeptonDistribution, SampledPlasma};
use crate::synchrotron::Sphere;
use crate::units::{Energy, Length, MagneticField, checked_height};

/// The peak of a spectrum is first looked for at this many of its energies. To miss the peak only costs time.
const PROBES: usize = 6;
/// A component that is too faint to matter to the sum is still computed to this relative error, so that it plots smoothly.
const COMPONENT_TOLERANCE: f64 = 0.03;

/// A number of leptons at one height on the axis, which move up it together.
///
/// With the Doppler factor δ toward the observer, the sum νL′<sub>ν</sub> of the scene's [processes](super::Process) for
/// one lepton, and the sum τ of its [absorbers](super::Absorber),
///
/// ```text
/// νLν(ε) = N ℓ e^−τ      ℓ(ε) = δ⁴ νL′ν(ε/δ)
/// ```
///
/// A source whose rays have the flux w and the energy shift D is scattered to the blob-frame energy x with
///
/// ```text
/// νL′ν(x) = 4π x² Σ w D² ⟨(dσ/dx dΩ)/x₀⟩
/// ```
///
/// The mean of the [`redistribution`](crate::scattering::redistribution) function is over the leptons, the
/// spectrum of each ray, and its direction. So that no result is infinite, photons of one energy are spread over
/// ±1e-6 of it, and cold leptons move at 1e-6 c.
///
/// It is immutable, and cheap to clone. Ask for all the energies of an angle in one call, since they share
/// most of the work. The module's page has an example.
#[derive(Clone)]
pub struct Blob {
    scene: Scene,
    plasma: Arc<Scatterers>,
    height: f64,
    velocity: Velocity,
    leptons: f64,
    sphere: Option<Sphere>,
}

impl Scene {
    /// A blob of so many `leptons` of this `plasma`. For one that a flight has carried to `height`, take the
    /// velocity from [`Flight::velocity_at`](crate::motion::Flight::velocity_at).
    ///
    /// # Errors
    /// If the height or the number of leptons is negative or not finite, or as
    /// [`PlasmaMoments::of`](crate::plasma::PlasmaMoments::of).
    pub fn blob(
        &self,
        plasma: &(impl LeptonDistribution + ?Sized),
        height: Length,
        velocity: Velocity,
        leptons: f64,
    ) -> Result<Blob> {
        Ok(Blob {
            height: checked_height("blob height [cm]", height)?,
            leptons: within("number of leptons", leptons, 0.0..=f64::MAX)?,
            plasma: Arc::new(Scatterers::new(SampledPlasma::new(plasma, None)?, self.accuracy)?),
            scene: self.clone(),
            velocity,
            sphere: None,
        })
    }
}

impl Blob {
    /// The same leptons, spread evenly in a sphere of this `radius` with a tangled magnetic `field`, both in their own frame.
    ///
    /// Its spectrum gains the components `synchrotron` and `self_compton`. With the density n, and the means over the leptons of
    /// the [power](crate::synchrotron::power) and the [cross section](crate::synchrotron::cross_section),
    ///
    /// ```text
    /// τ_s = 2Rn ⟨σν⟩      U = n ⟨νPν⟩ (2R/c) (1 − u(τ_s))/τ_s      u(τ) = (3/τ) [1/2 + e^−τ/τ − (1 − e^−τ)/τ²]
    /// ```
    ///
    /// U is the isotropic light inside, which the leptons scatter once with the exact kernel. It also makes pairs, with the depth
    /// τ_γγ along a diameter. Of *every* component, the fraction u(τ_s + τ_γγ) leaves the blob and counts as emitted.
    /// The spectrum's [`caveats`](Sed::caveats) say where this model does not hold.
    ///
    /// The synchrotron light ends at 50 times the critical frequency of the fastest leptons, where it has fallen to 1e-21.
    ///
    /// ```
    /// use compton_rocket::observer::Scene;
    /// use compton_rocket::prelude::*;
    ///
    /// // A BL Lac object, with no light from outside.
    /// let electrons = PowerLaw::new(2.5, 1.0..=1e6)?;
    /// let blob = Scene::builder(&()).build()?.blob(&electrons, Length::ZERO, Velocity::from_gamma(10.0)?, 1e54)?;
    /// let blob = blob.magnetised(Length::cm(1e16), MagneticField::gauss(0.5))?;
    /// let sed = blob.spectrum(Angle::degrees(5.0)?, &[Energy::kev(10.0), Energy::mev(1e5)])?;
    /// assert_eq!(format!("{:.2}", sed.component("synchrotron").unwrap()[0]), "1.88e45 erg/s");
    /// assert_eq!(format!("{:.2}", sed.component("self_compton").unwrap()[1]), "6.62e44 erg/s");
    /// assert!(sed.caveats().is_empty());
    /// # Ok::<(), compton_rocket::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless the radius is from 1e-20 to 1e50 cm, and the field from 1e-100 to 1e20 G.
    pub fn magnetised(self, radius: Length, field: MagneticField) -> Result<Self> {
        let sphere = Some(Sphere::of_blob(radius, field, self.leptons)?);
        let scene = if self.sphere.is_some() { self.scene } else { self.scene.with_own_light() };
        Ok(Self { scene, sphere, ..self })
    }

    /// Its spectrum at `angle` from the axis: as emitted and, up to 90°, after absorption.
    ///
    /// # Errors
    /// As [`emitted`](Self::emitted) and [`Scene::optical_depths`].
    pub fn spectrum(&self, angle: Angle, energies: &[Energy]) -> Result<Sed> {
        self.sed(angle, energies, !crosses_disc(angle))
    }

    /// The same without absorption, which is quicker.
    ///
    /// # Errors
    /// If an energy is not from 1e-20 to 1e24 eV; if the blob lies exactly on a thin shell or a point
    /// source, or in Kerr space is not above the horizon; or if the tolerance cannot be met. Those of your own
    /// processes are passed on.
    pub fn emitted(&self, angle: Angle, energies: &[Energy]) -> Result<Sed> {
        self.sed(angle, energies, false)
    }

    /// What its own light takes from its leptons, if it is magnetised.
    #[cfg(feature = "model")]
    pub(crate) fn own_light(&self) -> Result<Option<super::sphere::OwnLight>> {
        let of = |sphere| {
            Ok(MagnetisedSphere::new(sphere, &self.plasma, self.scene.accuracy)?.own_light())
        };
        self.sphere.map(of).transpose()
    }

    fn sed(&self, angle: Angle, energies: &[Energy], absorbed: bool) -> Result<Sed> {
        check(energies)?;
        let &Self { ref scene, ref plasma, height, velocity, leptons, sphere } = self;
        let sphere = sphere
            .map(|sphere| MagnetisedSphere::new(sphere, plasma, scene.accuracy))
            .transpose()?;
        let sphere = sphere.as_ref();
        let blob =
            EmittingBlob { plasma, sphere, height, velocity, angle, accuracy: scene.accuracy };
        let mut emission = Emission::new(&scene.processes, &blob)?;
        let depths_down_to = |depth: f64| {
            let path = EscapePath { height, angle, accuracy: scene.accuracy.for_absorption(depth) };
            optical_depths(scene.absorbers_if(absorbed), path, energies)
        };
        let mut depths = depths_down_to(USUAL_DEPTH)?;

        let mut peaks = Peaks::default();
        let stride = energies.len().div_ceil(PROBES).max(1);
        for (&energy, &depth) in energies.iter().zip(&depths).skip(stride / 2).step_by(stride) {
            peaks.raise(total(emission.at(energy, f64::MAX)?), depth);
        }

        let mut rows = Vec::with_capacity(energies.len());
        for (&energy, &depth) in energies.iter().zip(&depths) {
            (scene.progress)(rows.len() as f64 / energies.len() as f64);
            let row = components(&mut emission, energy, peaks.faintest(depth), scene.accuracy)?;
            peaks.raise(total(&row), depth);
            rows.push(row);
        }
        // Where even the peak is absorbed, light matters from further down.
        let matters = |(row, depth): &(&Vec<f64>, &f64)| {
            total(row) * (-**depth).exp() > TOLERANCE_HOLDS * peaks.absorbed
        };
        let deepest =
            rows.iter().zip(&depths).filter(matters).fold(0.0, |deepest, one| one.1.max(deepest));
        if deepest > USUAL_DEPTH {
            depths = depths_down_to(deepest)?;
        }
        let left = rows.iter().zip(&depths).map(|(row, depth)| total(row) * (-depth).exp());
        let left = absorbed.then(|| left.collect());
        let origin = Origin::Blob { height, depths: absorbed.then_some(depths) };
        let mut sed = Sed::new(scene, energies, &rows, left, leptons, origin)?;
        if let Some(sphere) = sphere {
            let counting = sed.bright_energies().filter(|one| one.1).map(|one| energies[one.0]);
            let doppler = velocity.doppler_factor(angle);
            sed.caveats =
                sphere.caveats(counting.map(|energy| energy.in_electron_rest() / doppler))?;
        }
        Ok(sed)
    }
}

/// ℓ for each process. The tolerance need not hold for light below the `faintest`.
fn components(
    emission: &mut Emission,
    energy: Energy,
    faintest: f64,
    accuracy: Accuracy,
) -> Result<Vec<f64>> {
    let mut row = emission.at(energy, accuracy.of_integrals() * faintest)?.to_vec();
    let of_each = accuracy.of_integrals() * total(&row) / row.len() as f64;
    for (component, light) in emission.components.iter_mut().zip(&mut row) {
        let mut granted = of_each;
        while granted > COMPONENT_TOLERANCE * light.max(faintest) {
            // Half, so that the new value seldom calls for a third.
            granted = 0.5 * COMPONENT_TOLERANCE * light.max(faintest);
            *light = component.at(energy, granted)?;
        }
    }
    Ok(row)
}

/// The largest values of a spectrum that have been seen so far.
#[derive(Default)]
struct Peaks {
    emitted: f64,
    absorbed: f64,
}

impl Peaks {
    fn raise(&mut self, emitted: f64, depth: f64) {
        self.emitted = self.emitted.max(emitted);
        self.absorbed = self.absorbed.max(emitted * (-depth).exp());
    }

    /// The emitted light below which the tolerance applies to neither spectrum, at an energy with this optical `depth`.
    fn faintest(&self, depth: f64) -> f64 {
        let before_absorption = self.absorbed / (-depth).exp().max(f64::MIN_POSITIVE);
        (FAINTEST * self.emitted.min(before_absorption)).max(ROUNDING * self.emitted)
    }
}

impl fmt::Debug for Blob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Blob")
            .field("height", &Length(self.height))
            .field("gamma", &self.velocity.gamma())
            .field("leptons", &self.leptons)
            .finish_non_exhaustive()
    }
}
