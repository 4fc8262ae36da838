//! A steady jet: the sum of blobs along a flight.

mod integral;
mod own_light;
mod plan;
mod resonances;
mod slice;
mod terms;

use std::fmt;
use std::sync::Arc;

use super::leptons::Scatterers;
use super::scene::{Scene, check, crosses_disc};
use super::sed::Sed;
use crate::error::{Error, Result, short, within};
use crate::lorentz::Angle;
use crate::motion::Flight;
use crate::plasma::{LeptonDistribution, MaxwellJuttner, SampledPlasma};
use crate::synchrotron::{JetProfile, MagnetisedJet};
use crate::units::Energy;
use slice::{JetView, Plasma};

/// A steady jet, through which Ṅ leptons pass each second, all on the same flight.
///
/// With the ℓ and τ of a [`Blob`](super::Blob) at each height,
///
/// ```text
/// νLν = Ṅ ∫ ℓ e^−τ dz/(δ c γβ)
/// ```
///
/// It is immutable, and cheap to clone. Under the `rayon` feature its heights are shared among threads,
/// with the same result.
///
/// ```
/// use compton_rocket::observer::Scene;
/// use compton_rocket::prelude::*;
///
/// let hole = BlackHole::new(Mass::solar(1e9))?;
/// let r_s = hole.schwarzschild_radius();
/// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
/// let pairs = PowerLaw::new(2.0, 1.0..=1e5)?;
/// let rocket = Rocket::new(&disc, KleinNishina::new(&pairs)?)?;
/// let flight = rocket.launch(10.0 * r_s, Velocity::from_gamma(1.58233555)?).fly_to(1e4 * r_s)?;
///
/// let jet = Scene::builder(&disc).build()?.jet_along(&flight, 1e42)?;
/// let sed = jet.spectrum(Angle::degrees(8.0)?, &[Energy::mev(1e3)])?;
/// assert_eq!(format!("{:.2}", sed.emitted()[0]), "1.30e42 erg/s");
/// assert!(sed.heights_below(0.5)?[0] < Some(100.0 * r_s));
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct Jet<'a> {
    scene: Scene,
    plasma: Plasma<'a>,
    flight: Flight,
    leptons_per_second: f64,
    magnetised: Option<MagnetisedJet>,
}

impl Scene {
    /// The jet along `flight`, from its start to its end, made of the very plasma that flew.
    ///
    /// That plasma is known for a flight under the [`KleinNishina`](crate::force::KleinNishina) or the
    /// [`HeadOn`](crate::force::HeadOn) law, and for a thermal plasma that heats and cools. If the flight cooled on its
    /// [own light](crate::motion::EvolvingRocketBuilder::magnetised), the jet shines with that light.
    ///
    /// # Errors
    /// For any other flight, which needs [`jet`](Self::jet) or [`evolving_jet`](Self::evolving_jet); if the rate is negative
    /// or not finite, or not the one with which the flight cooled; or if the jet has no end but a background lights all of it.
    pub fn jet_along(&self, flight: &Flight, leptons_per_second: f64) -> Result<Jet<'static>> {
        if flight.is_thermal() {
            return self.evolving_jet(MaxwellJuttner::new, flight, leptons_per_second);
        }
        let kept = flight.kept_plasma().ok_or_else(|| {
            Error::undefined(
                "the law of this flight does not keep its plasma; give the plasma to Scene::jet, or its family to Scene::evolving_jet",
            )
        })?;
        let plasma = Scatterers::new(kept.sampled()?, self.accuracy)?;
        self.jet_of(Plasma::Fixed(Arc::new(plasma)), flight, leptons_per_second)
    }

    /// A jet of any `plasma` along `flight`. Nothing checks that it is the plasma that flew, so prefer
    /// [`jet_along`](Self::jet_along).
    ///
    /// # Errors
    /// If the rate is negative or not finite, if the flight's plasma was not held fixed, if the jet has no
    /// end but a background lights all of it, or as [`PlasmaMoments::of`](crate::plasma::PlasmaMoments::of).
    pub fn jet(
        &self,
        plasma: &(impl LeptonDistribution + ?Sized),
        flight: &Flight,
        leptons_per_second: f64,
    ) -> Result<Jet<'static>> {
        if flight.final_theta().is_some() {
            return Err(Error::undefined(
                "the plasma of this flight heats and cools; use evolving_jet",
            ));
        }
        self.jet_of(
            Plasma::Fixed(Arc::new(Scatterers::new(
                SampledPlasma::new(plasma, None)?,
                self.accuracy,
            )?)),
            flight,
            leptons_per_second,
        )
    }

    /// A jet along the flight of an [`EvolvingRocket`](crate::motion::EvolvingRocket). `plasma` gives the
    /// member of its family at each parameter: for the thermal one, prefer [`jet_along`](Self::jet_along).
    ///
    /// # Errors
    /// As [`jet`](Self::jet), but if the flight's plasma *was* held fixed.
    pub fn evolving_jet<'a, D: LeptonDistribution>(
        &self,
        plasma: impl Fn(f64) -> Result<D> + Send + Sync + 'a,
        flight: &Flight,
        leptons_per_second: f64,
    ) -> Result<Jet<'a>> {
        flight.theta_at(flight.start_height())?;
        let accuracy = self.accuracy;
        let family = move |parameter: f64| {
            Scatterers::new(SampledPlasma::new(&plasma(parameter)?, None)?, accuracy)
        };
        self.jet_of(Plasma::Evolving(Arc::new(family)), flight, leptons_per_second)
    }

    fn jet_of<'a>(&self, plasma: Plasma<'a>, flight: &Flight, rate: f64) -> Result<Jet<'a>> {
        if flight.final_height().is_none()
            && self.sources.iter().any(|source| source.geometry.extent.background)
        {
            return Err(Error::undefined(
                "a jet with no end is infinitely bright in a background; fly to a finite height",
            ));
        }
        let leptons_per_second = within("leptons per second", rate, 0.0..=f64::MAX)?;
        let magnetised = flight.magnetised_jet().cloned();
        if let Some(own) =
            magnetised.as_ref().map(|jet| jet.leptons_per_second).filter(|&own| own != rate)
        {
            let allowed = format!("{}, with which the flight cooled on its own light", short(own));
            return Err(Error::parameter("leptons per second", rate, allowed));
        }
        let scene = if magnetised.is_some() { self.clone().with_own_light() } else { self.clone() };
        Ok(Jet { scene, plasma, flight: flight.clone(), leptons_per_second, magnetised })
    }
}

