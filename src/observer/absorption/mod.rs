//! Pair production on the light of one source, along the straight line from a height on the axis to infinity.
//!
//! An emitter at the distance d from the start, whose light meets the line there at the angle χ₀, is the
//! distance d sin χ₀ from that line. Along the line the angle χ falls to zero, and dl/distance² is
//! dχ/(d sin χ₀). So the length of the path never enters:
//!
//! ```text
//! τ = 2σ_T/(mₑc³ε) Σ (dL/dΩ)/(d sin χ₀) ∫ dχ Φ(εk)/ε₀²      χ from 0 to χ₀      k = ε₀(1 − cos χ)/2
//! ```
//!
//! ε is the energy of the γ ray, ε₀ the scale of the emitter's spectrum, and Φ the [cross section](cross_section) averaged
//! over that spectrum. The variable of integration is v = tan(χ/4), in which all the geometry of an emitter's
//! [path](paths) is rational. Φ sees the light only through k. So the light is reduced once to its distribution in k, which
//! serves every energy: exactly for a [`shell`], and on a [`lattice`] for rings and points.
//! Where a spectrum is too sharp for the lattice, the integrals are [`nested`] instead.

mod cross_section;
mod lattice;
mod nested;
mod paths;
mod shell;

use std::sync::Arc;

use super::accuracy::Accuracy;
use super::light::{AdaptiveFan, LineOfSight, PreparedSource, Shape};
use super::process::{Absorber, EscapePath, Opacity};
use crate::constants::{ELECTRON_REST_ENERGY, SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use crate::error::{Result, representable};
use crate::numerics::adaptive::Tolerances;
use crate::radiation::{Cone, Cones, View};
use crate::units::Energy;
use cross_section::CrossSection;
use lattice::Deposits;
use shell::Column;

/// τ is this over ε, times the sum of Φ(εk)/ε₀² over the light.
const SCALE: f64 = 2.0 * THOMSON_CROSS_SECTION / (ELECTRON_REST_ENERGY * SPEED_OF_LIGHT);
/// A first panel across a fan spans at most this many e-folds of ε₀ and of k. Events find what its nodes would miss.
const WIDEST: f64 = 6.0;

pub(super) struct PairProduction(pub Arc<PreparedSource>);

impl Absorber for PairProduction {
    fn along<'a>(&'a self, path: EscapePath) -> Result<Opacity<'a>> {
        self.0.check_known_off_axis("opacity")?;
        let (sight, accuracy) = (LineOfSight::new(path.angle), path.accuracy);
        let coordinates = |cone: &Cone| {
            let ln_energy = cone.energy.ln();
            [ln_energy, ln_energy + sight.angles_to(cone.polar).ln_furthest()]
                .map(|value| value / WIDEST)
        };
        let mut targets: Vec<Target> = Vec::new();
        for (fan, shape) in self.0.fans(View::Around(path.height))? {
            // Of the continuous fans that have a distance, only those of shells have no limb law.
            let is_shell = fan.limb.is_none() && matches!(fan.cones, Cones::Continuous(_));
            let fan = AdaptiveFan::new(fan, sight, accuracy, coordinates)?;
            let highest = fan.cones().map(|cone| paths::highest_k(cone, sight)).fold(0.0, f64::max);
            match targets
                .last_mut()
                .filter(|last| !is_shell && !last.is_shell && std::ptr::eq(last.shape, shape))
            {
                Some(last) => {
                    last.fans.push(fan);
                    last.highest = last.highest.max(highest);
                }
                None => targets.push(Target {
                    fans: vec![fan],
                    shape,
                    is_shell,
                    highest,
                    reduced: None,
                }),
            }
        }
        Ok(Box::new(move |energy: Energy, allowed: f64| {
            let (energy, count) = (energy.in_electron_rest(), targets.len());
            let tolerances = accuracy.tolerances(allowed).over(SCALE / energy);
            let mut sum = 0.0;
            for target in &mut targets {
                sum += target.sum(sight, accuracy, energy, tolerances.of_term(count, sum))?;
            }
            representable("the optical depth", SCALE / energy * sum).map(|depth| depth.max(0.0))
        }))
    }
}

/// Light of one spectral shape: one fan of a shell, or any number of fans from rings and points.
struct Target<'a> {
    fans: Vec<AdaptiveFan<'a>>,
    shape: &'a Shape,
    is_shell: bool,
    /// The highest k among the samples of its fans.
    highest: f64,
    /// It is made once an energy is above the threshold.
    reduced: Option<Reduced>,
}

enum Reduced {
    Shell(Column),
    Lattice(Deposits),
}

impl Target<'_> {
    /// The sum of Φ(εk)/ε₀², at the `energy` ε in mₑc².
    fn sum(
        &mut self,
        sight: LineOfSight,
        accuracy: Accuracy,
        energy: f64,
        tolerances: Tolerances,
    ) -> Result<f64> {
        // The factor leaves room for a peak between the samples.
        if 2.0 * self.highest * energy * self.shape.hardest.exp() < 1.0 {
            return Ok(0.0);
        }
        let section = CrossSection::of(self.shape)?;
        // A lattice reaches down to the threshold of the highest energy so far, so it is best to ask for that first.
        let threshold = section.threshold(energy);
        self.reduced.take_if(|reduced| matches!(reduced, Reduced::Lattice(deposits) if deposits.lowest_k > threshold));
        if self.reduced.is_none() && (self.is_shell || !self.shape.is_narrow()) {
            self.reduced = Some(match self.is_shell {
                true => Reduced::Shell(Column::new(&self.fans[0], sight, accuracy)?),
                false => Reduced::Lattice(Deposits::new(&self.fans, sight, accuracy, threshold)?),
            });
        }
        let fast = match &mut self.reduced {
            Some(Reduced::Shell(column)) => Some(column.sum(section, energy, tolerances)?),
            Some(Reduced::Lattice(deposits)) => {
                deposits.sum(&self.fans, section, energy, tolerances)?
            }
            None => None,
        };
        let add_fan = |sum: f64, fan| {
            Ok(sum
                + nested::sum(
                    fan,
                    sight,
                    section,
                    energy,
                    tolerances.of_term(self.fans.len(), sum),
                )?)
        };
        fast.map_or_else(|| self.fans.iter().try_fold(0.0, add_fan), Ok)
    }
}
