//! Where isotropic leptons of one energy send a photon.
//!
//! The formula is simplest in the *Breit frame*, which moves along the momentum transfer so fast that the
//! photon keeps its energy. A lepton then only reverses its momentum S along that direction. With
//! w = ln(x/x₀) and n = 1 − cos of the scattering angle, the frame's rapidity η and the rest are
//!
//! ```text
//! sinh η = √(2/n) sinh(w/2)      S² = x₀xn/2      C² = 1 + S²
//! σ² = (sinh²(w/2) + n/2)/cosh²(w/2)      κ² = 1 − σ²
//! ```
//!
//! σ and κ are the sine and cosine of half the scattering angle in that frame; κ = 0 is the head-on
//! approximation. The slowest lepton that can do the scattering moves along the momentum transfer, with
//! the rapidity θ* = η + arsinh S. One of Lorentz factor γ has the energy E = C + (γ − γ*)/cosh η there.

use std::f64::consts::PI;

use super::lepton::MAX_LEPTON_GAMMA;
use crate::error::{Result, positive, representable, within};
use crate::numerics::lanes::{Lanes, Vector};

/// The exact redistribution function dσ/(dx dΩ), in units of the Thomson cross section per mₑc² and steradian.
///
/// Isotropic leptons of Lorentz factor `gamma` scatter a photon from the energy x₀ = `incoming` to x =
/// `outgoing`, through an angle with n = `one_minus_cos`. All are measured in the blob frame.
///
/// ```text
/// dσ/(dx dΩ) = 3/(32π) (x/x₀) F/(γ²β Q)      if 2γ ≥ x − x₀ + Q √(1 + 2/q), and else 0
///
/// F = 2 + (q² − 2q − 2) Q/q² (1/a₋ − 1/a₊) + Q/q² (d₋/a₋³ + d₊/a₊³)
/// q = x₀ x n      Q² = (x − x₀)² + 2q      2d± = a₊² − a₋² ± Q²
/// a₋² = (γ − x)² + (2 − n)/n      a₊² = (γ + x₀)² + (2 − n)/n
/// ```
///
/// This is the exact Klein-Nishina kernel, for which the code [exact_Compton](https://github.com/EdNathan/exact_Compton)
/// lists the literature. F is computed in a form that is free of cancellation. The moments of this function are the
/// [`kernels`](super::kernels) of the force: ∫ (1 − x(1 − n)/x₀) dσ = G and ∫ (1 − x/x₀) dσ = W.
///
/// ```
/// use compton_rocket::scattering::redistribution;
///
/// // In the Thomson regime, a photon that is sent straight back gains at most 4γ².
/// assert!(redistribution(1e-9, 3.9e-5, 2.0, 100.0)? > 0.0);
/// assert_eq!(redistribution(1e-9, 4.1e-5, 2.0, 100.0)?, 0.0);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
///
/// # Errors
/// Unless the energies are from 1e-30 to 1e30, n from 1e-30 to 2, and γ above 1 and at most 1e12. At n = 0
/// or γ = 1 the function is a δ function.
pub fn redistribution(incoming: f64, outgoing: f64, one_minus_cos: f64, gamma: f64) -> Result<f64> {
    let x0 = within("incoming photon energy", incoming, 1e-30..=1e30)?;
    let x = within("outgoing photon energy", outgoing, 1e-30..=1e30)?;
    let n = within("1 - cos of the scattering angle", one_minus_cos, 1e-30..=2.0)?;
    let kinetic =
        positive("lepton gamma - 1", within("lepton gamma", gamma, 1.0..=MAX_LEPTON_GAMMA)? - 1.0)?;
    let (momentum, q) = ((kinetic * (gamma + 1.0)).sqrt(), x0 * x * n);
    let (collision, _) =
        Collision::new(x, Lanes::splat(n), Lanes::splat((x - x0) / (2.0 * q).sqrt()));
    let slowest = collision.slowest.0[0];
    if slowest.abs() > momentum {
        return Ok(0.0);
    }
    let excess = (momentum - slowest) * (momentum + slowest) / (gamma + slowest.hypot(1.0));
    let factor = collision.factor(Lanes::splat(excess)).0[0];
    let transfer = ((x - x0).powi(2) + 2.0 * q).sqrt();
    representable(
        "the redistribution function",
        3.0 / (32.0 * PI) * (x / x0) * factor / (gamma * momentum * transfer),
    )
}

/// Scatterings of given energies and angle, in the Breit frame.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Collision<V> {
    /// σ, κ², S and C.
    pub sine: V,
    pub cosine_squared: V,
    pub momentum: V,
    pub energy: V,
    /// σC − S and C − σS, without cancellation.
    pub gap: V,
    pub remainder: V,
    /// cosh η and its inverse.
    pub boost: V,
    pub inverse_boost: V,
    /// sinh θ*, which is negative if the slowest lepton moves against the momentum transfer.
    pub slowest: V,
}

