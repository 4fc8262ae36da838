//! The mean kernels ⟨G⟩ and ⟨W⟩ of a plasma, as convolutions.
//!
//! A lepton of rapidity θ sees a photon's energy shifted by δ, with ln δ from −θ to θ. Swapping
//! that integral with the one over leptons gives
//!
//! ```text
//! ⟨G⟩(ε′) = ∫ d ln δ δ² { [(1 + δ²) N₀ − δ N₁] f(x)/x + N₀ f(x) }      x = ε′δ
//! ⟨W⟩(ε′) = ∫ d ln δ δ² { [N₀ − δ N₁] f(x)/x + N₀ f(x) }
//! Nₖ(δ)   = ∫ dγ n′(γ) γᵏ/(2γ²β)   over θ > |ln δ|
//! ```
//!
//! The plasma enters only through the weights on f(x)/x and f(x), which are sampled once for all.

use std::array::from_fn;
use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use super::tables::{Tables, UNFOLDED, Unfolded};
use crate::numerics::dispatch::vectorised;
use crate::numerics::gauss;
use crate::numerics::lanes::{LANES, Lanes, Vector};
use crate::numerics::lattice::{ORDER, STEP, Series, Stencil};
use crate::numerics::lookup::{Lookup, POINTS};
use crate::numerics::polynomial::Lagrange;
use crate::plasma::Leptons;
use crate::radiation::{SpectralShape, StandardShape};
use crate::scattering::transfer_ratio;

/// Gauss nodes in each lattice cell of ln δ.
const NODES: usize = 8;
/// A lepton below this rapidity gets a Gauss rule of its own, with this many nodes. Its W is of the
/// order of its rapidity squared, which the rule of a whole cell would give only to 1e-12.
const SLOW: f64 = 0.02;
const SLOW_NODES: usize = 4;

/// Lattice points to spare on each side: 45 octaves, which is enough for any δ up to 2e12.
const SPARE: i32 = 180;

/// f(x)/x and f(x).
static TRANSFER: LazyLock<[Series; 2]> = LazyLock::new(|| {
    let points = UNFOLDED.start - SPARE..UNFOLDED.end + SPARE;
    [
        Series::sample(points.clone(), transfer_ratio),
        Series::sample(points, |x| x * transfer_ratio(x)),
    ]
});

/// The convolution of f(x)/x with `weights` in ln δ.
pub(super) fn with_ratio(weights: &Series) -> Series {
    TRANSFER[0].fold(weights, UNFOLDED)
}

/// The convolution of f(x) with `weights` in ln δ.
pub(super) fn with_transfer(weights: &Series) -> Series {
    TRANSFER[1].fold(weights, UNFOLDED)
}

/// The Gauss nodes of the cell next to ln δ = 0.
struct Cell {
    weights: Nodes,
    /// Their weights in an integral that stops at a fraction t of the cell: the terms in t, t², …
    partial: [Nodes; NODES],
    /// At +ln δ and at −ln δ: their δ, and their stencils, which all start at one point.
    shifts: [Nodes; 2],
    stencils: [[Stencil; NODES]; 2],
}

type Nodes = [Lanes; NODES / LANES];

static CELL: LazyLock<Cell> = LazyLock::new(|| {
    let rule = gauss::rule(NODES);
    let monomials = Lagrange::<NODES>::new(from_fn(|node| rule[node].0)).monomials();
    let nodes = |of: &dyn Fn(usize) -> f64| -> Nodes {
        from_fn(|block| Lanes(from_fn(|lane| of(block * LANES + lane))))
    };
    Cell {
        weights: nodes(&|node| STEP * rule[node].1),
        partial: from_fn(|power| nodes(&|node| STEP * monomials[node][power] / (power + 1) as f64)),
        shifts: [STEP, -STEP].map(|step| nodes(&|node| (step * rule[node].0).exp())),
        stencils: [STEP, -STEP].map(|step| from_fn(|node| Stencil::at(step * rule[node].0))),
    }
});

/// For one cell, the moments in t⁰ … t⁸ of the integrands of N₀ and N₁.
type CellMoments = [[f64; 2]; NODES + 1];

/// A plasma's weights in ln δ: on f(x) in both kernels, on f(x)/x in ⟨G⟩, and on f(x)/x in ⟨W⟩.
pub(super) struct Weights([Series; 3]);

impl Weights {
    /// The kernels for monochromatic light.
    pub fn unfolded(&self) -> Unfolded {
        let [force, power] = self.kernels(&TRANSFER, UNFOLDED);
        Unfolded { force, power }
    }

    /// The tables for a standard `shape`, over which f is averaged once for all plasmas.
    pub fn tables(&self, shape: StandardShape) -> Tables {
        static AVERAGED: [OnceLock<[Series; 2]>; StandardShape::COUNT] =
            [const { OnceLock::new() }; StandardShape::COUNT];
        let transfer = AVERAGED[shape as usize].get_or_init(|| {
            let (shape, points) =
                (SpectralShape::Standard(shape), POINTS.start - SPARE..POINTS.end + SPARE);
            TRANSFER.each_ref().map(|series| series.fold(&shape.profile().weights, points.clone()))
        });
        let [force, power] = self.kernels(transfer, POINTS);
        Tables { force: Lookup::new(&force), power: Lookup::new(&power) }
    }

