//! Gauss-Legendre quadrature, and how many nodes an analytic integrand needs.
//!
//! The error of n nodes falls as ρ^−2n, where ρ is the size of the largest ellipse, with the ends of
//! the interval as its foci, in which the integrand is analytic (the Bernstein ellipse).

use std::sync::OnceLock;

use super::polynomial::legendre;

/// The largest rule.
pub(crate) const MAX_NODES: usize = 64;

/// The rule with `count` nodes on [0, 1], as ascending (node, weight) pairs.
pub(crate) fn rule(count: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; MAX_NODES] = [const { OnceLock::new() }; MAX_NODES];
    let count = count.clamp(1, MAX_NODES);
    RULES[count - 1].get_or_init(|| (0..count).map(|index| node(count, index)).collect())
}

/// Computes every rule of up to `count` nodes, so that later use allocates nothing.
pub(crate) fn warm(count: usize) {
    for nodes in 1..=count {
        rule(nodes);
    }
}

/// By Newton's method on the Legendre polynomial. From this first guess, six steps reach rounding.
fn node(count: usize, index: usize) -> (f64, f64) {
    let n = count as f64;
    let mut x = -(std::f64::consts::PI * (index as f64 + 0.75) / (n + 0.5)).cos();
    let mut slope = 1.0;
    for _ in 0..6 {
        let (value, lower) = legendre(count, x);
        slope = n * (lower - x * value) / (1.0 - x * x);
        x -= value / slope;
    }
    (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
}

/// The rule with `count` nodes, moved to [`low`, `high`].
pub(crate) fn nodes(count: usize, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    rule(count).iter().map(move |&(x, w)| (low + (high - low) * x, (high - low) * w))
}

/// The rule on [0, `width`] in the fourth root of the variable. It is graded toward zero, for an
/// integrand with a weak singularity there, or with structure on an unknown small scale.
pub(crate) fn graded(count: usize, width: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    rule(count).iter().map(move |&(s, w)| (width * s.powi(4), 4.0 * width * s.powi(3) * w))
}

/// The nodes that such a graded rule needs to cut its error by `e_folds`, whatever the scale of the
/// structure at zero. The two numbers were fitted to the drag of isotropic light at any speed.
pub(crate) fn count_graded(e_folds: f64) -> usize {
    (1.1 * e_folds) as usize + 5
}

/// [0, `width`] in equal panels no wider than `widest`, with `count` nodes each.
pub(crate) fn panels(count: usize, width: f64, widest: f64) -> impl Iterator<Item = (f64, f64)> {
    let panels = (width / widest).ceil().max(1.0);
    let step = width / panels;
    (0..panels as usize).flat_map(move |k| nodes(count, k as f64 * step, (k + 1) as f64 * step))
}

/// Nodes that cut the error by `e_folds` when the nearest singularity lies `distance`
/// half-widths off the middle of the interval, across it.
pub(crate) fn count_beside(distance: f64, e_folds: f64) -> usize {
    (0.5 * e_folds / distance.asinh()).ceil().max(1.0) as usize
}

/// The same for a singularity `distance` half-widths beyond an end, in line with the interval.
pub(crate) fn count_beyond(distance: f64, e_folds: f64) -> usize {
    count_beside((distance * (distance + 2.0)).sqrt(), e_folds)
}

/// The e-folds by which each node lowers the error on the interval from `low` to `high`, if the nearest
/// singularity has these `real` and `imaginary` parts.
pub(crate) fn gain((low, high): (f64, f64), (real, imaginary): (f64, f64)) -> f64 {
    let distance = |end: f64| {
        (((real - end) / (high - low)).powi(2) + (imaginary / (high - low)).powi(2)).sqrt()
    };
    let axis = distance(low) + distance(high);
    2.0 * (axis + (axis * axis - 1.0).max(0.0).sqrt()).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_is_exact_to_its_degree() {
        for count in 1..=MAX_NODES {
            let degree = 2 * count as i32 - 1;
            let sum: f64 = rule(count).iter().map(|(x, w)| w * x.powi(degree)).sum();
            assert!((sum * f64::from(degree + 1) - 1.0).abs() < 1e-13, "{count} nodes");
        }
    }
}
