//! A model as data: the keys of a model file, with their units and the tables that they name.
//!
//! This is what the `compton-rocket` command reads. It needs the `model` feature.
//!
//! ```
//! use compton_rocket::model::Model;
//!
//! let model = Model::from_toml(
//!     r#"
//!     black_hole = { mass = "1e9 Msun" }
//!     disc = { eddington = 1.0, outer = "3e3 Rs" }
//!     plasma = { index = 1.5, gamma_max = 1e6 }
//!     flight = { end = "1e5 Rs" }
//!     "#,
//! )?;
//! assert_eq!(format!("{:.2}", model.fly()?.final_gamma()), "20.82");
//!
//! // The plasma's tables are not made again for a new disc.
//! let small = model.with("disc.outer", "20 GM/c^2")?;
//! assert_eq!(format!("{:.2}", small.fly()?.final_gamma()), "54.01");
//! # Ok::<(), compton_rocket::Error>(())
//! ```
//!
#![doc = include_str!("../../docs/models.md")]

mod blob;
mod description;
mod doubts;
mod ebl;
#[doc(hidden)]
pub mod front_end;
mod heating;
mod hosting;
mod inference;
mod jet;
mod keys;
mod light;
mod magnetised;
mod observation;
mod observing;
mod plasma;
mod profile;
mod properties;
mod section;
mod setting;
mod settings;
mod shared;
mod spectrum;
mod supplied;

pub use description::Model;
pub use observation::{Column, Observation};
pub use profile::ProfileRow;
pub use properties::Property;
pub use setting::Setting;
