//! A spectrum, as a result.

use super::heights::Stretch;
use crate::error::{Result, representable, within};
use crate::numerics::adaptive::Values;
use crate::numerics::roots;
use crate::numerics::spline::Piece;
use crate::units::{Length, Luminosity};

/// A spectral energy distribution: the isotropic-equivalent νL<sub>ν</sub> at each energy that was asked
/// for, in the frame of the black hole. For a flux on Earth, see [`Distance`](super::Distance).
#[derive(Debug, Clone)]
pub struct Sed {
    emitted: Vec<Luminosity>,
    by_source: Vec<Vec<Luminosity>>,
    absorbed: Option<Vec<Luminosity>>,
    origin: Origin,
}

#[derive(Debug, Clone)]
pub(super) enum Origin {
    Blob {
        height: f64,
        depths: Option<Vec<f64>>,
    },
    /// For each energy, stretches of the jet from the lowest up, with the light at their nodes.
    Jet(Vec<Vec<(Stretch, Values)>>),
}

impl Sed {
    /// From sums in erg/s, which are all multiplied by `factor`.
    pub(super) fn new(
        count: usize,
        by_source: Vec<Vec<f64>>,
        absorbed: Option<Vec<f64>>,
        factor: f64,
        origin: Origin,
    ) -> Result<Self> {
        let scaled = |sums: Vec<f64>| -> Result<Vec<Luminosity>> {
            sums.into_iter()
                .map(|sum| {
                    representable("the luminosity", factor * sum).map(Luminosity::erg_per_second)
                })
                .collect()
        };
        let emitted: Vec<f64> = (0..count)
            .map(|index| by_source.iter().fold(0.0, |sum, sums| sum + sums[index]))
            .collect();
        // Rounding must not let more out than was emitted.
        let absorbed = absorbed
            .map(|left| left.iter().zip(&emitted).map(|(left, all)| left.min(*all)).collect());
        Ok(Self {
            emitted: scaled(emitted)?,
            by_source: by_source.into_iter().map(scaled).collect::<Result<_>>()?,
            absorbed: absorbed.map(scaled).transpose()?,
            origin,
        })
    }

    /// What is scattered toward the observer, before any is absorbed.
    pub fn emitted(&self) -> &[Luminosity] {
        &self.emitted
    }

    /// The parts of that which each source of the [`Scene`](super::Scene) supplies the photons for. In a jet,
    /// each is good to the tolerance of their sum.
    pub fn emitted_by_source(&self) -> &[Vec<Luminosity>] {
        &self.by_source
    }

    /// What is left after pair production on the way out. `None` if only the emitted light was asked for,
    /// or if the angle is above 90°, where the light would have to cross the disc.
    pub fn absorbed(&self) -> Option<&[Luminosity]> {
        self.absorbed.as_deref()
    }

    /// The optical depths τ of that absorption. `None` for a jet too, which has one for each height.
    pub fn optical_depths(&self) -> Option<&[f64]> {
        if let Origin::Blob { depths, .. } = &self.origin { depths.as_deref() } else { None }
    }

    /// For each energy, the height below which this `share` of the light is made: 0.5 gives the median. It
    /// counts the light that is left after absorption, if that is known, and is good to about 1%. It is `None`
    /// where there is no light.
    ///
    /// # Errors
    /// Unless the share is from 0.001 to 0.999.
    pub fn heights_below(&self, share: f64) -> Result<Vec<Option<Length>>> {
        within("share of the light", share, 1e-3..=0.999)?;
        let totals = self.absorbed().unwrap_or(&self.emitted).iter().enumerate();
        let height = |index: usize| match &self.origin {
            Origin::Blob { height, .. } => Some(*height),
            Origin::Jet(stretches) => quantile(&stretches[index], share),
        };
        Ok(totals
            .map(|(index, total)| height(index).filter(|_| total.0 > 0.0).map(Length))
            .collect())
    }
}

fn quantile(stretches: &[(Stretch, Values)], share: f64) -> Option<f64> {
    let pieces =
        || stretches.iter().map(|(stretch, values)| (stretch, Piece::through(0.0, 1.0, values)));
    let mut left = share * pieces().map(|(_, piece)| piece.integral_to(1.0)).sum::<f64>();
    for (stretch, piece) in pieces() {
        if piece.integral_to(1.0) > left {
            return Some(
                stretch.at(roots::between(|part| piece.integral_to(part) - left, 0.0, 1.0)).0,
            );
        }
        left -= piece.integral_to(1.0);
    }
    None
}
