//! The scattering of lines, and of any other light whose spectrum has edges.
//!
//! An edge of the spectrum and an edge of the plasma together draw a curve on the blob's sky, along which
//! the scattered light kinks or jumps. The integrals over azimuth and across the fan are cut there.

use std::f64::consts::PI;

use super::accuracy::Accuracy;
use super::fans::Adaptive;
use super::leptons::{Scatterers, Threshold};
use super::photons::{self, half_sinh};
use super::shapes::Shape;
use super::sight::{Around, BlobFrame, Boosted};
use crate::error::Result;
use crate::numerics::adaptive::{self, Goal, Panel};
use crate::radiation::{Cone, Fan};

/// Those integrals are cut at no more than this many edges of the plasma.
const MOST_THRESHOLDS: usize = 4;
/// The first panels across a fan span this many e-folds of photon energy, and of 1 − cos.
const WIDEST: [f64; 2] = [4.0, 8.0];
/// A layer is thin if it spans less than this in ln x, and is then divided at momenta in this ratio.
const THIN_LAYER: f64 = 0.02;
const LAYER_RATIO: f64 = 10.0;

/// One fan, at one blob.
pub(super) struct Lines<'a> {
    fan: Adaptive<'a>,
    shape: &'a Shape,
    frame: BlobFrame,
}

impl<'a> Lines<'a> {
    pub fn new(
        fan: Fan<'a>,
        shape: &'a Shape,
        frame: BlobFrame,
        accuracy: Accuracy,
    ) -> Result<Self> {
        let coordinates = |cone: &Cone| {
            let cone = frame.boost(cone);
            [cone.energy.ln() / WIDEST[0], cone.angles.reach().ln() / WIDEST[1]]
        };
        Ok(Self {
            fan: Adaptive::new(fan, accuracy, coordinates)?.along(frame.sight)?,
            shape,
            frame,
        })
    }

    pub fn cones(&self) -> impl Iterator<Item = &Cone> {
        self.fan.cones()
    }

    /// The edges of the plasma, but for those beside which its leptons scatter less than a `share` of the light.
    fn thresholds(&self, plasma: &Scatterers, x: f64, share: f64) -> Vec<Threshold> {
        let softest = self.shape.density.range().0.exp();
        let [all, scattered] = self.cones().map(|cone| self.frame.boost(cone)).fold(
            [0.0; 2],
            |[all, scattered], cone| {
                let (weight, incoming) = (cone.weight / cone.energy.powi(2), cone.energy * softest);
                let (gain, q) =
                    (x - incoming, incoming * x * (cone.angles.nearest + 0.5 * cone.angles.width));
                let slowest = 0.5 * (gain + ((gain * gain + 2.0 * q) * (1.0 + 2.0 / q)).sqrt());
                [
                    all + weight,
                    scattered
                        + if q > 0.0 { weight * plasma.mass_above(slowest, false) } else { 0.0 },
                ]
            },
        );
        let matters = |threshold: &&Threshold| {
            all * plasma.mass_above(0.5 * threshold.gamma, true) >= share * scattered
        };
        plasma.thresholds.iter().filter(matters).copied().collect()
    }

    /// Through a small angle, a photon keeps nearly its energy. So an edge of the spectrum stays sharp, and the
    /// tail of the plasma only blurs it in a thin layer. These speeds divide that layer.
    fn layers(&self, plasma: &Scatterers, x: f64, edges: &[f64]) -> Vec<Threshold> {
        let cones = || self.cones().map(|cone| self.frame.boost(cone));
        let crosses = |(before, after): &(Boosted, Boosted)| {
            edges.iter().any(|edge| (edge * before.energy > x) != (edge * after.energy > x))
        };
        let angles = cones()
            .zip(cones().skip(1))
            .filter(crosses)
            .map(|(before, after)| before.angles.furthest().min(after.angles.furthest()));
        let Some(n) = angles.reduce(f64::min) else { return Vec::new() };
        let momenta = std::iter::successors(Some(1.0), |momentum| Some(LAYER_RATIO * momentum));
        let thin = momenta.take_while(|momentum| {
            *momentum < plasma.thresholds[0].momentum && momentum * (2.0 * n).sqrt() < THIN_LAYER
        });
        thin.map(|momentum: f64| Threshold { gamma: momentum.hypot(1.0), momentum }).collect()
    }

