//! Many models at once: sweeps over a grid, and inverse problems.
//!
//! A *model* here is a closure from parameters to a result. Whatever does not depend on the
//! parameters should be made once outside it: a force law keeps its tables, and a
//! [`Radiation`](crate::radiation::Radiation) its rings, for every model that borrows them.
//!
//! ```
//! use compton_rocket::prelude::*;
//!
//! // How bright must a microquasar be for its jet to reach γ = 2.5?
//! let hole = BlackHole::new(Mass::solar(5.0))?;
//! let r_s = hole.schwarzschild_radius();
//! let law = KleinNishina::new(&PowerLaw::new(5.0, 1.0..=1e3)?)?;
//! let final_gamma = |ratio: f64| -> Result<f64> {
//!     let disc = ShakuraSunyaev::builder(hole).eddington_ratio(ratio).outer_radius(3e3 * r_s).build()?;
//!     let rocket = Rocket::new(&disc, &law)?;
//!     Ok(rocket.launch(10.0 * r_s, Velocity::from_gamma(2.0)?).fly_to(1e4 * r_s)?.final_gamma())
//! };
//! let ratio = Search::log(0.01..=1.0)?.solve(2.5, final_gamma)?;
//! assert_eq!(format!("{ratio:.1}"), "0.3");
//! # Ok::<(), compton_rocket::Error>(())
//! ```

mod grid;
mod search;
mod sweep;

pub use grid::{Axis, Grid};
pub use search::{Maximum, Search};
pub use sweep::{Progress, Sweep};
