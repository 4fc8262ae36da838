//! The optical depth to pair production, along the straight line from a height on the axis to infinity.
//!
//! An emitter at the distance d from the start, whose light meets the line there at the angle χ₀, is the
//! distance d sin χ₀ from that line. Along the line the angle χ falls to zero, and dl/distance² is
//! dχ/(d sin χ₀). So the path never enters:
//!
//! ```text
//! τ = 1/(mₑc³) Σ (dL/dΩ)/(d sin χ₀) ∫ dχ (1 − cos χ) ⟨σ/ε₀⟩      χ from 0 to χ₀
//! ```
//!
//! The variable of integration is v = tan(χ/4), in which all the geometry is rational. For smooth spectra
//! the sum is first gathered on a lattice in ε₀(1 − cos χ), which serves every energy. Other spectra are
//! integrated for each energy, from their thresholds.

use std::cell::OnceCell;
use std::f64::consts::PI;

use super::accuracy::Accuracy;
use super::columns::Column;
use super::fans::{self, Adaptive};
use super::light::Light;
use super::paths::Path;
use super::shapes::{Absorption, Shape, lattice_step};
use super::sight::Sight;
use crate::constants::{ELECTRON_REST_ENERGY, SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use crate::error::{Error, Result, representable};
use crate::numerics::adaptive::{self, Goal, NODES, Panel};
use crate::numerics::gauss;
use crate::numerics::lattice::{STEP, Series, Stencil};
use crate::radiation::{Cone, Cones, Fan, Limb, View};

/// With y = ε₀(1 − cos χ)/2 and the table Σ(εy) = εy ⟨σ/x⟩, τ is this over ε times the sum of Σ/ε₀².
const SCALE: f64 = 2.0 * THOMSON_CROSS_SECTION / (ELECTRON_REST_ENERGY * SPEED_OF_LIGHT);
/// A panel of smooth light spans at most this many e-folds: of photon energy, of that times the largest
/// 1 − cos χ₀, of the smallest 1 − cos χ₀, and of the smallest 1 + cos χ₀.
const WIDEST: [f64; 4] = [1.0, 1.0, 4.0, 3.0];
/// The first panels of other light span this many e-folds of those energies.
const WIDEST_FIRST: f64 = 6.0;
/// The first panel of a path ends at this share of its v. Each of the next reaches this power further,
/// since ever less of the depth is there.
const FIRST_RATIO: f64 = 0.5;
const WIDENING: f64 = 1.3;
/// Below this approach speed, the Doppler shifts around a ring count by their mean and variance alone.
const SLOW_ORBIT: f64 = 0.005;
/// The lattice covers these ln y. Less than the least is left out: no photon could reach its threshold.
const LATTICE: (f64, f64) = (-80.0, 30.0);

/// A fan whose spectrum has edges, or a shell, which the line of sight may cross.
struct Sharp<'a> {
    fan: Adaptive<'a>,
    shape: &'a Shape,
    /// If it is a shell, this stands for it. It is made once an energy is above the threshold.
    column: OnceCell<Result<Option<Column>>>,
}

/// The opacity of several sources.
pub(super) struct Opacities<'a>(Vec<Opacity<'a>>);

impl<'a> Opacities<'a> {
    pub fn new(lights: &'a [Light], height: f64, sight: Sight, accuracy: Accuracy) -> Result<Self> {
        lights
            .iter()
            .map(|light| Opacity::new(light, height, sight, accuracy))
            .collect::<Result<_>>()
            .map(Self)
    }

    /// τ at the `energy` ε in mₑc².
    pub fn depth(&self, energy: f64) -> Result<f64> {
        self.0
            .iter()
            .try_fold(0.0, |depth: f64, opacity| Ok(depth + opacity.at(energy, depth.max(1.0))?))
    }
}

/// The opacity of one source.
struct Opacity<'a> {
    /// For each smooth shape, the ln y of some lattice points and their weights.
    gathered: Vec<(Absorption<'a>, Vec<(f64, f64)>)>,
    sharp: Vec<Sharp<'a>>,
    sight: Sight,
    accuracy: Accuracy,
}

impl<'a> Opacity<'a> {
    fn new(light: &'a Light, height: f64, sight: Sight, accuracy: Accuracy) -> Result<Self> {
        light.check_known_off_axis("opacity")?;
        let (mut smooth, mut sharp) = (Vec::new(), Vec::new());
        for fan in light.source.fans(View::Around(height))? {
            let shape = &light.shapes[fan.shape];
            let is_shell = fan.limb.is_none() && matches!(fan.cones, Cones::Continuous(_));
            if shape.samples.is_some() && !is_shell {
                smooth.push(fan);
                continue;
            }
            let coordinates = |cone: &Cone| {
                [cone.energy, cone.energy * (sight.around(cone.slant).furthest() + 1e-30)]
                    .map(|value| value.ln() / WIDEST_FIRST)
            };
            sharp.push(Sharp {
                fan: Adaptive::new(fan, accuracy, coordinates)?.along(sight)?,
                shape,
                column: OnceCell::new(),
            });
        }
        let gather = |fans: &[Fan]| {
            Ok((light.shapes[fans[0].shape].absorption()?, gather(fans, sight, accuracy)?))
        };
        let gathered =
            smooth.chunk_by(|a, b| a.shape == b.shape).map(gather).collect::<Result<_>>()?;
        Ok(Self { gathered, sharp, sight, accuracy })
    }

