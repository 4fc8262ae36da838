//! The scattering of isotropic photons whose spectrum is smooth and spans many decades, as a blob's own synchrotron light does.
//!
//! Such light is seldom far below the scattered energy x as a whole. So it is split. The photons far below x take the
//! [fast method](super::reduced), and the few e-folds near x and above it are integrated over their angle and their energy.
//!
//! Since n is uniform from 0 to 2, the tails of the [distribution](super::distribution) follow from those of the energy
//! density U, up to the split:
//!
//! ```text
//! Cⱼ(u) = Tⱼ − (y/2) Tⱼ₋₁      Tⱼ = c ∫ d ln x₀ U x₀^(j − 2)      from x₀ = y/2 up
//! ```

use std::array::from_fn;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::f64::consts::{LN_2, SQRT_2};
use std::rc::Rc;

use super::distribution::{ArrivingLight, Distribution, Outline};
use super::{photons, reduced};
use crate::constants::SPEED_OF_LIGHT;
use crate::error::Result;
use crate::numerics::adaptive::{self, RULE, Tolerances};
use crate::numerics::piecewise::{Piece, Piecewise};
use crate::observer::accuracy::Accuracy;
use crate::observer::leptons::Scatterers;
use crate::observer::light::{MOMENTS, Moments};

/// The light is first split at x over this, at the default tolerance. The fast method errs by the fourth power of x₀/x.
const GAIN: f64 = 60.0;
/// If the fast method declines, the split is lowered by this factor.
const RETREAT: f64 = 8.0;
/// Light, or small angles, are left out if they can hold no more than this fraction of the error that is allowed.
const NEGLIGIBLE: f64 = 0.1;
/// The mean of F over the angles is about 2 for fast leptons in the Thomson regime, and never twice that.
const LARGEST_F: f64 = 4.0;

/// The Tⱼ from j = −1 up.
type Tails = [f64; MOMENTS + 1];

/// Isotropic photons, prepared to be scattered to any energy.
pub(super) struct Isotropic<'a> {
    /// U as a function of ln x₀.
    density: &'a Piecewise,
    /// For each of its pieces, the tails up to the end of that piece.
    within_pieces: Rc<Piecewise<{ MOMENTS + 1 }>>,
    /// The distribution of the light in so many of the lowest pieces.
    distributions: BTreeMap<usize, Distribution<SoftLight>>,
    accuracy: Accuracy,
}

impl<'a> Isotropic<'a> {
    pub fn new(density: &'a Piecewise, accuracy: Accuracy) -> Self {
        let tails = |piece: &Piece| {
            let rows = RULE.nodes.map(|node| {
                let ln_x = piece.low + (piece.high - piece.low) * node;
                let (flux, x) = (SPEED_OF_LIGHT * piece.at(ln_x), ln_x.exp());
                from_fn(|j| flux * x.powi(j as i32 - 3))
            });
            Piece::through_rows(piece.low, piece.high, &rows).tail_integral([0.0; MOMENTS + 1])
        };
        let within_pieces = Rc::new(Piecewise(density.0.iter().map(tails).collect()));
        Self { density, within_pieces, distributions: BTreeMap::new(), accuracy }
    }

    /// Σ μ K at the blob-frame energy `x`.
    pub fn scattered(
        &mut self,
        plasma: &Scatterers,
        x: f64,
        tolerances: Tolerances,
    ) -> Result<f64> {
        let Some((_, hardest)) = self.density.range() else { return Ok(0.0) };
        // Above all the light, its faint hard end seldom matters.
        if x.ln() > hardest
            && let Some(sum) = self.of_soft_light(self.density.0.len(), plasma, x, tolerances)?
        {
            return Ok(sum);
        }
        let mut ln_split =
            (x * self.accuracy.step_factor(4.0) / GAIN).ln().min(hardest.next_down());
        let (split, soft) = loop {
            let count = self.density.find(ln_split);
            if count == 0 {
                break (0, 0.0);
            }
            match self.of_soft_light(count, plasma, x, tolerances)? {
                Some(sum) => break (count, sum),
                None => ln_split -= RETREAT.ln(),
            }
        };
        let near = self.of_hard_light(split, plasma, x, tolerances.of_term(1, soft))?;
        Ok(soft + near)
    }

