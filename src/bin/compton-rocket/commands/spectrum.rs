//! `spectrum`: the light of a blob or a jet.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use compton_rocket::model::front_end::{self, photon_energy};
use compton_rocket::model::{Column, Model, Observation};
use compton_rocket::prelude::{Axis, Energy};
use serde_json::{Map, json};

use super::model_file::{ModelFile, warn};
use crate::failure::{Context, Result, refuse};
use crate::output::plot::{self, Curve, Panel};
use crate::output::{Cell, Heading, Outputs, Sheet, progress_bar};

/// The energies if none are given: for scattered light alone, and with synchrotron light.
const FROM_X_RAYS: &str = "1keV:1TeV:100";
const FROM_RADIO: &str = "1GHz:10TeV:100";
const MOST_ENERGIES: f64 = 1e5;
/// The plot reaches down to this fraction of the peak, as the tolerance does.
const FAINTEST: f64 = 1e-6;

#[derive(clap::Args)]
pub struct Spectrum {
    #[command(flatten)]
    model: ModelFile,
    /// The observed photon energies: FROM:TO:COUNT in equal ratios, or a list such as 1eV,30eV
    /// [default: 1keV:1TeV:100, or 1GHz:10TeV:100 for a blob or a jet with a field]
    #[arg(long, allow_hyphen_values = true)]
    energies: Option<String>,
    /// Print the columns as one JSON object, in place of CSV
    #[arg(long)]
    json: bool,
    /// Write the table to a file (.csv or .ecsv)
    #[arg(long, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    /// Plot the spectrum, its parts, and the sources' own light
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

impl Spectrum {
    pub fn execute(&self) -> Result<()> {
        let given = self
            .energies
            .as_ref()
            .map(|text| energies(text).at(format_args!("--energies `{text}`")));
        let (given, model) = (given.transpose()?, self.model.load()?);
        let has_field = model.settings().iter().any(|setting| setting.key().ends_with(".field"));
        let energies =
            given.map_or_else(|| energies(if has_field { FROM_RADIO } else { FROM_X_RAYS }), Ok)?;
        // A path that cannot be written is refused before the work.
        let mut outputs = Outputs::new(self.model.inputs(&model));
        let table = self.output.as_ref().map(|path| outputs.open(path)).transpose()?;
        let picture = self.plot.as_ref().map(|path| outputs.open(path)).transpose()?;
        let (seen, warnings) = with_progress(&model, &energies).at(self.model.path.display())?;
        let columns = seen.columns();
        if let Some(file) = table {
            write_table(file, self.output.as_deref(), &columns, &model)?;
        }
        if let Some(mut file) = picture {
            file.write_all(plot::svg(&self.model.name(), &panels(&seen, &columns)).as_bytes())?;
            file.flush()?;
        }
        outputs.commit()?;
        warn(&warnings);
        if self.json {
            let mut object: Map<_, _> =
                columns.into_iter().map(|column| (column.name, json!(column.values))).collect();
            let notes = [
                ("tables", json!(model.tables()?)),
                ("warnings", json!(warnings)),
                ("version", json!(env!("CARGO_PKG_VERSION"))),
            ];
            object.extend(notes.map(|(name, value)| (name.to_owned(), value)));
            writeln!(std::io::stdout(), "{}", json!(object))?;
        } else if self.output.is_none() {
            write_table(std::io::stdout().lock(), None, &columns, &model)?;
        }
        Ok(())
    }
}

/// The spectrum and its warnings. A bar shows how far it has come, and ticks while the sources are prepared.
fn with_progress(model: &Model, energies: &[Energy]) -> Result<(Observation, Vec<String>)> {
    const PERCENT: f64 = 100.0;
    let bar = progress_bar(PERCENT as u64, "{wide_bar} {pos}% of the spectrum, {elapsed}");
    bar.enable_steady_tick(Duration::from_millis(250));
    let shown = bar.clone();
    let advance =
        move |done: f64| shown.set_position(shown.position().max((PERCENT * done) as u64));
    let result = front_end::spectrum(model, energies, advance);
    bar.finish_and_clear();
    Ok(result?)
}

/// Reads FROM:TO:COUNT, or A,B,C.
fn energies(text: &str) -> Result<Vec<Energy>> {
    let one = |text: &str| match photon_energy(text)? {
        energy if energy > Energy::ZERO && energy.in_erg().is_finite() => Ok(energy),
        _ => refuse!("a photon energy must be positive and finite, and `{}` is not", text.trim()),
    };
    match text.split(':').collect::<Vec<_>>()[..] {
        [list] => list.split(',').map(one).collect(),
        [from, to, count] | [from, to, count, "log"] => {
            let range = one(from)?.in_ev()..=one(to)?.in_ev();
            let is_count =
                |count: &f64| count.fract() == 0.0 && (2.0..=MOST_ENERGIES).contains(count);
            let Some(count) = count.trim().parse().ok().filter(is_count) else {
                refuse!(
                    "the count of a range must be a whole number from 2 to {MOST_ENERGIES}, not {count}"
                );
            };
            Ok(Axis::log(range, count as usize)?.map(Energy::ev).collect())
        }
        _ => refuse!("give FROM:TO:COUNT, such as 1keV:1TeV:100, or a list, such as 1eV,30eV"),
    }
}

fn write_table(
    writer: impl Write,
    path: Option<&Path>,
    columns: &[Column],
    model: &Model,
) -> Result<()> {
    let headings: Vec<Heading> = columns
        .iter()
        .map(|column| Heading::number(&column.name, column.unit, &column.description))
        .collect();
    let mut sheet = Sheet::new(writer, path, &headings, model, &[])?;
    for row in 0..columns[0].values.len() {
        sheet.row(columns.iter().map(|column| Cell::Number(column.values[row])))?;
    }
    Ok(sheet.flush()?)
}

fn panels(seen: &Observation, columns: &[Column]) -> Vec<Panel> {
    let named = |name: &str| columns.iter().find(|column| column.name == name);
    let curve = |label: String, dashed, column: &Column, floor: f64| {
        let points = seen.energies.iter().zip(&column.values);
        let mut points: Vec<(f64, f64)> = points
            .map(|(energy, value)| {
                (energy.in_ev(), value.filter(|&value| value > floor).unwrap_or(f64::NAN))
            })
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Curve { label, dashed, points }
    };
    let totals = ["nu_l_nu_emitted", "nu_l_nu_direct"].into_iter().filter_map(named);
    let peaks = totals.map(|column| column.values.iter().flatten().copied().fold(0.0, f64::max));
    let peaks: Vec<f64> = peaks.collect();
    // Beside a far brighter disc, the faint end of the scattered light would squeeze the rest.
    let floor = FAINTEST * peaks[0].max(1e-3 * peaks[1]);
    let label = |column: &Column| match column.name.split_once('_') {
        Some(("emitted", "synchrotron")) => Some(("synchrotron".into(), true)),
        Some(("emitted", "self_compton")) => Some(("self-Compton".into(), true)),
        Some(("emitted", source)) if seen.sed.components().len() > 1 => {
            Some((format!("scattered from {source}"), true))
        }
        Some(("direct", source)) => Some((format!("{source} itself"), false)),
        _ if column.name == "nu_l_nu" => Some(("after absorption".to_owned(), false)),
        _ => (column.name == "nu_l_nu_emitted")
            .then(|| ("emitted".to_owned(), seen.sed.absorbed().is_some())),
    };
    let energy = || ("observed photon energy (eV)".to_owned(), true);
    let mut light = Panel {
        title: "spectrum".into(),
        x: energy(),
        y: ("isotropic νLν (erg/s)".into(), true),
        ceiling: f64::MAX,
        curves: columns
            .iter()
            .filter_map(|column| {
                label(column).map(|(label, dashed)| curve(label, dashed, column, floor))
            })
            .collect(),
    };
    if let Some((depths, absorbed)) = seen.ebl_depths.as_ref().zip(named("nu_l_nu")) {
        let mut left = absorbed.clone();
        left.values
            .iter_mut()
            .flatten()
            .zip(depths)
            .for_each(|(light, depth)| *light *= (-depth).exp());
        light.curves.push(curve("after the EBL too".into(), false, &left, floor));
    }
    let heights: Vec<Curve> = columns
        .iter()
        .filter_map(|column| {
            let percent = column.name.strip_prefix('z')?.strip_suffix("_rs")?;
            Some(curve(format!("{percent}% from below"), percent != "50", column, 0.0))
        })
        .collect();
    let heights = (!heights.is_empty()).then(|| Panel {
        title: "where the light is made".into(),
        x: energy(),
        y: ("height z (Schwarzschild radii)".into(), true),
        ceiling: f64::MAX,
        curves: heights,
    });
    [light].into_iter().chain(heights).collect()
}
