//! The argument of `--vary`.

use std::ops::RangeInclusive;

use compton_rocket::model::front_end;
use compton_rocket::model::{Model, Setting};
use compton_rocket::prelude::{Axis, Search};

use super::model_file::split_assignment;
use crate::failure::{Context, Failure, Result, refuse};

/// A key, and the values that a sweep gives it.
pub struct Variation {
    pub key: String,
    /// The numbers of a range, or the indices of a list.
    pub axis: Axis,
    pub logarithmic: bool,
    /// The values of a list, or the first of a range.
    pub values: Vec<Setting>,
    is_range: bool,
}

impl Variation {
    /// Reads KEY=FROM:TO:COUNT[:log] or KEY=A,B,C.
    pub fn parse(argument: &str, model: &Model) -> Result<Self> {
        let parse = || {
            let (key, text) = split_assignment(argument)?;
            // A path may have a colon in it.
            if !text.contains(':') || key.trim().to_lowercase().ends_with(".file") {
                let values: Vec<Setting> = text
                    .split(',')
                    .map(|text| model.setting(key, text))
                    .collect::<compton_rocket::Result<_>>()?;
                let axis = Axis::list((0..values.len()).map(|index| index as f64))?;
                return Ok(Self {
                    key: values[0].key(),
                    axis,
                    logarithmic: false,
                    values,
                    is_range: false,
                });
            }
            let parts: Vec<&str> = text.split(':').collect();
            let Some(([from, to, count], scale @ ([] | [_]))) = parts.split_first_chunk() else {
                refuse!("a range is FROM:TO:COUNT or FROM:TO:COUNT:log");
            };
            let (range, first) = ends(key, from, to, model)?;
            let logarithmic = is_logarithmic(scale)?.unwrap_or(false);
            let whole = |count: &f64| count.fract() == 0.0 && *count >= 2.0;
            let Some(count) = count.trim().replace(['d', 'D'], "e").parse().ok().filter(whole)
            else {
                refuse!("the count of a range must be a whole number from 2 up, not {count}");
            };
            // The sweep's own limit, which is lower, gives the message for a huge count.
            let count = f64::min(count, 1e15) as usize;
            let axis =
                if logarithmic { Axis::log(range, count) } else { Axis::linear(range, count) }?;
            Ok::<_, Failure>(Self {
                key: first.key(),
                axis,
                logarithmic,
                values: vec![first],
                is_range: true,
            })
        };
        parse().at(format_args!("--vary `{argument}`"))
    }

    /// The value at one `coordinate` of the axis.
    pub fn value(&self, coordinate: f64) -> Setting {
        match self.is_range {
            true => {
                self.values[0].with_number(coordinate).unwrap_or_else(|_| self.values[0].clone())
            }
            false => self.values[coordinate as usize].clone(),
        }
    }

    /// Whether its values are all numbers in one unit.
    pub fn is_numeric(&self) -> bool {
        self.values
            .iter()
            .all(|value| value.number().is_some() && value.unit() == self.values[0].unit())
    }
}

/// Reads KEY=FROM:TO[:log], and gives the key with its first value.
pub fn search(argument: &str, model: &Model) -> Result<(Setting, Search)> {
    let parse = || {
        let (key, text) = split_assignment(argument)?;
        let parts: Vec<&str> = text.split(':').collect();
        let Some(([from, to], scale @ ([] | [_]))) = parts.split_first_chunk() else {
            refuse!("a range to search is FROM:TO, such as disc.eddington=0.01:1");
        };
        Ok::<_, Failure>(front_end::search(model, key, [from, to], is_logarithmic(scale)?)?)
    };
    parse().at(format_args!("--vary `{argument}`"))
}

fn ends(key: &str, from: &str, to: &str, model: &Model) -> Result<(RangeInclusive<f64>, Setting)> {
    let (from, to) = (model.setting(key, from)?, model.setting(key, to)?);
    match (from.number(), to.number()) {
        (Some(first), Some(last)) if from.unit() == to.unit() => Ok((first..=last, from)),
        _ => refuse!("both ends of a range must be numbers in one unit"),
    }
}

fn is_logarithmic(scale: &[&str]) -> Result<Option<bool>> {
    match scale.first().map(|word| word.trim().to_lowercase()).as_deref() {
        None => Ok(None),
        Some("log") => Ok(Some(true)),
        Some("lin" | "linear") => Ok(Some(false)),
        Some(other) => refuse!("the scale of a range is `log` or `lin`, not `{other}`"),
    }
}
