//! `run`: one flight.

use std::io::Write;
use std::path::PathBuf;

use compton_rocket::model::front_end::budget_terms;
use compton_rocket::model::{Model, ProfileRow};
use compton_rocket::prelude::{Energy, EnergyDensity, Flight, Length, Outcome};
use serde_json::json;

use super::model_file::{ModelFile, in_r_s, warn};
use crate::failure::{Context, Result};
use crate::output::plot::{self, Curve, Panel};
use crate::output::{Cell, Heading, Outputs, Sheet, rounded};

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    model: ModelFile,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write the Lorentz factors and the light's energy density against height (.csv or .ecsv)
    #[arg(long, value_name = "OUT.csv")]
    profile: Option<PathBuf>,
    /// Plot the bulk and equilibrium Lorentz factors, and any temperature, against height
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

impl Run {
    pub fn execute(&self) -> Result<()> {
        let model = self.model.load()?;
        let flight = model.fly().at(self.model.path.display())?;
        let warnings = model.warnings(Some(&flight))?;
        let summary = self.summary(&model, &flight, &warnings)?;
        if self.profile.is_some() || self.plot.is_some() {
            self.write_files(&model, &flight)?;
        }
        warn(&warnings);
        Ok(writeln!(std::io::stdout(), "{summary}")?)
    }

    fn summary(&self, model: &Model, flight: &Flight, warnings: &[String]) -> Result<String> {
        let (r_s, tables) = (model.black_hole()?.schwarzschild_radius(), model.tables()?);
        let critical = if model.evolves() { None } else { flight.critical_height()? };
        let [end, critical] = [flight.final_height(), critical]
            .map(|height| height.map(|height| in_r_s(height, r_s)));
        let reheating = flight.reheating_energy();
        if self.json {
            let mut object = json!({
                "outcome": flight.outcome().to_string(),
                "gamma": flight.final_gamma(),
                "beta": flight.final_velocity().beta(),
                "z_rs": end,
                "z_crit_rs": critical,
                "reheating_erg": reheating.ok().map(|energy| energy.in_erg()),
                "accuracy": flight.accuracy(),
                "tables": tables,
                "warnings": warnings,
                "version": env!("CARGO_PKG_VERSION"),
            });
            if let Some(theta) = flight.final_theta() {
                let terms = budget_terms(flight).ok().map(|terms| {
                    terms
                        .into_iter()
                        .map(|(name, energy)| (name.to_owned(), json!(energy.in_erg())))
                });
                object["theta"] = theta.into();
                object["budget_erg"] = terms.map(serde_json::Map::from_iter).into();
            }
            return Ok(object.to_string());
        }
        let height = |height: f64| {
            format!("{} Rs ({} cm)", rounded(height, 4), rounded(height * r_s.in_cm(), 3))
        };
        let ending = match (flight.outcome(), end) {
            (_, None) => "reached infinity".to_owned(),
            (Outcome::Reached, Some(end)) => format!("reached {}", height(end)),
            (outcome, Some(end)) => format!("{outcome} at {}", height(end)),
        };
        let reheating = reheating.map(|energy| {
            format!(
                "{} erg ({} m_e c²) per lepton",
                rounded(energy.in_erg(), 4),
                rounded(energy.in_electron_rest(), 4)
            )
        });
        let tables: String = tables
            .iter()
            .map(|table| format!("\nread                  {}", plot::printable(table)))
            .collect();
        let plasma = match flight.final_theta() {
            Some(theta) => evolved(flight, theta),
            None => format!(
                "critical height       {}\nreheating energy      {}",
                critical.map_or(
                    "none: the light never holds the flow at an equilibrium".into(),
                    height
                ),
                reheating.unwrap_or_else(|error| format!("none: {error}")),
            ),
        };
        Ok(format!(
            "final Lorentz factor  {}\nthe flight            {ending}\n{plasma}{tables}",
            rounded(flight.final_gamma(), 6)
        ))
    }

