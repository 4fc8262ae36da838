//! Pair production on the isotropic photons inside a sphere, along its diameter:
//!
//! ```text
//! τ = (2Rσ_T/mₑc²) ∫ d ln x₀ (U/x₀) σ̄(xx₀)      σ̄(s) = (2/s²) ∫ s′σ(s′) ds′      s′ from 1 to s
//! ```

use std::sync::LazyLock;

use crate::constants::{ELECTRON_REST_ENERGY, THOMSON_CROSS_SECTION};
use crate::error::Result;
use crate::numerics::adaptive::{self, Panel};
use crate::numerics::gauss;
use crate::numerics::piecewise::Piecewise;
use crate::observer::accuracy::Accuracy;
use crate::scattering::pair_cross_section;

/// From this √ln s up, sσ̄ is (3/4)(ln 4s − 2) to 1e-9.
const ASYMPTOTIC: f64 = 5.0;
/// The table's pieces span this much of √ln s, in which sσ̄ is smooth.
const WIDEST_PIECE: f64 = 0.125;
/// This many Gauss nodes give a value of the table to rounding.
const TABLE_NODES: usize = 64;
/// A first panel spans at most this many e-folds, so that its nodes cannot miss the peak of the photons.
const WIDEST: f64 = 3.0;

/// τ for a photon of the energy `x`, in a sphere of this `radius` whose `photons` have the density U(ln x₀).
pub(super) fn depth(photons: &Piecewise, radius: f64, x: f64, accuracy: Accuracy) -> Result<f64> {
    let (ln_x, Some((softest, hardest))) = (x.ln(), photons.range()) else { return Ok(0.0) };
    let (low, high) = ((softest + ln_x).max(0.0), hardest + ln_x);
    if high <= low {
        return Ok(0.0);
    }
    let factor = 2.0 * radius * THOMSON_CROSS_SECTION / ELECTRON_REST_ENERGY * x;
    let ends = adaptive::cut(low, high, adaptive::steps(low, high, WIDEST));
    let panels =
        ends.windows(2).map(|pair| Panel::singular(pair[0], pair[1], [pair[0] == 0.0, false]));
    let tolerances = accuracy.tolerances(accuracy.of_integrals()).inner();
    let depth = adaptive::integrate_one(panels, tolerances, |ln_s| {
        Ok(factor * photons.at(ln_s - ln_x) * (-2.0 * ln_s).exp() * mean_cross_section(ln_s))
    })?;
    Ok(depth.max(0.0))
}

/// sσ̄, in units of σ_T.
fn mean_cross_section(ln_s: f64) -> f64 {
    static TABLE: LazyLock<Piecewise> = LazyLock::new(|| {
        let mut table = Piecewise::default();
        table.push_smooth(0.0, ASYMPTOTIC, WIDEST_PIECE, |top| {
            let term = |(root, width): (f64, f64)| {
                let ln_s = root * root;
                4.0 * root
                    * width
                    * (2.0 * ln_s - top * top).exp()
                    * pair_cross_section(ln_s.exp_m1())
            };
            gauss::nodes(TABLE_NODES, 0.0, top).map(term).sum()
        });
        table
    });
    match ln_s.sqrt() {
        root if root < ASYMPTOTIC => TABLE.at(root),
        _ => 0.75 * (ln_s + 4f64.ln() - 2.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_cross_section_has_its_two_limits() {
        // σ is (3/8)√(s − 1) at the threshold.
        assert!((mean_cross_section(1e-4) / 0.5e-6 - 1.0).abs() < 1e-3);
        assert!((mean_cross_section(24.0) / (0.75 * (22.0 + 4f64.ln())) - 1.0).abs() < 1e-8);
    }
}
