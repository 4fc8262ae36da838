//! Adaptive sampling of a function that we know nothing about.
//!
//! Panels are halved until a polynomial fits. The rule includes both ends of a panel, so a jump
//! cannot hide between the last node and the edge. A panel's error is weighed against its
//! neighbourhood, not the whole integral, because later weightings may favour any part.

use std::sync::LazyLock;

use super::polynomial::legendre;
use super::roots;
use crate::error::{Error, Result};

const MAX_NODES: usize = 9;

/// A Gauss-Lobatto rule on [0, 1], with the weights that give its top two Legendre coefficients.
struct Lobatto(Vec<[f64; 4]>);

impl Lobatto {
    fn new(count: usize) -> Self {
        let degree = count - 1;
        let slope = |x: f64| {
            let (value, lower) = legendre(degree, x);
            lower - x * value
        };
        let interior = roots::of_polynomial(slope);
        let nodes = [-1.0].into_iter().chain(interior).chain([1.0]).map(|x| {
            let (top, next) = legendre(degree, x);
            let weight = 1.0 / ((count * degree) as f64 * top * top);
            [
                0.5 * (1.0 + x),
                weight,
                weight * top * degree as f64,
                weight * next * (2 * degree - 1) as f64,
            ]
        });
        Self(nodes.collect())
    }
}

static FULL: LazyLock<Lobatto> = LazyLock::new(|| Lobatto::new(MAX_NODES));
/// Enough for the rows of a long table.
static SHORT: LazyLock<Lobatto> = LazyLock::new(|| Lobatto::new(5));
const SHORT_WIDTH: f64 = 1e-3;

/// The places where a function may jump or kink, both ends included.
#[derive(Debug, Clone)]
pub(crate) struct Edges(pub Vec<f64>);

impl Edges {
    /// `low`, `high`, and the `breakpoints` between them. The limits must be positive.
    pub fn new(low: f64, high: f64, breakpoints: impl IntoIterator<Item = f64>) -> Self {
        let mut edges: Vec<f64> =
            breakpoints.into_iter().filter(|&x| x > low && x < high).collect();
        edges.extend([low, high]);
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        Self(edges)
    }

    /// `x`, moved just inside its segment, so that a step is read on the proper side.
    #[inline]
    pub fn inside(&self, segment: usize, x: f64) -> f64 {
        x.max(self.0[segment].next_up()).min(self.0[segment + 1].next_down())
    }
}

/// What to sample, on a logarithmic axis.
pub(crate) struct Plan<'a> {
    /// The segments' limits, ascending.
    pub edges: &'a [f64],
    /// No panel crosses a multiple of this.
    pub cell: f64,
    /// Allowed error of a panel, relative to its neighbourhood.
    pub tolerance: f64,
    /// Later weightings grow no faster than e^(slope × distance).
    pub slope: f64,
}

pub(crate) struct Node<S> {
    pub at: f64,
    pub weight: f64,
    pub sample: S,
}

/// A panel that needs no more halving.
pub(crate) struct Leaf<'a, S> {
    pub low: f64,
    pub high: f64,
    pub segment: usize,
    /// How often it was halved.
    pub depth: u32,
    pub nodes: &'a [Node<S>],
}

