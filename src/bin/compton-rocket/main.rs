//! The `compton-rocket` command: model files in, tables and plots out. It holds no physics.

mod commands;
mod failure;
mod output;

use std::process::ExitCode;

use clap::Parser;

use failure::Failure;

/// The bulk Lorentz factor of a pair jet that an accretion disc's light drives, with the exact
/// Klein-Nishina force (Renaud & Henri 1998).
#[derive(Parser)]
#[command(version, after_help = EXAMPLE)]
enum Command {
    /// Fly one model
    Run(commands::Run),
    /// Fly a grid of models, and write a row of CSV for each
    Sweep(commands::Sweep),
    /// Find the value of one key that gives an observed Lorentz factor
    Infer(commands::Infer),
    /// Compute the spectrum of the model's blob or jet, as its observer sees it
    Spectrum(commands::Spectrum),
    /// List the powers, the energy densities and the force that the model's blob or jet implies
    Properties(commands::Properties),
}

const EXAMPLE: &str = r#"A model file:

  [black_hole]
  mass = "1e9 Msun"
  [disc]
  eddington = 1.0
  outer = "3e3 Rs"     # Rs is 2GM/c², Rg is GM/c²
  [plasma]
  index = 1.5
  gamma_max = 1e6
  [flight]
  start = "10 Rs"
  end = "inf"

Every key is described in docs/models.md of the package."#;

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Run(command) => command.execute(),
        Command::Sweep(command) => command.execute(),
        Command::Infer(command) => command.execute(),
        Command::Spectrum(command) => command.execute(),
        Command::Properties(command) => command.execute(),
    };
    match result {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell(&format!("error: {failure}"));
            ExitCode::FAILURE
        }
    }
}
