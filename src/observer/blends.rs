//! Sums of smooth spectra with different energy scales, on a lattice in the logarithm of the energy.

use std::array::from_fn;

use super::shapes::Samples;
use crate::numerics::adaptive::{NODES, Values};
use crate::numerics::dispatch::vectorised;
use crate::numerics::lanes::{LANES, Lanes, Vector};
use crate::numerics::lattice::{ORDER, STEP, Stencil};

/// An integral over a blend starts with panels this wide. They widen below the last that has this share of the peak.
const PANEL: f64 = 3.0;
const BRIGHT: f64 = 1e-3;
/// The highest holds the steepest part of a Wien tail, and is narrower.
const WIEN_PANEL: f64 = 1.3;
/// Light below this share of the peak is rounding.
const DARK: f64 = 1e-15;

/// A shape, the logarithm of its energy scale, and its weight in each channel.
pub(super) type Ingredient<'a> = (&'a Samples, f64, Values);

/// Several sums of the same spectra, which differ in their weights.
pub(super) struct Blend {
    /// Lattice points per unit of the logarithm, times [`STEP`].
    stretch: f64,
    first: i32,
    channels: Vec<Values>,
    total: Vec<f64>,
    /// The ends of the first panels of an integral over it, descending.
    pub knots: Vec<f64>,
}

impl Blend {
    /// On the lattice of this `step`, with a `total` of the channels. `None` if that is dark.
    pub fn new(
        ingredients: &[Ingredient],
        step: f64,
        total: impl Fn(&Values) -> f64,
    ) -> Option<Self> {
        let stretch = STEP / step;
        let mut groups = Vec::new();
        for group in ingredients.chunk_by(|a, b| std::ptr::eq(a.0, b.0)) {
            let places = group.iter().map(|ingredient| stretch * ingredient.1);
            let [low, high] = [places.clone().reduce(f64::min)?, places.reduce(f64::max)?]
                .map(|place| Stencil::at(place).first);
            let mut lines = vec![Values::default(); (high - low) as usize + ORDER];
            for (_, logarithm, weights) in group {
                let stencil = Stencil::at(stretch * logarithm);
                for (line, share) in
                    lines[(stencil.first - low) as usize..].iter_mut().zip(stencil.weights)
                {
                    *line = from_fn(|channel| line[channel] + share * weights[channel]);
                }
            }
            groups.push((low + group[0].0.first, lines, &group[0].0.values));
        }
        // With room for a stencil beyond each end.
        let first = groups.iter().map(|group| group.0).min()? - ORDER as i32;
        let last = groups
            .iter()
            .map(|(first, lines, shape)| first + (lines.len() + shape.len()) as i32)
            .max()?;
        let mut channels = vec![Values::default(); (last - first) as usize + ORDER];
        for (start, lines, shape) in groups {
            convolve(&lines, shape, &mut channels[(start - first) as usize..]);
        }
        let total: Vec<f64> = channels.iter().map(total).collect();
        let peak = total.iter().copied().fold(0.0, f64::max);
        let place = |index: usize| step * f64::from(first + index as i32);
        let top = total.iter().rposition(|&light| light > DARK * peak)?;
        let bright = total.iter().position(|&light| light > BRIGHT * peak)?;
        let (mut end, mut width) = ((place(top) - WIEN_PANEL).max(place(ORDER)), PANEL);
        let mut knots = vec![place(top), end];
        while end > place(ORDER) {
            width *= if end < place(bright) { 2.0 } else { 1.0 };
            end = (end - width).max(place(ORDER));
            knots.push(end);
        }
        Some(Self { stretch, first, channels, total, knots })
    }

    /// The first few channels at a `logarithm` between its knots, and about the logarithmic slope of the total.
    #[inline]
    pub fn first_channels(&self, logarithm: f64) -> ([f64; LANES], f64) {
        let (start, weights) = self.stencil(logarithm);
        let near = self.channels[start..][..ORDER].iter().zip(weights);
        let sums = near.fold([0.0; LANES], |sums, (channels, weight)| {
            from_fn(|k| sums[k] + weight * channels[k])
        });
        let [below, above] = [0, 1].map(|side| self.total[start + ORDER / 2 - 1 + side].abs());
        (sums, 2.0 * self.stretch / STEP * (above - below) / (above + below + f64::MIN_POSITIVE))
    }

    #[inline]
    fn stencil(&self, logarithm: f64) -> (usize, [f64; ORDER]) {
        let stencil = Stencil::at(self.stretch * logarithm);
        (
            ((stencil.first - self.first).max(0) as usize).min(self.total.len() - ORDER),
            stencil.weights,
        )
    }

    /// The total and one `channel`, at a `logarithm` between its knots.
    #[inline]
    pub fn at(&self, logarithm: f64, channel: usize) -> [f64; 2] {
        let (start, weights) = self.stencil(logarithm);
        let near =
            self.total[start..][..ORDER].iter().zip(&self.channels[start..][..ORDER]).zip(weights);
        near.fold([0.0; 2], |[all, own], ((total, channels), weight)| {
            [all + weight * total, own + weight * channels[channel]]
        })
    }
}

vectorised! {
    /// Adds the spectrum `shape`, moved to each of the `lines`, to `output`.
    fn convolve(lines: &[Values], shape: &[f64], output: &mut [Values]) {
        // Four outputs at a time keep the processor's adders busy.
        const TILE: usize = 4;
        let padded: Vec<f64> = [0.0; TILE].iter().chain(shape).chain(&[0.0; TILE]).copied().collect();
        for (tile, output) in output.chunks_mut(TILE).enumerate().take((lines.len() + shape.len()).div_ceil(TILE)) {
            let point = tile * TILE;
            let mut sums = [[V::splat(0.0); NODES / LANES]; TILE];
            for index in (point + 1).saturating_sub(shape.len())..(point + TILE).min(lines.len()) {
                for (sums, &value) in sums.iter_mut().zip(&padded[TILE + point - index..][..TILE]) {
                    for (sum, &part) in sums.iter_mut().zip(lines[index].as_chunks().0) {
                        *sum = sum.plus(V::load(Lanes(part)), V::splat(value));
                    }
                }
            }
            for (output, sums) in output.iter_mut().zip(sums) {
                for (output, sum) in output.as_chunks_mut().0.iter_mut().zip(sums) {
                    *output = (V::load(Lanes(*output)) + sum).store().0;
                }
            }
        }
    }
}