    fn kernels(&self, [ratio, transfer]: &[Series; 2], points: Range<i32>) -> [Series; 2] {
        let [common, force, power] = &self.0;
        let recoil = transfer.fold(common, points.clone());
        [force, power].map(|weights| ratio.fold(weights, points.clone()).plus(&recoil))
    }
}

pub(super) fn weights(leptons: &Leptons) -> Weights {
    let top = leptons.0.iter().map(|lepton| lepton.rapidity).fold(0.0, f64::max);
    let cells = (top / STEP) as usize + 1;
    let mut common = Series::spanning(-top - STEP, top + STEP);
    let (mut force, mut power) = (common.clone(), common.clone());

    let mut moments = vec![CellMoments::default(); cells];
    for lepton in &leptons.0 {
        if lepton.gamma_beta == 0.0 {
            common.deposit(&Stencil::at(0.0), 0, lepton.share);
            force.deposit(&Stencil::at(0.0), 0, lepton.share);
            continue;
        }
        if lepton.rapidity < SLOW {
            let kinetic = lepton.gamma_beta.powi(2) / (lepton.gamma + 1.0);
            for (ln_shift, width) in gauss::nodes(SLOW_NODES, -lepton.rapidity, lepton.rapidity) {
                let (stencil, rise) = (Stencil::at(ln_shift), ln_shift.exp_m1());
                let square = (1.0 + rise) * (1.0 + rise);
                let weight =
                    square * width * lepton.share / (2.0 * lepton.gamma * lepton.gamma_beta);
                // 1 − γδ.
                let loss = -(rise + kinetic * (1.0 + rise));
                common.deposit(&stencil, 0, weight);
                force.deposit(&stencil, 0, weight * (square + loss));
                power.deposit(&stencil, 0, weight * loss);
            }
            continue;
        }
        let place = lepton.rapidity / STEP;
        let cell = place as usize;
        let first = lepton.share / (2.0 * lepton.gamma * lepton.gamma_beta);
        let mut term = [first, first * lepton.gamma];
        for moment in &mut moments[cell] {
            *moment = [moment[0] + term[0], moment[1] + term[1]];
            term = term.map(|term| term * (place - cell as f64));
        }
    }

    integrate_cells(&moments, &CELL, [&mut common, &mut force, &mut power]);
    Weights([common, force, power])
}

vectorised! {
    /// Adds the integrals over ln δ to the three `series` of [`Weights`].
    fn integrate_cells(moments: &[CellMoments], rule: &Cell, series: [&mut Series; 3]) {
        let mut above = [0.0; 2];
        for (cell, moments) in moments.iter().enumerate().rev() {
            let cell_shift = (cell as f64 * STEP).exp();
            let mut masses = [[Nodes::default(); 3]; 2];
            for block in 0..NODES / LANES {
                let weights = V::load(rule.weights[block]);
                let (mut n0, mut n1) = (weights * above[0], weights * above[1]);
                for (partial, moment) in rule.partial.iter().zip(&moments[1..]) {
                    n0 = V::load(partial[block]).mul_add(V::splat(moment[0]), n0);
                    n1 = V::load(partial[block]).mul_add(V::splat(moment[1]), n1);
                }
                for (side, scale) in [cell_shift, 1.0 / cell_shift].into_iter().enumerate() {
                    let shift = V::load(rule.shifts[side][block]) * scale;
                    let (square, loss) = (shift * shift, n0 - shift * n1);
                    masses[side][0][block] = (square * n0).store();
                    masses[side][1][block] = (square * square.mul_add(n0, loss)).store();
                    masses[side][2][block] = (square * loss).store();
                }
            }
            for (side, cells) in [cell as i32, -(cell as i32)].into_iter().enumerate() {
                for (kind, masses) in masses[side].iter().enumerate() {
                    let mut sums = [V::splat(0.0); ORDER / LANES];
                    for (node, stencil) in rule.stencils[side].iter().enumerate() {
                        let mass = V::splat(masses[node / LANES].0[node % LANES]);
                        for (sum, &weights) in sums.iter_mut().zip(stencil.weights.as_chunks().0) {
                            *sum = V::load(Lanes(weights)).mul_add(mass, *sum);
                        }
                    }
                    let mut all = rule.stencils[side][0];
                    for (weights, sum) in all.weights.as_chunks_mut().0.iter_mut().zip(sums) {
                        *weights = sum.store().0;
                    }
                    series[kind].deposit(&all, cells, 1.0);
                }
            }
            above = [above[0] + moments[0][0], above[1] + moments[0][1]];
        }
    }
}

/// ⟨W⟩ of a plasma, for photons of any one energy.
#[cfg(feature = "model")]
pub(crate) struct MeanPower(Series);

#[cfg(feature = "model")]
impl MeanPower {
    pub fn of(leptons: &Leptons) -> Self {
        Self(weights(leptons).unfolded().power)
    }

    pub fn at(&self, ln_energy: f64) -> f64 {
        self.0.interpolate(super::tables::within_unfolded(ln_energy))
    }
}