    /// The sum over the fan of the [integral over photons](photons::integral), at the blob-frame energy `x`.
    pub fn scattered(&self, plasma: &Scatterers, x: f64, goal: Goal) -> Result<f64> {
        let mut thresholds = self.thresholds(plasma, x, goal.relative);
        let rough = self.shape.rough || thresholds.len() > MOST_THRESHOLDS;
        thresholds.truncate(MOST_THRESHOLDS);
        let thresholds = &thresholds;
        let edges: Vec<f64> = self.shape.edges.iter().map(|edge| edge.exp()).collect();
        let marked = [&thresholds[..], &self.layers(plasma, x, &edges)].concat();
        let marks = |cone: &Cone, marks: &mut Vec<f64>| {
            margins(&self.frame.boost(cone), &edges, &marked, x, marks)
        };
        self.fan.sum(Goal { rough, ..goal }, marks, |cone, goal| {
            let cone = self.frame.boost(cone);
            let ln_ratio = (x / cone.energy).ln();
            let knots: Vec<f64> = self
                .shape
                .knots()
                .rev()
                .take_while(|_| self.shape.table.is_none())
                .map(|knot| half_sinh(ln_ratio - knot))
                .collect();
            let density =
                |ln_ratio_of_photon: f64| [self.shape.density.at(ln_ratio - ln_ratio_of_photon)];
            let goal = Goal { absolute: goal.absolute / cone.weight, ..goal };
            let at = |n: f64| match &self.shape.table {
                Some(table) => photons::of_table(
                    plasma,
                    (x, n),
                    (table, self.shape.density.range()),
                    cone.energy,
                    goal.inner(1.0),
                ),
                None => photons::integral(plasma, (x, n), &knots, goal.inner(1.0), density)
                    .map(|[sum]| sum),
            };
            let cuts = edges.iter().map(|edge| edge * cone.energy).flat_map(|incoming| {
                let limits =
                    thresholds.iter().filter_map(move |threshold| threshold.angles(x - incoming));
                limits.flatten().filter_map(move |q| cone.angles.azimuth_of(q / (incoming * x)))
            });
            Ok(cone.weight * mean_around(cone.angles, cuts, goal, at)?)
        })
    }
}

/// Adds numbers that change sign where leptons at one of the `thresholds` can just scatter the photons at one
/// of the `edges` of a spectrum to the energy `x`, from the nearest or the furthest side of `cone`.
pub(super) fn margins(
    cone: &Boosted,
    edges: &[f64],
    thresholds: &[Threshold],
    x: f64,
    marks: &mut Vec<f64>,
) {
    for n in [cone.angles.nearest, cone.angles.furthest()] {
        for incoming in edges.iter().map(|edge| edge * cone.energy) {
            let (gain, q) = (x - incoming, incoming * x * n);
            // 2√q sinh θ*, and a scale that keeps it within ±1.
            let (root, recoil) = ((2.0 + q).sqrt(), (q * (gain * gain + 2.0 * q)).sqrt());
            let (needed, scale) = (gain * root + recoil, (x + incoming) * root + recoil);
            for available in thresholds.iter().map(|threshold| 2.0 * threshold.momentum * q.sqrt())
            {
                marks.extend(
                    [available - needed, available + needed]
                        .map(|margin| margin / (available + scale)),
                );
            }
        }
    }
}

/// The mean of `function(n)` around a cone. It is smooth but for the azimuths `cuts`.
fn mean_around(
    angles: Around,
    cuts: impl Iterator<Item = f64>,
    goal: Goal,
    function: impl Fn(f64) -> Result<f64>,
) -> Result<f64> {
    if angles.width == 0.0 {
        return function(angles.nearest);
    }
    let ends = adaptive::cut(0.0, PI, cuts);
    if ends.len() == 2 && !goal.rough && angles.nearest > angles.width {
        // The midpoint rule. Its error is the sixth Fourier coefficient, which the first two foretell.
        let [near, middle, far] =
            [1.0, 3.0, 5.0].map(|sixths| function(angles.at(sixths * PI / 6.0)));
        let (near, middle, far) = (near?, middle?, far?);
        let mean = (near + middle + far) / 3.0;
        let [first, second] = [(near - far) / 3f64.sqrt(), (near + far - 2.0 * middle) / 3.0]
            .map(|term| term.abs() / mean);
        let fall = (0.25 * angles.width / angles.nearest).max(first);
        if mean == 0.0 || mean * second.max(first * fall) * fall.powi(4) <= goal.allowed(mean) {
            return Ok(mean);
        }
    }
    let panels = ends.windows(2).map(|pair| Panel::new(pair[0], pair[1]));
    let goal = Goal { absolute: PI * goal.absolute, ..goal };
    Ok(adaptive::integrate_one(panels, goal, |azimuth| function(angles.at(azimuth)))? / PI)
}
