//! The force and the power on the axis, for any member of a family.

use std::ops::Range;
use std::sync::Arc;

use super::law::KleinNishinaFamily;
use super::panels::Member;
use super::table::{FamilyTable, SPARE_POINTS, whole_tiles};
use crate::error::Result;
use crate::force::axial::{FORCE_PER_FLUX, Snapshot};
use crate::lorentz::Velocity;
use crate::numerics::dispatch::vectorised;
use crate::numerics::lanes::{LANES, Lanes, Vector};
use crate::numerics::lattice::{ORDER, STEP};
use crate::numerics::lookup::{LARGEST, POINTS, SMALLEST};
use crate::radiation::{BeamBlock, Height, Radiation, SpectralShape, StandardShape};
use crate::tolerance::Tolerance;

/// A shape's table takes a few MB. In a field with more shapes than this, the kernels are averaged
/// over each spectrum anew at every force.
const MOST_TABLES: usize = 12;
/// Derivatives, which only steer Newton's method, come from this many lattice points.
const SLOPE_ORDER: usize = 6;

/// Room for the whole lattice, and for the stretch that a usual flight needs.
const ROOM: usize = (POINTS.end - POINTS.start) as usize + SPARE_POINTS;
const USUAL_ROOM: usize = 112;

/// Pairs (G, W) from some lattice point on, and their derivatives with respect to s.
struct TableWindow<'a> {
    first: i32,
    values: &'a mut [[f64; 2]],
    slopes: &'a mut [[f64; 2]],
}

/// Lends `work` a stretch of `N` points on the stack.
#[inline(never)]
fn with_window<const N: usize, T>(work: impl FnOnce(&mut TableWindow) -> T) -> T {
    work(&mut TableWindow { first: 0, values: &mut [[0.0; 2]; N], slopes: &mut [[0.0; 2]; N] })
}

impl TableWindow<'_> {
    /// Becomes the mean over `shape` of the `monochromatic` kernels, at `points`.
    fn average(&mut self, monochromatic: &TableWindow, shape: &SpectralShape, points: Range<i32>) {
        let (first, shares) = shape.profile().weights.parts();
        self.first = points.start;
        for ((value, slope), point) in self.values.iter_mut().zip(&mut *self.slopes).zip(points) {
            (*value, *slope) = ([0.0; 2], [0.0; 2]);
            for (share, place) in shares.iter().zip(point + first..POINTS.end) {
                let index = (place - POINTS.start).max(0) as usize;
                for kernel in 0..2 {
                    value[kernel] += share * monochromatic.values[index][kernel];
                    slope[kernel] += share * monochromatic.slopes[index][kernel];
                }
            }
        }
    }
}

/// F′ and P′/c in dynes, each with its derivatives with respect to the rapidity and to s.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct AxialExchange {
    pub force: [f64; 3],
    pub power: [f64; 3],
}

/// A field, with a family's tables for it.
pub(crate) struct FamilyForce {
    pub radiation: Radiation,
    /// One for each of the field's shapes; or only the monochromatic one, if those are too many.
    tables: Vec<Arc<FamilyTable>>,
}

impl FamilyForce {
    pub fn new(radiation: Radiation, law: &KleinNishinaFamily) -> Self {
        let line = [SpectralShape::Standard(StandardShape::Monochromatic)];
        let shapes =
            if radiation.shapes().len() > MOST_TABLES { &line } else { radiation.shapes() };
        Self { tables: shapes.iter().map(|shape| law.exact_table(shape)).collect(), radiation }
    }

    /// Fills `snapshot` with the light at `height`, reusing its storage.
    pub fn capture(
        &self,
        height: Height,
        tolerance: Tolerance,
        snapshot: &mut Snapshot,
    ) -> Result<()> {
        snapshot.capture(&self.radiation, height, tolerance, |_| None)
    }

    /// It is NaN if the velocity is beyond the tables.
    pub fn evaluate(
        &self,
        snapshot: &Snapshot,
        velocity: Velocity,
        member: &Member,
    ) -> AxialExchange {
        let shapes = self.radiation.shapes();
        let sum = |monochromatic: Option<&TableWindow>| {
            snapshot.runs().try_fold([0.0; 6], |mut sums, (shape, blocks)| {
                let points = points_for(blocks, velocity)?;
                let add = |stretch: &mut TableWindow| {
                    match monochromatic {
                        Some(all) => stretch.average(all, &shapes[shape], points.clone()),
                        None => {
                            take(&self.tables[shape], member, whole_tiles(points.clone()), stretch)
                        }
                    }
                    add_beams(
                        stretch,
                        (points.end - stretch.first) as usize,
                        blocks,
                        velocity,
                        &mut sums,
                    );
                };
                // Clearing the room for the whole lattice would take a tenth of the time.
                match whole_tiles(points.clone()).len() <= USUAL_ROOM {
                    true => with_window::<USUAL_ROOM, _>(add),
                    false => with_window::<ROOM, _>(add),
                }
                Some(sums)
            })
        };
        let sums = match shapes.len() > MOST_TABLES {
            true => with_window::<ROOM, _>(|all| {
                take(&self.tables[0], member, whole_tiles(POINTS), all);
                sum(Some(all))
            }),
            false => sum(None),
        };
        let [a, b, c, d, e, f] = sums.unwrap_or([f64::NAN; 6]).map(|sum| sum * FORCE_PER_FLUX);
        AxialExchange { force: [a, b, c], power: [d, e, f] }
    }
}

