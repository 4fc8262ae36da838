//! The step-size controller: the next step is the one whose error would just pass.

use super::radau::STAGES;

/// The step is kept a little short of that, so that few are rejected.
const SAFETY: f64 = 0.82;
/// The error goes as a power of the step only near the step that was tried.
const LEAST_FACTOR: f64 = 0.15;
const GREATEST_FACTOR: f64 = 12.0;

/// The factor on a step that Newton's method could not solve, and so has no error to go by.
pub(crate) const AFTER_FAILURE: f64 = 0.3;

/// The factor on a step that was rejected, since its error was `excess` times what is allowed.
pub(crate) fn after_rejection(excess: f64) -> f64 {
    limited(slack(excess))
}

/// By how much a step could have been longer. Its error goes as the eighth power of its width.
fn slack(excess: f64) -> f64 {
    const { assert!(STAGES == 8) };
    1.0 / excess.sqrt().sqrt().sqrt()
}

fn limited(factor: f64) -> f64 {
    (SAFETY * factor).clamp(LEAST_FACTOR, GREATEST_FACTOR)
}

/// A predictive controller: the width that would just pass is expected to change again as it did in the
/// last step. So steps grow fast behind a transient, and shrink in time before a steep rise.
#[derive(Default)]
pub(crate) struct Trend {
    last_ideal: Option<f64>,
}

impl Trend {
    /// The width to try after an accepted step of `width`, whose error was `excess` times what is allowed.
    pub fn next_width(&mut self, width: f64, excess: f64) -> f64 {
        // An error that is too small to limit the step is mostly rounding, and shows no trend.
        let slack = slack(excess).min(GREATEST_FACTOR / SAFETY);
        let growth =
            self.last_ideal.replace(width * slack).map_or(1.0, |last| width * slack / last);
        width * limited(slack * growth)
    }
}
