//! The speed figures of `docs/performance.md`. Each is measured as a ratio within one run: to other work, or to LN, the
//! time of one `f64::ln`.
//!
//! `cargo bench` runs all the sections; `cargo bench -- flights discs` runs those two.

mod baseline;
mod case;
mod cells;
mod clock;
mod report;
mod spectra;
mod tables;

use std::hint::black_box;
use std::process::Command;

use baseline::Baseline;
use case::*;
use clock::{in_ln, ratio, seconds};
use compton_rocket::nalgebra::Vector3;
use compton_rocket::prelude::*;
use report::report;

/// Heights and speeds all along the flight, in a shuffled order.
fn stations(count: u32) -> Vec<(Length, Velocity)> {
    let flight = fly(&rocket(&disc(1.0), law(1e6)));
    let height = |index: u32| {
        10.0 * r_s() * 1e4f64.powf(f64::from(index * 7 % count) / f64::from(count - 1))
    };
    (0..count).map(height).map(|height| (height, flight.velocity_at(height).unwrap())).collect()
}

fn forces() {
    let (disc, stations) = (disc(1.0), stations(64));
    let all = |rocket: &Rocket| {
        stations
            .iter()
            .map(|&(z, v)| rocket.force(black_box(z), v).unwrap().in_dynes())
            .sum::<f64>()
    };

    // Backgrounds are fixed beams, so ten of them time the sum alone. Each has 40 beams.
    let backgrounds: Vec<_> = (1..=10)
        .map(|k| Background::blackbody(Temperature::kelvin(1e3 * f64::from(k))).unwrap())
        .collect();
    let uniform = rocket(&backgrounds, law(1e6));
    report("One beam of the exact force", in_ln(|| all(&uniform)) / (64.0 * 10.0 * 40.0), "LN");
    let exact = rocket(&disc, law(1e6));
    report("A force at a new height", in_ln(|| all(&exact)) / 64.0, "LN");

    let (few, head_on) =
        (self::stations(9), rocket(&disc, HeadOn::new(&pairs(1e6), 25.0).unwrap()));
    let error = |counts| {
        let baseline = Baseline::new(&disc, 1.5, 25.0, 1e6, counts);
        let miss = |&(z, v): &(Length, Velocity)| {
            let (force, gross) = baseline.force(z, v);
            (force - head_on.force(z, v).unwrap().in_dynes()).abs() / gross
        };
        few.iter().map(miss).fold(0.0, f64::max)
    };
    let counts = baseline::fewest_nodes(error, 1e-4);
    let baseline = Baseline::new(&disc, 1.5, 25.0, 1e6, counts);
    let plain = || stations.iter().map(|&(z, v)| baseline.force(black_box(z), v).0).sum::<f64>();
    report(&format!("The baseline's force, with {counts:?} nodes"), in_ln(plain) / 64.0, "LN");
    report("That against ours", ratio(plain, || all(&exact)), "times");

    let (sky, law) = (Sky::new(&disc).unwrap(), law(1e6));
    let position = Position::new(20.0 * r_s(), Length::ZERO, 30.0 * r_s());
    let velocity = FourVelocity::from_gamma_beta(Vector3::new(1.0, -0.5, 2.0)).unwrap();
    for max_gamma in [3.0, 10.0] {
        let rays = sky.rays(position, max_gamma).unwrap();
        let (cell, count) = (SourceTerm::new(&rays, &law).unwrap(), rays.len());
        let per_ray = in_ln(|| cell.four_force(black_box(velocity))) / count as f64;
        report(
            &format!("An off-axis four-force, per ray ({count} kept for γ ≤ {max_gamma})"),
            per_ray,
            "LN",
        );
    }
    report(
        "A four-force at a new position",
        in_ln(|| four_force(&sky, &law, position, velocity)),
        "LN",
    );
}

