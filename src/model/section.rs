//! Typed access to the keys of one table of a model.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use super::keys::{Key, Kind};
use super::setting::{Depths, Function, Place, Setting, Value, says_r_g};
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::input::column::{Curve, Request, UnitKey};
use crate::input::fault::{Context, refuse};
use crate::input::table::Role;
use crate::input::unit::Measure;
use crate::units::Length;

/// What a user should be told of how a model was read.
#[derive(Debug, Clone, Default)]
pub(super) struct Notes {
    pub tables: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether a table's header has GM/c² under the paper's name for twice that.
    pub says_r_g: bool,
}

impl Notes {
    pub fn extend(&mut self, other: &Self) {
        self.tables.extend_from_slice(&other.tables);
        self.warnings.extend_from_slice(&other.warnings);
        self.says_r_g |= other.says_r_g;
    }
}

pub(super) struct Section<'a> {
    pub name: String,
    own: Vec<&'a Setting>,
    pub r_s: Length,
    notes: RefCell<Notes>,
}

impl<'a> Section<'a> {
    /// The table called `name`, which may be absent, in a model with the Schwarzschild radius `r_s`.
    pub fn named(settings: &'a Settings, name: &str, r_s: Length) -> Self {
        let own = settings.all.iter().filter(|setting| setting.place.schema.name == name);
        Self { name: name.to_owned(), own: own.collect(), r_s, notes: RefCell::default() }
    }

    pub fn at(settings: &'a Settings, place: Place, r_s: Length) -> Self {
        let own = settings.all.iter().filter(|setting| setting.place == place);
        Self { name: place.to_string(), own: own.collect(), r_s, notes: RefCell::default() }
    }

    fn get(&self, key: &str) -> Option<&'a Setting> {
        self.own.iter().copied().find(|setting| setting.key.0 == key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// A number, in cgs if it has a unit.
    pub fn number(&self, key: &str) -> Option<f64> {
        let setting = self.get(key)?;
        let measure =
            if let Kind::Quantity(measure) = setting.key.1 { measure } else { Measure::Length };
        let number = setting.number()?;
        Some(setting.parsed_unit().map_or(number, |unit| measure.to_cgs(number, unit, self.r_s)))
    }

    pub fn required(&self, key: &str) -> Result<f64> {
        match self.number(key) {
            Some(number) => Ok(number),
            None => refuse!("{}.{key} is missing", self.name),
        }
    }

    pub fn length(&self, key: &str) -> Result<Length> {
        self.required(key).map(Length::cm)
    }

    pub fn radii(&self) -> Result<RangeInclusive<Length>> {
        Ok(self.length("inner")?..=self.length("outer")?)
    }

    pub fn word(&self, key: &str) -> Option<&'static str> {
        if let Value::Word(word) = self.get(key)?.value { Some(word) } else { None }
    }

    pub fn function(&self, key: &str) -> Result<Function> {
        match self.get(key).map(|setting| &setting.value) {
            Some(Value::Function(function)) => Ok(function.clone()),
            _ => refuse!("{}.{key} is missing", self.name),
        }
    }

    pub fn depths(&self, key: &str) -> Option<&'a Depths> {
        if let Value::Depths(depths) = &self.get(key)?.value { Some(depths) } else { None }
    }

    /// Any value, as it prints.
    pub fn text(&self, key: &str) -> Option<String> {
        self.get(key).map(ToString::to_string)
    }

    /// Whether `key` was set after the model was read.
    pub fn is_changed(&self, key: &str) -> bool {
        self.get(key).is_some_and(|setting| setting.changed)
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        if let Value::Flag(flag) = self.get(key)?.value { Some(flag) } else { None }
    }

    /// The one of `keys` that is set, if any is.
    pub fn any_of(&self, keys: &[&'static str]) -> Result<Option<&'static str>> {
        match keys.iter().copied().filter(|key| self.has(key)).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [key] => Ok(Some(key)),
            ref given => refuse!("[{}] takes exactly one of {}", self.name, given.join(", ")),
        }
    }

    /// The one of `keys` that is set.
    pub fn one_of(&self, keys: &[&'static str]) -> Result<&'static str> {
        match self.any_of(keys)? {
            Some(key) => Ok(key),
            None => refuse!("[{}] needs exactly one of {}", self.name, keys.join(", ")),
        }
    }

    /// Refuses `keys`, which mean nothing for this `choice`, rather than ignore them. They pass if
    /// the choice was made after the model was read, through one of the `selectors`.
    pub fn forbid(&self, keys: &[&str], selectors: &[&str], choice: &str) -> Result<()> {
        self.refuse_any(|key| keys.contains(&key), selectors, choice)
    }

    /// The same for every key but these.
    pub fn allow_only(&self, keys: &[&str], selectors: &[&str], choice: &str) -> Result<()> {
        self.refuse_any(|key| !keys.contains(&key), selectors, choice)
    }

    fn refuse_any(
        &self,
        unwanted: impl Fn(&str) -> bool,
        selectors: &[&str],
        choice: &str,
    ) -> Result<()> {
        let chosen_later = self.own.iter().any(|one| one.changed && selectors.contains(&one.key.0));
        match self.own.iter().find(|one| unwanted(one.key.0) && !chosen_later) {
            Some(setting) => refuse!(
                "{} has no meaning for `{choice}`; remove it, or change {}.{}",
                setting.key(),
                self.name,
                selectors[0]
            ),
            None => Ok(()),
        }
    }

    /// The two columns of this table's file, whose units the `unit_keys` may give.
    pub fn curve(&self, roles: [Role; 2], unit_keys: &[Key]) -> Result<Curve> {
        let Some(Value::File(table)) = self.get("file").map(|setting| &setting.value) else {
            refuse!("{}.file is missing", self.name)
        };
        let text = |key: &str| self.text(key);
        let (columns, units) =
            (["x_column", "y_column"].map(text), [0, 1].map(|side| text(unit_keys[side].0)));
        let unit_key = |side: usize| UnitKey {
            name: format!("{}.{}", self.name, unit_keys[side].0),
            value: units[side].as_deref(),
        };
        let request = Request {
            roles,
            columns: columns.each_ref().map(Option::as_deref),
            units: [0, 1].map(unit_key),
            log10: self.flag("log10"),
            r_s: self.r_s,
        };
        let curve = Curve::read(table, &request)?;
        curve.warnings.iter().for_each(|warning| self.warn(warning));
        let mut notes = self.notes.borrow_mut();
        notes.tables.push(format!("{}.file: {}", self.name, curve.summary));
        let mut words =
            table.headings.iter().flat_map(|one| [Some(&one.name), one.unit.as_ref()]).flatten();
        notes.says_r_g |= roles[0] == Role::Radius && words.any(|word| says_r_g(word));
        Ok(curve)
    }

    pub fn warn(&self, warning: &str) {
        self.notes.borrow_mut().warnings.push(format!("[{}] {warning}", self.name));
    }

    pub fn into_notes(self) -> Notes {
        self.notes.into_inner()
    }

    /// Passes on what the library made of this table. Its errors are in cgs units, so they get the
    /// table's own numbers beside them.
    pub fn blame<T>(&self, made: Result<T>) -> Result<T> {
        if matches!(made, Ok(_) | Err(Error::Input { .. })) {
            return made;
        }
        let numbers = self.own.iter().filter(|setting| setting.number().is_some());
        let numbers: Vec<String> =
            numbers.map(|setting| format!(" {} = {setting}", setting.key.0)).collect();
        made.at(format_args!("[{}]{}", self.name, numbers.join(",")))
    }
}
