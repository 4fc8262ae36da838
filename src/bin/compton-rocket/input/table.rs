//! Tables of numbers, as people really save them.

use std::fmt;
use std::path::{Path, PathBuf};

use super::header::Label;
use super::layout::Layout;
use super::{cells, text};
use crate::failure::{Context, Failure, Result, quoted, refuse};

const MOST_MEGABYTES: u64 = 200;

/// A table's text, and where its rows are.
pub struct Table {
    pub path: PathBuf,
    text: String,
    layout: Layout,
}

/// One column's numbers, with any declared logarithm undone.
pub struct Column {
    pub values: Vec<f64>,
    pub label: Label,
}

/// How the model file says that a table is to be read.
#[derive(Default)]
pub struct Reading<'a> {
    /// Counted from 1.
    pub columns: [Option<usize>; 2],
    pub log10: Option<bool>,
    /// Names that mark the abscissa, in case it comes second.
    pub abscissa: &'a [&'a str],
}

impl Table {
    pub fn read(path: &Path) -> Result<Self> {
        text::read(path, MOST_MEGABYTES).and_then(|text| Self::parse(path, text)).at(path.display())
    }

    pub fn parse(path: &Path, text: String) -> Result<Self> {
        Ok(Self { path: path.to_owned(), layout: Layout::of(&text)?, text })
    }

    /// The abscissa and the ordinate.
    pub fn columns(&self, reading: &Reading) -> Result<[Column; 2]> {
        let read = || {
            let places = self.choose(reading)?;
            Ok::<_, Failure>([
                self.column(places[0], reading.log10)?,
                self.column(places[1], reading.log10)?,
            ])
        };
        read().at(self.path.display())
    }

    fn choose(&self, reading: &Reading) -> Result<[usize; 2]> {
        let count = self.layout.labels.len();
        if let [Some(x), Some(y)] = reading.columns {
            if x == y || x.max(y) > count {
                refuse!("x_column = {x} and y_column = {y} must be two of its {count} columns");
            }
            return Ok([x - 1, y - 1]);
        }
        let Layout { labels, numeric, rows, decimal } = &self.layout;
        let mut places: Vec<usize> = (0..count).filter(|&place| numeric[place]).collect();
        // A data frame saves its row numbers in a first column with no name.
        if places.len() == 3 && labels[0].name.is_empty() && !labels[1].name.is_empty() {
            places.retain(|&place| place != 0);
        }
        let (&[first, second], [None, None]) = (&places[..], reading.columns) else {
            let hint = if count == 4 && decimal.is_none() {
                " (commas cannot be both decimal marks and separators)"
            } else {
                ""
            };
            refuse!(
                "line {}: there are {count} columns{hint}; choose two with x_column and y_column",
                rows[0].0
            );
        };
        let is_abscissa = |place: usize| reading.abscissa.contains(&bare(&labels[place].name));
        Ok(if is_abscissa(second) && !is_abscissa(first) {
            [second, first]
        } else {
            [first, second]
        })
    }

    fn column(&self, place: usize, log10: Option<bool>) -> Result<Column> {
        let mut label = self.layout.labels[place].clone();
        let dex = label
            .unit
            .as_ref()
            .and_then(|unit| Some(unit.strip_prefix("dex")?.trim_matches(['(', ')']).to_owned()));
        let declared =
            dex.is_some() || label.name.starts_with("log10") || label.name.starts_with("lg");
        if log10.is_none()
            && !declared
            && ["log", "ln(", "ln_", "ln "].iter().any(|start| label.name.starts_with(start))
        {
            refuse!(
                "the column {} may be a logarithm; if both are to base 10 set log10 = true, and if not, false",
                quoted(&label.name)
            );
        }
        if let Some(unit) = dex {
            label.unit = Some(unit).filter(|unit| !unit.is_empty());
        }
        let logarithmic = log10.unwrap_or(declared);
        let value = |(line, span): &(u32, std::ops::Range<u32>)| {
            let cell = cells::split(&self.text[span.start as usize..span.end as usize]).0[place];
            let number = self.number(cell, logarithmic).at(format_args!("line {line}"))?;
            Ok(if logarithmic { 10f64.powf(number) } else { number })
        };
        Ok(Column { values: self.layout.rows.iter().map(value).collect::<Result<_>>()?, label })
    }

    fn number(&self, cell: &str, logarithmic: bool) -> Result<f64> {
        if self.layout.decimal.is_none() && cell.contains(',') && cells::is_number(cell) {
            refuse!(
                "the comma in {} may be a decimal mark or may part thousands; write the number without it",
                quoted(cell)
            );
        }
        match cells::number(cell, self.layout.decimal.unwrap_or('.')) {
            Some(number) => Ok(number),
            None if logarithmic && cell.eq_ignore_ascii_case("-inf") => Ok(f64::NEG_INFINITY),
            None if cell.is_empty() => refuse!("a value is missing"),
            None => refuse!("{} is not a finite number", quoted(cell)),
        }
    }

    /// Passes on what the library made of the columns, with a line of the file in place of a row.
    pub fn blame<T>(&self, made: compton_rocket::Result<T>) -> Result<T> {
        let located = made.map_err(|error| match error {
            compton_rocket::Error::Table { row: Some(row), problem, .. } => {
                Failure::Input(format!("line {}: {problem}", self.layout.rows[row - 1].0))
            }
            error => Failure::Input(error.to_string()),
        });
        located.at(self.path.display())
    }
}

/// A column's name without its logarithm or its unit.
fn bare(name: &str) -> &str {
    let name =
        ["log10", "log", "lg"].iter().find_map(|start| name.strip_prefix(start)).unwrap_or(name);
    name.split(|mark: char| !mark.is_alphabetic()).find(|word| !word.is_empty()).unwrap_or_default()
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Table({:?})", self.path)
    }
}
