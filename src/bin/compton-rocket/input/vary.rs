//! The argument of `--vary`.

use std::ops::RangeInclusive;

use compton_rocket::prelude::{Axis, Search};

use super::keys::{self, Key};
use super::settings::{Settings, Value, split_assignment};
use super::units::{self, Unit};
use crate::failure::{Context, Failure, Result, quoted, refuse};

/// A key, and the values that a sweep gives it.
pub struct Variation {
    pub key: &'static Key,
    /// The numbers of a range, or the indices of a list.
    pub axis: Axis,
    pub logarithmic: bool,
    values: Values,
}

enum Values {
    Range(Option<&'static Unit>),
    List(Vec<Value>),
}

impl Variation {
    /// Reads KEY=FROM:TO:COUNT[:log] or KEY=A,B,C.
    pub fn parse(argument: &str, settings: &Settings) -> Result<Self> {
        let parse = || {
            let (key, text) = split_assignment(argument)?;
            if !text.contains(':') || key.kind == keys::Kind::File {
                let list: Vec<Value> =
                    text.split(',').map(|text| settings.value(key, text)).collect::<Result<_>>()?;
                let axis = Axis::list((0..list.len()).map(|index| index as f64))?;
                return Ok(Self { key, axis, logarithmic: false, values: Values::List(list) });
            }
            let parts: Vec<&str> = text.split(':').collect();
            let Some(([from, to, count], scale @ ([] | [_]))) = parts.split_first_chunk() else {
                refuse!("a range is FROM:TO:COUNT or FROM:TO:COUNT:log");
            };
            let (range, unit) = ends(key, from, to, settings)?;
            let (count, logarithmic) =
                (units::number(count)?, is_logarithmic(scale)?.unwrap_or(false));
            if count.fract() != 0.0 || count < 2.0 {
                refuse!("the count of a range must be a whole number from 2 up, not {count}");
            }
            // The sweep's own limit, which is lower, gives the message for a huge count.
            let count = count.min(1e15) as usize;
            let axis =
                if logarithmic { Axis::log(range, count) } else { Axis::linear(range, count) }?;
            Ok::<_, Failure>(Self { key, axis, logarithmic, values: Values::Range(unit) })
        };
        parse().at(format_args!("--vary {}", quoted(argument)))
    }

    /// The value at one `coordinate` of the axis.
    pub fn value(&self, coordinate: f64) -> Value {
        match &self.values {
            Values::Range(unit) => Value::Number(coordinate, *unit),
            Values::List(list) => list[coordinate as usize].clone(),
        }
    }

    /// The unit that all its values share, if they are all numbers and do share one.
    pub fn numeric_unit(&self) -> Option<Option<&'static Unit>> {
        let unit =
            |value: &Value| if let Value::Number(_, unit) = value { Some(*unit) } else { None };
        match &self.values {
            Values::Range(unit) => Some(*unit),
            Values::List(list) => {
                unit(&list[0]).filter(|&first| list.iter().all(|value| unit(value) == Some(first)))
            }
        }
    }

    pub fn files(&self) -> Vec<std::path::PathBuf> {
        if let Values::List(list) = &self.values {
            list.iter().filter_map(Value::path).collect()
        } else {
            Vec::new()
        }
    }
}

/// Reads KEY=FROM:TO[:log]. A range that spans a factor of ten or more is searched by ratios.
pub fn search(
    argument: &str,
    settings: &Settings,
) -> Result<(&'static Key, Search, Option<&'static Unit>)> {
    let parse = || {
        let (key, text) = split_assignment(argument)?;
        let parts: Vec<&str> = text.split(':').collect();
        let Some(([from, to], scale @ ([] | [_]))) = parts.split_first_chunk() else {
            refuse!("a range to search is FROM:TO, such as disc.eddington=0.01:1");
        };
        let (range, unit) = ends(key, from, to, settings)?;
        let (low, high) = (range.start().min(*range.end()), range.start().max(*range.end()));
        let logarithmic = is_logarithmic(scale)?.unwrap_or(low > 0.0 && high >= 10.0 * low);
        Ok::<_, Failure>((
            key,
            if logarithmic { Search::log(low..=high) } else { Search::linear(low..=high) }?,
            unit,
        ))
    };
    parse().at(format_args!("--vary {}", quoted(argument)))
}

fn ends(
    key: &Key,
    from: &str,
    to: &str,
    settings: &Settings,
) -> Result<(RangeInclusive<f64>, Option<&'static Unit>)> {
    match (settings.value(key, from)?, settings.value(key, to)?) {
        (Value::Number(from, unit), Value::Number(to, other)) if unit == other => {
            Ok((from..=to, unit))
        }
        _ => refuse!("both ends of a range must be numbers in one unit"),
    }
}

fn is_logarithmic(scale: &[&str]) -> Result<Option<bool>> {
    scale
        .first()
        .map(|word| Ok(keys::choose("scale", word, &["log", "lin", "linear"])? == 0))
        .transpose()
}
