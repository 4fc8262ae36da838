//! The C and Fortran interface of `compton-rocket`: a thin front end on its `model` and `hydro`.
//!
//! The comments of its functions become those of `include/compton_rocket.h`.
//!
//! # Safety
//! Every pointer must be null, or valid for what its call reads or writes. Arrays must not overlap, and a
//! handle must not be used after it is freed.

// That one rule holds for every function, and the header states it once.
#![allow(clippy::missing_safety_doc)]

mod cells;
mod flight;
mod gas;
mod model;
mod pointers;
mod status;

pub use cells::*;
pub use flight::*;
pub use gas::*;
pub use model::*;
pub use status::{CrStatus, cr_message};
