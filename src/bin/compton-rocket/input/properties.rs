//! Seeded property tests of the parsers.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::settings::Settings;
use super::table::{Reading, Table};
use super::units::Dimension;
use super::{flux_exponent, text};
use crate::failure::Result;

fn columns(bytes: Vec<u8>) -> Result<[Vec<f64>; 2]> {
    let table = Table::parse(Path::new("table"), text::decode(bytes)?)?;
    Ok(table.columns(&Reading::default())?.map(|column| column.values))
}

/// Arbitrary bytes, and text made of the pieces that mean something to the parsers.
fn noise() -> impl Strategy<Value = Vec<u8>> {
    let pieces = r#"([0-9]{1,4}|[-+.,;|eD#%!"'\\/()\[\]{}:= \t\n\r−µ\u{a0}]|\n1 2\n|nan|log10|keV|Rs|# %ECSV|# datatype:\n# - |unit: |\[disc\]\n|outer = ){0,40}"#;
    prop_oneof![prop::collection::vec(any::<u8>(), 0..200), pieces.prop_map(String::into_bytes)]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1998), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_bytes_give_a_whole_table_or_a_message(bytes in noise()) {
        match columns(bytes) {
            Ok([x, y]) => prop_assert!(!x.is_empty() && x.len() == y.len() && x.iter().chain(&y).all(|value| !value.is_nan())),
            Err(failure) => prop_assert!((10..600).contains(&failure.to_string().len())),
        }
    }

    #[test]
    fn any_bytes_give_a_finite_quantity_or_a_message(bytes in noise()) {
        let text = String::from_utf8_lossy(&bytes);
        for dimension in [Dimension::Length, Dimension::Energy] {
            match dimension.quantity(&text, None) {
                Ok((value, _)) => prop_assert!(value.is_finite()),
                Err(failure) => prop_assert!((10..600).contains(&failure.to_string().len())),
            }
        }
        prop_assert!(flux_exponent(&text).is_none_or(|power| (-2..=1).contains(&power)));
        prop_assert!(Settings::parse(Path::new("model"), &text).err().is_none_or(|failure| failure.to_string().len() > 10));
    }

    #[test]
    fn a_quantity_survives_any_spacing_and_case(value in prop::num::f64::NORMAL, space in " {0,2}", name in "[eE][vV]|[kK][eE][vV]|[hH][zZ]") {
        let (read, unit) = Dimension::Energy.quantity(&format!("{value:e}{space}{name}"), None).unwrap();
        prop_assert!(read == value && unit.name.eq_ignore_ascii_case(&name));
    }

    #[test]
    fn a_table_survives_any_way_of_saving_it(
        rows in prop::collection::vec([prop::num::f64::NORMAL; 2], 1..8),
        (separator, decimal) in prop::sample::select(vec![(" ", "."), ("\t", ","), (",", "."), (", ", "."), (";", ","), (" ; ", "."), ("   ", ",")]),
        (letter, ending, top) in ("[eEdD]", "\n|\r\n|\r|\n\n", "|# température\n|Pairs, run 3\ngamma n\n"),
        encoding in 0..4,
    ) {
        let cell = |value: f64| format!("{value:.16e}").replace('.', decimal).replace('e', &letter);
        let text = rows.iter().fold(top, |text, row| format!("{text}{}{separator}{}{ending}", cell(row[0]), cell(row[1])));
        let bytes = match encoding {
            0 => format!("\u{feff}{text}").into_bytes(),
            1 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            2 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.chars().map(|mark| mark as u8).collect(),
        };
        prop_assert_eq!(columns(bytes).unwrap(), [0, 1].map(|column| rows.iter().map(|row| row[column]).collect::<Vec<_>>()));
    }
}
