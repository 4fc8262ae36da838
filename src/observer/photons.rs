//! The integral over the energy x₀ of the incoming photons, at one scattering angle.
//!
//! Its variable is the rapidity η of the Breit frame, which takes up the peak 1/Q of a small angle:
//!
//! ```text
//! ∫ d ln x₀ S(x₀) (x²/x₀) dσ/(dx dΩ) = 3/(32π) ∫ dη S(x₀) 2T (x/x₀)³/(1 + x/x₀)
//! ```

use std::array::from_fn;

use super::leptons::Scatterers;
use crate::error::Result;
use crate::numerics::adaptive::{self, Goal, Panel, Values};
use crate::numerics::lanes::{LANES, Lanes, Vector};
use crate::numerics::weighted::Weight;

/// Smaller scattering angles are taken as this 1 − cos, which no lepton can tell from zero.
pub(super) const SMALLEST_ANGLE: f64 = 1e-36;
/// The same for a long table, times the leptons' p² if that is below 1.
const SMALLEST_FOR_TABLE: f64 = 1e-16;
/// The widest first panel in η.
const WIDEST: f64 = 2.0;
/// The error of two nodes is the fourth derivative over this. For an exponential or a Gaussian that is
/// foretold by the first two derivatives.
const TWO_NODE_ERROR: f64 = 4320.0;
/// Their distance from the middle, as a share of the stretch.
const TWO_NODES: f64 = 0.288_675_134_594_812_9;

/// The place of an incoming energy x₀ in the integral for `x`: sinh(w/2), with w = ln(x/x₀).
pub(super) fn half_sinh(ln_ratio: f64) -> f64 {
    (0.5 * ln_ratio).sinh()
}

/// The second integral above, for photons that end at the energy `x` after the angle `n`.
///
/// There are `N` spectra S, which `densities` gives at ln(x/x₀). They are smooth between the `knots`, which
/// are ascending values of [`half_sinh`], and zero beyond them. Only the first is held to the `goal`.
pub(super) fn integral<const N: usize>(
    plasma: &Scatterers,
    (x, n): (f64, f64),
    knots: &[f64],
    goal: Goal,
    densities: impl Fn(f64) -> [f64; N],
) -> Result<[f64; N]> {
    let n = n.clamp(SMALLEST_ANGLE, 2.0);
    let (stretch, [least, most]) = ((2.0 / n).sqrt(), plasma.thresholds[0].limits(x, n));
    let (low, high) = (least.max(stretch * knots[0]), most.min(stretch * knots[knots.len() - 1]));
    if low >= high {
        return Ok([0.0; N]);
    }
    let edges = plasma.thresholds[1..].iter().flat_map(|edge| edge.limits(x, n));
    let mut cuts = edges
        .chain(knots.iter().map(|knot| stretch * knot))
        .filter(|&cut| cut > low && cut < high)
        .peekable();
    let (whole, several) =
        ([low, high], cuts.peek().is_some().then(|| adaptive::cut(low, high, cuts)));

    let (mut sums, mut panels) = ([0.0; N], Vec::new());
    for ends in several.as_deref().unwrap_or(&whole).windows(2) {
        let (middle, width) = (0.5 * (ends[0] + ends[1]), ends[1] - ends[0]);
        if width * width < plasma.short.powi(2) * (1.0 + middle * middle) {
            let sinh =
                Lanes([middle - TWO_NODES * width, middle + TWO_NODES * width, middle, middle]);
            let (kernel, ln_ratio) = plasma.kernel(x, Lanes::splat(n), sinh, 2);
            let [first, second, centre] = [0, 1, 2].map(|lane| densities(ln_ratio.0[lane]));
            let slope = (second[0] - first[0]) / (2.0 * TWO_NODES * centre[0]);
            let curvature =
                (first[0] + second[0] - 2.0 * centre[0]) / (TWO_NODES * TWO_NODES * centre[0]);
            let weights = [0, 1].map(|lane| {
                0.5 * width * kernel.0[lane] / (1.0 + sinh.0[lane] * sinh.0[lane]).sqrt()
            });
            let part: [f64; N] = from_fn(|k| weights[0] * first[k] + weights[1] * second[k]);
            if part[0] * 3.0 * (slope * slope + curvature.abs()).powi(2)
                <= TWO_NODE_ERROR * goal.allowed(part[0])
            {
                sums = from_fn(|k| sums[k] + part[k]);
                continue;
            }
        }
        let (low, high) = (ends[0].asinh(), ends[1].asinh());
        let count = ((high - low) / WIDEST) as usize + 1;
        let end = |index: usize| low + (high - low) * (index as f64 / count as f64);
        panels.extend((0..count).map(|index| Panel::new(end(index), end(index + 1))));
    }
    if panels.is_empty() {
        return Ok(sums);
    }
    let integrand = |rapidities: &Values| {
        let mut values = [Values::default(); N];
        for (block, rapidities) in rapidities.as_chunks::<LANES>().0.iter().enumerate() {
            let (kernel, ln_ratio) =
                plasma.kernel(x, Lanes::splat(n), Lanes(*rapidities).map(sinh), LANES);
            for lane in 0..LANES {
                for (values, density) in values.iter_mut().zip(densities(ln_ratio.0[lane])) {
                    values[block * LANES + lane] = kernel.0[lane] * density;
                }
            }
        }
        Ok(values)
    };
    let goal = Goal { absolute: goal.allowed(sums[0]), rough: goal.rough || plasma.rough, ..goal };
    let rest = adaptive::integrate(panels, goal, integrand)?;
    Ok(from_fn(|k| sums[k] + rest[k]))
}

