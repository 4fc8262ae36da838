//! A field and a family of plasmas, prepared for flights that heat and cool.

use std::fmt;
use std::sync::Arc;

use super::dynamics::proton_mass;
use super::evolution::Evolution;
use super::gravity::Gravity;
use super::heating::Heating;
use super::stepper::Solver;
use crate::error::Result;
use crate::force::{FamilyForce, KleinNishinaFamily};
use crate::radiation::{Radiation, RadiationField};
use crate::sources::BlackHole;
use crate::synchrotron::{JetProfile, MagnetisedJet};
use crate::tolerance::Tolerance;

/// A [`Rocket`](super::Rocket) whose plasma is not held fixed, but has only the [`Heating`] that you
/// give it. It obeys the paper's Eqs. 15 and 16, unreduced:
///
/// ```text
/// (ρ + p/γ²) dγ/dz + γβ² dp/dz = F′/mₑc²
/// (p/γ) dγ/dz + dρ/dz = (P′ + Q)/(mₑc³ γβ)
/// ```
///
/// ρ and p follow the parameter θ of a [`KleinNishinaFamily`]. Gravity adds its usual term to dγ/dz.
/// Klein-Nishina cooling grows only as ln θ, so strong heating runs away; the flight then ends as
/// [`Overheated`](super::Outcome::Overheated). A plasma that cools to the bottom of its family's range, as
/// in a strong magnetic field, ends it as [`Overcooled`](super::Outcome::Overcooled). So in a sweep read
/// [`gamma_if_reached`](super::Flight::gamma_if_reached), or look at the outcome.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let hole = BlackHole::new(Mass::solar(1e9))?;
/// let r_s = hole.schwarzschild_radius();
/// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
/// let heating = Heating::power_law(Power::erg_per_second(1e-4), 10.0 * r_s, 2.0)?;
///
/// let rocket = EvolvingRocket::new(&disc, &KleinNishinaFamily::thermal(), heating)?;
/// let flight = rocket.launch(10.0 * r_s, Velocity::from_gamma(2.0)?, 100.0).fly_to(1e5 * r_s)?;
/// assert_eq!(format!("{:.2} {:.0}", flight.final_gamma(), flight.final_theta().unwrap()), "9.23 974");
/// let budget = flight.energy_budget()?;
/// assert!(budget.gained < 0.01 * budget.supplied); // nearly all of it is radiated
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct EvolvingRocket {
    pub(super) evolution: Arc<Evolution>,
    pub(super) solver: Solver,
}

/// Sets up an [`EvolvingRocket`] with other than the default settings, which are those of a
/// [`RocketBuilder`](super::RocketBuilder).
#[must_use]
pub struct EvolvingRocketBuilder<'a, F: ?Sized> {
    field: &'a F,
    law: KleinNishinaFamily,
    heating: Heating,
    /// The profile and the leptons per second of a jet that cools on its own light.
    jet: Option<(JetProfile, f64)>,
    tolerance: Tolerance,
    protons_per_lepton: f64,
    gravity: Option<BlackHole>,
    solver: Solver,
}

