//! The three subcommands.

mod chart;
mod infer;
mod run;
mod sweep;

use std::path::PathBuf;

use compton_rocket::prelude::{Flight, Length, Outcome};

pub use infer::Infer;
pub use run::Run;
pub use sweep::Sweep;

use crate::failure::Result;
use crate::input::settings::Settings;
use crate::output::significant;

#[derive(clap::Args)]
struct Model {
    /// The model file (TOML)
    #[arg(value_name = "MODEL.toml")]
    path: PathBuf,
    /// Change a key, as in plasma.index=2; a bare number keeps the file's unit
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Model {
    fn load(&self) -> Result<Settings> {
        Settings::load(&self.path, &self.set)
    }

    /// The file's name, for the title of a plot.
    fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// `height` in units of `r_s`, without the rounding of its trip through centimetres.
fn in_r_s(height: Length, r_s: Length) -> f64 {
    significant(height / r_s, 15)
}

fn outcome(flight: &Flight) -> &'static str {
    if flight.outcome() == Outcome::Stalled { "stalled" } else { "reached" }
}