    /// Σ μ K for the light in the pieces from the `first` up.
    fn of_hard_light(
        &self,
        first: usize,
        plasma: &Scatterers,
        x: f64,
        tolerances: Tolerances,
    ) -> Result<f64> {
        let pieces = &self.within_pieces.0[first..];
        let bounds: Vec<f64> = pieces.iter().map(|piece| bound(piece, plasma, x)).collect();
        // Little is scattered down from far above x, so those pieces are left out.
        let above_x: f64 = bounds[self.density.find(x.ln()).max(first) - first..].iter().sum();
        let mut spare = NEGLIGIBLE * tolerances.absolute.min(above_x);
        let is_spared = |bound: &&f64| {
            spare -= **bound;
            spare > 0.0
        };
        let last = pieces.len() - 1 - bounds[1..].iter().rev().take_while(is_spared).count();
        let light = HardLight {
            density: self.density,
            range: [pieces[0].low, pieces[last].high],
            plasma,
            x,
        };
        match bounds.iter().sum::<f64>() {
            // So faint a part needs only the right size, which one angle gives.
            most if most <= tolerances.absolute => Ok(light.at_angle(1.0, tolerances)?.min(most)),
            most => light.over_angles(NEGLIGIBLE * tolerances.allowed(most) / most, tolerances),
        }
    }

    /// What the fast method gives for the light in the lowest `count` pieces.
    fn of_soft_light(
        &mut self,
        count: usize,
        plasma: &Scatterers,
        x: f64,
        tolerances: Tolerances,
    ) -> Result<Option<f64>> {
        let distribution = match self.distributions.entry(count) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let light = SoftLight::new(self.within_pieces.clone(), count);
                place.insert(Distribution::new(Box::new(light), self.accuracy)?)
            }
        };
        reduced::scattered(distribution, plasma, x, tolerances)
    }
}

/// A bound on Σ μ K for the photons of one `piece`. With K = x³T/Q, each counts as (x/x₀)² if it is below x, and as (x/x₀)³ if it
/// is above. Recoil lets hard photons count for more.
fn bound(piece: &Piece<{ MOMENTS + 1 }>, plasma: &Scatterers, x: f64) -> f64 {
    let [by_cube, by_square, ..] = piece.values_at(piece.low).map(f64::abs);
    let photons = x * x * by_square.min(x * (by_cube + by_square));
    LARGEST_F * plasma.mass_above(1.0, true) * photons * (1.0 + 4.0 * x * piece.high.exp())
}

/// The photons in a `range` of ln x₀, as they are scattered to the energy `x`.
struct HardLight<'a> {
    density: &'a Piecewise,
    range: [f64; 2],
    plasma: &'a Scatterers,
    x: f64,
}

impl HardLight<'_> {
    /// Σ μ K, if all of them were scattered through the angle `n`.
    fn at_angle(&self, n: f64, tolerances: Tolerances) -> Result<f64> {
        let flux = |ln_energy: f64| [SPEED_OF_LIGHT * self.density.at(ln_energy)];
        photons::of_blend(self.plasma, &self.range, flux, self.x, n, tolerances).map(|[sum]| sum)
    }

    /// The mean of that over n, in the variable √n. It kinks where the leptons at an edge of the plasma can just scatter the
    /// softest photons, or the fastest the hardest, and where recoil alone takes hard photons down to x. Kinks below the `least` n
    /// do not matter.
    fn over_angles(&self, least: f64, tolerances: Tolerances) -> Result<f64> {
        let (x, [softest, hardest]) = (self.x, self.range.map(f64::exp));
        let pairs = self
            .plasma
            .edges
            .iter()
            .map(|&edge| (edge, softest))
            .chain([(self.plasma.fastest(), hardest)]);
        let limits = pairs
            .filter_map(|(edge, energy)| Some(edge.angles(x - energy)?.map(|q| q / (x * energy))));
        let kinks = limits.flatten().chain([1.0 / x]).filter(|&n| n > least);
        let ends = adaptive::cut(0.0, SQRT_2, kinks.map(f64::sqrt));
        // Each other photon energy has such a kink too, which the spectrum smooths only in part.
        adaptive::integrate_one(adaptive::panels(&ends), tolerances.roughened(true), |root| {
            Ok(root * self.at_angle(root * root, tolerances.inner())?)
        })
    }
}

