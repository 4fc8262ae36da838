//! One key of a model, with its value.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::keys::{self, Key, Kind, Schema};
use crate::error::Result;
use crate::input::fault::{quoted, refuse};
use crate::input::matrix::Matrix;
use crate::input::number::{self, shortest};
use crate::input::table::{self, Table};
use crate::input::unit::{Measure, Unit};
use crate::observer::ExtragalacticBackground;

/// One table of a model: its kind, and which it is if there are several.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Place {
    pub schema: &'static Schema,
    /// Counted from 1.
    pub number: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.schema.name)?;
        if self.number > 1 { write!(f, ".{}", self.number) } else { Ok(()) }
    }
}

#[derive(Debug, Clone)]
pub(super) enum Value {
    /// With its unit, if its key has one.
    Number(f64, Option<Arc<Unit>>),
    Infinite,
    Word(&'static str),
    Flag(bool),
    Text(Arc<str>),
    File(Arc<Table>),
    Function(Function),
    Depths(Depths),
}

/// The value of `observer.ebl`.
#[derive(Debug, Clone)]
pub(super) enum Depths {
    /// Its energies are in `observer.ebl_energy_unit`.
    Matrix(Arc<Matrix>),
    Supplied(ExtragalacticBackground),
}

#[derive(Clone)]
pub(super) struct Function(pub Arc<dyn Fn(f64) -> f64 + Send + Sync>);

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a function")
    }
}

/// A key of a [`Model`](super::Model) with a value, read once so that it can be applied to many
/// models. It prints as its value.
///
/// ```
/// use compton_rocket::model::Model;
///
/// let model = Model::from_toml("disc.outer = '0.1 pc'")?;
/// let outer = model.setting("disc.outer", "0.3")?;
/// assert_eq!((outer.key(), outer.to_string()), ("disc.outer".into(), "0.3 pc".into()));
/// let wider = model.with_setting(&outer.with_number(2.0)?);
/// assert_eq!(wider.settings()[0].to_string(), "2 pc");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Setting {
    pub(super) place: Place,
    pub(super) key: &'static Key,
    pub(super) value: Value,
    /// Whether it was set after the model was read.
    pub(super) changed: bool,
    /// Whether its unit was spelt as the paper's r_g.
    pub(super) says_r_g: bool,
}

