//! What a fit needs: the flux on Earth, the parameters that people vary, and what they imply.

use std::f64::consts::PI;

use serde_json::Value;

use crate::own_light::{BL_LAC, folder_with, near};
use crate::support::Folder;

const MPC: f64 = 3.085_677_581_491e24;
const QUASAR: &str = include_str!("../../examples/flaring_quasar.toml");
/// τ = 10z at 1 TeV, and a tenth of that at 0.01 TeV.
const EBL: &str = "# Energies in TeV\n0 0.5 1\n0.01 0.5 1\n1 5 10\n";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn emitted(folder: &Folder, set: &str) -> f64 {
    number(
        &folder.json(format!("spectrum own.toml --energies 1GeV {set}").trim())["nu_l_nu_emitted"]
            [0],
    )
}

#[test]
fn the_distance_follows_the_redshift() {
    let folder = folder_with(QUASAR);
    let distance =
        |set: &str| folder.json(&format!("properties own.toml --set {set}"))["distance"].clone();
    // From astropy's Planck18.
    for (redshift, mpc) in [(0.03, 135.949_652_9), (2.0, 15_924.566_65), (1e3, 13_879_748.63)] {
        near(&distance(&format!("observer.redshift={redshift}")), mpc * MPC, 1e-8);
    }
    // With matter alone, d = (2c/H₀)(1 + z − √(1 + z)).
    near(
        &distance("observer.redshift=3 --set observer.hubble=50 --set observer.omega_matter=1"),
        4.0 * 299_792.458 / 50.0 * MPC,
        1e-10,
    );
    folder.refuses(
        "properties own.toml --set observer.hubble=70",
        &["observer.omega_matter is missing"],
    );
    folder.refuses("properties own.toml --set observer.redshift=0", &["redshift", "above 0"]);
    folder_with(&format!("{QUASAR}distance = '2 Gpc'"))
        .refuses("spectrum own.toml", &["distance, cosmology"]);
    let fixed = folder_with(&QUASAR.replace("cosmology = \"planck18\"", "distance = '2 Gpc'"));
    let moved = fixed.json("spectrum own.toml --energies 1GeV --set observer.redshift=1");
    assert!(moved["warnings"].to_string().contains("observer.distance was not"));
}

#[test]
fn the_total_flux_has_the_sources_own_light_and_every_absorption() {
    let folder = folder_with(QUASAR);
    folder.write("tau.dat", EBL);
    let seen = folder.json("spectrum own.toml --energies 20eV,0.1TeV --set observer.ebl=tau.dat --set observer.redshift=0.03");
    // Halfway in the logarithm of the energy, and on the line from z = 0 to the first column.
    near(&seen["tau_ebl"][1], 0.165, 1e-12);
    assert!(
        seen["tau_ebl"][0] == 0.0
            && number(&seen["nu_l_nu_direct"][0]) > 0.1 * number(&seen["nu_l_nu"][0])
    );
    for (row, depth) in [(0, 0.0f64), (1, 0.165)] {
        let per_luminosity = (-depth).exp() / (4.0 * PI * (135.949_652_9 * MPC).powi(2));
        let [jet, direct] = ["nu_l_nu", "nu_l_nu_direct"].map(|name| number(&seen[name][row]));
        near(&seen["nu_f_nu"][row], jet * per_luminosity, 1e-8);
        near(&seen["nu_f_nu_total"][row], (jet + direct) * per_luminosity, 1e-8);
    }
    assert!(
        seen["tables"][0]
            .as_str()
            .unwrap()
            .contains("2 observed energies in TeV, from 0.01 to 1 TeV, at 2 redshifts")
    );
}

