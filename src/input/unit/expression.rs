//! A unit: a number times powers of symbols, or the logarithm of that.

use std::fmt;

use super::dimension::Dimension;
use super::symbols::{Family, Prefix, Symbol};
use crate::input::number::{shortest, times_ten_to};
use crate::units::Length;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Logarithm {
    Decimal,
    Natural,
}

impl Logarithm {
    /// The number whose logarithm is `value`.
    pub fn undo(self, value: f64) -> f64 {
        match self {
            Self::Decimal => 10f64.powf(value),
            Self::Natural => value.exp(),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Decimal => "log10",
            Self::Natural => "ln",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Factor {
    pub prefix: Prefix,
    pub symbol: &'static Symbol,
    pub power: f64,
}

impl Factor {
    /// The size of the prefixed symbol, without its power.
    pub fn size(&self) -> f64 {
        match self.prefix.1 {
            0 => self.symbol.size,
            exponent => times_ten_to(self.symbol.size, exponent.into()),
        }
    }
}

/// The factors stay as they were written, since `keV/keV` says more about a spectrum than `1` does.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Unit {
    scale: f64,
    factors: Vec<Factor>,
    pub logarithm: Option<Logarithm>,
    /// In cgs units, per rₛ to the power `horizons`.
    size: f64,
    horizons: f64,
    pub dimension: Dimension,
}

impl Unit {
    pub(super) fn new(scale: f64, mut factors: Vec<Factor>, logarithm: Option<Logarithm>) -> Self {
        factors.retain(|factor| factor.power != 0.0);
        factors.sort_by_key(|factor| factor.power < 0.0);
        let (mut size, mut horizons, mut dimension) = (scale, 0.0, Dimension::NONE);
        for factor in &factors {
            let part = factor.size().powf(factor.power.abs());
            size = if factor.power > 0.0 { size * part } else { size / part };
            dimension = dimension.times(factor.symbol.dimension, factor.power);
            if factor.symbol.family == Family::OfTheHole {
                horizons += factor.power;
            }
        }
        Self { scale, factors, logarithm, size, horizons, dimension }
    }

    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// The size in cgs units, beside a hole of Schwarzschild radius `r_s`.
    pub fn size(&self, r_s: Length) -> f64 {
        self.size * r_s.in_cm().powf(self.horizons)
    }

    /// This unit, `scale` times larger, with any logarithm left out.
    pub fn linear_times(&self, scale: f64) -> Self {
        Self::new(self.scale * scale, self.factors.clone(), None)
    }

    /// Whether it depends on the black hole's mass.
    pub fn follows_hole(&self) -> bool {
        self.factors.iter().any(|factor| factor.symbol.family == Family::OfTheHole)
    }

    /// The unit as astropy must be given it. `None` if it depends on the black hole's mass.
    pub fn for_astropy(&self) -> Option<String> {
        if self.follows_hole() {
            return None;
        }
        let known = |factor: &Factor| factor.symbol.family != Family::Ours;
        let linear = if self.factors.iter().all(known) {
            self.linear_times(1.0).to_string()
        } else {
            product(self.size, self.dimension.in_base_units().map(|(name, n)| (name.into(), n)))
        };
        match self.logarithm {
            None => Some(linear),
            Some(Logarithm::Decimal) => Some(format!("dex({linear})")),
            Some(Logarithm::Natural) => None,
        }
    }
}

/// `scale` times `powers`, with at most one slash.
fn product(scale: f64, powers: impl IntoIterator<Item = (String, f64)>) -> String {
    let (mut above, mut below) = (Vec::new(), Vec::new());
    above.extend((scale != 1.0).then(|| shortest(scale)));
    for (name, power) in powers.into_iter().filter(|pair| pair.1 != 0.0) {
        let side = if power > 0.0 { &mut above } else { &mut below };
        side.push(match power.abs() {
            1.0 => name,
            power if power.fract() == 0.0 => format!("{name}{power}"),
            power => format!("{name}^({power})"),
        });
    }
    let above = if above.is_empty() { "1".to_owned() } else { above.join(" ") };
    match &below[..] {
        [] => above,
        [only] => format!("{above}/{only}"),
        _ => format!("{above}/({})", below.join(" ")),
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |factor: &Factor| [factor.prefix.0, factor.symbol.name].concat();
        let linear = product(self.scale, self.factors.iter().map(|one| (name(one), one.power)));
        match self.logarithm {
            Some(logarithm) => write!(f, "{}({linear})", logarithm.name()),
            None => f.write_str(&linear),
        }
    }
}
