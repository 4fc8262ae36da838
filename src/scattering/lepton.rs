//! The cross section of one lepton, and its kernels G and W.

use num_traits::Float;

use crate::error::{Result, within};
use crate::lorentz::Velocity;
use crate::numerics::gauss;

/// The highest lepton Lorentz factor.
pub(crate) const MAX_LEPTON_GAMMA: f64 = 1e12;

fn number<T: Float>(value: f64) -> T {
    T::from(value).unwrap_or_else(T::nan)
}

fn checked<T: Float>(x: T) -> Result<T> {
    within("photon energy x", x.to_f64().unwrap_or(f64::NAN), 0.0..=f64::MAX).map(|_| x)
}

/// dσ/d(cos φ) at `turn` = 1 − cos φ, and the ratio x₁/x of the photon's energies.
fn scatter<T: Float>(x: T, turn: T) -> (T, T) {
    let ratio = (T::one() + x * turn).recip();
    let sin_squared = turn * (number::<T>(2.0) - turn);
    (number::<T>(0.375) * ratio * (T::one() + ratio * (ratio - sin_squared)), ratio)
}

/// ∫ dσ `weight`(1 − cos φ, x₁/x). Exact to rounding for x ≤ 1, where the closed forms cancel.
fn over_angles<T: Float>(x: T, weight: impl Fn(T, T) -> T) -> T {
    gauss::nodes(18, 0.0, 2.0).fold(T::zero(), |sum, (turn, width)| {
        let (section, ratio) = scatter(x, number(turn));
        sum + number::<T>(width) * section * weight(number(turn), ratio)
    })
}

/// The Klein-Nishina cross section per steradian, for scattering by an angle φ.
///
/// ```text
/// dσ/dΩ = 3/(16π) r² (r + 1/r − sin²φ)      r = x₁/x = 1/(1 + x(1 − cos φ))
/// ```
///
/// The paper prints 3/16 for 3/(16π).
///
/// # Errors
/// If `x` is negative or not finite, or `cosine` is outside [−1, 1].
pub fn differential_cross_section<T: Float>(x: T, cosine: T) -> Result<T> {
    within("scattering cosine", cosine.to_f64().unwrap_or(f64::NAN), -1.0..=1.0)?;
    Ok(scatter(checked(x)?, T::one() - cosine).0 / number(std::f64::consts::TAU))
}

/// The total Klein-Nishina cross section.
///
/// # Errors
/// If `x` is negative or not finite.
pub fn cross_section<T: Float>(x: T) -> Result<T> {
    if checked(x)? <= T::one() {
        return Ok(over_angles(x, |_, _| T::one()));
    }
    let (n, y) = (number::<T>, x.recip());
    let logarithm = (x.ln() + (n(2.0) + y).ln()) * (n(1.0) - n(2.0) * y * (n(1.0) + y));
    Ok(n(0.375) * y * (logarithm + n(4.0) * y + n(2.0) * (n(1.0) + y) / (n(2.0) + y).powi(2)))
}

/// f(x)/x, which is 1 at x = 0.
pub(crate) fn transfer_ratio<T: Float>(x: T) -> T {
    if x <= T::one() { over_angles(x, |turn, ratio| turn * ratio) } else { hard_transfer(x) / x }
}

/// The closed form of f, in powers of 1/x so that it cannot overflow.
fn hard_transfer<T: Float>(x: T) -> T {
    let (n, y) = (number::<T>, x.recip());
    let logarithm = n(3.0) * (n(1.0) - n(3.0) * y) * (n(1.0) + y) * (x.ln() + (n(2.0) + y).ln());
    let polynomial = n(-10.0) + y * (n(51.0) + y * (n(93.0) + y * (n(51.0) + y * n(9.0))));
    n(0.125) * y * (logarithm + n(2.0) * polynomial / (n(2.0) + y).powi(3))
}

/// The transfer function f of Eq. 14: f(x) = ∫ dσ x₁ (1 − cos φ).
///
/// ```text
/// f = [3(x−3)(x+1) ln(1+2x) + 2x(9 + 51x + 93x² + 51x³ − 10x⁴)/(1+2x)³] / (8x³)
///   = x − 21x²/5 + 147x³/10 − …
/// ```
///
/// # Errors
/// If `x` is negative or not finite.
pub fn transfer<T: Float>(x: T) -> Result<T> {
    Ok(if checked(x)? <= T::one() { x * transfer_ratio(x) } else { hard_transfer(x) })
}

/// `f_p = (1 + x) f`: the momentum that a lepton at rest takes from a photon, times the cross
/// section (Eqs. 11 and 14).
///
/// # Errors
/// If `x` is negative or not finite.
pub fn momentum_transfer<T: Float>(x: T) -> Result<T> {
    Ok((T::one() + x) * transfer(x)?)
}

/// `f_E = −x f`: the change of the photon's energy, times the cross section (Eqs. 12 and 14).
///
/// # Errors
/// If `x` is negative or not finite.
pub fn energy_transfer<T: Float>(x: T) -> Result<T> {
    Ok(-x * transfer(x)?)
}

/// The exact response of isotropic leptons to a beam of light, per lepton.
///
/// A beam of blob-frame flux S′ pushes along itself with a force σ S′ G/c and gives the leptons a
/// power σ S′ W, where σ is the Thomson cross section.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Kernels {
    /// G, which is positive, and tends to 1 + ⅔γ²β² for soft photons.
    pub force: f64,
    /// W, which tends to −(4/3)γ²β² for soft photons, and is positive where they heat the leptons.
    pub power: f64,
}

impl Kernels {
    /// The pair (G, W).
    pub fn new(force: f64, power: f64) -> Self {
        Self { force, power }
    }
}

/// G and W for leptons of Lorentz factor `gamma` and photons of blob-frame `energy` ε′.
///
/// ```text
/// G = 1/(2γ²β) ∫ dδ δ (f(x)/x) [1 + x − δ(γ − δ)]      x = ε′δ
/// W = 1/(2γ²β) ∫ dδ δ (f(x)/x) [1 + x − γδ]            δ from γ(1−β) to γ(1+β)
/// ```
///
/// This integrates directly, to about 1e-12 of G. Forces use tables instead.
///
/// # Errors
/// Unless `energy` is from 0 to 1e30 and `gamma` from 1 to 1e12.
pub fn kernels(energy: f64, gamma: f64) -> Result<Kernels> {
    within("photon energy", energy, 0.0..=1e30)?;
    let lepton = Velocity::from_gamma(within("lepton gamma", gamma, 1.0..=MAX_LEPTON_GAMMA)?)?;
    let rapidity = lepton.rapidity();
    if rapidity == 0.0 {
        return Ok(Kernels::new((1.0 + energy) * transfer_ratio(energy), transfer(energy)?));
    }
    let mut sum = Kernels::new(0.0, 0.0);
    for (place, width) in gauss::panels(12, 2.0 * rapidity, 1.0) {
        let shift = (place - rapidity).exp();
        let x = energy * shift;
        let weight =
            width * shift * shift * transfer_ratio(x) / (2.0 * gamma * lepton.gamma_beta());
        sum.force += weight * (1.0 + x - shift * (gamma - shift));
        sum.power += weight * (x + (1.0 - gamma * shift));
    }
    Ok(sum)
}
