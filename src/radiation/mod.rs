//! Light: what sources emit, and what arrives at a point.
//!
//! | To | Use |
//! |---|---|
//! | describe a flat disc or ring | [`DiscEmissivity`], with [`Emission`], [`Spectrum`] and [`Limb`] |
//! | describe any other source | [`RadiationField`], with [`Emitters`] |
//! | get the field on the axis | [`Radiation`], which gives [`Moments`] |
//! | get the field anywhere | [`Sky`], which gives [`Rays`] and their [`StressEnergy`] |
//!
//! Space is flat, emitters are at rest, and nothing casts a shadow: a lamp below a disc shines
//! through it. Only a shell can be told to leave out its lower half.

mod axis;
mod beams;
mod condense;
mod disc;
mod field;
mod limb;
mod mesh;
mod moments;
mod probes;
mod rays;
mod rings;
mod scan;
mod sky;
mod spectrum;
mod tensor;

pub use axis::Radiation;
pub use beams::{AxialSource, Beams};
pub(crate) use beams::{Block, Height};
pub use disc::{DiscEmissivity, Emission};
pub(crate) use field::by_reference;
pub use field::{Emitters, OffAxisField, RadiationField};
pub use limb::Limb;
pub use moments::Moments;
pub(crate) use rays::RayBlock;
pub use rays::{Ray, Rays};
pub use sky::Sky;
pub use spectrum::Spectrum;
pub(crate) use spectrum::{Shape, Standard};
pub use tensor::StressEnergy;
