//! The sums over a scene's processes in one blob, and over its absorbers along one path.
//!
//! Each term may err by its part of the tolerance of the *sum*. The terms are taken from the largest down, as they were
//! at the last energy, so that the faint ones know how little they matter.

use std::sync::Arc;

use super::accuracy::Accuracy;
use super::process::{Absorber, Emitter, EmittingBlob, EscapePath, Opacity, Process};
use super::sphere::MagnetisedSphere;
use crate::error::{Result, representable, returned, short};
use crate::stop;
use crate::units::{Energy, Luminosity};

/// The values of some terms at the last energy, and their order from the largest down.
struct Ranking {
    values: Vec<f64>,
    order: Vec<usize>,
    accuracy: Accuracy,
}

impl Ranking {
    fn new(count: usize, accuracy: Accuracy) -> Self {
        Self { values: vec![0.0; count], order: (0..count).collect(), accuracy }
    }

    /// New values from `term(index, allowed error)`. Their sum may err by `allowed`, or by its relative tolerance.
    fn update(
        &mut self,
        allowed: f64,
        mut term: impl FnMut(usize, f64) -> Result<f64>,
    ) -> Result<&[f64]> {
        let mut sum = 0.0;
        for &index in &self.order {
            let tolerances = self.accuracy.tolerances(allowed).of_term(self.order.len(), sum);
            self.values[index] = term(index, tolerances.absolute)?;
            sum += self.values[index];
        }
        self.order.sort_by(|&a, &b| self.values[b].total_cmp(&self.values[a]));
        Ok(&self.values)
    }
}

fn at_energy(energy: Energy) -> impl FnOnce() -> String {
    move || format!("{} eV", short(energy.in_ev()))
}

/// The light of one process for one lepton of a blob, as the observer sees it: ℓ(ε) = δ⁴ νL′ν(ε/δ).
pub(super) struct Component<'a> {
    /// What an error calls it.
    name: String,
    emitter: Emitter<'a>,
    doppler: f64,
    /// It lets only a fraction of the light out.
    sphere: Option<&'a MagnetisedSphere<'a>>,
}

impl<'a> Component<'a> {
    pub fn new(process: &'a dyn Process, blob: &EmittingBlob<'a>) -> Result<Self> {
        Ok(Self {
            name: format!("the light of the process `{}`", process.name()),
            emitter: process.in_blob(blob.clone())?,
            doppler: blob.velocity.doppler_factor(blob.angle),
            sphere: blob.sphere,
        })
    }

    /// ℓ in erg/s. It may err by `allowed`, or by its relative tolerance.
    pub fn at(&mut self, energy: Energy, allowed: f64) -> Result<f64> {
        stop::check()?;
        let energy = energy / self.doppler;
        let escaping =
            self.sphere.map_or(Ok(1.0), |sphere| sphere.escape(energy.in_electron_rest()))?;
        let factor = self.doppler.powi(4) * escaping;
        let light =
            (self.emitter)(energy, Luminosity::erg_per_second((allowed / factor).min(f64::MAX)))?;
        representable("the luminosity", factor * returned(&self.name, light.0, at_energy(energy))?)
    }
}

/// The light of all the processes.
pub(super) struct Emission<'a> {
    pub components: Vec<Component<'a>>,
    ranking: Ranking,
}

impl<'a> Emission<'a> {
    pub fn new(processes: &'a [Arc<dyn Process>], blob: &EmittingBlob<'a>) -> Result<Self> {
        Ok(Self {
            components: processes
                .iter()
                .map(|one| Component::new(&**one, blob))
                .collect::<Result<_>>()?,
            ranking: Ranking::new(processes.len(), blob.accuracy),
        })
    }

    /// ℓ in erg/s for each process. Their sum may err by `allowed`, or by its relative tolerance.
    pub fn at(&mut self, energy: Energy, allowed: f64) -> Result<&[f64]> {
        self.ranking.update(allowed, |index, allowed| self.components[index].at(energy, allowed))
    }
}

/// The optical depth of one absorber along one path.
pub(super) struct Depth<'a>(Opacity<'a>);

impl<'a> Depth<'a> {
    pub fn new(absorber: &'a dyn Absorber, path: EscapePath) -> Result<Self> {
        absorber.along(path).map(Self)
    }

    /// τ. It may err by `allowed`, or by its relative tolerance.
    pub fn at(&mut self, energy: Energy, allowed: f64) -> Result<f64> {
        stop::check()?;
        returned("the optical depth of an absorber", self.0(energy, allowed)?, at_energy(energy))
    }
}

/// The summed τ of the `absorbers` at each of the `energies`, to the tolerance times the larger of τ and 1.
pub(super) fn optical_depths(
    absorbers: &[Arc<dyn Absorber>],
    path: EscapePath,
    energies: &[Energy],
) -> Result<Vec<f64>> {
    let mut depths =
        absorbers.iter().map(|one| Depth::new(&**one, path)).collect::<Result<Vec<_>>>()?;
    let mut ranking = Ranking::new(depths.len(), path.accuracy);
    let sum = |&energy: &Energy| {
        let terms =
            ranking.update(path.tolerance(), |index, allowed| depths[index].at(energy, allowed))?;
        representable("the optical depth", total(terms))
    };
    from_the_highest(energies, |&energy| energy, sum)
}

/// The `value` of each of the `items`, computed from the highest `energy` down. An absorber's work for one energy then
/// serves all the later ones.
pub(super) fn from_the_highest<T>(
    items: &[T],
    energy: impl Fn(&T) -> Energy,
    mut value: impl FnMut(&T) -> Result<f64>,
) -> Result<Vec<f64>> {
    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by(|&a, &b| energy(&items[b]).0.total_cmp(&energy(&items[a]).0));
    let mut values = vec![0.0; items.len()];
    for index in order {
        values[index] = value(&items[index])?;
    }
    Ok(values)
}

/// The sum of `values`, which is +0 if there are none.
pub(super) fn total(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |sum, value| sum + value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faint_term_learns_to_wait_for_the_bright_one() {
        let mut ranking = Ranking::new(2, Accuracy::new(1e-4).unwrap());
        let mut allowed = [0.0; 2];
        for _ in 0..2 {
            let term = |index: usize, error: f64| {
                allowed[index] = error;
                Ok([1.0, 1e6][index])
            };
            assert_eq!(ranking.update(0.0, term).unwrap(), [1.0, 1e6]);
        }
        assert!(allowed[0] > 1.0 && allowed[0] < 1e-4 * 1e6 && allowed[1] == 0.0, "{allowed:?}");
    }
}