#[test]
fn a_table_of_depths_is_read_in_its_usual_forms_and_refused_beyond_its_range() {
    let folder = folder_with(QUASAR);
    let command =
        |more: &str| format!("spectrum own.toml --set observer.ebl=tau.dat --energies {more}");
    for (table, unit) in [
        ("E/z,0.5,1\r\n1,5,10\r\n0.01,0.5,1\r\n", "TeV"),
        (",0.5,1\n10,0.5,1\n1000,5,10", "GeV"),
        ("0;0;0,5;1\n1;0;0,5;1\n3;0;5;10", "log(GeV)"),
        ("% MeV\n0\t0.5\t1\n\n1d4\t0.5\t1\n1d6\t5\t10 # the last\n", "MeV"),
    ] {
        folder.write("tau.dat", table);
        near(
            &folder.json(&command(&format!("1TeV --set observer.ebl_energy_unit={unit}")))["tau_ebl"]
                [0],
            3.61,
            1e-12,
        );
    }
    for (table, more, words) in [
        (EBL, "1.1TeV", ["photon energy", "at most 1e12"]),
        (EBL, "1GeV --set observer.redshift=1.5", ["redshift", "at most 1,"]),
        ("# in GeV\n0 1\n10 1\n100 2", "1GeV", ["speak of GeV", "ebl_energy_unit"]),
        ("0 1\n1e4 1\n1e8 2", "1GeV", ["1e8 TeV", "ebl_energy_unit"]),
        ("0 0.5 1\n0.01 0.5 1\n1 5", "1GeV", ["line 3", "first row has 2"]),
        ("0 0.5 1\n0.01 0.5 nan\n1 5 6", "1GeV", ["line 2", "nan"]),
        ("0 0.5 1\n0.01 0.5 1\n1 5 -1", "1GeV", ["row 2", "not negative"]),
        ("0 1 0.5\n0.01 0.5 1\n1 5 6", "1GeV", ["redshifts", "ascending"]),
        ("0,,1\n0.01,0.5,1\n1,5,6", "1GeV", ["line 1", "empty cell"]),
        ("Optical depths\n0 1\n0.01 1\n1 5", "1GeV", ["line 1", "start a title with #"]),
        (EBL, "1GeV --set observer.ebl_energy_unit=GeV", ["speak of TeV", "read in GeV"]),
        ("# log10(E/GeV)\n0 1\n1 1\n2 2", "1GeV", ["ebl_energy_unit", "\"log(GeV)\""]),
        ("0 0.1 1\n0.1 9 3\n100 12 4", "1GeV", ["rise from 0", "intensities"]),
        ("0 0 1\n0.1 9 30\n100 12 40", "1GeV", ["rise from 0", "intensities"]),
        ("# [nW m^-2]\n0 0.1 1\n0.1 1 3\n100 2 4", "1GeV", ["no unit", "intensities"]),
        (EBL, "1GeV --set observer.ebl=dominguez", ["no file", "built in"]),
        ("", "1GeV", ["tau.dat", "row of redshifts"]),
    ] {
        folder.write("tau.dat", table);
        folder.refuses(&command(more), &words);
    }
    folder.write("tau.dat", EBL);
    assert!(
        folder.json(&command("5GeV"))["warnings"].to_string().contains("absorbs nothing below")
    );
    folder.refuses(&command("1GeV --output tau.dat"), &["tau.dat"]);
    assert_eq!(folder.read("tau.dat"), EBL);
}

