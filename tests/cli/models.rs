//! Model files.

use std::fmt::Write;

use serde_json::Value;

use crate::support::*;

/// The model file for a row of the reference data, whose numbers have no units.
fn model_file(model: &Value) -> String {
    let mut text = String::new();
    for (table, keys) in model.as_object().unwrap() {
        writeln!(text, "[{table}]").unwrap();
        for (key, value) in keys.as_object().unwrap() {
            let unit = match key.as_str() {
                "mass" => "Msun",
                "inner" | "outer" | "hot_outer" | "radius" | "start" | "end"
                    if value.is_number() =>
                {
                    "Rs"
                }
                "temperature" => "K",
                "luminosity" => "erg/s",
                "energy" => "keV",
                _ => "",
            };
            if unit.is_empty() {
                writeln!(text, "{key} = {value}")
            } else {
                writeln!(text, "{key} = \"{value} {unit}\"")
            }
            .unwrap();
        }
    }
    text
}

#[test]
fn every_reference_flight_is_met_through_the_command() {
    let folder = Folder::new();
    for line in include_str!("../data/flights.jsonl").lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        folder.write("model.toml", model_file(&row["model"]));
        let result = folder.json("run model.toml");
        if let Some(height) = row["stalled_at"].as_f64() {
            assert_eq!(result["outcome"], "stalled");
            close(result["z_rs"].as_f64().unwrap(), height, line);
        } else {
            assert_eq!(
                (&result["outcome"], result["z_rs"].as_f64()),
                (&"reached".into(), row["model"]["flight"]["end"].as_f64())
            );
            close(result["gamma"].as_f64().unwrap(), row["gamma"].as_f64().unwrap(), line);
        }
    }
}

#[test]
fn the_shipped_models_end_where_they_say() {
    let folder = Folder::new();
    for text in [
        QUASAR_FILE,
        include_str!("../../examples/microquasar.toml"),
        include_str!("../../examples/dusty_quasar.toml"),
    ] {
        folder.write("model.toml", text);
        assert!(text.contains(&format!("It ends at {:.2}.", folder.gamma(""))), "{text}");
    }
}

