//! Random models from the whole stated domain, each made from a seed.

use serde_json::{Value, json};

use super::random::Random;

fn sources(random: &mut Random, model: &mut Value, eddington: f64) {
    if random.chance(0.9) {
        let outer = 3.0 + random.log(0.1, 1e8 - 3.0);
        let torque = if random.chance(0.6) { 1.0 } else { random.unit() };
        model["disc"] =
            json!({"eddington": random.log(1e-6, 100.0), "outer": outer, "torque": torque});
        if random.chance(0.15) {
            model["disc"]["hot_outer"] = random.log(3.05, outer.min(300.0)).into();
        }
    }
    for (name, chance) in [
        ("blr_ring", 0.25),
        ("dust_ring", 0.25),
        ("blr_shell", 0.25),
        ("thick_shell", 0.02),
        ("hoop", 0.1),
        ("point_source", 0.1),
    ] {
        if !random.chance(chance) {
            continue;
        }
        let inner = random.log(10.0, 1e7);
        model[name] = json!({
            "inner": inner, "radius": inner, "outer": inner * (1.0 + random.log(1e-3, 1e3)),
            "fraction": random.log(1e-4, 1.0), "alpha": random.linear(-1.0, 4.0), "temperature": random.log(30.0, 3e3),
            "visible": if random.chance(0.5) { "upper" } else { "full" },
            "luminosity": eddington * random.log(1e-6, 10.0), "energy": random.log(1e-5, 1e3),
            "height": if random.chance(0.5) { 0.0 } else { random.log(1.0, 1e3) },
        });
    }
    if random.chance(0.1) {
        model["background"] = json!({"temperature": random.log(2.7, 100.0)});
    }
}

fn plasma(random: &mut Random) -> Value {
    let (index, gamma_max) = (random.linear(-1.0, 8.0), random.log(1.0, 1e9));
    let gamma_min = if random.chance(0.7) { 1.0 } else { random.log(1.0, gamma_max) };
    let mut plasma = match random.unit() {
        ..0.04 => json!({"kind": "cold"}),
        ..0.08 => json!({"kind": "monoenergetic", "gamma": gamma_max}),
        ..0.14 => json!({"kind": "thermal", "theta": random.log(1e-5, 1e6)}),
        ..0.2 => json!({
            "kind": "broken-power-law", "index": index, "index_above": random.linear(-1.0, 8.0),
            "gamma_break": random.log(1.0, gamma_max), "gamma_max": gamma_max,
        }),
        _ => json!({"index": index, "gamma_min": gamma_min, "gamma_max": gamma_max}),
    };
    if random.chance(0.2) {
        plasma["protons_per_lepton"] = random.log(1e-4, 1.0).into();
    }
    plasma
}

pub fn draw(seed: u64) -> Value {
    let random = &mut Random(seed);
    let mass = random.log(1.0, 1e11);
    let mut model = json!({"black_hole": {"mass": mass}, "plasma": plasma(random)});
    sources(random, &mut model, 1.26e38 * mass);
    // On a point source the field is infinite, and a launch is refused.
    let start = if random.chance(0.02) && model["point_source"]["height"] != 0.0 {
        0.0
    } else {
        random.log(1e-3, 1e8)
    };
    let endless = random.chance(0.5) && model.get("background").is_none();
    model["flight"] = json!({
        "start": start,
        "gamma": if random.chance(0.15) { 1.0 } else { random.log(1.0, 1e4) },
        "end": if endless { json!("inf") } else { json!(start.max(1e-3) * random.log(1.0, 1e8)) },
        "force": match random.unit() { ..0.02 => "head-on", ..0.3 => "thomson", _ => "klein-nishina" },
        "gamma_crit": random.log(1.0, 100.0),
        "pressure": if random.chance(0.2) { "ultrarelativistic" } else { "exact" },
        "gravity": random.chance(0.25) && start > 1.0,
    });
    relativity(&mut Random(seed ^ 0x5eed), &mut model);
    model
}

