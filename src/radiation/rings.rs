//! The fewest rings that stand for a disc.
//!
//! As a function of ln r, the geometry of every height and speed is analytic within π/2 of the
//! real axis. So one set of Gauss nodes serves a whole flight, and the disc's emission is needed
//! only once. Each panel's rule is accepted only when it reproduces the scan.

use std::f64::consts::PI;
use std::ops::Range;

use super::probes::{Probes, Readings};
use super::scan::{CELL, Disc, Leaf, Ring, Scan};
use crate::error::Result;
use crate::numerics::gauss;
use crate::tolerance::Tolerance;

/// The share of the tolerance that a panel may use.
const SHARE: f64 = 0.04;
/// The widest panel, in ln r.
const WIDEST: f64 = 9.0;
const MOST_NODES: usize = 48;

/// Where a panel's nodes crowd, to follow a singularity such as T ∝ (r − rᵢ)^¼.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Crowd {
    Nowhere,
    Low,
    High,
}

/// A stretch of a disc in u = ln(r/inner), and the number of Gauss nodes that it needs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Panel {
    pub low: f64,
    pub high: f64,
    crowd: Crowd,
    pub count: usize,
}

impl Panel {
    /// u and |du/ds| at `s` in [0, 1].
    pub fn place(&self, s: f64) -> (f64, f64) {
        let width = self.high - self.low;
        match self.crowd {
            Crowd::Nowhere => (self.low + width * s, width),
            Crowd::Low => (self.low + width * s.powi(4), 4.0 * width * s.powi(3)),
            Crowd::High => (self.high - width * s.powi(4), 4.0 * width * s.powi(3)),
        }
    }

    /// The rings, dark ones left out, of a rule of `count` nodes on a `part` of [0, 1].
    pub fn rings(&self, disc: &Disc, part: Range<f64>, count: usize) -> Result<Vec<Ring>> {
        let mut rings = Vec::with_capacity(count);
        for (s, weight) in gauss::nodes(count, part.start, part.end) {
            let (place, stretch) = self.place(s);
            let ring = disc.ring(disc.radius(place), weight * stretch)?;
            rings.extend((ring.power > 0.0).then_some(ring));
        }
        Ok(rings)
    }
}

/// Who will look at the disc.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Observer {
    /// Always sees the whole disc, so faint parts may be coarse.
    OnAxis,
    /// May hover over any part.
    Anywhere,
}

/// Panels that cover the bright parts of a disc, and their rings.
#[derive(Default)]
pub(super) struct Cover {
    pub panels: Vec<Panel>,
    pub rings: Vec<Ring>,
}

impl Cover {
    pub fn new(disc: &Disc, scan: &Scan, tolerance: Tolerance, observer: Observer) -> Result<Self> {
        if scan.rings.is_empty() {
            return Ok(Self::default());
        }
        let probes = Probes::new(disc, &scan.rings);
        let pieces = pieces(&scan.leaves);
        let mut whole = probes.read(&[])?;
        let mut exact = Vec::with_capacity(pieces.len());
        for (leaves, _) in &pieces {
            let readings = probes.read(rings_of(scan, leaves))?;
            whole.add(&readings);
            exact.push(readings);
        }
        let mut search =
            Search { disc, scan, probes, whole, tolerance, observer, cover: Self::default() };
        for ((leaves, crowd), exact) in pieces.into_iter().zip(exact) {
            search.fit(leaves, crowd, &exact)?;
        }
        Ok(search.cover)
    }
}

fn rings_of<'a>(scan: &'a Scan, leaves: &Range<usize>) -> &'a [Ring] {
    &scan.rings[scan.leaves[leaves.start].rings.start..scan.leaves[leaves.end - 1].rings.end]
}