impl Setting {
    /// Reads `text` as a value of `key`. A bare number takes the `usual` unit, and a file is looked
    /// for in `folder`.
    pub(super) fn read(
        place: Place,
        key: &'static Key,
        text: &str,
        usual: Option<&Arc<Unit>>,
        folder: &Path,
    ) -> Result<Self> {
        let text = text.trim();
        let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
        let quantity = |measure: Measure| match measure.quantity(text)? {
            (number, Some(unit)) => Ok(Value::Number(number, Some(Arc::new(unit)))),
            (number, None) if usual.is_some() => Ok(Value::Number(number, usual.cloned())),
            (number, None) => match measure.customary_unit() {
                Some(unit) => Ok(Value::Number(number, Some(Arc::new(measure.unit(unit)?)))),
                None => refuse!(
                    "{} has no unit; give it in quotes as {}",
                    quoted(text),
                    measure.examples()
                ),
            },
        };
        let word =
            |words: &[&'static str]| Ok(Value::Word(words[keys::choose("choice", text, words)?]));
        let value = match key.1 {
            Kind::End
                if ["inf", "+inf", "infinity", "∞"].contains(&text.to_lowercase().as_str()) =>
            {
                Value::Infinite
            }
            Kind::End => quantity(Measure::Length)?,
            Kind::Quantity(measure) => quantity(measure)?,
            Kind::WordOrNumber(words) if text.starts_with(char::is_alphabetic) => word(words)?,
            Kind::Number | Kind::WordOrNumber(_) => Value::Number(number::bare(text)?, None),
            Kind::Word(words) => word(words)?,
            Kind::Flag => {
                Value::Flag(keys::choose("choice", text, &["false", "true", "no", "yes"])? % 2 == 1)
            }
            Kind::Unit(measure) => Value::Text(measure.unit(text)?.to_string().into()),
            // The number of a column is a number, and its name is text.
            Kind::Text => number::bare(text)
                .map_or(Value::Text(text.into()), |number| Value::Number(number, None)),
            Kind::Function => refuse!(
                "it is a function, which only a program can give; in a model file, use `file`"
            ),
            Kind::File => Value::File(Arc::new(table::read(&folder.join(text))?)),
            Kind::Depths => {
                if !folder.join(text).exists() {
                    refuse!(
                        "there is no file {}; no model of the background is built in, so give the path of a table of optical depths",
                        folder.join(text).display()
                    );
                }
                Value::Depths(Depths::Matrix(Arc::new(Matrix::read(&folder.join(text))?)))
            }
        };
        Ok(Self {
            place,
            key,
            value,
            changed: false,
            says_r_g: !matches!(key.1, Kind::File | Kind::Depths) && says_r_g(text),
        })
    }

    /// A value that is not read from text. It drops no other keys: those that it makes meaningless are errors.
    pub(super) fn supplied(place: Place, key: &'static Key, value: Value) -> Self {
        Self { place, key, value, changed: false, says_r_g: false }
    }

    /// The key, as `table.key`. In the second of several tables of one name it is `table.2.key`.
    pub fn key(&self) -> String {
        format!("{}.{}", self.place, self.key.0)
    }

    /// The value in its [`unit`](Self::unit), if it is a number.
    pub fn number(&self) -> Option<f64> {
        if let Value::Number(number, _) = self.value { Some(number) } else { None }
    }

    /// The unit of that number, if it has one.
    pub fn unit(&self) -> Option<String> {
        self.parsed_unit().map(ToString::to_string)
    }

    /// The same unit as astropy reads it. One that follows the hole's mass, such as `Rs`, has no such form.
    pub(super) fn astropy_unit(&self) -> Option<String> {
        self.parsed_unit()?.for_astropy()
    }

    /// The table file that the value names, if it names one.
    pub fn file(&self) -> Option<&Path> {
        match &self.value {
            Value::File(table) => Some(&*table.path).filter(|_| !table.is_supplied),
            Value::Depths(Depths::Matrix(matrix)) => matrix.path.as_deref(),
            _ => None,
        }
    }

    /// The same key and unit with another `number`.
    ///
    /// # Errors
    /// If the value is not a number, or the new one is not finite.
    pub fn with_number(&self, number: f64) -> Result<Self> {
        match &self.value {
            Value::Number(_, unit) if number.is_finite() => {
                Ok(Self { value: Value::Number(number, unit.clone()), ..*self })
            }
            _ => refuse!("{} = {self} cannot be changed to the number {number}", self.key()),
        }
    }

    pub(super) fn parsed_unit(&self) -> Option<&Arc<Unit>> {
        if let Value::Number(_, unit) = &self.value { unit.as_ref() } else { None }
    }
}

/// Whether `text` has GM/c² under the name that the paper gives to twice that.
pub(super) fn says_r_g(text: &str) -> bool {
    text.to_lowercase().replace(['{', '}'], "").contains("r_g")
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Value::Number(number, None) => f.write_str(&shortest(*number)),
            Value::Number(number, Some(unit)) => match unit.to_string() {
                // A unit that starts with a number would run into the value.
                unit if unit.starts_with(number::starts_number) => {
                    write!(f, "{} ({unit})", shortest(*number))
                }
                unit => write!(f, "{} {unit}", shortest(*number)),
            },
            Value::Infinite => f.write_str("inf"),
            Value::Word(word) => f.write_str(word),
            Value::Flag(flag) => flag.fmt(f),
            Value::Text(text) => text.fmt(f),
            Value::File(table) => table.path.display().fmt(f),
            Value::Function(function) => write!(f, "{function:?}"),
            Value::Depths(_) => match self.file() {
                Some(path) => path.display().fmt(f),
                None => f.write_str("the depths that a program gave"),
            },
        }
    }
}
