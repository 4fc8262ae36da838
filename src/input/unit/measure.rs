//! The kinds of quantity that a model has, and the units that each may be given in.

use super::dimension::Dimension;
use super::expression::Unit;
use super::grammar::readings;
use super::magnetic;
use crate::constants::{BOLTZMANN, ELECTRON_REST_ENERGY, PLANCK, SPEED_OF_LIGHT};
use crate::error::Result;
use crate::input::fault::{quoted, refuse};
use crate::input::number;
use crate::units::Length;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Length,
    Mass,
    Power,
    AccretionRate,
    /// Also as kT.
    Temperature,
    /// Also as a frequency, a wavelength or a wavenumber.
    PhotonEnergy,
    /// A Lorentz factor, or an energy. Its value is always in mₑc².
    LeptonEnergy,
    EnergyDensity,
    Angle,
    MagneticField,
    NumberDensity,
    Energy,
    /// The Hubble constant.
    Expansion,
}

/// Spellings that hold in any letter case, and with spaces, `_` and `^` anywhere. Model files rely
/// on them, though the grammar alone would read `Gs-1` as per gigasecond.
#[rustfmt::skip]
const LOOSE_SPELLINGS: [(&str, &[&str]); 25] = [
    ("Rs", &[]), ("Rg", &[]), ("cm", &[]), ("m", &[]), ("km", &[]), ("au", &[]), ("pc", &[]), ("kpc", &[]),
    ("Msun", &["solmass", "msol", "m☉"]), ("g", &[]), ("kg", &[]),
    ("erg/s", &["ergs-1", "ergs/s"]), ("W", &[]), ("Lsun", &["sollum", "lsol", "l☉"]),
    ("g/s", &["gs-1"]), ("kg/s", &["kgs-1"]), ("Msun/yr", &["solmass/yr", "msunyr-1", "m☉/yr"]),
    ("K", &["kelvin"]), ("eV", &[]), ("keV", &[]), ("MeV", &[]), ("Hz", &[]),
    ("Angstrom", &["aa", "å", "angstroms"]), ("nm", &[]), ("um", &["µm", "μm", "micron"]),
];

impl Measure {
    pub fn allows(self, dimension: Dimension) -> bool {
        use Dimension as D;
        let allowed: &[Dimension] = match self {
            Self::Length => &[D::LENGTH],
            Self::Mass => &[D::MASS],
            Self::Power => &[D::POWER],
            Self::AccretionRate => &[D::MASS_RATE],
            Self::Temperature => &[D::TEMPERATURE, D::ENERGY],
            Self::PhotonEnergy => &[D::ENERGY, D::FREQUENCY, D::LENGTH, D::WAVENUMBER],
            Self::LeptonEnergy => &[D::ENERGY, D::NONE],
            Self::EnergyDensity => &[D::ENERGY_DENSITY],
            Self::Angle => &[D::ANGLE],
            Self::MagneticField => &[D::MAGNETIC_FIELD],
            Self::NumberDensity => &[D::NUMBER_DENSITY],
            Self::Energy => &[D::ENERGY],
            Self::Expansion => &[D::FREQUENCY],
        };
        allowed.contains(&dimension)
    }

