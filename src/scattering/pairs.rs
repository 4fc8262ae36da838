//! Two photons make an electron and a positron.

use crate::error::{Result, within};

/// The cross section for two photons to make a pair, in units of the Thomson cross section.
///
/// Photons of energies ε and ε₀, in mₑc², that meet at an angle χ have `s` = ε ε₀ (1 − cos χ)/2.
///
/// ```text
/// σ = 3/(16s) [ (3 − b⁴) ln((1 + b)/(1 − b)) − 2b(2 − b²) ]      b = √(1 − 1/s)
/// ```
///
/// This is the Breit-Wheeler cross section. It is zero up to the threshold s = 1, and largest near s = 2.
///
/// ```
/// use compton_rocket::scattering::pair_production;
///
/// assert_eq!(pair_production(0.9)?, 0.0);
/// assert_eq!(format!("{:.4}", pair_production(2.0)?), "0.2556");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
///
/// # Errors
/// If `s` is negative or not finite.
pub fn pair_production(s: f64) -> Result<f64> {
    within("the photons' invariant s", s, 0.0..=f64::MAX).map(|s| pair_cross_section(s - 1.0))
}

/// The same at s = 1 + `excess`, which keeps its digits at the threshold.
#[inline]
pub(crate) fn pair_cross_section(excess: f64) -> f64 {
    if excess <= 0.0 {
        return 0.0;
    }
    let inverse = 1.0 / (1.0 + excess);
    let speed_squared = excess * inverse;
    let speed = speed_squared.sqrt();
    // (1 + b)/(1 − b) = s (1 + b)², in which nothing cancels.
    let logarithm = excess.ln_1p() + 2.0 * speed.ln_1p();
    0.1875
        * inverse
        * ((3.0 - speed_squared * speed_squared) * logarithm - 2.0 * speed * (2.0 - speed_squared))
}
