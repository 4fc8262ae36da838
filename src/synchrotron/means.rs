//! The emission and the absorption of a plasma, per lepton and in any field:
//!
//! ```text
//! J(w) = ⟨β²S⟩      A(w) = ⟨(1/γp) ∂(γp β²S)/∂γ⟩      at ln t = w − 2 ln γ
//! ```
//!
//! Both are convolutions in 2 ln γ, and are done once for each plasma on a [lattice](crate::numerics::lattice). That is fine
//! enough to follow the exponential tail, which is where an opaque plasma shines.

use super::kernel::{absorption_weights, with_slope};
use crate::numerics::lattice::{ORDER, STEP, Series, Stencil};
use crate::numerics::{adaptive, gauss};
use crate::plasma::SampledPlasma;

/// The light ends at this t of the fastest leptons, where it has fallen to 1e-21. The tolerance is met up to there.
const HIGHEST_T: f64 = 50.0;
/// From this ln t of the slowest leptons down, both means are t^⅓ to 1e-7.
const LOWEST_LN_T: f64 = -24.0;
/// Interpolating e^−t at the step h errs by this factor times (th/2)¹².
const ERROR_FACTOR: f64 = 0.23;
/// The leptons are deposited from Gauss rules of this many nodes, which can follow e^−t across this range of rapidity.
const DEPOSIT_NODES: usize = 6;
const WIDEST_DEPOSIT: f64 = 0.06;

#[derive(Debug)]
pub(crate) struct Means {
    emission: Series,
    absorption: Series,
    step: f64,
    /// The range of w that the lattice covers. There is no light above it.
    pub lowest: f64,
    pub highest: f64,
}

impl Means {
    /// The means of `plasma`, to a relative `tolerance`.
    pub fn new(plasma: &SampledPlasma, tolerance: f64) -> Self {
        let step = 2.0 / HIGHEST_T * (tolerance / ERROR_FACTOR).powf(1.0 / ORDER as f64);
        let leptons = resolved(plasma);
        let ln_square = |rapidity: f64| 2.0 * rapidity.cosh().ln();
        let [slowest, fastest] =
            [leptons[0], leptons[leptons.len() - 1]].map(|one| ln_square(one.0));
        let (lowest, highest) = (slowest + LOWEST_LN_T, fastest + HIGHEST_T.ln());

        // A lepton's place on the lattice is how far it lies below the fastest.
        let place = |ln_square: f64| (fastest - ln_square).max(0.0) * (STEP / step);
        let mut weights = [(); 3].map(|()| Series::spanning(0.0, place(slowest)));
        for (rapidity, fraction) in leptons {
            let (gamma, speed_squared) = (rapidity.cosh(), rapidity.tanh().powi(2));
            let [on_kernel, on_slope] = absorption_weights(gamma, speed_squared);
            let stencil = Stencil::at(place(2.0 * gamma.ln()));
            for (weights, weight) in weights.iter_mut().zip([speed_squared, on_kernel, on_slope]) {
                weights.deposit(&stencil, 0, fraction * weight);
            }
        }

        // The point 0 of a mean is at the lowest w.
        let spare = ORDER as i32;
        let points = -spare..((highest - lowest) / step) as i32 + spare;
        let ln_t = |point: i32| lowest - fastest + step * f64::from(point);
        let samples = (-2 * spare..points.end + 2 * spare).map(|point| with_slope(ln_t(point)));
        let (values, slopes) = samples.map(<(f64, f64)>::from).unzip();
        let [values, slopes] = [values, slopes].map(|samples| Series::new(-2 * spare, samples));
        let [emitting, on_kernel, on_slope] = &weights;
        Self {
            emission: values.fold(emitting, points.clone()),
            absorption: values.fold(on_kernel, points.clone()).plus(&slopes.fold(on_slope, points)),
            step,
            lowest,
            highest,
        }
    }

    /// J and A.
    #[inline]
    pub fn at(&self, w: f64) -> [f64; 2] {
        if w > self.highest {
            return [0.0; 2];
        }
        let above = w - self.lowest;
        let stencil = Stencil::at(above.max(0.0) * (STEP / self.step));
        let factor = if above < 0.0 { (above / 3.0).exp() } else { 1.0 };
        [&self.emission, &self.absorption].map(|mean| factor * mean.at(&stencil).max(0.0))
    }
}

/// Ascending rapidities, each with its fraction of the leptons. They lie closer than the plasma's own samples do.
fn resolved(plasma: &SampledPlasma) -> Vec<(f64, f64)> {
    let density = plasma.density.clone().trimmed();
    if density.0.is_empty() {
        return vec![(plasma.leptons.0[0].rapidity, 1.0)];
    }
    let mut leptons = Vec::new();
    for piece in &density.0 {
        let steps = adaptive::steps(piece.low, piece.high, WIDEST_DEPOSIT);
        for ends in adaptive::cut(piece.low, piece.high, steps).windows(2) {
            let nodes = gauss::nodes(DEPOSIT_NODES, ends[0], ends[1]);
            leptons.extend(nodes.map(|(rapidity, width)| {
                (rapidity, width * rapidity.sinh() * piece.at(rapidity).max(0.0))
            }));
        }
    }
    leptons
}
