//! What the command and the bindings share. It is no part of the stable API, and may change in any version.

use std::sync::Arc;

use super::description::Model;
use super::observation::Observation;
pub use super::observation::photon_energy;
use super::setting::{Depths, Setting};
use crate::error::Result;
use crate::input::fault::{quoted, refuse};
use crate::input::matrix::Matrix;
use crate::input::unit::{Measure, readings};
use crate::motion::Flight;
use crate::radiation::OffAxisField;
use crate::survey::Search;
use crate::units::{Energy, Length};

/// The range of `key` between two `ends`, and its setting at the first.
pub fn search(
    model: &Model,
    key: &str,
    ends: [&str; 2],
    by_ratios: Option<bool>,
) -> Result<(Setting, Search)> {
    model.search(key, ends, by_ratios)
}

/// The number for `setting` at which the flight ends at `gamma`.
pub fn infer(model: &Model, setting: &Setting, search: Search, gamma: f64) -> Result<f64> {
    model.infer(setting, search, gamma)
}

/// The model's spectrum, and the warnings that go with it. `progress` is told the fraction that is done.
pub fn spectrum(
    model: &Model,
    energies: &[Energy],
    progress: impl Fn(f64) + Send + Sync + 'static,
) -> Result<(Observation, Vec<String>)> {
    let seen = model.spectrum_with_progress(energies, Arc::new(progress))?;
    let warnings = model.spectrum_warnings(&seen)?;
    Ok((seen, warnings))
}

/// Reads a height with its unit, which may be the model's `Rs`.
pub fn height(model: &Model, text: &str) -> Result<Length> {
    match Measure::Length.quantity(text)? {
        (number, Some(unit)) => {
            Ok(Length::cm(Measure::Length.to_cgs(number, &unit, model.horizon()?)))
        }
        _ => refuse!("{} has no unit; give {}", quoted(text), Measure::Length.examples()),
    }
}

/// The model whose `observer.ebl` has a row of `depths` for each of the `energies`, which are in its
/// `observer.ebl_energy_unit`. With no `redshifts`, each row is one depth toward the model's source.
pub fn with_ebl_table(
    model: &Model,
    energies: &[f64],
    redshifts: &[f64],
    depths: Vec<Vec<f64>>,
) -> Result<Model> {
    let (columns, rows) = (redshifts.to_vec(), energies.iter().copied().zip(depths).collect());
    model.with_depths(Depths::Matrix(Arc::new(Matrix { columns, rows, ..Matrix::default() })))
}

/// The terms of the energy budget of a `flight`, by name. If it cooled on its own light, two parts of `lost` follow.
pub fn budget_terms(flight: &Flight) -> Result<Vec<(&'static str, Energy)>> {
    let (budget, own) = flight.budget()?;
    let mut terms = vec![
        ("supplied", budget.supplied),
        ("radiated", budget.radiated),
        ("lost", budget.lost),
        ("against_gravity", budget.against_gravity),
        ("gained", budget.gained),
    ];
    if flight.magnetised_jet().is_some() {
        terms.extend([
            ("lost_to_synchrotron", own.synchrotron),
            ("lost_to_self_compton", own.self_compton),
        ]);
    }
    Ok(terms)
}

/// The model in which the columns or the function of `key` replace whatever they leave without a meaning, as a value
/// from [`Model::with`] does.
pub fn replacing(model: &Model, key: &str) -> Result<Model> {
    model.replacing(key)
}

/// The unit `text` as astropy writes it, if it can be read and has such a form.
pub fn unit_for_astropy(text: &str) -> Option<String> {
    readings(text).ok()?[0].for_astropy()
}

/// The light for a force table or for cells, and the warnings that go with it. The front end may say that it
/// `uses_protons` of the model's plasma. A table gives its `reach`, the furthest distance of its region from the centre.
pub fn hydro_field(
    model: &Model,
    uses_protons: bool,
    reach: Option<Length>,
) -> Result<(Arc<dyn OffAxisField>, Vec<String>)> {
    let (field, mut warnings) = (model.flat_field()?, model.unused_by_hosts(uses_protons)?);
    let r_s = model.horizon()?;
    if reach.is_some_and(|reach| reach < r_s) {
        warnings.push(format!(
            "the table's whole region lies within 1 Rs, which is {r_s:.2}; give its lengths in cm"
        ));
    }
    Ok((field, warnings))
}

/// The unit of `setting`, as astropy writes it.
pub fn astropy_unit(setting: &Setting) -> Option<String> {
    setting.astropy_unit()
}
