//! The redistribution function, summed over a plasma.
//!
//! A photon goes from the energy x₀ to x, in mₑc², through an angle with n = 1 − cos. Leptons can do that from the Lorentz
//! factor γ* up. With their distribution f(γ), and the F of the [`redistribution`](crate::scattering::redistribution)
//! function, the sum over them is
//!
//! ```text
//! T = ∫ dγ f(γ) F/(γ²β)      from γ* up
//! ```
//!
//! F is analytic but for branch points at γ = x ± i√r and −x₀ ± i√r, with r = (2 − n)/n. The cell that
//! holds γ* is integrated directly, with nodes graded toward the first of those. Beyond it, as in a
//! tree code, each run of cells that is far enough from them is replaced by its own Gauss rule in 1/γ.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use super::accuracy::Accuracy;
use crate::error::Result;
use crate::numerics::dispatch::vectorised;
use crate::numerics::fitting::{self, Merging};
use crate::numerics::gauss;
use crate::numerics::lanes::{LANES, Lanes, Vector};
use crate::numerics::piecewise::{Piece, Piecewise};
use crate::numerics::spans::Spans;
use crate::plasma::SampledPlasma;
use crate::scattering::Collision;
use crate::synchrotron::Means;

/// Cold leptons get this rapidity, so that their δ function has a width. It changes a spectrum that is
/// smooth on that scale by its square.
const COLDEST: f64 = 1e-6;
/// Leptons of one energy still scatter if they are too slow by this fraction, which is the rounding of a cold threshold.
const ROUNDING_OF_THRESHOLD: f64 = 1e-6;
/// The widest cell in rapidity, at the default tolerance.
const WIDEST_CELL: f64 = 0.7;
/// Four nodes must integrate the density times F, so the density must be nearly a cubic, to this fraction.
const QUARTIC: f64 = 0.05;
/// The error of a run's rule is at most this many times its mass times ρ⁻⁸, for a Bernstein ellipse ρ.
const RUN_ERROR: f64 = 200.0;
/// The widest graded panel that four nodes can span, in the logarithm of the distance from a branch point in line with it.
const WIDEST_IN_LINE: f64 = 1.3;
/// A branch point beside the panel is nearer to its middle, so the panel must be narrower.
const WIDEST_BESIDE: f64 = 0.45;
/// Two nodes can integrate across this fraction of a cell.
const SHORT: f64 = 0.05;
/// Integrals over the photons are cut at no more than this many edges of a distribution.
const MOST_EDGES: usize = 16;

/// A Lorentz factor at which the distribution starts, ends, jumps or kinks.
#[derive(Debug, Clone, Copy)]
pub(super) struct PlasmaEdge {
    pub gamma: f64,
    pub momentum: f64,
}

impl PlasmaEdge {
    pub fn at(rapidity: f64) -> Self {
        Self { gamma: rapidity.cosh(), momentum: rapidity.sinh() }
    }

    /// The two sinh η between which these leptons scatter a photon to the energy `x` through the angle `n`.
    /// They have x/x₀ = 1 + n(p² − γx ± p√((γ − x)² + r)); where that is not positive the limit is −∞.
    #[inline]
    pub fn limits(self, x: f64, n: f64) -> [f64; 2] {
        let Self { gamma, momentum } = self;
        let middle = momentum * momentum - gamma * x;
        let half = momentum * ((gamma - x) * (gamma - x) + (2.0 - n) / n).sqrt();
        // The root that would cancel comes from the product of the two.
        let product = x * x - 2.0 * momentum * momentum / n;
        let [low, high] = match middle > 0.0 {
            true => [product / (middle + half), middle + half],
            false => [middle - half, product / (middle - half)],
        };
        let (upper, lead) = (1.0 + n * high, gamma + momentum);
        let lower = match n * low < -0.5 && upper > 0.5 {
            true => (x * n - lead) * (x * n - 1.0 / lead) / upper,
            false => 1.0 + n * low,
        };
        [(low, lower), (high, upper)].map(|(rise, ratio)| {
            if ratio > 0.0 { rise * (0.5 * n / ratio).sqrt() } else { f64::NEG_INFINITY }
        })
    }