/// Cuts the leaves at edges, declared or found, and sets a crowded panel beside each sharp one.
fn pieces(leaves: &[Leaf]) -> Vec<(Range<usize>, Crowd)> {
    let last = leaves.len() - 1;
    // The rows of a long table are not cuts: they are tried together first.
    let keep_declared = leaves[last].segment < 12;
    let declared =
        |cut: usize| cut == 0 || cut > last || leaves[cut - 1].segment != leaves[cut].segment;
    let depth_at =
        |index: usize, boundary: usize| if declared(boundary) { 0 } else { leaves[index].depth };

    let mut pieces = Vec::new();
    let (mut start, mut sharp_start) = (0, leaves[0].depth >= 5);
    for cut in 1..=leaves.len() {
        // Halving ends on two leaves of equal depth, with the jump or kink in one of them.
        let depth = leaves[cut - 1].depth;
        let found = !declared(cut)
            && !declared(cut - 1)
            && !declared(cut + 1)
            && depth >= 5
            && leaves[cut].depth == depth
            && depth_at(cut - 2, cut - 1) < depth
            && depth_at(cut + 1, cut + 1) < depth;
        if !(found || cut > last || (keep_declared && declared(cut))) {
            continue;
        }
        let sharp_end = depth >= 5;
        let edge = CELL.min(
            (leaves[cut - 1].high - leaves[start].low)
                / if sharp_start && sharp_end { 2.0 } else { 1.0 },
        );
        let mut middle = start..cut;
        if sharp_start {
            middle.start += leaves[middle.clone()]
                .partition_point(|leaf| leaf.high - leaves[start].low < 1.001 * edge);
        }
        if sharp_end {
            middle.end = middle.start
                + leaves[middle.clone()]
                    .partition_point(|leaf| leaves[cut - 1].high - leaf.low > 1.001 * edge);
        }
        let parts = [
            (start..middle.start, Crowd::Low),
            (middle.clone(), Crowd::Nowhere),
            (middle.end..cut, Crowd::High),
        ];
        pieces.extend(parts.into_iter().filter(|part| !part.0.is_empty()));
        (start, sharp_start) = (cut, leaves.get(cut).is_some_and(|leaf| leaf.depth >= 5));
    }
    pieces
}

struct Search<'a> {
    disc: &'a Disc<'a>,
    scan: &'a Scan,
    probes: Probes,
    whole: Readings,
    tolerance: Tolerance,
    observer: Observer,
    cover: Cover,
}

impl Search<'_> {
    /// Covers `leaves`, whose true readings are `exact`, with one panel if it can.
    fn fit(&mut self, leaves: Range<usize>, crowd: Crowd, exact: &Readings) -> Result<()> {
        if rings_of(self.scan, &leaves).is_empty() {
            return Ok(());
        }
        let all = &self.scan.leaves;
        let (low, high) = (all[leaves.start].low, all[leaves.end - 1].high);
        let single = leaves.len() == 1;
        let mut panel =
            Panel { low, high, crowd: if single { Crowd::Nowhere } else { crowd }, count: 0 };
        if high - low <= WIDEST && self.try_rules(&mut panel, exact, single)? {
            return Ok(());
        }
        let cut = self.cut(&leaves, crowd);
        let keep = |side: Crowd| if crowd == side { side } else { Crowd::Nowhere };
        for (half, crowd) in
            [(leaves.start..cut, keep(Crowd::Low)), (cut..leaves.end, keep(Crowd::High))]
        {
            let exact = self.probes.read(rings_of(self.scan, &half))?;
            self.fit(half, crowd, &exact)?;
        }
        Ok(())
    }

    /// Adds the shortest rule for `panel` that passes. A `single` leaf is known to be resolved,
    /// so its longest rule is taken on trust.
    fn try_rules(&mut self, panel: &mut Panel, exact: &Readings, single: bool) -> Result<bool> {
        let width = panel.high - panel.low;
        let share = match self.observer {
            Observer::OnAxis => width / self.scan.leaves[self.scan.leaves.len() - 1].high,
            Observer::Anywhere => 1e-12,
        };
        let reach = if panel.crowd == Crowd::Nowhere { PI / width } else { 0.25 * PI / width };
        panel.count = gauss::count_beside(reach, self.tolerance.e_folds() + 5.0).min(MOST_NODES);
        let most = (panel.count * 3 / 2 + 8).min(MOST_NODES);
        loop {
            let rings = panel.rings(self.disc, 0.0..1.0, panel.count)?;
            let excess = exact.misfit(&self.probes.read(&rings)?, &self.whole, share)
                / (SHARE * self.tolerance.get());
            if excess <= 1.0 || (single && panel.count == most) {
                self.cover.panels.push(*panel);
                self.cover.rings.extend(rings);
                return Ok(true);
            }
            if panel.count == most {
                return Ok(false);
            }
            let missing = gauss::count_beside(reach, excess.ln().min(20.0));
            panel.count = (panel.count + missing.max(1 + panel.count / 12)).min(most);
        }
    }

    /// Where to halve `leaves`: at the middle one of their declared breakpoints, if they have any.
    fn cut(&self, leaves: &Range<usize>, crowd: Crowd) -> usize {
        let part = &self.scan.leaves[leaves.clone()];
        let (first, last) = (&part[0], &part[part.len() - 1]);
        let offset = if first.segment != last.segment {
            part.partition_point(|leaf| leaf.segment <= (first.segment + last.segment) / 2)
        } else if crowd == Crowd::Nowhere {
            part.partition_point(|leaf| leaf.low < 0.5 * (first.low + last.high))
        } else {
            part.len() / 2
        };
        leaves.start + offset.clamp(1, part.len() - 1)
    }
}
