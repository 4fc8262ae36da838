//! The integral over the energy x₀ of the incoming photons, at one scattering angle.
//!
//! Its variable is the rapidity η of the Breit frame, which takes up the peak 1/Q of a small angle:
//!
//! ```text
//! ∫ d ln x₀ S(x₀) (x²/x₀) dσ/(dx dΩ) = 3σ_T/(32π) ∫ dη S(x₀) 2T (x/x₀)³/(1 + x/x₀)
//! ```

use crate::error::Result;
use crate::numerics::adaptive::{self, Panel, Tolerances, Values};
use crate::numerics::lanes::{LANES, Lanes, Vector};
use crate::numerics::weighted::Weight;
use crate::observer::leptons::{PlasmaEdge, Scatterers};
use crate::observer::light::Shape;

/// Smaller scattering angles are taken as this 1 − cos, which no lepton can tell from zero.
pub(super) const SMALLEST_ANGLE: f64 = 1e-36;
/// A rough spectrum is integrated in ln x₀, unless n p² is below this, where rounding would blur the kernel's peak.
const SMALLEST_IF_ROUGH: f64 = 1e-16;
/// Eight nodes can follow the kernel across this range of η.
const WIDEST: f64 = 2.0;
/// The error of the Gauss rule of two nodes is the fourth derivative over this.
const TWO_NODE_ERROR: f64 = 4320.0;
/// Those nodes lie this fraction of a panel from its middle.
const TWO_NODES: f64 = 0.288_675_134_594_812_9;

/// The second integral above, for photons of a `shape` and an energy `scale` that end at the energy `x` after the angle `n`.
pub(super) fn of_shape(
    plasma: &Scatterers,
    shape: &Shape,
    scale: f64,
    x: f64,
    n: f64,
    tolerances: Tolerances,
) -> Result<f64> {
    let photons = Photons::new(plasma, x, n, scale);
    let ends = photons.ends(&shape.panel_ends);
    let is_wide =
        !ends.is_empty() && n * plasma.fastest().momentum.min(1.0).powi(2) > SMALLEST_IF_ROUGH;
    if let Some(density) = shape.rough.as_ref().filter(|_| is_wide) {
        return photons.of_rough_spectrum(density, &ends, tolerances);
    }
    let tolerances = tolerances.roughened(shape.rough.is_some());
    let (mut sum, mut panels) = (0.0, Vec::new());
    for pair in ends.windows(2) {
        match photons.by_two_nodes(shape, pair[0], pair[1], tolerances) {
            Some(part) => sum += part,
            None => panels.extend(panels_between(pair)),
        }
    }
    let [rest] =
        photons.integrate(panels, |ln_e| [shape.density.at(ln_e)], tolerances.of_term(1, sum))?;
    Ok(sum + rest)
}

/// The same for some `spectra` in ln x₀, which are smooth between their `panel_ends`. The first is held to the `tolerances`.
pub(super) fn of_blend<const N: usize>(
    plasma: &Scatterers,
    panel_ends: &[f64],
    spectra: impl Fn(f64) -> [f64; N],
    x: f64,
    n: f64,
    tolerances: Tolerances,
) -> Result<[f64; N]> {
    let photons = Photons::new(plasma, x, n, 1.0);
    photons.integrate(
        photons.ends(panel_ends).windows(2).flat_map(panels_between),
        spectra,
        tolerances,
    )
}

/// Panels in η between a `pair` of sinh η.
fn panels_between(pair: &[f64]) -> impl Iterator<Item = Panel> + use<> {
    let (low, high) = (pair[0].asinh(), pair[1].asinh());
    let count = ((high - low) / WIDEST) as usize + 1;
    let end = move |index: usize| low + (high - low) * (index as f64 / count as f64);
    (0..count).map(move |index| Panel::new(end(index), end(index + 1)))
}

/// The photons of one ray.
struct Photons<'a> {
    plasma: &'a Scatterers,
    x: f64,
    n: f64,
    /// The logarithm of x over the scale of their spectrum.
    ln_x: f64,
    /// √(2/n), by which sinh η exceeds sinh(½ ln(x/x₀)).
    magnification: f64,
}

impl<'a> Photons<'a> {
    fn new(plasma: &'a Scatterers, x: f64, n: f64, scale: f64) -> Self {
        let n = n.clamp(SMALLEST_ANGLE, 2.0);
        Self { plasma, x, n, ln_x: (x / scale).ln(), magnification: (2.0 / n).sqrt() }
    }

    /// The ascending sinh η between which the integrand is smooth, for a spectrum with these ascending `panel_ends`.
    /// There are none if no lepton can scatter any of its photons to x.
    fn ends(&self, panel_ends: &[f64]) -> Vec<f64> {
        let &[softest, ref inner @ .., hardest] = panel_ends else { return Vec::new() };
        let sinh_of = |ln_e: f64| self.magnification * sinh(0.5 * (self.ln_x - ln_e));
        let [least, most] = self.plasma.fastest().limits(self.x, self.n);
        let (low, high) = (least.max(sinh_of(hardest)), most.min(sinh_of(softest)));
        if low >= high {
            return Vec::new();
        }
        // The two limits of leptons at rest are one.
        let limits = |edge: &PlasmaEdge| {
            edge.limits(self.x, self.n).into_iter().skip(usize::from(edge.momentum == 0.0))
        };
        let kinks = self.plasma.edges[1..].iter().flat_map(limits);
        adaptive::cut(low, high, kinks.chain(inner.iter().copied().map(sinh_of)))
    }