/// The light below a split.
struct SoftLight {
    within_pieces: Rc<Piecewise<{ MOMENTS + 1 }>>,
    /// For each piece below the split, the tails from its upper end to the split.
    above: Vec<Tails>,
}

impl SoftLight {
    fn new(within_pieces: Rc<Piecewise<{ MOMENTS + 1 }>>, count: usize) -> Self {
        let mut above = vec![Tails::default(); count];
        for (index, piece) in within_pieces.0[..count].iter().enumerate().skip(1).rev() {
            let whole = piece.values_at(piece.low);
            above[index - 1] = from_fn(|j| above[index][j] + whole[j]);
        }
        Self { within_pieces, above }
    }
}

impl ArrivingLight for SoftLight {
    fn outline(&self) -> Result<Outline> {
        let hardest = self.within_pieces.0[self.above.len() - 1].high.exp();
        Ok(Outline { hardest, highest_y: 2.0 * hardest, ..Outline::default() })
    }

    fn tails(&mut self, u: f64, _: Tolerances) -> Result<Moments> {
        let ln_x = u - LN_2;
        let index = self.within_pieces.find(ln_x);
        let Some(above) = self.above.get(index) else { return Ok([0.0; MOMENTS]) };
        let piece = &self.within_pieces.0[index];
        let (within, x) = (piece.values_at(ln_x.max(piece.low)), ln_x.exp());
        Ok(from_fn(|j| within[j + 1] + above[j + 1] - x * (within[j] + above[j])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::gauss;
    use crate::plasma::{Monoenergetic, SampledPlasma};
    use crate::scattering::{cross_section, kernels};

    #[test]
    fn slow_leptons_scatter_all_the_power_that_their_cross_section_and_their_cooling_say()
    -> Result<()> {
        let accuracy = Accuracy::new(1e-5)?;
        for (gamma, ln_peak) in [(1.2f64, -12.0f64), (1.2, 1.0), (8.0, -3.0)] {
            let spectrum =
                |ln_x: f64| (4.0 / 3.0 * (ln_x - ln_peak) - (ln_x - ln_peak).exp()).exp();
            let (low, high, mut density) = (ln_peak - 14.0, ln_peak + 3.5, Piecewise::default());
            density.push_smooth(low, high, 0.25, spectrum);
            let plasma =
                Scatterers::new(SampledPlasma::new(&Monoenergetic::new(gamma)?, None)?, accuracy)?;
            let (mut light, rapidity) = (Isotropic::new(&density, accuracy), gamma.acosh());
            let (mut found, mut expected) = (0.0, 0.0);
            for (above, width) in gauss::panels(8, high - low + 2.0 * rapidity, 0.5) {
                let x = (low + above).exp();
                found += width * 0.375 * light.scattered(&plasma, x, accuracy.tolerances(0.0))?;
                // W is the net gain, so the energy that the scattered photons had before is added to it.
                let rate = |(ln_shift, width): (f64, f64)| {
                    Ok(width * (2.0 * ln_shift).exp() * cross_section(x * ln_shift.exp())?)
                };
                let section =
                    gauss::nodes(24, -rapidity, rapidity).map(rate).sum::<Result<f64>>()?
                        / (2.0 * gamma * rapidity.sinh());
                expected += width
                    * SPEED_OF_LIGHT
                    * spectrum(low + above)
                    * (section - kernels(x, gamma)?.power);
            }
            assert!(
                (found / expected - 1.0).abs() < 1e-5,
                "{found:e} for {expected:e} at γ = {gamma}"
            );
        }
        Ok(())
    }
}
