//! Units of the magnetic field. They are read apart from all others, since `G` and `T` mean other things in a table's heading.

use super::dimension::Dimension;
use super::expression::{Factor, Unit};
use super::symbols::{Family, NO_PREFIX, PREFIXES, Symbol, symbol};

static SYMBOLS: [(Symbol, &str); 2] = [
    (symbol("G", &[], 1.0, Dimension::MAGNETIC_FIELD, Family::Metric), "gauss"),
    (symbol("T", &[], 1e4, Dimension::MAGNETIC_FIELD, Family::Metric), "tesla"),
];

/// The gauss or the tesla, with any SI prefix, if that is what `text` is.
pub(super) fn unit(text: &str) -> Option<Unit> {
    let text = text.trim_matches(['(', ')', ' ']).replace(['µ', 'μ'], "u");
    let prefixed = |(symbol, word): &'static (Symbol, &str)| {
        let spelt_out =
            text.to_ascii_lowercase().strip_suffix(word).map(|start| &text[..start.len()]);
        let start = spelt_out.or(text.strip_suffix(symbol.name))?;
        let prefix = PREFIXES.into_iter().chain([NO_PREFIX]).find(|prefix| prefix.0 == start)?;
        Some(Unit::new(1.0, vec![Factor { prefix, symbol, power: 1.0 }], None))
    };
    SYMBOLS.iter().find_map(prefixed)
}
