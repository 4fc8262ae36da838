//! A family's kernels and equation of state, as adaptive piecewise Chebyshev series in s, the
//! logarithm of its parameter.
//!
//! Each series is kept as a straight line plus terms that vanish at both ends of its panel. So it
//! stays continuous across panels wherever it is cut off.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::{Arc, LazyLock};

use crate::error::{Error, Result, short};
use crate::force::convolution::weights;
use crate::force::tables::{UNFOLDED, Unfolded};
use crate::numerics::lattice::Series;
use crate::numerics::polynomial::chebyshev_points;
use crate::numerics::roots;
use crate::numerics::subdivide::{depth_first, halves};
use crate::plasma::{Leptons, SampledPlasma};

pub(super) const TERMS: usize = 13;
/// The widest panel in s. The kernels of a thermal plasma need no halving at this width.
const WIDEST: f64 = 1.16;
/// The size of a series' last two terms, relative to its values: a little above the kernels' own noise.
const FINE: f64 = 1e-8;
/// The relative error of cubic Hermite interpolation in s, which a hydro code's tables use.
const HERMITE_ERROR: f64 = 2e-5;
/// A kink takes some fifty panels to isolate. A family that needs more than this is rough.
const MOST_PANELS: usize = 400;
/// Only a jump is still unresolved in a panel as narrow as this.
const NARROWEST: f64 = 1e-10;
/// A series holds for this many half-widths from the middle of its panel, so that a step of a flight
/// may cross the end of the range.
const REACH: f64 = 1.05;

pub(super) type Terms = [f64; TERMS];

pub(super) struct Panel {
    pub low: f64,
    pub high: f64,
    /// ⟨γ⟩ − 1, p and ⟨γ²β²⟩.
    kinetic: Terms,
    pressure: Terms,
    momentum_squared: Terms,
    pub kernels: Vec<Unfolded>,
    /// How many equal intervals it needs for [`HERMITE_ERROR`].
    pub intervals: i32,
    pub interval_width: f64,
    /// The plasmas at its [`places`](Self::places).
    pub plasmas: Vec<Arc<SampledPlasma>>,
}

/// One plasma of a family, as the weights of the terms of its panel.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    pub(super) panel: usize,
    pub(super) weights: Terms,
    /// Their derivatives with respect to s.
    pub(super) slopes: Terms,
}

/// The inside of a plasma, per lepton and in mₑc². The slopes are with respect to s.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Internal {
    /// ⟨γ⟩ − 1.
    pub kinetic: f64,
    pub pressure: f64,
    /// ⟨γ²β²⟩.
    pub momentum_squared: f64,
    pub kinetic_slope: f64,
    pub pressure_slope: f64,
}

/// Panels that cover a range, ascending.
pub(super) struct Panels(pub Vec<Panel>);

impl Panels {
    /// Samples `plasma(s)` for s from `low` to `high`.
    pub fn new(
        low: f64,
        high: f64,
        plasma: impl Fn(f64) -> Result<Arc<SampledPlasma>>,
    ) -> Result<Self> {
        let count = ((high - low) / WIDEST).ceil();
        let edge = |index: usize| low + (high - low) * (index as f64 / count);
        let mut panels = Vec::new();
        depth_first((0..count as usize).map(|i| (edge(i), edge(i + 1))), |(low, high)| {
            if let Some(panel) = Panel::fit(low, high, &plasma)? {
                panels.push(panel);
                return Ok(None);
            }
            if high - low > NARROWEST && panels.len() < MOST_PANELS {
                return Ok(Some(halves((low, high))));
            }
            Err(Error::accuracy(format!(
                "the family of plasmas jumps or is noisy near the parameter {}",
                short((0.5 * (low + high)).exp())
            )))
        })?;
        Ok(Self(panels))
    }

    #[inline]
    pub fn member(&self, s: f64) -> Member {
        self.member_of(self.containing(s), s)
    }

