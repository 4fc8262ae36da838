//! The words that units are made of: symbols, and their SI prefixes.

use std::f64::consts::PI;

use super::dimension::Dimension;
use crate::constants::*;

/// The Rydberg energy of CODATA 2018, in erg.
const RYDBERG: f64 = 13.605_693_122_994 * ELECTRON_VOLT;
const DAY: f64 = 86_400.0;
const C_SQUARED: f64 = SPEED_OF_LIGHT * SPEED_OF_LIGHT;
/// The Eddington luminosity over rₛ, in erg/(s cm).
const EDDINGTON_PER_HORIZON: f64 =
    2.0 * PI * PROTON_MASS * C_SQUARED * SPEED_OF_LIGHT / THOMSON_CROSS_SECTION;

#[derive(Debug, PartialEq)]
pub(crate) struct Symbol {
    pub name: &'static str,
    /// Other spellings, without underscores or hyphens.
    aliases: &'static [&'static str],
    /// In cgs units; for a symbol that follows the hole, per cm of its Schwarzschild radius.
    pub size: f64,
    pub dimension: Dimension,
    pub family: Family,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Family {
    /// It takes SI prefixes.
    Metric,
    /// It takes none.
    Plain,
    /// astropy does not know it by this name.
    Ours,
    /// It is in proportion to the black hole's mass.
    OfTheHole,
}

pub(super) const fn symbol(
    name: &'static str,
    aliases: &'static [&'static str],
    size: f64,
    dimension: Dimension,
    family: Family,
) -> Symbol {
    Symbol { name, aliases, size, dimension, family }
}

#[rustfmt::skip]
pub(super) static SYMBOLS: &[Symbol] = {
    use Dimension as D;
    use Family::*;
    &[
        symbol("m", &["meter", "metre"], 1e2, D::LENGTH, Metric),
        symbol("pc", &["parsec"], PARSEC, D::LENGTH, Metric),
        symbol("au", &["AU"], ASTRONOMICAL_UNIT, D::LENGTH, Plain),
        symbol("Angstrom", &["AA", "A", "Å", "Ang", "Ångström"], 1e-8, D::LENGTH, Plain),
        symbol("micron", &["mu"], 1e-4, D::LENGTH, Plain),
        symbol("Rsun", &["solRad", "Rsol"], 6.957e10, D::LENGTH, Plain),
        symbol("lyr", &["ly", "ltyr", "ltyear", "lightyear"], SPEED_OF_LIGHT * YEAR, D::LENGTH, Metric),
        symbol("lt-day", &["ld", "ltd", "ltday", "lday", "lightday"], SPEED_OF_LIGHT * DAY, D::LENGTH, Ours),
        symbol("lt-s", &["lts", "ltsec", "lsec", "lightsecond"], SPEED_OF_LIGHT, D::LENGTH, Ours),
        symbol("Rs", &["Rsch", "Rschw"], 1.0, D::LENGTH, OfTheHole),
        symbol("Rg", &[], 0.5, D::LENGTH, OfTheHole),
        symbol("GM", &["GMbh"], 0.5 * C_SQUARED, D::cgs(3.0, 0.0, -2.0), OfTheHole),
        symbol("c", &[], SPEED_OF_LIGHT, D::cgs(1.0, 0.0, -1.0), Ours),
        symbol("g", &["gram"], 1.0, D::MASS, Metric),
        symbol("Msun", &["solMass", "Msol", "Msolar", "solarmass", "solarmasses"], SOLAR_MASS, D::MASS, Plain),
        symbol("m_e", &["me"], ELECTRON_MASS, D::MASS, Ours),
        symbol("s", &["sec", "second"], 1.0, D::TIME, Metric),
        symbol("min", &["minute"], 60.0, D::TIME, Plain),
        symbol("h", &["hr", "hour"], 3600.0, D::TIME, Plain),
        symbol("d", &["day"], DAY, D::TIME, Plain),
        symbol("yr", &["year"], YEAR, D::TIME, Metric),
        symbol("Hz", &["hertz"], 1.0, D::FREQUENCY, Metric),
        symbol("erg", &[], 1.0, D::ENERGY, Plain),
        symbol("J", &["joule"], 1e7, D::ENERGY, Metric),
        symbol("eV", &["electronvolt"], ELECTRON_VOLT, D::ENERGY, Metric),
        symbol("Ry", &["Ryd", "rydberg"], RYDBERG, D::ENERGY, Plain),
        symbol("W", &["watt"], 1e7, D::POWER, Metric),
        symbol("Lsun", &["solLum", "Lsol", "Lsolar"], SOLAR_LUMINOSITY, D::POWER, Plain),
        symbol("L_Edd", &["LEdd"], EDDINGTON_PER_HORIZON, D::POWER, OfTheHole),
        symbol("Jy", &["jansky"], 1e-23, D::cgs(0.0, 1.0, -2.0), Metric),
        symbol("K", &["kelvin"], 1.0, D::TEMPERATURE, Metric),
        symbol("rad", &["radian"], 1.0, D::ANGLE, Metric),
        symbol("deg", &["degree", "°"], PI / 180.0, D::ANGLE, Plain),
        symbol("arcmin", &[], PI / 10_800.0, D::ANGLE, Plain),
        symbol("arcsec", &[], PI / 648_000.0, D::ANGLE, Plain),
        symbol("sr", &["ster", "steradian"], 1.0, D::SOLID_ANGLE, Plain),
        symbol("ph", &["photon", "phot"], 1.0, D::NONE, Plain),
        symbol("electron", &["lepton", "particle"], 1.0, D::NONE, Plain),
    ]
};

