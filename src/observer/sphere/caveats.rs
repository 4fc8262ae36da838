//! The signs that a magnetised sphere is outside its model.

use std::collections::BTreeMap;
use std::fmt;
use std::mem::discriminant;

use super::photons::MagnetisedSphere;
use crate::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use crate::error::Result;
use crate::synchrotron::{Escape, absorption_weights, with_slope};

/// Above this Thomson depth, more than about a tenth of the light is scattered on its way out.
const THOMSON_THICK: f64 = 0.1;
/// Leptons below this γ emit mostly in the first few cyclotron harmonics.
const SLOW: f64 = 2.0;
/// Slow leptons, or photons with recoil, matter once they change the light by about this fraction.
const MATTERS: f64 = 0.1;
/// A lepton scatters as if in the Thomson regime, times (1 + 4γx)^(−3/2). That is good to some tens of percent.
const KLEIN_NISHINA_POWER: f64 = -1.5;

/// A reason to doubt a spectrum: the model of a magnetised blob does not hold there. Its `Display` says what to make of that.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Caveat {
    /// The Thomson depth is above 0.1, but light is scattered only once, and not on its way out.
    #[non_exhaustive]
    ThomsonThick {
        /// nσ_T R.
        depth: f64,
    },
    /// Leptons of γ below 2 emit or absorb over a tenth of the synchrotron light: in all, or at an energy where that
    /// light counts. Their light is really a series of cyclotron harmonics.
    #[non_exhaustive]
    SlowLeptons {
        /// Their largest fraction of it.
        fraction: f64,
    },
    /// Scattering the self-Compton light again would give more power than the first scattering does.
    #[non_exhaustive]
    SecondScattering {
        /// The second power over the first, to within about a factor of two.
        ratio: f64,
    },
    /// Synchrotron photons take over a tenth of their lepton's energy, so that the classical theory is too bright.
    #[non_exhaustive]
    QuantumRecoil {
        /// The critical photon energy over the lepton's, as a mean over the emitted power.
        ratio: f64,
    },
}

impl Caveat {
    fn size(self) -> f64 {
        match self {
            Self::ThomsonThick { depth } => depth,
            Self::SlowLeptons { fraction } => fraction,
            Self::SecondScattering { ratio } | Self::QuantumRecoil { ratio } => ratio,
        }
    }
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::ThomsonThick { depth } => write!(
                f,
                "the Thomson depth is {depth:.1e}, but the model scatters light only once, and holds below 0.1"
            ),
            Self::SlowLeptons { fraction } => write!(
                f,
                "leptons of gamma below 2 emit or absorb up to {:.0}% of the synchrotron light, and are too slow for synchrotron theory",
                100.0 * fraction
            ),
            Self::SecondScattering { ratio } => write!(
                f,
                "a second scattering, which is left out, would have about {ratio:.1e} times the power of the self-Compton light"
            ),
            Self::QuantumRecoil { ratio } => write!(
                f,
                "synchrotron photons would have {ratio:.1e} times the energy of their leptons, but the classical theory holds below 0.1"
            ),
        }
    }
}

/// Adds `more` to the `known` caveats, and keeps the gravest of each kind.
pub(crate) fn merge(known: &mut Vec<Caveat>, more: impl IntoIterator<Item = Caveat>) {
    for caveat in more {
        match known.iter_mut().find(|other| discriminant(*other) == discriminant(&caveat)) {
            Some(other) if other.size() < caveat.size() => *other = caveat,
            Some(_) => {}
            None => known.push(caveat),
        }
    }
}

