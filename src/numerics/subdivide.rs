//! The two drivers of every adaptive loop: one that finishes each part in turn, and one that refines the worst part.

use std::ops::{Index, IndexMut};

use crate::error::Result;
use crate::stop;

/// Visits each of the `parts` in turn. `visit` either keeps a part and returns `None`, or returns its two halves,
/// which are then visited before the next part. So parts are kept in their own order.
///
/// # Errors
/// Those of `visit`, or if the work is stopped.
pub(crate) fn depth_first<P>(
    parts: impl IntoIterator<Item = P>,
    mut visit: impl FnMut(P) -> Result<Option<[P; 2]>>,
) -> Result<()> {
    let (mut parts, mut pending) = (parts.into_iter(), Vec::new());
    while let Some(part) = pending.pop().or_else(|| parts.next()) {
        if let Some([first, second]) = visit(part)? {
            stop::check()?;
            pending.extend([second, first]);
        }
    }
    Ok(())
}

/// The halves of the interval from `low` to `high`.
pub(crate) fn halves((low, high): (f64, f64)) -> [(f64, f64); 2] {
    let middle = 0.5 * (low + high);
    [(low, middle), (middle, high)]
}

/// Parts that are costly to make, and that many adaptive loops share. Each is split at most once, and keeps its index.
pub(crate) struct Tree<P>(Vec<(P, Option<[usize; 2]>)>);

impl<P> Tree<P> {
    pub fn new(roots: impl IntoIterator<Item = P>) -> Self {
        Self(roots.into_iter().map(|root| (root, None)).collect())
    }

    /// Adds a `part`, and returns its index.
    pub fn push(&mut self, part: P) -> usize {
        self.0.push((part, None));
        self.0.len() - 1
    }

    pub fn is_split(&self, index: usize) -> bool {
        self.0[index].1.is_some()
    }

    /// The indices of the two halves of a part. Only the first call has them made, by `split`.
    pub fn halves(
        &mut self,
        index: usize,
        split: impl FnOnce(&P) -> Result<[P; 2]>,
    ) -> Result<[usize; 2]> {
        if let Some(known) = self.0[index].1 {
            return Ok(known);
        }
        let halves = split(&self[index])?.map(|half| self.push(half));
        Ok(*self.0[index].1.insert(halves))
    }
}

impl<P> Index<usize> for Tree<P> {
    type Output = P;

    fn index(&self, index: usize) -> &P {
        &self.0[index].0
    }
}

impl<P> IndexMut<usize> for Tree<P> {
    fn index_mut(&mut self, index: usize) -> &mut P {
        &mut self.0[index].0
    }
}

/// A part of a sum.
pub(crate) trait Estimate {
    fn value(&self) -> f64;
    fn error(&self) -> f64;
}

/// Replaces the part that has the largest error by the parts that `refine` adds, until the errors sum to no more than
/// is `allowed` for the sum of the values. Returns whether that took at most `most_steps`.
///
/// # Errors
/// Those of `refine`, or if the work is stopped.
pub(crate) fn worst_first<P: Estimate>(
    parts: &mut Vec<P>,
    allowed: impl Fn(f64) -> f64,
    most_steps: usize,
    mut refine: impl FnMut(P, &mut Vec<P>) -> Result<()>,
) -> Result<bool> {
    for _ in 0..=most_steps {
        let (mut sum, mut errors, mut worst) = (0.0, 0.0, 0);
        for (index, part) in parts.iter().enumerate() {
            sum += part.value();
            errors += part.error();
            if part.error() > parts[worst].error() {
                worst = index;
            }
        }
        if !errors.is_finite() {
            break;
        }
        if errors <= allowed(sum) {
            return Ok(true);
        }
        stop::check()?;
        refine(parts.swap_remove(worst), parts)?;
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_kept_in_order() {
        let mut ends = vec![0.0];
        let visit = |(low, high): (f64, f64)| {
            if high - low > 0.1 + 0.5 * low {
                return Ok(Some(halves((low, high))));
            }
            assert_eq!(Some(&low), ends.last());
            ends.push(high);
            Ok(None)
        };
        depth_first([(0.0, 1.0), (1.0, 2.0)], visit).unwrap();
        assert_eq!(ends, [0.0, 0.0625, 0.125, 0.25, 0.375, 0.5, 0.75, 1.0, 1.5, 2.0]);
    }

    /// The area under √x by its value at the lower end, which errs by less than its rise.
    impl Estimate for (f64, f64) {
        fn value(&self) -> f64 {
            (self.1 - self.0) * self.0.sqrt()
        }

        fn error(&self) -> f64 {
            (self.1 - self.0) * self.1.sqrt() - self.value()
        }
    }

    #[test]
    fn the_worst_part_is_refined_until_the_sum_is_good_or_the_steps_run_out() {
        let area = |most_steps| {
            let mut parts = vec![(0.0, 1.0)];
            let halve = |part, parts: &mut Vec<_>| {
                parts.extend(halves(part));
                Ok(())
            };
            let is_good = worst_first(&mut parts, |sum| 0.01 * sum, most_steps, halve).unwrap();
            is_good.then(|| parts.iter().map(Estimate::value).sum::<f64>())
        };
        assert!((area(1000).unwrap() * 1.5 - 1.0).abs() < 0.01);
        assert_eq!(area(10), None);
    }
}
