//! A text matrix: a row of column values after one ignored cell, and then rows that each start with their own value.

use std::path::{Path, PathBuf};

use super::fault::{Context, quoted, refuse};
use super::{number, text};
use crate::error::Result;

/// The largest published matrix of optical depths has 6 MB.
const MOST_MEGABYTES: u64 = 200;

#[derive(Debug, Clone, Default)]
pub(crate) struct Matrix {
    /// `None` if a program supplied it.
    pub path: Option<PathBuf>,
    /// The lines that are not numbers, joined.
    pub comments: String,
    /// The value of each column. There are none if a program supplied one column without a value.
    pub columns: Vec<f64>,
    /// The value of each row, and its cells.
    pub rows: Vec<(f64, Vec<f64>)>,
}

impl Matrix {
    pub fn read(path: &Path) -> Result<Self> {
        let matrix = text::read(path, MOST_MEGABYTES).and_then(|text| Self::parse(&text));
        Ok(Self { path: Some(path.into()), ..matrix.at(path.display())? })
    }

    fn parse(text: &str) -> Result<Self> {
        let (mut matrix, mut heading) = (Self::default(), None);
        for (line, text) in (1..).zip(text.lines()) {
            let (data, comment) = text.split_at(text.find(['#', '%', '!']).unwrap_or(text.len()));
            matrix.comments.extend([comment, " "]);
            let cells = cells(data);
            let Some((&first, rest)) = cells.split_first() else { continue };
            if has_gap(data) {
                refuse!("line {line} has an empty cell; the table needs a number in each");
            }
            let numbers = |cells: &[&str]| {
                cells.iter().map(|cell| read_number(cell, line)).collect::<Result<Vec<_>>>()
            };
            let Some(corner) = heading else {
                matrix.columns = match numbers(rest) {
                    Ok(columns) if !columns.is_empty() => columns,
                    _ => refuse!(
                        "line {line} must have one ignored cell and then the redshifts, but is {}; start a title with #",
                        quoted(data.trim())
                    ),
                };
                matrix.comments.extend([first, " "]);
                heading = Some(first);
                continue;
            };
            // The ignored cell may be empty, and the first of the row is then a column's value.
            if matrix.rows.is_empty() && rest.len() == matrix.columns.len() + 1 {
                matrix.columns.insert(0, read_number(corner, line)?);
            }
            if rest.len() != matrix.columns.len() {
                refuse!(
                    "line {line} has {} cells after its first, but the first row has {}",
                    rest.len(),
                    matrix.columns.len()
                );
            }
            matrix.rows.push((read_number(first, line)?, numbers(rest)?));
        }
        if matrix.rows.is_empty() {
            refuse!(
                "it must have a row of redshifts after one ignored cell, and then a row for each energy"
            );
        }
        Ok(matrix)
    }
}

/// Cells lie between semicolons, or else between spaces, tabs or commas.
fn cells(line: &str) -> Vec<&str> {
    let has_semicolons = line.contains(';');
    let is_separator =
        |mark: char| if has_semicolons { mark == ';' } else { mark == ',' || mark.is_whitespace() };
    let cells = line.split(is_separator).map(|cell| cell.trim().trim_matches('"'));
    cells.filter(|cell| !cell.is_empty()).collect()
}

/// Whether a cell between two commas or semicolons is empty. The first cell may be, and a spreadsheet pads the end of a row.
fn has_gap(line: &str) -> bool {
    let line = line.trim_end_matches([',', ';', ' ', '\t']);
    line.split([',', ';']).skip(1).any(|cell| cell.trim().is_empty())
}

fn read_number(cell: &str, line: usize) -> Result<f64> {
    match number::in_cell(cell, if cell.contains(',') { ',' } else { '.' }) {
        Some(number) => Ok(number),
        None => refuse!("line {line}: {} is not a finite number", quoted(cell)),
    }
}
