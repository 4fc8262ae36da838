//! The cross section for pair production, averaged over a spectral shape S(e):
//!
//! ```text
//! Φ(s) = s ∫ d ln e S(e) σ(se)/(σ_T e)
//! ```

use crate::error::Result;
use crate::numerics::adaptive::{self, Panel, Tolerances};
use crate::numerics::fitting;
use crate::numerics::piecewise::Piecewise;
use crate::observer::light::Shape;
use crate::scattering::pair_cross_section;
use crate::stop;

/// The table reaches this many e-folds above the threshold of the softest photons. Beyond that, Φ is linear in ln s.
const ABOVE_THRESHOLD: f64 = 25.0;
/// Eight nodes can follow σ across this many e-folds, so that is the widest first piece.
const WIDEST: f64 = 3.0;
/// The error of the table counts against its value plus this, which is about 1e-4 of its peak.
const LEAST: f64 = 1e-4;
/// A compact disc has τ up to 1e9, so that even its Wien tail is opaque. A spectrum that fades gets this value instead.
const LEAST_IN_TAIL: f64 = 1e-10;

/// Φ as a function of ln s.
#[derive(Clone, Copy)]
pub(super) struct CrossSection<'a> {
    pub shape: &'a Shape,
    table: &'a Piecewise,
}

impl<'a> CrossSection<'a> {
    /// The table is made at the first call for each shape.
    pub fn of(shape: &'a Shape) -> Result<Self> {
        let table = shape.pair_table.get_or_init(|| stop::unwatched(|| tabulate(shape)));
        Ok(Self { shape, table: table.as_ref().map_err(Clone::clone)? })
    }

    #[inline]
    pub fn at(self, ln_s: f64) -> f64 {
        let last = ABOVE_THRESHOLD - self.shape.softest;
        if ln_s < last {
            return self.table.at(ln_s);
        }
        let value = self.table.at(last);
        value + (ln_s - last) * (value - self.table.at(last - 1.0))
    }

    /// Φ at `count` values of ln s, from the `first` up in steps of `step`.
    pub fn on_lattice(self, first: f64, step: f64, count: usize) -> Vec<f64> {
        let mut values = self.table.on_lattice(first, step, count);
        let within = ((ABOVE_THRESHOLD - self.shape.softest - first) / step).max(0.0) as usize;
        for (index, value) in values.iter_mut().enumerate().skip(within) {
            *value = self.at(first + step * index as f64);
        }
        values
    }

    /// The k at which a photon of this `energy` reaches the threshold with the hardest photons.
    pub fn threshold(self, energy: f64) -> f64 {
        (-self.shape.hardest).exp() / energy
    }

    /// That k, and then the same for each edge of the spectrum.
    pub fn thresholds(self, energy: f64) -> Vec<f64> {
        let edges = self.shape.edges.iter().filter(|&&edge| edge < self.shape.hardest);
        [self.threshold(energy)]
            .into_iter()
            .chain(edges.map(|edge| (-edge).exp() / energy))
            .collect()
    }
}

fn tabulate(shape: &Shape) -> Result<Piecewise> {
    let ends_abruptly = shape.edges.contains(&shape.hardest) || shape.rough.is_some();
    let least = if ends_abruptly { LEAST } else { LEAST_IN_TAIL };
    let tolerances =
        Tolerances { relative: shape.tolerance, absolute: shape.tolerance * least, rough: false };
    let mean = |ln_s: f64| {
        // The variable is ln(se), which is zero at the threshold. σ goes as its root there.
        let [low, high] = [shape.softest, shape.hardest].map(|end| (end + ln_s).max(0.0));
        let section = |above: f64| pair_cross_section(above.exp_m1()) * (2.0 * ln_s - above).exp();
        if let Some(density) = &shape.rough {
            let ends: Vec<f64> = stepped(low, high, []).iter().map(|end| end - ln_s).collect();
            return density
                .integrate(&ends, tolerances, |ln_es| ln_es.map(|ln_e| section(ln_e + ln_s)));
        }
        let ends = stepped(low, high, shape.panel_ends.iter().map(|end| end + ln_s));
        let panels =
            ends.windows(2).map(|pair| Panel::singular(pair[0], pair[1], [pair[0] == 0.0, false]));
        adaptive::integrate_one(panels, tolerances, |above| {
            Ok(shape.density.at(above - ln_s) * section(above))
        })
    };
    let ends = stepped(
        -shape.hardest,
        ABOVE_THRESHOLD - shape.softest,
        shape.edges.iter().map(|edge| -edge),
    );
    fitting::fitted(&ends, |size| 10.0 * shape.tolerance * (size + least), mean)
}

/// From `low` to `high` in steps of the widest piece, and with these further `cuts`.
fn stepped(low: f64, high: f64, cuts: impl IntoIterator<Item = f64>) -> Vec<f64> {
    adaptive::cut(low, high, adaptive::steps(low, high, WIDEST).chain(cuts))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::observer::accuracy::Accuracy;
    use crate::radiation::{SpectralShape, StandardShape};

    #[test]
    fn photons_of_one_energy_have_the_bare_cross_section_within_the_table_and_beyond_it() {
        let shape = SpectralShape::Standard(StandardShape::Monochromatic);
        let shape = Shape::of(&shape, Accuracy::TIGHTEST).unwrap();
        let found = CrossSection::of(&shape).unwrap().on_lattice(-1.0, 1.5, 30);
        assert_eq!(found[0], 0.0);
        for (index, found) in found.iter().enumerate().skip(1) {
            let s = (1.5 * index as f64 - 1.0).exp();
            assert!((found / (s * pair_cross_section(s - 1.0)) - 1.0).abs() < 1e-6, "at {s:e}");
        }
    }
}