    /// The two q = x₀xn between which they change a photon's energy by `gain`, if they can.
    #[inline]
    pub fn angles(self, gain: f64) -> Option<[f64; 2]> {
        let Self { gamma, momentum } = self;
        let kinetic = momentum * momentum / (gamma + 1.0);
        let larger = momentum * momentum - gain * gamma
            + momentum * ((kinetic - gain) * (gamma + 1.0 - gain)).sqrt();
        (gain < kinetic && larger > 0.0).then(|| [gain * gain / larger, larger])
    }
}

/// A plasma, prepared to scatter.
#[derive(Debug)]
pub(super) struct Scatterers {
    pub sampled: Arc<SampledPlasma>,
    /// The fastest leptons, then the slowest, then the other edges from the sharpest down.
    pub edges: Vec<PlasmaEdge>,
    /// Whether it has more edges than those.
    pub rough: bool,
    /// A range of rapidity across which T is as good as a cubic, if no edge is within it.
    pub short: f64,
    /// f/(γ|u|) as a function of u = −e^−rapidity. It is empty if all leptons have one energy.
    density: Piecewise,
    /// γ at the ends of its cells, and for those cells rules whose abscissae are γ.
    gammas: Vec<f64>,
    runs: Spans,
    tolerance: f64,
    step: f64,
    rule: [Lanes; 2],
    accuracy: Accuracy,
    synchrotron: OnceLock<Means>,
}

fn gamma_of(u: f64) -> f64 {
    -0.5 * (u + 1.0 / u)
}

impl Scatterers {
    pub fn new(sampled: Arc<SampledPlasma>, accuracy: Accuracy) -> Result<Self> {
        let (tolerance, step) = (accuracy.of_tables(), accuracy.step_factor(8.0));
        let rapidity = |u: f64| -(-u).ln();
        let merging = Merging {
            variable: |rapidity| -(-rapidity).exp(),
            inverse: rapidity,
            tolerance,
            widest: WIDEST_CELL * step,
            quartic: QUARTIC * step.powi(4),
        };
        let density = merging.of(&sampled.density.times(|rapidity| 1.0 + rapidity.tanh()))?;
        let joints = fitting::edges(&density, tolerance);
        let (edges, mut runs) = match density.range() {
            None => {
                let only = PlasmaEdge::at(sampled.leptons.0[0].rapidity.max(COLDEST));
                let cell = vec![(1.0 / only.gamma, 1.0 / (only.gamma * only.momentum))];
                (vec![only], Spans::new([cell].into_iter()))
            }
            Some((low, high)) => {
                let inner = joints.iter().take(MOST_EDGES).map(|joint| joint.abscissa);
                let edges = [high, low].into_iter().chain(inner);
                let cell = |piece: &Piece| {
                    let nodes = gauss::nodes(3 * LANES, piece.low, piece.high);
                    nodes
                        .map(|(u, width)| (1.0 / gamma_of(u), width * piece.at(u).max(0.0)))
                        .collect()
                };
                (
                    edges.map(|u| PlasmaEdge::at(rapidity(u).max(0.0))).collect(),
                    Spans::new(density.0.iter().map(cell)),
                )
            }
        };
        runs.0.iter_mut().flatten().for_each(|run| run.abscissae = run.abscissae.map(f64::recip));
        // A cell that ends at an edge, or holds a jump, is narrow for another reason than steepness.
        let is_cut = |piece: &Piece| {
            edges.iter().any(|edge| (gamma_of(piece.high) / edge.gamma - 1.0).abs() < 1e-12)
        };
        let steep = density.0.iter().filter(|piece| density.0.len() == 1 || !is_cut(piece));
        let widths = steep.map(|piece| (piece.low / piece.high).ln());
        let narrowest = widths.filter(|&width| width > 1e-7).fold(WIDEST_CELL, f64::min);
        let rule = gauss::rule(LANES);
        Ok(Self {
            gammas: density.ends().map(gamma_of).collect(),
            rule: [Lanes(from_fn(|k| rule[k].0)), Lanes(from_fn(|k| rule[k].1))],
            tolerance: accuracy.get() / RUN_ERROR,
            short: SHORT * narrowest * step,
            rough: joints.len() > MOST_EDGES,
            sampled,
            edges,
            density,
            runs,
            step,
            accuracy,
            synchrotron: OnceLock::new(),
        })
    }

