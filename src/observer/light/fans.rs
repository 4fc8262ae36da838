//! Sums over a fan of cones: adaptively, with cuts at the events of the integrand, or on fixed nodes.
//!
//! An *event function* is a number for each cone, which changes sign where the integrand is singular: where the rays of
//! a cone begin to pass a threshold, for example.

use std::array::from_fn;

use super::sight::LineOfSight;
use crate::error::Result;
use crate::numerics::adaptive::{self, NODES, Panel, RULE, Tolerances, Values, dot};
use crate::numerics::roots::{self, Point};
use crate::numerics::subdivide::{depth_first, halves};
use crate::observer::accuracy::Accuracy;
use crate::radiation::{Cone, Cones, Fan};

/// No first panel is halved more often than this, which leaves a billionth of a fan.
const DEEPEST: u32 = 30;
/// A faint end may still count for much, as the rim of a disc does for a fast blob. Only a sliver this deep is excused.
const SHALLOWEST_EXCUSED: u32 = 5;
/// A weight that is still rough after this many halvings has the kinks of a limb law or a table.
const DEEPEST_FOR_WEIGHT: u32 = 10;
/// Where the photon energy peaks, a Wien tail is a narrow bump. So the middle of a panel may lie only this far above its ends.
const LARGEST_BULGE: f64 = 0.12;
/// A fan is sampled this far inside its ends, where a disc may be dark and cold.
const INSIDE: f64 = 1e-9;
/// A function that changes by less than this fraction between two samples is level, apart from rounding.
const LEVEL: f64 = 1e-13;
/// Events are located to this, in position, which leaves an integrable singularity nothing that a tolerance could notice.
const PRECISION: f64 = 1e-12;

type ConeAt<'a> = &'a dyn Fn(f64) -> Result<Cone>;

/// A range of position, and the cones at its Gauss nodes.
struct SampledPanel {
    low: f64,
    high: f64,
    cones: [Cone; NODES],
}

/// Panels between the ascending `ends`, in none of which any of the `coordinates` changes by more than 1 in all. For
/// `fixed` nodes, the weight and the first coordinate must be smooth too. A faint sliver at an end is excused, since a
/// coordinate may diverge there.
fn divide<const N: usize>(
    cone_at: ConeAt,
    ends: &[f64],
    accuracy: Accuracy,
    fixed: bool,
    coordinates: impl Fn(&Cone) -> [f64; N],
) -> Result<Vec<SampledPanel>> {
    let (mut panels, mut largest) = (Vec::new(), 0.0f64);
    depth_first(ends.windows(2).map(|pair| ((pair[0], pair[1]), 0)), |((low, high), depth)| {
        let mut cones = [Cone::default(); NODES];
        for (cone, node) in cones.iter_mut().zip(RULE.nodes) {
            *cone = cone_at(low + (high - low) * node)?;
        }
        let weights: Values = cones.map(|cone| cone.weight * (high - low));
        let weight = dot(&RULE.weights, &weights);
        largest = largest.max(weight);
        let bright: Vec<[f64; N]> =
            cones.iter().filter(|cone| cone.weight > 0.0).map(&coordinates).collect();
        let is_wide = (0..N).any(|k| {
            bright.windows(2).map(|pair| (pair[1][k] - pair[0][k]).abs()).sum::<f64>() > 1.0
        });
        // A Wien tail magnifies any roughness of the first coordinate, which is the photon energy.
        let has_rough_energy = || {
            let energies: Values = from_fn(|node| bright[node][0]);
            let [first, _, _, lower, upper, _, _, last] = energies;
            RULE.interpolation_error(&energies) > accuracy.get()
                || 0.5 * (lower + upper - first - last) > LARGEST_BULGE
        };
        let is_rough = fixed
            && depth < DEEPEST_FOR_WEIGHT
            && (RULE.error(&weights, false) > 0.1 * accuracy.get() * weight
                || (bright.len() == NODES && has_rough_energy()));
        let is_excused = depth >= SHALLOWEST_EXCUSED
            && (low == 0.0 || high == 1.0)
            && weight < 0.1 * accuracy.get() * largest;
        if (is_wide || is_rough) && !is_excused && depth < DEEPEST {
            return Ok(Some(halves((low, high)).map(|half| (half, depth + 1))));
        }
        panels.push(SampledPanel { low, high, cones });
        Ok(None)
    })?;
    Ok(panels)
}

