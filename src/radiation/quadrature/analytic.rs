//! The scan of a disc that has nothing to be found in it: fixed Gauss rules, graded toward its inner edge.

use super::edges::SHARP_DEPTH;
use super::ring::Disc;
use super::scan::{Cell, Scan, WIDEST_CELL};
use crate::error::Result;
use crate::numerics::{gauss, ln_ratio};
use crate::tolerance::Tolerance;

/// So many nodes in a cell this wide, in ln r, give any test integral to rounding. They are dense enough for
/// a user's steep kernels too.
const NODES: usize = 14;
const WIDEST: f64 = 1.1;
/// In a narrower disc the rounding of the radius counts, which only the usual scan allows for.
const NARROWEST: f64 = 0.01;

/// The scan of an analytic `disc`. Its cells need not be Lobatto rules, so it serves the axis only.
pub(crate) fn analytic_scan(disc: &Disc, tolerance: Tolerance) -> Result<Scan> {
    let span = ln_ratio(disc.outer, disc.inner);
    if span < NARROWEST || !disc.limb.is_polynomial() || !disc.model.breakpoints().is_empty() {
        return Scan::new(disc, tolerance);
    }
    let graded = span.min(WIDEST_CELL);
    let plain = ((span - graded) / WIDEST).ceil() as usize;
    let rings = Vec::with_capacity(NODES * (plain + 2));
    let mut scan = Scan { cells: Vec::new(), rings, noise: 0.0 };
    // `place` gives u and du/ds, for s from `low` to `high`.
    let mut add = |(low, high): (f64, f64), depth, place: &dyn Fn(f64) -> (f64, f64)| {
        let first = scan.rings.len();
        for (s, weight) in gauss::nodes(NODES, low, high) {
            let (place, du_ds) = place(s);
            let ring = disc.ring(disc.radius(place), weight * du_ds)?;
            scan.rings.extend((ring.power > 0.0).then_some(ring));
        }
        let (low, high, rings) = (place(low).0, place(high).0, first..scan.rings.len());
        scan.cells.push(Cell { low, high, segment: 0, depth, nodes: NODES, rings });
        Ok::<_, crate::Error>(())
    };
    for (ends, depth) in [((0.0, 0.5), SHARP_DEPTH), ((0.5, 1.0), 0)] {
        add(ends, depth, &|s| (graded * s.powi(4), 4.0 * graded * s.powi(3)))?;
    }
    let width = (span - graded) / plain as f64;
    for index in 0..plain {
        add((index as f64, index as f64 + 1.0), 0, &|s| (graded + width * s, width))?;
    }
    Ok(scan)
}
