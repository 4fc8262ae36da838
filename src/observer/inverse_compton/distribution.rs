//! The light at one blob, reduced to its distribution in u = ln y, with y = x₀n. It serves every photon energy.
//!
//! The distribution may be singular, as that of a line is. Its *tails* are continuous:
//!
//! ```text
//! Cⱼ(u) = Σ μ x₀ʲ      over the light with ln y > u
//! ```
//!
//! So the tails are what is summed over the sky. A *cell* is a range of u. A polynomial through its tails at the
//! Gauss-Lobatto nodes has a derivative that is the distribution, and that holds exactly the light of the cell. Cells are
//! made, fitted and halved only when some energy needs it, so that faint light costs little.

use std::array::from_fn;

use crate::error::Result;
use crate::numerics::adaptive::{RULE, Tolerances};
use crate::numerics::lobatto::{self, LONG_NODES};
use crate::numerics::piecewise::Piece;
use crate::numerics::subdivide::Tree;
use crate::observer::accuracy::Accuracy;
use crate::observer::leptons::Scatterers;
use crate::observer::light::{MOMENTS, Moments};

/// The highest cell holds the steepest part of a Wien tail, and spans this many e-folds.
const TOP_WIDTH: f64 = 1.5;
/// Each cell below it is this many times wider, since the light and the kernel both fade toward small y.
const WIDENING: f64 = 1.4;
/// No lepton could scatter light that lies this many e-folds below the highest y to where the fast method is tried.
pub(super) const DEEPEST: f64 = 70.0;
/// The highest y is found to better than this fraction, and the cells start this far above it.
const ABOVE_TOP: f64 = 1e-9;
/// Just below the top of a fan, only a sliver of the sky counts, and its light is rounding. So a tail within a cell may err
/// by this fraction of the tail at the cell's lower end.
const ROUNDING: f64 = 1e-12;
/// Kinks that lie closer than this in u are the same kink, apart from rounding.
pub(super) const SAME_KINK: f64 = 1e-7;

/// Some of the light that arrives at a blob.
pub(super) trait ArrivingLight {
    fn outline(&self) -> Result<Outline>;

    /// The tails at `u`. The first is held to the `tolerances`.
    fn tails(&mut self, u: f64, tolerances: Tolerances) -> Result<Moments>;
}

/// The light of a source, which has a general method of its own.
pub(super) trait SourceLight: ArrivingLight {
    /// Σ μ K at the blob-frame energy `x`, by a method that needs no distribution.
    fn scattered(&mut self, plasma: &Scatterers, x: f64, tolerances: Tolerances) -> Result<f64>;
}

/// What is known of a distribution before any of its tails is summed.
#[derive(Default)]
pub(super) struct Outline {
    /// The highest x₀, and the highest y.
    pub hardest: f64,
    pub highest_y: f64,
    /// The u at which the tails may not be smooth.
    pub kinks: Vec<f64>,
    /// Whether they may have other kinks too.
    pub rough: bool,
}

/// One end of a cell.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub u: f64,
    pub tails: Moments,
}

/// The distribution across a cell.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    /// The fall of each Cⱼ across it.
    pub light: Moments,
    /// −dCⱼ/du.
    pub density: Piece<MOMENTS>,
    /// The error of C₀ at one point, and its smaller error in an integral against a smooth function across the whole cell.
    pub pointwise_error: f64,
    pub integral_error: f64,
    middle: End,
}

pub(super) struct Cell {
    pub low: End,
    pub high: End,
    fit: Option<Fit>,
}

pub(super) struct Distribution<L: ?Sized> {
    pub light: Box<L>,
    pub outline: Outline,
    pub cells: Tree<Cell>,
    /// The indices of the cells that are part of no other, from the highest down.
    roots: Vec<usize>,
    tolerances: Tolerances,
}

