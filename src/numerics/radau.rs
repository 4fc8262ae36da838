//! Eight-stage Radau IIA collocation for one stiff equation y' = f(t, y).
//!
//! A step is a polynomial of degree eight, accurate throughout, and of order 15 at its end. The
//! times of the stages are fixed before Newton's iteration begins, so a problem can keep whatever
//! depends on time alone.

use std::array::from_fn;
use std::sync::LazyLock;

use nalgebra::{SMatrix, SVector};

use super::polynomial::{Lagrange, chebyshev, chebyshev_points, legendre};
use super::roots;
use crate::error::Result;

pub(crate) const STAGES: usize = 8;
const TERMS: usize = STAGES + 1;

/// One number for each stage.
pub(crate) type Stages = [f64; STAGES];

struct Tableau {
    /// The stages' places in the step. The last is 1.
    nodes: Stages,
    /// From the stages' rises over the start to the slopes there, by rows.
    derivative: [Stages; STAGES],
    /// From the stages' rises to Chebyshev coefficients.
    series: SMatrix<f64, TERMS, STAGES>,
}

static TABLEAU: LazyLock<Tableau> = LazyLock::new(|| {
    let interior = roots::of_polynomial(|x| legendre(STAGES, x).0 - legendre(STAGES, x).1);
    let nodes: Stages = from_fn(|i| interior.get(i).map_or(1.0, |x| 0.5 * (1.0 + x)));
    let all: [f64; TERMS] = from_fn(|i| if i == 0 { 0.0 } else { nodes[i - 1] });
    let gaps = |i: usize| (0..TERMS).filter(move |&k| k != i).map(move |k| all[i] - all[k]);
    let derivative = from_fn(|i| {
        from_fn(|j| match i == j {
            true => gaps(i + 1).map(f64::recip).sum(),
            false => {
                gaps(i + 1).product::<f64>() / gaps(j + 1).product::<f64>() / (nodes[i] - nodes[j])
            }
        })
    });
    // Interpolate to the Chebyshev extrema, then take their discrete cosine transform.
    let (basis, extrema) = (Lagrange::new(all), chebyshev_points::<TERMS>());
    let halved = |k: usize| if k == 0 || k == STAGES { 0.5 } else { 1.0 };
    let series = SMatrix::from_fn(|term, stage| {
        let at = |k: usize| {
            let angle = std::f64::consts::PI * ((STAGES - k) * term) as f64 / STAGES as f64;
            halved(k) * basis.weights(extrema[k])[stage + 1] * angle.cos()
        };
        halved(term) * 2.0 / STAGES as f64 * (0..TERMS).map(at).sum::<f64>()
    });
    Tableau { nodes, derivative, series }
});

/// The stages' places in a step, as fractions of it.
pub(crate) fn nodes() -> &'static Stages {
    &TABLEAU.nodes
}

/// Solves for the stages of a step of `width` from `start`, beginning with `guess`.
///
/// `slope(stage, y)` gives f and ∂f/∂y. `allowed(stages)` is the error that may remain. Returns
/// `None` if Newton's iteration does not converge, which a shorter step cures.
pub(crate) fn solve(
    mut slope: impl FnMut(usize, f64) -> Result<(f64, f64)>,
    start: f64,
    width: f64,
    guess: Stages,
    allowed: impl Fn(&Stages) -> f64,
) -> Result<Option<Stages>> {
    let derivative = &TABLEAU.derivative;
    let mut stages = guess;
    let mut previous = f64::NAN;
    for iteration in 0..10 {
        let (mut matrix, mut change) = (*derivative, [0.0; STAGES]);
        for stage in 0..STAGES {
            let (value, jacobian) = slope(stage, stages[stage])?;
            let rise: f64 =
                derivative[stage].iter().zip(stages).map(|(d, y)| d * (y - start)).sum();
            change[stage] = width * value - rise;
            matrix[stage][stage] -= width * jacobian;
        }
        eliminate(&mut matrix, &mut change);
        let size = change.iter().map(|c| c.abs()).sum::<f64>() / STAGES as f64;
        let rate = size / previous;
        if !size.is_finite() || (iteration > 1 && rate > 1.0) {
            break;
        }
        stages = from_fn(|stage| stages[stage] + change[stage]);
        if size * rate.min(1.0) <= allowed(&stages) {
            return Ok(Some(stages));
        }
        previous = size;
    }
    Ok(None)
}

/// Gaussian elimination with partial pivoting. The solution replaces `vector`.
fn eliminate(matrix: &mut [Stages; STAGES], vector: &mut Stages) {
    let mut inverses = [0.0; STAGES];
    for k in 0..STAGES {
        let larger = |best: usize, row: usize| {
            if matrix[row][k].abs() > matrix[best][k].abs() { row } else { best }
        };
        let pivot = (k + 1..STAGES).fold(k, larger);
        matrix.swap(k, pivot);
        vector.swap(k, pivot);
        let top = matrix[k];
        inverses[k] = 1.0 / top[k];
        for row in k + 1..STAGES {
            let factor = matrix[row][k] * inverses[k];
            matrix[row].iter_mut().zip(top).for_each(|(entry, top)| *entry -= factor * top);
            vector[row] -= factor * vector[k];
        }
    }
    for k in (0..STAGES).rev() {
        let known: f64 = (k + 1..STAGES).map(|column| matrix[k][column] * vector[column]).sum();
        vector[k] = (vector[k] - known) * inverses[k];
    }
}

/// The solution across one step.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Curve([f64; TERMS]);

impl Curve {
    pub fn through(start: f64, stages: &Stages) -> Self {
        let mut series = TABLEAU.series * SVector::from(stages.map(|y| y - start));
        series[0] += start;
        Self(series.into())
    }

    /// The value at `fraction` of the step.
    pub fn at(&self, fraction: f64) -> f64 {
        chebyshev(&self.0, 2.0 * fraction - 1.0)
    }

    /// The derivative with respect to the fraction, at the end.
    pub fn final_slope(&self) -> f64 {
        self.0.iter().enumerate().map(|(k, c)| 2.0 * (k * k) as f64 * c).sum()
    }

    /// The size of the last term. The two before it guard against its vanishing by chance, given
    /// that terms may fall as slowly as by the factor `decay`.
    pub fn error(&self, decay: f64) -> f64 {
        self.0[STAGES].abs()
            + decay * (self.0[STAGES - 1].abs() + decay * decay * self.0[STAGES - 2].abs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_follows_a_sine_at_any_stiffness() {
        for stiffness in [0.0, 1.0, 1e3, 1e15] {
            let slope = |stage: usize, y: f64| {
                let t = nodes()[stage];
                Ok((t.cos() - stiffness * (y - t.sin()), -stiffness))
            };
            let stages = solve(slope, 0.0, 1.0, [0.0; STAGES], |_| 1e-14).unwrap().unwrap();
            let curve = Curve::through(0.0, &stages);
            assert!((stages[STAGES - 1] - 1f64.sin()).abs() < 1e-11);
            assert!((curve.at(0.4) - 0.4f64.sin()).abs() < 1e-10);
            assert!((curve.final_slope() - 1f64.cos()).abs() < 1e-8);
        }
    }
}
