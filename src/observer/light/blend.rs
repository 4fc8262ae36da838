//! Sums of smooth spectra with different energy scales, on a lattice in the logarithm of the energy.
//!
//! Each term is deposited on the lattice at its scale, by Lagrange interpolation. The sum is then a convolution with the
//! spectral shape, whose cost does not depend on the number of terms.

use std::array::from_fn;

use super::shape::{Shape, first_cuts, lattice_step};
use crate::numerics::adaptive;
use crate::numerics::gauss;
use crate::numerics::lattice::{ORDER, STEP, Series, Stencil};
use crate::observer::accuracy::Accuracy;

/// Terms whose scale is this many e-folds below the highest are left out. No lepton could scatter both to one energy.
const LOWEST_SCALE: f64 = 46.0;
/// The lattice spans at most this many e-folds, which is as far as a stencil can reach at the tightest tolerance.
const WIDEST: f64 = 100.0;
/// Light below this fraction of the peak is rounding.
const DARK: f64 = 1e-15;

/// One spectrum, with its weight in each of `N` sums.
pub(crate) struct WeightedSpectrum<'a, const N: usize> {
    pub shape: &'a Shape,
    pub ln_scale: f64,
    pub weights: [f64; N],
}

/// `N` sums of the same spectra, which differ in their weights. Each is called a channel.
pub(crate) struct Blend<const N: usize> {
    channels: [Series; N],
    /// The logarithm at the point 0, and the step between points.
    origin: f64,
    step: f64,
    /// The range of the logarithm that holds all the light.
    softest: f64,
    hardest: f64,
}

impl<const N: usize> Blend<N> {
    /// The sum of these `terms`, or `None` if none has a finite scale.
    pub fn new(mut terms: Vec<WeightedSpectrum<N>>, accuracy: Accuracy) -> Option<Self> {
        let step = lattice_step(accuracy);
        let origin = terms.iter().map(|term| term.ln_scale).fold(f64::MIN, f64::max);
        terms.retain(|term| term.ln_scale >= origin - LOWEST_SCALE);
        let hardest =
            terms.iter().map(|term| term.ln_scale + term.shape.hardest).reduce(f64::max)?;
        let softest =
            terms.iter().map(|term| term.ln_scale + term.shape.softest).reduce(f64::min)?;
        let softest = softest.max(hardest - WIDEST);
        let point = |logarithm: f64| (logarithm / step).floor() as i32;
        let points = point(softest - origin) - ORDER as i32..point(hardest - origin) + ORDER as i32;
        let of_one_shape = |terms: &[WeightedSpectrum<N>]| {
            let shift = |term: &WeightedSpectrum<N>| (origin - term.ln_scale) * (STEP / step);
            let (low, high) = (terms.iter().map(shift))
                .fold((f64::MAX, 0.0f64), |(low, high), one| (low.min(one), high.max(one)));
            let mut deposits: [Series; N] = from_fn(|_| Series::spanning(low, high));
            for term in terms {
                let stencil = Stencil::at(shift(term));
                for (deposit, weight) in deposits.iter_mut().zip(term.weights) {
                    deposit.deposit(&stencil, 0, weight);
                }
            }
            // The first sample lies below the spectrum, so that the convolution continues it with zeros.
            let shape = terms[0].shape;
            let first = point(shape.softest) - 1;
            let count = (point(shape.hardest) + 1 - first) as usize;
            let samples = shape.density.on_lattice(step * f64::from(first), step, count);
            let samples = Series::new(first, samples);
            deposits.map(|deposit| samples.fold(&deposit, points.clone()))
        };
        let channels = terms
            .chunk_by(|a, b| std::ptr::eq(a.shape, b.shape))
            .map(of_one_shape)
            .reduce(|sums, more| {
                let mut more = more.iter();
                sums.map(|sum| more.next().into_iter().fold(sum, Series::plus))
            })?;
        Some(Self { channels, origin, step, softest, hardest })
    }

    /// The values of some `channels` at a `logarithm`. Beyond the light, they keep the value at its end.
    #[inline]
    pub fn at<const M: usize>(&self, logarithm: f64, channels: [usize; M]) -> [f64; M] {
        let offset = logarithm.clamp(self.softest, self.hardest) - self.origin;
        let stencil = Stencil::at(offset * (STEP / self.step));
        channels.map(|channel| self.channels[channel].at(&stencil))
    }

    /// The ascending ends of the first panels of an integral over the first channel.
    pub fn panel_ends(&self) -> Vec<f64> {
        let (first, values) = self.channels[0].parts();
        let logarithm = |index: usize| self.origin + self.step * f64::from(first + index as i32);
        let peak = values.iter().copied().fold(0.0, f64::max);
        let top =
            values.iter().rposition(|&value| value > DARK * peak).map_or(self.hardest, logarithm);
        let lights = values.iter().enumerate().map(|(index, &value)| (logarithm(index), value));
        adaptive::cut(
            self.softest,
            top.min(self.hardest),
            first_cuts(self.softest, top, peak, lights),
        )
    }

    /// The integrals from each logarithm up, of each channel times the energy to the `power` of that channel.
    pub fn tails(self, power: impl Fn(usize) -> f64) -> Self {
        let mut over_one_step = Series::spanning(0.0, STEP);
        for (fraction, weight) in gauss::nodes(ORDER / 2, 0.0, 1.0) {
            over_one_step.deposit(&Stencil::at(fraction * STEP), 0, weight * self.step);
        }
        let channels = from_fn(|channel| {
            let (first, values) = self.channels[channel].parts();
            let mut factor =
                (power(channel) * (self.origin + self.step * f64::from(first - 1))).exp();
            let growth = (power(channel) * self.step).exp();
            let weighted = values.iter().map(|value| {
                factor *= growth;
                factor * value
            });
            let points = first..first + values.len() as i32;
            Series::new(first, weighted.collect()).fold(&over_one_step, points).summed_from_above()
        });
        Self { channels, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radiation::{SpectralShape, StandardShape};

    #[test]
    fn two_blackbodies_blend_to_their_sum_and_keep_their_photons() {
        let accuracy = Accuracy::TIGHTEST;
        let shape = &*Shape::of(&SpectralShape::Standard(StandardShape::Planck), accuracy).unwrap();
        let parts = [(1e-3f64, 2.0), (0.037, 5.0)];
        let terms = parts.map(|(kt, weight)| WeightedSpectrum {
            shape,
            ln_scale: kt.ln(),
            weights: [weight],
        });
        let blend = Blend::new(terms.into(), accuracy).unwrap();
        let norm = 15.0 / std::f64::consts::PI.powi(4);
        for x in [1e-4f64, 4e-3, 0.5] {
            let planck =
                |(kt, weight): (f64, f64)| weight * norm * (x / kt).powi(4) / (x / kt).exp_m1();
            let expected: f64 = parts.map(planck).iter().sum();
            assert!((blend.at(x.ln(), [0])[0] / expected - 1.0).abs() < 1e-7, "at {x}");
        }
        // A blackbody has 2ζ(3) × 15/π⁴ photons for each kT of energy.
        let photons = 2.404_113_806_319 * norm * (2.0 / 1e-3 + 5.0 / 0.037);
        assert!((blend.tails(|_| -1.0).at(-1e3, [0])[0] / photons - 1.0).abs() < 1e-7);
    }
}
