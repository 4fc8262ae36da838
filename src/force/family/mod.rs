//! The exact force law for a family of plasmas with one parameter.

mod axial;
mod law;
mod own_light;
mod panels;
mod spline;
mod table;

pub(crate) use axial::{AxialExchange, FamilyForce};
pub use law::KleinNishinaFamily;
pub(crate) use panels::Internal;
pub(crate) use spline::{Blend, CELLS, Row, SplineTable};
