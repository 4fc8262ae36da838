//! Finds the rows of a table among its titles, headers and comments.

use std::ops::Range;

use super::cells;
use super::header::{self, Label};
use crate::failure::{Result, quoted, refuse};

const MOST_ROWS: usize = 1_000_000;

pub struct Layout {
    /// The line number of each row, and where in the text it lies.
    pub rows: Vec<(u32, Range<u32>)>,
    /// One for each column, up to the last that holds numbers. Remarks may follow that.
    pub labels: Vec<Label>,
    /// Whether each column holds any number.
    pub numeric: Vec<bool>,
    /// The decimal mark, if any cell proves it.
    pub decimal: Option<char>,
}

/// How the first row is made, which the others must follow.
#[derive(Clone, Copy)]
struct Shape {
    cells: usize,
    /// The cells up to the last number.
    columns: usize,
    commas: bool,
}

impl Layout {
    pub fn of(text: &str) -> Result<Self> {
        let (mut above, mut rows, mut numeric, mut offset) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        let (mut shape, mut decimal) = (None, None);
        for (number, line) in (1..).zip(text.split('\n')) {
            let (data, start) = (uncommented(line), offset);
            offset += line.len() as u32 + 1;
            let (cells, commas) = cells::split(data);
            let numbers: Vec<bool> = cells.iter().map(|cell| cells::is_number(cell)).collect();
            let count = numbers.iter().filter(|&&is_number| is_number).count();
            // A row has two numbers. A title may too, but then among more words.
            if shape.is_none()
                && !(numbers.starts_with(&[true, true])
                    || (count >= 2 && 2 * count >= cells.len() + usize::from(!commas)))
            {
                above.push(line);
                continue;
            }
            let blank =
                cells.iter().take(numeric.len().max(1)).all(|cell| cell.is_empty()) && count == 0;
            if blank || (count == 0 && above.last() == Some(&line)) {
                continue;
            }
            let columns =
                numbers.iter().rposition(|&is_number| is_number).map_or(0, |last| last + 1);
            let first = *shape.get_or_insert(Shape { cells: cells.len(), columns, commas });
            let fits = (columns..=cells.len()).contains(&first.columns);
            if !fits || commas != first.commas {
                let found = if fits {
                    "other separators than".into()
                } else {
                    format!("{} values, but there are {} in", cells.len(), first.columns)
                };
                refuse!(
                    "line {number}: {} has {found} the first row; if it is a remark, start it with #",
                    quoted(line.trim())
                );
            }
            for mark in cells.iter().filter_map(|cell| cells::decimal_mark(cell)) {
                let (proven, place) = *decimal.get_or_insert((mark, number));
                if proven != mark {
                    refuse!(
                        "line {number}: the decimal mark is `{mark}` here but `{proven}` on line {place}; use one throughout"
                    );
                }
            }
            // A quick count at the first row spares reading a million of them in vain.
            let plain_rows = || {
                text[start as usize..]
                    .lines()
                    .filter(|line| line.trim_start().starts_with(cells::starts_number))
                    .count()
            };
            if rows.len() == MOST_ROWS || (rows.is_empty() && plain_rows() > MOST_ROWS) {
                refuse!("the table has more than the limit of {MOST_ROWS} rows");
            }
            numeric.resize(first.columns, false);
            numeric.iter_mut().zip(numbers).for_each(|(any, here)| *any |= here);
            rows.push((number, start..start + data.len() as u32));
        }
        let Some(shape) = shape else {
            refuse!("no line has two numbers on it; a table needs two columns");
        };
        check_above(&above, shape, rows.len())?;
        Ok(Self {
            rows,
            labels: header::labels(&above, shape.columns),
            numeric,
            decimal: decimal.map(|found| found.0),
        })
    }
}

/// `line` without its comment, if it has one.
fn uncommented(line: &str) -> &str {
    // What follows the # in a spreadsheet's cell that it cannot compute, or cannot fit.
    const ERRORS: [&str; 9] =
        ["N/A", "DIV/0", "VALUE!", "REF!", "NUM!", "NAME?", "NULL!", ",", ";"];
    let starts = |index: usize| line[..index].chars().next_back().is_none_or(char::is_whitespace);
    let comment = line.char_indices().find(|&(index, mark)| match mark {
        // A run of them was judged at its first.
        '#' if line[..index].ends_with('#') => false,
        '#' => !ERRORS.iter().any(|error| line[index..].trim_start_matches('#').starts_with(error)),
        '%' | '!' | '\\' => starts(index),
        '/' => line[index..].starts_with("//"),
        _ => false,
    });
    &line[..comment.map_or(line.len(), |comment| comment.0)]
}

/// Refuses a line above the data that may be a row with a slip in it, which must not be lost.
fn check_above(above: &[&str], shape: Shape, rows: usize) -> Result<()> {
    let mut headed = false;
    for (number, line) in (1..).zip(above) {
        let (cells, commas) = cells::split(uncommented(line));
        let like_a_row = (cells.len() <= shape.cells && commas == shape.commas) || cells.len() == 1;
        let harmless = match cells[..] {
            // Fortran programs often begin with the number of rows.
            [only] => only.parse() == Ok(rows),
            // A title such as "Table 1".
            [word, count] => {
                !headed
                    && !commas
                    && word.chars().all(char::is_alphabetic)
                    && !["", "nan", "inf", "na", "null"].contains(&word.to_lowercase().as_str())
                    && !line.contains([';', '\t'])
                    && count.parse::<u16>().is_ok()
            }
            _ => false,
        };
        let numeric = cells.iter().any(|cell| cells::is_number(cell));
        if like_a_row && numeric && !harmless {
            refuse!(
                "line {number}: {} is not a row of {} numbers; if it is a title, start it with #",
                quoted(line.trim()),
                shape.columns
            );
        }
        headed |= like_a_row && cells.len() >= shape.columns;
    }
    Ok(())
}