    /// Its synchrotron emission and absorption, which are made on first use.
    pub fn synchrotron(&self) -> &Means {
        self.synchrotron.get_or_init(|| Means::new(&self.sampled, self.accuracy.of_photons()))
    }

    pub fn fastest(&self) -> PlasmaEdge {
        self.edges[0]
    }

    /// About ∫ dγ f/(γ²β) from `gamma` up. It is counted in whole cells, from the one that holds `gamma` if it
    /// must be `at_least` that, and else from the next.
    pub fn mass_above(&self, gamma: f64, at_least: bool) -> f64 {
        let cell = match self.density.0.is_empty() {
            true => usize::from(gamma > self.edges[0].gamma),
            false => self.gammas[usize::from(at_least)..].partition_point(|&end| end < gamma),
        };
        self.runs.0.get(cell).map_or(0.0, |runs| runs[0].mass)
    }

    /// For scatterings to the energy `x` through the angles `n`, at the first `count` of these `sinh` η:
    /// 2T (x/x₀)³/(1 + x/x₀), and ln(x/x₀).
    #[inline]
    pub fn kernel_per_rapidity(
        &self,
        x: f64,
        n: Lanes,
        sinh: Lanes,
        count: usize,
    ) -> (Lanes, Lanes) {
        kernel(self, x, n, sinh, count)
    }

    /// T for one `lane` of the collisions.
    #[inline(always)]
    fn lepton_integral<V: Vector>(
        &self,
        all: &Collision<Lanes>,
        lane: usize,
        slowest: [f64; 2],
        branch: &Branch,
    ) -> f64 {
        let (collision, [first_gamma, first_u]) = (all.splat::<V>(lane), slowest);
        if self.density.0.is_empty() {
            let (PlasmaEdge { gamma, momentum }, least) = (self.edges[0], all.slowest.0[lane]);
            if least.abs() > (1.0 + ROUNDING_OF_THRESHOLD) * momentum {
                return 0.0;
            }
            let excess = ((momentum - least) * (momentum + least) / (gamma + first_gamma)).max(0.0);
            return self.runs.0[0][0].mass * collision.factor(V::splat(excess)).store().0[0];
        }
        let (mut cell, mut sum) = (self.density.find(first_u), V::splat(0.0));
        while let Some(runs) = self.runs.0.get(cell) {
            let piece = &self.density.0[cell];
            let allowed = self.tolerance * runs[0].mass;
            let is_far = |end: usize, mass: f64| {
                branch.allows(
                    self.gammas[cell],
                    self.gammas[end],
                    mass,
                    allowed + self.tolerance * sum.sum(),
                )
            };
            match (piece.low >= first_u)
                .then(|| runs.iter().find(|run| is_far(run.end, run.mass)))
                .flatten()
            {
                Some(run) => {
                    sum = collision
                        .factor(V::load(run.abscissae) - first_gamma)
                        .mul_add(V::load(run.weights), sum);
                    cell = run.end;
                }
                None => {
                    let (low, high) = (piece.low.max(first_u), piece.high);
                    // The branch point is nearest at γ = x, which only a hard photon puts above γ*.
                    let nearest = if branch.real[0] > first_gamma {
                        branch.u().clamp(low, high)
                    } else {
                        low
                    };
                    sum = sum + self.graded(&collision, branch, piece, first_u, (nearest, high));
                    if nearest > low {
                        sum = sum + self.graded(&collision, branch, piece, first_u, (nearest, low));
                    }
                    cell += 1;
                }
            }
        }
        sum.sum()
    }

