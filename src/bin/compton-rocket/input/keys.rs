//! The keys of a model file. Scripts rely on these names: add to them, and never rename one.

use super::units::Dimension::{self, *};
use crate::failure::{Result, quoted, refuse};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Number,
    Quantity(Dimension),
    /// A length, or "inf".
    End,
    Unit(Dimension),
    Word(&'static [&'static str]),
    Flag,
    Text,
    File,
}
use Kind::*;

#[derive(Debug, PartialEq)]
pub struct Key {
    /// As "table.key".
    pub name: &'static str,
    pub kind: Kind,
}

macro_rules! keys {
    ($($table:literal { $($key:literal: $kind:expr),+ $(,)? })+) => {
        pub static KEYS: &[Key] = &[$($(Key { name: concat!($table, ".", $key), kind: $kind },)+)+];
        pub static TABLES: &[&str] = &[$($table),+];
    };
}

keys! {
    "black_hole" { "mass": Quantity(Mass) }
    "disc" {
        "kind": Word(&["standard", "table"]),
        "eddington": Number, "luminosity": Quantity(Luminosity), "accretion_rate": Quantity(AccretionRate),
        "outer": Quantity(Length), "torque": Number, "hot_outer": Quantity(Length), "colour_correction": Number,
        "file": File, "radius_unit": Unit(Length), "log10": Flag, "x_column": Number, "y_column": Number,
    }
    "blr_ring" { "inner": Quantity(Length), "outer": Quantity(Length), "fraction": Number, "alpha": Number }
    "blr_shell" { "radius": Quantity(Length), "fraction": Number, "visible": Word(&["upper", "full"]) }
    "dust_ring" { "inner": Quantity(Length), "outer": Quantity(Length), "fraction": Number, "temperature": Quantity(Temperature) }
    "point_source" {
        "luminosity": Quantity(Luminosity), "height": Quantity(Length), "energy": Quantity(Energy), "temperature": Quantity(Temperature),
        "file": File, "energy_unit": Unit(Energy), "flux_unit": Text, "log10": Flag, "x_column": Number, "y_column": Number,
    }
    "background" { "temperature": Quantity(Temperature) }
    "plasma" {
        "kind": Word(&["power-law", "broken-power-law", "thermal", "monoenergetic", "cold", "table"]),
        "index": Number, "gamma_min": Number, "gamma_max": Number, "index_above": Number, "gamma_break": Number,
        "theta": Number, "gamma": Number, "protons_per_lepton": Number,
        "file": File, "log10": Flag, "x_column": Number, "y_column": Number,
    }
    "flight" {
        "start": Quantity(Length), "gamma": Number, "end": End,
        "force": Word(&["klein-nishina", "thomson", "head-on"]), "gamma_crit": Number,
        "pressure": Word(&["exact", "ultrarelativistic"]), "gravity": Flag, "tolerance": Number,
    }
}

/// Groups of keys of which a model has one. On the command line, one replaces the others.
pub static ALTERNATIVES: [[&str; 3]; 2] = [
    ["disc.eddington", "disc.luminosity", "disc.accretion_rate"],
    ["point_source.energy", "point_source.temperature", "point_source.file"],
];

impl Key {
    pub fn table(&self) -> &'static str {
        self.name.split('.').next().unwrap_or(self.name)
    }

    /// The key called `name`.
    pub fn find(name: &str) -> Result<&'static Self> {
        Ok(&KEYS[choose("key", name, &KEYS.iter().map(|key| key.name).collect::<Vec<_>>())?])
    }
}

/// The index of `name` among `choices`, whatever its case and its way of joining words.
pub fn choose(what: &str, name: &str, choices: &[&str]) -> Result<usize> {
    let plain = |name: &str| {
        name.trim().to_lowercase().replace(['-', '_', ' '], "").chars().take(60).collect::<String>()
    };
    let wanted = plain(name);
    if let Some(index) = choices.iter().position(|choice| plain(choice) == wanted) {
        return Ok(index);
    }
    // The right key in the wrong table is nearer than any misspelling.
    let distance =
        |choice: &&&str| match plain(choice).rsplit('.').next() == wanted.rsplit('.').next() {
            true => strsim::damerau_levenshtein(&plain(choice), &wanted).min(2),
            false => strsim::damerau_levenshtein(&plain(choice), &wanted) + 1,
        };
    let nearest = choices
        .iter()
        .min_by_key(|choice| {
            (distance(choice), strsim::damerau_levenshtein(&plain(choice), &wanted))
        })
        .unwrap_or(&"");
    let table = |name: &str| name.rsplit_once('.').map(|parts| parts.0.to_owned());
    let siblings: Vec<&str> = choices
        .iter()
        .filter(|choice| table(choice) == table(nearest))
        .filter_map(|choice| choice.rsplit('.').next())
        .collect();
    refuse!(
        "unknown {what} {}; did you mean `{nearest}`? The choices there are {}",
        quoted(name),
        siblings.join(", ")
    );
}
