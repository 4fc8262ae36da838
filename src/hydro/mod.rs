//! The source term of a hydro code, for any mesh and in the code's own variables.
//!
//! 1. Once for the run: make a [`ForceTable`] of the light, and describe the code as a [`Host`].
//! 2. After each step of the hydrodynamics: point [`GasArrays`] at the conserved variables, and call
//!    [`ForceTable::step`]. It changes them in place, and gives each cell a [`CellStatus`].
//!
//! [`ForceTable::time_scales`] is for a code that limits its step. A scheme of your own can take
//! [`ForceTable::four_force`] or [`ForceTable::derivatives`]. The example `wind` is a whole solver.
//!
//! The gas is optically thin, so the light is the same at every step. Calls run on the calling thread: for more
//! threads, give each some of the cells.
//!
//! # Compact cells
//!
//! A [`CompactCell`] is the light at one position, from a [`CellMaker`]. It suits a few fixed positions, or rays that
//! you traced yourself. [`four_forces`], [`derivatives`] and [`steps`] work on slices of cells, in cgs units. Under
//! the `serde` feature, `CompactCell::stored` gives a form that can be saved.

mod cell;
mod light;
mod limits;
mod reduction;
mod step;
mod table;

#[cfg(feature = "serde")]
pub use cell::StoredCell;
pub use cell::{CellMaker, CellMakerBuilder, CompactCell, derivatives, four_forces, steps};
pub use light::Derivatives;
pub use step::{
    Basis, CellStatus, EnergyForm, EquationOfState, GasArrays, Host, HostBuilder, Input, Output,
    ProtonTemperature,
};
pub use table::{ForceTable, ForceTableBuilder};
