//! Flights.

use compton_rocket::model::front_end;
use compton_rocket::prelude::{self as library, Angle, Length};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::running::raise;

/// So many equilibria take some milliseconds.
const BATCH: usize = 1024;

#[pyclass(frozen, module = "compton_rocket._native")]
pub struct Flight(pub library::Flight);

/// The outcome, the error if it failed, and the final γ, height, θ and accuracy, which are NaN where there is none.
#[derive(IntoPyObject)]
pub struct Ending(String, String, f64, f64, f64, f64);

impl Ending {
    pub fn of(flight: library::Result<library::Flight>) -> Self {
        match flight {
            Ok(flight) => Self::flown(&flight),
            Err(error) => {
                Self("failed".into(), error.to_string(), f64::NAN, f64::NAN, f64::NAN, f64::NAN)
            }
        }
    }

    fn flown(flight: &library::Flight) -> Self {
        let (height, theta) = (
            flight.final_height().map_or(f64::INFINITY, Length::in_cm),
            flight.final_theta().unwrap_or(f64::NAN),
        );
        Self(
            flight.outcome().to_string(),
            String::new(),
            flight.final_gamma(),
            height,
            theta,
            flight.accuracy(),
        )
    }
}

#[pymethods]
impl Flight {
    fn ending(&self) -> Ending {
        Ending::flown(&self.0)
    }

    /// Each term's name, and its energy in erg.
    fn budget(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, f64)>> {
        let terms = py.detach(|| front_end::budget_terms(&self.0)).map_err(raise)?;
        Ok(terms.into_iter().map(|(name, energy)| (name, energy.in_erg())).collect())
    }

    /// A `quantity` at heights in cm. It is NaN where there is no equilibrium.
    fn along<'py>(
        &self,
        py: Python<'py>,
        quantity: &str,
        heights: PyReadonlyArray1<'py, f64>,
        degrees: f64,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (flight, angle) = (&self.0, Angle::degrees(degrees).map_err(raise)?);
        let value: &(dyn Fn(Length) -> library::Result<f64> + Sync) = match quantity {
            "gamma" => &|height| flight.gamma_at(height),
            "theta" => &|height| flight.theta_at(height),
            "equilibrium_gamma" => &|height| {
                Ok(flight.equilibrium_at(height)?.map_or(f64::NAN, |velocity| velocity.gamma()))
            },
            "apparent_speed" => &|height| Ok(flight.velocity_at(height)?.apparent_speed(angle)),
            "final_apparent_speed" => &|_| Ok(flight.final_velocity().apparent_speed(angle)),
            _ => return Err(PyValueError::new_err(format!("a flight has no {quantity}"))),
        };
        let heights = heights.to_vec()?;
        let at = |&height: &f64| value(Length::cm(height));
        let mut values = Vec::with_capacity(heights.len());
        for batch in heights.chunks(BATCH) {
            py.check_signals()?;
            let found = py.detach(|| batch.iter().map(at).collect::<library::Result<Vec<f64>>>());
            values.extend(found.map_err(raise)?);
        }
        Ok(PyArray1::from_vec(py, values))
    }
}
