//! Timing, as a ratio to other work that runs beside it.

use std::hint::black_box;
use std::time::{Duration, Instant};

pub fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// Returns a function that gives the seconds per call of `work`, over at least 0.3 ms.
fn stopwatch<T>(mut work: impl FnMut() -> T) -> impl FnMut() -> f64 {
    black_box(work());
    let repeats = (3e-4 / seconds(|| drop(black_box(work())))).ceil().min(1e5) as u32;
    move || seconds(|| (0..repeats).for_each(|_| drop(black_box(work())))) / f64::from(repeats)
}

/// The median of `sample` over a second, and at least nine turns.
pub fn median(mut sample: impl FnMut() -> f64) -> f64 {
    let (started, mut samples) = (Instant::now(), Vec::new());
    while samples.len() < 9 || started.elapsed() < Duration::from_secs(1) {
        samples.push(sample());
    }
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The cost of `work` over that of `other`. They take turns, so that both meet the same machine.
pub fn ratio<A, B>(work: impl FnMut() -> A, other: impl FnMut() -> B) -> f64 {
    let (mut work, mut other) = (stopwatch(work), stopwatch(other));
    median(|| work() / other())
}

/// Returns a function that gives the seconds per `f64::ln`, in a loop of independent calls.
pub fn ln_stopwatch() -> impl FnMut() -> f64 {
    const COUNT: u32 = 1024;
    let inputs: Vec<f64> = (0..COUNT).map(|index| 1.5 + 0.731 * f64::from(index)).collect();
    let mut outputs = inputs.clone();
    let mut all = stopwatch(move || {
        outputs.iter_mut().zip(black_box(&inputs)).for_each(|(output, input)| *output = input.ln());
        black_box(&outputs);
    });
    move || all() / f64::from(COUNT)
}

/// The cost of `work` in logarithms.
pub fn in_ln<T>(work: impl FnMut() -> T) -> f64 {
    let (mut work, mut ln) = (stopwatch(work), ln_stopwatch());
    median(|| work() / ln())
}
