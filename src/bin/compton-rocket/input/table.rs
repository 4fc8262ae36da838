//! Tables of numbers, as people really save them.

use std::fmt;
use std::path::{Path, PathBuf};

use super::header::{self, Label};
use super::{cells, text};
use crate::failure::{Context, Failure, Result, quoted, refuse};

const MOST_ROWS: usize = 1_000_000;
const MOST_MEGABYTES: u64 = 200;

/// A table's text, and where its rows are.
pub struct Table {
    pub path: PathBuf,
    text: String,
    /// The line number of each row, and where in the text it lies.
    rows: Vec<(u32, std::ops::Range<u32>)>,
    labels: Vec<Label>,
    decimal: char,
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

/// `line` without its comment, if it has one.
fn uncommented(line: &str) -> &str {
    let starts = |index: usize| line[..index].chars().next_back().is_none_or(char::is_whitespace);
    let comment = line.char_indices().find(|&(index, mark)| match mark {
        '#' => !line[index + 1..].starts_with(char::is_uppercase) || starts(index),
        '%' | '!' | '\\' => starts(index),
        '/' => line[index..].starts_with("//"),
        _ => false,
    });
    &line[..comment.map_or(line.len(), |comment| comment.0)]
}

impl Table {
    pub fn read(path: &Path) -> Result<Self> {
        text::read(path, MOST_MEGABYTES).and_then(|text| Self::parse(path, text)).at(path.display())
    }

    pub fn parse(path: &Path, text: String) -> Result<Self> {
        let (mut above, mut rows, mut offset) = (Vec::new(), Vec::new(), 0);
        // The number of cells in a row, and whether commas part them.
        let mut shape = None;
        let mut decimal: Option<(char, u32)> = None;
        for (number, line) in (1..).zip(text.split('\n')) {
            let (data, start) = (uncommented(line), offset);
            offset += line.len() as u32 + 1;
            let (cells, commas) = cells::split(data);
            let numbers = cells.iter().filter(|cell| cells::is_number(cell)).count();
            // A row has two numbers. A title may too, but then among more words.
            if shape.is_none() && (numbers < 2 || 2 * numbers <= cells.len()) {
                above.push(line);
                continue;
            }
            if cells.is_empty() || (numbers == 0 && above.last() == Some(&line)) {
                continue;
            }
            let (count, by_commas) = *shape.get_or_insert((cells.len(), commas));
            if (cells.len(), commas) != (count, by_commas) {
                let found = if cells.len() == count {
                    "other separators than".to_owned()
                } else {
                    format!("{} values, but there are {count} in", cells.len())
                };
                refuse!(
                    "line {number}: {} has {found} the first row; if it is a remark, start it with #",
                    quoted(line.trim())
                );
            }
            for mark in cells.iter().filter_map(|cell| cells::decimal_mark(cell)) {
                let (first, place) = *decimal.get_or_insert((mark, number));
                if first != mark {
                    refuse!(
                        "line {number}: the decimal mark is `{mark}` here but `{first}` on line {place}; use one throughout"
                    );
                }
            }
            if rows.len() == MOST_ROWS {
                refuse!("the table has more than the limit of {MOST_ROWS} rows");
            }
            rows.push((number, start..start + data.len() as u32));
        }
        let Some((count, _)) = shape else {
            refuse!("no line has two numbers on it; a table needs two columns");
        };
        check_above(&above, count, rows.len())?;
        let labels = header::labels(&above, count);
        Ok(Self {
            path: path.to_owned(),
            rows,
            labels,
            decimal: decimal.map_or('?', |found| found.0),
            text,
        })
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
        let count = self.labels.len();
        if let [Some(x), Some(y)] = reading.columns {
            if x == y || x.max(y) > count {
                refuse!("x_column = {x} and y_column = {y} must be two of its {count} columns");
            }
            return Ok([x - 1, y - 1]);
        }
        // A data frame saves its row numbers in a first column with no name.
        let first = usize::from(
            count == 3 && self.labels[0].name.is_empty() && !self.labels[1].name.is_empty(),
        );
        if count - first != 2 || reading.columns != [None; 2] {
            let hint = if count == 4 && self.decimal == '?' {
                " (commas cannot be both decimal marks and separators)"
            } else {
                ""
            };
            refuse!(
                "line {}: there are {count} columns{hint}; choose two with x_column and y_column",
                self.rows[0].0
            );
        }
        let is_abscissa = |place: usize| reading.abscissa.contains(&bare(&self.labels[place].name));
        Ok(if is_abscissa(first + 1) && !is_abscissa(first) {
            [first + 1, first]
        } else {
            [first, first + 1]
        })
    }

    fn column(&self, place: usize, log10: Option<bool>) -> Result<Column> {
        let mut label = self.labels[place].clone();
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
        Ok(Column { values: self.rows.iter().map(value).collect::<Result<_>>()?, label })
    }

    fn number(&self, cell: &str, logarithmic: bool) -> Result<f64> {
        if self.decimal == '?' && cell.contains(',') && cells::is_number(cell) {
            refuse!(
                "the comma in {} may be a decimal mark or may part thousands; write the number without it",
                quoted(cell)
            );
        }
        match cells::number(cell, if self.decimal == ',' { ',' } else { '.' }) {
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
                Failure::Input(format!("line {}: {problem}", self.rows[row - 1].0))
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

/// Refuses a line above the data that looks like a row with a slip in it, which must not be lost.
fn check_above(above: &[&str], columns: usize, rows: usize) -> Result<()> {
    for (number, line) in (1..).zip(above) {
        let cells = cells::split(uncommented(line)).0;
        let Some((first, others)) = cells.split_first() else { continue };
        let numeric = |cell: &&str| {
            cell.contains(|mark: char| mark.is_ascii_digit())
                && cell.chars().filter(|mark| mark.is_alphabetic()).count() <= 2
        };
        let missing = first.is_empty()
            || ["nan", "inf", "-inf", "null", "na", "n/a", "--"]
                .contains(&first.to_lowercase().as_str());
        let slipped = cells.len() <= columns
            && (cells::is_number(first)
                || ((missing || numeric(first))
                    && others.iter().any(numeric)
                    && cells.iter().any(|cell| cell.starts_with(cells::starts_number))));
        // Fortran programs often begin with the number of rows.
        if slipped && !(others.is_empty() && first.parse() == Ok(rows)) {
            refuse!(
                "line {number}: {} is not a row of {columns} numbers; if it is a title, start it with #",
                quoted(line.trim())
            );
        }
    }
    Ok(())
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Table({:?})", self.path)
    }
}