#[test]
fn the_parameters_of_a_fit_describe_the_same_blob() {
    let folder = folder_with(BL_LAC);
    let expected = emitted(&folder, "");
    let doppler = 1.0 / (15.0 - 224f64.sqrt() * 2f64.to_radians().cos());
    // ⟨γ⟩ of the broken power law, in closed form.
    let (count, energy) = (
        1e10 * (1.0 / 500.0 - 1e-5) + 4e4 * (1.0 - 0.1f64.powf(2.5)),
        1e10 * (200f64.ln() + (1.0 - 0.1f64.powf(1.5)) / 1.5),
    );
    for set in [
        format!("blob.doppler={doppler}"),
        format!("blob.density={}", 1e50 / (4.0 / 3.0 * PI * 27e48)),
        format!("blob.energy={}J", 1e43 * 8.187_105_776_8e-7 * energy / count),
    ] {
        near(&emitted(&folder, &format!("--set {set}")).into(), expected, 1e-8);
    }
    let alone = folder_with(
        &BL_LAC
            .replace("gamma = 15", "doppler = 15")
            .replace(r#"observer = { angle = "2 deg" }"#, ""),
    );
    let beaming_angle = (1.0f64 / 15.0).asin();
    near(
        &emitted(&alone, "").into(),
        emitted(&folder, &format!("--set observer.angle={beaming_angle}rad")),
        1e-8,
    );
    folder.refuses("spectrum own.toml --set blob.doppler=31", &["doppler", "to 29.96"]);
    folder_with(&BL_LAC.replace("gamma = 15", "doppler = 15"))
        .refuses("spectrum own.toml", &["blob.doppler and observer.angle"]);
}

#[test]
fn a_break_beyond_either_end_leaves_one_power_law() {
    let folder = folder_with(BL_LAC);
    for (gamma_break, index) in [(10.0, 3.5), (500.0, 3.5), (1e6, 2.0), (1e9, 2.0)] {
        let expected =
            emitted(&folder, &format!("--set plasma.kind=power-law --set plasma.index={index}"));
        near(
            &emitted(&folder, &format!("--set plasma.gamma_break={gamma_break}")).into(),
            expected,
            1e-7,
        );
    }
}

#[test]
fn a_ring_or_a_shell_may_have_a_luminosity_of_its_own() {
    let radii = "inner = '1e17 cm'\nouter = '2e17 cm'";
    for (table, size) in [
        ("blr_shell", "radius = '1e18 cm'"),
        ("blr_ring", radii),
        ("thick_shell", radii),
        ("dust_ring", radii),
    ] {
        let folder = folder_with(&format!("{QUASAR}[{table}]\n{size}\nfraction = 0.1"));
        let light = |set: &str| {
            folder.json(&format!("spectrum own.toml --energies 1MeV{set}"))
                [format!("emitted_{table}")][0]
                .clone()
        };
        let own = light(&format!(" --set {table}.luminosity=6.7e44erg/s"));
        near(&own, number(&light("")), 1e-9);
    }
}

#[test]
fn a_hint_never_points_to_a_namesake_in_another_table() {
    for set in ["blob.mass=1g", "blob.distance=1pc", "jet.power=1W", "plasma.field=1G"] {
        let output =
            Folder::new().command(&format!("run model.toml --set {set}")).output().unwrap();
        let (message, table) =
            (String::from_utf8(output.stderr).unwrap(), set.split('.').next().unwrap());
        assert!(message.contains("unknown key"), "{message}");
        assert_eq!(
            message.contains("did you mean"),
            message.contains(&format!("did you mean `{table}.")),
            "{message}"
        );
    }
}

#[test]
fn the_properties_of_a_thin_blob_have_their_closed_forms() {
    // Leptons of one energy, in the Thomson regime, in a uniform bath of 1e-3 erg/cm³.
    let folder = folder_with(
        r#"
        black_hole = { mass = "1e8 Msun" }
        background = { energy = "1e-6 eV", energy_density = "1e-3 erg/cm3" }
        plasma = { kind = "monoenergetic", gamma = 100, protons_per_lepton = 0.5 }
        blob = { height = "1 pc", gamma = 2, doppler = 3, radius = "1e16 cm", field = "2 G", density = "1e-4 cm-3" }
        observer = { redshift = 0.5 }
        "#,
    );
    let found = folder.json("properties own.toml");
    let (c, sigma, rest_energy) = (2.997_924_58e10, 6.652_458_732_1e-25, 8.187_105_776_8e-7);
    let (of_field, of_bath, per_density) = (0.5 / PI, 5e-3, PI * 1e32 * c * 2.0 * 3f64.sqrt());
    let rate = 4.0 / 3.0 * sigma * c * 9999.0;
    let inside = 0.75e16 * 1e-4 * rate * of_field / c;
    let heating = rate * (of_field + of_bath + inside);
    for (name, expected) in [
        ("u_external", of_bath),
        ("u_synchrotron", inside),
        ("loss_self_compton", rate * inside),
        ("heating", heating),
        ("cooling_time", 99.0 * rest_energy / heating),
        ("force", -sigma * 4.0 / 3.0 * 1e-3 * 2.0 * 3f64.sqrt() * (1.0 + 2.0 / 3.0 * 9999.0)),
        ("equipartition", 1e-2 * rest_energy / of_field),
        ("power_leptons", per_density * 1e-2 * rest_energy),
        ("power_protons", per_density * 0.5e-4 * 1.503_277_616e-3),
        ("power_field", per_density * of_field),
        ("power_light", per_density * 1e-4 * heating * 1e16 / (3.0 * c)),
        ("variability_time", 0.5e16 / c),
        ("equilibrium_gamma", 1.0),
    ] {
        assert!(
            (number(&found[name]) / expected - 1.0).abs() < 1e-4,
            "{name} is {}, not {expected:e}",
            found[name]
        );
    }
    assert!(folder.run("properties own.toml").contains("power_total"));
    folder.refuses("properties own.toml --height 1pc", &["blob.height"]);
}

#[test]
fn a_jet_has_its_properties_at_a_height() {
    let folder = folder_with(include_str!("../../examples/quasar_jet.toml"));
    let found = folder.json("properties own.toml --height 1e4Rs");
    // The power in leptons is their energy, times the number that pass each second.
    near(
        &found["power_leptons"],
        1e48 * number(&found["gamma"]) * number(&found["mean_gamma"]) * 8.187_105_776_8e-7,
        1e-9,
    );
    near(&found["u_field"], 1.0 / (8.0 * PI), 1e-9);
    near(&found["gamma"], number(&folder.json("run own.toml --set flight.end=1e4")["gamma"]), 1e-5);
    folder.refuses("properties own.toml", &["give a height"]);
    folder.refuses("properties own.toml --height 1Rs", &["height"]);
}

#[test]
fn a_radius_in_the_wrong_unit_or_beyond_the_height_gets_a_warning() {
    let folder = folder_with(QUASAR);
    for (radius, words) in [("0.01", "check its unit"), ("1e18", "larger than blob.height")] {
        let set = format!("--set blob.energy=1 --set blob.radius={radius}");
        let seen = folder.json(&format!("spectrum own.toml --energies 1keV {set}"));
        assert!(seen["warnings"].to_string().contains(words), "{seen}");
    }
}
