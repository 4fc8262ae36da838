//! A thorough first pass over a disc: it checks every value, and finds every edge.

use std::f64::consts::PI;
use std::ops::Range;

use super::{DiscEmissivity, Limb, Spectrum};
use crate::error::{Error, Result, finite, short, within};
use crate::numerics::ln_ratio;
use crate::numerics::refine::{self, Edges, Plan};
use crate::tolerance::Tolerance;
use crate::units::{Length, checked_radii};

/// The widest panel of the scan, in ln r.
pub(super) const CELL: f64 = 0.5;
/// The widest gap between the nodes of a panel, as a fraction of it.
const GAP: f64 = 0.182;

/// A node of a radial quadrature.
#[derive(Debug, Clone)]
pub(super) struct Ring {
    pub radius: f64,
    /// Lambertian intensity times area: the ring's luminosity over 2π.
    pub power: f64,
    pub spectrum: Spectrum,
}

impl Ring {
    pub fn hoop(radius: f64, luminosity: f64, spectrum: Spectrum) -> Self {
        Self { radius, power: luminosity / (2.0 * PI), spectrum }
    }
}

/// A disc with checked limits. Places on it are u = ln(r/inner).
#[derive(Clone)]
pub(super) struct Disc<'a> {
    model: &'a dyn DiscEmissivity,
    pub inner: f64,
    pub outer: f64,
    pub limb: Limb,
}

impl<'a> Disc<'a> {
    pub fn new(model: &'a dyn DiscEmissivity) -> Result<Self> {
        let (inner, outer) = checked_radii("disc", &model.radii())?;
        Ok(Self { model, inner, outer, limb: model.limb() })
    }

    pub fn radius(&self, place: f64) -> f64 {
        (self.inner * place.exp()).max(self.inner.next_up()).min(self.outer.next_down())
    }

    /// The ring at `radius` that stands for a `width` in ln r.
    #[inline]
    pub fn ring(&self, radius: f64, width: f64) -> Result<Ring> {
        let at = || format!("radius {}", Length(radius));
        let emission = self.model.emission(Length(radius)).map_err(|mut error| {
            // A spectrum knows the frequency at which it failed, but not the radius.
            if let Error::Function { at: place, .. } = &mut error
                && !place.starts_with("radius")
            {
                *place = format!("{}, {place}", at());
            }
            error
        })?;
        let (flux, energy) = (emission.flux.0, emission.spectrum.mean());
        if !(0.0..=1e100).contains(&flux) {
            return Err(Error::function(
                "the disc's emission, as a flux,",
                at(),
                flux,
                "from 0 to 1e100 erg/(s cm²)",
            ));
        }
        if flux > 0.0 && !(energy > 0.0 && energy <= 1e9) {
            let name = "the disc's emission, as a mean photon energy in keV,";
            let allowed = "above 0 and below 5e11; is a temperature negative?";
            return Err(Error::function(
                name,
                at(),
                emission.spectrum.mean_energy().in_kev(),
                allowed,
            ));
        }
        Ok(Ring {
            radius,
            power: 2.0 * radius * radius * width * flux,
            spectrum: emission.spectrum,
        })
    }
}

/// A stretch of the disc on which the emission is smooth, or too faint to matter.
pub(super) struct Leaf {
    pub low: f64,
    pub high: f64,
    /// Which stretch between declared breakpoints it lies in.
    pub segment: usize,
    pub depth: u32,
    pub rings: Range<usize>,
}

/// A quadrature of a disc that is far more accurate, and far longer, than a force needs.
pub(super) struct Scan {
    pub leaves: Vec<Leaf>,
    /// Ascending, and none of them dark.
    pub rings: Vec<Ring>,
}

impl Scan {
    pub fn new(disc: &Disc, tolerance: Tolerance) -> Result<Self> {
        let feature = within("finest_feature", disc.model.finest_feature(), 1e-5..=0.1)?;
        let breakpoints = disc.model.breakpoints();
        for radius in &breakpoints {
            finite("a breakpoint of the disc [cm]", radius.0)?;
        }
        let span = ln_ratio(disc.outer, disc.inner);
        if span * tolerance.get() < 4.0 * f64::EPSILON {
            return Err(Error::accuracy(format!(
                "a disc of relative width {} is lost in rounding; use a Hoop",
                short(span)
            )));
        }
        let edges = Edges::new(disc.inner, disc.outer, breakpoints.iter().map(|radius| radius.0));
        let places: Vec<f64> = edges.0.iter().map(|&radius| ln_ratio(radius, disc.inner)).collect();
        let plan = Plan {
            edges: &places,
            cell: CELL / (CELL * GAP / feature).ceil(),
            tolerance: (1e-2 * tolerance.get()).min(1e-8),
            // A fast, distant blob weighs a ring by r⁴.
            slope: 4.0,
        };
        let sample = |place: f64, segment: usize| {
            let ring = disc.ring(edges.inside(segment, disc.inner * place.exp()), 1.0)?;
            let weighted = |weight: f64| if ring.power > 0.0 { ring.power * weight } else { 0.0 };
            let channels =
                [ring.power, weighted(ring.spectrum.mean()), weighted(ring.spectrum.softness())];
            Ok((ring, channels))
        };
        let panels = (span / plan.cell) as usize + 32;
        let rings = Vec::with_capacity(9 * panels + 5 * places.len());
        let mut scan = Self { leaves: Vec::with_capacity(panels + places.len()), rings };
        let keep = |leaf: refine::Leaf<Ring>| {
            let first = scan.rings.len();
            let bright = leaf.nodes.iter().filter(|node| node.sample.power * node.weight > 0.0);
            scan.rings.extend(bright.map(|node| Ring {
                power: node.sample.power * node.weight,
                ..node.sample.clone()
            }));
            let refine::Leaf { low, high, segment, depth, .. } = leaf;
            scan.leaves.push(Leaf { low, high, segment, depth, rings: first..scan.rings.len() });
        };
        refine::refine(&plan, sample, keep, |place| {
            Error::accuracy(format!(
                "the disc's emission is noisy or singular near radius {}",
                Length(disc.radius(place))
            ))
        })?;
        Ok(scan)
    }
}
