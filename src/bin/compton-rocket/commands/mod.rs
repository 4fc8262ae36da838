//! The subcommands.

mod chart;
mod infer;
mod model_file;
mod properties;
mod run;
mod spectrum;
mod sweep;
mod vary;

pub use infer::Infer;
pub use properties::Properties;
pub use run::Run;
pub use spectrum::Spectrum;
pub use sweep::Sweep;
