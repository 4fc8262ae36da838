//! Compact cells: the light at one position each, and a backward Euler step in primitive variables.

mod compact;
mod maker;
mod slices;
mod step;
#[cfg(feature = "serde")]
mod stored;

pub use compact::CompactCell;
pub use maker::{CellMaker, CellMakerBuilder};
pub use slices::{derivatives, four_forces, steps};
#[cfg(feature = "serde")]
pub use stored::StoredCell;
