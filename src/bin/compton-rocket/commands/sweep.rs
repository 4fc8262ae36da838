//! `sweep`: a grid of flights.

use std::io::{BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use compton_rocket::prelude as library;
use indicatif::{ProgressBar, ProgressStyle};

use super::chart::Chart;
use super::{Model, outcome};
use crate::failure::{Context, Failure, Result, refuse};
use crate::input::settings::{Settings, Value};
use crate::input::vary::Variation;
use crate::model::Workshop;
use crate::output::plot;
use crate::output::{Cell, Heading, Outputs, Sheet};

const MOST_MODELS: f64 = 1e8;

#[derive(clap::Args)]
pub struct Sweep {
    #[command(flatten)]
    model: Model,
    /// A key and its values: FROM:TO:COUNT, FROM:TO:COUNT:log, or A,B,C. Repeat it for a grid
    #[arg(long, value_name = "KEY=VALUES", required = true)]
    vary: Vec<String>,
    /// How many threads to use [default: all]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Write to this .csv or .ecsv file, not to standard output
    #[arg(long, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    /// Plot the final Lorentz factor against the key with the most values
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

/// The final γ, the outcome, and the final height in rₛ.
type Ending = (f64, &'static str, Option<f64>);

impl Sweep {
    pub fn execute(&self) -> Result<()> {
        let settings = self.model.load()?;
        let variations = self.variations(&settings)?;
        let grid = library::Grid::new(variations.iter().map(|variation| variation.axis.clone()))?;
        let mut chart =
            self.plot.as_ref().map(|_| Chart::new(&variations, grid.len())).transpose()?;

        let workshop = Workshop::new(
            &settings,
            &variations.iter().map(|variation| variation.key).collect::<Vec<_>>(),
        );
        let fly = |point: &Vec<f64>| -> Result<Ending> {
            let mut settings = settings.clone();
            variations.iter().zip(point).for_each(|(variation, &place)| {
                settings.set(variation.key, variation.value(place))
            });
            let flown = workshop.fly(&settings)?;
            Ok((
                flown.flight.final_gamma(),
                outcome(&flown.flight),
                flown.flight.final_height().map(|height| super::in_r_s(height, flown.r_s)),
            ))
        };
        // A missing key would fail every model alike, so say so at once.
        if variations.iter().all(|variation| variation.numeric_unit().is_some())
            && let Some(Err(failure @ Failure::Input(_))) =
                grid.clone().next().map(|point| fly(&point))
        {
            return Err(failure).at(settings.path.display());
        }

        let mut outputs = Outputs::new(
            variations.iter().flat_map(Variation::files).chain(settings.files()).collect(),
        );
        let plot_file = self.plot.as_ref().map(|path| outputs.open(path)).transpose()?;
        let writer: Box<dyn Write> = match &self.output {
            Some(path) => Box::new(outputs.open(path)?),
            None => Box::new(BufWriter::new(std::io::stdout())),
        };
        let total = grid.len();
        let bar = progress_bar(total);
        // Rows that go to the terminal are printed above the bar, not through it.
        let on_screen = self.output.is_none() && std::io::stdout().is_terminal();
        let mut rows = library::Sweep::new(grid, fly)
            .on_progress(|progress| bar.set_position(progress.done as u64));
        if let Some(threads) = self.threads {
            rows = rows.with_threads(threads)?;
        }
        let mut sheet = Sheet::new(
            writer,
            self.output.as_deref(),
            &headings(&variations),
            &settings,
            &self.vary,
        )?;
        let (mut failed, mut first_failure) = (0, None);
        for (point, ending) in rows {
            let row = cells(&variations, &point, &ending);
            if on_screen {
                bar.suspend(|| sheet.row(row).and_then(|()| sheet.flush()))
            } else {
                sheet.row(row)
            }?;
            if let Some(chart) = &mut chart {
                chart.add(&point, ending.as_ref().map_or(f64::NAN, |ending| ending.0));
            }
            if let Err(failure) = ending {
                failed += 1;
                first_failure.get_or_insert(failure);
            }
        }
        bar.finish_and_clear();
        sheet.flush()?;
        match first_failure {
            Some(failure) if failed == total => {
                return Err(failure).at("every model failed; the first");
            }
            Some(_) => crate::tell(&format!(
                "warning: {failed} of {total} models failed; see the error column"
            )),
            None => {}
        }
        if let (Some(chart), Some(mut file)) = (chart, plot_file) {
            file.write_all(plot::svg(&self.model.name(), &[chart.panel]).as_bytes())?;
            file.flush()?;
        }
        outputs.commit()
    }

    fn variations(&self, settings: &Settings) -> Result<Vec<Variation>> {
        let mut variations: Vec<Variation> = Vec::new();
        for argument in &self.vary {
            let variation = Variation::parse(argument, settings)?;
            if variations.iter().any(|other| other.key == variation.key) {
                refuse!("{} is varied twice", variation.key.name);
            }
            variations.push(variation);
        }
        let count: f64 = variations.iter().map(|variation| variation.axis.len() as f64).product();
        if count > MOST_MODELS {
            refuse!("the sweep has {count:e} models, more than the limit of {MOST_MODELS:e}");
        }
        Ok(variations)
    }
}

/// It is drawn on standard error, and only if that is a terminal.
fn progress_bar(total: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} models, {eta} left");
    ProgressBar::new(total as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(indicatif::ProgressFinish::AndClear)
}

fn headings(variations: &[Variation]) -> Vec<Heading> {
    let varied = variations.iter().map(|variation| match variation.numeric_unit() {
        Some(unit) => {
            Heading::number(variation.key.name, unit.map_or("", |unit| unit.name), "varied")
        }
        None => Heading::text(variation.key.name, "varied"),
    });
    let results = [
        Heading::number("gamma", "", "final bulk Lorentz factor"),
        Heading::text("outcome", "reached, stalled or failed"),
        Heading::number(
            "z_rs",
            "",
            "final height in Schwarzschild radii, 2GM/c^2; empty at infinity",
        ),
        Heading::text("error", "why the model failed"),
    ];
    varied.chain(results).collect()
}

fn cells(variations: &[Variation], point: &[f64], ending: &Result<Ending>) -> Vec<Cell> {
    let varied =
        variations.iter().zip(point).map(|(variation, &place)| match variation.value(place) {
            Value::Number(number, _) if variation.numeric_unit().is_some() => {
                Cell::Number(Some(number))
            }
            value => Cell::Text(value.to_string()),
        });
    let (gamma, outcome, height, error) = match ending {
        Ok((gamma, outcome, height)) => (Some(*gamma), *outcome, *height, String::new()),
        Err(failure) => (None, "failed", None, failure.to_string()),
    };
    varied
        .chain([
            Cell::Number(gamma),
            Cell::Text(outcome.into()),
            Cell::Number(height),
            Cell::Text(error),
        ])
        .collect()
}
