//! Convolution on one uniform grid in a logarithm, by local Lagrange interpolation.
//!
//! The mean of f(x·s) over a distribution of s is a convolution in ln x. Interpolating f through
//! its nearest lattice points turns any distribution, however rough, into weights on those
//! points, and the mean into a product with a Toeplitz matrix. For f analytic within π of the
//! real axis the error is about 1e-10.

use std::ops::Range;
use std::sync::LazyLock;

use super::dispatch::vectorised;
use super::lanes::{LANES, Lanes, Vector};
use super::polynomial::Lagrange;

pub(crate) const PER_OCTAVE: i32 = 4;
pub(crate) const STEP: f64 = std::f64::consts::LN_2 / PER_OCTAVE as f64;
/// Points in a stencil.
pub(crate) const ORDER: usize = 12;
/// How many of them lie below the cell that it serves.
const BELOW: i32 = ORDER as i32 / 2 - 1;

/// The lattice points that interpolate at one place, and their weights.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stencil {
    pub first: i32,
    pub weights: [f64; ORDER],
}

impl Stencil {
    #[inline]
    pub fn at(logarithm: f64) -> Self {
        static BASIS: LazyLock<Lagrange<ORDER>> =
            LazyLock::new(|| Lagrange::new(std::array::from_fn(|j| j as f64 - f64::from(BELOW))));
        let abscissa = logarithm / STEP;
        // Truncation, which unlike `floor` is one instruction on every processor.
        let cell = (abscissa + 4096.0) as i32 - 4096;
        Self { first: cell - BELOW, weights: BASIS.weights(abscissa - f64::from(cell)) }
    }
}

/// Numbers on consecutive lattice points: a function's values, or a distribution's weights.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Series {
    first: i32,
    values: Vec<f64>,
}

impl Series {
    pub fn new(first: i32, values: Vec<f64>) -> Self {
        Self { first, values }
    }

    /// Zero weights, with room for stencils at logarithms from `low` to `high`.
    pub fn spanning(low: f64, high: f64) -> Self {
        let first = (low / STEP).floor() as i32 - BELOW - 1;
        let last = (high / STEP).floor() as i32 + BELOW + 2;
        Self { first, values: vec![0.0; (last - first + 1) as usize] }
    }

    /// The values of `function` at x = e^(STEP·point).
    pub fn sample(points: Range<i32>, mut function: impl FnMut(f64) -> f64) -> Self {
        let first = points.start;
        let values =
            points.map(|point| function((f64::from(point) / f64::from(PER_OCTAVE)).exp2()));
        Self { first, values: values.collect() }
    }

    /// Adds `mass` at the place of `stencil`, moved up by `cells`.
    #[inline]
    pub fn deposit(&mut self, stencil: &Stencil, cells: i32, mass: f64) {
        let start = (stencil.first + cells - self.first) as usize;
        for (value, weight) in self.values[start..start + ORDER].iter_mut().zip(stencil.weights) {
            *value += mass * weight;
        }
    }

    pub fn window(&self, first: i32, length: usize) -> &[f64] {
        &self.values[(first - self.first) as usize..][..length]
    }

    #[inline]
    pub fn at(&self, stencil: &Stencil) -> f64 {
        self.window(stencil.first, ORDER).iter().zip(stencil.weights).map(|(v, w)| v * w).sum()
    }

    pub fn interpolate(&self, logarithm: f64) -> f64 {
        self.at(&Stencil::at(logarithm))
    }

    /// The mean of this function over the distribution `weights`, whose points it must cover.
    pub fn mean_over(&self, weights: &Series) -> f64 {
        let (values, weights) = (self.window(weights.first, weights.values.len()), &weights.values);
        let mut sums = [0.0; LANES];
        for (values, weights) in values.chunks(LANES).zip(weights.chunks(LANES)) {
            for ((sum, value), weight) in sums.iter_mut().zip(values).zip(weights) {
                *sum += value * weight;
            }
        }
        sums.iter().sum()
    }

    /// At each point, the sum of the numbers from there up.
    pub fn summed_from_above(mut self) -> Self {
        for index in (1..self.values.len()).rev() {
            self.values[index - 1] += self.values[index];
        }
        self
    }

    pub fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        self.values.iter_mut().for_each(|value| *value = function(*value));
        self
    }

    /// The sum with a series on the same points.
    pub fn plus(mut self, other: &Self) -> Self {
        self.values.iter_mut().zip(&other.values).for_each(|(value, other)| *value += other);
        self
    }

    /// The product with a series on the same points.
    pub fn times(mut self, other: &Self) -> Self {
        self.values.iter_mut().zip(&other.values).for_each(|(value, other)| *value *= other);
        self
    }

    /// Its first point, and its numbers.
    pub fn parts(&self) -> (i32, &[f64]) {
        (self.first, &self.values)
    }

    /// The same numbers, moved up by `cells`.
    pub fn shifted(self, cells: i32) -> Self {
        Self { first: self.first + cells, ..self }
    }

    /// The mean of this function over the distribution `weights`, at `points`. Below its own
    /// points the function is taken as constant, and above them as zero.
    pub fn fold(&self, weights: &Series, points: Range<i32>) -> Self {
        let (length, mut taps) = (points.len().next_multiple_of(TILE), weights.values.clone());
        taps.resize(taps.len().next_multiple_of(GROUP), 0.0);
        let start = points.start + weights.first - self.first;
        let mut padded = Vec::with_capacity(length + taps.len());
        padded.resize((-start).max(0) as usize, self.values[0]);
        padded.extend(self.values.iter().skip(start.max(0) as usize).take(length + taps.len()));
        padded.resize(length + taps.len(), 0.0);
        let mut values = vec![0.0; length];
        correlate(&padded, &taps, &mut values);
        values.truncate(points.len());
        Self { first: points.start, values }
    }
}

/// Outputs that are summed together, to keep the processor's adders busy.
const TILE: usize = 8 * LANES;
/// Taps that lie a whole vector apart share what is loaded. So many are used together, out of a group.
const SHARING: usize = 3;
const GROUP: usize = SHARING * LANES;

vectorised! {
    fn correlate(signal: &[f64], taps: &[f64], output: &mut [f64]) {
        const VECTORS: usize = TILE / LANES;
        for (tile, output) in output.chunks_exact_mut(TILE).enumerate() {
            let mut sums = [V::splat(0.0); VECTORS];
            for (group, taps) in taps.as_chunks::<GROUP>().0.iter().enumerate() {
                let near = &signal[tile * TILE + group * GROUP..][..TILE + GROUP];
                for lane in 0..LANES {
                    let window = near[lane..][..TILE + GROUP - LANES].as_chunks().0;
                    for shared in 0..SHARING {
                        let tap = V::splat(taps[shared * LANES + lane]);
                        for (sum, &values) in sums.iter_mut().zip(&window[shared..]) {
                            *sum = V::load(Lanes(values)).mul_add(tap, *sum);
                        }
                    }
                }
            }
            for (output, sum) in output.chunks_exact_mut(LANES).zip(sums) {
                output.copy_from_slice(&sum.store().0);
            }
        }
    }
}