/// A prefix, and its power of ten.
pub(crate) type Prefix = (&'static str, i32);

/// Ronna and quetta are left out, since `Rs` and `Rg` are radii here.
#[rustfmt::skip]
pub(super) const PREFIXES: [Prefix; 20] = [
    ("y", -24), ("z", -21), ("a", -18), ("f", -15), ("p", -12), ("n", -9), ("u", -6), ("m", -3),
    ("c", -2), ("d", -1), ("da", 1), ("h", 2), ("k", 3), ("M", 6), ("G", 9), ("T", 12), ("P", 15),
    ("E", 18), ("Z", 21), ("Y", 24),
];
/// The prefixes that people spell out.
const SPELT_OUT: [(&str, &str); 7] = [
    ("nano", "n"),
    ("micro", "u"),
    ("milli", "m"),
    ("centi", "c"),
    ("kilo", "k"),
    ("mega", "M"),
    ("giga", "G"),
];
pub(super) const NO_PREFIX: Prefix = ("", 0);

/// What `word` may mean. Its letter case decides if it fits a unit exactly, and is ignored otherwise.
pub(super) fn meanings(word: &str) -> Vec<(Prefix, &'static Symbol)> {
    let word = word.replace(['_', '-'], "");
    let exact = matching(&word, |written, name| written == name);
    if !exact.is_empty() {
        return exact;
    }
    match word.to_lowercase().as_str() {
        // Milli or mega: the field means only one of each.
        "mev" => meanings("MeV"),
        "mjy" => meanings("mJy"),
        lower => matching(lower, |written, name| {
            written.chars().eq(name.chars().flat_map(char::to_lowercase))
        }),
    }
}

fn matching(word: &str, same: fn(&str, &str) -> bool) -> Vec<(Prefix, &'static Symbol)> {
    let named = |word: &str| {
        // Whole words may be plural.
        let singular = word.strip_suffix('s').filter(|stem| stem.len() >= 3).unwrap_or(word);
        SYMBOLS.iter().find(|symbol| {
            let mut spellings = symbol.aliases.iter().chain([&symbol.name]);
            spellings.any(|spelling| same(word, spelling) || same(singular, spelling))
        })
    };
    if let Some(symbol) = named(word) {
        return vec![(NO_PREFIX, symbol)];
    }
    let prefixed = |prefix: Prefix| {
        let long = SPELT_OUT.iter().find(|pair| pair.1 == prefix.0).map(|pair| pair.0);
        long.into_iter().chain([prefix.0]).find_map(|spelling| {
            let (start, rest) = word.split_at_checked(spelling.len())?;
            let symbol = same(start, spelling).then(|| named(rest))??;
            (symbol.family == Family::Metric).then_some((prefix, symbol))
        })
    };
    PREFIXES.into_iter().filter_map(prefixed).collect()
}
