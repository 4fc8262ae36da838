//! Timing, in units of one `f64::ln` measured beside the work.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// Seconds per call of each of `works`. They take turns, so that they meet the same machine, and
/// the fastest turn of each counts, since interference only ever adds time.
pub fn race<const N: usize>(mut works: [&mut dyn FnMut(); N]) -> [f64; N] {
    let repeats = works.each_mut().map(|work| {
        work();
        (3e-4 / seconds(&mut *work)).ceil().min(1e5) as u32
    });
    let mut best = [f64::INFINITY; N];
    let (started, mut turns) = (Instant::now(), 0);
    while turns < 5 || started.elapsed() < Duration::from_millis(700) {
        for ((work, repeats), best) in works.iter_mut().zip(repeats).zip(&mut best) {
            *best = best.min(seconds(|| (0..repeats).for_each(|_| work())) / f64::from(repeats));
        }
        turns += 1;
    }
    best
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// Seconds per `f64::ln`, in a loop of independent calls.
pub fn ln_seconds() -> f64 {
    cost(|| ()).1
}

/// Seconds per call of `work`, and per logarithm.
fn cost<T>(mut work: impl FnMut() -> T) -> (f64, f64) {
    let inputs: Vec<f64> = (0..1024).map(|index| 1.5 + 0.731 * f64::from(index)).collect();
    let mut outputs = inputs.clone();
    let mut logarithms = || {
        outputs.iter_mut().zip(black_box(&inputs)).for_each(|(output, input)| *output = input.ln());
        black_box(&outputs);
    };
    let [work, logarithms] = race([&mut || drop(black_box(work())), &mut logarithms]);
    (work, logarithms / inputs.len() as f64)
}

/// The cost of `work` in logarithms.
pub fn in_ln<T>(work: impl FnMut() -> T) -> f64 {
    let (work, ln) = cost(work);
    work / ln
}

/// The cost of `work` over that of `other`.
pub fn ratio<A, B>(mut work: impl FnMut() -> A, mut other: impl FnMut() -> B) -> f64 {
    let [work, other] = race([&mut || drop(black_box(work())), &mut || drop(black_box(other()))]);
    work / other
}
