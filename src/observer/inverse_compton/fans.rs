//! Light whose spectra have edges, as fans that are summed adaptively.

use std::array::from_fn;
use std::f64::consts::PI;

use super::distribution::{ArrivingLight, Outline, SourceLight};
use super::lines::SharpTails;
use super::nested::Scattering;
use crate::error::Result;
use crate::numerics::adaptive::{self, Tolerances};
use crate::observer::accuracy::Accuracy;
use crate::observer::leptons::Scatterers;
use crate::observer::light::{AdaptiveFan, BlobFrame, Boosted, MOMENTS, Moments, Shape};
use crate::radiation::{Cone, Cones, Fan};

/// A first panel across a fan spans at most this many e-folds of photon energy, so that some node sees each Wien tail.
const WIDEST_IN_ENERGY: f64 = 4.0;
/// The scattered light is about a power of 1 − cos, so a panel may span more e-folds of that.
const WIDEST_IN_ANGLE: f64 = 8.0;
/// A fan with more turns than this is many separate cones that sample an extended source, whose own kinks are weak.
const MOST_TURNS: usize = 16;

/// One fan with its spectrum.
struct Lit<'a> {
    fan: AdaptiveFan<'a>,
    shape: &'a Shape,
    /// The ln y at which the least or the greatest y of its cones starts, ends or turns, at the scale of its spectrum.
    turns: Vec<f64>,
    /// Only for a line from an extended source.
    sharp: Option<SharpTails>,
}

pub(super) struct Fans<'a> {
    fans: Vec<Lit<'a>>,
    frame: BlobFrame,
}

impl<'a> Fans<'a> {
    pub fn new(
        fans: Vec<(Fan<'a>, &'a Shape)>,
        frame: BlobFrame,
        accuracy: Accuracy,
    ) -> Result<Self> {
        let coordinates = |cone: &Cone| {
            let cone = frame.boost(cone);
            [cone.energy.ln() / WIDEST_IN_ENERGY, cone.angles.ln_furthest() / WIDEST_IN_ANGLE]
        };
        let fans = fans.into_iter().map(|(fan, shape)| {
            let is_extended = matches!(fan.cones, Cones::Continuous(_));
            let fan = AdaptiveFan::new(fan, frame.sight, accuracy, coordinates)?;
            let turning =
                |side: usize| fan.turning_values(|cone| frame.boost(cone).products()[side]);
            let turns: Vec<f64> = turning(0)?.into_iter().chain(turning(1)?).map(f64::ln).collect();
            let is_line = shape.is_narrow() && shape.rough.is_none();
            let has_light = turns.iter().any(|turn| turn.is_finite());
            let sharp = (is_extended && is_line && has_light).then(|| SharpTails::new(&turns));
            Ok(Lit { fan, shape, turns, sharp })
        });
        Ok(Self { fans: fans.collect::<Result<_>>()?, frame })
    }
}

impl ArrivingLight for Fans<'_> {
    fn outline(&self) -> Result<Outline> {
        let mut outline = Outline::default();
        for Lit { fan, shape, turns, .. } in &self.fans {
            let energies =
                fan.turning_values(|cone| self.frame.boost(cone).energy * shape.hardest.exp())?;
            outline.hardest = energies.into_iter().fold(outline.hardest, f64::max);
            let highest = turns.iter().map(|turn| (turn + shape.hardest).exp());
            outline.highest_y = highest.fold(outline.highest_y, f64::max);
            outline.rough |=
                shape.rough.is_some() || (shape.is_narrow() && turns.len() > MOST_TURNS);
            if turns.len() <= MOST_TURNS {
                outline.kinks.extend(
                    turns.iter().flat_map(|turn| shape.edges.iter().map(move |edge| turn + edge)),
                );
            }
        }
        Ok(outline)
    }

    fn tails(&mut self, u: f64, tolerances: Tolerances) -> Result<Moments> {
        let (frame, count) = (self.frame, self.fans.len());
        self.fans.iter_mut().try_fold([0.0; MOMENTS], |sums, lit| {
            let tails = lit.tails(frame, u, tolerances.of_term(count, sums[0]))?;
            Ok(from_fn(|j| sums[j] + tails[j]))
        })
    }
}

impl SourceLight for Fans<'_> {
    fn scattered(&mut self, plasma: &Scatterers, x: f64, tolerances: Tolerances) -> Result<f64> {
        self.fans.iter().try_fold(0.0, |sum, Lit { fan, shape, .. }| {
            let scattering = Scattering { fan, shape, frame: self.frame, plasma, x };
            Ok(sum + scattering.sum(tolerances.of_term(self.fans.len(), sum))?)
        })
    }
}

impl Lit<'_> {
    fn tails(&mut self, frame: BlobFrame, u: f64, tolerances: Tolerances) -> Result<Moments> {
        let Self { fan, shape, sharp, .. } = self;
        if let Some(sharp) = sharp
            && let Some(tails) = sharp.folded((fan, frame), shape, u, tolerances)?
        {
            return Ok(tails);
        }
        // The ε₀n at which each edge of the spectrum reaches y.
        let thresholds: Vec<f64> = shape.edges.iter().map(|edge| (u - edge).exp()).collect();
        let events = |cone: &Cone, events: &mut Vec<f64>| {
            let products = frame.boost(cone).products();
            events.extend(
                thresholds.iter().flat_map(|one| products.map(|product| product / one - 1.0)),
            );
        };
        let y = u.exp();
        fan.sum(tolerances.roughened(shape.rough.is_some()), events, |cone, tolerances| {
            tails_of_cone(&frame.boost(cone), shape, y, tolerances)
        })
    }
}

fn tails_of_cone(cone: &Boosted, shape: &Shape, y: f64, tolerances: Tolerances) -> Result<Moments> {
    let (weight, ratio) = (cone.weight / (cone.energy * cone.energy), y / cone.energy);
    let reaching = |ln_e: f64| cone.angles.azimuth_of(ratio * (-ln_e).exp());
    // No photon reaches y before the first of these azimuths, and all do beyond the last.
    let (first, last) = (reaching(shape.hardest), reaching(shape.softest));
    let mut tails = shape.tail(shape.softest).map(|all| all * (PI - last) / PI);
    if last > first {
        let ends = adaptive::cut(first, last, shape.edges.iter().map(|&edge| reaching(edge)));
        let tolerances = tolerances.over(weight).of_term(1, tails[0]);
        let some = cone.angles.mean(&ends, tolerances, |n| Ok(shape.tail((ratio / n).ln())))?;
        tails = from_fn(|j| tails[j] + some[j]);
    }
    Ok(from_fn(|j| weight * cone.energy.powi(j as i32) * tails[j]))
}
