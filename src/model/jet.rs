//! The jet of a model.

use std::f64::consts::PI;

use super::blob::{Zone, volume};
use super::description::Model;
use super::magnetised::jet_profile;
use crate::constants::SPEED_OF_LIGHT;
use crate::error::Result;
use crate::input::fault::refuse;
use crate::input::number::rounded;
use crate::lorentz::Angle;
use crate::motion::{Flight, Outcome};
use crate::observer::{Jet, Scene, merge_caveats};
use crate::units::Length;

/// A flight that cools on its own light is judged at these multiples of its first height. It may start from rest, where its
/// density is infinite, and its own light soon fades.
const JUDGED_AT: [f64; 3] = [1.5, 5.0, 30.0];

impl Model {
    /// Its jet in this `scene`.
    pub(super) fn jet(&self, scene: &Scene) -> Result<Jet<'static>> {
        let keys = self.section("jet", self.horizon()?);
        let (rate, flight) = (keys.required("leptons_per_second")?, self.fly()?);
        if let (Outcome::Overheated | Outcome::Overcooled, Some(end)) =
            (flight.outcome(), flight.final_height())
        {
            refuse!(
                "the jet's plasma leaves the range of θ from 1e-8 to 1e8 at {} Rs; set flight.end below that, or change [heating]",
                rounded(end / keys.r_s)
            );
        }
        if self.evolves() {
            return keys.blame(scene.jet_along(&flight, rate));
        }
        let jet = keys.blame(scene.jet(self.leptons()?, &flight, rate))?;
        jet_profile(&keys, flight.start_height())?.into_iter().try_fold(jet, Jet::magnetised)
    }

    /// The sphere that stands for its jet at `height` of its `flight`. With no radius, that is one second's leptons.
    pub(super) fn jet_at(&self, flight: &Flight, height: Length) -> Result<Zone> {
        let keys = self.section("jet", self.horizon()?);
        let (rate, velocity) = (keys.required("leptons_per_second")?, flight.velocity_at(height)?);
        let mut zone = Zone {
            plasma: self.plasma_at(Some(flight), height)?,
            height,
            velocity,
            leptons: rate,
            sphere: None,
        };
        if let Some(profile) = jet_profile(&keys, flight.start_height())? {
            if velocity.gamma_beta() == 0.0 {
                refuse!(
                    "the jet is at rest at {} Rs, where its density is infinite",
                    rounded(height / keys.r_s)
                );
            }
            let radius = profile.radius_at(height)?;
            zone.leptons *= volume(radius)
                / (PI * radius.in_cm().powi(2) * SPEED_OF_LIGHT * velocity.gamma_beta());
            zone.sphere = Some((radius, profile.field_at(height)?));
        }
        Ok(zone)
    }

    /// The warnings of a `flight` that cooled on its own light.
    pub(super) fn own_light_warnings(&self, flight: &Flight) -> Result<Vec<String>> {
        if flight.magnetised_jet().is_none() {
            return Ok(Vec::new());
        }
        let (scene, mut caveats) = (Scene::builder(&()).tolerance(1e-2).build()?, Vec::new());
        let heights = JUDGED_AT.map(|ratio| ratio * flight.start_height());
        for height in heights
            .into_iter()
            .filter(|&height| flight.gamma_at(height).is_ok_and(|gamma| gamma > 1.0))
        {
            let sed = self
                .jet_at(flight, height)?
                .in_scene(&scene)?
                .emitted(Angle::degrees(90.0)?, &[])?;
            merge_caveats(&mut caveats, sed.caveats().iter().copied());
        }
        Ok(caveats.iter().map(|caveat| format!("near the jet's base, {caveat}")).collect())
    }
}
