//! `infer`: the value of a key that gives an observed Lorentz factor.

use std::io::Write;

use compton_rocket::model::front_end;
use compton_rocket::prelude::Velocity;
use serde_json::json;

use super::model_file::{ModelFile, warn};
use super::vary;
use crate::failure::{Context, Result};
use crate::output::rounded;

#[derive(clap::Args)]
pub struct Infer {
    #[command(flatten)]
    model: ModelFile,
    /// The final bulk Lorentz factor to reach
    #[arg(long, allow_negative_numbers = true)]
    gamma: f64,
    /// The key to solve for and the range to search, as in disc.eddington=0.01:1
    #[arg(long, value_name = "KEY=FROM:TO")]
    vary: String,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Infer {
    pub fn execute(&self) -> Result<()> {
        Velocity::from_gamma(self.gamma).at("--gamma")?;
        let model = self.model.load()?;
        let (first, search) = vary::search(&self.vary, &model)?;
        let (key, unit, value) =
            (first.key(), first.unit(), front_end::infer(&model, &first, search, self.gamma)?);
        let solved = model.with_setting(&first.with_number(value)?);
        let flight = solved.fly()?;
        warn(&solved.warnings(Some(&flight))?);
        let gamma = flight.final_gamma();
        let answer = if self.json {
            json!({"key": key, "value": value, "unit": unit, "gamma": gamma, "version": env!("CARGO_PKG_VERSION")}).to_string()
        } else {
            let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
            format!(
                "{} = {}{unit} gives a final Lorentz factor of {}",
                key,
                rounded(value, 6),
                rounded(gamma, 6)
            )
        };
        Ok(writeln!(std::io::stdout(), "{answer}")?)
    }
}
