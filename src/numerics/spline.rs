//! A function as few polynomials as a tolerance allows, and the places where it jumps or kinks.

use std::array::from_fn;
use std::sync::LazyLock;

use super::adaptive::{NODES, RULE, Values};
use super::lanes::Vector;
use super::piecewise::Piecewise;
use super::polynomial::Lagrange;
use crate::error::Result;

/// An error counts against the value, plus this share of the largest value in the same piece.
const BESIDE_A_ZERO: f64 = 0.05;
/// A piece that was sampled as smooth, but does not fit, is halved at most this often.
const MOST_HALVINGS: u32 = 6;
/// A joint is an edge if it is sharper than this many tolerances, which the fit alone cannot cause.
const SHARP: f64 = 300.0;
/// Edges closer than this are the two sides of one jump.
const SAME_EDGE: f64 = 1e-8;

/// From the values at the Gauss nodes of [−1, 1] to the coefficients of the powers.
static MONOMIALS: LazyLock<[Values; NODES]> =
    LazyLock::new(|| Lagrange::new(RULE.nodes.map(|x| 2.0 * x - 1.0)).monomials());

/// A polynomial of degree 7 on an interval.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Piece {
    pub low: f64,
    pub high: f64,
    middle: f64,
    inverse_half_width: f64,
    terms: Values,
}

impl Piece {
    /// Through `values` at the Gauss nodes of the interval.
    pub fn through(low: f64, high: f64, values: &Values) -> Self {
        // Fitting differences keeps a constant exact.
        let (mut terms, level) = ([0.0; NODES], values[NODES / 2]);
        for (monomials, value) in MONOMIALS.iter().zip(values) {
            terms = from_fn(|power| terms[power] + monomials[power] * (value - level));
        }
        terms[0] += level;
        Self {
            low,
            high,
            middle: 0.5 * (low + high),
            inverse_half_width: 2.0 / (high - low),
            terms,
        }
    }

    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        let (t, c) = ((x - self.middle) * self.inverse_half_width, &self.terms);
        let t2 = t * t;
        (c[0] + c[1] * t)
            + (c[2] + c[3] * t) * t2
            + ((c[4] + c[5] * t) + (c[6] + c[7] * t) * t2) * (t2 * t2)
    }

    #[inline(always)]
    pub fn at_lanes<V: Vector>(&self, x: V) -> V {
        let (t, mut sum) = ((x - self.middle) * self.inverse_half_width, V::splat(0.0));
        for &term in self.terms.iter().rev() {
            sum = V::splat(term).plus(sum, t);
        }
        sum
    }

    /// The integral from its lower end to `x`.
    #[inline]
    pub fn integral_to(&self, x: f64) -> f64 {
        let primitive = |t: f64| {
            let terms = self.terms.iter().enumerate();
            terms.rfold(0.0, |sum, (power, term)| (sum + term * (1.0 / (power + 1) as f64)) * t)
        };
        (primitive((x - self.middle) * self.inverse_half_width) - primitive(-1.0))
            / self.inverse_half_width
    }

    fn slope(&self, x: f64) -> f64 {
        let t = (x - self.middle) * self.inverse_half_width;
        let terms = self.terms.iter().enumerate().skip(1);
        terms.rfold(0.0, |sum, (power, term)| sum * t + power as f64 * term)
            * self.inverse_half_width
    }
}

/// A place where a function jumps or kinks, or ends.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub place: f64,
    /// About the relative change that it makes in the function nearby.
    pub strength: f64,
}

/// Pieces in ascending order, with no gaps. The function is zero outside them.
#[derive(Debug, Clone)]
pub(crate) struct Spline(pub Vec<Piece>);

