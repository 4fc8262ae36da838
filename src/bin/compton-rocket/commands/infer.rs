//! `infer`: the value of a key that gives an observed Lorentz factor.

use std::io::Write;

use compton_rocket::prelude::Velocity;
use serde_json::json;

use super::Model;
use crate::failure::{Context, Result};
use crate::input::settings::Value;
use crate::input::vary;
use crate::model::{self, Workshop};
use crate::output::rounded;

#[derive(clap::Args)]
pub struct Infer {
    #[command(flatten)]
    model: Model,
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
        let mut settings = self.model.load()?;
        let (key, search, unit) = vary::search(&self.vary, &settings)?;
        let (workshop, search) =
            (Workshop::new(&settings, &[key]), search.with_tolerance(model::tolerance(&settings)?));
        let mut final_gamma = |value: f64| {
            let value = Value::Number(value, unit);
            settings.set(key, value.clone());
            workshop
                .fly(&settings)
                .map(|flown| flown.flight.final_gamma())
                .at(format_args!("at {value}"))
        };
        let value = search.solve(self.gamma, &mut final_gamma).at(key.name)?;
        let (gamma, unit) = (final_gamma(value)?, unit.map(|unit| unit.name));
        let answer = if self.json {
            json!({"key": key.name, "value": value, "unit": unit, "gamma": gamma, "version": env!("CARGO_PKG_VERSION")}).to_string()
        } else {
            let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
            format!(
                "{} = {}{unit} gives a final Lorentz factor of {}",
                key.name,
                rounded(value, 6),
                rounded(gamma, 6)
            )
        };
        Ok(writeln!(std::io::stdout(), "{answer}")?)
    }
}
