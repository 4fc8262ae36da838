//! The loop that chooses rays, checks them, and learns from the samples that they fail.

use std::slice::from_ref;

use nalgebra::{DMatrix, Vector4};

use super::samples::{Exact, Sample, Sampler};
use super::selection::{Chosen, Selection, Training};
use super::sites::{Extent, Problem, Site, Sites};
use crate::error::{Error, Result};
use crate::hydro::light::{Gas, LooseRay, PackedRays, Precision, View};
use crate::numerics::padua;

/// The largest error that is found may be this fraction of the tolerance. The rest is for larger ones
/// that were not found, and for the errors of the exact rays.
const FOUND_FRACTION: f64 = 0.6;
/// The error of the law's splines, which no check here can see.
const SPLINE_ERROR: f64 = 2e-5;
/// Light with no more rays than this is kept as it is.
const FEW_RAYS: usize = 16;
/// The candidates at first, times √tolerance, for all gas and for cool gas. That is about three times the rays that
/// the light of a disc needs. More candidates save few rays, and cost time.
const FIRST_CANDIDATES: f64 = 10.0;
const FIRST_COOL_CANDIDATES: f64 = 4.0;
/// Each sample gives four equations, so this makes some eight for each ray that is kept.
const SAMPLES_PER_CANDIDATE: f64 = 0.7;
/// The root-mean-square error that a first choice aims at, over the largest allowed.
const FIRST_AIM: f64 = 0.25;
/// The limits of the factor on that aim after a failure. The worse the failure, the lower the factor.
const TIGHTENING: [f64; 2] = [0.6, 0.92];
/// After a failure, the choice learns one of the worst checks for so many rays, if its error is above this fraction
/// of what is allowed.
const RAYS_PER_FAILURE: usize = 5;
const NEAR_FAILURE: f64 = 0.8;
/// A patch is halved if interpolation alone makes this fraction of the error that is allowed.
const INTERPOLATION_FRACTION: f64 = 0.7;
/// A patch is halved untried if its highest terms are this many times that error. The terms beyond them are some ten
/// times smaller.
const ROUGHEST: f64 = 5.0;
/// The cost of a choice grows as the cube of the number of candidates. A cell that needs more than the first of these
/// keeps its clusters as they are, and a patch that needs more than the second is an error.
const MOST_FOR_A_CELL: usize = 1300;
const MOST_FOR_A_PATCH: usize = 8200;
/// A patch's smoothness is judged on this many samples.
const PROBES: usize = 48;
/// One sample in this many lies beyond the limits, for a patch.
const BEYOND_EVERY: usize = 8;
/// The samples of a first check, for each ray and at least. A choice that has learnt from a check gets new ones, in
/// number a quarter of those.
const CHECKS_PER_RAY: usize = 12;
const FEWEST_CHECKS: usize = 500;
const RECHECK_DIVISOR: usize = 4;
/// A check takes no more new samples than this.
const MOST_CHECKED: usize = 4000;
/// A search for the largest error starts from this many of the worst samples. It tries each at the other checkpoints,
/// and then takes this many steps in velocity and temperature.
const SEARCHES: usize = 8;
const SEARCH_STEPS: usize = 16;

/// How the reduction for one band ended.
pub(super) enum Ending {
    Reduced(PackedRays),
    TooRough(usize),
    /// The exact rays were merged into too few to judge the candidates that are needed.
    TruthTooCoarse,
}

/// A sample at one of the checkpoints.
#[derive(Clone, Copy)]
struct Check {
    sample: Sample,
    gas: Gas,
    checkpoint: usize,
    exact: Exact,
    /// Of the latest light.
    error: f64,
}

pub(super) struct Reducer<'a> {
    problem: &'a Problem<'a>,
    sampler: Sampler<'a>,
    nodes: &'a [Site],
    pub checkpoints: &'a [Site],
    /// The node that has the most rays.
    richest: &'a Site,
    hottest: f64,
    to_coefficients: DMatrix<f64>,
    training: Vec<Training>,
    checks: Vec<Check>,
    /// The largest error that may be found.
    allowed: f64,
}

impl<'a> Reducer<'a> {
    pub fn new(sites: &Sites<'a>, nodes: &'a [Site], hottest: f64) -> Self {
        let problem = sites.problem;
        Self {
            problem,
            sampler: sites.sampler(nodes, hottest),
            nodes,
            checkpoints: &[],
            richest: nodes.iter().max_by_key(|site| site.rays.len()).unwrap_or(&nodes[0]),
            hottest,
            to_coefficients: problem.extent.to_coefficients(),
            training: Vec::new(),
            checks: Vec::new(),
            allowed: FOUND_FRACTION * (problem.limits.tolerance - SPLINE_ERROR),
        }
    }

