//! Inverse problems in one parameter.

use std::ops::RangeInclusive;

use super::grid::Span;
use crate::error::{Error, Result, finite, short};
use crate::numerics::roots::{self, Point};
use crate::tolerance::Tolerance;

/// Intervals into which the range is first cut.
const STEPS: u32 = 32;

/// A range of one parameter, in which to find a given result or the largest one.
///
/// The range is sampled at 33 points, and every turn between them is followed, so two close
/// solutions on either side of a peak are both found. Structure narrower than the spacing can be
/// missed. The model may return any error type that an [`Error`] converts into, and its first
/// error ends the search; name that type on the closure, as below.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// // The Klein-Nishina ceiling: the fastest jet that any γ_max gives a microquasar.
/// let hole = BlackHole::new(Mass::solar(5.0))?;
/// let r_s = hole.schwarzschild_radius();
/// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
/// let ceiling = Search::log(1e2..=1e7)?.maximise(|gamma_max| -> Result<f64> {
///     let rocket = Rocket::new(&disc, KleinNishina::new(&PowerLaw::new(1.5, 1.0..=gamma_max)?)?)?;
///     Ok(rocket.launch(10.0 * r_s, Velocity::REST).fly_to(1e4 * r_s)?.final_gamma())
/// })?;
/// assert!(!ceiling.at_edge && (5.6..6.0).contains(&ceiling.value));
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Search {
    span: Span,
    tolerance: Tolerance,
}

/// The largest value of a model over a [`Search`] range.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Maximum {
    /// The parameter that gives it. A peak is flat, so this has half as many good digits as the value.
    pub parameter: f64,
    /// The model's value there.
    pub value: f64,
    /// Whether an end of the range does as well, so that there is no peak inside it.
    pub at_edge: bool,
}

impl Search {
    /// Searches `range` evenly.
    ///
    /// # Errors
    /// Unless its ends are finite and ascending.
    pub fn linear(range: RangeInclusive<f64>) -> Result<Self> {
        Self::over(Span::new(range, false)?)
    }

    /// Searches `range` by equal ratios.
    ///
    /// # Errors
    /// Unless its ends are finite, above zero and ascending.
    pub fn log(range: RangeInclusive<f64>) -> Result<Self> {
        Self::over(Span::new(range, true)?)
    }

    fn over(span: Span) -> Result<Self> {
        if span.last <= span.first {
            return Err(Error::parameter(
                "end of the range",
                span.last,
                format!("above its start, {}", short(span.first)),
            ));
        }
        Ok(Self { span, tolerance: Tolerance::default() })
    }

    /// Says how accurate the model is, so that its noise is not taken for structure. The default is 1e-6.
    #[must_use]
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// The one parameter at which `model` gives `target`.
    ///
    /// # Errors
    /// [`Error::NoSolution`], with the values that the model does reach; [`Error::ManySolutions`],
    /// with all of them, or with samples of a plateau;
    /// if the model jumps over the target or is not finite; or the model's own.
    pub fn solve<E: From<Error>>(
        &self,
        target: f64,
        mut model: impl FnMut(f64) -> Result<f64, E>,
    ) -> Result<f64, E> {
        finite("target", target)?;
        let mut at = |place: f64| self.evaluate(&mut model, place);
        let points = self.survey(&mut at, &[1.0, -1.0])?;
        let (lowest, highest) = points
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point.1), high.max(point.1)));
        let noise =
            self.tolerance.get() * if target == 0.0 { highest - lowest } else { target.abs() };
        let miss = |point: &Point| (point.0, point.1 - target);

        let crosses = |pair: &[Point]| (pair[0].1 - target) * (pair[1].1 - target) < 0.0;
        let mut places = Vec::new();
        for pair in points.windows(2).filter(|pair| crosses(pair)) {
            let place = roots::bracketed(
                |place| at(place).map(|value| value - target),
                miss(&pair[0]),
                miss(&pair[1]),
                1e-12,
            )?;
            if (at(place)? - target).abs() > 10.0 * noise {
                let place = short(self.parameter(place));
                return Err(Error::undefined(format!(
                    "no solution: the model jumps over {} at {place}",
                    short(target)
                ))
                .into());
            }
            places.push(place);
        }
        // A point within the noise is a solution too, unless one was found beside it.
        for (index, point) in
            points.iter().enumerate().filter(|(_, point)| miss(point).1.abs() <= noise)
        {
            let around = &points[index.saturating_sub(1)..points.len().min(index + 2)];
            if !around.windows(2).any(crosses)
                && places.iter().all(|place| (place - point.0).abs() > 0.1)
            {
                places.push(point.0);
            }
        }
        places.sort_by(f64::total_cmp);
        match places[..] {
            [] => Err(Error::NoSolution { target, lowest, highest }.into()),
            [place] => Ok(self.parameter(place)),
            _ => Err(Error::ManySolutions {
                target,
                solutions: places.iter().map(|&place| self.parameter(place)).collect(),
            }
            .into()),
        }
    }

    /// The largest value of `model` in the range.
    ///
    /// # Errors
    /// If the model is not finite, or the model's own.
    pub fn maximise<E: From<Error>>(
        &self,
        mut model: impl FnMut(f64) -> Result<f64, E>,
    ) -> Result<Maximum, E> {
        let points = self.survey(&mut |place| self.evaluate(&mut model, place), &[1.0])?;
        let higher = |best: Point, point: Point| if point.1 > best.1 { point } else { best };
        let (best, edge) = (
            points.iter().copied().fold(points[0], higher),
            higher(points[0], points[points.len() - 1]),
        );
        let at_edge = best.1 - edge.1 <= self.tolerance.get() * best.1.abs();
        let (place, value) = if at_edge { edge } else { best };
        Ok(Maximum { parameter: self.parameter(place), value, at_edge })
    }

    fn parameter(&self, place: f64) -> f64 {
        self.span.at(place, f64::from(STEPS))
    }

    fn evaluate<E: From<Error>>(
        &self,
        model: &mut impl FnMut(f64) -> Result<f64, E>,
        place: f64,
    ) -> Result<f64, E> {
        let parameter = self.parameter(place);
        let value = model(parameter)?;
        if value.is_finite() {
            Ok(value)
        } else {
            Err(Error::function("the model", short(parameter), value, "finite").into())
        }
    }

    /// The samples in order, with the peaks (sign 1) and troughs (sign −1) between them.
    fn survey<E>(
        &self,
        at: &mut impl FnMut(f64) -> Result<f64, E>,
        signs: &[f64],
    ) -> Result<Vec<Point>, E> {
        // A sample just inside each end shows a turn in the first or last interval.
        let places = [0.0, 0.05]
            .into_iter()
            .chain((1..STEPS).map(f64::from))
            .chain([f64::from(STEPS) - 0.05, f64::from(STEPS)]);
        let samples: Vec<Point> =
            places.map(|place| Ok((place, at(place)?))).collect::<Result<_, E>>()?;
        let mut points = samples.clone();
        for (three, &sign) in
            samples.windows(3).flat_map(|three| signs.iter().map(move |sign| (three, sign)))
        {
            let (rise, fall) = (sign * (three[1].1 - three[0].1), sign * (three[1].1 - three[2].1));
            if rise > 0.0 && fall >= 0.0 && rise.max(fall) > self.tolerance.get() * three[1].1.abs()
            {
                let start = (three[1].0, sign * three[1].1);
                let turn = roots::peak(
                    |place| Ok(sign * at(place)?),
                    (three[0].0, three[2].0),
                    start,
                    1e-4,
                )?;
                points.push((turn.0, sign * turn.1));
            }
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(points)
    }
}
