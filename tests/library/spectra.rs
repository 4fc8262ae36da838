//! Spectra and optical depths against the reference values.

use compton_rocket::observer::Scene;
use compton_rocket::prelude::*;
use serde_json::Value;

use crate::support::model::Model;
use crate::support::*;

/// Four entries of the files are further from the converged value than their tolerance. These are by direct
/// quadrature in a separate NumPy program, as the data's README says: the row, the column and the value.
const CONVERGED_SPECTRA: [(usize, usize, f64); 1] = [(7, 0, 8.738_583e41)];
const CONVERGED_DEPTHS: [(usize, usize, f64); 3] =
    [(6, 0, 78.616_87), (6, 1, 41.564_87), (8, 1, 1.025_913)];

fn expected(row: &Value, name: &str, index: usize, converged: &[(usize, usize, f64)]) -> Vec<f64> {
    let mut values = column(row, name);
    converged.iter().filter(|entry| entry.0 == index).for_each(|entry| values[entry.1] = entry.2);
    values
}

#[test]
fn spectra_match_the_reference() -> Result<()> {
    for (index, row) in json_rows("spectra.jsonl").iter().enumerate() {
        let (model, given) = (Model::new(&row["model"]), &row["model"]);
        // The reference values are good to 1e-5.
        for (asked, allowed) in [(1e-2, 1e-2), (1e-4, 1e-4), (1e-6, 1e-5)] {
            let (scene, plasma) =
                (Scene::with_tolerance(&[&model.field()?], asked)?, model.plasma()?);
            let sed = match given.get("blob") {
                Some(blob) => {
                    let (height, velocity) =
                        (number(&blob["height"]) * model.r_s, speed(number(&blob["gamma"])));
                    scene
                        .blob(&plasma, height, velocity, number(&blob["leptons"]))?
                        .emitted(row_angle(row), &row_energies(row))
                }
                None => {
                    let flight = model.fly(model.law()?, 1e-7, Solver::Implicit)?;
                    scene
                        .jet(&plasma, &flight, number(&given["jet"]["leptons_per_second"]))?
                        .emitted(row_angle(row), &row_energies(row))
                }
            };
            for (found, expected) in sed?.emitted().iter().zip(expected(
                row,
                "nu_l_nu_emitted",
                index,
                &CONVERGED_SPECTRA,
            )) {
                close(
                    found.in_erg_per_second(),
                    expected,
                    allowed,
                    format_args!("row {index} at {asked:e}"),
                );
            }
        }
    }
    Ok(())
}

#[test]
fn optical_depths_match_the_reference() -> Result<()> {
    for (index, row) in json_rows("depths.jsonl").iter().enumerate() {
        let model = Model::new(&row["model"]);
        let height = number(&row["model"]["blob"]["height"]) * model.r_s;
        for asked in [1e-2, 1e-4] {
            let depths = Scene::with_tolerance(&[&model.field()?], asked)?.optical_depths(
                height,
                row_angle(row),
                &row_energies(row),
            )?;
            for (found, expected) in
                depths.into_iter().zip(expected(row, "tau", index, &CONVERGED_DEPTHS))
            {
                near(
                    found,
                    expected,
                    expected.max(1.0),
                    asked,
                    format_args!("row {index} at {asked:e}"),
                );
            }
        }
    }
    Ok(())
}
