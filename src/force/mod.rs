//! The force of the light on the plasma, and the energy that they exchange.
//!
//! A *force law* holds a plasma and the tables made from it. Build it once and reuse it.
//!
//! | Law | Use it for |
//! |---|---|
//! | [`KleinNishina`] | everything: it is exact |
//! | [`Thomson`] | the limit of soft photons |
//! | [`HeadOn`] | reproducing the paper's own approximation |
//!
//! On the axis, give the law to a [`Rocket`](crate::motion::Rocket). Anywhere else, use
//! [`four_force`] for one velocity, or a [`SourceTerm`] for many.

mod axial;
mod beam_sum;
mod convolution;
mod head_on;
mod klein_nishina;
mod response;
mod source_term;
mod thomson;

pub(crate) use axial::{AxialForce, Snapshot};
pub use head_on::HeadOn;
pub use klein_nishina::KleinNishina;
pub use response::Response;
pub(crate) use response::in_range;
pub use source_term::{FourForce, SourceTerm, four_force};
pub use thomson::Thomson;

use crate::error::Result;
use crate::plasma::PlasmaMoments;
use crate::radiation::{Shape, Spectrum};

/// A plasma, and a way of computing its response to light.
///
/// To try an approximation of your own, implement this with [`Response::from_kernels`]; it then
/// runs as fast as the exact law.
///
/// ```
/// use compton_rocket::force::Response;
/// use compton_rocket::prelude::*;
/// use compton_rocket::scattering::Kernels;
///
/// /// Cold leptons whose cross section falls as 1/(1 + 3.2x).
/// struct Rough(PlasmaMoments);
///
/// impl ForceLaw for Rough {
///     fn plasma_moments(&self) -> PlasmaMoments { self.0 }
///     fn response(&self, spectrum: &Spectrum) -> Result<Response> {
///         Response::from_kernels(spectrum, |x| Kernels::new(1.0 / (1.0 + 3.2 * x), 0.0))
///     }
/// }
///
/// let rocket = Rocket::new(&Background::cmb(0.0)?, Rough(PlasmaMoments::of(&Cold)?))?;
/// assert!(rocket.force(Length::parsecs(1.0), Velocity::from_gamma(5.0)?)? < Force::ZERO);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
pub trait ForceLaw: Send + Sync {
    /// The moments of the plasma, which set its inertia.
    fn plasma_moments(&self) -> PlasmaMoments;

    /// The response to light with the shape of `spectrum`, at any energy scale. It is asked for
    /// once for each shape in a field, never during a flight.
    ///
    /// # Errors
    /// Whatever you return is passed on to the caller.
    fn response(&self, spectrum: &Spectrum) -> Result<Response>;
}

macro_rules! forward {
    ($($pointer:ty),+) => {$(
        impl<T: ForceLaw + ?Sized> ForceLaw for $pointer {
            fn plasma_moments(&self) -> PlasmaMoments { (**self).plasma_moments() }
            fn response(&self, spectrum: &Spectrum) -> Result<Response> { (**self).response(spectrum) }
        }
    )+};
}
forward!(&T, Box<T>, std::sync::Arc<T>);

fn responses(law: &(impl ForceLaw + ?Sized), shapes: &[Shape]) -> Result<Vec<Response>> {
    shapes
        .iter()
        .map(|shape| law.response(&Spectrum { shape: shape.clone(), scale: 1.0 }))
        .collect()
}
