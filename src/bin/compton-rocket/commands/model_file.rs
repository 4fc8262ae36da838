//! The arguments that every subcommand has, and what they all say of a flight.

use std::path::{Path, PathBuf};

use compton_rocket::model::{Model, Setting};
use compton_rocket::prelude::Length;

use crate::failure::{Context, Result, refuse};
use crate::output::{significant, tell};

#[derive(clap::Args)]
pub struct ModelFile {
    /// The model file (TOML)
    #[arg(value_name = "MODEL.toml")]
    pub path: PathBuf,
    /// Change a key, as in plasma.index=2; a bare number keeps the file's unit
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ModelFile {
    pub fn load(&self) -> Result<Model> {
        self.set.iter().try_fold(Model::from_file(&self.path)?, |model, assignment| {
            let (key, value) = split_assignment(assignment).at("--set")?;
            model.with(key, value).at("--set")
        })
    }

    /// The files that `model` was read from, which no output may replace.
    pub fn inputs(&self, model: &Model) -> Vec<PathBuf> {
        let tables = model.settings().iter().filter_map(Setting::file);
        tables.chain([self.path.as_path()]).map(Path::to_owned).collect()
    }

    /// The file's name, for the title of a plot.
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// The two sides of KEY=TEXT.
pub fn split_assignment(assignment: &str) -> Result<(&str, &str)> {
    match assignment.split_once('=') {
        Some(sides) => Ok(sides),
        None => refuse!("`{assignment}` must be TABLE.KEY=VALUE, such as plasma.index=2"),
    }
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
}

/// `height` in units of `r_s`, without the rounding of its trip through centimetres.
pub fn in_r_s(height: Length, r_s: Length) -> f64 {
    significant(height / r_s, 15)
}