    /// What it is, and some of its units, for a message.
    pub fn examples(self) -> &'static str {
        match self {
            Self::Length => "a length, such as Rs (2GM/c²), Rg (GM/c²), cm, km, au, pc or lt-day",
            Self::Mass => "a mass, such as Msun, g or kg",
            Self::Power => "a power, such as erg/s, W, Lsun or L_Edd",
            Self::AccretionRate => "a mass per time, such as g/s or Msun/yr",
            Self::Temperature => "a temperature, such as K, 1e5 K, eV or keV",
            Self::PhotonEnergy => "a photon energy, such as eV, keV, Ryd, Hz, Angstrom or um",
            Self::LeptonEnergy => "an energy, such as eV or GeV, or mc^2 for a Lorentz factor",
            Self::EnergyDensity => "an energy density, such as erg/cm3 or eV/cm3",
            Self::Angle => "an angle, such as deg or rad",
            Self::MagneticField => "a magnetic field, such as G, mG, uG or T",
            Self::NumberDensity => "a number per volume, such as cm-3",
            Self::Energy => "an energy, such as erg or J",
            Self::Expansion => "a speed per distance, such as km/s/Mpc",
        }
    }

    /// The unit of a bare number, if the field knows only one.
    pub fn customary_unit(self) -> Option<&'static str> {
        match self {
            Self::NumberDensity => Some("cm-3"),
            Self::Expansion => Some("km/s/Mpc"),
            _ => None,
        }
    }

    /// Reads `text` as a unit of this quantity.
    pub fn unit(self, text: &str) -> Result<Unit> {
        let text = text.trim();
        if let Some(unit) = magnetic::unit(text).filter(|_| self == Self::MagneticField) {
            return Ok(unit);
        }
        let fitting =
            |text: &str| Ok(readings(text)?.into_iter().find(|unit| self.allows(unit.dimension)));
        let found = match loosely(text).map(fitting) {
            Some(Ok(Some(unit))) => return Ok(unit),
            _ => fitting(text),
        };
        let has_capital_m =
            || text.split(|mark: char| !mark.is_alphabetic()).any(|word| word == "M");
        match found {
            Ok(Some(unit))
                if unit.factors().iter().any(|one| one.symbol.name == "m") && has_capital_m() =>
            {
                refuse!("`M` as a length may be GM/c² or metres; write `Rg` or `m`")
            }
            Ok(Some(unit)) => Ok(unit),
            Ok(None) => refuse!("{} is not a unit here; use {}", quoted(text), self.examples()),
            Err(crate::Error::Input { reason }) => refuse!("{reason}; use {}", self.examples()),
            Err(error) => Err(error),
        }
    }

    /// Reads a number and its unit, if it has one.
    pub fn quantity(self, text: &str) -> Result<(f64, Option<Unit>)> {
        let Some((value, rest)) = number::leading(text) else {
            refuse!("{} is not a number with a unit; give {}", quoted(text), self.examples());
        };
        if rest.starts_with(|mark| mark == ',' || number::starts_number(mark)) {
            refuse!(
                "the number in {} cannot be read; use a decimal point, and do not group digits",
                quoted(text)
            );
        }
        let rest = rest.strip_prefix('*').unwrap_or(&rest);
        Ok((value, (!rest.is_empty()).then(|| self.unit(rest)).transpose()?))
    }

    /// `value` of `unit` in cgs units, beside a hole of Schwarzschild radius `r_s`.
    pub fn to_cgs(self, value: f64, unit: &Unit, r_s: Length) -> f64 {
        let value =
            unit.logarithm.map_or(value, |logarithm| logarithm.undo(value)) * unit.size(r_s);
        match (self, unit.dimension) {
            (Self::Temperature, Dimension::ENERGY) => value / BOLTZMANN,
            (Self::PhotonEnergy, Dimension::FREQUENCY) => PLANCK * value,
            (Self::PhotonEnergy, Dimension::LENGTH) => PLANCK * SPEED_OF_LIGHT / value,
            (Self::PhotonEnergy, Dimension::WAVENUMBER) => PLANCK * SPEED_OF_LIGHT * value,
            (Self::LeptonEnergy, Dimension::ENERGY) => value / ELECTRON_REST_ENERGY,
            _ => value,
        }
    }

    /// Whether two units give a number the same meaning, to the digits that people type.
    pub fn agree(self, first: &Unit, second: &Unit, r_s: Length) -> bool {
        [1.0, 2.0].into_iter().all(|value| {
            (self.to_cgs(value, first, r_s) / self.to_cgs(value, second, r_s) - 1.0).abs() < 1e-4
        })
    }
}

/// The usual spelling of `text`, if it is among the [`LOOSE_SPELLINGS`].
fn loosely(text: &str) -> Option<&'static str> {
    // The grammar takes these two: one is ambiguous, and the other is exact SI.
    if ["M", "meV"].contains(&text) {
        return None;
    }
    let ignored = |mark: char| mark.is_whitespace() || mark == '_' || mark == '^';
    let simple = text.to_lowercase().replace(ignored, "");
    let found = LOOSE_SPELLINGS.iter().find(|(name, others)| {
        name.eq_ignore_ascii_case(&simple) || others.contains(&simple.as_str())
    });
    found.map(|pair| pair.0)
}
