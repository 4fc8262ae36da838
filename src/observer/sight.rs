//! The angle between a cone's rays and the line of sight, around the cone.

use std::f64::consts::{FRAC_PI_2, PI};

use super::accuracy::Accuracy;
use crate::lorentz::{Angle, Velocity};
use crate::numerics::adaptive::NODES;
use crate::numerics::gauss;
use crate::radiation::{Cone, Slant};

/// The midpoint rule is used while it needs no more nodes than this.
const MOST_MIDPOINTS: f64 = 16.0;
/// Its error falls by e⁻²ᵃ with each node, if the nearest singularity is a off the real axis. A Wien tail
/// grows so fast off that axis that only this share of the distance counts.
const USABLE_STRIP: f64 = 0.45;
/// Otherwise each panel toward a singular end is this many times shorter than the last.
const GRADING: f64 = 4.0;
/// What lies within an angle of n = 0 counts as its square, and of n = 2 as that angle itself. So grading stops at
/// the first of these times the root of the tolerance, and at the second times the tolerance.
const NARROWEST: [f64; 2] = [30.0, 10.0];
/// A 1 − cos that no result can tell from zero.
const NO_ANGLE: f64 = 1e-30;

/// The direction to the observer.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sight {
    half_sin: f64,
    half_cos: f64,
}

impl Sight {
    pub fn new(angle: Angle) -> Self {
        let (half_sin, half_cos) = (0.5 * angle.in_radians()).sin_cos();
        Self { half_sin, half_cos }
    }

    pub fn one_minus_cos(self) -> f64 {
        2.0 * self.half_sin * self.half_sin
    }

    pub fn sin(self) -> f64 {
        2.0 * self.half_sin * self.half_cos
    }

    /// In the frame of the disc.
    #[inline]
    pub fn around(self, slant: Slant) -> Around {
        let (sin, cos) = ((0.5 * slant.one_minus_cos).sqrt(), (0.5 * slant.one_plus_cos).sqrt());
        Around {
            nearest: 2.0 * (sin * self.half_cos - cos * self.half_sin).powi(2),
            width: 8.0 * sin * cos * self.half_sin * self.half_cos,
            short: 2.0 * (cos * self.half_cos - sin * self.half_sin).powi(2),
        }
    }
}

/// n = 1 − cos χ for the rays of a cone, as a function of their azimuth φ from the observer's.
#[derive(Debug, Clone, Copy)]
pub(super) struct Around {
    /// n at φ = 0, its rise to φ = π, and what it then falls short of 2.
    pub nearest: f64,
    pub width: f64,
    pub short: f64,
}

impl Around {
    pub fn furthest(self) -> f64 {
        self.nearest + self.width
    }

    /// The same, but never zero, so that it has a logarithm.
    pub fn reach(self) -> f64 {
        self.furthest() + NO_ANGLE
    }

    /// The smallest 1 − cos, kept above a `share` of the largest. That share shrinks with a tighter tolerance.
    pub fn nearest_above(self, share: f64, accuracy: Accuracy) -> f64 {
        self.nearest + share * accuracy.step(2.0).min(1.0) * self.reach()
    }

    #[inline]
    pub fn at(self, azimuth: f64) -> f64 {
        self.nearest + self.width * (0.5 * azimuth).sin().powi(2)
    }

    /// The azimuth at which it is `n`, if there is one.
    #[inline]
    pub fn azimuth_of(self, n: f64) -> Option<f64> {
        (n > self.nearest && n < self.furthest())
            .then(|| 2.0 * ((n - self.nearest) / self.width).sqrt().asin())
    }

    /// Ascending azimuths from 0 to π with their shares, for the mean of a function that is as smooth as a
    /// blackbody in ln n, and in the Doppler factor of gas that approaches at up to the speed `approach`. It is
    /// graded toward n = 0 and n = 2. With `recoil`, the function is smooth only in that times n.
    pub fn rule(self, accuracy: Accuracy, approach: f64, recoil: f64) -> Vec<(f64, f64)> {
        let distance = |gap: f64| 2.0 * (gap / self.width).sqrt().asinh();
        let (distances, to_beaming) =
            ([distance(self.nearest), distance(self.short)], approach.recip().acosh());
        let nearest = distances[0].min(distances[1]).min(to_beaming);
        let denser = 1.0 + recoil * self.width;
        let e_folds = denser * (2.0 - accuracy.get().ln());
        let count = (0.5 * e_folds / (USABLE_STRIP * nearest)).ceil().max(1.0);
        if count <= MOST_MIDPOINTS {
            return (0..count as usize)
                .map(|k| (PI * (k as f64 + 0.5) / count, 1.0 / count))
                .collect();
        }
        let smallest = [NARROWEST[0] * accuracy.get().sqrt(), NARROWEST[1] * accuracy.get()];
        let nodes = (NODES as f64 * denser * (1.0 + 0.7 / to_beaming) / accuracy.step(12.0)).round()
            as usize;
        let half = |side: usize| {
            let (mut ends, mut end) = (vec![FRAC_PI_2], FRAC_PI_2);
            while end > (1.5 * distances[side]).max(smallest[side]) {
                end /= GRADING;
                ends.push(end);
            }
            ends.push(0.0);
            let panels =
                ends.windows(2).rev().flat_map(|pair| gauss::nodes(nodes, pair[1], pair[0]));
            panels.map(|(azimuth, width)| (azimuth, width / PI)).collect::<Vec<_>>()
        };
        half(0)
            .into_iter()
            .chain(half(1).into_iter().rev().map(|(azimuth, share)| (PI - azimuth, share)))
            .collect()
    }
}

/// The line of sight from a moving blob.
#[derive(Debug, Clone, Copy)]
pub(super) struct BlobFrame {
    pub sight: Sight,
    velocity: Velocity,
    /// 1/δ: the blob-frame energy of a photon toward the observer, over its energy in the disc frame.
    pub shift: f64,
}

/// A cone as the blob sees it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Boosted {
    /// w D², and D times the energy scale.
    pub weight: f64,
    pub energy: f64,
    /// The scattering angle into the line of sight. Nothing is singular at n = 2, so it counts as far short of that.
    pub angles: Around,
}

impl BlobFrame {
    pub fn new(angle: Angle, velocity: Velocity) -> Self {
        Self { sight: Sight::new(angle), velocity, shift: velocity.energy_shift(angle) }
    }

    #[inline]
    pub fn boost(self, cone: &Cone) -> Boosted {
        let shift =
            self.velocity.redshift() + cone.slant.one_minus_cos * self.velocity.gamma_beta();
        let (around, scale) = (self.sight.around(cone.slant), 1.0 / (shift * self.shift));
        Boosted {
            weight: cone.weight * shift * shift,
            energy: cone.energy * shift,
            angles: Around {
                nearest: around.nearest * scale,
                width: around.width * scale,
                short: f64::INFINITY,
            },
        }
    }
}
