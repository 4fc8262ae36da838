//! The [opacity](super::opacity) of smooth light from rings and points, gathered on a lattice in
//! y = ε₀(1 − cos χ)/2. It then serves every photon energy.

use super::accuracy::Accuracy;
use super::fans;
use super::paths::Path;
use super::shapes::lattice_step;
use super::sight::Sight;
use crate::error::{Error, Result};
use crate::numerics::adaptive::NODES;
use crate::numerics::gauss;
use crate::numerics::lattice::{STEP, Series, Stencil};
use crate::radiation::{Cone, Fan, Limb};

/// A panel of smooth light spans at most this many e-folds: of photon energy, of that times the largest
/// 1 − cos χ₀, of the smallest 1 − cos χ₀, and of the smallest 1 + cos χ₀.
const WIDEST: [f64; 4] = [1.0, 1.0, 4.0, 3.0];
/// The smallest 1 − cos χ₀ counts only down to this share of the largest, at the default tolerance.
const NEAR_SIGHT: f64 = 0.01;
/// The first panel of a path ends at this share of its v. Each of the next reaches this power further,
/// since ever less of the depth is there.
const FIRST_RATIO: f64 = 0.5;
const WIDENING: f64 = 1.3;
/// Below this approach speed, the Doppler shifts around a ring count by their mean and variance alone.
const SLOW_ORBIT: f64 = 0.005;
/// The lattice covers these ln y. Less than the least is left out: no photon could reach its threshold.
const LATTICE: (f64, f64) = (-80.0, 30.0);
/// A user's limb law may have kinks, so its panels are this many times as wide.
const FOR_KINKS: f64 = 0.25;

/// The lattice points in ln y that `fans` give weight to, ascending, with those weights.
pub(super) fn gather(fans: &[Fan], sight: Sight, accuracy: Accuracy) -> Result<Vec<(f64, f64)>> {
    let stretch = STEP / lattice_step(accuracy);
    let mut lattice = Series::spanning(stretch * LATTICE.0, stretch * LATTICE.1);
    let coordinates = |cone: &Cone| {
        let around = sight.around(cone.slant);
        let furthest = around.reach();
        let values = [
            cone.energy,
            cone.energy * furthest,
            around.nearest_above(NEAR_SIGHT, accuracy),
            around.short + (10.0 * accuracy.get()).powi(2),
        ];
        std::array::from_fn::<_, 4, _>(|k| values[k].ln() / WIDEST[k])
    };
    for fan in fans {
        // Far above the threshold, even light that nearly follows the line of sight absorbs.
        let kink = fans::along_sight(fan, sight)?;
        for cone in fans::nodes(fan, kink, accuracy, coordinates)? {
            along_paths(&cone, fan.limb, sight, accuracy, |y, weight| {
                let ln_y = (cone.energy * y).ln();
                if ln_y > LATTICE.0 {
                    lattice.deposit(&Stencil::at(stretch * ln_y.min(LATTICE.1)), 0, weight);
                }
            })?;
        }
    }
    let (first, weights) = lattice.parts();
    let points = (first..).zip(weights).filter(|(_, weight)| **weight != 0.0);
    let points: Vec<(f64, f64)> =
        points.map(|(point, &weight)| (f64::from(point) * STEP / stretch, weight)).collect();
    match points.iter().all(|point| point.1.is_finite()) {
        true => Ok(points),
        false => Err(Error::undefined("the opacity is beyond the range of an f64")),
    }
}

/// Calls `deposit(y/ε₀, weight)` for the nodes of all the paths from one cone.
fn along_paths(
    cone: &Cone,
    limb: Option<&Limb>,
    sight: Sight,
    accuracy: Accuracy,
    mut deposit: impl FnMut(f64, f64),
) -> Result<()> {
    let around = sight.around(cone.slant);
    // The gas approaches along the line of sight at β sin θ, and along light from ahead perhaps faster.
    let ahead =
        if around.furthest() > 1.0 { (around.furthest() * around.short).sqrt() } else { 1.0 };
    let approach =
        cone.speed.abs() * if sight.sin() > 0.0 { (sight.sin() / ahead).min(1.0) } else { 0.0 };
    let (weight, mut paths) = (cone.weight / (cone.energy * cone.energy), Vec::new());
    for (azimuth, share) in around.rule(accuracy, approach, 0.0) {
        paths.extend(
            Path::pair(cone, sight, azimuth)?.map(|(path, part)| (path, part * share * weight)),
        );
    }
    let step = accuracy.step(12.0)
        * if limb.is_some_and(|limb| !limb.is_polynomial()) { FOR_KINKS } else { 1.0 };
    let longest = paths.last().map_or(0.0, |(path, _)| path.start);
    let rule = |low: f64, high: f64| path_rule(low, high, longest, step, accuracy);

    if approach > SLOW_ORBIT * accuracy.step(4.0) {
        for (path, share) in &paths {
            for (v, width) in rule(0.0, path.start) {
                let (weight, y) = path.at(&Path::turn(v), limb)?;
                deposit(y, width * share * weight);
            }
        }
        return Ok(());
    }
    // The paths ascend in length. Each stretch between two of their starts is shared by all the longer ones.
    let mut low = 0.0;
    for (first, (shortest, _)) in paths.iter().enumerate() {
        for (v, width) in rule(low, shortest.start) {
            let (turn, mut moments) = (Path::turn(v), [0.0; 3]);
            for (path, share) in &paths[first..] {
                let (weight, y) = path.at(&turn, limb)?;
                let weight = width * share * weight;
                moments =
                    [moments[0] + weight, moments[1] + weight * y, moments[2] + weight * y * y];
            }
            let (weight, mean) = (moments[0], moments[1] / moments[0]);
            let spread = (moments[2] / weight - mean * mean).max(0.0).sqrt();
            let offsets = if approach > 0.0 { &[-spread, spread][..] } else { &[0.0] };
            for offset in offsets.iter().filter(|_| weight > 0.0) {
                deposit(mean + offset, weight / offsets.len() as f64);
            }
        }
        low = shortest.start;
    }
    Ok(())
}

/// Nodes and weights in v from `low` to `high`, on paths of which the `longest` starts further out.
fn path_rule(
    low: f64,
    high: f64,
    longest: f64,
    step: f64,
    accuracy: Accuracy,
) -> impl Iterator<Item = (f64, f64)> {
    let mut end = high;
    let panels = std::iter::from_fn(move || {
        let (top, depth) = (end, (longest / end).ln());
        // The width in ln v that eight nodes can span here.
        let widest = step * (-FIRST_RATIO.ln() + (WIDENING - 1.0) * depth);
        end = if top < 10.0 * accuracy.get() * longest {
            low
        } else {
            (top * (-widest).exp()).max(low)
        };
        let share = ((top / end).ln() / widest).min(1.0);
        (top > low).then(|| gauss::nodes((NODES as f64 * share.cbrt() + 1.5) as usize, end, top))
    });
    panels.flatten()
}
