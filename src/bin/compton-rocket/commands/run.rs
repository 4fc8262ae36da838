//! `run`: one flight.

use std::io::Write;
use std::path::PathBuf;

use compton_rocket::prelude::{Axis, Length};
use serde_json::json;

use super::{Model, in_r_s, outcome};
use crate::failure::{Context, Result};
use crate::input::settings::{Settings, Value};
use crate::model::{self, Flown, Workshop};
use crate::output::plot::{self, Curve, Panel};
use crate::output::{Cell, Heading, Outputs, Sheet, rounded};

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    model: Model,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write the bulk and equilibrium Lorentz factors against height (.csv or .ecsv)
    #[arg(long, value_name = "OUT.csv")]
    profile: Option<PathBuf>,
    /// Plot them
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

/// A height, and the bulk and equilibrium Lorentz factors there.
type Row = (Length, f64, Option<f64>);

impl Run {
    pub fn execute(&self) -> Result<()> {
        let settings = self.model.load()?;
        let flown = Workshop::default().fly(&settings).at(settings.path.display())?;
        let summary = self.summary(&flown)?;
        if self.profile.is_some() || self.plot.is_some() {
            self.write_files(&settings, &flown)?;
        }
        if flown.flight.accuracy() > model::tolerance(&settings)?.get() {
            crate::tell(&format!(
                "warning: this flight magnifies small errors, so it is good only to {:.0e}",
                flown.flight.accuracy()
            ));
        }
        Ok(writeln!(std::io::stdout(), "{summary}")?)
    }

    fn summary(&self, Flown { flight, r_s, .. }: &Flown) -> Result<String> {
        let [end, critical] = [flight.final_height(), flight.critical_height()?]
            .map(|height| height.map(|height| in_r_s(height, *r_s)));
        let reheating = flight.reheating_energy();
        if self.json {
            let object = json!({
                "outcome": outcome(flight),
                "gamma": flight.final_gamma(),
                "beta": flight.final_velocity().beta(),
                "z_rs": end,
                "z_crit_rs": critical,
                "reheating_erg": reheating.ok().map(|energy| energy.in_erg()),
                "accuracy": flight.accuracy(),
                "version": env!("CARGO_PKG_VERSION"),
            });
            return Ok(object.to_string());
        }
        let height = |height: f64| {
            format!("{} Rs ({} cm)", rounded(height, 4), rounded(height * r_s.in_cm(), 3))
        };
        let ending = match (outcome(flight), end) {
            (_, None) => "reached infinity".to_owned(),
            ("stalled", Some(end)) => format!("stalled at {}", height(end)),
            (_, Some(end)) => format!("reached {}", height(end)),
        };
        let reheating = reheating.map(|energy| {
            format!(
                "{} erg ({} m_e c²) per lepton",
                rounded(energy.in_erg(), 4),
                rounded(energy.in_electron_rest(), 4)
            )
        });
        Ok(format!(
            "final Lorentz factor  {}\nthe flight            {ending}\ncritical height       {}\nreheating energy      {}",
            rounded(flight.final_gamma(), 6),
            critical
                .map_or("none: the light never holds the flow at an equilibrium".into(), height),
            reheating.unwrap_or_else(|error| format!("none: {error}")),
        ))
    }

    fn write_files(&self, settings: &Settings, flown: &Flown) -> Result<()> {
        let (mut outputs, rows, r_s) =
            (Outputs::new(settings.files()), profile(settings, flown)?, flown.r_s);
        if let Some(path) = &self.profile {
            let headings = [
                Heading::number("z_rs", "", "height in Schwarzschild radii, 2GM/c^2"),
                Heading::number("z_cm", "cm", "height"),
                Heading::number("gamma", "", "bulk Lorentz factor"),
                Heading::number("gamma_eq", "", "equilibrium Lorentz factor, where there is one"),
            ];
            let mut sheet = Sheet::new(outputs.open(path)?, Some(path), &headings, settings, &[])?;
            for &(height, gamma, equilibrium) in &rows {
                sheet.row(
                    [Some(in_r_s(height, r_s)), Some(height.in_cm()), Some(gamma), equilibrium]
                        .map(Cell::Number),
                )?;
            }
            sheet.flush()?;
        }
        if let Some(path) = &self.plot {
            let curve = |label: &str, dashed, value: fn(&Row) -> f64| Curve {
                label: label.into(),
                dashed,
                points: rows.iter().map(|row| (row.0 / r_s, value(row))).collect(),
            };
            let panel = Panel {
                title: format!("final Lorentz factor {}", rounded(flown.flight.final_gamma(), 4)),
                x: ("height z (Schwarzschild radii)".into(), true),
                y: ("Lorentz factor".into(), true),
                ceiling: 5.0 * rows.iter().map(|row| row.1).fold(1.0, f64::max),
                curves: vec![
                    curve("bulk", false, |row| row.1),
                    curve("equilibrium", true, |row| row.2.unwrap_or(f64::NAN)),
                ],
            };
            let mut file = outputs.open(path)?;
            file.write_all(plot::svg(&self.model.name(), &[panel]).as_bytes())?;
            file.flush()?;
        }
        outputs.commit()
    }
}

/// The flight at 301 heights in equal ratios, and at more beside a shell. A flight to infinity is
/// shown until it is within 0.1% of its limit.
fn profile(settings: &Settings, Flown { rocket, flight, r_s }: &Flown) -> Result<Vec<Row>> {
    let start = flight.start_height();
    let short = |height: Length| {
        flight.gamma_at(height).is_ok_and(|gamma| (gamma / flight.final_gamma() - 1.0).abs() > 1e-3)
    };
    let mut decades = (2..30).map(|decade| (start + *r_s) * 10f64.powi(decade));
    let end = flight.final_height().unwrap_or_else(|| {
        decades.rfind(|&height| short(height)).map_or(1e3 * (start + *r_s), |height| 10.0 * height)
    });
    let mut heights = vec![start.in_cm()];
    if end > start {
        let first =
            if start > Length::ZERO { start.in_cm() } else { 1e-3 * end.in_cm().min(r_s.in_cm()) };
        heights.extend(Axis::log(first..=end.in_cm(), 301)?);
    }
    if let Some(&Value::Number(radius, Some(unit))) = settings.get("blr_shell.radius") {
        let beside = Axis::log(1e-6..=0.03, 10)?
            .flat_map(|gap| [1.0 - gap, 1.0 + gap])
            .map(|ratio| ratio * unit.to_cgs(radius, r_s.in_cm()));
        heights.extend(beside.filter(|height| (start.in_cm()..end.in_cm()).contains(height)));
    }
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    // Exactly on a shell there is no equilibrium to show.
    let row = |height: Length| {
        Ok((
            height,
            flight.gamma_at(height)?,
            rocket.equilibrium(height).ok().flatten().map(|velocity| velocity.gamma()),
        ))
    };
    heights.into_iter().map(Length::cm).map(row).collect()
}