impl End {
    /// The tails of `light` at `u`, which lies above a tail C₀ of this `size`.
    fn of(
        light: &mut (impl ArrivingLight + ?Sized),
        u: f64,
        size: f64,
        tolerances: Tolerances,
    ) -> Result<Self> {
        Ok(Self {
            u,
            tails: light.tails(u, Tolerances { absolute: ROUNDING * size, ..tolerances })?,
        })
    }
}

impl<L: ArrivingLight + ?Sized> Distribution<L> {
    pub fn new(light: Box<L>, accuracy: Accuracy) -> Result<Self> {
        Ok(Self {
            outline: light.outline()?,
            light,
            cells: Tree::new([]),
            roots: Vec::new(),
            tolerances: accuracy.tolerances(0.0).inner(),
        })
    }

    /// The indices of cells that hold all the light above `lowest` in u.
    pub fn cells_above(&mut self, lowest: f64) -> Result<Vec<usize>> {
        let top = End { u: self.outline.highest_y.ln() + ABOVE_TOP, tails: [0.0; MOMENTS] };
        let lowest = lowest.max(top.u - DEEPEST);
        let mut high = self.roots.last().map_or(top, |&index| self.cells[index].low);
        while high.u > lowest {
            let u = high.u - TOP_WIDTH * WIDENING.powi(self.roots.len() as i32);
            let low = End::of(&mut *self.light, u, 0.0, self.tolerances)?;
            self.roots.push(self.cells.push(Cell { low, high, fit: None }));
            high = low;
        }
        Ok(self.roots.iter().copied().filter(|&index| self.cells[index].high.u > lowest).collect())
    }

    /// The kink that is nearest to the middle of the cell with this `index`, if it has any.
    pub fn kink_in(&self, index: usize) -> Option<f64> {
        let (low, high) = (self.cells[index].low.u, self.cells[index].high.u);
        let inside = self
            .outline
            .kinks
            .iter()
            .filter(|&&kink| kink > low + SAME_KINK && kink < high - SAME_KINK);
        let distance = |kink: f64| (2.0 * kink - low - high).abs();
        inside.copied().min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    }

    /// The distribution across the cell with this `index`.
    pub fn fit(&mut self, index: usize) -> Result<Fit> {
        let Cell { low, high, fit } = self.cells[index];
        if let Some(fit) = fit {
            return Ok(fit);
        }
        let mut ends = [low; LONG_NODES];
        ends[LONG_NODES - 1] = high;
        for (end, node) in ends.iter_mut().zip(&*lobatto::LONG).take(LONG_NODES - 1).skip(1) {
            let u = low.u + (high.u - low.u) * node.at;
            *end = End::of(&mut *self.light, u, low.tails[0], self.tolerances)?;
        }
        let rising =
            Piece::through_rows(low.u, high.u, &ends.map(|end| end.tails.map(|tail| -tail)));
        let values = RULE.nodes.map(|node| rising.values_at(low.u + (high.u - low.u) * node)[0]);
        let rough = self.outline.rough || self.kink_in(index).is_some();
        let integral_error = RULE.error(&values, rough);
        let fit = Fit {
            light: from_fn(|j| low.tails[j] - high.tails[j]),
            density: rising.derivative(),
            pointwise_error: RULE.interpolation_error(&values).max(integral_error),
            integral_error,
            middle: ends[LONG_NODES / 2],
        };
        Ok(*self.cells[index].fit.insert(fit))
    }

    /// The two parts of the cell with this `index`. It is split at a kink if it has one, and else in the middle.
    pub fn split(&mut self, index: usize) -> Result<[usize; 2]> {
        let kink = self.kink_in(index);
        self.cells.halves(index, |&Cell { low, high, fit }| {
            let middle = match (kink, fit) {
                (None, Some(fit)) => fit.middle,
                _ => {
                    let u = kink.unwrap_or(0.5 * (low.u + high.u));
                    End::of(&mut *self.light, u, low.tails[0], self.tolerances)?
                }
            };
            Ok([(low, middle), (middle, high)].map(|(low, high)| Cell { low, high, fit: None }))
        })
    }
}
