//! The sources' light as a blob meets it: cones about the axis, each with a spectrum.
//!
//! - A *cone* is the light that arrives at one polar angle, with the flux w and a spectrum.
//! - A *ray* is one azimuth of a cone.
//! - A *fan* is a set of cones with one spectral shape: a list, or a function of a *position* that runs from 0 to 1.
//!
//! The scattering, the opacity and the direct light are all sums over these cones.

mod blend;
mod fans;
mod shape;
mod sight;
mod source;

pub(super) use blend::{Blend, WeightedSpectrum};
pub(super) use fans::{AdaptiveFan, fixed_cones};
pub(super) use shape::{MOMENTS, Moments, Shape};
pub(super) use sight::{BlobFrame, Boosted, ConeAngles, LineOfSight};
pub(super) use source::PreparedSource;
