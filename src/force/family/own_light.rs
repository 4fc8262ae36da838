//! The power that the leptons of a family lose to their own light, in a magnetised sphere.
//!
//! ```text
//! synchrotron = ∫ u(τ) ⟨νPν⟩ d ln ν      self-Compton = −σ_T c ∫ U ⟨W⟩ d ln ν
//! ```
//!
//! The depth τ of self-absorption falls steadily with the frequency, and all that is sharp in the integrands is a function of it.
//! So they are summed by the trapezoidal rule in ln τ. The frequency and the power at its nodes do not depend on the sphere,
//! and are tabulated once for each [panel](super::panels) of the family.

use std::array::from_fn;
use std::sync::Arc;

use super::panels::{Member, Panel, TERMS, Terms, dot, series};
use crate::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use crate::force::tables::within_unfolded;
use crate::numerics::lattice::{Series, Stencil};
use crate::numerics::roots;
use crate::plasma::SampledPlasma;
use crate::synchrotron::{Escape, Means, Sphere};

/// The step in ln τ. The rule errs by about 0.01 exp(−π²/step).
const SPACING: f64 = 0.8;
/// The tolerance of the plasmas' means, which they meet far down their exponential tails.
const OF_MEANS: f64 = 1e-5;
/// The step in w of the difference that gives d ln τ/dw.
const DIFFERENCE: f64 = 1e-4;
/// The table reaches at most this many steps above the frequency of the mean lepton. No sphere is opaque so far up.
const MOST_STEPS: i32 = 200;
/// The sum starts, and ends, where a term is below this fraction of it.
const NEGLIGIBLE: f64 = 1e-8;
/// At low frequencies τ ∝ ν^(−5/3) and νPν ∝ ν^(4/3). So each step changes ln ν and ln νPν by these amounts.
const LOW_STEP: [f64; 2] = [-0.6 * SPACING, -0.8 * SPACING];

/// One node of the rule, as series in the family's parameter.
struct Node {
    w: Terms,
    /// The logarithm of e^w J times the width of the node in w.
    ln_power: Terms,
}

/// The rule for one panel, from the highest frequency down.
pub(super) struct OwnLightRule {
    nodes: Vec<Node>,
    /// The logarithm of e^−2w A at the first node.
    ln_depth: Terms,
    /// The index of the last node at which the power of the panel's middle plasma peaks.
    last_peak: usize,
}

impl OwnLightRule {
    /// For the `plasmas` at the Chebyshev points of a panel.
    pub fn new(plasmas: &[Arc<SampledPlasma>]) -> Self {
        let means: Vec<Means> = plasmas.iter().map(|plasma| Means::new(plasma, OF_MEANS)).collect();
        let ln_depth =
            |node: usize, w: f64| means[node].at(w)[1].max(f64::MIN_POSITIVE).ln() - 2.0 * w;
        // The nodes are counted from the frequency of the leptons that emit most, which moves with the parameter.
        let middle: Terms = from_fn(|node| ln_depth(node, ln_square_by_power(&plasmas[node])));
        let steps_to = |end: fn(&Means) -> f64| {
            let steps = |node: usize| (middle[node] - ln_depth(node, end(&means[node]))) / SPACING;
            (0..TERMS).map(steps).fold(f64::MAX, f64::min).floor() as i32
        };
        let (first, last) = (
            steps_to(|means| means.highest - 2.0 * DIFFERENCE).min(MOST_STEPS),
            steps_to(|means| means.lowest),
        );
        let node = |step: i32| {
            let ws: Terms = from_fn(|node| {
                let wanted = middle[node] - SPACING * f64::from(step);
                let Means { lowest, highest, .. } = means[node];
                roots::between(
                    |w| ln_depth(node, w) - wanted,
                    lowest - SPACING * f64::from(first - last),
                    highest,
                )
            });
            let ln_powers = from_fn(|node| {
                let w = ws[node];
                let fall = (ln_depth(node, w - DIFFERENCE) - ln_depth(node, w + DIFFERENCE))
                    / (2.0 * DIFFERENCE);
                w + (means[node].at(w)[0].max(f64::MIN_POSITIVE) * SPACING / fall).ln()
            });
            Node { w: series(&ws), ln_power: series(&ln_powers) }
        };
        let nodes: Vec<Node> = (last..=first).rev().map(node).collect();
        Self {
            last_peak: nodes
                .windows(2)
                .rposition(|pair| pair[1].ln_power[0] > pair[0].ln_power[0])
                .map_or(0, |index| index + 1),
            nodes,
            ln_depth: series(&middle.map(|middle| middle - SPACING * f64::from(first))),
        }
    }