/// The lattice points that `blocks` need, unless they are above the tables.
fn points_for(blocks: &[BeamBlock], velocity: Velocity) -> Option<Range<i32>> {
    let (mut lowest, mut highest) = ([LARGEST; LANES], [SMALLEST; LANES]);
    let (redshift, gamma_beta) = (velocity.redshift(), velocity.gamma_beta());
    for block in blocks {
        let energies = ((block.one_minus_cos * gamma_beta + redshift) * block.energy).0;
        for (lane, energy) in energies.into_iter().enumerate() {
            // Unused lanes have no energy.
            lowest[lane] =
                if energy < lowest[lane] && energy > 0.0 { energy } else { lowest[lane] };
            highest[lane] = if energy > highest[lane] { energy } else { highest[lane] };
        }
    }
    let (lowest, highest) =
        (lowest.into_iter().fold(LARGEST, f64::min), highest.into_iter().fold(SMALLEST, f64::max));
    // It is rounded down by truncation, which is faster than `floor`.
    let point = |energy: f64| {
        (energy.max(SMALLEST).ln() / STEP - f64::from(POINTS.start)) as i32 + POINTS.start
    };
    let half = ORDER as i32 / 2;
    (highest < LARGEST).then(|| point(lowest.min(highest)) - half..point(highest) + half + 2)
}

vectorised! {
    fn take(table: &FamilyTable, member: &Member, points: Range<i32>, stretch: &mut TableWindow) {
        stretch.first = points.start;
        table.take::<V>(member, points, stretch.values, stretch.slopes);
    }
}

/// The Lagrange weights of `N` unit-spaced points about `t` in [0, 1], and their derivatives.
#[inline(always)]
fn lagrange<V: Vector, const N: usize>(t: V) -> ([V; N], [V; N]) {
    let scales = const {
        let (mut scales, mut j) = ([1.0; N], 0);
        while j < N * N {
            let gap = (j / N) as f64 - (j % N) as f64;
            scales[j / N] /= if gap == 0.0 { 1.0 } else { gap };
            j += 1;
        }
        scales
    };
    let (zero, one, middle) = (V::splat(0.0), V::splat(1.0), (N / 2 - 1) as f64);
    let (mut weights, mut slopes, mut product) = ([zero; N], [zero; N], (one, zero));
    for j in 0..N {
        (weights[j], slopes[j]) = (product.0 * scales[j], product.1 * scales[j]);
        let factor = t + (middle - j as f64);
        product = (product.0 * factor, product.1.mul_add(factor, product.0));
    }
    product = (one, zero);
    for j in (0..N).rev() {
        (weights[j], slopes[j]) =
            (weights[j] * product.0, weights[j].mul_add(product.1, slopes[j] * product.0));
        let factor = t + (middle - j as f64);
        product = (product.0 * factor, product.1.mul_add(factor, product.0));
    }
    (weights, slopes)
}

/// The two kernels in `pairs`, with `weights` on the points about each lane's cell.
#[inline(always)]
fn interpolated<V: Vector, const N: usize>(
    pairs: &[[f64; 2]],
    [a, b, c, d]: [usize; LANES],
    weights: [V; N],
) -> (V, V) {
    let about = |cell: usize| &pairs[cell + 1 - N / 2..][..N];
    let (a, b, c, d, mut sums) =
        (about(a), about(b), about(c), about(d), (V::splat(0.0), V::splat(0.0)));
    for j in 0..N {
        let (force, power) = V::unzip([a[j], b[j], c[j], d[j]]);
        sums = (force.mul_add(weights[j], sums.0), power.mul_add(weights[j], sums.1));
    }
    sums
}

vectorised! {
    /// Adds Σ w D N G and Σ w D² W to `sums`, each followed by its two derivatives. The first `length`
    /// points of `stretch` are filled.
    fn add_beams(stretch: &TableWindow, length: usize, blocks: &[BeamBlock], velocity: Velocity, sums: &mut [f64; 6]) {
        let (redshift, mut all) = (V::splat(velocity.redshift()), [V::splat(0.0); 6]);
        // Beams with no flux, and those below the table, are moved onto it.
        let (lowest, highest) = ((ORDER / 2 - 1) as f64, (length - ORDER / 2 - 1) as f64);
        for block in blocks {
            let (flux, one_minus_cos) = (V::load(block.flux), V::load(block.one_minus_cos));
            let shift = one_minus_cos.mul_add(V::splat(velocity.gamma_beta()), redshift);
            let forward = one_minus_cos.mul_add(V::splat(-velocity.gamma()), redshift);
            let logarithms = (shift * V::load(block.energy)).clamp(SMALLEST, LARGEST).ln();
            let places = (logarithms * (1.0 / STEP) - f64::from(stretch.first)).clamp(lowest, highest);
            let cells = places.store().0.map(|place| place as i32 as usize);
            let t = places - V::load(Lanes(cells.map(|cell| f64::from(cell as i32))));

            let (force, power) = interpolated(stretch.values, cells, lagrange::<V, ORDER>(t).0);
            let (weights, slopes) = lagrange::<V, SLOPE_ORDER>(t);
            let (rises, by_plasma) = (interpolated(stretch.values, cells, slopes), interpolated(stretch.slopes, cells, weights));
            // The derivatives of D and N with respect to the rapidity are −N and −D.
            let (pushing, heating) = (flux * shift * forward, flux * shift * shift);
            all[0] = pushing.mul_add(force, all[0]);
            all[1] = all[1] - (flux * forward * forward).mul_add(force + rises.0 * (1.0 / STEP), heating * force);
            all[2] = pushing.mul_add(by_plasma.0, all[2]);
            all[3] = heating.mul_add(power, all[3]);
            all[4] = all[4] - pushing * (power + power + rises.1 * (1.0 / STEP));
            all[5] = heating.mul_add(by_plasma.1, all[5]);
        }
        for (sum, part) in sums.iter_mut().zip(all) {
            *sum += part.sum();
        }
    }
}