    /// The kernel, and the ln e in the spectrum, at the first `count` of these sinh η.
    fn kernel(&self, sinh: Lanes, count: usize) -> (Lanes, Lanes) {
        let (kernel, ln_ratio) =
            self.plasma.kernel_per_rapidity(self.x, Lanes::splat(self.n), sinh, count);
        (kernel, ln_ratio * -1.0 + self.ln_x)
    }

    /// The integrals of some `spectra` over `panels` in η.
    fn integrate<const N: usize>(
        &self,
        panels: impl IntoIterator<Item = Panel>,
        spectra: impl Fn(f64) -> [f64; N],
        tolerances: Tolerances,
    ) -> Result<[f64; N]> {
        adaptive::integrate_by_panel(
            panels,
            tolerances.roughened(self.plasma.rough),
            |rapidities| {
                let mut rows = [Values::default(); N];
                for (chunk, rapidities) in rapidities.as_chunks().0.iter().enumerate() {
                    let (kernel, ln_es) = self.kernel(Lanes(*rapidities).map(sinh), LANES);
                    for lane in 0..LANES {
                        for (row, light) in rows.iter_mut().zip(spectra(ln_es.0[lane])) {
                            row[chunk * LANES + lane] = kernel.0[lane] * light;
                        }
                    }
                }
                Ok(rows)
            },
        )
    }

    /// The integral from `low` to `high` in sinh η, if that range is so short that two nodes are enough, as a line's is.
    fn by_two_nodes(
        &self,
        shape: &Shape,
        low: f64,
        high: f64,
        tolerances: Tolerances,
    ) -> Option<f64> {
        let (middle, width) = (0.5 * (low + high), high - low);
        if width * width >= self.plasma.short.powi(2) * (1.0 + middle * middle) {
            return None;
        }
        let sinh = Lanes([-TWO_NODES, TWO_NODES, 0.0, 0.0]) * width + middle;
        let (kernel, ln_es) = self.kernel(sinh, 2);
        let density = ln_es.map(|ln_e| shape.density.at(ln_e));
        let terms = kernel * density / (sinh * sinh + 1.0).sqrt();
        let sum = 0.5 * width * (terms.0[0] + terms.0[1]);
        // For an exponential or a Gaussian, the fourth derivative of the spectrum follows from the first two.
        let [first, second, centre, _] = density.0;
        let slope = (second - first) / (2.0 * TWO_NODES * centre);
        let curvature = (first + second - 2.0 * centre) / (TWO_NODES * TWO_NODES * centre);
        let error = sum * 3.0 * (slope * slope + curvature.abs()).powi(2) / TWO_NODE_ERROR;
        (error <= tolerances.allowed(sum)).then_some(sum)
    }

    /// By product integration against the `density`, in ln x₀. The kernel is smooth between the `ends`.
    fn of_rough_spectrum(
        &self,
        density: &Weight,
        ends: &[f64],
        tolerances: Tolerances,
    ) -> Result<f64> {
        let (low, high) = (ends[0].asinh(), ends[ends.len() - 1].asinh());
        let cuts =
            ends.iter().map(|end| end.asinh()).chain(adaptive::steps(low, high, 0.5 * WIDEST));
        let ln_e = |rapidity: f64| self.ln_x - 2.0 * (rapidity.sinh() / self.magnification).asinh();
        let mut ends: Vec<f64> =
            adaptive::cut(low, high, cuts).into_iter().rev().map(ln_e).collect();
        ends.dedup();
        density.integrate(&ends, tolerances, |ln_es| {
            by_lanes(ln_es, |ln_es| {
                let halves = ln_es.map(|ln_e| sinh(0.5 * (self.ln_x - ln_e)));
                let slopes =
                    ((halves * halves + 1.0) / (halves * halves + 0.5 * self.n)).sqrt() * 0.5;
                let sinh = halves * self.magnification;
                self.plasma.kernel_per_rapidity(self.x, Lanes::splat(self.n), sinh, LANES).0
                    * slopes
            })
        })
    }
}

/// `function` at the nodes of a panel, a vector at a time.
fn by_lanes(nodes: &Values, function: impl Fn(Lanes) -> Lanes) -> Values {
    let mut values = *nodes;
    values.as_chunks_mut().0.iter_mut().for_each(|lanes| *lanes = function(Lanes(*lanes)).0);
    values
}

/// The library's `sinh` is several times slower.
#[inline]
fn sinh(x: f64) -> f64 {
    if x.abs() < 1e-3 {
        return x + x * x * x / 6.0;
    }
    let exponential = x.exp();
    0.5 * (exponential - 1.0 / exponential)
}
