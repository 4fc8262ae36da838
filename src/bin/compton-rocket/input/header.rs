//! What the lines above a table's data say about its columns.

use super::{cells, units};

#[derive(Debug, Clone, Default)]
pub struct Label {
    /// In lower case.
    pub name: String,
    pub unit: Option<String>,
}

/// The labels of `count` columns, from an ECSV, IPAC or plain header. They are blank if there is none.
pub fn labels(lines: &[&str], count: usize) -> Vec<Label> {
    let found = if lines.first().is_some_and(|line| line.contains("%ECSV")) {
        Some(ecsv(lines))
    } else {
        ipac(lines).or_else(|| plain(lines, count))
    };
    let mut labels = found.unwrap_or_default();
    labels.resize(count, Label::default());
    labels
}

fn ecsv(lines: &[&str]) -> Vec<Label> {
    let yaml = lines.iter().filter_map(|line| line.strip_prefix("# "));
    let entries = yaml
        .skip_while(|line| !line.starts_with("datatype:"))
        .skip(1)
        .take_while(|line| line.starts_with(['-', ' ']));
    let mut labels: Vec<Label> = Vec::new();
    for line in entries {
        labels.extend(line.starts_with('-').then(Label::default));
        let fields = line
            .split([',', '{', '}'])
            .filter_map(|field| field.trim_start_matches(['-', ' ']).split_once(':'));
        for (key, value) in fields {
            let value = value.trim().trim_matches(['"', '\'']);
            match (key, labels.last_mut()) {
                ("name", Some(label)) if label.name.is_empty() => label.name = value.to_lowercase(),
                ("unit", Some(label)) if label.unit.is_none() => label.unit = unit_cell(value),
                _ => {}
            }
        }
    }
    labels
}

/// Its rows are the names, the types and the units.
fn ipac(lines: &[&str]) -> Option<Vec<Label>> {
    let rows: Vec<Vec<&str>> = lines
        .iter()
        .filter_map(|line| line.strip_prefix('|'))
        .map(|line| line.trim_end().split_terminator('|').collect())
        .collect();
    let unit = |column: usize| unit_cell(rows.get(2)?.get(column)?);
    let label = |(column, name): (usize, &&str)| {
        let label = label(name.trim_matches([' ', '-']));
        Label { unit: unit(column).or(label.unit), ..label }
    };
    Some(rows.first()?.iter().enumerate().map(label).collect())
}

/// The last line with a word for each column, and perhaps one for remarks. It may be a comment, and
/// may have units under it.
fn plain(lines: &[&str], count: usize) -> Option<Vec<Label>> {
    let mut rows = lines.iter().rev().take(50).map(|line| words(line)).filter(|words| {
        (count..=count + 1).contains(&words.len())
            && words.iter().any(|word| word.contains(char::is_alphabetic))
    });
    let last = rows.next()?;
    let is_unit = |word: &String| word.starts_with(['[', '(']) || units::is_known(word);
    match rows.next().filter(|_| last.iter().any(is_unit)) {
        Some(names) => Some(
            names
                .iter()
                .zip(&last)
                .map(|(name, unit)| Label { unit: unit_cell(unit), ..label(name) })
                .collect(),
        ),
        None => Some(last.iter().map(|word| label(word)).collect()),
    }
}

/// The cells of a header line, with a bracketed unit kept beside its name.
fn words(line: &str) -> Vec<String> {
    let line = line.trim_start_matches(['#', '%', '!', '/', ' ']);
    let cells = cells::split(line).0;
    let all_units = line.starts_with(['[', '(']);
    let mut words: Vec<String> = Vec::new();
    for cell in cells {
        let continues = |word: &String| {
            let open = word.matches(['[', '(']).count() > word.matches([']', ')']).count();
            open || (!all_units && cell.starts_with(['[', '(']))
                || ["log", "log10", "lg"].contains(&word.to_lowercase().as_str())
        };
        match words.last_mut() {
            Some(word) if continues(word) => *word = format!("{word} {cell}"),
            _ => words.push(cell.to_owned()),
        }
    }
    words
}

/// "T [keV]", "T (keV)", "T/keV" and "T_keV" all have a unit. "log10(T)" and "n(gamma)" have none.
fn label(word: &str) -> Label {
    let bracketed = word.find('[').or_else(|| word.find(" (").filter(|_| word.ends_with(')')));
    let suffix = word.trim_end_matches(')').rsplit_once(['_', '/', '(', ' ']).map(|parts| parts.1);
    let suffix = suffix
        .filter(|suffix| units::is_known(suffix))
        .or(Some(word).filter(|word| word.len() > 1 && units::is_known(word)));
    match bracketed {
        Some(index) => {
            Label { name: word[..index].trim().to_lowercase(), unit: unit_cell(&word[index..]) }
        }
        None => Label { name: word.to_lowercase(), unit: suffix.map(str::to_owned) },
    }
}

fn unit_cell(cell: &str) -> Option<String> {
    let cell = cell.trim();
    let inner = cell.strip_prefix('[').and_then(|rest| Some(rest.split_once(']')?.0));
    let inner = inner.or_else(|| cell.strip_prefix('(')?.strip_suffix(')')).unwrap_or(cell).trim();
    inner.contains(char::is_alphabetic).then(|| inner.to_owned())
}
