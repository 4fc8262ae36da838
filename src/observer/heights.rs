//! The intervals of a flight over which a jet's light is summed.

use super::accuracy::Accuracy;
use crate::error::{Error, Result};
use crate::lorentz::{Angle, Velocity};
use crate::motion::{Flight, Outcome};
use crate::numerics::adaptive::{Panel, RULE, cut};
use crate::numerics::subdivide::depth_first;
use crate::units::{LENGTHS, Length};

/// The widest first interval, in the logarithm of the height. Eight nodes can follow a power law across it.
const WIDEST: f64 = 2.6;
/// The logarithm of the plasma's temperature may change by as much across an interval, since the light is about a power of it.
const LARGEST_COOLING: f64 = WIDEST;
/// The series in 1/z gets an interval of its own only if the flight goes this many times further than where that starts.
const LEAST_FAR_SPAN: f64 = 3.0;
/// Beyond this many times the sources' size, times the bulk γ, their light is that of a point and its
/// changes are a series in 1/z.
const FAR: f64 = 3.0;
/// A layer that is thinner than this fraction of its height is lost in rounding.
const THINNEST: f64 = 1e-10;

/// A range of heights, with the variable that is integrated across it.
#[derive(Debug, Clone, Copy)]
pub(super) struct HeightInterval {
    panel: Panel,
    /// In cm. The variable is ln(1 + (z − base)/scale), or else −base/z.
    base: f64,
    scale: Option<f64>,
    /// The end of the flight, which rounding must not pass.
    top: f64,
}

impl HeightInterval {
    /// The height at a `fraction` of it, and its slope.
    pub fn at(&self, fraction: f64) -> (f64, f64) {
        let (variable, slope) = self.panel.at(fraction);
        let (height, rate) = match self.scale {
            Some(scale) => (self.base + scale * variable.exp_m1(), scale * variable.exp()),
            None => (self.base / variable.abs(), self.base / (variable * variable)),
        };
        (height.min(self.top), rate * slope)
    }

    /// Its parts between these ascending `fractions` of it, which are all singular.
    pub fn cut_at(&self, fractions: &[f64]) -> Vec<Self> {
        let abscissae: Vec<f64> = [0.0]
            .iter()
            .chain(fractions)
            .chain(&[1.0])
            .map(|&fraction| self.panel.at(fraction).0)
            .collect();
        let parts = abscissae.windows(2).filter(|ends| ends[1] > ends[0]);
        parts
            .map(|ends| Self { panel: Panel::singular(ends[0], ends[1], [true; 2]), ..*self })
            .collect()
    }

    pub fn halves(&self) -> [Self; 2] {
        self.panel.halves().map(|panel| Self { panel, ..*self })
    }
}

/// 1/(δγβ): c times the time for which the observer sees a flow at `velocity` cross a unit of height.
pub(super) fn residence_time(velocity: Velocity, angle: Angle) -> f64 {
    velocity.energy_shift(angle) / velocity.gamma_beta()
}

/// The first intervals of `flight`, past sources of these `sizes` and `breakpoints`.
pub(super) fn intervals(
    flight: &Flight,
    sizes: &[f64],
    breakpoints: &[f64],
    accuracy: Accuracy,
) -> Result<Vec<HeightInterval>> {
    if flight.takes_forever() {
        return Err(Error::undefined(
            "a steady jet would be infinitely bright, since this flow lingers at rest for ever; end the flight below its stall",
        ));
    }
    let (start, end) =
        (flight.start_height().0, flight.final_height().map_or(f64::INFINITY, |height| height.0));
    let top = end.min(*LENGTHS.end());
    let unit = if start > 0.0 { start } else { sizes.iter().copied().fold(top, f64::min) };
    let far = FAR * flight.final_gamma() * sizes.iter().copied().fold(unit, f64::max);
    // The time per height diverges at rest, and the light on a shell.
    let from_rest = end > start && flight.velocity_at(Length(start))?.gamma_beta() == 0.0;
    let is_singular = |height: f64| {
        breakpoints.contains(&height)
            || (height == start && from_rest)
            || (height == end && flight.outcome() == Outcome::Stalled)
    };
    let mut first = Vec::new();
    for ends in
        cut(start, if end > LEAST_FAR_SPAN * far { far } else { end }, breakpoints.iter().copied())
            .windows(2)
    {
        let scale = if ends[0] == start {
            launch_layer(flight, unit.min(ends[1] - start), accuracy)?.unwrap_or(unit)
        } else {
            ends[0]
        };
        let span = ((ends[1] - ends[0]) / scale).ln_1p();
        let count = (span / WIDEST) as usize + 1;
        first.extend((0..count).map(|index| {
            let [low, high] = [index, index + 1].map(|index| span * index as f64 / count as f64);
            let singular =
                [index == 0 && is_singular(ends[0]), index + 1 == count && is_singular(ends[1])];
            HeightInterval {
                panel: Panel::singular(low, high, singular),
                base: ends[0],
                scale: Some(scale),
                top,
            }
        }));
    }
    if end > LEAST_FAR_SPAN * far {
        first.push(HeightInterval {
            panel: Panel::singular(-1.0, -far / end, [false, is_singular(end)]),
            base: far,
            scale: None,
            top,
        });
    }
    let mut all = Vec::new();
    depth_first(first, |interval| {
        if flight.final_theta().is_some() && is_changing(flight, &interval)? {
            return Ok(Some(interval.halves()));
        }
        all.push(interval);
        Ok(None)
    })?;
    Ok(all)
}

/// The thickness of the layer in which a flow that is launched out of equilibrium settles, if that is within
/// `reach` of the start and matters. It may be too thin for any node to notice.
fn launch_layer(flight: &Flight, reach: f64, accuracy: Accuracy) -> Result<Option<f64>> {
    let start = flight.start_height().0;
    let state = |rise: f64| {
        let height = Length(start + rise);
        Ok::<_, Error>([
            flight.velocity_at(height)?.kinetic(),
            flight.theta_at(height).unwrap_or(1.0),
        ])
    };
    let (first, mut further, mut rise, mut found) = (state(0.0)?, state(reach)?, reach, None);
    while rise > 4.0 * THINNEST * (start + reach) {
        rise *= 0.25;
        let here = state(rise)?;
        let has_settled = |k: usize| {
            let change = (here[k] - first[k]).abs();
            // Within the layer, the change is small and in proportion to the distance.
            let is_large = first[k] > 0.0 && change > 0.5 * first[k].min(here[k]);
            let has_slowed = (further[k] - first[k]).abs() < 3.0 * change;
            is_large || (has_slowed && change * rise > 0.01 * accuracy.get() * here[k] * reach)
        };
        found = (0..2).any(has_settled).then_some(rise).or(found);
        further = here;
    }
    Ok(found)
}

/// Whether the temperature changes so much across `interval` that an energy may shine from a sliver of it alone.
fn is_changing(flight: &Flight, interval: &HeightInterval) -> Result<bool> {
    let heights =
        [0.0].into_iter().chain(RULE.nodes).chain([1.0]).map(|fraction| interval.at(fraction).0);
    let (low, high) = (interval.at(0.0).0, interval.at(1.0).0);
    let thetas =
        heights.map(|height| flight.theta_at(Length(height))).collect::<Result<Vec<f64>>>()?;
    let change: f64 = thetas.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()).sum();
    Ok(change > LARGEST_COOLING && high - low > THINNEST * high && interval.scale.is_some())
}