    /// τ at the `energy` ε in mₑc². It need not be better than the tolerance times `floor`.
    fn at(&self, energy: f64, floor: f64) -> Result<f64> {
        let (ln_energy, scale) = (energy.ln(), SCALE / energy);
        let terms = self.gathered.iter().map(|(table, points)| table.sum(points, ln_energy));
        let mut sum = terms.sum::<f64>().max(0.0);
        let goal = self.accuracy.goal(floor / scale);
        for sharp in &self.sharp {
            sum += self.sharp(
                sharp,
                energy,
                Goal { absolute: goal.allowed(sum) / self.sharp.len() as f64, ..goal },
            )?;
        }
        representable("the optical depth", scale * sum).map(|depth| depth.max(0.0))
    }

    fn sharp(&self, Sharp { fan, shape, column }: &Sharp, energy: f64, goal: Goal) -> Result<f64> {
        let (table, limb) = (shape.absorption()?, fan.fan.limb);
        // The 1 − cos χ at which the hardest photons, and those of each edge, reach their threshold, times ε₀.
        let hardest = shape.density.range().1;
        let edges =
            [hardest].into_iter().chain(shape.edges.iter().copied().filter(|&edge| edge < hardest));
        let thresholds: Vec<f64> = edges.map(|edge| 2.0 / (energy * edge.exp())).collect();
        let reach = |cone: &Cone| {
            cone.energy * cone.speed.abs().atanh().exp() * self.sight.around(cone.slant).furthest()
        };
        if fan.cones().all(|cone| 2.0 * reach(cone) < thresholds[0]) {
            return Ok(0.0);
        }
        let make = || Column::of(fan, self.sight, self.accuracy.goal(0.0));
        if let Some(column) = column.get_or_init(make).as_ref().map_err(Clone::clone)? {
            let square = column.energy * column.energy;
            let goal = Goal { absolute: goal.absolute * square, rough: shape.rough, ..goal };
            return Ok(column.depth(table, energy, &thresholds, goal)? / square);
        }
        let at_start = |cone: &Cone| cone.energy * (1.0 - cone.speed * cone.speed).sqrt();
        let marks = |cone: &Cone, marks: &mut Vec<f64>| {
            let around = self.sight.around(cone.slant);
            marks.push(self.sight.one_minus_cos() - cone.slant.one_plus_cos);
            for n in [around.nearest, around.furthest()] {
                marks.extend(
                    thresholds.iter().map(|threshold| at_start(cone) * n / threshold - 1.0),
                );
            }
        };
        let rough = shape.rough || limb.is_some_and(|limb| !limb.is_polynomial());
        fan.sum(Goal { rough, ..goal }, marks, |cone, goal| {
            if reach(cone) <= thresholds[0] {
                return Ok(0.0);
            }
            let (around, weight) =
                (self.sight.around(cone.slant), cone.weight / (cone.energy * cone.energy));
            let goal = Goal { absolute: goal.absolute / weight, ..goal };
            let along = |azimuth: f64| {
                let mut sum = 0.0;
                for (path, share) in Path::pair(cone, self.sight, azimuth)? {
                    sum += share
                        * depth_along(
                            &path,
                            limb,
                            table,
                            (energy, cone.energy),
                            &thresholds,
                            goal.inner(1.0),
                        )?;
                }
                Ok(sum)
            };
            if around.width == 0.0 {
                return Ok(weight * along(0.0)?);
            }
            let ends = adaptive::cut(
                0.0,
                PI,
                thresholds
                    .iter()
                    .filter_map(|threshold| around.azimuth_of(threshold / at_start(cone))),
            );
            let panels = ends
                .windows(2)
                .map(|pair| Panel::singular(pair[0], pair[1], [pair[0] > 0.0, false]));
            Ok(weight
                * adaptive::integrate_one(
                    panels,
                    Goal { absolute: PI * goal.absolute, ..goal },
                    along,
                )?
                / PI)
        })
    }
}

/// The integral along one `path`, at the `energy` ε, for an emitter with the energy `scale`.
fn depth_along(
    path: &Path,
    limb: Option<&Limb>,
    table: Absorption,
    (energy, scale): (f64, f64),
    thresholds: &[f64],
    goal: Goal,
) -> Result<f64> {
    let mut cuts = thresholds.iter().map(|threshold| path.first_reaching(threshold / scale));
    let Some(Some(first)) = cuts.next() else { return Ok(0.0) };
    let ends = adaptive::cut(first.ln(), path.start.ln(), cuts.flatten().map(f64::ln));
    let panels = ends.windows(2).map(|pair| Panel::singular(pair[0], pair[1], [true, false]));
    adaptive::integrate_one(panels, goal, |ln_v| {
        let v = ln_v.exp();
        let (weight, y) = path.at(&Path::turn(v), limb)?;
        Ok(v * weight * table.at((energy * scale * y).ln()))
    })
}

