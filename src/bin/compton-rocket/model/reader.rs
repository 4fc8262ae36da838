//! Typed access to the keys of one table of a model.

use compton_rocket::prelude::Length;

use crate::failure::{Context, Result, refuse};
use crate::input::settings::{Setting, Settings, Value};
use crate::input::table::{Column, Reading, Table};
use crate::input::units::{Dimension, Unit};

/// The keys that go with any table file.
pub const TABLE_KEYS: [&str; 4] = ["file", "log10", "x_column", "y_column"];

pub struct Reader<'a> {
    settings: &'a Settings,
    table: &'static str,
    r_s: Length,
}

impl<'a> Reader<'a> {
    pub fn new(settings: &'a Settings, table: &'static str, r_s: Length) -> Self {
        Self { settings, table, r_s }
    }

    /// This table's settings, each with its key's short name.
    fn own(&self) -> impl Iterator<Item = (&'static str, &'a Setting)> {
        self.settings.all.iter().filter_map(|setting| {
            Some((setting.key.name.strip_prefix(self.table)?.strip_prefix('.')?, setting))
        })
    }

    pub fn get(&self, key: &str) -> Option<&'a Value> {
        self.own().find(|(name, _)| *name == key).map(|(_, setting)| &setting.value)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// A number, in cgs if it has a unit.
    pub fn number(&self, key: &str) -> Option<f64> {
        let &Value::Number(number, unit) = self.get(key)? else { return None };
        Some(unit.map_or(number, |unit| self.in_cgs(number, unit)))
    }

    pub fn in_cgs(&self, number: f64, unit: &Unit) -> f64 {
        unit.to_cgs(number, self.r_s.in_cm())
    }

    pub fn required(&self, key: &str) -> Result<f64> {
        match self.number(key) {
            Some(number) => Ok(number),
            None => refuse!("{}.{key} is missing", self.table),
        }
    }

    pub fn length(&self, key: &str) -> Result<Length> {
        self.required(key).map(Length::cm)
    }

    pub fn word(&self, key: &str) -> Option<&'static str> {
        if let Value::Word(word) = self.get(key)? { Some(word) } else { None }
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        if let &Value::Flag(flag) = self.get(key)? { Some(flag) } else { None }
    }

    /// The one of `keys` that is set.
    pub fn one_of(&self, keys: [&'static str; 3]) -> Result<&'static str> {
        match keys.into_iter().filter(|key| self.has(key)).collect::<Vec<_>>()[..] {
            [key] => Ok(key),
            _ => refuse!("[{}] needs exactly one of {}", self.table, keys.join(", ")),
        }
    }

    /// Refuses `keys`, which mean nothing for this `choice`, rather than ignore them. They pass if
    /// the command line made the choice, through one of the `selectors`.
    pub fn forbid(&self, keys: &[&str], selectors: &[&str], choice: &str) -> Result<()> {
        let chosen_here =
            self.own().any(|(name, setting)| setting.overridden && selectors.contains(&name));
        match self.own().find(|(name, _)| keys.contains(name) && !chosen_here) {
            Some((_, setting)) => refuse!(
                "{} has no meaning for `{choice}`; remove it, or change {}.{}",
                setting.key.name,
                self.table,
                selectors[0]
            ),
            None => Ok(()),
        }
    }

    /// The same for every key but these.
    pub fn allow_only(&self, keys: &[&str], selectors: &[&str], choice: &str) -> Result<()> {
        self.forbid(
            &self
                .own()
                .map(|(name, _)| name)
                .filter(|name| !keys.contains(name))
                .collect::<Vec<_>>(),
            selectors,
            choice,
        )
    }

    /// The table file and its two columns. The first may be headed by one of the `abscissa` names.
    pub fn table(&self, abscissa: &[&str]) -> Result<(&'a Table, [Column; 2])> {
        let Some(Value::File(table)) = self.get("file") else {
            refuse!("{}.file is missing", self.table)
        };
        let column = |key: &str| match self.number(key) {
            Some(number) if number < 1.0 || number.fract() != 0.0 => {
                refuse!("{}.{key} must be a whole number from 1 up", self.table)
            }
            number => Ok(number.map(|number| number as usize)),
        };
        Ok((
            table,
            table.columns(&Reading {
                columns: [column("x_column")?, column("y_column")?],
                log10: self.flag("log10"),
                abscissa,
            })?,
        ))
    }

    /// The values of `column` in cgs. Its unit comes from its header or from `key`, and they must agree.
    pub fn converted(&self, column: &Column, key: &str, dimension: Dimension) -> Result<Vec<f64>> {
        let in_file = column.label.unit.as_ref().map(|name| dimension.unit(name));
        let unit = match (self.get(key), in_file) {
            (Some(&Value::Unit(given)), Some(Ok(found))) if given != found => {
                refuse!(
                    "{}.{key} is {}, but the file's header says {}",
                    self.table,
                    given.name,
                    found.name
                )
            }
            (Some(&Value::Unit(unit)), _) => unit,
            (_, Some(found)) => found.at(format_args!("the header of {}.file", self.table))?,
            (_, None) => refuse!(
                "{}.{key} is missing, and the file's header gives none; use one of {}",
                self.table,
                dimension.choices()
            ),
        };
        Ok(column.values.iter().map(|&value| self.in_cgs(value, unit)).collect())
    }
}