fn flights() {
    let disc = disc(1.0);
    let prepared = rocket(&disc, law(1e6));
    report("A flight with prepared tables", in_ln(|| fly(&prepared)), "LN");
    report(
        "A new plasma and its flight",
        in_ln(|| fly(&rocket(prepared.radiation(), law(black_box(1e6))))),
        "LN",
    );
    report("A new disc, a new plasma and their flight", in_ln(|| model(black_box(1.0), 1e6)), "LN");
    let mut ln = clock::ln_stopwatch();
    report("The first model of a process", clock::median(|| child("first-model")[0] / ln()), "LN");
    let flight = fly(&prepared);
    report("A flight's reheating energy", in_ln(|| flight.reheating_energy()), "LN");
    report("A flight's critical height", in_ln(|| flight.critical_height()), "LN");

    let error = (general_solver(&prepared) / flight.final_gamma() - 1.0).abs();
    report(
        &format!("The flight by a general Radau5 at 1e-6 (error {error:.0e})"),
        in_ln(|| general_solver(&prepared)),
        "LN",
    );

    let stiff = rocket(&disc, Thomson::new(&pairs(1e7)).unwrap());
    report(
        "Thomson at γ_max = 1e7, against the prepared flight",
        ratio(|| fly(&stiff), || fly(&prepared)),
        "times",
    );
    let (central, r_s) = (disc.nominal_luminosity(), r_s());
    let ring = LineRing::new(1e3 * r_s..=1e4 * r_s, 0.1, central).unwrap();
    let dust =
        DustRing::new(1e4 * r_s..=1e5 * r_s, 0.1, central, Temperature::kelvin(1500.0)).unwrap();
    let crowded =
        rocket(&(&disc, ring, LineShell::new(1e4 * r_s, 0.1, central).unwrap(), dust), law(1e6));
    report(
        "Disc, ring, shell and dust, against the disc alone",
        ratio(|| fly(&crowded), || fly(&prepared)),
        "times",
    );
    let thick =
        rocket(&(&disc, ThickShell::new(5e3 * r_s..=1e4 * r_s, 0.1, central).unwrap()), law(1e6));
    report(
        "Disc and thick shell, against the disc alone",
        ratio(|| fly(&thick), || fly(&prepared)),
        "times",
    );
    let head_on = || fly(&rocket(&disc, HeadOn::new(&pairs(black_box(1e6)), 25.0).unwrap()));
    report("A new head-on plasma and its flight", in_ln(head_on), "LN");
}

fn evolving() {
    let rocket = heated_rocket();
    report("An evolving flight with prepared tables", in_ln(|| fly_heated(&rocket)), "LN");
    let mut ln = clock::ln_stopwatch();
    report("The first one of a process", clock::median(|| child("first-evolving")[0] / ln()), "LN");
    let flight = fly_heated(&rocket);
    report("Its energy budget", in_ln(|| flight.energy_budget()), "LN");
}

fn kerr() {
    let spinning = |spin: f64| {
        let builder = NovikovThorne::builder(hole().with_spin(spin).unwrap());
        builder.eddington_ratio(1.0).outer_radius(3e3 * r_s()).build().unwrap()
    };
    let (law, flat) = (law(1e6), rocket(&disc(1.0), law(1e6)));
    for spin in [0.0, 0.998] {
        let curved = rocket(&spinning(spin), &law);
        let name = format!("A prepared flight at a spin of {spin}, against a flat one");
        report(&name, ratio(|| fly(&curved), || fly(&flat)), "times");
        let whole = in_ln(|| fly(&rocket(&spinning(black_box(spin)), &law)));
        report("That spin anew, with its flight", whole, "LN");
    }
}

fn discs() {
    let (built_in, user) = (disc(1.0), UserDisc::new());
    let ways: [(&str, &dyn RadiationField); 3] = [
        ("An impl", &user),
        ("A T(r) closure", &user.thermal()),
        ("An I_ν closure", &user.spectral()),
    ];
    for (name, field) in ways {
        let (theirs, ours) = (rocket(field, law(1e6)), rocket(&built_in, law(1e6)));
        report(
            &format!("{name} against the built-in disc: a flight"),
            ratio(|| fly(&theirs), || fly(&ours)),
            "times",
        );
        let whole = ratio(|| fly(&rocket(field, law(1e6))), || model(1.0, 1e6));
        report(&format!("{name} against the built-in disc: a whole new model"), whole, "times");
    }
}

fn sweep(count: usize, threads: usize) -> f64 {
    let grid =
        Grid::new([Axis::log(0.1..=1.0, count / 100).unwrap(), Axis::log(1e5..=1e7, 100).unwrap()])
            .unwrap();
    Sweep::new(grid, |point| model(point[0], point[1]))
        .with_threads(threads)
        .unwrap()
        .map(|(_, gamma)| gamma)
        .sum()
}

fn sweeps() {
    if cfg!(feature = "rayon") {
        let gain = ratio(|| sweep(3000, 1), || sweep(3000, 2));
        report("A sweep on two threads, against one", gain, "times");
    }
    // The short sweep runs ten times, around the long one, so that both meet the same interference.
    let short = || (0..5).map(|_| child("sweep-10000")[0]).sum::<f64>();
    let (before, long, after) = (short(), child("sweep-100000"), short());
    report("100,000 models against 10,000", 10.0 * long[0] / (before + after), "times");
    report("Peak memory of the 100,000", long[1], "MB");
    report("Models a second on one thread", 1e5 / long[0], "");
}

