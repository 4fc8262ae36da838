//! The fast method: the kernel K, integrated against the [distribution](super::distribution) of the light in y = x₀n.
//!
//! At a fixed y, K changes with x₀ only by about x₀/x. So the photons at each y are replaced by a Gauss rule in x₀, which
//! their moments define: one node at their mean if x is far above x₀, and else two. The error of that
//! rule is estimated too, and if it is too large the fast method declines.
//!
//! The integral starts with a first estimate for each cell, from K at three points. The worst cell is then integrated by
//! Gauss quadrature, or split, until the sum meets the tolerance.

use std::array::from_fn;

use super::distribution::{ArrivingLight, Cell, Distribution, Fit};
use super::photons::SMALLEST_ANGLE;
use crate::error::Result;
use crate::numerics::adaptive::{self, NODES, RULE, Tolerances, Values, dot};
use crate::numerics::lanes::{LANES, Lanes};
use crate::numerics::subdivide::{Estimate, Tree, worst_first};
use crate::observer::leptons::{PlasmaEdge, Scatterers};
use crate::observer::light::Moments;

/// K has a cusp at x₀ = x, so x must be at least this many times the highest x₀.
const LEAST_GAIN: f64 = 1.5;
/// If even the fastest leptons have a γ below this, rare hard photons may be all that they can scatter to x.
const SLOW: f64 = 100.0;
/// The moments do not show such photons, so x must then be this many times the highest x₀.
const SAFE_GAIN: f64 = 20.0;
/// The logarithmic slope of K in y that the choice between one node and two allows for. Only a plasma's cut-off is steeper.
const USUAL_STEEPNESS: f64 = 5.0;
/// A kink of K is located in this many rounds. What is left of its error then counts only by its square.
const KINK_ROUNDS: usize = 3;
/// Even a negligible sum is held to this relative error, so that a faint component keeps its shape.
const LOOSEST: f64 = 0.5;
/// Below this y, a smaller y needs faster leptons, so K can only fall, or rise by the factor 2 of the angular pattern.
const FALLING_BELOW: f64 = 0.1;
/// The cells below one are left out if they can hold no more than about this fraction of the error that is allowed.
const NEGLIGIBLE: f64 = 0.01;
/// A first estimate may err by nearly all of its bound, which an integral seldom does. Its error counts this many times, so
/// that the sum does not jump when a changed parameter has a cell integrated.
const FIRST_MARGIN: f64 = 4.0;
/// A line takes some twenty steps. Beyond this many, the nested integrals are likely to be quicker.
const MOST_STEPS: usize = 300;

/// Σ μ K at the blob-frame energy `x`, or `None` if this method cannot meet the `tolerances` there.
pub(super) fn scattered(
    distribution: &mut Distribution<impl ArrivingLight + ?Sized>,
    plasma: &Scatterers,
    x: f64,
    tolerances: Tolerances,
) -> Result<Option<f64>> {
    let least_gain = if plasma.fastest().gamma < SLOW { SAFE_GAIN } else { LEAST_GAIN };
    let hardest = distribution.outline.hardest;
    if x < least_gain * hardest {
        return Ok(None);
    }
    let kernel = Kernel { plasma, x, hardest, tolerances };
    let Some(reach) = kernel.reach(plasma.fastest(), hardest) else {
        return Ok(Some(0.0));
    };
    let cells = distribution.cells_above(reach[0])?;
    let allowed = |sum: f64| tolerances.allowed(sum).min(LOOSEST * sum.abs());
    let all_light = cells.last().map_or(0.0, |&cell| distribution.cells[cell].low.tails[0]);
    let (mut parts, mut sure) = (Vec::new(), 0.0);
    for &cell in &cells {
        let (part, kernel_below) = kernel.first_estimate(&distribution.cells, cell, reach);
        sure += (part.value - part.error).max(0.0);
        parts.push(part);
        let light_below = all_light - distribution.cells[cell].low.tails[0];
        if kernel_below * light_below < NEGLIGIBLE * allowed(sure) {
            break;
        }
    }
    let refine = |part: Part, parts: &mut Vec<Part>| {
        // A cell that another energy had to split would most likely fail this one too.
        if part.rule_error.is_none() && !distribution.cells.is_split(part.cell) {
            parts.push(kernel.integrate(part.cell, &distribution.fit(part.cell)?));
        } else {
            let cells = distribution.split(part.cell)?;
            parts.extend(
                cells.map(|cell| kernel.first_estimate(&distribution.cells, cell, reach).0),
            );
        }
        Ok(())
    };
    let has_converged = worst_first(&mut parts, allowed, MOST_STEPS, refine)?;
    let sum: f64 = parts.iter().map(|part| part.value).sum();
    let rule_error: f64 = parts.iter().filter_map(|part| part.rule_error).sum();
    Ok((has_converged && rule_error <= tolerances.allowed(sum)).then_some(sum))
}

