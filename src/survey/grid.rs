//! The parameter values of a sweep.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::error::{Error, Result, finite, positive, within};

/// A range of one parameter, and whether it is crossed evenly or by equal ratios.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub first: f64,
    pub last: f64,
    logarithmic: bool,
}

impl Span {
    pub fn new(range: RangeInclusive<f64>, logarithmic: bool) -> Result<Self> {
        let (first, last) = range.into_inner();
        for (name, value) in [("start of the range", first), ("end of the range", last)] {
            within(name, value, -1e300..=1e300)?;
            if logarithmic {
                positive(&format!("{name}, on a log scale,"), value)?;
            }
        }
        Ok(Self { first, last, logarithmic })
    }

    /// The value `index` steps of `steps` along. The ends are exact, and so are whole decades.
    pub fn at(&self, index: f64, steps: f64) -> f64 {
        let blend = |first: f64, last: f64| first + (last - first) * index / steps;
        let value = match index {
            0.0 => self.first,
            _ if index == steps => self.last,
            _ if self.logarithmic => 10f64.powf(blend(self.first.log10(), self.last.log10())),
            _ => blend(self.first, self.last),
        };
        value.clamp(self.first.min(self.last), self.first.max(self.last))
    }
}

/// The values that one parameter takes. It is an iterator, and computes them as it goes.
#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    values: Values,
    count: usize,
    next: usize,
}

#[derive(Debug, Clone, PartialEq)]
enum Values {
    Spaced(Span),
    Listed(Arc<[f64]>),
}

impl Axis {
    /// `count` evenly spaced values, both ends included. The range may descend.
    ///
    /// # Errors
    /// If an end is not finite, or `count` is below 2.
    pub fn linear(range: RangeInclusive<f64>, count: usize) -> Result<Self> {
        Self::spaced(Span::new(range, false)?, count)
    }

    /// `count` values in equal ratios, both ends included. The range may descend.
    ///
    /// # Errors
    /// If an end is not finite and above zero, or `count` is below 2.
    pub fn log(range: RangeInclusive<f64>, count: usize) -> Result<Self> {
        Self::spaced(Span::new(range, true)?, count)
    }

    fn spaced(span: Span, count: usize) -> Result<Self> {
        within("number of values", count as f64, 2.0..=1e15)?;
        Ok(Self { values: Values::Spaced(span), count, next: 0 })
    }

    /// These values, in this order.
    ///
    /// # Errors
    /// If there are none, or one is not finite.
    pub fn list(values: impl IntoIterator<Item = f64>) -> Result<Self> {
        let values: Arc<[f64]> = values
            .into_iter()
            .map(|value| finite("a value of the axis", value))
            .collect::<Result<_>>()?;
        within("number of values", values.len() as f64, 1.0..=1e15)?;
        Ok(Self { count: values.len(), values: Values::Listed(values), next: 0 })
    }

    /// The value `ahead` of the next one.
    fn peek(&self, ahead: usize) -> f64 {
        let index = self.next + ahead;
        match &self.values {
            Values::Spaced(span) => span.at(index as f64, (self.count - 1) as f64),
            Values::Listed(values) => values[index],
        }
    }
}

impl Iterator for Axis {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        let value = (self.next < self.count).then(|| self.peek(0))?;
        self.next += 1;
        Some(value)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.count - self.next, Some(self.count - self.next))
    }
}

impl ExactSizeIterator for Axis {}

/// Every combination of some [`Axis`] values, the last axis changing fastest. It is an iterator,
/// and stores no points.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let mut grid = Grid::new([Axis::list([1.5, 2.0])?, Axis::log(1e3..=1e7, 5)?])?;
/// assert_eq!(grid.len(), 10);
/// assert_eq!(grid.nth(1), Some(vec![1.5, 1e4]));
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    axes: Vec<Axis>,
    remaining: std::ops::Range<usize>,
}

impl Grid {
    /// The product of `axes`. Each point has one value from each, in their order.
    ///
    /// # Errors
    /// If the points are too many to count in a `usize`.
    pub fn new(axes: impl IntoIterator<Item = Axis>) -> Result<Self> {
        let axes: Vec<Axis> = axes.into_iter().collect();
        let count = axes
            .iter()
            .try_fold(1usize, |count, axis| count.checked_mul(axis.len()))
            .ok_or_else(|| {
                let count = axes.iter().map(|axis| axis.len() as f64).product();
                Error::parameter("number of grid points", count, format!("at most {}", usize::MAX))
            })?;
        Ok(Self { axes, remaining: 0..count })
    }
}

impl Iterator for Grid {
    type Item = Vec<f64>;

    fn next(&mut self) -> Option<Vec<f64>> {
        let mut index = self.remaining.next()?;
        let mut point = vec![0.0; self.axes.len()];
        for (value, axis) in point.iter_mut().zip(&self.axes).rev() {
            *value = axis.peek(index % axis.len());
            index /= axis.len();
        }
        Some(point)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl ExactSizeIterator for Grid {}
