//! The keys that a model sets, from its file and from the command line.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::keys::{self, ALTERNATIVES, Key, Kind, TABLES};
use super::table::Table;
use super::text;
use super::units::{self, Dimension, Unit};
use crate::failure::{Context, Failure, Result, quoted, refuse};
use crate::output::shortest;

#[derive(Debug, Clone)]
pub enum Value {
    /// With its unit, if its key has one.
    Number(f64, Option<&'static Unit>),
    Infinite,
    Unit(&'static Unit),
    Word(&'static str),
    Flag(bool),
    Text(Arc<str>),
    File(Arc<Table>),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number, None) => f.write_str(&shortest(*number)),
            Self::Number(number, Some(unit)) => write!(f, "{} {}", shortest(*number), unit.name),
            Self::Infinite => f.write_str("inf"),
            Self::Unit(unit) => f.write_str(unit.name),
            Self::Word(word) => f.write_str(word),
            Self::Flag(flag) => flag.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::File(table) => table.path.display().fmt(f),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Setting {
    pub key: &'static Key,
    pub value: Value,
    /// Whether it comes from the command line.
    pub overridden: bool,
}

#[derive(Debug, Clone)]
pub struct Settings {
    pub path: Arc<Path>,
    /// The tables that are present, even if empty.
    pub tables: Vec<&'static str>,
    pub all: Vec<Setting>,
}

impl Settings {
    /// Reads a model file, and applies `overrides` of the form KEY=VALUE.
    pub fn load(path: &Path, overrides: &[String]) -> Result<Self> {
        let mut settings =
            text::read(path, 1).and_then(|text| Self::parse(path, &text)).at(path.display())?;
        for assignment in overrides {
            let parsed = split_assignment(assignment)
                .and_then(|(key, text)| Ok((key, settings.value(key, text)?)));
            let (key, value) = parsed.at(format_args!("--set {}", quoted(assignment)))?;
            settings.set(key, value);
        }
        Ok(settings)
    }

    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        // Text copied from a web page or a PDF has no-break spaces.
        let text = text.replace(['\u{a0}', '\u{202f}'], " ");
        let document: toml::Table = text.parse().map_err(|error: toml::de::Error| {
            let line = text.bytes().take(error.span().map_or(0, |span| span.start)).filter(|&byte| byte == b'\n').count();
            let shown = quoted(text.lines().nth(line).unwrap_or_default().trim());
            let form = "a line is [table] or key = value, with words, paths and quantities in straight quotes";
            Failure::Input(format!("line {}: {} in {shown}; {form}", line + 1, error.message().trim()))
        })?;
        let mut settings = Self { path: path.into(), tables: Vec::new(), all: Vec::new() };
        for (name, table) in &document {
            let Some(table) = table.as_table() else {
                refuse!("{} must be a table such as [disc], or a key under one", quoted(name));
            };
            let name = TABLES[keys::choose("table", name, TABLES)?];
            settings.tables.push(name);
            for (key, value) in table {
                let key = Key::find(&format!("{name}.{key}"))?;
                let text = match value {
                    toml::Value::String(text) => text.clone(),
                    toml::Value::Integer(number) => number.to_string(),
                    toml::Value::Float(number) => shortest(*number),
                    toml::Value::Boolean(flag) => flag.to_string(),
                    other => {
                        refuse!("{} must be one value, not this {}", key.name, other.type_str())
                    }
                };
                if settings.get(key.name).is_some() {
                    refuse!("{} is given twice", key.name);
                }
                settings.all.push(Setting {
                    key,
                    value: settings.value(key, &text).at(key.name)?,
                    overridden: false,
                });
            }
        }
        Ok(settings)
    }

    /// Reads `text` as a value of `key`. A bare number keeps the unit that the key has now.
    pub fn value(&self, key: &Key, text: &str) -> Result<Value> {
        let text = text.trim();
        let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
        let quantity = |dimension: Dimension| {
            let usual =
                if let Some(&Value::Number(_, unit)) = self.get(key.name) { unit } else { None };
            dimension.quantity(text, usual).map(|(number, unit)| Value::Number(number, Some(unit)))
        };
        Ok(match key.kind {
            Kind::Number => Value::Number(units::number(text)?, None),
            Kind::End
                if ["inf", "+inf", "infinity", "∞"].contains(&text.to_lowercase().as_str()) =>
            {
                Value::Infinite
            }
            Kind::End => quantity(Dimension::Length)?,
            Kind::Quantity(dimension) => quantity(dimension)?,
            Kind::Unit(dimension) => Value::Unit(dimension.unit(text)?),
            Kind::Word(words) => Value::Word(words[keys::choose("choice", text, words)?]),
            Kind::Flag => {
                Value::Flag(keys::choose("choice", text, &["false", "true", "no", "yes"])? % 2 == 1)
            }
            Kind::Text => Value::Text(text.into()),
            Kind::File => Value::File(Arc::new(Table::read(
                &self.path.parent().unwrap_or(Path::new("")).join(text),
            )?)),
        })
    }

    /// Sets a key from the command line.
    pub fn set(&mut self, key: &'static Key, value: Value) {
        let rivals = ALTERNATIVES.iter().find(|group| group.contains(&key.name));
        let replaced = |old: &Setting| {
            old.key == key
                || (!old.overridden && rivals.is_some_and(|group| group.contains(&old.key.name)))
        };
        self.all.retain(|old| !replaced(old));
        self.all.push(Setting { key, value, overridden: true });
        if !self.tables.contains(&key.table()) {
            self.tables.push(key.table());
        }
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.all.iter().find(|setting| setting.key.name == name).map(|setting| &setting.value)
    }

    /// The files that were read, which no output may replace.
    pub fn files(&self) -> Vec<PathBuf> {
        self.all
            .iter()
            .filter_map(|setting| setting.value.path())
            .chain([self.path.to_path_buf()])
            .collect()
    }
}

impl Value {
    pub fn path(&self) -> Option<PathBuf> {
        if let Self::File(table) = self { Some(table.path.clone()) } else { None }
    }
}

/// The key of KEY=TEXT, and the text.
pub fn split_assignment(assignment: &str) -> Result<(&'static Key, &str)> {
    let Some((name, text)) = assignment.split_once('=') else {
        refuse!("this must be TABLE.KEY=VALUE, such as plasma.index=2");
    };
    Ok((Key::find(name)?, text))
}
