//! The general method for fans: nested integrals over the cones, their azimuth, and their [photons](super::photons).
//!
//! An edge of the spectrum and an edge of the plasma together draw a curve on the blob's sky, along which the scattered
//! light kinks or jumps. The integrals over azimuth and across the fan are cut there.

use std::f64::consts::PI;

use super::photons;
use crate::error::Result;
use crate::numerics::adaptive::{self, Tolerances};
use crate::observer::leptons::{PlasmaEdge, Scatterers};
use crate::observer::light::{AdaptiveFan, BlobFrame, Boosted, Shape};
use crate::radiation::Cone;

/// The integrals are cut at no more than this many edges of the plasma. The others are left to the quadrature to find.
const MOST_EDGES: usize = 4;
/// A layer that spans less than this in ln x is too thin for the nodes to find.
const THIN_LAYER: f64 = 0.02;
/// Such a layer is cut at lepton momenta in this ratio.
const LAYER_RATIO: f64 = 10.0;

/// The scattering of one fan to one energy.
pub(super) struct Scattering<'a> {
    pub fan: &'a AdaptiveFan<'a>,
    pub shape: &'a Shape,
    pub frame: BlobFrame,
    pub plasma: &'a Scatterers,
    pub x: f64,
}

impl Scattering<'_> {
    /// Σ μ K.
    pub fn sum(&self, tolerances: Tolerances) -> Result<f64> {
        let photon_edges: Vec<f64> = self.shape.edges.iter().map(|edge| edge.exp()).collect();
        let mut plasma_edges = self.edges_that_matter(tolerances.relative);
        let rough = self.shape.rough.is_some() || plasma_edges.len() > MOST_EDGES;
        plasma_edges.truncate(MOST_EDGES);
        let with_layers = [&plasma_edges[..], &self.layers(&photon_edges)].concat();
        let events = |cone: &Cone, events: &mut Vec<f64>| {
            // Small angles change a photon's energy little, so the sum has a cusp at a cone that touches the line of sight.
            events.push(cone.polar.one_minus_cos - self.frame.sight.one_minus_cos());
            threshold_events(&self.frame.boost(cone), &photon_edges, &with_layers, self.x, events)
        };
        let around_cone = |cone: &Cone, tolerances: Tolerances| {
            let cone = self.frame.boost(cone);
            let tolerances = tolerances.over(cone.weight);
            let at = |n: f64| {
                photons::of_shape(
                    self.plasma,
                    self.shape,
                    cone.energy,
                    self.x,
                    n,
                    tolerances.inner(),
                )
            };
            let cuts = photon_edges.iter().map(|edge| edge * cone.energy).flat_map(|incoming| {
                let limits =
                    plasma_edges.iter().filter_map(move |edge| edge.angles(self.x - incoming));
                limits.flatten().map(move |q| cone.angles.azimuth_of(q / (incoming * self.x)))
            });
            let [mean] =
                cone.angles.mean(&adaptive::cut(0.0, PI, cuts), tolerances, |n| Ok([at(n)?]))?;
            Ok([cone.weight * mean])
        };
        self.fan.sum(tolerances.roughened(rough), events, around_cone).map(|[sum]| sum)
    }

    fn cones(&self) -> impl Iterator<Item = Boosted> {
        self.fan.cones().map(|cone| self.frame.boost(cone))
    }

    /// The edges of the plasma, but for those beside which its leptons scatter less than a `fraction` of the light.
    fn edges_that_matter(&self, fraction: f64) -> Vec<PlasmaEdge> {
        if self.shape.edges.is_empty() {
            return Vec::new();
        }
        let (x, softest) = (self.x, self.shape.softest.exp());
        let (mut all, mut scattered) = (0.0, 0.0);
        for cone in self.cones() {
            let (weight, incoming) = (cone.weight / cone.energy.powi(2), cone.energy * softest);
            let q = incoming * x * (cone.angles.nearest + 0.5 * cone.angles.width);
            let gain = x - incoming;
            let slowest = 0.5 * (gain + ((gain * gain + 2.0 * q) * (1.0 + 2.0 / q)).sqrt());
            all += weight;
            if q > 0.0 {
                scattered += weight * self.plasma.mass_above(slowest, false);
            }
        }
        let matters = |edge: &PlasmaEdge| {
            all * self.plasma.mass_above(0.5 * edge.gamma, true) >= fraction * scattered
        };
        self.plasma.edges.iter().copied().filter(matters).collect()
    }

    /// Through a small angle, a photon keeps nearly its energy. So an edge of the spectrum stays sharp, and the
    /// faster leptons only blur it in a thin layer. Leptons of these speeds divide that layer.
    fn layers(&self, photon_edges: &[f64]) -> Vec<PlasmaEdge> {
        let crosses = |(before, after): &(Boosted, Boosted)| {
            photon_edges
                .iter()
                .any(|edge| (edge * before.energy > self.x) != (edge * after.energy > self.x))
        };
        let crossings = self.cones().zip(self.cones().skip(1)).filter(crosses);
        let angles =
            crossings.map(|(before, after)| before.angles.furthest().min(after.angles.furthest()));
        let Some(n) = angles.reduce(f64::min) else { return Vec::new() };
        let momenta = std::iter::successors(Some(1.0), |momentum| Some(LAYER_RATIO * momentum));
        let thin = momenta.take_while(|momentum| {
            *momentum < self.plasma.fastest().momentum && momentum * (2.0 * n).sqrt() < THIN_LAYER
        });
        thin.map(|momentum: f64| PlasmaEdge { gamma: momentum.hypot(1.0), momentum }).collect()
    }
}

/// Adds event functions that change sign where leptons at one of the `plasma_edges` can just scatter the photons at one
/// of the `photon_edges` to the energy `x`, from the nearest or the furthest side of `cone`.
pub(crate) fn threshold_events(
    cone: &Boosted,
    photon_edges: &[f64],
    plasma_edges: &[PlasmaEdge],
    x: f64,
    events: &mut Vec<f64>,
) {
    for n in [cone.angles.nearest, cone.angles.furthest()] {
        for incoming in photon_edges.iter().map(|edge| edge * cone.energy) {
            let (gain, q) = (x - incoming, incoming * x * n);
            let (root, recoil) = ((2.0 + q).sqrt(), (q * (gain * gain + 2.0 * q)).sqrt());
            // The momentum that is needed, times 2√q, and a scale that keeps the event within ±1.
            let needed = gain * root + recoil;
            let scale = (x + incoming) * root + recoil;
            for available in plasma_edges.iter().map(|edge| 2.0 * edge.momentum * q.sqrt()) {
                events.extend(
                    [available - needed, available + needed]
                        .map(|excess| excess / (available + scale)),
                );
            }
        }
    }
}
