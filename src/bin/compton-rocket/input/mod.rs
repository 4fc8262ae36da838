//! Reading what users write: model files, tables, quantities and command-line overrides.

mod cells;
mod flux_unit;
mod header;
pub mod keys;
mod layout;
pub mod settings;
pub mod table;
mod text;
pub mod units;
pub mod vary;

pub use flux_unit::flux_exponent;

#[cfg(test)]
mod properties;
