//! What the parameters of a blob or a jet imply: its powers, its energy densities, and the force on it.

use std::f64::consts::PI;

use super::blob::{Zone, volume};
use super::description::Model;
use super::observation::Observer;
use crate::constants::{ELECTRON_REST_ENERGY, PROTON_MASS, SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use crate::error::{Result, representable};
use crate::force::KleinNishina;
use crate::input::fault::refuse;
use crate::lorentz::Angle;
use crate::motion::Rocket;
use crate::observer::Scene;
use crate::plasma::PlasmaMoments;
use crate::units::{Length, MagneticField};

/// The blob's own light is summed to this tolerance.
const TOLERANCE: f64 = 1e-5;

/// One thing that a model's parameters imply, from [`Model::properties`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Property {
    /// Such as `power_leptons`.
    pub name: &'static str,
    /// As astropy reads it. It is empty for a plain number.
    pub unit: &'static str,
    /// What it is, in a few words.
    pub description: &'static str,
    /// In that unit.
    pub value: f64,
}

#[derive(Default)]
struct Properties(Vec<Property>);

impl Properties {
    /// Adds a property, unless its `value` does not exist.
    fn add(
        &mut self,
        name: &'static str,
        unit: &'static str,
        description: &'static str,
        value: impl Into<Option<f64>>,
    ) {
        self.0.extend(value.into().map(|value| Property { name, unit, description, value }));
    }
}

impl Model {
    /// What its parameters imply for its `[blob]`, or for its `[jet]` at a `height`: the powers that it carries, its energy
    /// densities, its variability time, the force of the light on it, and the heating that holds its plasma.
    ///
    /// `docs/fitting.md` lists and defines them. Those that need a radius, or an equilibrium, are left out if there is none.
    ///
    /// ```
    /// use compton_rocket::model::Model;
    ///
    /// let model = Model::from_toml(
    ///     r#"
    ///     plasma = { index = 2, gamma_min = 100, gamma_max = 1e6 }
    ///     blob = { radius = "3e16 cm", field = "0.1 G", density = "1 cm-3", doppler = 20 }
    ///     "#,
    /// )?;
    /// let properties = model.properties(None)?;
    /// let value = |name| properties.iter().find(|property| property.name == name).unwrap().value;
    /// assert_eq!(format!("{:.1e} erg/s, {:.1} h", value("power_field"), value("variability_time") / 3600.0), "1.3e43 erg/s, 13.9 h");
    /// # Ok::<(), compton_rocket::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`spectrum`](Self::spectrum); if a jet has no height, or its flow does not pass that height; or if a blob has one.
    pub fn properties(&self, height: Option<Length>) -> Result<Vec<Property>> {
        let (zone, table) = match (self.is_jet()?, height) {
            (false, None) => (self.blob()?, "blob"),
            (true, Some(height)) => (self.jet_at(&self.fly()?, height)?, "jet"),
            (false, Some(_)) => refuse!("a blob has its own blob.height; give no other"),
            (true, None) => refuse!("the properties of a jet change along it; give a height"),
        };
        let (angle, observer) =
            (self.angle((table == "blob").then_some(zone.velocity))?, self.observer()?);
        let rocket = match self.evolves() {
            true => Rocket::new(&self.light()?.total, KleinNishina::new(&zone.plasma)?)?,
            false => self.rocket()?,
        };
        self.section(table, self.horizon()?)
            .blame(self.properties_of(&zone, &rocket, angle, &observer))
    }