impl<F: RadiationField + ?Sized> EvolvingRocketBuilder<'_, F> {
    /// Sets the tolerance, which holds for θ as for γ.
    pub fn tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// Adds this many protons for each lepton. They bring inertia, and stay cold.
    pub fn protons_per_lepton(self, protons_per_lepton: f64) -> Self {
        Self { protons_per_lepton, ..self }
    }

    /// Turns on the gravity of `hole`.
    pub fn gravity(self, hole: BlackHole) -> Self {
        Self { gravity: Some(hole), ..self }
    }

    /// Makes the plasma that of a steady jet with this `profile` and so many `leptons_per_second`, which cools on its own light:
    ///
    /// ```text
    /// Q = −∫ u(τ) ⟨Pν⟩ dν + σ_T c ∫ U ⟨W⟩ d ln ν
    /// ```
    ///
    /// The first term is the synchrotron light that escapes self-absorption. The second is the Klein-Nishina scattering of the
    /// light U that is inside, as in a [magnetised blob](crate::observer::Blob::magnetised). Neither pushes. Do not add
    /// [`Heating::synchrotron`], which would count the first again.
    ///
    /// The [jet along](crate::observer::Scene::jet_along) such a flight shines with that very light, and
    /// [`own_light_losses`](super::Flight::own_light_losses) gives its energy.
    ///
    /// ```
    /// use compton_rocket::prelude::*;
    /// use compton_rocket::synchrotron::JetProfile;
    ///
    /// let hole = BlackHole::new(Mass::solar(1e9))?;
    /// let r_s = hole.schwarzschild_radius();
    /// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
    /// let heating = Heating::power_law(Power::erg_per_second(1e-2), 10.0 * r_s, 2.0)?;
    /// let cone = JetProfile::conical(10.0 * r_s, Length::cm(1e15), MagneticField::gauss(1e3))?;
    ///
    /// let rocket = EvolvingRocket::builder(&disc, &KleinNishinaFamily::thermal(), heating).magnetised(cone, 1e46).build()?;
    /// let flight = rocket.launch(10.0 * r_s, Velocity::from_gamma(2.0)?, 100.0).fly_to(1e5 * r_s)?;
    /// assert_eq!(format!("{:.2}", flight.final_gamma()), "9.90");
    /// # Ok::<(), compton_rocket::Error>(())
    /// ```
    pub fn magnetised(self, profile: JetProfile, leptons_per_second: f64) -> Self {
        Self { jet: Some((profile, leptons_per_second)), ..self }
    }

    /// Sets the integration method. Cooling is often too stiff for the explicit one.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Prepares the field and the law's tables for it.
    ///
    /// # Errors
    /// As [`RocketBuilder::build`](super::RocketBuilder::build), or if a jet's leptons per second are negative or not finite.
    pub fn build(mut self) -> Result<EvolvingRocket> {
        let jet = self.jet.map(|(profile, rate)| MagnetisedJet::new(profile, rate)).transpose()?;
        self.heating.breakpoints.extend(jet.iter().flat_map(MagnetisedJet::breakpoints));
        let protons = proton_mass(self.protons_per_lepton)?;
        let radiation = Radiation::with_tolerance(self.field, self.tolerance)?;
        let evolution = Evolution {
            gravity: Gravity::new(&radiation, self.gravity)?,
            force: FamilyForce::new(radiation, &self.law),
            law: self.law,
            heating: self.heating,
            jet,
            mass: 1.0 + protons,
        };
        Ok(EvolvingRocket { evolution: Arc::new(evolution), solver: self.solver })
    }
}

impl EvolvingRocket {
    /// Pure pairs with no gravity, at the default tolerance.
    ///
    /// # Errors
    /// As [`Radiation::new`].
    pub fn new(
        field: &(impl RadiationField + ?Sized),
        law: &KleinNishinaFamily,
        heating: Heating,
    ) -> Result<Self> {
        Self::builder(field, law, heating).build()
    }

    /// Starts from those settings, so that you can change them.
    pub fn builder<'a, F: RadiationField + ?Sized>(
        field: &'a F,
        law: &KleinNishinaFamily,
        heating: Heating,
    ) -> EvolvingRocketBuilder<'a, F> {
        EvolvingRocketBuilder {
            field,
            law: law.clone(),
            heating,
            jet: None,
            tolerance: Tolerance::default(),
            protons_per_lepton: 0.0,
            gravity: None,
            solver: Solver::default(),
        }
    }

    /// The prepared field.
    pub fn radiation(&self) -> &Radiation {
        &self.evolution.force.radiation
    }
}

impl fmt::Debug for EvolvingRocket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EvolvingRocket")
            .field("radiation", self.radiation())
            .field("law", &self.evolution.law)
            .finish_non_exhaustive()
    }
}

impl<F: ?Sized> Clone for EvolvingRocketBuilder<'_, F> {
    fn clone(&self) -> Self {
        Self {
            law: self.law.clone(),
            heating: self.heating.clone(),
            jet: self.jet.clone(),
            ..*self
        }
    }
}

impl<F: ?Sized> fmt::Debug for EvolvingRocketBuilder<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EvolvingRocketBuilder")
            .field("tolerance", &self.tolerance)
            .finish_non_exhaustive()
    }
}