    /// The integral over a part of one cell, `from` the end that is nearer to the branch point.
    #[inline(always)]
    fn graded<V: Vector>(
        &self,
        collision: &Collision<V>,
        branch: &Branch,
        piece: &Piece,
        first_u: f64,
        (from, to): (f64, f64),
    ) -> V {
        let (gamma, width) = (gamma_of(from), (to - from).abs());
        let along = (gamma - branch.real[0]).powi(2);
        let distance = (along + branch.imaginary_squared).sqrt().max(f64::EPSILON * gamma);
        // The same in u, where a branch point at γ = 0 is infinitely far away.
        let reach = -from * distance / (gamma - distance).max(1e-3 * gamma);
        let (nodes, weights) = (V::load(self.rule[0]), V::load(self.rule[1]));
        if reach * self.step > 2.5 * width {
            return Self::weighted(collision, piece, first_u, from, nodes * (to - from))
                * weights
                * width;
        }
        let is_beside = branch.imaginary_squared > 0.01 * along;
        let widest = self.step * if is_beside { WIDEST_BESIDE } else { WIDEST_IN_LINE };
        let span = (width / reach).ln_1p();
        let panels = (span / widest) as usize + 1;
        let step = span / panels as f64;
        let (mut growth, factor) = ((nodes * step).exp_m1(), V::splat(step).exp_m1());
        let mut sum = V::splat(0.0);
        for _ in 0..panels {
            let values =
                Self::weighted(collision, piece, first_u, from, growth * reach.copysign(to - from));
            sum = values.mul_add(growth + 1.0, sum);
            growth = (growth + 1.0).mul_add(factor, growth);
        }
        sum * weights * (reach * step)
    }

    /// The density times F, at u = `from` + `offset`.
    #[inline(always)]
    fn weighted<V: Vector>(
        collision: &Collision<V>,
        piece: &Piece,
        first_u: f64,
        from: f64,
        offset: V,
    ) -> V {
        let u = offset + from;
        let excess = (offset + (from - first_u)) * (V::splat(0.5) / (u * first_u) - 0.5);
        piece.at_lanes(u) * collision.factor(excess)
    }
}

/// The branch points of F in the complex plane of γ.
struct Branch {
    real: [f64; 2],
    imaginary_squared: f64,
}

impl Branch {
    fn u(&self) -> f64 {
        -1.0 / (self.real[0] + (self.real[0] * self.real[0] - 1.0).max(0.0).sqrt())
    }

    /// Whether a rule in 1/γ for this `mass` from γ = `low` to `high` errs by less than is `allowed`.
    #[inline(always)]
    fn allows(&self, low: f64, high: f64, mass: f64, allowed: f64) -> bool {
        let is_far = |real: f64| {
            let distance =
                |gamma: f64| ((gamma - real) * (gamma - real) + self.imaginary_squared).sqrt();
            // The ellipse through the branch point has the semi-major axis `around`/`across`, and ρ is
            // at least twice that, less one.
            let (around, across) =
                (distance(low) * high + distance(high) * low, distance(0.0) * (high - low));
            mass * (across / (2.0 * around - across)).powi(8) <= allowed
        };
        is_far(self.real[0]) && (self.real[1] > -low || is_far(self.real[1]))
    }
}

vectorised! {
    fn kernel(plasma: &Scatterers, x: f64, n: Lanes, sinh: Lanes, count: usize) -> (Lanes, Lanes) {
        let squares = ((V::splat(2.0) - V::load(n)) / V::load(n)).store();
        let (collision, ratio) = Collision::new(x, V::load(n), V::load(sinh));
        let size = collision.slowest.clamp(0.0, f64::MAX) * 2.0 - collision.slowest;
        let gamma = size.mul_add(size, V::splat(1.0)).sqrt();
        let (u, incoming) = ((V::splat(-1.0) / (gamma + size)).store(), (V::splat(x) / ratio).store());
        let (all, gamma, mut integrals) = (collision.store(), gamma.store(), Lanes::ZERO);
        for lane in 0..count.min(LANES) {
            let branch = Branch { real: [x, -incoming.0[lane]], imaginary_squared: squares.0[lane] };
            integrals.0[lane] = plasma.lepton_integral::<V>(&all, lane, [gamma.0[lane], u.0[lane]], &branch);
        }
        ((V::load(integrals) * ratio * ratio * (ratio * 2.0 / (ratio + 1.0))).store(), ratio.ln().store())
    }
}
