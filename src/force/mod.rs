//! The force of the light on the plasma, and the energy that they exchange.
//!
//! A *force law* holds a plasma and the tables made from it. Build it once and reuse it.
//!
//! | Law | Use it for |
//! |---|---|
//! | [`KleinNishina`] | everything: it is exact |
//! | [`Thomson`] | the limit of soft photons and a hot plasma |
//! | [`HeadOn`] | reproducing the paper's own approximation |
//! | [`KleinNishinaFamily`] | a plasma whose temperature, or other parameter, changes |
//!
//! On the axis, give the law to a [`Rocket`](crate::motion::Rocket). Anywhere else, use
//! [`four_force`] for one velocity, or a [`SourceTerm`] for many.

mod angular;
mod axial;
mod beam_sum;
mod convolution;
mod family;
mod head_on;
mod klein_nishina;
mod law;
mod piecewise;
mod response;
mod source_term;
mod tables;
mod thomson;

pub(crate) use axial::{AxialForce, FORCE_PER_FLUX, Snapshot};
#[cfg(feature = "model")]
pub(crate) use convolution::MeanPower;
pub use family::KleinNishinaFamily;
pub(crate) use family::{AxialExchange, Blend, CELLS, FamilyForce, Internal, Row, SplineTable};
pub use head_on::HeadOn;
pub use klein_nishina::KleinNishina;
pub use law::ForceLaw;
pub use response::Response;
pub use source_term::{FourForce, SourceTerm, four_force};
pub(crate) use tables::in_range;
pub use thomson::Thomson;
