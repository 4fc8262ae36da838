//! `spectrum`.

use serde_json::Value;

use crate::support::{Folder, QUASAR_FILE};

const BLOB: &str = r#"
black_hole = { mass = "1e9 Msun" }
disc = { eddington = 1.0, outer = "3e3 Rs" }
plasma = { index = 2, gamma_max = 1e5 }
blob = { height = "100 Rs", gamma = 5, leptons = 1e50 }
observer = { angle = "10 deg" }
"#;

fn with_blob() -> Folder {
    let folder = Folder::new();
    folder.write("blob.toml", BLOB);
    folder
}

#[track_caller]
fn close(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() / expected - 1.0).abs() < 1e-4, "{value} is not {expected}");
}

#[test]
fn a_blob_has_the_spectrum_and_the_depth_of_the_reference() {
    let folder = with_blob();
    let near = folder.json("spectrum blob.toml --energies 1TeV,10TeV");
    close(&near["tau"][0], 2_768.048_876);
    assert!(near.get("nu_f_nu").is_none() && near["energy_ev"][1] == 1e13);

    // At a redshift of 1, the observer gets the light of twice the energy.
    let far = "--set blob.height=1e3 --set observer.angle=5 --set observer.redshift=1 --set observer.distance=1Gpc";
    let seen = folder.json(&format!("spectrum blob.toml --energies 0.5keV:500MeV:4 {far}"));
    close(&seen["energy_ev"][1], 5e4);
    close(&seen["nu_l_nu_emitted"][0], 1.102_390_006e40);
    close(&seen["nu_l_nu"][3], 1.058_367_9e43);
    close(
        &seen["nu_f_nu"][3],
        1.058_367_9e43 / (4.0 * std::f64::consts::PI * 3.085_677_581e27f64.powi(2)),
    );
    assert_eq!(seen["emitted_disc"], seen["nu_l_nu_emitted"]);
}

#[test]
fn from_behind_there_is_only_the_emitted_light() {
    let set = "--set blob.gamma=3 --set observer.distance=1pc";
    let seen = with_blob()
        .json(&format!("spectrum blob.toml --energies 1keV --set observer.angle=170 {set}"));
    close(&seen["nu_l_nu_emitted"][0], 2.418_653_254e36);
    assert!(["nu_l_nu", "tau", "nu_f_nu"].iter().all(|name| seen.get(name).is_none()));
    for (angle, absorbed) in [("90", true), ("180", false)] {
        let seen = with_blob()
            .json(&format!("spectrum blob.toml --energies 1keV --set observer.angle={angle}"));
        assert_eq!(seen.get("nu_l_nu").is_some(), absorbed);
    }
}

#[test]
fn a_blob_moves_at_the_speed_of_the_flight_unless_it_has_its_own() {
    let folder = Folder::new();
    folder.write("blob.toml", BLOB.replace("gamma = 5, ", ""));
    let gamma = folder.json("run blob.toml --set flight.end=100Rs")["gamma"].clone();
    let given =
        folder.json(&format!("spectrum blob.toml --energies 1MeV --set blob.gamma={gamma}"));
    close(
        &folder.json("spectrum blob.toml --energies 1MeV")["nu_l_nu"][0],
        given["nu_l_nu"][0].as_f64().unwrap(),
    );

    let heavy = "--set plasma.kind=cold --set plasma.protons_per_lepton=1 --set flight.gravity=true --set disc.eddington=0.1 --set flight.gamma=1.02";
    folder
        .refuses(&format!("spectrum blob.toml {heavy}"), &["[blob]", "height = 100 Rs", "stalled"]);
    folder.refuses("spectrum blob.toml --set blob.height=5Rs", &["blob.height", "flight.start"]);
}

#[test]
fn a_jet_writes_a_table_and_a_plot() {
    let folder = Folder::new();
    let jet =
        "jet = { leptons_per_second = 1e42 }\nflight = { gamma = 1.58233555, end = '1e4 Rs' }";
    folder.write(
        "jet.toml",
        BLOB.replace(r#"blob = { height = "100 Rs", gamma = 5, leptons = 1e50 }"#, jet),
    );
    let seen = folder.json("spectrum jet.toml --set observer.angle=8 --energies 1keV:1GeV:3 --output jet.ecsv --plot jet.svg");
    close(&seen["nu_l_nu_emitted"][1], 4.877_370_425e40);
    assert!(seen.get("tau").is_none() && seen["z10_rs"][0].as_f64() < seen["z90_rs"][0].as_f64());
    assert!(
        folder.read("jet.ecsv").contains(r#"{name: nu_l_nu, unit: "erg/s""#)
            && folder.read("jet.svg").contains("after absorption")
    );
    let table = folder.run("spectrum jet.toml --energies 1keV,1PeV");
    assert!(
        table.starts_with("energy_ev,nu_l_nu_emitted,nu_l_nu,")
            && table.ends_with("1e15,0,0,0,,,,0,0\n"),
        "{table}"
    );
}

#[test]
fn bad_input_is_named_and_costs_no_file() {
    let folder = with_blob();
    folder.write("kept.csv", "old");
    for (arguments, words) in [
        ("--set observer.angle=181", &["[observer]", "angle", "0 to 180"][..]),
        ("--set observer.angle=-1", &["[observer]", "angle"]),
        ("--set observer.redshift=-0.5", &["redshift"]),
        ("--set observer.tolerance=1e-9", &["[observer]", "tolerance"]),
        ("--set jet.leptons_per_second=1", &["[blob]", "[jet]", "not both"]),
        ("--set blob.leptons=-1", &["[blob]", "leptons"]),
        ("--energies 0eV:1keV:5", &["energy", "positive"]),
        ("--energies -1keV", &["energy", "positive"]),
        ("--energies 1:10:5", &["no unit"]),
        ("--energies 1eV:1keV:1", &["count"]),
        ("--energies 1eV:1keV", &["FROM:TO:COUNT"]),
    ] {
        folder.refuses(&format!("spectrum blob.toml --output kept.csv {arguments}"), words);
    }
    folder.refuses("spectrum model.toml", &["[blob]", "[jet]"]);
    folder.write("blind.toml", format!("{QUASAR_FILE}\n[jet]\nleptons_per_second = 1"));
    folder.refuses("spectrum blind.toml", &["observer.angle"]);
    assert_eq!(folder.read("kept.csv"), "old");
}

#[test]
fn a_likely_slip_gets_a_warning_or_a_hint_and_a_wild_guess_gets_none() {
    let folder = with_blob();
    let said = |arguments: &str| {
        let output =
            folder.command(&format!("spectrum blob.toml --energies 1keV {arguments}")).output();
        String::from_utf8(output.unwrap().stderr).unwrap()
    };
    assert_eq!(said("--set observer.redshift=0.158 --set observer.distance=750Mpc"), "");
    for (arguments, words) in [
        ("--set observer.redshift=0.158 --set observer.distance=750mpc", "far too near"),
        ("--set blob.height=0.1Rs", "inside the horizon"),
        ("--set blob.height=3e17pc", "blob.height is 3e17 pc"),
        ("--set disc.luminosity=4.8e46W", "times the Eddington"),
        ("--plot a.pdf", "a.pdf will be no PDF file"),
        ("--set blob.leptons=1e3cm-3", "takes no unit"),
        ("--set blr.radius=1pc", "did you mean `blr_"),
        ("--set blob.angle=10", "`blob.angle`. The keys of [blob]"),
    ] {
        assert!(said(arguments).contains(words), "{arguments}: {}", said(arguments));
    }
}