impl Jet<'_> {
    /// The same jet with the radius and the field of a `profile`. At each height it is then a
    /// [magnetised blob](super::Blob::magnetised), and its spectrum gains the components `synchrotron` and `self_compton`.
    ///
    /// The flight does not change. That is exact for a plasma that is held fixed, since this light does not push. A plasma
    /// that heats and cools should lose that energy: give the profile to its
    /// [rocket](crate::motion::EvolvingRocketBuilder::magnetised) instead.
    ///
    /// ```
    /// use compton_rocket::observer::Scene;
    /// use compton_rocket::prelude::*;
    /// use compton_rocket::synchrotron::JetProfile;
    ///
    /// // A cone of constant speed, in the dark. Each frequency escapes from its own height, and the sum is flat in Lν.
    /// let (base, pairs) = (Length::cm(1e16), PowerLaw::new(2.0, 1.0..=1e5)?);
    /// let flight = Rocket::new(&(), KleinNishina::new(&pairs)?)?.launch(base, Velocity::from_gamma(5.0)?).fly_to_infinity()?;
    /// let cone = JetProfile::conical(base, 0.1 * base, MagneticField::gauss(100.0))?;
    /// let jet = Scene::builder(&()).build()?.jet_along(&flight, 1e47)?.magnetised(cone)?;
    /// let sed = jet.spectrum(Angle::degrees(10.0)?, &[Energy::hertz(1e9), Energy::hertz(1e10)])?;
    /// assert_eq!(format!("{:.1}", sed.emitted()[1] / sed.emitted()[0]), "10.0");
    /// # Ok::<(), compton_rocket::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the flight cooled on its own light, so that the jet has its profile already. A profile that is not positive
    /// somewhere is an error of the spectrum.
    pub fn magnetised(self, profile: JetProfile) -> Result<Self> {
        if self.flight.magnetised_jet().is_some() {
            return Err(Error::undefined(
                "this jet already has the radius and the field with which its flight cooled",
            ));
        }
        let magnetised = Some(MagnetisedJet::new(profile, self.leptons_per_second)?);
        let scene =
            if self.magnetised.is_some() { self.scene } else { self.scene.with_own_light() };
        Ok(Self { scene, magnetised, ..self })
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
    /// If an energy is not from 1e-20 to 1e24 eV, if the flow creeps to rest and so never leaves, or if the
    /// tolerance cannot be met. Those of your own processes, and of an evolving plasma's function, are passed on.
    pub fn emitted(&self, angle: Angle, energies: &[Energy]) -> Result<Sed> {
        self.sed(angle, energies, false)
    }

    fn sed(&self, angle: Angle, energies: &[Energy], absorbed: bool) -> Result<Sed> {
        check(energies)?;
        let Self { scene, plasma, flight, leptons_per_second, magnetised } = self;
        let (magnetised, absorbers) = (magnetised.as_ref(), scene.absorbers_if(absorbed));
        let jet = JetView { scene, plasma, flight, magnetised, angle, absorbers };
        let mut sed =
            integral::converged(&jet, energies)?.into_sed(*leptons_per_second, absorbed)?;
        if magnetised.is_some() {
            sed.caveats = own_light::caveats(&jet, &sed)?;
        }
        Ok(sed)
    }
}

impl fmt::Debug for Jet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jet")
            .field("flight", &self.flight)
            .field("leptons_per_second", &self.leptons_per_second)
            .finish_non_exhaustive()
    }
}
