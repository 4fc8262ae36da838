//! From a model to its spectrum.

use std::sync::Arc;

use super::description::Model;
use super::observation::{Observation, Observer};
use crate::error::{Result, positive};
use crate::input::fault::{Context, refuse};
use crate::observer::Progress;
use crate::units::{Energy, Luminosity};

impl Model {
    /// The spectrum of its `[blob]` or its `[jet]`, as its `[observer]` sees it at these observed `energies`.
    ///
    /// ```
    /// use compton_rocket::model::Model;
    /// use compton_rocket::prelude::*;
    ///
    /// let model = Model::from_toml(
    ///     r#"
    ///     black_hole = { mass = "1e9 Msun" }
    ///     disc = { eddington = 1.0, outer = "3e3 Rs" }
    ///     plasma = { index = 2, gamma_max = 1e5 }
    ///     blob = { height = "1e3 Rs", gamma = 5, leptons = 1e50 }
    ///     observer = { angle = "5 deg" }
    ///     "#,
    /// )?;
    /// let seen = model.spectrum(&[Energy::kev(1.0)])?;
    /// assert_eq!(format!("{:.2}", seen.sed.emitted()[0]), "1.10e40 erg/s");
    /// # Ok::<(), compton_rocket::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`fly`](Self::fly); if it has both a blob and a jet, or neither; if an energy is not positive; if
    /// the blob needs the flight at a height that it does not reach; or if the jet's plasma leaves its range.
    pub fn spectrum(&self, energies: &[Energy]) -> Result<Observation> {
        self.spectrum_with_progress(energies, Arc::new(|_| ()))
    }

    /// The same, while `progress` is told the fraction that is done.
    pub(super) fn spectrum_with_progress(
        &self,
        energies: &[Energy],
        progress: Progress,
    ) -> Result<Observation> {
        let (r_s, is_jet) = (self.horizon()?, self.is_jet()?);
        let Observer { redshift, distance } = self.observer()?;
        let emitted = |energy: &Energy| {
            positive("photon energy [eV]", energy.in_ev()).map(|_| *energy * (1.0 + redshift))
        };
        let emitted: Vec<Energy> = energies.iter().map(emitted).collect::<Result<_>>()?;
        let ebl_depths = self.ebl_depths(energies)?;
        let mut scene = self.scene()?.clone();
        scene.progress = progress;
        let blob = (!is_jet).then(|| self.blob()).transpose()?;
        let angle = self.angle(blob.as_ref().map(|blob| blob.velocity))?;
        let direct = scene.direct_light(angle, &emitted)?;
        let sed = match blob {
            Some(blob) => self
                .section("blob", r_s)
                .blame(blob.in_scene(&scene).and_then(|blob| blob.spectrum(angle, &emitted)))?,
            None => self.section("jet", r_s).blame(self.jet(&scene)?.spectrum(angle, &emitted))?,
        };
        let sources = self.light()?.names.clone();
        Ok(Observation {
            energies: energies.to_vec(),
            sed,
            sources,
            direct,
            distance,
            ebl_depths,
            unit_of_heights: is_jet.then_some(r_s),
        })
    }

    /// The model's warnings, and those that its spectrum deserves.
    pub(super) fn spectrum_warnings(&self, seen: &Observation) -> Result<Vec<String>> {
        let mut warnings = self.warnings(None)?;
        let emitted = seen.sed.emitted();
        if !emitted.is_empty() && emitted.iter().all(|&light| light == Luminosity::ZERO) {
            warnings.push("no light is scattered to any of these energies".into());
        }
        warnings.extend(self.background()?.warning(&seen.energies, self.observer()?.redshift));
        warnings.extend(seen.sed.caveats().iter().map(ToString::to_string));
        Ok(warnings)
    }

    pub(super) fn observer(&self) -> Result<Observer> {
        let keys = self.section("observer", self.horizon()?);
        keys.blame(Observer::read(&keys))
    }

    /// The depths of its extragalactic background at these observed `energies`, if it has one.
    fn ebl_depths(&self, energies: &[Energy]) -> Result<Option<Vec<f64>>> {
        let (Some(background), keys) = (self.ebl()?, self.plain("observer")) else {
            return Ok(None);
        };
        let redshift = keys.required("redshift")?;
        let depths =
            energies.iter().map(|&energy| background.optical_depth(energy, redshift).map(Some));
        depths.collect::<Result<_>>().at("observer.ebl")
    }

    /// Whether it has a `[jet]`, and not a `[blob]`.
    pub(super) fn is_jet(&self) -> Result<bool> {
        match (self.has("blob"), self.has("jet")) {
            (true, true) => refuse!("a model may have a [blob] or a [jet], not both; remove one"),
            (false, false) => refuse!(
                "a spectrum needs a [blob] with its height and leptons, or a [jet] with its leptons_per_second"
            ),
            (_, is_jet) => Ok(is_jet),
        }
    }
}
