//! One line of results.

use std::sync::LazyLock;

use crate::clock::{ln_stopwatch, median};

/// The seconds of one `f64::ln`, at the start of the run.
pub static LN: LazyLock<f64> = LazyLock::new(|| median(ln_stopwatch()));

/// Prints a `value` in its `unit`. A cost in LN is also given as a time.
pub fn report(work: &str, value: f64, unit: &str) {
    let time = if unit == "LN" { duration(value * *LN) } else { String::new() };
    let digits = if value < 100.0 { 2 } else { 0 };
    println!("{work:<66} {value:>11.digits$} {unit:<5} {time:>9}");
}

fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (size, name) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1e-9, "ns"));
    format!("{:.1} {name}", seconds / size)
}