/// What one cell scatters.
struct Part {
    cell: usize,
    value: f64,
    /// The error that refining the cell would lessen.
    error: f64,
    /// The error of the rule in x₀, which it would not. `None` if the value is only a first estimate.
    rule_error: Option<f64>,
}

impl Estimate for Part {
    fn value(&self) -> f64 {
        self.value
    }

    fn error(&self) -> f64 {
        self.error
    }
}

/// The mean x₀ of some photons, and their central moments.
#[derive(Clone, Copy)]
struct Energies {
    mean: f64,
    variance: f64,
    third: f64,
    fourth: f64,
}

impl Energies {
    /// From `moments` whose x₀ is at most `hardest`. Where there is next to no light, they are only rounding.
    fn of(moments: Moments, hardest: f64) -> Self {
        let [_, first, second, third, fourth] = moments.map(|moment| moment / moments[0]);
        // `max` turns a NaN into its other argument.
        let mean = first.max(0.0).min(hardest);
        let variance = (second - mean * mean).max(0.0).min(mean * hardest);
        let bound = variance * hardest;
        let third =
            (third - mean * (3.0 * variance + mean * mean)).max(-mean * variance).min(bound);
        let fourth = fourth - mean * (4.0 * third + mean * (6.0 * variance + mean * mean));
        Self { mean, variance, third, fourth: fourth.max(variance * variance).min(bound * hardest) }
    }

    /// A distance from the mean within which nearly all of them lie.
    fn spread(self) -> f64 {
        2.0 * self.fourth.sqrt().sqrt()
    }

    /// The two nodes of their Gauss rule, and the weight of the higher one. The photons lie from `softest` to `hardest`.
    ///
    /// If they have nearly one energy, their third moment is mostly the error of a fit. It could put a node where no photon
    /// can be, so the nodes are kept within that range, in a way that keeps the mean.
    fn two_nodes(self, softest: f64, hardest: f64) -> ([f64; 2], f64) {
        let (below, above) = (self.mean - softest, hardest - self.mean);
        let variance = self.variance.min(below * above);
        if variance < f64::MIN_POSITIVE {
            return ([self.mean; 2], 0.5);
        }
        // The sum of the two nodes' offsets from the mean. Their product is minus the variance.
        let sum =
            (self.third / variance).max(variance / below - below).min(above - variance / above);
        let half = (0.25 * sum * sum + variance).sqrt();
        ([-half, half].map(|offset| self.mean + 0.5 * sum + offset), 0.5 - 0.25 * sum / half)
    }
}

/// K for one scattered energy.
struct Kernel<'a> {
    plasma: &'a Scatterers,
    x: f64,
    hardest: f64,
    tolerances: Tolerances,
}

