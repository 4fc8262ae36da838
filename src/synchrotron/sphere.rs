//! A uniform sphere of plasma in a tangled field, and the escape of light from it.

use std::f64::consts::PI;

use super::kernel::{FIELDS, FieldScales};
use crate::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use crate::error::{Result, representable, within};
use crate::units::{LENGTHS, Length, MagneticField};

/// Below this depth the closed form of the escape cancels, and its series is used.
const THIN: f64 = 0.25;
/// The series of (1 − u)/τ in −τ has the coefficients 3(k + 3)/(k + 4)!. These reach 1e-12 at that depth.
const SERIES: [f64; 8] = {
    let (mut terms, mut k, mut factorial) = ([0.0; 8], 0, 6.0);
    while k < terms.len() {
        factorial *= (k + 4) as f64;
        terms[k] = 3.0 * (k + 3) as f64 / factorial;
        k += 1;
    }
    terms
};
/// Beyond this depth, e^−τ is lost in rounding.
const OPAQUE: f64 = 37.0;

/// What becomes of light that is made evenly in a sphere whose diameter has the optical depth τ.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Escape {
    /// The fraction that leaves: u = (3/τ) [1/2 + e^−τ/τ − (1 − e^−τ)/τ²].
    pub fraction: f64,
    /// Its mean path inside, in diameters: (1 − u)/τ, which is 3/8 where the sphere is thin.
    pub path: f64,
}

impl Escape {
    #[inline]
    pub fn at(depth: f64) -> Self {
        if depth < THIN {
            let path = SERIES.iter().rfold(0.0, |sum, term| term - depth * sum);
            return Self { fraction: 1.0 - depth * path, path };
        }
        let (left, inverse) = (if depth < OPAQUE { (-depth).exp() } else { 0.0 }, 1.0 / depth);
        let fraction = 3.0 * inverse * (0.5 + inverse * (left - (1.0 - left) * inverse));
        Self { fraction, path: (1.0 - fraction) * inverse }
    }
}

/// The size, the field and the density of a sphere, in its own frame and in cgs units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sphere {
    pub radius: f64,
    pub field: FieldScales,
    /// 2Rn: the leptons for each cm² along a diameter.
    pub column: f64,
}

impl Sphere {
    /// A blob of so many `leptons`.
    pub fn of_blob(radius: Length, field: MagneticField, leptons: f64) -> Result<Self> {
        let radius = within("blob radius [cm]", radius.0, LENGTHS)?;
        let field = within("blob magnetic field [G]", field.0, FIELDS)?;
        Self::new(radius, field, leptons / (4.0 / 3.0 * PI * radius.powi(3)))
    }

    pub(super) fn new(radius: f64, gauss: f64, density: f64) -> Result<Self> {
        let column = representable("the column density of the leptons", 2.0 * radius * density)?;
        Ok(Self { radius, field: FieldScales::new(gauss), column })
    }

    /// nσ_T R.
    pub fn thomson_depth(&self) -> f64 {
        0.5 * self.column * THOMSON_CROSS_SECTION
    }

    /// The depth of self-absorption along a diameter, over e^−2w A. It is finite, however opaque the sphere is.
    pub fn depth_scale(&self) -> f64 {
        (self.column * self.field.cross_section).min(f64::MAX)
    }

    /// The energy density inside, as a mean over the volume, if each lepton emits this `power`.
    pub fn energy_density(&self, power: f64, escape: Escape) -> f64 {
        power * (self.column * escape.path) / SPEED_OF_LIGHT
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::gauss;

    #[test]
    fn the_escape_is_the_mean_over_the_chords_of_a_sphere() {
        for depth in [1e-9, 0.01, 0.249, 0.251, 3.0, 36.0, 38.0] {
            // A chord of the length μ diameters has the weight 3μ² dμ.
            let chord =
                |(mu, width): (f64, f64)| -3.0 * mu * width * (-depth * mu).exp_m1() / depth;
            let expected: f64 = gauss::nodes(40, 0.0, 1.0).map(chord).sum();
            let escape = Escape::at(depth);
            assert!((escape.fraction / expected - 1.0).abs() < 1e-12, "at {depth}");
            assert!((escape.path * depth + expected - 1.0).abs() < 1e-12, "at {depth}");
        }
    }
}
