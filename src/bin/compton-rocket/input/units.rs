//! Numbers with units, such as "1e9 Msun".

use compton_rocket::constants::*;

use super::cells;
use crate::failure::{Result, quoted, refuse};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Dimension {
    Length,
    Mass,
    Luminosity,
    AccretionRate,
    Temperature,
    Energy,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Size {
    Cgs(f64),
    /// In Schwarzschild radii.
    Horizons(f64),
    /// A photon energy given as a wavelength, whose unit is this many cm.
    Wavelength(f64),
}

#[derive(Debug, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    /// Other spellings, as [`simplified`] leaves them.
    aliases: &'static [&'static str],
    dimension: Dimension,
    size: Size,
}

const fn unit(
    name: &'static str,
    aliases: &'static [&'static str],
    dimension: Dimension,
    size: Size,
) -> Unit {
    Unit { name, aliases, dimension, size }
}

static UNITS: [Unit; 26] = {
    use Dimension::*;
    use Size::*;
    [
        unit("Rs", &[], Length, Horizons(1.0)),
        unit("Rg", &[], Length, Horizons(0.5)),
        unit("cm", &[], Length, Cgs(1.0)),
        unit("m", &[], Length, Cgs(1e2)),
        unit("km", &[], Length, Cgs(1e5)),
        unit("au", &[], Length, Cgs(ASTRONOMICAL_UNIT)),
        unit("pc", &[], Length, Cgs(PARSEC)),
        unit("kpc", &[], Length, Cgs(1e3 * PARSEC)),
        unit("Msun", &["solmass", "msol", "m☉"], Mass, Cgs(SOLAR_MASS)),
        unit("g", &[], Mass, Cgs(1.0)),
        unit("kg", &[], Mass, Cgs(1e3)),
        unit("erg/s", &["ergs-1", "ergs/s"], Luminosity, Cgs(1.0)),
        unit("W", &[], Luminosity, Cgs(1e7)),
        unit("Lsun", &["sollum", "lsol", "l☉"], Luminosity, Cgs(SOLAR_LUMINOSITY)),
        unit("g/s", &["gs-1"], AccretionRate, Cgs(1.0)),
        unit("kg/s", &["kgs-1"], AccretionRate, Cgs(1e3)),
        unit(
            "Msun/yr",
            &["solmass/yr", "msunyr-1", "m☉/yr"],
            AccretionRate,
            Cgs(SOLAR_MASS / YEAR),
        ),
        unit("K", &["kelvin"], Temperature, Cgs(1.0)),
        unit("keV", &[], Temperature, Cgs(1e3 * ELECTRON_VOLT / BOLTZMANN)),
        unit("eV", &[], Energy, Cgs(ELECTRON_VOLT)),
        unit("keV", &[], Energy, Cgs(1e3 * ELECTRON_VOLT)),
        unit("MeV", &[], Energy, Cgs(1e6 * ELECTRON_VOLT)),
        unit("Hz", &[], Energy, Cgs(PLANCK)),
        unit("Angstrom", &["aa", "å", "angstroms"], Energy, Wavelength(1e-8)),
        unit("nm", &[], Energy, Wavelength(1e-7)),
        unit("um", &["µm", "μm", "micron"], Energy, Wavelength(1e-4)),
    ]
};

fn simplified(name: &str) -> String {
    name.to_lowercase().replace(|mark: char| mark.is_whitespace() || mark == '_' || mark == '^', "")
}

pub fn is_known(name: &str) -> bool {
    UNITS.iter().any(|unit| unit.is_spelt(name))
}

impl Unit {
    fn is_spelt(&self, name: &str) -> bool {
        let name = simplified(name);
        self.name.eq_ignore_ascii_case(&name) || self.aliases.contains(&name.as_str())
    }

    /// `value` of this unit in cgs, given the Schwarzschild radius in cm.
    pub fn to_cgs(&self, value: f64, r_s: f64) -> f64 {
        match self.size {
            Size::Cgs(size) => value * size,
            Size::Horizons(size) => value * size * r_s,
            Size::Wavelength(size) => PLANCK * SPEED_OF_LIGHT / (value * size),
        }
    }
}

impl Dimension {
    fn units(self) -> impl Iterator<Item = &'static Unit> {
        UNITS.iter().filter(move |unit| unit.dimension == self)
    }

    /// The units' names, for a message.
    pub fn choices(self) -> String {
        let names = self.units().map(|unit| match unit.name {
            "Rs" => "Rs (2GM/c²)",
            "Rg" => "Rg (GM/c²)",
            name => name,
        });
        names.collect::<Vec<_>>().join(", ")
    }

    /// The unit called `name`, in any letter case.
    pub fn unit(self, name: &str) -> Result<&'static Unit> {
        if name.trim() == "meV" {
            refuse!("`meV` could mean milli or mega; use eV or MeV");
        }
        match self.units().find(|unit| unit.is_spelt(name)) {
            Some(unit) => Ok(unit),
            None => {
                refuse!("{} is not a unit here; use one of {}", quoted(name.trim()), self.choices())
            }
        }
    }

    /// Reads a number and its unit. A bare number takes the `usual` unit, if there is one.
    pub fn quantity(
        self,
        text: &str,
        usual: Option<&'static Unit>,
    ) -> Result<(f64, &'static Unit)> {
        let text = text.trim();
        // The longest start that is a number, so that "3eV" is not taken for an exponent.
        let ends = (1..=text.len().min(64)).rev().filter(|&end| text.is_char_boundary(end));
        let Some((value, rest)) =
            ends.into_iter().find_map(|end| Some((number(&text[..end]).ok()?, text[end..].trim())))
        else {
            refuse!(
                "{} is not a number with a unit, such as \"10 {}\"",
                quoted(text),
                self.units().next().map_or("", |unit| unit.name)
            );
        };
        if rest.starts_with(|mark: char| mark == ',' || cells::starts_number(mark)) {
            refuse!(
                "the number in {} cannot be read; use a decimal point, and do not group digits",
                quoted(text)
            );
        }
        match usual {
            _ if !rest.is_empty() => Ok((value, self.unit(rest)?)),
            Some(unit) => Ok((value, unit)),
            None => refuse!(
                "{} has no unit; give it in quotes with one of {}",
                quoted(text),
                self.choices()
            ),
        }
    }
}

/// A plain finite number, with a decimal point and any exponent letter.
pub fn number(text: &str) -> Result<f64> {
    let plain = !text.trim().contains([',', '\'', ' ']);
    match cells::number(text.trim(), '.').filter(|_| plain) {
        Some(number) => Ok(number),
        None => refuse!("{} is not a finite number with a decimal point", quoted(text)),
    }
}
