//! The tables and keys of a model file. Scripts rely on these names: add to them, and never rename one.

use crate::error::Result;
use crate::input::fault::{quoted, refuse};
use crate::input::unit::Measure::{self, *};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Number,
    Quantity(Measure),
    /// A length, or "inf".
    End,
    /// The unit of a table's column.
    Unit(Measure),
    Word(&'static [&'static str]),
    /// One of these words, or a number.
    WordOrNumber(&'static [&'static str]),
    Flag,
    Text,
    File,
    /// A file of optical depths by energy and redshift.
    Depths,
    /// Only a program can give one.
    Function,
}
use Kind::*;

/// A key's name within its table, and what it holds.
pub(super) type Key = (&'static str, Kind);

/// A table of the model file, and the keys that it may have.
#[derive(Debug)]
pub(super) struct Schema {
    pub name: &'static str,
    /// Whether a model may have several, as `[[name]]`.
    pub repeats: bool,
    groups: &'static [&'static [Key]],
}

const fn one(name: &'static str, groups: &'static [&'static [Key]]) -> Schema {
    Schema { name, repeats: false, groups }
}

const fn several(name: &'static str, groups: &'static [&'static [Key]]) -> Schema {
    Schema { name, repeats: true, groups }
}

/// The keys that go with any table file.
pub(super) const FILE: &[Key] =
    &[("file", File), ("log10", Flag), ("x_column", Text), ("y_column", Text)];
/// The units of a table of T(r), of a spectrum, and of a lepton distribution.
pub(super) const PROFILE_UNITS: &[Key] =
    &[("radius_unit", Unit(Length)), ("temperature_unit", Unit(Temperature))];
pub(super) const SPECTRUM_UNITS: &[Key] =
    &[("energy_unit", Unit(PhotonEnergy)), ("flux_unit", Text)];
pub(super) const PLASMA_UNITS: &[Key] =
    &[("energy_unit", Unit(LeptonEnergy)), ("density_unit", Text)];

const SPECTRUM: &[Key] = &[
    ("energy", Quantity(PhotonEnergy)),
    ("temperature", Quantity(Temperature)),
    ("electron_temperature", Quantity(Temperature)),
];
const RADII: &[Key] = &[("inner", Quantity(Length)), ("outer", Quantity(Length))];
const RADIUS: Key = ("radius", Quantity(Length));
const FIELD: Key = ("field", Quantity(MagneticField));
const FRACTION: Key = ("fraction", Number);
const LUMINOSITY: Key = ("luminosity", Quantity(Power));
const VISIBLE: Key = ("visible", Word(&["upper", "full"]));
const ROTATION: Key = ("rotation", Word(&["none", "keplerian"]));
const LIMB: Key = ("limb", WordOrNumber(&["lambertian", "optically-thin"]));

#[rustfmt::skip]
pub(super) static SCHEMAS: &[Schema] = &[
    one("black_hole", &[&[("mass", Quantity(Mass)), ("spin", Number)]]),
    one("disc", &[
        &[("kind", Word(&["standard", "table", "novikov-thorne"])), ("eddington", Number), LUMINOSITY, ("accretion_rate", Quantity(AccretionRate))],
        RADII,
        &[("torque", Number), ("hot_outer", Quantity(Length)), ("colour_correction", Number), LIMB, ROTATION, ("temperature", Function)],
        &[("space", Word(&["kerr", "flat"]))],
        FILE, PROFILE_UNITS,
    ]),
    several("point_source", &[&[LUMINOSITY, ("height", Quantity(Length))], SPECTRUM, FILE, SPECTRUM_UNITS]),
    several("blr_ring", &[RADII, &[FRACTION, LUMINOSITY, ("alpha", Number), ROTATION], SPECTRUM, FILE, SPECTRUM_UNITS]),
    several("blr_shell", &[&[RADIUS, FRACTION, LUMINOSITY, VISIBLE], SPECTRUM, FILE, SPECTRUM_UNITS]),
    several("thick_shell", &[RADII, &[FRACTION, LUMINOSITY, ("alpha", Number), VISIBLE], SPECTRUM, FILE, SPECTRUM_UNITS]),
    several("dust_ring", &[RADII, &[FRACTION, LUMINOSITY, ("temperature", Quantity(Temperature)), LIMB, ROTATION], FILE, PROFILE_UNITS]),
    several("hoop", &[&[RADIUS, FRACTION, LUMINOSITY], SPECTRUM, FILE, SPECTRUM_UNITS]),
    several("background", &[&[("redshift", Number), ("energy_density", Quantity(EnergyDensity))], SPECTRUM, FILE, SPECTRUM_UNITS]),
    one("plasma", &[
        &[
            ("kind", Word(&[
                "power-law", "broken-power-law", "cutoff-power-law", "log-parabola", "thermal", "monoenergetic", "cold", "table",
            ])),
            ("index", Number), ("gamma_min", Number), ("gamma_max", Number), ("index_above", Number), ("gamma_break", Number),
            ("gamma_cutoff", Number), ("curvature", Number), ("gamma_pivot", Number),
            ("theta", Number), ("temperature", Quantity(Temperature)), ("gamma", Number), ("protons_per_lepton", Number),
            ("density", Function),
        ],
        FILE, PLASMA_UNITS,
    ]),
    one("heating", &[&[("power", Quantity(Power)), ("index", Number), ("field_gauss", Number), ("field_index", Number)]]),
    one("flight", &[&[
        ("start", Quantity(Length)), ("gamma", Number), ("end", End),
        ("force", Word(&["klein-nishina", "thomson", "head-on"])), ("gamma_crit", Number),
        ("pressure", Word(&["exact", "ultrarelativistic"])), ("gravity", Flag), ("tolerance", Number),
        ("solver", Word(&["implicit", "explicit"])),
    ]]),
    one("observer", &[
        &[("angle", Quantity(Angle)), ("redshift", Number), ("distance", Quantity(Length)), ("tolerance", Number)],
        &[("cosmology", Word(&["planck18"])), ("hubble", Quantity(Expansion)), ("omega_matter", Number)],
        &[("ebl", Depths), ("ebl_energy_unit", Unit(PhotonEnergy))],
    ]),
    one("blob", &[
        &[("height", Quantity(Length)), ("leptons", Number), ("density", Quantity(NumberDensity)), ("energy", Quantity(Energy))],
        &[("gamma", Number), ("doppler", Number), RADIUS, FIELD],
    ]),
    one("jet", &[&[("leptons_per_second", Number), RADIUS, FIELD, ("radius_index", Number), ("field_index", Number)]]),
];

/// The keys that give a source its spectrum.
pub(super) const SPECTRA: [&str; 5] =
    ["energy", "temperature", "electron_temperature", "file", "redshift"];

/// Groups of keys of which a table has one. Setting one replaces the others.
pub(super) static ALTERNATIVES: [&[&str]; 7] = [
    &["eddington", "luminosity", "accretion_rate", "fraction"],
    &SPECTRA,
    &["theta", "temperature"],
    &["density", "file"],
    &["leptons", "density", "energy"],
    &["distance", "cosmology", "hubble"],
    &["distance", "cosmology", "omega_matter"],
];

/// Two keys of different tables, of which a model has one.
pub(super) const DIRECTIONS: [(&str, &str); 2] = [("blob", "doppler"), ("observer", "angle")];

/// The names of some `keys`.
pub(super) fn names(keys: &[&[Key]]) -> Vec<&'static str> {
    keys.iter().copied().flatten().map(|key| key.0).collect()
}

impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Schema {
    /// The table called `name`.
    pub fn find(name: &str) -> Result<&'static Self> {
        let names: Vec<&str> = SCHEMAS.iter().map(|schema| schema.name).collect();
        Ok(&SCHEMAS[choose("table", name, &names)?])
    }

    fn keys(&self) -> impl Iterator<Item = &'static Key> {
        self.groups.iter().copied().flatten()
    }

    /// This table's key called `name`.
    pub fn key(&self, name: &str) -> Result<&'static Key> {
        let wanted = simplified(name);
        let called = |key: &&Key| simplified(key.0) == wanted;
        if let Some(key) = self.keys().find(called) {
            return Ok(key);
        }
        let own = names(self.groups);
        // A key of that name in another table seldom means what was wanted here, so it is no hint.
        refuse!(
            "unknown key {}{} The keys of [{}] are {}",
            quoted(&format!("{}.{name}", self.name)),
            hint(nearest(name, &own).map(|key| format!("{}.{key}", self.name))),
            self.name,
            own.join(", ")
        );
    }
}