    /// The index of the panel that holds `s`, or of the nearest.
    #[inline]
    pub fn containing(&self, s: f64) -> usize {
        // A smooth family's panels are all equally wide.
        let first = &self.0[0];
        let guess = ((s - first.low) * (1.0 / (first.high - first.low))) as u32 as usize;
        match self.0.get(guess) {
            Some(panel) if panel.low < s && s <= panel.high => guess,
            _ => self.0.partition_point(|panel| panel.high < s).min(self.0.len() - 1),
        }
    }

    /// The member at `s`, by the series of this `panel`.
    #[inline]
    pub fn member_of(&self, panel: usize, s: f64) -> Member {
        let Panel { low, high, .. } = self.0[panel];
        let scale = 2.0 / (high - low);
        let (weights, slopes) = basis(((s - low) * scale - 1.0).clamp(-REACH, REACH));
        Member { panel, weights, slopes: slopes.map(|slope| slope * scale) }
    }

    #[inline]
    pub fn internal(&self, member: &Member) -> Internal {
        let Panel { kinetic, pressure, momentum_squared, .. } = &self.0[member.panel];
        Internal {
            kinetic: dot(kinetic, &member.weights),
            pressure: dot(pressure, &member.weights),
            momentum_squared: dot(momentum_squared, &member.weights),
            kinetic_slope: dot(kinetic, &member.slopes),
            pressure_slope: dot(pressure, &member.slopes),
        }
    }

    /// The s at which ⟨γ⟩ − 1 is `kinetic`, or the nearer end of the range.
    pub fn solve(&self, kinetic: f64) -> f64 {
        self.invert(|panel| &panel.kinetic, kinetic)
    }

    /// The same for the `pressure`.
    pub fn solve_pressure(&self, pressure: f64) -> f64 {
        self.invert(|panel| &panel.pressure, pressure)
    }

    fn invert(&self, series: fn(&Panel) -> &Terms, value: f64) -> f64 {
        let below = |panel: &Panel| series(panel)[0] + series(panel)[1] < value;
        let panel = &self.0[self.0.partition_point(below).min(self.0.len() - 1)];
        let excess = |x: f64| dot(series(panel), &basis(x).0) - value;
        let x = match (excess(-1.0) < 0.0, excess(1.0) > 0.0) {
            (true, true) => roots::between(excess, -1.0, 1.0),
            (true, false) => 1.0,
            (false, _) => -1.0,
        };
        panel.low + 0.5 * (1.0 + x) * (panel.high - panel.low)
    }
}

impl Panel {
    /// The s at which a panel from `low` to `high` is sampled.
    pub fn places(low: f64, high: f64) -> Terms {
        chebyshev_points::<TERMS>().map(|x| low + (high - low) * x)
    }

