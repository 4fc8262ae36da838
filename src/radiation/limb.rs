//! How a surface's intensity depends on the direction from which it is seen.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result, returned, short, within};
use crate::numerics::lanes::Vector;
use crate::numerics::refine::{Leaf, Plan, refine};
use crate::numerics::tanh_sinh;

const NAME: &str = "the limb law";

/// A limb law: the intensity I(μ) of a disc, with μ the cosine from its normal.
///
/// Every law is normalised to keep the disc's flux and luminosity; it only redirects the light.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let darkened = Limb::linear(2.06)?; // an electron-scattering atmosphere
/// let brightened = Limb::from_fn(|mu| (1.0 + 1.0 / mu).ln())?;
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct Limb(Law);

#[derive(Clone)]
enum Law {
    /// The coefficients of 1, μ and μ² in μ I(μ).
    Polynomial([f64; 3]),
    /// I(μ), and the factor that normalises it.
    Function(Arc<dyn Fn(f64) -> f64 + Send + Sync>, f64),
}

impl Limb {
    /// The same intensity in all directions: an opaque surface. This is the default.
    pub const LAMBERTIAN: Self = Self(Law::Polynomial([0.0, 1.0, 0.0]));

    /// I ∝ 1/μ: a transparent sheet, each part of which shines equally in all directions.
    pub const OPTICALLY_THIN: Self = Self(Law::Polynomial([0.5, 0.0, 0.0]));

    /// I ∝ 1 + aμ, with a the `coefficient`.
    ///
    /// # Errors
    /// Unless it is from −1 to 1e6.
    pub fn linear(coefficient: f64) -> Result<Self> {
        let norm = 1.0 + within("limb coefficient", coefficient, -1.0..=1e6)? * 2.0 / 3.0;
        Ok(Self(Law::Polynomial([0.0, 1.0 / norm, coefficient / norm])))
    }

    /// I ∝ `intensity(μ)` for 0 < μ ≤ 1, in any normalisation. It must be smooth.
    ///
    /// # Errors
    /// If the function is negative, not finite or zero throughout, or has a jump, a kink or a
    /// narrow beam, which the disc's quadrature could not follow.
    pub fn from_fn(intensity: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self> {
        let intensity = Arc::new(intensity);
        let raw = Self(Law::Function(intensity.clone(), 1.0));
        // Discs are integrated in ln r, which at a given height is ln tan θ.
        let cosine = |ln_tangent: f64| 1.0 / ln_tangent.exp().hypot(1.0);
        let sharp = |at: f64| {
            Error::accuracy(format!(
                "{NAME} jumps, kinks or is too steep near mu = {:.3}; it must be smooth",
                cosine(at)
            ))
        };
        let mut deepest = (0, 0.0);
        refine(
            &Plan { edges: &[-12.0, 12.0], cell: 0.5, tolerance: 1e-8, slope: 1.0 },
            |at, _| raw.projected(cosine(at)).map(|value| ((), [value])),
            |leaf: Leaf<()>| {
                deepest = if leaf.depth > deepest.0 { (leaf.depth, leaf.low) } else { deepest }
            },
            sharp,
        )?;
        if deepest.0 > 2 {
            return Err(sharp(deepest.1));
        }
        match tanh_sinh::integrate(|mu| raw.projected(mu).unwrap_or(f64::NAN), &[0.0, 1.0]) {
            Some(flux) if flux > 1e-250 => Ok(Self(Law::Function(intensity, 0.5 / flux))),
            Some(_) => {
                Err(Error::function(NAME, "every mu sampled".into(), 0.0, "above zero somewhere"))
            }
            None => Err(Error::accuracy(format!("{NAME} has no finite flux"))),
        }
    }

    /// μ I(μ), in units of the Lambertian intensity.
    #[inline]
    pub(crate) fn projected(&self, cosine: f64) -> Result<f64> {
        match &self.0 {
            Law::Polynomial([a, b, c]) => Ok(a + cosine * (b + cosine * c)),
            Law::Function(intensity, norm) => {
                let cosine = cosine.clamp(1e-100, 1.0);
                Ok(norm
                    * cosine
                    * returned(NAME, intensity(cosine), || format!("mu = {}", short(cosine)))?)
            }
        }
    }

    #[inline(always)]
    pub(crate) fn projected_lanes<V: Vector>(&self, cosines: V) -> Result<V> {
        if let Law::Polynomial([a, b, c]) = self.0 {
            return Ok((cosines * c + b) * cosines + a);
        }
        let mut values = cosines.store();
        for value in &mut values.0 {
            *value = self.projected(*value)?;
        }
        Ok(V::load(values))
    }

    pub(crate) fn is_polynomial(&self) -> bool {
        matches!(self.0, Law::Polynomial(_))
    }
}

impl Default for Limb {
    fn default() -> Self {
        Self::LAMBERTIAN
    }
}

impl fmt::Debug for Limb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Law::Polynomial([a, b, c]) => write!(f, "Limb({a}/μ + {b} + {c}μ)"),
            Law::Function(..) => f.write_str("Limb(function)"),
        }
    }
}