/// Separate cones that stand for `fan`, in any sum that is as smooth as a blackbody in the `coordinates`. The sum may
/// kink at these `kinks` in position.
pub(crate) fn fixed_cones<const N: usize>(
    fan: &Fan,
    kinks: &[f64],
    accuracy: Accuracy,
    coordinates: impl Fn(&Cone) -> [f64; N],
) -> Result<Vec<Cone>> {
    let mut cones = match &fan.cones {
        Cones::Separate(cones) => cones.clone(),
        Cones::Continuous(cone_at) => {
            let (ends, step) =
                (adaptive::cut(0.0, 1.0, kinks.iter().copied()), accuracy.step_factor(10.0));
            let scaled = |cone: &Cone| coordinates(cone).map(|value| value / step);
            let weighted = |SampledPanel { low, high, cones }| {
                let nodes = cones.into_iter().zip(RULE.weights);
                nodes.map(move |(cone, weight)| Cone {
                    weight: cone.weight * weight * (high - low),
                    ..cone
                })
            };
            divide(cone_at, &ends, accuracy, true, scaled)?.into_iter().flat_map(weighted).collect()
        }
    };
    cones.retain(|cone| cone.weight > 0.0);
    Ok(cones)
}

/// A fan, with its first panels and the samples among which events are looked for.
pub(crate) struct AdaptiveFan<'a> {
    pub fan: Fan<'a>,
    ends: Vec<f64>,
    /// By ascending position.
    samples: Vec<(f64, Cone)>,
}

impl<'a> AdaptiveFan<'a> {
    /// In its first panels, none of the `coordinates` changes by more than 1.
    pub fn new<const N: usize>(
        fan: Fan<'a>,
        sight: LineOfSight,
        accuracy: Accuracy,
        coordinates: impl Fn(&Cone) -> [f64; N],
    ) -> Result<Self> {
        let mut new = Self { fan, ends: Vec::new(), samples: Vec::new() };
        let Cones::Continuous(cone_at) = &new.fan.cones else { return Ok(new) };
        new.samples.push((INSIDE, cone_at(INSIDE)?));
        for SampledPanel { low, high, cones } in
            divide(cone_at, &[0.0, 1.0], accuracy, false, coordinates)?
        {
            new.ends.push(low);
            new.samples
                .extend(RULE.nodes.map(|node| low + (high - low) * node).into_iter().zip(cones));
        }
        new.samples.push((1.0 - INSIDE, cone_at(1.0 - INSIDE)?));
        new.samples.retain(|(_, cone)| cone.energy > 0.0);
        // Events crowd on both sides of a cone that has a ray along the line of sight.
        for position in new.along(sight)? {
            let index = new.samples.partition_point(|sample| sample.0 < position);
            new.samples.insert(index, (position, cone_at(position)?));
        }
        Ok(new)
    }

    /// The positions of the cones that have a ray along the line of `sight`.
    pub fn along(&self, sight: LineOfSight) -> Result<Vec<f64>> {
        self.find_events(|cone, events| {
            events.push(cone.polar.one_minus_cos - sight.one_minus_cos())
        })
    }

    /// Some of its cones, from one end to the other.
    pub fn cones(&self) -> impl Iterator<Item = &Cone> {
        let separate = if let Cones::Separate(cones) = &self.fan.cones { &cones[..] } else { &[] };
        separate.iter().chain(self.samples.iter().map(|(_, cone)| cone))
    }

    /// The values of `function` at which it starts, ends, peaks or dips along the fan, or for each of its separate cones.
    pub fn turning_values(&self, function: impl Fn(&Cone) -> f64) -> Result<Vec<f64>> {
        let Cones::Continuous(cone_at) = &self.fan.cones else {
            return Ok(self.cones().map(function).collect());
        };
        let mut points: Vec<Point> =
            self.samples.iter().map(|(position, cone)| (*position, function(cone))).collect();
        // Level samples count as one, since a peak may lie between them.
        points.dedup_by(|later, earlier| (later.1 - earlier.1).abs() <= LEVEL * earlier.1.abs());
        let ends = points.first().into_iter().chain(points.last());
        let mut values: Vec<f64> = ends.map(|end| end.1).collect();
        for (near, sign) in points.windows(3).flat_map(|near| [(near, 1.0), (near, -1.0)]) {
            let [before, here, after] = from_fn(|k| sign * near[k].1);
            if here > before && here > after {
                let at = |position: f64| cone_at(position).map(|cone| sign * function(&cone));
                values.push(
                    sign * roots::peak(
                        at,
                        (near[0].0, near[2].0),
                        (near[1].0, here),
                        PRECISION.sqrt(),
                    )?
                    .1,
                );
            }
        }
        Ok(values)
    }