impl Spline {
    /// The fewest pieces, none wider than `widest`, that follow `source` to `tolerance`. They are
    /// polynomials in `variable`, which must ascend, and has the inverse `place`. In none is
    /// the fourth-order term above the share `quartic` of the value.
    pub fn merged(
        source: &Piecewise,
        [variable, place]: [fn(f64) -> f64; 2],
        tolerance: f64,
        (widest, quartic): (f64, f64),
    ) -> Self {
        let ends: Vec<f64> = source.ends().collect();
        let fit = |low: f64, high: f64| {
            let (first, last) = (variable(low), variable(high));
            let values = RULE.nodes.map(|x| source.at(place(first + (last - first) * x)));
            let piece = Piece::through(first, last, &values);
            let floor =
                BESIDE_A_ZERO * values.iter().fold(0.0, |most, value| value.abs().max(most));
            let fits = |(x, value): (f64, f64)| {
                (piece.at(variable(x)) - value).abs() <= tolerance * (value.abs() + floor)
            };
            (
                piece,
                piece.terms[4].abs() <= quartic * piece.terms[0].abs()
                    && source.samples(low, high).all(fits),
            )
        };
        let (mut pieces, mut first) = (Vec::new(), 0);
        while first + 1 < ends.len() {
            let (low, mut good) = (ends[first], first);
            let mut bad = ends.partition_point(|&end| end <= low + widest).max(first + 2);
            // Doubling, and then bisection, finds the furthest end that still fits.
            let mut best = None;
            while good + 1 < bad {
                let last = (2 * good - first + 4).min((good + bad).div_ceil(2)).min(bad - 1);
                match fit(low, ends[last]) {
                    (piece, true) => (good, best) = (last, Some(piece)),
                    _ => bad = last,
                }
            }
            pieces.extend(best);
            if best.is_none() {
                good += 1;
                let mut pending = vec![(low, ends[good], 0)];
                while let Some((low, high, depth)) = pending.pop() {
                    let middle = 0.5 * (low + high);
                    match fit(low, high) {
                        (_, false) if depth < MOST_HALVINGS && high - low > SAME_EDGE => {
                            pending.extend([(middle, high, depth + 1), (low, middle, depth + 1)]);
                        }
                        (piece, _) => pieces.extend((piece.high > piece.low).then_some(piece)),
                    }
                }
            }
            first = good;
        }
        Self(pieces)
    }

    /// A `function` that is smooth between `ends`, but for a singularity at one. Pieces are halved until
    /// their error is below what is `allowed` for a value of their size.
    pub fn fitted(
        ends: &[f64],
        allowed: impl Fn(f64) -> f64,
        mut function: impl FnMut(f64) -> Result<f64>,
    ) -> Result<Self> {
        let mut pending: Vec<(f64, f64)> =
            ends.windows(2).rev().map(|pair| (pair[0], pair[1])).collect();
        let mut pieces = Vec::new();
        while let Some((low, high)) = pending.pop() {
            let mut values = RULE.nodes;
            for value in &mut values {
                *value = function(low + (high - low) * *value)?;
            }
            let (tail, fall) = RULE.tail(&values);
            let least = values.iter().fold(f64::MAX, |least, value| value.abs().min(least));
            if tail * fall > allowed(least) && high - low > SAME_EDGE {
                let middle = 0.5 * (low + high);
                pending.extend([(middle, high), (low, middle)]);
            } else {
                pieces.push(Piece::through(low, high, &values));
            }
        }
        Ok(Self(pieces))
    }

    /// Drops the pieces at either end that are zero throughout.
    pub fn trim(&mut self) {
        let is_empty = |piece: &Piece| piece.terms == [0.0; NODES];
        self.0.drain(..self.0.iter().take_while(|piece| is_empty(piece)).count());
        self.0
            .truncate(self.0.iter().rposition(|piece| !is_empty(piece)).map_or(0, |last| last + 1));
    }

    /// The first piece that ends above `x`, or else their number.
    #[inline]
    pub fn find(&self, x: f64) -> usize {
        self.0.partition_point(|piece| piece.high <= x)
    }

    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        self.0.get(self.find(x)).filter(|piece| piece.low <= x).map_or(0.0, |piece| piece.at(x))
    }

    pub fn range(&self) -> (f64, f64) {
        (
            self.0.first().map_or(0.0, |piece| piece.low),
            self.0.last().map_or(0.0, |piece| piece.high),
        )
    }

    /// The joints that are sharper than a fit to `tolerance` could make them, the sharpest first.
    pub fn edges(&self, tolerance: f64) -> Vec<Edge> {
        let mut edges: Vec<Edge> = Vec::new();
        for [below, above] in self.0.windows(2).map(|pair| [&pair[0], &pair[1]]) {
            let (place, width) = (below.high, (below.high - below.low).min(above.high - above.low));
            let step = (above.at(place) - below.at(place)).abs()
                + (above.slope(place) - below.slope(place)).abs() * width;
            let size = [below.at(place), above.at(place), below.terms[0], above.terms[0]];
            let strength =
                step / size.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
            match edges.last_mut().filter(|last| place - last.place < SAME_EDGE * place.abs()) {
                Some(last) => last.strength = last.strength.max(strength),
                None => {
                    edges.extend((strength > SHARP * tolerance).then_some(Edge { place, strength }))
                }
            }
        }
        edges.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        edges
    }
}