impl Kernel<'_> {
    /// K at `N` pairs of y and x₀.
    fn at<const N: usize>(&self, ys: [f64; N], energies: [f64; N]) -> [f64; N] {
        let (x, mut values) = (self.x, [0.0; N]);
        for first in (0..N).step_by(LANES) {
            let y = Lanes(from_fn(|lane| ys[(first + lane).min(N - 1)]));
            let energy = Lanes(from_fn(|lane| energies[(first + lane).min(N - 1)]));
            // Rounding may have put a node below y/2, where no photon can be.
            let n = (y / energy).map(|n| if n < 0.0 { 2.0 } else { n.clamp(SMALLEST_ANGLE, 2.0) });
            let (energy, twice_q) = (y / n, y * (2.0 * x));
            let gain = energy * -1.0 + x;
            let (per_rapidity, _) =
                self.plasma.kernel_per_rapidity(x, n, gain / twice_q.map(f64::sqrt), N - first);
            // dη/d ln x₀ = (x + x₀)/2Q.
            let slope = (energy + x) / (gain * gain + twice_q).map(f64::sqrt) * 0.5;
            let kernel = per_rapidity * slope * energy * energy;
            values[first..].iter_mut().zip(kernel.0).for_each(|(value, kernel)| *value = kernel);
        }
        values
    }

    /// The least and the greatest u from which leptons at an `edge` can scatter a photon of this `energy`.
    fn reach(&self, edge: PlasmaEdge, energy: f64) -> Option<[f64; 2]> {
        edge.angles(self.x - energy).map(|limits| limits.map(|q| (q / self.x).ln()))
    }

    /// About K″/K with respect to x₀, if K has this logarithmic `steepness` in y. The threshold of the scattering
    /// moves by 2x₀/(x − x₀) in u, and by up to 5x₀y more from recoil.
    fn curvature(&self, y: f64, energies: Energies, steepness: f64) -> f64 {
        let gain = self.x - (energies.mean + energies.spread()).min(self.hardest);
        (24.0 + 8.0 * steepness * steepness) / (gain * gain) + 100.0 * y * y
    }

    /// A value for the `cell` from the light that it holds, and from K at its middle and its ends. Only the part of it
    /// within `reach` of the fastest leptons counts. With it comes about the largest K below the cell.
    fn first_estimate(&self, cells: &Tree<Cell>, cell: usize, reach: [f64; 2]) -> (Part, f64) {
        let (lower, upper) = (&cells[cell].low, &cells[cell].high);
        let (low, high) = (lower.u.max(reach[0]), upper.u.min(reach[1]));
        let light: Moments = from_fn(|j| lower.tails[j] - upper.tails[j]);
        if low >= high || light[0] == 0.0 {
            return (Part { cell, value: 0.0, error: 0.0, rule_error: None }, f64::INFINITY);
        }
        let energies = Energies::of(light, self.hardest);
        let hard = (energies.mean + energies.spread()).min(self.hardest);
        let ys = [low, 0.5 * (low + high), high].map(f64::exp);
        let [first, middle, last] = self.at(ys, [energies.mean, energies.mean, hard]);
        let least = if low > lower.u || high < upper.u { 0.0 } else { first.min(middle).min(last) };
        let error = FIRST_MARGIN * light[0].abs() * (first.max(middle).max(last) - least);
        let below = if ys[0] < FALLING_BELOW { first } else { f64::INFINITY };
        (Part { cell, value: light[0] * middle, error, rule_error: None }, below)
    }

    /// The integral across a `cell`, cut wherever an edge of the plasma makes K kink.
    fn integrate(&self, cell: usize, fit: &Fit) -> Part {
        let (low, high) = (fit.density.low, fit.density.high);
        let (mut cuts, mut edge_error) = (Vec::new(), 0.0);
        for &edge in &self.plasma.edges {
            for kink in (0..2).filter_map(|side| self.kink(fit, edge, side)) {
                cuts.push(kink.u);
                edge_error += kink.error;
            }
        }
        let (mut value, mut error, mut rule_error) = (0.0, 0.0, edge_error);
        let (mut least, mut most) = (f64::MAX, 0.0f64);
        for ends in adaptive::cut(low, high, cuts.iter().copied()).windows(2) {
            let panel = self.panel(fit, ends[0], ends[1]);
            value += panel.value;
            error += panel.error;
            rule_error += panel.rule_error;
            least = panel.kernels.into_iter().fold(least, f64::min);
            most = panel.kernels.into_iter().fold(most, f64::max);
        }
        // By parts, an error in the tail C₀ counts with the change of K.
        let is_smooth = cuts.is_empty() && !self.plasma.rough;
        error += (most - least) * if is_smooth { fit.integral_error } else { fit.pointwise_error };
        Part { cell, value, error, rule_error: Some(rule_error) }
    }

    /// The kink of K at the lower or the upper `side` of the reach of an `edge`, if it may lie in this cell.
    fn kink(&self, fit: &Fit, edge: PlasmaEdge, side: usize) -> Option<Kink> {
        let (low, high) = (fit.density.low, fit.density.high);
        let kink_of = |energy: f64| self.reach(edge, energy).map(|reach| reach[side]);
        let (mut u, for_softest) = (kink_of(self.hardest)?, kink_of(0.0));
        if for_softest.is_some_and(|other| other.max(u) < low || other.min(u) > high) {
            return None;
        }
        // The kink moves with x₀, whose mean changes across the cell. Each round gains a factor of about x/x₀.
        let mut energies = Energies::of(fit.light, self.hardest);
        for _ in 0..KINK_ROUNDS {
            energies = Energies::of(fit.density.values_at(u.clamp(low, high)), self.hardest);
            u = kink_of(energies.mean).unwrap_or(u);
        }
        // The kink of each photon lies somewhere in this window, where the rule in x₀ cannot follow K.
        let limits = [-1.0, 0.0, 1.0]
            .map(|sign| (energies.mean + sign * energies.spread()).clamp(0.0, self.hardest));
        let [soft, _, hard] = limits.map(|energy| kink_of(energy).unwrap_or(u));
        let window = [soft.min(hard).max(low), soft.max(hard).min(high)];
        let [a, b, c] =
            self.at([u.exp(); 3], [limits[0], 0.5 * (limits[0] + limits[2]), limits[2]]);
        let density = fit.density.values_at(u.clamp(low, high))[0];
        Some(Kink {
            u,
            error: ((window[1] - window[0]).max(0.0) * density * (a - 2.0 * b + c)).abs(),
        })
    }

    /// Gauss quadrature from `low` to `high`, between which K is smooth.
    fn panel(&self, fit: &Fit, low: f64, high: f64) -> PanelSum {
        let us = RULE.nodes.map(|node| low + (high - low) * node);
        let (ys, moments) = (us.map(f64::exp), us.map(|u| fit.density.values_at(u)));
        let light: Values = moments.map(|moments| moments[0] * (high - low));
        let energies = moments.map(|moments| Energies::of(moments, self.hardest));
        let size = |values: Values| {
            dot(&RULE.weights, &from_fn(|node| (values[node] * light[node]).abs()))
        };
        let of_one_node = |steepness| {
            from_fn(|node| {
                energies[node].variance * self.curvature(ys[node], energies[node], steepness)
            })
        };
        let needs_two = size(of_one_node(USUAL_STEEPNESS))
            > 0.5 * self.tolerances.relative * size([1.0; NODES]);
        let kernels = match needs_two {
            false => self.at(ys, energies.map(|energies| energies.mean)),
            true => {
                let rules: [_; NODES] =
                    from_fn(|node| energies[node].two_nodes(0.5 * ys[node], self.hardest));
                let [soft, hard] = [0, 1].map(|side| self.at(ys, rules.map(|rule| rule.0[side])));
                from_fn(|node| soft[node] + rules[node].1 * (hard[node] - soft[node]))
            }
        };
        // From the second difference of K, over its size.
        let [first, _, _, lower, upper, _, _, last] = kernels;
        let bend = 4.5 * (first + last - lower - upper).abs()
            / (first + last + lower + upper + f64::MIN_POSITIVE);
        let steepness = (2.0 * bend).sqrt() / (high - low);
        let relative_errors: Values = match needs_two {
            false => of_one_node(steepness),
            true => from_fn(|node| {
                energies[node].fourth * self.curvature(ys[node], energies[node], steepness).powi(2)
            }),
        };
        let products: Values = from_fn(|node| light[node] * kernels[node]);
        // The density is a polynomial, so the rule errs only by what K has beyond the eighth degree.
        let of_kernel =
            RULE.interpolation_error(&kernels).max(RULE.error(&kernels, self.plasma.rough));
        PanelSum {
            value: dot(&RULE.weights, &products),
            error: RULE.error(&products, self.plasma.rough).min(of_kernel * size([1.0; NODES])),
            rule_error: size(from_fn(|node| relative_errors[node] * kernels[node])),
            kernels,
        }
    }
}