    fn properties_of(
        &self,
        zone: &Zone,
        rocket: &Rocket,
        angle: Angle,
        observer: &Observer,
    ) -> Result<Vec<Property>> {
        let (&Zone { height, velocity, .. }, mut all) = (zone, Properties::default());
        let (doppler, mean_gamma) =
            (velocity.doppler_factor(angle), PlasmaMoments::of(&zone.plasma)?.mean_gamma());
        all.add("gamma", "", "bulk Lorentz factor", velocity.gamma());
        all.add("doppler", "", "Doppler factor", doppler);
        all.add("angle", "deg", "angle between the axis and the observer", angle.in_degrees());
        let distance = observer.distance.map(|distance| distance.luminosity_distance().in_cm());
        all.add("distance", "cm", "luminosity distance", distance);
        all.add("mean_gamma", "", "mean Lorentz factor of the leptons", mean_gamma);

        let own = zone.in_scene(&Scene::builder(&()).tolerance(TOLERANCE).build()?)?.own_light()?;
        let external = 0.0 - rocket.power(height, velocity)?.in_erg_per_second();
        let heating = external + own.map_or(0.0, |own| own.synchrotron + own.self_compton);
        let outside =
            rocket.radiation().moments(height)?.in_blob_frame(velocity).energy_density().in_cgs();
        all.add(
            "force",
            "dyn",
            "force of the sources' light on one lepton, in the blob's frame",
            rocket.force(height, velocity)?.in_dynes(),
        );
        let equilibrium = rocket.equilibrium(height)?.filter(|_| self.has_sources());
        all.add(
            "equilibrium_gamma",
            "",
            "bulk Lorentz factor at which that force would vanish",
            equilibrium.map(|speed| speed.gamma()),
        );
        all.add(
            "heating",
            "erg/s",
            "power for each lepton that holds the plasma as it is",
            heating,
        );
        all.add(
            "loss_external_compton",
            "erg/s",
            "the part of it that the sources' light takes",
            external,
        );
        all.add(
            "loss_synchrotron",
            "erg/s",
            "the part that escapes as synchrotron light",
            own.map(|own| own.synchrotron),
        );
        all.add(
            "loss_self_compton",
            "erg/s",
            "the part that the blob's own light takes",
            own.map(|own| own.self_compton),
        );
        let cooling = (heating > 0.0).then(|| ELECTRON_REST_ENERGY * (mean_gamma - 1.0) / heating);
        all.add(
            "cooling_time",
            "s",
            "the leptons' kinetic energy over that heating, in the blob's frame",
            cooling,
        );
        all.add(
            "u_external",
            "erg/cm3",
            "energy density of the sources' light in the blob's frame",
            outside,
        );

        if let Some(((radius, field), own)) = zone.sphere.zip(own) {
            all.add(
                "u_synchrotron",
                "erg/cm3",
                "the same of the synchrotron light",
                own.energy_density,
            );
            self.add_those_of_sphere(&mut all, zone, (radius, field), mean_gamma, heating);
            let crossing = radius.in_cm() / SPEED_OF_LIGHT * (1.0 + observer.redshift) / doppler;
            all.add("variability_time", "s", "R(1 + z)/(c doppler), as observed", crossing);
        }
        all.0
            .iter()
            .try_for_each(|property| representable(property.name, property.value).map(drop))?;
        Ok(all.0)
    }

    /// The energy densities and the powers of a sphere whose leptons have this `mean_gamma`, and each radiate this `loss`.
    fn add_those_of_sphere(
        &self,
        all: &mut Properties,
        zone: &Zone,
        (radius, field): (Length, MagneticField),
        mean_gamma: f64,
        loss: f64,
    ) {
        let (density, area) = (zone.leptons / volume(radius), PI * radius.in_cm().powi(2));
        let protons = density * self.plain("plasma").number("protons_per_lepton").unwrap_or(0.0);
        let (of_leptons, of_field) =
            (density * mean_gamma * ELECTRON_REST_ENERGY, field.in_gauss().powi(2) / (8.0 * PI));
        let of_protons = protons * PROTON_MASS * SPEED_OF_LIGHT * SPEED_OF_LIGHT;
        all.add(
            "u_leptons",
            "erg/cm3",
            "the same of the leptons, with their rest mass",
            of_leptons,
        );
        all.add("u_protons", "erg/cm3", "the same of the cold protons", of_protons);
        all.add("u_field", "erg/cm3", "the same of the magnetic field", of_field);
        all.add("equipartition", "", "u_leptons over u_field", of_leptons / of_field);

        let per_density =
            area * SPEED_OF_LIGHT * zone.velocity.gamma() * zone.velocity.gamma_beta();
        let of_light = zone.leptons * loss / (4.0 * area * SPEED_OF_LIGHT);
        all.add(
            "power_leptons",
            "erg/s",
            "power that one jet carries in leptons",
            per_density * of_leptons,
        );
        all.add("power_protons", "erg/s", "the same in cold protons", per_density * of_protons);
        all.add("power_field", "erg/s", "the same in the magnetic field", per_density * of_field);
        all.add(
            "power_light",
            "erg/s",
            "the same in the light that it makes",
            per_density * of_light,
        );
        all.add(
            "power_total",
            "erg/s",
            "the sum of those four",
            per_density * (of_leptons + of_protons + of_field + of_light),
        );
        all.add("leptons", "", "number of leptons in the sphere", zone.leptons);
        all.add("density", "cm-3", "their number density, in the blob's frame", density);
        all.add(
            "thomson_depth",
            "",
            "Thomson depth along its radius",
            density * THOMSON_CROSS_SECTION * radius.in_cm(),
        );
    }
}
