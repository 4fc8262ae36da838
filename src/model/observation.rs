//! The spectrum of a model, as its `[observer]` sees it.

use super::section::Section;
use crate::error::{Result, within};
use crate::input::fault::{quoted, refuse};
use crate::input::unit::Measure;
use crate::observer::{Cosmology, Distance, FURTHEST, HUBBLE_UNIT, Sed};
use crate::units::{Energy, Flux, Length, Luminosity};

/// The fractions of a jet's light whose heights are tabulated, in percent.
const PERCENTILES: [u8; 3] = [10, 50, 90];

/// Reads a photon energy with its unit, such as `1 keV`, `1e15Hz` or `1216 Angstrom`.
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) if it has no unit, or cannot be read.
pub fn photon_energy(text: &str) -> Result<Energy> {
    match Measure::PhotonEnergy.quantity(text.trim())? {
        (number, Some(unit)) => {
            Ok(Energy(Measure::PhotonEnergy.to_cgs(number, &unit, Length::ZERO)))
        }
        _ => refuse!("{} has no unit; give {}", quoted(text), Measure::PhotonEnergy.examples()),
    }
}

/// The keys of `[observer]`.
pub(super) struct Observer {
    pub redshift: f64,
    pub distance: Option<Distance>,
}

impl Observer {
    pub fn read(keys: &Section) -> Result<Self> {
        let redshift = within("redshift", keys.number("redshift").unwrap_or(0.0), 0.0..=FURTHEST)?;
        keys.any_of(&["distance", "cosmology", "omega_matter"])?;
        let cosmology = match keys.any_of(&["distance", "cosmology", "hubble"])? {
            Some("distance") => {
                return Ok(Self {
                    redshift,
                    distance: Some(Distance::new(redshift, keys.length("distance")?)?),
                });
            }
            Some("cosmology") => Cosmology::PLANCK_18,
            None if !keys.has("omega_matter") => return Ok(Self { redshift, distance: None }),
            _ => Cosmology::flat(
                keys.required("hubble")? / HUBBLE_UNIT,
                keys.required("omega_matter")?,
            )?,
        };
        Ok(Self { redshift, distance: Some(cosmology.distance(keys.required("redshift")?)?) })
    }
}

/// The spectrum of a [`Model`](super::Model).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Observation {
    /// The photon energies, as observed. The rest is at 1 + `observer.redshift` times these.
    pub energies: Vec<Energy>,
    /// The light of the blob or the jet.
    pub sed: Sed,
    /// The tables of the model that are sources, in the order in which [`Sed`] has them.
    pub sources: Vec<String>,
    /// The light of each of those itself.
    pub direct: Vec<Vec<Luminosity>>,
    /// What turns a luminosity into a flux, if the model has a distance.
    pub distance: Option<Distance>,
    /// The optical depth of the extragalactic background at each energy, if the model has an `observer.ebl`.
    pub ebl_depths: Option<Vec<f64>>,
    /// The Schwarzschild radius, if it is a jet.
    pub(super) unit_of_heights: Option<Length>,
}

/// One column of an [`Observation`] as a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// Such as `nu_l_nu`.
    pub name: String,
    /// As astropy reads it. It is empty for a plain number, and for heights in rₛ.
    pub unit: &'static str,
    /// What it is, in a few words.
    pub description: String,
    /// For each energy. Only a height can be missing, where there is no light.
    pub values: Vec<Option<f64>>,
}

impl Observation {
    /// All that a telescope gets, as νF<sub>ν</sub>: the light of the blob or the jet and that of the sources, after every
    /// absorption. `None` if the model has no distance, or its angle is above 90°.
    pub fn total_flux(&self) -> Option<Vec<Flux>> {
        let both =
            self.sed.absorbed()?.iter().zip(self.all_direct()).map(|(&jet, direct)| jet + direct);
        self.on_earth(&both.collect::<Vec<_>>())
    }

