//! The opacity of a shell.
//!
//! Its emitters are isotropic and all have one spectrum. So the line of sight meets the same amount H(χ) of
//! their light at each angle χ, whatever the photon's energy:
//!
//! ```text
//! H(χ) = Σ (dL/dΩ)/(d sin χ₀)      over χ₀ > χ
//! ```
//!
//! Around one cone that sum is an elliptic integral.

use std::f64::consts::PI;

use super::fans::Adaptive;
use super::paths::{Path, Turn};
use super::shapes::Absorption;
use super::sight::{Around, Sight};
use crate::error::Result;
use crate::numerics::adaptive::{self, Goal, Panel};
use crate::numerics::elliptic::carlson;
use crate::numerics::spline::Spline;
use crate::radiation::{Cone, Slant};

/// H is fitted to this many times the goal of the depth, since its errors change sign and mostly cancel.
const FIT: f64 = 10.0;
/// Its error counts against its own value, plus this share of its largest.
const FLOOR: f64 = 1e-3;

/// H as a function of v = tan(χ/4).
pub(super) struct Column {
    amounts: Spline,
    /// The v at which it is not smooth, ascending from 0 to where it ends.
    ends: Vec<f64>,
    /// The energy scale of its photons.
    pub energy: f64,
}

impl Column {
    /// `None` unless `fan` is a shell.
    pub fn of(fan: &Adaptive, sight: Sight, goal: Goal) -> Result<Option<Self>> {
        let Some([first, last]) = fan.extremes().filter(|_| fan.fan.limb.is_none()) else {
            return Ok(None);
        };
        // From outside, the cones of a thin shell widen to its limb and narrow again.
        let limb = Slant::of(fan.largest(|cone| cone.slant.one_minus_cos)?);
        let limits = [first.slant, last.slant, limb].map(|slant| sight.around(slant));
        // Above zero for light that comes from further ahead than straight down the line of sight.
        let ahead = |slant: Slant| sight.one_minus_cos() - slant.one_plus_cos;
        let top = match ahead(first.slant).min(ahead(last.slant)) <= 0.0 && ahead(limb) >= 0.0 {
            true => 2.0,
            false => limits.iter().map(|around| around.furthest()).fold(0.0, f64::max),
        };
        let places = limits
            .iter()
            .flat_map(|around| [around.nearest, around.furthest()])
            .map(Path::place_of);
        let mut ends = adaptive::cut(0.0, Path::place_of(top), places);
        ends.dedup_by(|later, earlier| *later - *earlier < 1e-6 * *later);
        let amount =
            |v: f64, goal: Goal| {
                let turn = Path::turn(v);
                let marks = |cone: &Cone, marks: &mut Vec<f64>| {
                    marks.extend(overshoots(sight.around(cone.slant), &turn));
                    marks.push(ahead(cone.slant));
                };
                fan.sum(goal, marks, |cone, _| {
                    Ok(cone.weight * beyond(sight.around(cone.slant), &turn))
                })
            };
        let floor = FLOOR * amount(0.1 * Path::place_of(top), Goal { relative: 0.1, ..goal })?;
        let goal = Goal { absolute: goal.relative * floor, ..goal };
        let amounts = Spline::fitted(
            &ends,
            |size| FIT * goal.relative * (size + floor),
            |v| amount(v, goal),
        )?;
        Ok(Some(Self { amounts, ends, energy: first.energy }))
    }

    /// ∫ dχ H `table`(ε ε₀ (1 − cos χ)/2), at the `energy` ε. It starts at the first of the `thresholds` of
    /// ε₀(1 − cos χ), and is not smooth at the others.
    pub fn depth(
        &self,
        table: Absorption,
        energy: f64,
        thresholds: &[f64],
        goal: Goal,
    ) -> Result<f64> {
        let places: Vec<f64> = thresholds
            .iter()
            .map(|threshold| Path::place_of(threshold / self.energy).ln())
            .collect();
        let top = self.ends[self.ends.len() - 1].ln();
        if places[0] >= top {
            return Ok(0.0);
        }
        let ends = adaptive::cut(
            places[0],
            top,
            places.iter().copied().chain(self.ends.iter().map(|v| v.ln())),
        );
        let panels = ends.windows(2).map(|pair| Panel::singular(pair[0], pair[1], [true; 2]));
        adaptive::integrate_one(panels, goal, |ln_v| {
            let (v, turn) = (ln_v.exp(), Path::turn(ln_v.exp()));
            Ok(v * turn.slope
                * self.amounts.at(v)
                * table.at((energy * self.energy * turn.half).ln()))
        })
    }
}

/// By how much 1 − cos χ₀ exceeds that of `turn`, on the nearest and the furthest side of a cone.
fn overshoots(around: Around, turn: &Turn) -> [f64; 2] {
    match turn.half < 0.5 {
        true => [around.nearest, around.furthest()].map(|n| n - 2.0 * turn.half),
        false => {
            [around.short + around.width, around.short].map(|short| 2.0 * turn.other_half - short)
        }
    }
}

/// The mean of 1/sin χ₀ around a cone, counting only where χ₀ is above the angle of `turn`.
fn beyond(around: Around, turn: &Turn) -> f64 {
    let [near, far] = overshoots(around, turn);
    if far <= 0.0 {
        return 0.0;
    }
    // The shares of its width that lie below and above that angle.
    let (below, above) =
        if near < 0.0 { (-near / (far - near), far / (far - near)) } else { (0.0, 1.0) };
    let (n, furthest, short) =
        ((2.0 * turn.half).max(around.nearest), around.furthest(), around.short.max(1e-40));
    2.0 / PI
        * above.sqrt()
        * carlson([below * furthest * short, n * short, furthest * (short + above * around.width)])
}
