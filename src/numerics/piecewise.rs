//! A function kept as polynomials on subintervals, by its values at their Gauss-Lobatto nodes.

use super::lobatto;
use super::refine::Subinterval;

#[derive(Debug, Clone, Copy, PartialEq)]
struct Piece {
    low: f64,
    high: f64,
    /// Where its values start, and how many there are.
    first: u32,
    count: u32,
}

/// It is zero outside its pieces, which ascend.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Piecewise {
    pieces: Vec<Piece>,
    values: Vec<f64>,
}

impl Piecewise {
    /// Adds a piece above the others, with one `value` of each sample.
    pub fn push<S>(&mut self, part: &Subinterval<S>, value: impl Fn(&S) -> f64) {
        self.push_values(part.low, part.high, part.nodes.iter().map(|node| value(&node.sample)));
    }

    /// Adds a `function` that is known to be smooth, in pieces no wider than `widest`.
    pub fn push_smooth(&mut self, low: f64, high: f64, widest: f64, function: impl Fn(f64) -> f64) {
        let count = ((high - low) / widest).ceil();
        let edge = |index: usize| low + (high - low) * (index as f64 / count);
        for (low, high) in (0..count as usize).map(|index| (edge(index), edge(index + 1))) {
            self.push_values(
                low,
                high,
                lobatto::LONG.iter().map(|node| function(low + (high - low) * node.at)),
            );
        }
    }

    fn push_values(&mut self, low: f64, high: f64, values: impl ExactSizeIterator<Item = f64>) {
        self.pieces.push(Piece {
            low,
            high,
            first: self.values.len() as u32,
            count: values.len() as u32,
        });
        self.values.extend(values);
    }

    fn values_of(&self, piece: &Piece) -> &[f64] {
        &self.values[piece.first as usize..][..piece.count as usize]
    }

    /// From the start of the first piece to the end of the last.
    pub fn range(&self) -> Option<(f64, f64)> {
        Some((self.pieces.first()?.low, self.pieces.last()?.high))
    }

    /// The ends of all pieces that lie between `low` and `high`.
    pub fn edges(&self, low: f64, high: f64) -> impl Iterator<Item = f64> {
        let later = &self.pieces[self.pieces.partition_point(|piece| piece.high <= low)..];
        later.iter().map(|piece| piece.high).take_while(move |&edge| edge < high)
    }

    /// The nodes, each with its share of the integral.
    pub fn masses(&self) -> impl Iterator<Item = (f64, f64)> {
        self.pieces.iter().flat_map(|piece| {
            let (width, rule) = (piece.high - piece.low, lobatto::with_nodes(piece.count as usize));
            let nodes = rule.iter().zip(self.values_of(piece));
            nodes.map(move |(node, value)| {
                (piece.low + width * node.at, width * node.weight * value)
            })
        })
    }

    pub fn at(&self, x: f64) -> f64 {
        let piece = self.pieces.get(self.pieces.partition_point(|piece| piece.high < x));
        piece.filter(|piece| piece.low <= x).map_or(0.0, |piece| self.within(piece, x))
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.values.iter_mut().for_each(|value| *value *= factor);
        self
    }

    pub fn shifted(mut self, distance: f64) -> Self {
        for piece in &mut self.pieces {
            (piece.low, piece.high) = (piece.low + distance, piece.high + distance);
        }
        self
    }

    /// The product with a smooth `factor`.
    pub fn times(mut self, factor: impl Fn(f64) -> f64) -> Self {
        for piece in &self.pieces {
            let nodes = lobatto::with_nodes(piece.count as usize);
            for (value, node) in self.values[piece.first as usize..].iter_mut().zip(nodes) {
                *value *= factor(piece.low + (piece.high - piece.low) * node.at);
            }
        }
        self
    }

    /// The ends of all the pieces, ascending.
    pub fn ends(&self) -> impl Iterator<Item = f64> {
        self.pieces
            .first()
            .map(|piece| piece.low)
            .into_iter()
            .chain(self.pieces.iter().map(|piece| piece.high))
    }

    /// The places and values by which it is known from `low` to `high`. Within one piece they are
    /// that piece's own polynomial at new places.
    pub fn samples(&self, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
        let later = &self.pieces[self.pieces.partition_point(|piece| piece.high <= low)..];
        later.iter().take_while(move |piece| piece.low < high).flat_map(move |piece| {
            let (from, to, count) =
                (piece.low.max(low), piece.high.min(high), piece.count as usize);
            lobatto::with_nodes(count).iter().zip(self.values_of(piece)).map(
                move |(node, &value)| {
                    let x = from + (to - from) * node.at;
                    (
                        x,
                        if from == piece.low && to == piece.high {
                            value
                        } else {
                            self.within(piece, x)
                        },
                    )
                },
            )
        })
    }

    fn within(&self, piece: &Piece, x: f64) -> f64 {
        let share = (x - piece.low) / (piece.high - piece.low);
        let weights = lobatto::interpolation_weights(piece.count as usize, share);
        self.values_of(piece).iter().zip(weights).map(|(value, weight)| value * weight).sum()
    }
}
