//! `properties`: what the parameters of a blob or a jet imply.

use std::io::Write;

use compton_rocket::model::front_end;
use serde_json::{Map, json};

use super::model_file::{ModelFile, warn};
use crate::failure::{Context, Result};
use crate::output::rounded;

#[derive(clap::Args)]
pub struct Properties {
    #[command(flatten)]
    model: ModelFile,
    /// For a jet, the height at which they are wanted, such as 1e3Rs or 0.1pc
    #[arg(long)]
    height: Option<String>,
    /// Print them as one JSON object, in the units of the table
    #[arg(long)]
    json: bool,
}

impl Properties {
    pub fn execute(&self) -> Result<()> {
        let model = self.model.load()?;
        let height = self
            .height
            .as_ref()
            .map(|text| front_end::height(&model, text))
            .transpose()
            .at("--height")?;
        let properties = model.properties(height).at(self.model.path.display())?;
        warn(&model.warnings(None)?);
        let mut output = std::io::stdout().lock();
        if self.json {
            let object: Map<_, _> =
                properties.iter().map(|one| (one.name.to_owned(), json!(one.value))).collect();
            return Ok(writeln!(output, "{}", json!(object))?);
        }
        for one in properties {
            writeln!(
                output,
                "{:22} {:>10} {:8} {}",
                one.name,
                rounded(one.value, 4),
                one.unit,
                one.description
            )?;
        }
        Ok(())
    }
}