/// The same for one spectrum that is a long `table` in ln(x₀/`scale`), which is zero outside `range`.
pub(super) fn of_table(
    plasma: &Scatterers,
    (x, n): (f64, f64),
    (table, range): (&Weight, (f64, f64)),
    scale: f64,
    goal: Goal,
) -> Result<f64> {
    // The variable is ln x₀ here, in which rounding would blur a smaller angle's peak.
    let n = n.clamp(SMALLEST_FOR_TABLE / plasma.thresholds[0].momentum.min(1.0).powi(2), 2.0);
    let (stretch, ln_x) = ((2.0 / n).sqrt(), (x / scale).ln());
    let [least, most] = plasma.thresholds[0].limits(x, n);
    let [low, high] = [
        least.max(stretch * half_sinh(ln_x - range.1)),
        most.min(stretch * half_sinh(ln_x - range.0)),
    ]
    .map(f64::asinh);
    if low >= high {
        return Ok(0.0);
    }
    let edges = plasma.thresholds[1..].iter().flat_map(|edge| edge.limits(x, n)).map(f64::asinh);
    let steps = adaptive::steps(low, high, 0.5 * WIDEST);
    let mut ends: Vec<f64> = adaptive::cut(low, high, edges.chain(steps))
        .iter()
        .rev()
        .map(|end| ln_x - 2.0 * (end.sinh() / stretch).asinh())
        .collect();
    ends.dedup();
    table.integrate(&ends, goal, |places| {
        let mut values = Values::default();
        for (values, places) in
            values.as_chunks_mut().0.iter_mut().zip(places.as_chunks::<LANES>().0)
        {
            let halves = Lanes(*places).map(|place| sinh(0.5 * (ln_x - place)));
            let slopes =
                halves.map(|half| 0.5 * ((1.0 + half * half) / (0.5 * n + half * half)).sqrt());
            *values = (plasma.kernel(x, Lanes::splat(n), halves * stretch, LANES).0 * slopes).0;
        }
        values
    })
}

/// The library's `sinh` is several times slower.
#[inline]
fn sinh(x: f64) -> f64 {
    if x.abs() < 1e-3 {
        return x + x * x * x / 6.0;
    }
    let exponential = x.exp();
    0.5 * (exponential - 1.0 / exponential)
}
