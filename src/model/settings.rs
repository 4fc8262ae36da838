//! All the keys that a model sets, from its TOML text and from later changes.

use std::path::Path;
use std::sync::Arc;

use super::keys::{ALTERNATIVES, DIRECTIONS, Key, Schema};
use super::setting::{Place, Setting, Value};
use crate::error::Result;
use crate::input::fault::{Context, quoted, refuse};
use crate::input::number::shortest;

/// More tables of one name than this are a mistake.
const MOST_REPEATS: usize = 1000;

#[derive(Debug, Clone)]
pub(super) struct Settings {
    /// Where the files that it names are looked for.
    folder: Arc<Path>,
    /// The tables that are present, even if empty.
    pub places: Vec<Place>,
    pub all: Vec<Setting>,
}

impl Settings {
    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        let mut settings = Self { folder: folder.into(), places: Vec::new(), all: Vec::new() };
        for (name, value) in &document(text)? {
            let tables = match value {
                toml::Value::Array(tables) => tables.iter().map(toml::Value::as_table).collect(),
                table => table.as_table().map(|table| vec![table]),
            };
            let Some(tables) = tables else {
                refuse!("{} must be a table such as [disc], or a key under one", quoted(name));
            };
            let schema = Schema::find(name)?;
            for (number, table) in (1..).zip(tables) {
                settings.add_table(checked_place(schema, number)?, table)?;
            }
        }
        Ok(settings)
    }

    fn add_table(&mut self, place: Place, table: &toml::Table) -> Result<()> {
        self.add_place(place);
        for (name, value) in table {
            let key = place.schema.key(name)?;
            let name = format!("{place}.{}", key.0);
            let text = match value {
                toml::Value::String(text) => text.clone(),
                toml::Value::Integer(number) => number.to_string(),
                toml::Value::Float(number) => shortest(*number),
                toml::Value::Boolean(flag) => flag.to_string(),
                other => refuse!("{name} must be one value, not this {}", other.type_str()),
            };
            if self.get(place, key.0).is_some() {
                refuse!("{name} is given twice");
            }
            self.all.push(Setting::read(place, key, &text, None, &self.folder).at(name)?);
        }
        Ok(())
    }

    fn add_place(&mut self, place: Place) {
        if !self.places.contains(&place) {
            self.places.push(place);
        }
    }

    /// Reads `text` as a value of the key called `name`. A bare number keeps the unit that the key has now.
    pub fn read(&self, name: &str, text: &str) -> Result<Setting> {
        let (place, key) = self.address(name)?;
        let usual = self.get(place, key.0).and_then(Setting::parsed_unit);
        Setting::read(place, key, text, usual, &self.folder).at(format_args!("{place}.{}", key.0))
    }

    /// Reads `table.key`, or `table.2.key` for the second table of that name.
    pub fn address(&self, name: &str) -> Result<(Place, &'static Key)> {
        let dotted = name.replace('[', ".").replace(']', "");
        let (table, number, key) = match dotted.split('.').collect::<Vec<_>>()[..] {
            [table, key] => (table, Ok(1), key),
            [table, number, key] => (table, number.trim().parse(), key),
            _ => refuse!("the key {} must be TABLE.KEY, such as plasma.index", quoted(name)),
        };
        let schema = Schema::find(table)?;
        let count = self
            .places
            .iter()
            .filter(|place| place.schema == schema)
            .map(|place| place.number)
            .max()
            .unwrap_or(0);
        match number {
            Ok(number) if (1..=count + 1).contains(&number) => {
                Ok((checked_place(schema, number)?, schema.key(key)?))
            }
            _ => refuse!(
                "in {}, the number must be from 1 to {}, since the model has {count} [{}]",
                quoted(name),
                count + 1,
                schema.name
            ),
        }
    }

    /// Sets a key, in place of itself and of its alternatives.
    pub fn set(&mut self, new: &Setting) {
        let name = new.key.0;
        let replaces = |old: &str| {
            old == name
                || ALTERNATIVES.iter().any(|group| group.contains(&name) && group.contains(&old))
        };
        self.all.retain(|old| !(old.place == new.place && replaces(old.key.0)));
        let is_direction = |one: &Setting| DIRECTIONS.contains(&(one.place.schema.name, one.key.0));
        self.all.retain(|old| !(is_direction(new) && is_direction(old)));
        let is_supplied =
            new.file().is_none() && matches!(new.value, Value::File(_) | Value::Function(_));
        self.all.push(Setting { changed: !is_supplied, ..new.clone() });
        self.add_place(new.place);
    }

    /// Makes the value of `key` decide the kind of its table, whatever that was before.
    pub fn choose(&mut self, place: Place, key: &str) {
        self.all.retain(|old| !(old.place == place && old.key.0 == "kind"));
        let chosen = self.all.iter_mut().filter(|one| one.place == place && one.key.0 == key);
        chosen.for_each(|setting| setting.changed = true);
    }

    /// Drops a key, and its table too if that leaves it empty.
    pub fn remove(&mut self, place: Place, key: &str) {
        self.all.retain(|old| !(old.place == place && old.key.0 == key));
        if self.all.iter().all(|old| old.place != place) {
            self.places.retain(|old| *old != place);
        }
    }

    pub fn get(&self, place: Place, key: &str) -> Option<&Setting> {
        self.all.iter().find(|setting| setting.key.0 == key && setting.place == place)
    }
}

fn checked_place(schema: &'static Schema, number: usize) -> Result<Place> {
    let most = if schema.repeats { MOST_REPEATS } else { 1 };
    if number > most {
        refuse!("a model may have at most {most} [{}]", schema.name);
    }
    Ok(Place { schema, number })
}

fn document(text: &str) -> Result<toml::Table> {
    // Text copied from a web page or a PDF has no-break spaces.
    let text = text.replace(['\u{a0}', '\u{202f}'], " ");
    text.parse().or_else(|error: toml::de::Error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        let line = before.filter(|&byte| byte == b'\n').count();
        let shown = text.lines().nth(line).unwrap_or_default().trim();
        let advice = match error.message().contains("duplicate") && shown.starts_with('[') {
            true => "for several sources of one kind, head each with double brackets, as in [[blr_shell]]",
            false => "a line is [table] or key = value, with words, paths and quantities in straight quotes",
        };
        refuse!("line {}: {} in {}; {advice}", line + 1, error.message().trim(), quoted(shown));
    })
}