    /// The two losses in erg/s, for a `member` of this `panel` whose leptons have this ⟨γ²β²⟩.
    pub fn losses(
        &self,
        panel: &Panel,
        member: &Member,
        momentum_squared: f64,
        sphere: &Sphere,
    ) -> [f64; 2] {
        let of_member = |terms: &Terms| dot(terms, &member.weights);
        let ln_depth = sphere.depth_scale().ln() + of_member(&self.ln_depth);
        let first = self.first_that_counts(ln_depth);
        let mut depth = (ln_depth + SPACING * first as f64).exp();
        let per_density = THOMSON_CROSS_SECTION * SPEED_OF_LIGHT;
        let (mut synchrotron, mut photons, mut here) = (0.0, Vec::with_capacity(128), [0.0; 2]);
        for index in first.. {
            here = match self.nodes.get(index) {
                Some(node) => [of_member(&node.w), of_member(&node.ln_power)],
                None => from_fn(|k| here[k] + LOW_STEP[k]),
            };
            let (power, escape) = (sphere.field.power * here[1].exp(), Escape::at(depth));
            let density = sphere.energy_density(power, escape);
            synchrotron += power * escape.fraction;
            photons.push((here[0] + sphere.field.ln_energy, density));
            // The Thomson limit bounds the self-Compton term. Slower leptons may still shine further down, unless it is opaque.
            let term =
                power * escape.fraction + per_density * density * 4.0 / 3.0 * momentum_squared;
            let is_past_peak = depth > 1.0 || index >= self.last_peak;
            if term <= NEGLIGIBLE * synchrotron && is_past_peak {
                break;
            }
            depth *= SPACING.exp();
        }
        [synchrotron, -per_density * mean_power(panel, member, &photons)]
    }

    /// The first node whose light is not negligible beside what escapes at the others, if the first has this `ln_depth`.
    fn first_that_counts(&self, ln_depth: f64) -> usize {
        let escaping = |(index, node): (usize, &Node)| {
            node.ln_power[0] - (ln_depth + SPACING * index as f64).max(0.0)
        };
        let all = || self.nodes.iter().enumerate().map(escaping);
        let least = all().fold(f64::MIN, f64::max) + NEGLIGIBLE.ln();
        all().position(|escaping| escaping > least).unwrap_or(0)
    }
}

/// ln⟨γ²⟩, with each lepton weighted by its power.
fn ln_square_by_power(plasma: &SampledPlasma) -> f64 {
    let leptons =
        || plasma.leptons.0.iter().map(|one| (one.share * one.gamma_beta.powi(2), one.gamma));
    let all: f64 = leptons().map(|(power, _)| power).sum();
    (leptons().map(|(power, gamma)| power * gamma * gamma).sum::<f64>() / all).max(1.0).ln()
}

/// Σ U ⟨W⟩ over `photons`, which are pairs of ln x and U in descending order.
fn mean_power(panel: &Panel, member: &Member, photons: &[(f64, f64)]) -> f64 {
    let place = |index: usize| within_unfolded(photons[index].0);
    let mut light = Series::spanning(place(photons.len() - 1), place(0));
    for (index, &(_, density)) in photons.iter().enumerate() {
        light.deposit(&Stencil::at(place(index)), 0, density);
    }
    dot(&from_fn(|term| panel.kernels[term].power.mean_over(&light)), &member.weights)
}
