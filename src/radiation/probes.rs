//! Test integrals that stand for every force that a disc could exert on the axis.
//!
//! At heights all along the disc, they take the flux and the drag (m² times the flux), weighted
//! as a hot plasma, a cold one and the Klein-Nishina decline would weigh them. A short quadrature
//! that reproduces them all is good for any height, speed and plasma.

use super::Limb;
use super::scan::{Disc, Ring};
use crate::error::Result;
use crate::numerics::lanes::{LANES, Lanes, Vector, vectorised};
use crate::numerics::ln_ratio;

const PER_HEIGHT: usize = 8;
/// The widest spacing of the heights, in ln z.
const SPACING: f64 = 0.9;

struct Heights {
    inverse_square: Lanes,
    /// The inverse of the mean photon energy at the radius that equals the height.
    inverse_energy: Lanes,
}

pub(super) struct Probes {
    heights: Vec<Heights>,
    limb: Limb,
}

/// The value of every probe.
pub(super) struct Readings(Vec<[Lanes; PER_HEIGHT]>);

impl Probes {
    /// Probes for `disc`, whose `rings` are ascending and not empty.
    pub fn new(disc: &Disc, rings: &[Ring]) -> Self {
        let span = ln_ratio(disc.outer, disc.inner) + 1.0;
        let count = ((span / SPACING) as usize + 4).next_multiple_of(LANES);
        let height = |index: usize| match index {
            0 => disc.inner / 30.0,
            1 => disc.outer * 30.0,
            _ => disc.inner * (span * (index - 2) as f64 / (count - 3) as f64 - 0.5).exp(),
        };
        let energy = |z: f64| {
            rings[rings.partition_point(|ring| ring.radius < z).min(rings.len() - 1)]
                .spectrum
                .mean()
        };
        let all: Vec<f64> = (0..count).map(height).collect();
        let heights = all.chunks(LANES).map(|heights| Heights {
            inverse_square: Lanes::gather(heights, 0.0, |z| z.powi(-2)),
            inverse_energy: Lanes::gather(heights, 0.0, |&z| 1.0 / energy(z).max(1e-30)),
        });
        Self { heights: heights.collect(), limb: disc.limb.clone() }
    }

    pub fn read(&self, rings: &[Ring]) -> Result<Readings> {
        let mut sums = vec![[Lanes::ZERO; PER_HEIGHT]; self.heights.len()];
        accumulate(self, rings, &mut sums)?;
        Ok(Readings(sums))
    }
}

vectorised! {
    fn accumulate(probes: &Probes, rings: &[Ring], sums: &mut [[Lanes; PER_HEIGHT]]) -> Result<()> {
        for ring in rings {
            let (energy, softness) = (ring.spectrum.mean(), ring.spectrum.softness());
            for (heights, sums) in probes.heights.iter().zip(&mut *sums) {
                let tangent2 = V::load(heights.inverse_square) * (ring.radius * ring.radius);
                let secant2 = tangent2 + 1.0;
                let secant = secant2.sqrt();
                let decline = V::load(heights.inverse_energy) * energy * secant2 + 1.0;
                // One division serves the cosine, the tilt and the decline.
                let inverse = V::splat(1.0) / ((secant2 + secant) * decline);
                let cosine = inverse * decline * (secant + 1.0);
                let tilt = inverse * decline * tangent2;
                let knee = inverse * (secant2 + secant);
                let flux = probes.limb.projected_lanes(cosine)? * cosine * cosine * ring.power;
                for (sums, weight) in sums.chunks_exact_mut(4).zip([flux, flux * tilt * tilt]) {
                    for (sum, term) in sums.iter_mut().zip([weight, weight * energy, weight * softness, weight * knee]) {
                        *sum = (V::load(*sum) + term).store();
                    }
                }
            }
        }
        Ok(())
    }
}

impl Readings {
    fn values(&self) -> impl Iterator<Item = f64> {
        self.0.iter().flatten().flat_map(|lanes| lanes.0)
    }

    pub fn add(&mut self, other: &Self) {
        for (sum, part) in self.0.iter_mut().flatten().zip(other.0.iter().flatten()) {
            *sum = *sum + *part;
        }
    }

    /// The largest error of `trial`, relative to these true readings plus `share` of the `whole`.
    pub fn misfit(&self, trial: &Self, whole: &Self, share: f64) -> f64 {
        let errors = self.values().zip(trial.values()).zip(whole.values());
        errors
            .map(|((exact, trial), whole)| (trial - exact).abs() / (exact + share * whole + 1e-290))
            .fold(0.0, f64::max)
    }
}
