//! Hydro cells.

use compton_rocket::hydro::{self, CellMaker, CompactCell, StoredCell};
use compton_rocket::prelude::{
    Error, FourVelocity, KleinNishinaFamily, Length, OffAxisField, Position, Result,
};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::rows::{Rows, by_rows};
use crate::running::raise;

#[pyclass(frozen, module = "compton_rocket._native")]
pub struct Cells(Vec<CompactCell>);

impl Cells {
    /// At these (r, z), for a tolerance, a highest γ and a highest θ.
    pub fn new(
        field: &dyn OffAxisField,
        places: Vec<[Length; 2]>,
        [tolerance, max_gamma, max_theta]: [f64; 3],
    ) -> Result<Self> {
        let maker = CellMaker::builder()
            .tolerance(tolerance)
            .max_gamma(max_gamma)
            .max_theta(max_theta)
            .build()?;
        let cells = maker
            .cells(field, places.into_iter().map(|[r, z]| Position::new(r, Length::ZERO, z)))?;
        cells.map(|(_, cell)| cell).collect::<Result<_>>().map(Self)
    }

    /// A row of `N` numbers for each cell, from its `u` and `theta`.
    fn rows<'py, const N: usize>(
        &self,
        py: Python<'py>,
        (u, theta): (PyReadonlyArray1<'py, f64>, PyReadonlyArray1<'py, f64>),
        row: impl Fn(&CompactCell, [f64; 3], f64) -> Result<[f64; N]> + Sync,
    ) -> PyResult<Rows<'py>> {
        let (u, theta, count) = (u.as_slice()?, theta.as_slice()?, self.0.len());
        if (u.len(), theta.len()) != (3 * count, count) {
            return Err(raise(Error::undefined(format!(
                "u and theta must have a row for each of the {count} cells"
            ))));
        }
        let u = u.as_chunks::<3>().0;
        by_rows(py, count, |index| row(&self.0[index], u[index], theta[index]))
    }
}

fn damaged(error: serde_json::Error) -> PyErr {
    raise(Error::undefined(format!("a stored cell is damaged: {error}")))
}

#[pymethods]
impl Cells {
    fn __len__(&self) -> usize {
        self.0.len()
    }

    /// Each cell in its stored form, as JSON.
    fn stored(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let text = |cell: &CompactCell| {
            py.check_signals()?;
            serde_json::to_string(&cell.stored()).map_err(damaged)
        };
        self.0.iter().map(text).collect()
    }

    #[staticmethod]
    fn restore(py: Python<'_>, stored: Vec<String>) -> PyResult<Self> {
        let law = KleinNishinaFamily::thermal();
        let cell = |text: &String| {
            py.check_signals()?;
            serde_json::from_str::<StoredCell>(text).map_err(damaged)?.restore(&law).map_err(raise)
        };
        stored.iter().map(cell).collect::<PyResult<_>>().map(Self)
    }

    fn bytes(&self) -> usize {
        self.0.iter().map(CompactCell::bytes).sum()
    }

    fn four_force<'py>(
        &self,
        py: Python<'py>,
        u: PyReadonlyArray1<'py, f64>,
        theta: PyReadonlyArray1<'py, f64>,
        in_blob_frame: bool,
    ) -> PyResult<Rows<'py>> {
        match in_blob_frame {
            true => self.rows(py, (u, theta), |cell, u, theta| {
                Ok(cell
                    .force_on(FourVelocity::from_gamma_beta(u.into())?, theta)?
                    .blob_frame()
                    .into())
            }),
            false => self.rows(py, (u, theta), CompactCell::four_force),
        }
    }

    /// Rows of the new u, the new θ, and the gains.
    fn step<'py>(
        &self,
        py: Python<'py>,
        u: PyReadonlyArray1<'py, f64>,
        theta: PyReadonlyArray1<'py, f64>,
        protons_per_lepton: f64,
        dt: f64,
    ) -> PyResult<Rows<'py>> {
        // A step of no cells checks these two, so that no cell is blamed for them.
        hydro::steps(&[], &mut [], &mut [], protons_per_lepton, dt, &mut []).map_err(raise)?;
        self.rows(py, (u, theta), |cell, mut u, mut theta| {
            let [energy, x, y, z] = cell.step(&mut u, &mut theta, protons_per_lepton, dt)?;
            Ok([u[0], u[1], u[2], theta, energy, x, y, z])
        })
    }
}
