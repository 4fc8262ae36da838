//! Light whose spectra are as smooth as a blackbody, as a fixed set of rays.
//!
//! Such a spectrum smooths every edge of the plasma, so one rule over the sky serves all photon energies.

use std::array::from_fn;
use std::cell::OnceCell;

use super::bands::{Bands, Ray, RayCone};
use super::distribution::{ArrivingLight, Outline, SourceLight};
use crate::error::Result;
use crate::numerics::adaptive::Tolerances;
use crate::observer::accuracy::Accuracy;
use crate::observer::leptons::Scatterers;
use crate::observer::light::{
    Blend, BlobFrame, Boosted, MOMENTS, Moments, Shape, WeightedSpectrum, fixed_cones,
};
use crate::radiation::{Cone, Fan};

/// Recoil makes hard light change fast with the angle: by about one e-fold of energy for each unit of this number times kT n.
const RECOIL: f64 = 5.0;
/// Light with a higher kT in the blob's frame, in mₑc², would need too many rays.
const HOTTEST: f64 = 0.7;
/// A panel of cones spans at most this many e-folds of x₀ and of y, so that eight nodes can follow a Wien tail.
const WIDEST_IN_ENERGY: f64 = 0.9;
/// The scattered light is about a power of n, so a panel may span more e-folds of that.
const WIDEST_IN_ANGLE: f64 = 2.0;
/// The smallest n of a cone counts only down to this fraction of its largest, at the default tolerance.
const NEAR_SIGHT: f64 = 7e-4;

pub(super) struct Rays<'a> {
    cones: Vec<RayCone<'a>>,
    accuracy: Accuracy,
    frame: BlobFrame,
    /// Each is made on first use. The tails are `None` too if all the rays follow the line of sight.
    tails: OnceCell<Option<Blend<MOMENTS>>>,
    bands: Option<Bands>,
}

impl<'a> Rays<'a> {
    /// No light yet.
    pub fn new(frame: BlobFrame, accuracy: Accuracy) -> Self {
        Self { cones: Vec::new(), accuracy, frame, tails: OnceCell::new(), bands: None }
    }

    pub fn is_empty(&self) -> bool {
        self.cones.is_empty()
    }

    /// Adds a `fan` unless its `shape` has edges or it is too hot, and returns whether it did.
    pub fn try_add(&mut self, fan: &Fan, shape: &'a Shape) -> Result<bool> {
        let (frame, accuracy) = (self.frame, self.accuracy);
        let Some(temperature) = shape.smooth_temperature else { return Ok(false) };
        let coordinates = |cone: &Cone| {
            let Boosted { energy, angles, .. } = frame.boost(cone);
            let recoil = RECOIL * (energy * temperature).min(HOTTEST) * angles.furthest();
            let (ln_energy, ln_furthest) = (energy.ln(), angles.ln_furthest());
            [
                ln_energy / WIDEST_IN_ENERGY,
                (ln_energy + ln_furthest + recoil) / WIDEST_IN_ENERGY,
                ln_furthest / WIDEST_IN_ANGLE,
                angles.ln_nearest(NEAR_SIGHT, accuracy) / WIDEST_IN_ANGLE,
            ]
        };
        let cones = fixed_cones(fan, &[], accuracy, coordinates)?;
        let cones: Vec<Boosted> = cones.iter().map(|cone| frame.boost(cone)).collect();
        if cones.iter().any(|cone| cone.energy * temperature > HOTTEST) {
            return Ok(false);
        }
        self.cones.extend(cones.into_iter().map(|Boosted { weight, energy, angles }| {
            let rule = angles.rule(accuracy, 0.0, RECOIL * energy * temperature);
            let ray =
                |(azimuth, part): (f64, f64)| Ray { n: angles.at(azimuth), weight: part * weight };
            RayCone { shape, energy, rays: rule.into_iter().map(ray).collect() }
        }));
        Ok(true)
    }

    /// Since x₀ = y/n, the weight w x₀^(j − 2) of each tail is a power of n times a power of y.
    fn blend_tails(&self) -> Option<Blend<MOMENTS>> {
        let terms = self.cones.iter().flat_map(|cone| {
            cone.rays.iter().map(|&Ray { n, weight }| WeightedSpectrum {
                shape: cone.shape,
                ln_scale: (cone.energy * n).ln(),
                weights: [n * n, n, 1.0, 1.0 / n, 1.0 / (n * n)].map(|power| weight * power),
            })
        });
        Blend::new(terms.collect(), self.accuracy).map(|blend| blend.tails(|j| j as f64 - 2.0))
    }
}

impl ArrivingLight for Rays<'_> {
    fn outline(&self) -> Result<Outline> {
        let mut outline = Outline::default();
        for cone in &self.cones {
            let hardest = cone.energy * cone.shape.hardest.exp();
            outline.hardest = outline.hardest.max(hardest);
            outline.highest_y =
                outline.highest_y.max(cone.rays.last().map_or(0.0, |ray| hardest * ray.n));
        }
        Ok(outline)
    }

    fn tails(&mut self, u: f64, _: Tolerances) -> Result<Moments> {
        let tails = self.tails.get_or_init(|| self.blend_tails());
        Ok(tails.as_ref().map_or([0.0; MOMENTS], |tails| tails.at(u, from_fn(|j| j))))
    }
}

impl SourceLight for Rays<'_> {
    fn scattered(&mut self, plasma: &Scatterers, x: f64, tolerances: Tolerances) -> Result<f64> {
        let bands = self.bands.get_or_insert_with(|| Bands::new(&self.cones, self.accuracy));
        bands.scattered(&self.cones, plasma, x, tolerances)
    }
}