/// Samples a function and hands the leaves to `accept`, in ascending order.
///
/// `sample(place, segment)` returns anything, with `N` non-negative numbers that must be
/// resolved. `unresolved(place)` makes the error for a function that never becomes smooth.
pub(crate) fn refine<S, const N: usize>(
    plan: &Plan,
    mut sample: impl FnMut(f64, usize) -> Result<(S, [f64; N])>,
    mut accept: impl FnMut(Leaf<S>),
    unresolved: impl Fn(f64) -> Error,
) -> Result<()> {
    let envelope = envelope(plan, &mut sample)?;
    let mut halvings_left = 100_000 + 20 * plan.edges.len();
    let mut nodes = Vec::with_capacity(MAX_NODES);
    let mut pending = Vec::new();
    for (segment, cell, low, high) in first_panels(plan) {
        // In a narrow segment, rounding of the argument is noise that no halving removes.
        let span = plan.edges[segment + 1] - plan.edges[segment];
        let tolerance = plan.tolerance.max(4.0 * f64::EPSILON * high.abs().max(1.0) / span);
        pending.push((low, high, 0, envelope[cell].map(|mass| mass * (high - low) / plan.cell)));
        while let Some((low, high, depth, mut scale)) = pending.pop() {
            let width = high - low;
            let rule = if depth == 0 && width < SHORT_WIDTH { &SHORT.0 } else { &FULL.0 };
            let mut sums = [[0.0; 3]; N];
            nodes.clear();
            for &[x, weight, top, next] in rule {
                let at = low + width * x;
                let (sample, values) = sample(at, segment)?;
                // The ends stay out of the mass: a singularity there would inflate it.
                let share = if x > 0.0 && x < 1.0 { weight } else { 0.0 };
                for (sum, value) in sums.iter_mut().zip(values) {
                    *sum = [sum[0] + share * value, sum[1] + top * value, sum[2] + next * value];
                }
                nodes.push(Node { at, weight: weight * width, sample });
            }
            let smallest = width < 16.0 * f64::EPSILON * high.abs().max(1.0);
            let allowed = if smallest { 100.0 * tolerance } else { tolerance };
            let mut resolved = true;
            for (scale, [mass, top, next]) in scale.iter_mut().zip(sums) {
                *scale = scale.max(mass * width);
                resolved &= (top.abs() + next.abs()) * width <= allowed * *scale + 1e-290;
            }
            if resolved {
                accept(Leaf { low, high, segment, depth, nodes: &nodes });
            } else if smallest || halvings_left == 0 {
                return Err(unresolved(low));
            } else {
                halvings_left -= 1;
                let middle = low + 0.5 * width;
                pending.extend([(middle, high, depth + 1, scale), (low, middle, depth + 1, scale)]);
            }
        }
    }
    Ok(())
}

/// The segments cut at cell boundaries, as (segment, cell from the first, low, high).
fn first_panels(plan: &Plan) -> impl Iterator<Item = (usize, usize, f64, f64)> {
    let cell_of = |x: f64| (x / plan.cell).floor() as i64;
    let origin = cell_of(plan.edges[0]);
    plan.edges.windows(2).enumerate().flat_map(move |(segment, pair)| {
        (cell_of(pair[0])..=cell_of(pair[1])).filter_map(move |cell| {
            let low = pair[0].max(cell as f64 * plan.cell);
            let high = pair[1].min((cell + 1) as f64 * plan.cell);
            (high > low).then_some((segment, (cell - origin) as usize, low, high))
        })
    })
}

/// A rough mass for each cell, raised to what its neighbours have under the steepest weighting.
fn envelope<S, const N: usize>(
    plan: &Plan,
    sample: &mut impl FnMut(f64, usize) -> Result<(S, [f64; N])>,
) -> Result<Vec<[f64; N]>> {
    let mut masses: Vec<[f64; N]> = Vec::new();
    for (segment, cell, low, high) in first_panels(plan) {
        masses.resize(cell + 1, [0.0; N]);
        let (_, values) = sample(0.5 * (low + high), segment)?;
        for (mass, value) in masses[cell].iter_mut().zip(values) {
            *mass += value * (high - low);
        }
    }
    let decay = (-plan.slope * plan.cell).exp();
    let upward = (1..masses.len()).map(|cell| (cell - 1, cell));
    for (from, to) in upward.clone().chain(upward.rev().map(|(low, high)| (high, low))) {
        masses[to] = std::array::from_fn(|k| masses[to][k].max(decay * masses[from][k]));
    }
    Ok(masses)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integral(function: impl Fn(f64) -> f64) -> Result<f64> {
        let plan = Plan { edges: &[0.0, 2.0], cell: 0.3, tolerance: 1e-10, slope: 2.0 };
        let mut sum = 0.0;
        let add =
            |leaf: Leaf<f64>| sum += leaf.nodes.iter().map(|n| n.weight * n.sample).sum::<f64>();
        refine(&plan, |x, _| Ok((function(x), [function(x)])), add, |_| Error::accuracy("rough"))?;
        Ok(sum)
    }

    #[test]
    fn a_jump_is_found_wherever_it_lies() {
        for edge in [1e-7, 0.299_999_9, 0.3, 0.777, 1.999_999] {
            let sum = integral(|x| if x < edge { 1.0 } else { 3.0 }).unwrap();
            assert!((sum - (6.0 - 2.0 * edge)).abs() < 1e-9, "jump at {edge}");
        }
    }

    #[test]
    fn noise_is_reported() {
        assert!(integral(|x| 1.0 + (1e12 * x).sin()).is_err());
    }
}