impl<V: Vector> Collision<V> {
    /// Those that end at the energy `x` after the angles `n`, with these `sinh` η. With them comes x/x₀.
    #[inline(always)]
    pub fn new(x: f64, n: V, sinh: V) -> (Self, V) {
        let (one, half_n) = (V::splat(1.0), n * 0.5);
        let half_sine = half_n.sqrt();
        let half_sinh = sinh * half_sine;
        let half_cosh_squared = half_sinh.mul_add(half_sinh, one);
        let inverse_cosh_squared = one / half_cosh_squared;
        // e^(±w/2) = cosh ± sinh. The smaller is the inverse of the larger.
        let (rising, falling) =
            (half_sinh.clamp(0.0, f64::MAX), (half_sinh * -1.0).clamp(0.0, f64::MAX));
        let smaller = one / (half_cosh_squared.sqrt() + rising + falling);
        let (root, inverse_root) = (smaller + rising * 2.0, smaller + falling * 2.0);
        let momentum = inverse_root * half_sine * x;
        let energy = momentum.mul_add(momentum, one).sqrt();
        let sine_squared = half_sinh.mul_add(half_sinh, half_n) * inverse_cosh_squared;
        let (sine, cosine_squared) = (sine_squared.sqrt(), inverse_cosh_squared * (one - half_n));
        let across = cosine_squared * momentum * momentum;
        let boost = sinh.mul_add(sinh, one).sqrt();
        // sinh η C + cosh η S, as a quotient wherever its two terms could cancel.
        let (forward, backward) = (sinh.clamp(0.0, f64::MAX), (sinh * -1.0).clamp(0.0, f64::MAX));
        let sum = (forward + backward) * energy + boost * momentum;
        let slowest = (momentum - sinh) * (momentum + sinh) / sum + forward * energy * 2.0;
        let collision = Self {
            sine,
            cosine_squared,
            momentum,
            energy,
            gap: (sine_squared - across) / sine.mul_add(energy, momentum),
            remainder: (across + 1.0) / sine.mul_add(momentum, energy),
            boost,
            inverse_boost: one / boost,
            slowest,
        };
        (collision, root * root)
    }

    /// F for leptons whose γ is `excess` above γ*. With b±² = (σE ± S)² + κ², B± = E ± σS, Σ = b₊ + b₋ and
    /// l± = 1/b± + 1/Σ,
    ///
    /// ```text
    /// F = 2 + 4σ²/(b₊b₋Σ) { 2(S² − 1) E + σ² [ 2E (B₊B₋/b₊b₋)(l₊l₋ + 1/Σ²) − l₊B₊/b₊ − l₋B₋/b₋ ] }
    /// ```
    #[inline(always)]
    pub fn factor(&self, excess: V) -> V {
        let gain = excess * self.inverse_boost;
        let energy = self.energy + gain;
        let (ahead, behind) =
            (self.sine.mul_add(energy, self.momentum), self.sine.mul_add(gain, self.gap));
        let (plus, minus) = (
            ahead.mul_add(ahead, self.cosine_squared).sqrt(),
            behind.mul_add(behind, self.cosine_squared).sqrt(),
        );
        let (sum, product) = (plus + minus, plus * minus);
        let inverse = V::splat(1.0) / (sum * product);
        let (over_plus, over_minus, over_sum) =
            (inverse * sum * minus, inverse * sum * plus, inverse * product);
        let (l_plus, l_minus) = (over_plus + over_sum, over_minus + over_sum);
        let (b_plus, b_minus) = (
            self.sine.mul_add(self.momentum, energy) * over_plus,
            (self.remainder + gain) * over_minus,
        );
        let (twice, sine_squared) = (energy + energy, self.sine * self.sine);
        let bracket = twice * b_plus * b_minus * over_sum.mul_add(over_sum, l_plus * l_minus)
            - l_minus.mul_add(b_minus, l_plus * b_plus);
        let braces = sine_squared
            .mul_add(bracket, twice * self.momentum.mul_add(self.momentum, V::splat(-1.0)));
        (sine_squared * inverse * 4.0).mul_add(braces, V::splat(2.0))
    }

    /// In memory, so that its lanes can be read one by one.
    #[inline(always)]
    pub fn store(&self) -> Collision<Lanes> {
        Collision {
            sine: self.sine.store(),
            cosine_squared: self.cosine_squared.store(),
            momentum: self.momentum.store(),
            energy: self.energy.store(),
            gap: self.gap.store(),
            remainder: self.remainder.store(),
            boost: self.boost.store(),
            inverse_boost: self.inverse_boost.store(),
            slowest: self.slowest.store(),
        }
    }
}

impl Collision<Lanes> {
    /// One of these scatterings, in every lane.
    #[inline(always)]
    pub fn splat<V: Vector>(&self, lane: usize) -> Collision<V> {
        Collision {
            sine: V::splat(self.sine.0[lane]),
            cosine_squared: V::splat(self.cosine_squared.0[lane]),
            momentum: V::splat(self.momentum.0[lane]),
            energy: V::splat(self.energy.0[lane]),
            gap: V::splat(self.gap.0[lane]),
            remainder: V::splat(self.remainder.0[lane]),
            boost: V::splat(self.boost.0[lane]),
            inverse_boost: V::splat(self.inverse_boost.0[lane]),
            slowest: V::splat(self.slowest.0[lane]),
        }
    }
}
