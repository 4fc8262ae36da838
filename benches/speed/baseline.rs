//! The paper's scheme by plain nested Gauss-Legendre quadrature, with no tables.
//!
//! It is written to be fair: each integral is in the variable that suits it, everything that can
//! leave a loop has, and the node counts are the smallest that reach the accuracy asked for.

use compton_rocket::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use compton_rocket::prelude::*;

/// Nodes in radius, frequency, lepton energy and lepton angle.
pub type Counts = [usize; 4];

fn gauss_legendre(count: usize, low: f64, high: f64) -> Vec<(f64, f64)> {
    // Golub and Welsch: the nodes are the eigenvalues of the recurrence's matrix.
    let coupling = |k: usize| k as f64 / ((4 * k * k - 1) as f64).sqrt();
    let matrix = compton_rocket::nalgebra::DMatrix::from_fn(count, count, |i, j| {
        if i.abs_diff(j) == 1 { coupling(i.max(j)) } else { 0.0 }
    });
    let solution = matrix.symmetric_eigen();
    let node = |k: usize| {
        (
            low + (high - low) * 0.5 * (1.0 + solution.eigenvalues[k]),
            (high - low) * solution.eigenvectors[(0, k)].powi(2),
        )
    };
    (0..count).map(node).collect()
}

/// f(x)/x of Eq. 14, by its series where the closed form cancels.
fn transfer_ratio(x: f64) -> f64 {
    if x < 0.01 {
        return 1.0 + x * (-4.2 + x * (14.7 - x * (1616.0 / 35.0)));
    }
    let wide = 1.0 + 2.0 * x;
    let polynomial = 2.0 * x * (9.0 + x * (51.0 + x * (93.0 + x * (51.0 - 10.0 * x))));
    (3.0 * (x - 3.0) * (x + 1.0) * wide.ln() * wide.powi(3) + polynomial)
        / (8.0 * x.powi(4) * wide.powi(3))
}

pub struct Baseline {
    /// Radius, intensity times area, and kT in mₑc².
    rings: Vec<(f64, f64, f64)>,
    /// hν/kT, and its share of the power.
    photons: Vec<(f64, f64)>,
    /// γ, β, and the share of the leptons, above γ_crit.
    leptons: Vec<(f64, f64, f64)>,
    angles: Vec<(f64, f64)>,
    /// The mean of 1 + ⅔γ²β² below γ_crit.
    thomson: f64,
}

impl Baseline {
    pub fn new(
        disc: &ShakuraSunyaev,
        index: f64,
        gamma_crit: f64,
        gamma_max: f64,
        counts: Counts,
    ) -> Self {
        // ln r = s² softens the zero of the temperature at the inner edge.
        let rings =
            gauss_legendre(counts[0], 0.0, (disc.outer_radius() / disc.inner_radius()).ln().sqrt())
                .into_iter()
                .map(|(s, weight)| {
                    let radius = disc.inner_radius() * (s * s).exp();
                    let temperature = disc.temperature(radius);
                    let power = 4.0
                        * s
                        * weight
                        * radius.in_cm().powi(2)
                        * Emission::blackbody(temperature).flux().in_cgs();
                    (radius.in_cm(), power, Energy::kev(temperature.in_kev()).in_electron_rest())
                });
        // So does x = s² for the Planck function's weight under a falling cross section.
        let photons = gauss_legendre(counts[1], 0.0, 20f64.sqrt()).into_iter();
        let photons: Vec<_> =
            photons.map(|(s, weight)| (s * s, weight * s.powi(7) / (s * s).exp_m1())).collect();
        let total: f64 = photons.iter().map(|photon| photon.1).sum();
        let moment =
            |power: f64, top: f64| (top.powf(power + 1.0 - index) - 1.0) / (power + 1.0 - index);
        let number = moment(0.0, gamma_max);
        let leptons = gauss_legendre(counts[2], gamma_crit.ln(), gamma_max.ln()).into_iter().map(
            |(ln_gamma, weight)| {
                let gamma = ln_gamma.exp();
                (gamma, (1.0 - gamma.powi(-2)).sqrt(), weight * gamma.powf(1.0 - index) / number)
            },
        );
        Self {
            rings: rings.collect(),
            photons: photons.into_iter().map(|(x, weight)| (x, weight / total)).collect(),
            leptons: leptons.collect(),
            angles: gauss_legendre(counts[3], -1.0, 1.0),
            thomson: (moment(0.0, gamma_crit) + 2.0 * moment(2.0, gamma_crit)) / (3.0 * number),
        }
    }

    /// The force in dynes, and the sum of its rings' magnitudes.
    pub fn force(&self, height: Length, velocity: Velocity) -> (f64, f64) {
        let (z, redshift) = (height.in_cm(), 1.0 / (velocity.gamma() + velocity.gamma_beta()));
        let (mut net, mut gross) = (0.0, 0.0);
        for &(radius, power, temperature) in &self.rings {
            let distance = (radius * radius + z * z).sqrt();
            let tilt = radius * radius / (distance * (distance + z));
            let shift = redshift + tilt * velocity.gamma_beta();
            let cosine = (redshift - tilt * velocity.gamma()) / shift;
            let mut kernel = self.thomson * cosine;
            for &(gamma, beta, leptons) in &self.leptons {
                for &(mu, width) in &self.angles {
                    let delta = gamma * (1.0 - beta * mu * cosine);
                    let over_photons = self.photons.iter().map(|&(x, share)| {
                        let x = x * temperature * shift * delta;
                        share * transfer_ratio(x) * (1.0 + x * (1.0 - beta))
                    });
                    kernel -=
                        0.5 * leptons * width * mu * delta * delta * over_photons.sum::<f64>();
                }
            }
            let part = THOMSON_CROSS_SECTION / SPEED_OF_LIGHT * power * z / distance.powi(3)
                * shift
                * shift
                * kernel;
            (net, gross) = (net + part, gross + part.abs());
        }
        (net, gross)
    }
}

/// The smallest counts, one at a time from ample ones, for which `error` stays within `limit`.
pub fn fewest_nodes(error: impl Fn(Counts) -> f64, limit: f64) -> Counts {
    let mut counts = [40, 24, 24, 24];
    assert!(
        error(counts) <= limit,
        "the baseline does not converge to the library's head-on force"
    );
    loop {
        let fewer = (0..4).map(|axis| std::array::from_fn(|k| counts[k] - usize::from(k == axis)));
        let passing =
            fewer.map(|counts: Counts| (error(counts), counts)).filter(|trial| trial.0 <= limit);
        match passing.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, smaller)) => counts = smaller,
            None => return counts,
        }
    }
}