fn command() {
    let Some(program) =
        option_env!("CARGO_BIN_EXE_compton-rocket").filter(|_| cfg!(feature = "cli"))
    else {
        return println!("This section needs --features cli");
    };
    let through_command = || {
        let mut command = Command::new(program);
        command.args([
            "sweep",
            concat!(env!("CARGO_MANIFEST_DIR"), "/examples/quasar.toml"),
            "--threads",
            "1",
        ]);
        let output = command
            .args([
                "--vary",
                "disc.eddington=0.1:1:30:log",
                "--vary",
                "plasma.gamma_max=1e5:1e7:100:log",
            ])
            .output();
        assert!(output.unwrap().status.success());
    };
    report(
        "A sweep through the command, against the library",
        ratio(through_command, || sweep(3000, 1)),
        "times",
    );
}

/// The flight by a general stiff solver, through the public right-hand side, in ln z.
fn general_solver(rocket: &Rocket) -> f64 {
    use differential_equations::prelude::*;
    struct Equation(compton_rocket::motion::EquationOfMotion);
    impl ODE<f64, f64> for Equation {
        fn diff(&self, ln_height: f64, gamma: &f64, slope: &mut f64) {
            *slope = ln_height.exp() * self.0.slope(ln_height.exp(), *gamma).unwrap();
        }
    }
    let equation = Equation(rocket.equation_of_motion(r_s()).unwrap());
    let method = ImplicitRungeKutta::radau5().rtol(1e-6).atol(1e-6);
    *IVP::ode(&equation, 10f64.ln(), 1e5f64.ln(), 2.0)
        .method(method)
        .solve()
        .unwrap()
        .y
        .last()
        .unwrap()
}

fn accuracy() {
    let disc = disc(1.0);
    let at = |relative: f64| {
        Rocket::builder(&disc, law(1e6))
            .tolerance(Tolerance::new(relative).unwrap())
            .build()
            .unwrap()
    };
    println!(
        "{:>9} {:>14} {:>14} {:>12} {:>12}",
        "tolerance", "error at end", "worst on way", "flight (LN)", "model (LN)"
    );
    let (best, stations) = (fly(&at(1e-8)), stations(200));
    for relative in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8] {
        let rocket = at(relative);
        let flight = fly(&rocket);
        // The independent value of tests/data/flights.jsonl, which has ten digits.
        let at_end = (flight.final_gamma() / 20.824_166_87 - 1.0).abs();
        let miss = |&(z, _): &(Length, Velocity)| {
            (flight.gamma_at(z).unwrap() / best.gamma_at(z).unwrap() - 1.0).abs()
        };
        let on_way = stations.iter().map(miss).fold(0.0, f64::max);
        let (flown, whole) = (in_ln(|| fly(&rocket)), in_ln(|| fly(&at(relative))));
        println!("{relative:>9.0e} {at_end:>14.1e} {on_way:>14.1e} {flown:>12.0} {whole:>12.0}");
    }
}

/// Runs `task` in a new process, and returns its seconds and its peak memory in MB.
fn child(task: &str) -> Vec<f64> {
    let output =
        Command::new(std::env::current_exe().unwrap()).args(["--child", task]).output().unwrap();
    String::from_utf8(output.stdout)
        .unwrap()
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect()
}

fn run_as_child(task: &str) {
    let time = seconds(|| {
        black_box(match task.strip_prefix("sweep-") {
            Some(count) => sweep(count.parse().unwrap(), 1),
            None if task == "first-evolving" => fly_heated(&heated_rocket()).final_gamma(),
            None => model(1.0, 1e6),
        });
    });
    // Linux only; elsewhere the figure is NaN.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
    println!("{time} {}", peak.unwrap_or(f64::NAN) / 1e3);
}

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if arguments.first().is_some_and(|first| first == "--child") {
        return run_as_child(&arguments[1]);
    }
    println!(
        "LN is the time of one f64::ln in a loop of independent calls: {:.2} ns here.",
        1e9 * *report::LN
    );
    println!(
        "Each cost is timed in turns with that loop, so a cost in LN changes less between runs than a time does."
    );
    let sections: [(&str, fn()); 11] = [
        ("forces", forces),
        ("flights", flights),
        ("evolving", evolving),
        ("kerr", kerr),
        ("discs", discs),
        ("tables", tables::all),
        ("cells", cells::all),
        ("spectra", spectra::all),
        ("sweeps", sweeps),
        ("command", command),
        ("accuracy", accuracy),
    ];
    for (name, section) in sections {
        if arguments.is_empty() || arguments.iter().any(|argument| argument == name) {
            println!("\n{name}");
            section();
        }
    }
}