/// `name` whatever its case and its way of joining words.
fn simplified(name: &str) -> String {
    name.trim().to_lowercase().chars().filter(|mark| !"-_ ".contains(*mark)).take(60).collect()
}

fn distance(first: &str, second: &str) -> usize {
    strsim::damerau_levenshtein(&simplified(first), &simplified(second))
}

/// The choice that `name` begins, or else the one that it is a misspelling of, if there is one.
fn nearest<'a>(name: &str, choices: &[&'a str]) -> Option<&'a str> {
    let (start, choices) = (simplified(name), choices.iter().copied());
    let begun =
        choices.clone().find(|choice| start.len() > 2 && simplified(choice).starts_with(&start));
    let closest = choices.min_by_key(|choice| distance(name, choice));
    let is_close = |choice: &&str| 2 * distance(name, choice) < start.len().max(choice.len());
    closest.filter(|choice| distance(name, choice) == 1).or(begun).or(closest.filter(is_close))
}

/// The end of a sentence about an unknown name.
fn hint(meant: Option<impl std::fmt::Display>) -> String {
    meant.map_or(".".into(), |meant| format!("; did you mean `{meant}`?"))
}

/// The index of `name` among `choices`.
pub(super) fn choose(what: &str, name: &str, choices: &[&str]) -> Result<usize> {
    let wanted = simplified(name);
    match choices.iter().position(|choice| simplified(choice) == wanted) {
        Some(index) => Ok(index),
        None => refuse!(
            "unknown {what} {}{} The choices are {}",
            quoted(name),
            hint(nearest(name, choices)),
            choices.join(", ")
        ),
    }
}
