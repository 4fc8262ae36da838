//! Reduces the light of a problem for each band of plasmas, from exact light that is fine enough.

use super::reducer::{Ending, Reducer};
use super::sites::{Problem, Sites};
use crate::error::Result;
use crate::hydro::light::PackedRays;

/// The exact rays are merged too, if they are more than this over √tolerance. They must stay this many times
/// more than the candidates.
const EXACT_RAYS: f64 = 400.0;
const EXACT_PER_CANDIDATE: usize = 5;

pub(crate) enum Reduced {
    /// One for each band.
    Lights(Vec<PackedRays>),
    /// The light changes too much across the patch. It should be halved along this axis.
    TooRough(usize),
}

/// Light that meets the tolerance of the `problem`.
pub(crate) fn reduce(problem: &Problem) -> Result<Reduced> {
    let mut exact_rays = (EXACT_RAYS / problem.limits.tolerance.sqrt()) as usize;
    'finer: loop {
        let mut sites = Sites::new(problem, exact_rays);
        let (nodes, mut checkpoints, mut lights) = (sites.nodes()?, Vec::new(), Vec::new());
        for &hottest in problem.bands {
            let mut reducer = Reducer::new(&sites, &nodes, hottest);
            if lights.is_empty() {
                if let Some(axis) = reducer.probe(&sites)? {
                    return Ok(Reduced::TooRough(axis));
                }
                checkpoints = sites.checkpoints(&nodes)?;
            }
            reducer.checkpoints = &checkpoints;
            match reducer.run(&sites, exact_rays / EXACT_PER_CANDIDATE)? {
                Ending::Reduced(light) => lights.push(light),
                Ending::TooRough(axis) => return Ok(Reduced::TooRough(axis)),
                Ending::TruthTooCoarse => {
                    exact_rays *= 4;
                    continue 'finer;
                }
            }
        }
        return Ok(Reduced::Lights(lights));
    }
}
