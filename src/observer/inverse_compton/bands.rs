//! The general method for fixed rays: interpolation in the scattering angle.
//!
//! Folded with a smooth spectrum, K is smooth in √n. So within a *band* of √n it is interpolated between eight nodes. All the
//! rays of the band then [blend](Blend) into one spectrum for each node, which serves every photon energy. The worst band is
//! halved until the interpolation meets the tolerance.

use std::array::from_fn;
use std::sync::LazyLock;

use super::photons;
use crate::error::{Error, Result};
use crate::numerics::adaptive::{NODES, RULE, Tolerances, Values};
use crate::numerics::polynomial::Lagrange;
use crate::numerics::subdivide::{Estimate, Tree, halves, worst_first};
use crate::observer::accuracy::Accuracy;
use crate::observer::leptons::Scatterers;
use crate::observer::light::{Blend, Shape, WeightedSpectrum};

/// Each Klein-Nishina cut-off or Wien tail takes a few halvings.
const MOST_HALVINGS: usize = 400;
/// Toward n = 0 the light goes as a fractional power, whose Legendre coefficients fall no faster than this.
const SLOWEST_FALL: f64 = 0.2;
/// Light that crowds toward n = 0 feels the full size of the last coefficients, this many times over.
const CROWDING: f64 = 5.0;
/// If more than this fraction of the light lies between the first two nodes, the others say nothing of its error.
const MOSTLY: f64 = 0.5;
/// A band reaches toward n = 0 if its ends are in more than this ratio.
const REACHES_ZERO: f64 = 3.0;
/// A band is at least this fraction of its √n wide, even if all its rays have one angle.
const NARROWEST: f64 = 1e-6;
/// The integral at a node may err by the tolerance of this fraction of the integral at the next wider angle.
const OF_NEIGHBOUR: f64 = 0.1;

/// No angle scatters more than this many times as much of a broad spectrum as the narrowest and the widest do together.
const BEYOND_ENDS: f64 = 10.0;

/// Gauss nodes, spread to reach the ends of a band, where much of its light may lie.
static BASIS: LazyLock<Lagrange<NODES>> = LazyLock::new(|| {
    Lagrange::new(RULE.nodes.map(|node| (node - RULE.nodes[0]) / (1.0 - 2.0 * RULE.nodes[0])))
});

#[derive(Clone, Copy)]
pub(super) struct Ray {
    /// 1 − cos of the angle through which it is scattered.
    pub n: f64,
    /// w D².
    pub weight: f64,
}

/// The rays of one cone, by ascending n.
pub(super) struct RayCone<'a> {
    pub shape: &'a Shape,
    /// The scale of its spectrum, in mₑc².
    pub energy: f64,
    pub rays: Vec<Ray>,
}

/// A range of √n.
struct Band {
    low: f64,
    high: f64,
    /// The first channel is all its light, and the others are the parts of its nodes. `None` if it is dark.
    light: Option<Blend<{ NODES + 1 }>>,
    panel_ends: Vec<f64>,
    /// The fraction of its light that lies below the second node, if it reaches toward n = 0.
    crowded: f64,
}

/// What one band scatters.
struct Part {
    band: usize,
    value: f64,
    error: f64,
    /// Whether only its two ends were computed.
    is_guess: bool,
}

impl Estimate for Part {
    fn value(&self) -> f64 {
        self.value
    }

    fn error(&self) -> f64 {
        self.error
    }
}

/// The band that holds all the rays, and then the halves that have been needed so far.
pub(super) struct Bands {
    bands: Tree<Band>,
    accuracy: Accuracy,
}

impl Bands {
    pub fn new(cones: &[RayCone], accuracy: Accuracy) -> Self {
        let angles = || cones.iter().flat_map(|cone| &cone.rays).map(|ray| ray.n);
        let high = angles().fold(f64::MIN_POSITIVE, f64::max).sqrt();
        let low = angles().fold(f64::MAX, f64::min).sqrt().min(high * (1.0 - NARROWEST));
        Self { bands: Tree::new([Band::new(cones, (low, high.next_up()), accuracy)]), accuracy }
    }

