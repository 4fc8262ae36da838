//! The tails of a narrow line, from those of a line with no width.
//!
//! With no width, the sum around a cone has a closed form, and the sum across a fan has half the events. Those *sharp tails*
//! are fitted once, and then folded with the profile S(e) of the line:
//!
//! ```text
//! Cⱼ(u) = ∫ d ln e S(e) e^(j − 2) Cⱼ^sharp(u − ln e)
//! ```

use std::array::from_fn;
use std::f64::consts::PI;

use super::distribution::{DEEPEST, SAME_KINK};
use crate::error::Result;
use crate::numerics::adaptive::{self, NODES, Panel, RULE, Tolerances};
use crate::numerics::piecewise::Piece;
use crate::numerics::subdivide::depth_first;
use crate::observer::light::{AdaptiveFan, BlobFrame, MOMENTS, Moments, Shape};
use crate::radiation::Cone;

/// The highest interval spans at most this many e-folds, across which eight nodes can follow the fourth moment.
const TOP_WIDTH: f64 = 2.0;
/// Each interval below it may be this many times wider, since the tails level off toward small y.
const WIDENING: f64 = 1.5;
/// The fit may err by the tolerance of this fraction of the largest tail in its interval, since the highest ends at zero.
const OF_LARGEST: f64 = 0.1;
/// Each value that it is fitted to may err by the tolerance of this smaller fraction.
const OF_FIRST: f64 = 0.003;
/// An interval below this fraction of the line's width is a sliver, whose fit may be looser in proportion.
const SLIVER: f64 = 0.05;
/// An interval is halved at most this often. Where it still does not fit, the tails are summed in full.
const MOST_HALVINGS: u32 = 8;

/// A range of u between two kinks.
struct Interval {
    panel: Panel,
    /// How often it has been halved.
    depth: u32,
    /// It is made on first use.
    fit: Option<Fit>,
}

/// The sharp tails as polynomials in the variable of a panel, and the error of the first.
#[derive(Clone, Copy)]
struct Fit {
    tails: Piece<MOMENTS>,
    error: f64,
}

/// The tails of one continuous fan, for photons at the scale of its spectrum.
pub(super) struct SharpTails {
    /// Ascending. The tails are level below the first, and zero above the last.
    intervals: Vec<Interval>,
}

impl SharpTails {
    /// For a fan whose tails may be singular at these `kinks` in u, which include the least and the greatest y.
    pub fn new(kinks: &[f64]) -> Self {
        let top = kinks.iter().copied().fold(f64::MIN, f64::max);
        let bottom = kinks.iter().copied().fold(top, f64::min).max(top - DEEPEST);
        let steps =
            (1..).map(|step| top - TOP_WIDTH * (WIDENING.powi(step) - 1.0) / (WIDENING - 1.0));
        let cuts = kinks.iter().copied().chain(steps.take_while(|&u| u > bottom + 0.5 * TOP_WIDTH));
        let mut ends = adaptive::cut(bottom, top, cuts);
        ends.dedup_by(|later, earlier| {
            let is_same = *later - *earlier < SAME_KINK;
            *earlier = if is_same { *later } else { *earlier };
            is_same
        });
        let between = ends.windows(2).map(|pair| {
            Panel::singular(pair[0], pair[1], from_fn(|side| kinks.contains(&pair[side])))
        });
        let panels = [Panel::new(top - 2.0 * DEEPEST, ends[0])].into_iter().chain(between);
        Self { intervals: panels.map(|panel| Interval { panel, depth: 0, fit: None }).collect() }
    }