/// The lattice points in ln y that `fans` give weight to.
fn gather(fans: &[Fan], sight: Sight, accuracy: Accuracy) -> Result<Vec<(f64, f64)>> {
    let stretch = STEP / lattice_step(accuracy);
    let mut lattice = Series::spanning(stretch * LATTICE.0, stretch * LATTICE.1);
    let mut deposit = |y: f64, weight: f64| {
        let ln_y = y.ln();
        if ln_y > LATTICE.0 {
            lattice.deposit(&Stencil::at(stretch * ln_y.min(LATTICE.1)), 0, weight);
        }
    };
    let coordinates = |cone: &Cone| {
        let around = sight.around(cone.slant);
        let furthest = around.furthest() + 1e-30;
        let values = [
            cone.energy,
            cone.energy * furthest,
            around.nearest + 0.01 * furthest,
            around.short + (10.0 * accuracy.get()).powi(2),
        ];
        std::array::from_fn::<_, 4, _>(|k| values[k].ln() / WIDEST[k])
    };
    for fan in fans {
        // A user's limb law may have kinks.
        let step = accuracy.step(12.0)
            * if fan.limb.is_some_and(|limb| !limb.is_polynomial()) { 0.25 } else { 1.0 };
        for cone in fans::nodes(fan, accuracy, coordinates)? {
            let mut paths = Vec::new();
            let around = sight.around(cone.slant);
            // The gas approaches along the line of sight at β sin θ, and along light from ahead perhaps faster.
            let ahead = if around.furthest() > 1.0 {
                (around.furthest() * around.short).sqrt()
            } else {
                1.0
            };
            let approach = cone.speed.abs()
                * if sight.sin() > 0.0 { (sight.sin() / ahead).min(1.0) } else { 0.0 };
            let is_fast = approach > SLOW_ORBIT * accuracy.step(4.0);
            for (azimuth, share) in around.rule(accuracy, approach, 0.0) {
                paths.extend(Path::pair(&cone, sight, azimuth)?.map(|(path, part)| {
                    (path, part * share * cone.weight / (cone.energy * cone.energy))
                }));
            }
            // The paths ascend in length. Each stretch between two of their starts is shared by all the longer
            // ones, unless their Doppler shifts set them apart.
            let (mut low, longest) = (0.0, paths.last().map_or(0.0, |(path, _)| path.start));
            for first in 0..paths.len() {
                for (v, width) in path_rule(low, paths[first].0.start, longest, step, accuracy) {
                    let (turn, mut moments) = (Path::turn(v), [0.0; 3]);
                    for (path, share) in
                        &paths[first..if is_fast { first + 1 } else { paths.len() }]
                    {
                        let (weight, y) = path.at(&turn, fan.limb)?;
                        if is_fast {
                            deposit(cone.energy * y, width * share * weight);
                        }
                        let weight = width * share * weight;
                        moments = [
                            moments[0] + weight,
                            moments[1] + weight * y,
                            moments[2] + weight * y * y,
                        ];
                    }
                    let (weight, mean) = (moments[0], moments[1] / moments[0]);
                    let spread = (moments[2] / weight - mean * mean).max(0.0).sqrt();
                    let offsets = if approach > 0.0 { &[-spread, spread][..] } else { &[0.0] };
                    for offset in offsets.iter().filter(|_| !is_fast && weight > 0.0) {
                        deposit(cone.energy * (mean + offset), weight / offsets.len() as f64);
                    }
                }
                low = if is_fast { 0.0 } else { paths[first].0.start };
            }
        }
    }
    let (first, weights) = lattice.parts();
    let points = (first..).zip(weights).filter(|(_, weight)| **weight != 0.0);
    let points: Vec<(f64, f64)> =
        points.map(|(point, &weight)| (f64::from(point) * STEP / stretch, weight)).collect();
    match points.iter().all(|point| point.1.is_finite()) {
        true => Ok(points),
        false => Err(Error::undefined("the opacity is beyond the range of an f64")),
    }
}

/// Nodes and weights in v from `low` to `high`, on paths of which the `longest` starts further out.
fn path_rule(
    low: f64,
    high: f64,
    longest: f64,
    step: f64,
    accuracy: Accuracy,
) -> impl Iterator<Item = (f64, f64)> {
    let mut end = high;
    let panels = std::iter::from_fn(move || {
        let (top, depth) = (end, (longest / end).ln());
        // The width in ln v that eight nodes can span here.
        let widest = step * (-FIRST_RATIO.ln() + (WIDENING - 1.0) * depth);
        end = if top < 10.0 * accuracy.get() * longest {
            low
        } else {
            (top * (-widest).exp()).max(low)
        };
        let share = ((top / end).ln() / widest).min(1.0);
        (top > low).then(|| gauss::nodes((NODES as f64 * share.cbrt() + 1.5) as usize, end, top))
    });
    panels.flatten()
}