    /// The sums of `term(cone, tolerances)`, which includes the cone's weight. Only the first is held to the `tolerances`.
    /// `events` lists the event functions of a cone.
    pub fn sum<const N: usize>(
        &self,
        tolerances: Tolerances,
        events: impl Fn(&Cone, &mut Vec<f64>),
        term: impl Fn(&Cone, Tolerances) -> Result<[f64; N]>,
    ) -> Result<[f64; N]> {
        let if_bright = |cone: &Cone, tolerances| match cone.weight > 0.0 {
            true => term(cone, tolerances),
            false => Ok([0.0; N]),
        };
        match &self.fan.cones {
            Cones::Separate(cones) => cones.iter().try_fold([0.0; N], |sums, cone| {
                let values = if_bright(cone, tolerances.of_term(cones.len(), sums[0]))?;
                Ok(from_fn(|k| sums[k] + values[k]))
            }),
            Cones::Continuous(cone_at) => {
                let singular = self.find_events(events)?;
                let ends = adaptive::cut(0.0, 1.0, self.ends.iter().chain(&singular).copied());
                let panels = ends.windows(2).map(|pair| {
                    Panel::singular(
                        pair[0],
                        pair[1],
                        from_fn(|side| singular.contains(&pair[side])),
                    )
                });
                adaptive::integrate(panels, tolerances, |position| {
                    if_bright(&cone_at(position)?, tolerances.inner())
                })
            }
        }
    }

    /// The positions at which any of the `events` changes sign.
    fn find_events(&self, events: impl Fn(&Cone, &mut Vec<f64>)) -> Result<Vec<f64>> {
        let Cones::Continuous(cone_at) = &self.fan.cones else { return Ok(Vec::new()) };
        let (mut table, mut scratch, mut found) = (Vec::new(), Vec::new(), Vec::new());
        self.samples.iter().for_each(|(_, cone)| events(cone, &mut table));
        let count = table.len() / self.samples.len().max(1);
        for event in 0..count {
            let mut value = |position: f64| {
                scratch.clear();
                events(&cone_at(position)?, &mut scratch);
                Ok(scratch[event])
            };
            let point = |index: usize| (self.samples[index].0, table[index * count + event]);
            for index in 1..self.samples.len() {
                let (before, here) = (point(index - 1), point(index));
                if before.1 * here.1 < 0.0 {
                    found.push(roots::bracketed(&mut value, before, here, PRECISION)?);
                } else if index + 1 < self.samples.len() {
                    found.extend(roots_in_dip(&mut value, [before, here, point(index + 1)])?);
                }
            }
        }
        Ok(found)
    }
}

/// Two roots may hide between three samples of one sign, if the middle one dips toward zero.
fn roots_in_dip(
    mut function: impl FnMut(f64) -> Result<f64>,
    [before, here, after]: [Point; 3],
) -> Result<Vec<f64>> {
    let rises = [before.1 / here.1, after.1 / here.1];
    if !(rises[0].min(rises[1]) >= 1.0 && rises[0].max(rises[1]) > 2.0) {
        return Ok(Vec::new());
    }
    let sign = -here.1.signum();
    let flipped = |position| function(position).map(|value| sign * value);
    let width = 1e-3 * (after.0 - before.0);
    let (position, top) =
        roots::peak(flipped, (before.0, after.0), (here.0, sign * here.1), width)?;
    let sides = [before, after].into_iter().filter(|_| top > 0.0);
    sides
        .map(|side| roots::bracketed(&mut function, side, (position, sign * top), PRECISION))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lorentz::Angle;

    #[test]
    fn a_peak_between_samples_that_differ_only_by_rounding_is_found() {
        let cone_at =
            |position: f64| Ok(Cone { energy: 2.0 - (position - 0.5).abs(), ..Cone::default() });
        let fan = Fan { shape: 0, limb: None, cones: Cones::Continuous(Box::new(cone_at)) };
        let positions = [0.1, 0.4 - 1e-15, 0.4, 0.6 + 1e-15, 0.6 + 2e-15, 0.9];
        let samples = positions.map(|position| (position, cone_at(position).unwrap())).to_vec();
        let turns =
            AdaptiveFan { fan, ends: Vec::new(), samples }.turning_values(|cone| cone.energy);
        assert!(turns.unwrap().iter().any(|turn| (turn - 2.0).abs() < 1e-5));
    }

    #[test]
    fn a_sum_finds_light_that_lies_between_all_its_samples() {
        let cone_at =
            |position: f64| Ok(Cone { weight: 1.0, energy: 1.0 + position, ..Cone::default() });
        let fan = Fan { shape: 0, limb: None, cones: Cones::Continuous(Box::new(cone_at)) };
        let (sight, accuracy) =
            (LineOfSight::new(Angle::radians(1.0).unwrap()), Accuracy::TIGHTEST);
        let fan = AdaptiveFan::new(fan, sight, accuracy, |_| [0.0]).unwrap();
        // A half disc of radius 0.01.
        let height = |cone: &Cone| 1e-4 - (cone.energy - 1.45).powi(2);
        let term = |cone: &Cone, _| Ok([height(cone).max(0.0).sqrt()]);
        let sum = fan.sum(accuracy.tolerances(0.0), |cone, events| events.push(height(cone)), term);
        assert!((sum.unwrap()[0] / (0.5e-4 * std::f64::consts::PI) - 1.0).abs() < 1e-6);
    }
}
