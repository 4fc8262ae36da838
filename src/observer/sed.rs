//! A spectrum, as a result.

use super::accuracy::TOLERANCE_HOLDS;
use super::heights::HeightInterval;
use super::scene::Scene;
use super::sphere::Caveat;
use super::sums::total;
use crate::error::{Result, representable, within};
use crate::numerics::adaptive::Values;
use crate::numerics::piecewise::Piece;
use crate::numerics::roots;
use crate::units::{Energy, Length, Luminosity};

/// Synchrotron light counts at an energy if it is this fraction of all the light there.
const COUNTS: f64 = 0.1;

/// A spectral energy distribution: the isotropic-equivalent νL<sub>ν</sub> at each energy that was asked
/// for, in the frame of the black hole. For a flux on Earth, see [`Distance`](super::Distance).
#[derive(Debug, Clone)]
pub struct Sed {
    energies: Vec<Energy>,
    emitted: Vec<Luminosity>,
    names: Vec<String>,
    components: Vec<Vec<Luminosity>>,
    /// How many of the components belong to sources.
    sources: usize,
    absorbed: Option<Vec<Luminosity>>,
    origin: Origin,
    pub(super) caveats: Vec<Caveat>,
}

/// Where the light of a spectrum was made.
#[derive(Debug, Clone)]
pub(super) enum Origin {
    Blob {
        height: f64,
        depths: Option<Vec<f64>>,
    },
    /// For each energy, intervals of the jet from the lowest up, with the light at their nodes.
    Jet(Vec<Vec<(HeightInterval, Values)>>),
}

impl Sed {
    /// From `rows` that hold each process's light at one energy, and the `absorbed` sums. All are multiplied by `factor`
    /// to give erg/s.
    pub(super) fn new(
        scene: &Scene,
        energies: &[Energy],
        rows: &[Vec<f64>],
        absorbed: Option<Vec<f64>>,
        factor: f64,
        origin: Origin,
    ) -> Result<Self> {
        let column = |value: &dyn Fn(usize) -> f64| {
            let scaled = |index| representable("the luminosity", factor * value(index));
            (0..rows.len())
                .map(|index| scaled(index).map(Luminosity::erg_per_second))
                .collect::<Result<Vec<_>>>()
        };
        let components =
            (0..scene.processes.len()).map(|process| column(&|index| rows[index][process]));
        // Rounding must not let more out than was emitted.
        let absorbed = absorbed.map(|left| column(&|index| left[index].min(total(&rows[index]))));
        Ok(Self {
            energies: energies.to_vec(),
            emitted: column(&|index| total(&rows[index]))?,
            names: scene.processes.iter().map(|process| process.name().to_owned()).collect(),
            components: components.collect::<Result<_>>()?,
            sources: scene.sources.len(),
            absorbed: absorbed.transpose()?,
            origin,
            caveats: Vec::new(),
        })
    }

    /// The photon energies, as they were asked for.
    pub fn energies(&self) -> &[Energy] {
        &self.energies
    }

    /// What all the processes send out of the blob or the jet toward the observer, before any is absorbed on its way.
    pub fn emitted(&self) -> &[Luminosity] {
        &self.emitted
    }

    /// The name and the emitted light of each process: first the scattering of each source, then your own, and last the
    /// `synchrotron` and the `self_compton` light of a magnetised blob or jet.
    ///
    /// Each is good to the tolerance of their *sum*. In a blob, each is also good to 3% of itself, above 1e-6 of the peak.
    pub fn components(&self) -> impl ExactSizeIterator<Item = (&str, &[Luminosity])> {
        self.names.iter().zip(&self.components).map(|(name, light)| (&name[..], &light[..]))
    }

    /// The first of the [`components`](Self::components) with this `name`, if there is one.
    pub fn component(&self, name: &str) -> Option<&[Luminosity]> {
        self.components().find(|component| component.0 == name).map(|component| component.1)
    }

    /// The [`components`](Self::components) of the scene's sources, in their order.
    pub fn emitted_by_source(&self) -> &[Vec<Luminosity>] {
        &self.components[..self.sources]
    }

    /// The spectrum after absorption: what the absorbers leave. `None` if only the emitted light was asked for,
    /// or if the angle is above 90°, where the light would have to cross the disc.
    #[doc(alias = "transmitted")]
    pub fn absorbed(&self) -> Option<&[Luminosity]> {
        self.absorbed.as_deref()
    }

    /// The optical depths τ of that absorption. `None` for a jet too, which has one for each height.
    pub fn optical_depths(&self) -> Option<&[f64]> {
        if let Origin::Blob { depths, .. } = &self.origin { depths.as_deref() } else { None }
    }

    /// The reasons to doubt the spectrum of a magnetised blob or jet, at most one of each kind. A jet is judged at the median
    /// height of the light of each energy.
    pub fn caveats(&self) -> &[Caveat] {
        &self.caveats
    }

    /// For a magnetised blob or jet: the indices of the energies at which it is bright enough for the tolerance to hold, each with
    /// whether the synchrotron light counts there.
    pub(super) fn bright_energies(&self) -> impl Iterator<Item = (usize, bool)> {
        let least =
            TOLERANCE_HOLDS * self.emitted.iter().copied().fold(Luminosity::ZERO, Luminosity::max);
        let synchrotron = &self.components[self.components.len() - 2];
        let bright = (0..self.emitted.len()).filter(move |&index| self.emitted[index] > least);
        bright.map(|index| (index, synchrotron[index] > COUNTS * self.emitted[index]))
    }

    /// For each energy, the height below which this `share` of the light is made: 0.5 gives the median. It
    /// counts the light that is left after absorption, if that is known, and is good to about 1%. It is `None`
    /// where there is no light.
    ///
    /// # Errors
    /// Unless the fraction is from 0.001 to 0.999.
    pub fn heights_below(&self, share: f64) -> Result<Vec<Option<Length>>> {
        within("share of the light", share, 1e-3..=0.999)?;
        let totals = self.absorbed().unwrap_or(&self.emitted).iter().enumerate();
        let height = |index: usize| match &self.origin {
            Origin::Blob { height, .. } => Some(*height),
            Origin::Jet(intervals) => quantile(&intervals[index], share),
        };
        Ok(totals
            .map(|(index, total)| height(index).filter(|_| total.0 > 0.0).map(Length))
            .collect())
    }
}

fn quantile(intervals: &[(HeightInterval, Values)], share: f64) -> Option<f64> {
    let pieces =
        || intervals.iter().map(|(interval, values)| (interval, Piece::through(0.0, 1.0, values)));
    let mut left = share * pieces().map(|(_, piece)| piece.integral_to(1.0)).sum::<f64>();
    for (interval, piece) in pieces() {
        if piece.integral_to(1.0) > left {
            let fraction = roots::between(|part| piece.integral_to(part) - left, 0.0, 1.0);
            return Some(interval.at(fraction).0);
        }
        left -= piece.integral_to(1.0);
    }
    None
}