    /// Σ μ K at the blob-frame energy `x`.
    pub fn scattered(
        &mut self,
        cones: &[RayCone],
        plasma: &Scatterers,
        x: f64,
        tolerances: Tolerances,
    ) -> Result<f64> {
        let mut parts = vec![self.measure(0, plasma, x, tolerances, true)?];
        let halve = |part: Part, parts: &mut Vec<Part>| {
            let sure = parts.iter().chain([&part]).map(|part| (part.value - part.error).max(0.0));
            let tolerances = tolerances.of_term(1, sure.sum());
            if part.is_guess {
                // The guesses for its halves would together be no better.
                parts.push(self.measure(part.band, plasma, x, tolerances, false)?);
                return Ok(());
            }
            let split = |band: &Band| {
                Ok(halves((band.low, band.high)).map(|half| Band::new(cones, half, self.accuracy)))
            };
            for half in self.bands.halves(part.band, split)? {
                parts.push(self.measure(half, plasma, x, tolerances, true)?);
            }
            Ok(())
        };
        match worst_first(&mut parts, |sum| tolerances.allowed(sum), MOST_HALVINGS, halve)? {
            true => Ok(parts.iter().map(|part| part.value).sum()),
            false => Err(Error::accuracy(
                "the scattered light changes too fast with the angle; loosen the tolerance",
            )),
        }
    }

    /// The error is that of interpolating what *all* the band's light would give at each node.
    fn measure(
        &self,
        index: usize,
        plasma: &Scatterers,
        x: f64,
        tolerances: Tolerances,
        may_guess: bool,
    ) -> Result<Part> {
        let band = &self.bands[index];
        let Some(light) = &band.light else {
            return Ok(Part { band: index, value: 0.0, error: 0.0, is_guess: false });
        };
        let (mut value, mut wholes, mut of_node) = (0.0, Values::default(), tolerances.inner());
        for node in [NODES - 1, 0].into_iter().chain((1..NODES - 1).rev()) {
            let n = (band.low + (band.high - band.low) * BASIS.nodes[node]).powi(2);
            let spectra = |ln_energy: f64| light.at(ln_energy, [0, node + 1]);
            let [whole, own] = photons::of_blend(plasma, &band.panel_ends, spectra, x, n, of_node)?;
            value += own;
            wholes[node] = whole;
            of_node = of_node.of_term(1, OF_NEIGHBOUR * whole);
            // A band that is too faint to matter needs only the right size, which its two ends give.
            let both = wholes[0] + wholes[NODES - 1];
            if may_guess
                && node == 0
                && both > 0.0
                && BEYOND_ENDS * both < 0.5 * tolerances.absolute
            {
                return Ok(Part {
                    band: index,
                    value: 0.5 * both,
                    error: BEYOND_ENDS * both,
                    is_guess: true,
                });
            }
        }
        let (last, fall) = RULE.last_coefficients(&wholes);
        let of_polynomial = last * (fall.max(SLOWEST_FALL) + CROWDING * band.crowded);
        let of_gap = if band.crowded > MOSTLY { (wholes[0] - wholes[1]).abs() } else { 0.0 };
        Ok(Part { band: index, value, error: of_polynomial.max(of_gap), is_guess: false })
    }
}

impl Band {
    fn new(cones: &[RayCone], (low, high): (f64, f64), accuracy: Accuracy) -> Self {
        let (mut terms, mut all, mut crowded) = (Vec::new(), 0.0, 0.0);
        for cone in cones {
            let mut weights = [0.0; NODES + 1];
            for ray in cone.rays.iter().filter(|ray| (low..high).contains(&ray.n.sqrt())) {
                let fraction = (ray.n.sqrt() - low) / (high - low);
                let parts = BASIS.weights(fraction);
                weights =
                    from_fn(|k| weights[k] + ray.weight * if k == 0 { 1.0 } else { parts[k - 1] });
                crowded += if fraction < BASIS.nodes[1] { ray.weight } else { 0.0 };
            }
            if weights[0] > 0.0 {
                all += weights[0];
                terms.push(WeightedSpectrum {
                    shape: cone.shape,
                    ln_scale: cone.energy.ln(),
                    weights,
                });
            }
        }
        let light = Blend::new(terms, accuracy);
        let panel_ends = light.as_ref().map_or_else(Vec::new, Blend::panel_ends);
        let crowded = if high > REACHES_ZERO * low && all > 0.0 { crowded / all } else { 0.0 };
        Self { low, high, light, panel_ends, crowded }
    }
}