    /// `None` if it must be halved.
    fn fit(
        low: f64,
        high: f64,
        plasma: impl Fn(f64) -> Result<Arc<SampledPlasma>>,
    ) -> Result<Option<Self>> {
        let places = Self::places(low, high);
        let sampled: Vec<_> = places.into_iter().map(plasma).collect::<Result<_>>()?;
        let plasmas: Vec<&Leptons> = sampled.iter().map(|plasma| &plasma.leptons).collect();
        let kinetic: Terms = from_fn(|node| plasmas[node].kinetic());
        if let Some(node) = (1..TERMS).find(|&node| kinetic[node] <= kinetic[node - 1]) {
            return Err(Error::undefined(format!(
                "the mean energy of a family of plasmas must rise with its parameter, but does not at {}; if it levels off there, narrow the range",
                short(places[node].exp())
            )));
        }
        let samples: Vec<Unfolded> =
            plasmas.iter().map(|plasma| weights(plasma).unfolded()).collect();
        // For each term, its largest size in any series, relative to the values of that series.
        let mut sizes = [0.0f64; TERMS];
        let mut measured = |terms: Terms, scale: f64| {
            sizes = from_fn(|term| sizes[term].max(terms[term].abs() / scale));
            terms
        };
        let pressure: Terms = from_fn(|node| plasmas[node].moments().pressure());
        let momentum_squared: Terms =
            from_fn(|node| plasmas[node].moments().mean_momentum_squared());
        let [kinetic, pressure, momentum_squared] = [kinetic, pressure, momentum_squared]
            .map(|values| measured(series(&values), values[TERMS / 2]));

        let (mut forces, mut powers) = (Vec::new(), Vec::new());
        for point in UNFOLDED {
            let force: Terms = from_fn(|node| samples[node].force.window(point, 1)[0]);
            let power: Terms = from_fn(|node| samples[node].power.window(point, 1)[0]);
            forces.push(measured(series(&force), force[TERMS / 2]));
            // W passes through zero, but not at both ends.
            powers.push(measured(series(&power), power[0].abs() + power[TERMS - 1].abs()));
        }
        let left_out = |kept: usize| sizes[kept..].iter().sum::<f64>();
        let term = |all: &[Terms], term: usize| {
            Series::new(UNFOLDED.start, all.iter().map(|terms| terms[term]).collect())
        };
        let kernels = |index| Unfolded { force: term(&forces, index), power: term(&powers, index) };
        // Hermite's error is h⁴ f⁗/384, and the fourth derivative of Tₖ is about k⁴.
        let fourth_derivative: f64 = (4..TERMS).map(|k| k.pow(4) as f64 * sizes[k]).sum();
        let widest_interval = (384.0 * HERMITE_ERROR / fourth_derivative).powf(0.25);
        let intervals = (2.0 / widest_interval).ceil().max(1.0);
        Ok((left_out(TERMS - 2) <= FINE).then(|| Self {
            low,
            high,
            kinetic,
            pressure,
            momentum_squared,
            kernels: (0..TERMS).map(kernels).collect(),
            intervals: intervals as i32,
            interval_width: (high - low) / intervals,
            plasmas: sampled.clone(),
        }))
    }
}

#[inline]
pub(super) fn dot(first: &Terms, second: &Terms) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// The functions 1, x, T₂ − 1, T₃ − x, T₄ − 1 … at `x`, and their derivatives.
#[inline]
fn basis(x: f64) -> (Terms, Terms) {
    let (mut values, mut slopes) = ([1.0; TERMS], [0.0; TERMS]);
    (values[1], slopes[1]) = (x, 1.0);
    for k in 2..TERMS {
        values[k] = 2.0 * x * values[k - 1] - values[k - 2];
        slopes[k] = 2.0 * x * slopes[k - 1] + (2.0 * values[k - 1] - slopes[k - 2]);
    }
    let less_line = |all: Terms| from_fn(|k| if k < 2 { all[k] } else { all[k] - all[k % 2] });
    (less_line(values), less_line(slopes))
}

/// The terms of the series that has these `values` at the Chebyshev points.
pub(super) fn series(values: &Terms) -> Terms {
    static TRANSFORM: LazyLock<[Terms; TERMS]> = LazyLock::new(transform);
    TRANSFORM.each_ref().map(|row| dot(row, values))
}

/// The matrix from values at the Chebyshev points to the terms: a discrete cosine transform.
fn transform() -> [Terms; TERMS] {
    const LAST: usize = TERMS - 1;
    let halved = |index: usize| if index.is_multiple_of(LAST) { 0.5 } else { 1.0 };
    let entry = |term: usize, node: usize| match (term, node) {
        (0, 0 | LAST) | (1, LAST) => 0.5,
        (1, 0) => -0.5,
        (0 | 1, _) => 0.0,
        _ => {
            let angle = PI * (term * (LAST - node)) as f64 / LAST as f64;
            2.0 / LAST as f64 * halved(term) * halved(node) * angle.cos()
        }
    };
    from_fn(|term| from_fn(|node| entry(term, node)))
}