    fn write_files(&self, model: &Model, flight: &Flight) -> Result<()> {
        let mut outputs = Outputs::new(self.model.inputs(model));
        let (rows, r_s) = (model.profile(flight)?, model.black_hole()?.schwarzschild_radius());
        let table = self.profile.as_ref().map(|path| outputs.open(path)).transpose()?;
        let picture = self.plot.as_ref().map(|path| outputs.open(path)).transpose()?;
        if let Some(file) = table {
            let headings = [
                Heading::number("z_rs", "", "height in Schwarzschild radii, 2GM/c^2"),
                Heading::number("z_cm", "cm", "height"),
                Heading::number("gamma", "", "bulk Lorentz factor"),
                Heading::number("gamma_eq", "", "equilibrium Lorentz factor, where there is one"),
                Heading::number(
                    "u_disc",
                    "erg/cm3",
                    "energy density of the light in the disc frame",
                ),
                Heading::number(
                    "u_blob",
                    "erg/cm3",
                    "energy density of the light in the frame of the flow",
                ),
                Heading::number("theta", "", "temperature of the leptons, kT/mc^2"),
                Heading::number("mean_gamma", "", "their mean Lorentz factor"),
            ];
            // A plasma that is held fixed needs no columns.
            let count = headings.len() - if model.evolves() { 0 } else { 2 };
            let mut sheet =
                Sheet::new(file, self.profile.as_deref(), &headings[..count], model, &[])?;
            for row in &rows {
                let numbers = [
                    Some(in_r_s(row.height, r_s)),
                    Some(row.height.in_cm()),
                    Some(row.gamma),
                    row.equilibrium_gamma,
                    row.energy_density.map(EnergyDensity::in_cgs),
                    row.blob_frame_energy_density.map(EnergyDensity::in_cgs),
                    row.theta,
                    Some(row.mean_gamma),
                ];
                sheet.row(numbers.into_iter().take(count).map(Cell::Number))?;
            }
            sheet.flush()?;
        }
        if let Some(mut file) = picture {
            file.write_all(plot::svg(&self.model.name(), &panels(flight, &rows, r_s)).as_bytes())?;
            file.flush()?;
        }
        outputs.commit()
    }
}

/// The lines that tell what became of a plasma that ended at `theta`.
fn evolved(flight: &Flight, theta: f64) -> String {
    let budget = budget_terms(flight).map(|terms| {
        let terms = terms.into_iter().filter(|term| term.1 != Energy::ZERO);
        let terms = terms.map(|(name, energy)| {
            format!("{} {}", rounded(energy.in_electron_rest(), 4), name.replace('_', " "))
        });
        format!("{} (m_e c² per lepton)", terms.collect::<Vec<_>>().join(", "))
    });
    format!(
        "final temperature     {} m_e c² ({} keV)\nenergy budget         {}",
        rounded(theta, 6),
        rounded(Energy::electron_rest(theta).in_kev(), 4),
        budget.unwrap_or_else(|error| format!("none: {error}"))
    )
}

fn panels(flight: &Flight, rows: &[ProfileRow], r_s: Length) -> Vec<Panel> {
    let curve = |label: &str, dashed, value: fn(&ProfileRow) -> f64| Curve {
        label: label.into(),
        dashed,
        points: rows.iter().map(|row| (row.height / r_s, value(row))).collect(),
    };
    let height = || ("height z (Schwarzschild radii)".into(), true);
    let speeds = Panel {
        title: format!("final Lorentz factor {}", rounded(flight.final_gamma(), 4)),
        x: height(),
        y: ("Lorentz factor".into(), true),
        ceiling: 5.0 * rows.iter().map(|row| row.gamma).fold(1.0, f64::max),
        curves: vec![
            curve("bulk", false, |row| row.gamma),
            curve("equilibrium", true, |row| row.equilibrium_gamma.unwrap_or(f64::NAN)),
        ],
    };
    let temperature = flight.final_theta().map(|theta| Panel {
        title: format!("final temperature {}", rounded(theta, 4)),
        x: height(),
        y: ("temperature kT/mc²".into(), true),
        ceiling: f64::MAX,
        curves: vec![curve("leptons", false, |row| row.theta.unwrap_or(f64::NAN))],
    });
    [speeds].into_iter().chain(temperature).collect()
}
