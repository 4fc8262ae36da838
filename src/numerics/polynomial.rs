//! Legendre, Chebyshev and Lagrange polynomials.

use super::lanes::Vector;

/// The Legendre polynomials of `degree` ≥ 1 and of one degree less, at `x`.
pub(crate) fn legendre(degree: usize, x: f64) -> (f64, f64) {
    (1..degree).fold((x, 1.0), |(current, previous), k| {
        let k = k as f64;
        (((2.0 * k + 1.0) * x * current - k * previous) / (k + 1.0), current)
    })
}

/// The Chebyshev series with these coefficients, at `x` in [−1, 1].
pub(crate) fn chebyshev(coefficients: &[f64], x: f64) -> f64 {
    let (next, after) = coefficients[1..]
        .iter()
        .rfold((0.0, 0.0), |(next, after), c| (c + 2.0 * x * next - after, next));
    coefficients[0] + x * next - after
}

/// `N` Chebyshev extrema on [0, 1], ascending, both ends included.
pub(crate) fn chebyshev_points<const N: usize>() -> [f64; N] {
    std::array::from_fn(|k| 0.5 - 0.5 * (std::f64::consts::PI * k as f64 / (N - 1) as f64).cos())
}

/// Interpolation through `N` fixed nodes.
#[derive(Debug, Clone)]
pub(crate) struct Lagrange<const N: usize> {
    pub nodes: [f64; N],
    scales: [f64; N],
}

impl<const N: usize> Lagrange<N> {
    pub fn new(nodes: [f64; N]) -> Self {
        let scales = std::array::from_fn(|j| {
            1.0 / (0..N).filter(|&k| k != j).map(|k| nodes[j] - nodes[k]).product::<f64>()
        });
        Self { nodes, scales }
    }

    /// The weight of each node's value in the interpolant at `x`.
    #[inline]
    pub fn weights(&self, x: f64) -> [f64; N] {
        let mut weights = self.scales;
        let (mut before, mut after) = (1.0, 1.0);
        for j in 0..N {
            weights[j] *= before;
            before *= x - self.nodes[j];
            weights[N - 1 - j] *= after;
            after *= x - self.nodes[N - 1 - j];
        }
        weights
    }

    /// The same at several places.
    #[inline(always)]
    pub fn weights_of<V: Vector>(&self, x: V) -> [V; N] {
        let (mut before, mut after) = (V::splat(1.0), V::splat(1.0));
        let mut weights = [before; N];
        for j in 0..N {
            weights[j] = weights[j] * before * self.scales[j];
            before = before * (x - self.nodes[j]);
            weights[N - 1 - j] = weights[N - 1 - j] * after;
            after = after * (x - self.nodes[N - 1 - j]);
        }
        weights
    }

    /// For each node, the coefficients of 1, x, x², … in its weight.
    pub fn monomials(&self) -> [[f64; N]; N] {
        std::array::from_fn(|j| {
            let mut product = [0.0; N];
            product[0] = self.scales[j];
            for k in (0..N).filter(|&k| k != j) {
                for power in (0..N).rev() {
                    let lower = if power == 0 { 0.0 } else { product[power - 1] };
                    product[power] = lower - self.nodes[k] * product[power];
                }
            }
            product
        })
    }
}