    /// The axis along which a patch should be halved, if a few samples already show that it is too rough.
    pub fn probe(&mut self, sites: &Sites) -> Result<Option<usize>> {
        if self.problem.extent == Extent::Point || self.richest.rays.is_empty() {
            return Ok(None);
        }
        let mut clusters = sites.clusters(from_ref(self.richest), self.hottest);
        self.train(PROBES, &clusters.reduced(PROBES, self.problem.heartbeat)?)?;
        Ok((self.highest_terms() > ROUGHEST * self.allowed).then(|| self.rougher_axis()))
    }

    /// Doubles the number of candidates until it is enough. Merged exact rays can judge no more than `most`.
    pub fn run(&mut self, sites: &Sites, most: usize) -> Result<Ending> {
        let (&Problem { extent, heartbeat, limits, .. }, exact) = (self.problem, self.richest);
        if exact.rays.is_empty() || (extent == Extent::Point && exact.rays.len() <= FEW_RAYS) {
            return Ok(Ending::Reduced(exact.light.clone()));
        }
        let mut clusters = sites.clusters(self.checkpoints, self.hottest);
        let is_top_band = self.hottest == limits.parameters[1];
        let first = if is_top_band { FIRST_CANDIDATES } else { FIRST_COOL_CANDIDATES };
        let mut count = (first / limits.tolerance.sqrt()) as usize;
        while count <= most || !sites.has_merged {
            let candidates = clusters.reduced(count, heartbeat)?;
            let is_last = 2 * candidates.len() < count;
            if count <= if extent == Extent::Point { MOST_FOR_A_CELL } else { MOST_FOR_A_PATCH } {
                if let Some(ending) = self.select(sites, candidates)? {
                    return Ok(ending);
                }
            } else if extent == Extent::Patch {
                return Err(Error::accuracy(
                    "the table would need thousands of rays at one position; loosen its tolerance, or lower max_gamma or max_theta",
                ));
            } else if let light = sites.packing().pack(&candidates)?
                && self.passes(&light, &candidates, MOST_CHECKED)?
            {
                return Ok(Ending::Reduced(light));
            }
            match extent {
                // Too little would be saved.
                Extent::Point if count >= exact.rays.len() && !sites.has_merged => {
                    return Ok(Ending::Reduced(exact.light.clone()));
                }
                Extent::Patch if is_last => return Ok(Ending::TooRough(self.rougher_axis())),
                _ => count *= 2,
            }
        }
        Ok(Ending::TruthTooCoarse)
    }

    /// Chooses among the `candidates`, ever more strictly. `None` if they are too few.
    fn select(&mut self, sites: &Sites, candidates: Vec<LooseRay>) -> Result<Option<Ending>> {
        let (count, packing) = (candidates.len(), sites.packing());
        self.train(((count as f64 * SAMPLES_PER_CANDIDATE) as usize).max(2 * PROBES), &candidates)?;
        let mut selection = Selection::new(candidates.clone(), self.nodes.len(), &packing)?;
        let mut aim = FIRST_AIM * self.allowed;
        loop {
            selection.learn(&self.training, self.problem.heartbeat)?;
            let Some(Chosen { rays, factors }) = selection.choose(aim, self.problem.heartbeat)?
            else {
                return Ok(None);
            };
            let coefficients = factors * self.to_coefficients.transpose();
            let light = packing
                .pack_with(&rays, self.nodes.len(), |ray, term| coefficients[(ray, term)])?;
            let wanted = (CHECKS_PER_RAY * rays.len()).max(FEWEST_CHECKS);
            let new_checks = wanted.saturating_sub(self.checks.len()).max(wanted / RECHECK_DIVISOR);
            if self.passes(&light, &candidates, new_checks)? {
                return Ok(Some(Ending::Reduced(light)));
            }
            if self.learn_from_failures(rays.len() / RAYS_PER_FAILURE)?
                > INTERPOLATION_FRACTION * self.allowed
            {
                return Ok(Some(Ending::TooRough(self.rougher_axis())));
            }
            aim *= (self.allowed / self.checks[0].error)
                .powf(0.25)
                .clamp(TIGHTENING[0], TIGHTENING[1]);
        }
    }

    fn draw(&mut self, index: usize, rays: &[LooseRay]) -> Sample {
        match self.problem.extent == Extent::Patch && index.is_multiple_of(BEYOND_EVERY) {
            true => self.sampler.draw_beyond(rays),
            false => self.sampler.draw(rays),
        }
    }

    /// Draws training samples about these `rays`, until there are `count`.
    fn train(&mut self, count: usize, rays: &[LooseRay]) -> Result<()> {
        for index in self.training.len()..count {
            let sample = self.draw(index, rays);
            self.train_on(&sample)?;
        }
        Ok(())
    }

    fn train_on(&mut self, sample: &Sample) -> Result<()> {
        (self.problem.heartbeat)()?;
        let gas = self.sampler.gas(sample);
        let exact = |node: &Site| self.sampler.exact(sample, &gas, &node.light);
        self.training.push(Training { gas, at_nodes: self.nodes.iter().map(exact).collect() });
        Ok(())
    }

