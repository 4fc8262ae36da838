//! Models: making and changing them, and all that is computed from one.

use std::path::PathBuf;

use compton_rocket::model::front_end;
use compton_rocket::model::{self, Setting};
use compton_rocket::observer::ExtragalacticBackground;
use compton_rocket::prelude::{Energy, Length, Velocity};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::cells::Cells;
use crate::flight::{Ending, Flight};
use crate::running::{on_all_cores, on_this_thread, raise};
use crate::table::Table;

#[pyclass(frozen, module = "compton_rocket._native")]
pub struct Model(pub model::Model);

/// A name, a unit, and values that are NaN where they are missing.
type Column<'py> = (String, &'static str, Bound<'py, PyArray1<f64>>);

type Property = (&'static str, &'static str, &'static str, f64);

fn made(model: compton_rocket::Result<model::Model>) -> PyResult<Model> {
    model.map(Model).map_err(raise)
}

/// What a user's `function` returns, or NaN.
fn call(function: &Py<PyAny>, arguments: impl for<'py> PyCallArgs<'py>) -> f64 {
    Python::attach(|py| function.call1(py, arguments)?.extract::<f64>(py)).unwrap_or(f64::NAN)
}

impl Model {
    /// Only a file takes long to read.
    fn setting(&self, py: Python<'_>, key: &str, value: &str) -> PyResult<Setting> {
        match ["file", "ebl"].iter().any(|end| key.to_ascii_lowercase().ends_with(end)) {
            true => on_this_thread(py, || self.0.setting(key, value)),
            false => self.0.setting(key, value).map_err(raise),
        }
    }
}

/// The unit `text` as astropy writes it, if the library can read it.
#[pyfunction]
pub fn unit_for_astropy(text: &str) -> Option<String> {
    front_end::unit_for_astropy(text)
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, toml: &str) -> PyResult<Self> {
        on_this_thread(py, || model::Model::from_toml(toml)).map(Self)
    }

    #[staticmethod]
    fn from_file(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        on_this_thread(py, || model::Model::from_file(path)).map(Self)
    }

    fn with_text(&self, py: Python<'_>, key: &str, value: &str) -> PyResult<Self> {
        Ok(Self(self.0.with_setting(&self.setting(py, key, value)?)))
    }

    fn with_columns(
        &self,
        py: Python<'_>,
        table: &str,
        x: PyReadonlyArray1<'_, f64>,
        y: PyReadonlyArray1<'_, f64>,
        units: [Option<String>; 2],
    ) -> PyResult<Self> {
        let (columns, units) =
            ([x.as_slice()?, y.as_slice()?], units.each_ref().map(Option::as_deref));
        on_this_thread(py, || self.0.with_columns(table, columns, units)).map(Self)
    }

    /// The `function` keeps its own exceptions, and then returns NaN.
    fn with_function(&self, key: &str, function: Py<PyAny>) -> PyResult<Self> {
        if key == "observer.ebl" {
            let depth = move |energy: Energy, redshift| call(&function, (energy.in_ev(), redshift));
            return Ok(Self(self.0.with_ebl(ExtragalacticBackground::from_fn(depth))));
        }
        made(self.0.with_function(key, move |argument| call(&function, (argument,))))
    }

    /// `depths` has a row for each energy. Those are in eV, or else in the model's `observer.ebl_energy_unit`.
    fn with_depths(
        &self,
        energies: Vec<f64>,
        in_ev: bool,
        redshifts: Vec<f64>,
        depths: PyReadonlyArray2<'_, f64>,
    ) -> PyResult<Self> {
        let rows = depths.as_array().rows().into_iter().map(|row| row.to_vec()).collect();
        let model =
            if in_ev { self.0.with("observer.ebl_energy_unit", "eV") } else { Ok(self.0.clone()) };
        made(model.and_then(|model| front_end::with_ebl_table(&model, &energies, &redshifts, rows)))
    }

    fn replacing(&self, key: &str) -> PyResult<Self> {
        made(front_end::replacing(&self.0, key))
    }

    fn without(&self, key: &str) -> PyResult<Self> {
        made(self.0.without(key))
    }

    /// The key in its usual spelling, and the value with its unit.
    fn read(&self, py: Python<'_>, key: &str, value: &str) -> PyResult<(String, String)> {
        self.setting(py, key, value).map(|setting| (setting.key(), setting.to_string()))
    }

    fn settings(&self) -> Vec<(String, String)> {
        self.0.settings().iter().map(|setting| (setting.key(), setting.to_string())).collect()
    }

    fn schwarzschild_radius(&self) -> PyResult<f64> {
        Ok(self.0.black_hole().map_err(raise)?.schwarzschild_radius().in_cm())
    }

    /// The flight and the warnings.
    fn fly(&self, py: Python<'_>) -> PyResult<(Flight, Vec<String>)> {
        let fly = || self.0.fly().and_then(|flight| Ok((self.0.warnings(Some(&flight))?, flight)));
        on_this_thread(py, fly).map(|(warnings, flight)| (Flight(flight), warnings))
    }

    fn spectrum<'py>(
        &self,
        py: Python<'py>,
        energies_ev: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<(Vec<Column<'py>>, Vec<String>)> {
        let energies: Vec<Energy> =
            energies_ev.as_slice()?.iter().copied().map(Energy::ev).collect();
        let is_jet = self.0.settings().iter().any(|setting| setting.key().starts_with("jet."));
        let spectrum = || front_end::spectrum(&self.0, &energies, |_| ());
        let (seen, warnings) = match is_jet {
            true => on_all_cores(py, |_| spectrum()),
            false => on_this_thread(py, spectrum),
        }?;
        let array = |values: Vec<Option<f64>>| {
            PyArray1::from_iter(py, values.into_iter().map(|value| value.unwrap_or(f64::NAN)))
        };
        Ok((
            seen.columns()
                .into_iter()
                .map(|column| (column.name, column.unit, array(column.values)))
                .collect(),
            warnings,
        ))
    }

    /// The name, the unit, the description and the value of each, and the warnings.
    fn properties(
        &self,
        py: Python<'_>,
        height: Option<&str>,
    ) -> PyResult<(Vec<Property>, Vec<String>)> {
        on_this_thread(py, || {
            let height = height.map(|text| front_end::height(&self.0, text)).transpose()?;
            let all = self.0.properties(height)?.into_iter();
            Ok((
                all.map(|one| (one.name, one.unit, one.description, one.value)).collect(),
                self.0.warnings(None)?,
            ))
        })
    }

    fn tables(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        on_this_thread(py, || self.0.tables())
    }

    /// The endings over the grid of these keys and their values, the last changing fastest.
    fn sweep(&self, py: Python<'_>, axes: Vec<(String, Vec<String>)>) -> PyResult<Vec<Ending>> {
        let read = |(key, values): &(String, Vec<String>)| {
            values.iter().map(|value| self.setting(py, key, value)).collect()
        };
        let axes: Vec<Vec<Setting>> = axes.iter().map(read).collect::<PyResult<_>>()?;
        let at = |index: usize| {
            let (mut stride, mut model) =
                (axes.iter().map(Vec::len).product::<usize>(), self.0.clone());
            for axis in &axes {
                stride /= axis.len();
                model = model.with_setting(&axis[index / stride % axis.len()]);
            }
            Ending::of(model.fly())
        };
        let count = axes.iter().map(Vec::len).product();
        on_all_cores(py, |stop| {
            (0..count).into_par_iter().map(|index| stop.watch(|| Ok(at(index)))).collect()
        })
    }

    fn infer(
        &self,
        py: Python<'_>,
        gammas: Vec<f64>,
        key: &str,
        ends: [String; 2],
    ) -> PyResult<Vec<f64>> {
        let (first, search) =
            front_end::search(&self.0, key, [&ends[0], &ends[1]], None).map_err(raise)?;
        let solve = |&gamma: &f64| {
            Velocity::from_gamma(gamma)
                .and_then(|_| front_end::infer(&self.0, &first, search, gamma))
        };
        on_all_cores(py, |stop| {
            gammas.par_iter().map(|gamma| stop.watch(|| solve(gamma))).collect()
        })
    }

    fn cells(
        &self,
        py: Python<'_>,
        r: PyReadonlyArray1<'_, f64>,
        z: PyReadonlyArray1<'_, f64>,
        limits: [f64; 3],
    ) -> PyResult<(Cells, Vec<String>)> {
        let (field, warnings) = on_this_thread(py, || front_end::hydro_field(&self.0, true, None))?;
        let places = r
            .as_slice()?
            .iter()
            .zip(z.as_slice()?)
            .map(|(&r, &z)| [r, z].map(Length::cm))
            .collect();
        Ok((on_all_cores(py, |_| Cells::new(&field, places, limits))?, warnings))
    }

    fn force_table(
        &self,
        py: Python<'_>,
        region: [f64; 3],
        limits: [f64; 3],
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<(Table, Vec<String>)> {
        let reach = Length::cm(region[0].hypot(region[2]));
        let (field, warnings) =
            on_this_thread(py, || front_end::hydro_field(&self.0, true, Some(reach)))?;
        Ok((Table::new(py, &field, region, limits, threads, progress)?, warnings))
    }
}