struct Kink {
    u: f64,
    /// The error of the rule in x₀ beside it.
    error: f64,
}

struct PanelSum {
    value: f64,
    error: f64,
    rule_error: f64,
    /// K at the nodes.
    kernels: Values,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn photons_of_two_energies_are_their_own_gauss_rule() {
        let moments = from_fn(|j| 3.0 * 2f64.powi(j as i32) + 7f64.powi(j as i32));
        let (nodes, weight) = Energies::of(moments, 10.0).two_nodes(0.0, 10.0);
        assert!((nodes[0] - 2.0).abs() + (nodes[1] - 7.0).abs() + (weight - 0.25).abs() < 1e-12);
    }

    #[test]
    fn a_wrong_third_moment_keeps_the_nodes_among_the_photons_and_keeps_their_mean() {
        for third in [-1e-3, 1e-3] {
            let energies = Energies { mean: 1.0, variance: 1e-4, third, fourth: 0.0 };
            let ([soft, hard], weight) = energies.two_nodes(0.9, 1.2);
            assert!(soft > 0.9 - 1e-12 && hard < 1.2 + 1e-12);
            assert!((soft + weight * (hard - soft) - 1.0).abs() < 1e-14);
        }
    }

    #[test]
    fn the_moments_of_no_light_give_finite_nodes() {
        for moments in [[0.0; 5], [0.0, 1.0, -1.0, 1.0, 0.0], [-1e-20, 1.0, 1.0, 1.0, 1.0]] {
            let (nodes, weight) = Energies::of(moments, 10.0).two_nodes(0.0, 10.0);
            assert!(nodes.iter().all(|node| node.abs() < 30.0) && (0.0..=1.0).contains(&weight));
        }
    }
}