    /// Trains on up to `most` of the checks that failed, the worst first. Returns the largest error among
    /// them that interpolation alone makes, and that no choice of rays can mend.
    fn learn_from_failures(&mut self, most: usize) -> Result<f64> {
        let failed =
            self.checks.iter().take_while(|check| check.error > NEAR_FAILURE * self.allowed);
        let mut worst = 0.0f64;
        for check in failed.take(most.max(1)).copied().collect::<Vec<_>>() {
            self.train_on(&check.sample)?;
            let terms = self.terms(&self.training[self.training.len() - 1]);
            let basis = &self.checkpoints[check.checkpoint].basis;
            let interpolated = terms.zip(basis).map(|(term, value)| term * *value).sum();
            worst = worst.max(check.exact.error(&interpolated));
        }
        Ok(worst)
    }

    /// Whether `light` passes the checks so far, which begin with the extreme samples of every checkpoint; then `count` new
    /// ones about these `rays`; and then a search about the worst. The checks are left sorted, the worst first.
    fn passes(&mut self, light: &PackedRays, rays: &[LooseRay], count: usize) -> Result<bool> {
        for index in 0..self.checks.len() {
            self.checks[index].error = self.error(light, &self.checks[index]);
        }
        if !self.sorted_checks_pass() {
            return Ok(false);
        }
        if self.checks.is_empty() {
            for (checkpoint, site) in self.checkpoints.iter().enumerate() {
                for sample in self.sampler.extremes(&site.rays) {
                    self.check(light, sample, checkpoint)?;
                }
            }
        }
        for index in 0..count.min(MOST_CHECKED) {
            let sample = self.draw(index / self.checkpoints.len(), rays);
            self.check(light, sample, index % self.checkpoints.len())?;
        }
        if !self.sorted_checks_pass() {
            return Ok(false);
        }
        let within = self.checks.iter().filter(|check| !check.sample.is_beyond_limits);
        for mut worst in within.take(SEARCHES).copied().collect::<Vec<_>>() {
            let (first, others) = (worst.checkpoint, self.checkpoints.len() - 1);
            for step in 0..SEARCH_STEPS + others {
                let found = match step < others {
                    true => self.check(light, worst.sample, (first + step + 1) % (others + 1))?,
                    false => {
                        let near = self.sampler.near(worst.sample);
                        self.check(light, near, worst.checkpoint)?
                    }
                };
                if found.error > worst.error {
                    worst = found;
                }
                if worst.error > self.allowed {
                    break;
                }
            }
        }
        Ok(self.sorted_checks_pass())
    }

    fn sorted_checks_pass(&mut self) -> bool {
        self.checks.sort_by(|a, b| b.error.total_cmp(&a.error));
        self.checks.first().is_none_or(|worst| worst.error <= self.allowed)
    }

    /// Makes a new check of `light`, and keeps it.
    fn check(&mut self, light: &PackedRays, sample: Sample, checkpoint: usize) -> Result<Check> {
        (self.problem.heartbeat)()?;
        let gas = self.sampler.gas(&sample);
        let exact = self.sampler.exact(&sample, &gas, &self.checkpoints[checkpoint].light);
        let mut check = Check { sample, gas, checkpoint, exact, error: 0.0 };
        check.error = self.error(light, &check);
        self.checks.push(check);
        Ok(check)
    }

    fn error(&self, light: &PackedRays, check: &Check) -> f64 {
        let basis: Vec<f32> =
            self.checkpoints[check.checkpoint].basis.iter().map(|&term| term as f32).collect();
        check
            .exact
            .error(&View { basis: &basis, ..light.uniform() }.force(&check.gas, Precision::Single))
    }

    /// The coefficients of the polynomial through the exact sums of a sample.
    fn terms(&self, training: &Training) -> impl Iterator<Item = Vector4<f64>> {
        self.to_coefficients.row_iter().map(|weights| {
            weights.iter().zip(&training.at_nodes).map(|(weight, exact)| exact.sums * *weight).sum()
        })
    }

    /// For each training sample, the size of its terms of the highest degree, shared out between the two axes.
    fn roughness(&self) -> impl Iterator<Item = [f64; 2]> {
        self.training.iter().map(|training| {
            let highest = padua::degrees().zip(self.terms(training));
            let highest = highest.filter(|([i, j], _)| i + j == padua::DEGREE);
            highest.fold([0.0; 2], |sums, (degrees, term)| {
                let sizes = training.at_nodes.iter().map(|exact| exact.size_of(&term));
                let size = sizes.fold(0.0, f64::max) / padua::DEGREE as f64;
                [0, 1].map(|axis| sums[axis] + size * degrees[axis] as f64)
            })
        })
    }

    /// The largest size of those terms.
    fn highest_terms(&self) -> f64 {
        self.roughness().map(|[first, second]| first + second).fold(0.0, f64::max)
    }

    fn rougher_axis(&self) -> usize {
        let along = |axis: usize| self.roughness().map(|sizes| sizes[axis].powi(2)).sum::<f64>();
        usize::from(along(1) > along(0))
    }
}