/// Sets a third of the discs in orbit, and puts a third in Kerr space.
fn relativity(random: &mut Random, model: &mut Value) {
    let Some(outer) = model["disc"]["outer"].as_f64() else { return };
    match random.unit() {
        ..0.33 => model["disc"]["rotation"] = "keplerian".into(),
        ..0.66 => {
            let spin = if random.chance(0.3) {
                1.0 - random.log(2e-3, 0.1)
            } else {
                random.linear(-0.998, 0.998)
            };
            let horizon = 0.5 * (1.0 + (1.0 - spin * spin).sqrt());
            (model["black_hole"]["spin"], model["disc"]["kind"]) =
                (spin.into(), "novikov-thorne".into());
            model["disc"]["outer"] = (outer + 1.5).into();
            // The flight is lifted above the horizon.
            for end in ["start", "end"] {
                if let Some(height) = model["flight"][end].as_f64() {
                    model["flight"][end] = (height + 1.0001 * horizon).into();
                }
            }
        }
        _ => {}
    }
}

/// A model of the same domain with a thermal plasma, from free cooling to runaway.
pub fn draw_evolving(seed: u64) -> Value {
    let (mut model, random) = (draw(seed), &mut Random(!seed));
    let protons = model["plasma"]["protons_per_lepton"].take();
    model["plasma"] = json!({"theta": random.log(1e-7, 1e7), "protons_per_lepton": protons});
    // The heating is measured by the time in which light crosses the height of the launch.
    let start = model["flight"]["start"].as_f64().unwrap();
    let seconds = start * model["black_hole"]["mass"].as_f64().unwrap() * 1e-5;
    let power = match random.unit() {
        _ if start == 0.0 => 0.0,
        ..0.2 => 0.0,
        ..0.27 => -8e-7 * random.log(1e-8, 1e3) / seconds,
        _ => 8e-7 * random.log(1e-8, 1e12) / seconds,
    };
    model["heating"] = json!({"power": power, "index": random.linear(1.2, 4.0)});
    if start > 0.0 && random.chance(0.2) {
        model["heating"]["field_gauss"] = (random.log(1e4, 1e14) / seconds).sqrt().into();
    }
    model
}

/// A magnetised blob with any plasma, whose Thomson depth is from 1e-12 to 3. One in four has the sources of [`draw`] too.
pub fn draw_sphere(seed: u64) -> Value {
    let (mut model, random) = (draw(seed), &mut Random(seed ^ 0xb10b));
    if random.chance(0.75) {
        model = json!({"plasma": model["plasma"], "flight": model["flight"]});
    }
    let radius = random.log(1e6, 1e21);
    let leptons = random.log(1e-12, 3.0) * 6.3e24 * radius * radius;
    let field = random.log(1e-6, 1e8);
    model["blob"] = json!({"radius": format!("{radius:e} cm"), "field": format!("{field:e} G"), "leptons": leptons});
    model
}

/// A magnetised jet from [`draw`], or in every third from [`draw_evolving`]. Its Thomson depth starts below 1.
pub fn draw_magnetised_jet(seed: u64) -> Value {
    let mut model = if seed.is_multiple_of(3) { draw_evolving(seed) } else { draw(seed) };
    let random = &mut Random(seed ^ 0xb10b);
    let start = model["flight"]["start"].as_f64().unwrap().max(1e-3);
    let radius =
        3e5 * model["black_hole"]["mass"].as_f64().unwrap() * start * random.log(0.01, 1.0);
    model["flight"]["start"] = start.into();
    model["flight"]["gamma"] = (model["flight"]["gamma"].as_f64().unwrap() + 0.1).into();
    model["jet"] = json!({
        "leptons_per_second": random.log(1e-8, 1.0) * 6e34 * radius,
        "radius": format!("{radius:e} cm"),
        "field": format!("{:e} G", random.log(1e6, 1e11) / radius.sqrt()),
        "radius_index": random.linear(0.3, 1.2),
        "field_index": random.linear(0.9, 2.0),
    });
    model
}