impl MagnetisedSphere<'_> {
    /// Its caveats, if its synchrotron light counts at these `energies` in its own frame.
    pub fn caveats(&self, energies: impl Iterator<Item = f64>) -> Result<Vec<Caveat>> {
        let leptons = &self.plasma.sampled.leptons.0;
        let powers = || leptons.iter().map(|one| (one.gamma, one.share * one.gamma_beta.powi(2)));
        let all: f64 = powers().map(|(_, power)| power).sum::<f64>().max(f64::MIN_POSITIVE);
        let slow: f64 = powers().filter(|one| one.0 < SLOW).map(|(_, power)| power).sum();
        let fraction = energies.map(|x| self.slow_fraction(x)).fold(slow / all, f64::max).min(1.0);
        let recoil = self.sphere.field.ln_energy.exp()
            * powers().map(|(gamma, power)| gamma * power).sum::<f64>()
            / all;
        let depth = self.sphere.thomson_depth();
        // In the Thomson regime, each scattering multiplies the power by nσ_T R ⟨γ²β²⟩.
        let second = if depth * all > 1.0 { self.second_scattering()? } else { 0.0 };
        let found = [
            (depth > THOMSON_THICK, Caveat::ThomsonThick { depth }),
            (fraction > MATTERS, Caveat::SlowLeptons { fraction }),
            (second > 1.0, Caveat::SecondScattering { ratio: second }),
            (recoil > MATTERS, Caveat::QuantumRecoil { ratio: recoil }),
        ];
        Ok(found.into_iter().filter(|found| found.0).map(|found| found.1).collect())
    }

    /// The fraction of the emission at the energy `x` that slow leptons cause, or of the absorption if that matters more.
    fn slow_fraction(&self, x: f64) -> f64 {
        let w = x.ln() - self.sphere.field.ln_energy;
        if w > self.means.highest || with_slope(w - 2.0 * SLOW.ln())[0] == 0.0 {
            return 0.0;
        }
        let mut sums = [0.0; 2];
        for lepton in self.plasma.sampled.leptons.0.iter().take_while(|lepton| lepton.gamma < SLOW)
        {
            let speed_squared = (lepton.gamma_beta / lepton.gamma).powi(2);
            let ([value, slope], weights) = (
                with_slope(w - 2.0 * lepton.gamma.ln()),
                absorption_weights(lepton.gamma, speed_squared),
            );
            sums[0] += lepton.share * speed_squared * value;
            sums[1] += lepton.share * (weights[0] * value + weights[1] * slope);
        }
        let [emitted, absorbed] =
            [0, 1].map(|k| sums[k] / self.means.at(w)[k].max(f64::MIN_POSITIVE));
        emitted.max(absorbed * (1.0 - Escape::at(self.emission(x.ln()).depth).fraction))
    }

    /// About the power of a second scattering over that of the first. Each lepton gives each photon the mean energy.
    fn second_scattering(&self) -> Result<f64> {
        // The leptons in groups that span an e-fold of energy: γ, and their part of (4/3)⟨γ²β²⟩.
        let leptons = &self.plasma.sampled.leptons.0;
        let groups = leptons.chunk_by(|a, b| a.rapidity.floor() == b.rapidity.floor());
        let groups: Vec<(f64, f64)> = (groups.map(|group| {
            let powers = group.iter().map(|one| 4.0 / 3.0 * one.share * one.gamma_beta.powi(2));
            (group[group.len() / 2].gamma, powers.sum())
        }))
        .collect();
        let gain = |x: f64, (gamma, power): (f64, f64)| {
            power * (1.0 + 4.0 * gamma * x).powf(KLEIN_NISHINA_POWER)
        };
        // The first scattering's power per lepton, by the e-fold of its energy.
        let mut once = BTreeMap::<i32, f64>::new();
        for piece in &self.photons.0 {
            let (x, density) =
                ((0.5 * (piece.low + piece.high)).exp(), piece.integral_to(piece.high));
            for &(gamma, power) in &groups {
                let scattered = gamma / (1.0 + 0.75 / (gamma * x));
                *once.entry(scattered.ln().round() as i32).or_default() +=
                    THOMSON_CROSS_SECTION * SPEED_OF_LIGHT * density * gain(x, (gamma, power));
            }
        }
        let (mut first, mut second) = (f64::MIN_POSITIVE, 0.0);
        for (ln_x, power) in once {
            let x = f64::from(ln_x).exp();
            let density = self.sphere.energy_density(power, Escape::at(self.depth(x)?));
            let gains: f64 = groups.iter().map(|&group| gain(x, group)).sum();
            first += power;
            second += THOMSON_CROSS_SECTION * SPEED_OF_LIGHT * density * gains;
        }
        Ok(second / first)
    }
}