    /// The tails at `u` of a line of this `shape`, or `None` if the fit cannot meet the `tolerances` there.
    pub fn folded(
        &mut self,
        (fan, frame): (&AdaptiveFan, BlobFrame),
        shape: &Shape,
        u: f64,
        tolerances: Tolerances,
    ) -> Result<Option<Moments>> {
        let (low, high) = (u - shape.hardest, u - shape.softest);
        let first = self.intervals.partition_point(|one| one.panel.at(1.0).0 <= low);
        let last = self.intervals.partition_point(|one| one.panel.at(0.0).0 < high).max(first);
        let (mut kept, mut sums, mut error) = (Vec::new(), [0.0; MOMENTS], 0.0f64);
        depth_first(self.intervals.drain(first..last), |mut interval| {
            let panel = interval.panel;
            let [from, to] = [low, high].map(|u| panel.fraction_at(u));
            if to > from {
                // An interval that is far narrower than the line holds only a part of any tail.
                let narrowness = SLIVER * (high - low) / (panel.at(1.0).0 - panel.at(0.0).0);
                let relative = tolerances.relative * narrowness.clamp(1.0, SLIVER.powi(-2));
                let Some(fit) = interval.fit_within(relative, (fan, frame))? else {
                    let depth = interval.depth + 1;
                    return Ok(Some(panel.halves().map(|panel| Interval {
                        panel,
                        depth,
                        fit: None,
                    })));
                };
                let part =
                    fit.folded(&panel, [from, to], shape, u, tolerances.of_term(1, sums[0]))?;
                sums = from_fn(|j| sums[j] + part[j]);
                let [softer, harder] = [to, from].map(|at| shape.tail(u - panel.at(at).0)[0]);
                error += fit.error * (softer - harder);
            }
            kept.push(interval);
            Ok(None)
        })?;
        self.intervals.splice(first..first, kept);
        Ok((error <= 2.0 * tolerances.allowed(sums[0])).then_some(sums))
    }
}

impl Interval {
    /// Its fit, or `None` if it must be halved to meet the `relative` tolerance.
    fn fit_within(
        &mut self,
        relative: f64,
        (fan, frame): (&AdaptiveFan, BlobFrame),
    ) -> Result<Option<Fit>> {
        let fit = match self.fit {
            Some(fit) => fit,
            None => *self.fit.insert(fitted(fan, frame, &self.panel, relative)?),
        };
        let [lowest, highest] = [0.0, 1.0].map(|end| fit.tails.values_at(end)[0]);
        let size = (OF_LARGEST * lowest.abs()).max(highest);
        Ok((fit.error <= relative * size || self.depth >= MOST_HALVINGS).then_some(fit))
    }
}

impl Fit {
    /// What lies between two fractions of its `panel` adds this to the tails at `u` of a line of this `shape`.
    fn folded(
        &self,
        panel: &Panel,
        [from, to]: [f64; 2],
        shape: &Shape,
        u: f64,
        tolerances: Tolerances,
    ) -> Result<Moments> {
        let cuts = shape.panel_ends.iter().map(|end| panel.fraction_at(u - end));
        adaptive::integrate(adaptive::panels(&adaptive::cut(from, to, cuts)), tolerances, |at| {
            let (sharp_u, slope) = panel.at(at);
            let ln_e = (u - sharp_u).clamp(shape.softest, shape.hardest);
            let (e, tails) = (ln_e.exp(), self.tails.values_at(at));
            let weight = slope * shape.density.at(ln_e) / (e * e);
            Ok(from_fn(|j| weight * e.powi(j as i32) * tails[j]))
        })
    }
}

/// The sharp tails across a `panel`.
fn fitted(fan: &AdaptiveFan, frame: BlobFrame, panel: &Panel, relative: f64) -> Result<Fit> {
    let (mut rows, mut tolerances) =
        ([[0.0; MOMENTS]; NODES], Tolerances { relative, absolute: 0.0, rough: false });
    for (row, u) in rows.iter_mut().zip(panel.nodes().0) {
        let y = u.exp();
        let events = |cone: &Cone, events: &mut Vec<f64>| {
            events.extend(frame.boost(cone).products().map(|product| product / y - 1.0));
        };
        *row = fan.sum(tolerances, events, |cone, _| {
            let cone = frame.boost(cone);
            let above = 1.0 - cone.angles.azimuth_of(y / cone.energy) / PI;
            let weight = above * cone.weight / (cone.energy * cone.energy);
            Ok(from_fn(|j| weight * cone.energy.powi(j as i32)))
        })?;
        tolerances.absolute = tolerances.absolute.max(OF_FIRST * relative * row[0]);
    }
    let error = RULE.interpolation_error(&rows.map(|row| row[0])) + tolerances.absolute;
    Ok(Fit { tails: Piece::through_rows(0.0, 1.0, &rows), error })
}
