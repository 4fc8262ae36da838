//! From a line of a table to cells, and from a cell to a number.

/// The cells of a line, and whether commas parted them.
pub fn split(line: &str) -> (Vec<&str>, bool) {
    let line = line.strip_prefix('|').unwrap_or(line);
    let unquoted = || line.split('"').step_by(2);
    let has = |mark: char| unquoted().any(|part| part.contains(mark));
    // In "1,5 2,5" the commas are decimal. In "1, 2" and "1,2" they part the cells.
    let spaced = line.trim().contains([' ', '\u{a0}'])
        && !line.contains('"')
        && line
            .split_whitespace()
            .all(|word| word.starts_with(starts_number) && !word.ends_with(','));
    let delimiter = [';', '|'].into_iter().find(|&mark| has(mark));
    let delimiter =
        delimiter.or((line.trim().contains('\t') && !line.contains(",\t")).then_some('\t'));
    let delimiter = delimiter.or((has(',') && !spaced).then_some(','));

    let (mut cells, mut start, mut inside) = (Vec::new(), 0, false);
    for (index, mark) in line.char_indices().chain([(line.len(), '\n')]) {
        inside ^= mark == '"';
        if mark == '\n'
            || (!inside && delimiter.map_or(mark.is_whitespace(), |delimiter| mark == delimiter))
        {
            cells.push(line[start..index].trim().trim_matches(['"', '\'']).trim());
            start = index + mark.len_utf8();
        }
    }
    if matches!(delimiter, None | Some('\t')) {
        cells.retain(|cell| !cell.is_empty());
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    (cells, delimiter == Some(','))
}

pub fn starts_number(mark: char) -> bool {
    mark.is_ascii_digit() || matches!(mark, '+' | '-' | '−' | '.')
}

/// The decimal mark that `cell` proves its file to use, if it proves any.
pub fn decimal_mark(cell: &str) -> Option<char> {
    [('.', ','), (',', '.')]
        .into_iter()
        .find(|&(mark, other)| number(cell, mark).is_some() && number(cell, other).is_none())
        .map(|pair| pair.0)
}

/// Reads a number whose decimal mark is `decimal`. Digits may be grouped in threes, and the
/// exponent may be Fortran's. Infinity and NaN are not numbers here.
pub fn number(cell: &str, decimal: char) -> Option<f64> {
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    if let Some(value) = finite(cell).filter(|_| decimal == '.' || !cell.contains('.')) {
        return Some(value);
    }
    let cell = cell.replace('−', "-");
    let (sign, rest) = cell.split_at(usize::from(cell.starts_with(['+', '-'])));
    let (mantissa, exponent) = match rest.find(['e', 'E', 'd', 'D', 'q', 'Q', '+', '-']) {
        None => (rest, "0"),
        Some(index) if rest[index..].starts_with(char::is_alphabetic) => {
            (&rest[..index], &rest[index + 1..])
        }
        // Fortran drops the letter to make room for a third digit.
        Some(index) if rest.len() == index + 4 && rest.contains(decimal) => rest.split_at(index),
        Some(_) => return None,
    };
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split([',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}']).collect();
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let grouped = (1..=3).contains(&groups[0].len())
        && !whole.starts_with('0')
        && mantissa == rest
        && groups[1..].iter().all(|group| group.len() == 3);
    if !(digits(fraction)
        && groups.iter().all(|group| digits(group))
        && (groups.len() == 1 || grouped))
    {
        return None;
    }
    finite(&format!("{sign}{}.{fraction}e{exponent}", groups.concat()))
}

/// Whether `cell` is a number with either decimal mark.
pub fn is_number(cell: &str) -> bool {
    number(cell, '.').or_else(|| number(cell, ',')).is_some()
}