    /// The sum of the sources' own light.
    fn all_direct(&self) -> Vec<Luminosity> {
        (0..self.energies.len())
            .map(|index| self.direct.iter().map(|own| own[index]).sum())
            .collect()
    }

    /// The flux of this `light`, after absorption between galaxies.
    fn on_earth(&self, light: &[Luminosity]) -> Option<Vec<Flux>> {
        let distance = self.distance?;
        let left =
            |index: usize| self.ebl_depths.as_ref().map_or(1.0, |depths| (-depths[index]).exp());
        Some(
            light
                .iter()
                .enumerate()
                .map(|(index, &light)| left(index) * distance.flux(light))
                .collect(),
        )
    }

    /// All that is known, in the columns that the command writes. Their names are listed in `docs/spectra.md`.
    pub fn columns(&self) -> Vec<Column> {
        let column =
            |name: &str, unit, description: &str, values: &mut dyn Iterator<Item = f64>| Column {
                name: name.replace('.', "_"),
                unit,
                description: description.into(),
                values: values.map(Some).collect(),
            };
        let light = |name: &str, description: &str, values: &[Luminosity]| {
            column(name, "erg/s", description, &mut values.iter().map(|value| value.0))
        };
        let (sed, absorbed) = (&self.sed, self.sed.absorbed());
        let mut columns = vec![
            // Without the rounding of its trip through ergs.
            column(
                "energy_ev",
                "eV",
                "photon energy, as observed",
                &mut self.energies.iter().map(|energy| fifteen_digits(energy.in_ev())),
            ),
            light(
                "nu_l_nu_emitted",
                "isotropic-equivalent luminosity, before absorption",
                sed.emitted(),
            ),
        ];
        columns
            .extend(absorbed.map(|values| light("nu_l_nu", "the same after absorption", values)));
        columns.extend(sed.optical_depths().map(|depths| {
            column("tau", "", "optical depth to pair production", &mut depths.iter().copied())
        }));
        let flux = |name: &str, description: &str, values: Vec<Flux>| {
            column(name, "erg/(s cm2)", description, &mut values.into_iter().map(Flux::in_cgs))
        };
        let fluxes = absorbed.and_then(|values| self.on_earth(values));
        columns.extend(
            fluxes.map(|values| flux("nu_f_nu", "flux on Earth, after absorption", values)),
        );
        columns.push(light("nu_l_nu_direct", "the sources' own light", &self.all_direct()));
        for (percent, r_s) in PERCENTILES.into_iter().zip(self.unit_of_heights.into_iter().cycle())
        {
            let heights = sed.heights_below(f64::from(percent) / 100.0).unwrap_or_default();
            columns.push(Column {
                name: format!("z{percent}_rs"),
                unit: "",
                description: format!(
                    "height below which {percent}% of the light is made, in Schwarzschild radii"
                ),
                values: heights.into_iter().map(|height| Some(height? / r_s)).collect(),
            });
        }
        for (source, values) in self.sources.iter().zip(sed.emitted_by_source()) {
            columns.push(light(
                &format!("emitted_{source}"),
                &format!("the emitted light whose photons came from [{source}]"),
                values,
            ));
        }
        for (source, values) in self.sources.iter().zip(&self.direct) {
            columns.push(light(
                &format!("direct_{source}"),
                &format!("the light of [{source}] itself"),
                values,
            ));
        }
        for (name, values) in sed.components().skip(self.sources.len()) {
            let description = format!("the emitted {} light", name.replace("_c", "-C"));
            columns.push(light(&format!("emitted_{name}"), &description, values));
        }
        columns.extend(self.ebl_depths.as_ref().map(|depths| {
            column(
                "tau_ebl",
                "",
                "optical depth of the extragalactic background",
                &mut depths.iter().copied(),
            )
        }));
        let description =
            "all the flux on Earth, with the sources' own light and after every absorption";
        columns.extend(self.total_flux().map(|values| flux("nu_f_nu_total", description, values)));
        columns
    }
}

fn fifteen_digits(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}
