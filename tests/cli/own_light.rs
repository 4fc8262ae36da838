//! Models with a radius and a field.

use serde_json::Value;

use crate::support::Folder;

/// The first row of `tests/data/spheres.jsonl`.
pub const BL_LAC: &str = r#"
plasma = { kind = "broken-power-law", index = 2, index_above = 3.5, gamma_min = 500, gamma_break = 1e5, gamma_max = 1e6 }
blob = { gamma = 15, radius = "3e16 cm", field = "0.05 G", leptons = 1e50 }
observer = { angle = "2 deg" }
"#;
/// The second row of `tests/data/self_cooled.jsonl`.
const HEATED: &str = r#"
black_hole = { mass = "1e9 Msun" }
disc = { eddington = 1.0, outer = "3e3 Rs" }
plasma = { kind = "thermal", theta = 100 }
heating = { power = "1e-2 erg/s" }
jet = { leptons_per_second = 1e46, radius = "1e15 cm", field = "0.1 T" }
flight = { gamma = 2, end = "1e5 Rs" }
observer = { angle = "8 deg", tolerance = 1e-2 }
"#;

pub fn folder_with(model: &str) -> Folder {
    let folder = Folder::new();
    folder.write("own.toml", model);
    folder
}

#[track_caller]
pub fn near(value: &Value, expected: f64, tolerance: f64) {
    assert!(
        (value.as_f64().unwrap() / expected - 1.0).abs() < tolerance,
        "{value} is not {expected:e}"
    );
}

#[test]
fn a_blob_needs_no_black_hole_to_shine_and_its_field_may_have_any_unit() {
    let folder = folder_with(BL_LAC);
    for field in
        ["0.05G", "50mG", "5uT", "5e4µG", "0.05Gauss", "5e-6tesla", "0.05g^(1/2)/cm^(1/2)/s"]
    {
        let seen = folder
            .json(&format!("spectrum own.toml --energies 100eV,1TeV --set blob.field={field}"));
        near(&seen["emitted_synchrotron"][0], 1.406_174_514e45, 1e-4);
        near(&seen["emitted_self_compton"][1], 3.617_480_971e44, 1e-4);
        near(&seen["nu_l_nu"][0], 1.406_175_842e45, 1e-4);
        assert_eq!(seen["warnings"], Value::Array(Vec::new()));
    }
}

#[test]
fn its_plot_starts_in_the_radio_and_has_a_curve_for_each_component() {
    let folder = folder_with(include_str!("../../examples/flaring_quasar.toml"));
    let seen = folder.json("spectrum own.toml --plot own.svg");
    assert!(seen["energy_ev"][0].as_f64().unwrap() < 1e-5);
    let plot = folder.read("own.svg");
    assert!(
        ["synchrotron", "self-Compton", "scattered from hoop", "disc itself"]
            .iter()
            .all(|label| plot.contains(label))
    );
}

#[test]
fn a_heated_jet_with_a_field_cools_on_it_and_shines_with_it() {
    let folder = folder_with(HEATED);
    let flown = folder.json("run own.toml");
    near(&flown["gamma"], 9.90, 1e-3);
    let budget = &flown["budget_erg"];
    let parts =
        ["lost_to_synchrotron", "lost_to_self_compton"].map(|part| budget[part].as_f64().unwrap());
    near(&budget["lost"], parts[0] + parts[1], 1e-9);
    assert!(folder.run("run own.toml").contains("lost to self compton"));
    assert!(
        folder.json("spectrum own.toml --energies 1eV")["emitted_synchrotron"][0].as_f64()
            > Some(1e40)
    );
    let thick = folder.json("run own.toml --set jet.leptons_per_second=1e52");
    assert!(thick["warnings"].to_string().contains("Thomson depth"), "{thick}");
}

#[test]
fn a_model_that_does_not_hold_is_computed_with_a_warning() {
    let seen =
        folder_with(BL_LAC).json("spectrum own.toml --energies 1keV --set blob.leptons=1e58");
    assert!(seen["warnings"].to_string().contains("Thomson depth is 1.8e0"), "{seen}");
}

#[test]
fn a_bad_or_a_lone_radius_or_field_is_refused_by_name() {
    let blob = folder_with(BL_LAC);
    for (set, words) in [
        ("blob.radius=0", ["blob radius", "radius = 0 cm"]),
        ("blob.field=-1", ["magnetic field", "field = -1 G"]),
        ("blob.field=1g", ["not a unit here", "mG"]),
        ("blob.radius=3Rs", ["blob.radius = 3 Rs", "black_hole.mass"]),
    ] {
        blob.refuses(&format!("spectrum own.toml --set {set}"), &words);
    }
    for (cut, missing) in [
        (r#", field = "0.05 G""#, "blob.field"),
        (r#"radius = "3e16 cm", "#, "blob.radius"),
        ("gamma = 15, ", "blob.gamma"),
    ] {
        folder_with(&BL_LAC.replace(cut, ""))
            .refuses("spectrum own.toml", &[missing, "is missing"]);
    }
    let jet = folder_with(HEATED);
    jet.refuses("run own.toml --set heating.field_gauss=10", &["heating.field_gauss", "jet.field"]);
    jet.refuses("run own.toml --set jet.radius=-1", &["jet radius"]);
    folder_with(&HEATED.replace(r#", field = "0.1 T""#, ""))
        .refuses("run own.toml", &["jet.field is missing"]);
    let bare = HEATED.replace(r#"radius = "1e15 cm", field = "0.1 T""#, "radius_index = 1");
    folder_with(&bare).refuses("spectrum own.toml", &["jet.radius_index needs"]);
}
