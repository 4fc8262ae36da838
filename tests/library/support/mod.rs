//! What the tests share: the reference files, and a few standard models.

pub mod direct;
pub mod draw;
pub mod exact_rays;
pub mod geodesics;
pub mod host;
pub mod model;
pub mod random;

use compton_rocket::nalgebra::Vector3;
use compton_rocket::prelude::*;
use serde_json::Value;

fn read(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn json_rows(name: &str) -> Vec<Value> {
    read(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn csv_rows(name: &str) -> Vec<Vec<f64>> {
    read(name)
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// The number in a text such as `"3e16 cm"`, which must have this `unit`.
pub fn in_unit(value: &Value, unit: &str) -> f64 {
    value.as_str().unwrap().strip_suffix(unit).unwrap().trim().parse().unwrap()
}

pub fn column(row: &Value, name: &str) -> Vec<f64> {
    row[name].as_array().unwrap().iter().map(number).collect()
}

/// The photon energies of a reference spectrum.
pub fn row_energies(row: &Value) -> Vec<Energy> {
    column(row, "energy_ev").into_iter().map(Energy::ev).collect()
}

pub fn row_angle(row: &Value) -> Angle {
    Angle::degrees(number(&row["model"]["observer"]["angle"])).unwrap()
}

/// Asserts that `value` is within `tolerance` × `scale` of `expected`.
#[track_caller]
pub fn near(value: f64, expected: f64, scale: f64, tolerance: f64, what: impl std::fmt::Display) {
    let error = (value - expected).abs() / scale.abs();
    assert!(
        error <= tolerance,
        "{what}: {value:e} is {error:.2e} from {expected:e}, above {tolerance:e}"
    );
}

#[track_caller]
pub fn close(value: f64, expected: f64, tolerance: f64, what: impl std::fmt::Display) {
    near(value, expected, expected, tolerance, what);
}

/// Asserts that `result` is an error whose message holds all of `words`.
#[track_caller]
pub fn refused<T: std::fmt::Debug>(result: Result<T>, words: &[&str]) {
    let message = result.expect_err("this should be refused").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

/// The number in the environment variable `name`, by which a long check is made longer.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

pub fn vector(value: &Value) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| number(&value[axis]))
}

/// The position at `place`, in units of `unit`.
pub fn position(place: impl Into<[f64; 3]>, unit: Length) -> Position {
    let [x, y, z] = place.into().map(|coordinate| coordinate * unit);
    Position::new(x, y, z)
}

/// ∫ `function` by the five-point Gauss rule in `panels` equal parts.
pub fn integral(function: impl Fn(f64) -> f64, low: f64, high: f64, panels: u32) -> f64 {
    nodes(low, high, panels).map(|(x, weight)| weight * function(x)).sum()
}

/// The places and weights of that rule.
pub fn nodes(low: f64, high: f64, panels: u32) -> impl Iterator<Item = (f64, f64)> {
    let root = |sign: f64| (5.0 + sign * 2.0 * (10.0f64 / 7.0).sqrt()).sqrt() / 3.0;
    let weight = |sign: f64| (322.0 - sign * 13.0 * 70f64.sqrt()) / 900.0;
    let half = 0.5 * (high - low) / f64::from(panels);
    let [near, far] = [-1.0, 1.0].map(|sign| (root(sign), weight(sign)));
    let rule = [(-far.0, far.1), (-near.0, near.1), (0.0, 128.0 / 225.0), near, far];
    (0..panels).flat_map(move |index| {
        rule.map(|(x, weight)| (low + half * (f64::from(2 * index + 1) + x), half * weight))
    })
}

pub const AGN: f64 = 1e9;
pub const MICROQUASAR: f64 = 5.0;

/// A standard disc, with its outer radius in rₛ, and rₛ.
pub fn disc(mass: f64, eddington_ratio: f64, outer: f64) -> (ShakuraSunyaev, Length) {
    let hole = BlackHole::new(Mass::solar(mass)).unwrap();
    let r_s = hole.schwarzschild_radius();
    (
        ShakuraSunyaev::builder(hole)
            .eddington_ratio(eddington_ratio)
            .outer_radius(outer * r_s)
            .build()
            .unwrap(),
        r_s,
    )
}

pub fn pairs(index: f64, gamma_max: f64) -> PowerLaw {
    PowerLaw::new(index, 1.0..=gamma_max).unwrap()
}

pub fn exact(index: f64, gamma_max: f64) -> KleinNishina {
    KleinNishina::new(&pairs(index, gamma_max)).unwrap()
}

pub fn speed(gamma: f64) -> Velocity {
    Velocity::from_gamma(gamma).unwrap()
}

pub fn tolerance(relative: f64) -> Tolerance {
    Tolerance::new(relative).unwrap()
}

/// A rocket at the tightest tolerance.
pub fn precise(field: &(impl RadiationField + ?Sized), law: impl ForceLaw) -> Rocket {
    Rocket::builder(field, law).tolerance(tolerance(1e-8)).build().unwrap()
}

/// The final γ of the paper's flight, from 10 rₛ at γ = 2 to `end` rₛ.
pub fn final_gamma(
    field: &(impl RadiationField + ?Sized),
    law: impl ForceLaw,
    r_s: Length,
    end: f64,
) -> f64 {
    fly(&Rocket::new(field, law).unwrap(), r_s, end).final_gamma()
}

pub fn fly(rocket: &Rocket, r_s: Length, end: f64) -> Flight {
    let launch = rocket.launch(10.0 * r_s, speed(2.0));
    if end.is_finite() { launch.fly_to(end * r_s) } else { launch.fly_to_infinity() }.unwrap()
}