#[test]
fn a_model_may_be_saved_and_spelt_in_many_ways() {
    let folder = Folder::new();
    let loose = "[Black_Hole]\nMass = '1e9MSUN'\n[disc]\neddington = 1\nouter = \"6000 rg\"\n[plasma]\nkind = \"Power_Law\"\nindex = \"1.5\"\n\
                 gamma_max = 1_000_000\n[flight]\nend = \"9.57083179 PC\"\nforce = \"KLEIN-NISHINA\"\n";
    let windows = format!("\u{feff}{}", QUASAR_FILE.replace('\n', "\r\n"));
    let latin = [b"# mod\xe8le\n", QUASAR_FILE.as_bytes()].concat();
    for bytes in [
        loose.into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into_bytes(),
        latin,
    ] {
        folder.write("model.toml", &bytes);
        close(folder.gamma(""), QUASAR, String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn every_unit_has_its_size() {
    let folder = Folder::new();
    let quantities = [
        "black_hole.mass=1.98840987e42g",
        "black_hole.mass=1.98840987e39kg",
        "disc.outer=8.85975023e17cm",
        "disc.outer=8.85975023e15m",
        "disc.outer=8.85975023e12km",
        "disc.outer=59223.7723au",
        "disc.outer=2.87124954e-4kpc",
        "disc.luminosity=1.25706518e47erg/s",
        "disc.luminosity=1.25706518e40W",
        "disc.luminosity=3.28386933e13Lsun",
        "disc.accretion_rate=1.67840837e27g/s",
        "disc.accretion_rate=26.6376366Msun/yr",
    ];
    for quantity in quantities {
        close(folder.gamma(&format!("--set {quantity}")), QUASAR, quantity);
    }
    folder.write("model.toml", "black_hole.mass = '5 Msun'\npoint_source.luminosity = '1e38 erg/s'\nplasma = { index = 2, gamma_max = 1e4 }\nflight.gamma = 2");
    for energy in [
        "3000eV",
        "3e-3MeV",
        "7.25396773e17Hz",
        "4.13280661Angstrom",
        "4.13280661e-4um",
        "0.413280661nm",
    ] {
        close(folder.gamma(&format!("--set point_source.energy={energy}")), 7.973_134_265, energy);
    }
}

#[test]
fn a_faulty_model_is_explained() {
    let folder = Folder::new();
    let cases: [(&str, &str, &[&str]); 13] = [
        ("\"3e3 Rs\"", "\"1e-4 pc\"", &["[disc]", "outer = 1e-4 pc", "above the inner radius"]),
        ("[plasma]", "[disc]\n[plasma]", &["duplicate", "[[blr_shell]]"]),
        (
            "eddington =",
            "edington =",
            &["unknown key `disc.edington`", "did you mean `disc.eddington`"],
        ),
        ("[plasma]", "[plasm]", &["unknown table", "did you mean `plasma`"]),
        (
            "index =",
            "torque = 1\nindex =",
            &["`plasma.torque`. The keys of [plasma] are kind, index"],
        ),
        (
            "\"3e3 Rs\"",
            "3000",
            &["disc.outer", "no unit", "Rs (2GM/c²), Rg (GM/c²), cm, km, au, pc"],
        ),
        ("\"3e3 Rs\"", "\"3e3 Msun\"", &["disc.outer", "`Msun` is not a unit here"]),
        ("\"3e3 Rs\"", "\"3,000 Rs\"", &["disc.outer", "decimal point"]),
        ("\"3e3 Rs\"", "3e3 Rs", &["line 10", "quotes"]),
        ("index = 1.5", "index = nan", &["plasma.index", "finite"]),
        ("index = 1.5", "theta = 2", &["plasma.theta has no meaning for `power-law`"]),
        ("eddington = 1.0", "eddington = 1.0\nluminosity = '1 W'", &["exactly one of"]),
        ("gamma_max = 1e6", "gamma_max = 0.5", &["[plasma]", "gamma_max = 0.5", "from 1"]),
    ];
    for (old, new, words) in cases {
        folder.write("model.toml", QUASAR_FILE.replace(old, new));
        folder.refuses("run model.toml", words);
    }
    folder.write("model.toml", "[black_hole]\nmass = '5 Msun'");
    folder.refuses("run model.toml", &["no light"]);
    folder.write("model.toml", format!("{QUASAR_FILE}#{}", " ".repeat(1_000_000)));
    folder.refuses("run model.toml", &["limit of 1 MB"]);
    folder.refuses("run absent.toml", &["absent.toml"]);
}

#[test]
fn a_flight_past_too_many_shells_is_refused_at_once() {
    let (folder, shell) = (Folder::new(), |count| {
        format!("[[blr_shell]]\nradius = '{count}e3 Rs'\nfraction = 1e-3\n")
    });
    folder.write("model.toml", QUASAR_FILE.to_owned() + &(1..=101).map(shell).collect::<String>());
    folder.refuses("run model.toml", &["at most 100 shells, not 101", "[thick_shell]"]);
}

#[test]
fn a_model_that_was_stopped_can_be_used_again() {
    use compton_rocket::{Error, Stop, model::Model};

    let stop = Stop::new();
    let switch = stop.clone();
    let disc = Model::from_toml(
        "black_hole.mass = '10 Msun'\nplasma.kind = 'cold'\ndisc.outer = '300 Rs'",
    )
    .unwrap();
    let kelvin = |radius: f64| 1e7 * (radius / 1e7).powf(-0.75);
    let stopping = move |radius| {
        switch.request();
        kelvin(radius)
    };
    let model = disc.with_function("disc.temperature", stopping).unwrap();
    assert_eq!(stop.watch(|| model.fly()).err(), Some(Error::Stopped));
    let expected = disc.with_function("disc.temperature", kelvin).unwrap().fly().unwrap();
    assert_eq!(model.fly().unwrap().final_gamma(), expected.final_gamma());
}
