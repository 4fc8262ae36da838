//! Hydro cells over a grid out to 100 rₛ above a microquasar's disc, for γ ≤ 10.

use std::hint::black_box;

use compton_rocket::constants::SPEED_OF_LIGHT;
use compton_rocket::hydro::{self, CellMaker, CompactCell};
use compton_rocket::prelude::*;

use crate::clock::{in_ln, ln_stopwatch, ratio, seconds};
use crate::report::report;

const SIDE: usize = 64;

/// Numbers in [0, 1) that cover it evenly, in a different order for each `kind`.
pub fn spread(index: usize, kind: usize) -> f64 {
    (index as f64 * [2f64, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0][kind].sqrt()).fract()
}

/// Four-velocities in all directions, with lengths up to 7.
pub fn velocity(index: usize) -> [f64; 3] {
    let (up, (sin, cos)) = (2.0 * spread(index, 0) - 1.0, (6.3 * spread(index, 1)).sin_cos());
    let across = (1.0 - up * up).sqrt();
    [across * cos, across * sin, up].map(|part| 7.0 * spread(index, 2) * part)
}

/// The standard disc of 10 solar masses, and its rₛ.
pub fn microquasar() -> (ShakuraSunyaev, Length) {
    let hole = BlackHole::new(Mass::solar(10.0)).unwrap();
    let r_s = hole.schwarzschild_radius();
    let builder = ShakuraSunyaev::builder(hole).eddington_ratio(1.0);
    (builder.outer_radius(3e3 * r_s).build().unwrap(), r_s)
}

pub fn all() {
    let (disc, r_s) = microquasar();
    let width = 100.0 * r_s / SIDE as f64;
    let at = |index: usize| {
        let [x, z] = [index % SIDE, index / SIDE].map(|place| (place as f64 + 0.5) * width);
        Position::new(x, Length::ZERO, z)
    };
    // Cells for the whole range of θ are slow to make, so every 67th stands for the grid.
    for (tolerance, hottest, stride) in
        [(1e-3, 1e3, 1), (1e-2, 1e3, 1), (1e-3, 1e8, 67), (1e-2, 1e8, 67)]
    {
        let maker = CellMaker::builder().tolerance(tolerance).max_theta(hottest).build().unwrap();
        let name = |work: &str| format!("At {tolerance:e}, θ ≤ {hottest:e}: {work}");

        let (mut cells, mut making, mut ln) = (Vec::<CompactCell>::new(), 0.0, ln_stopwatch());
        maker.cell(&disc, at(0)).unwrap();
        for index in (0..SIDE * SIDE).step_by(stride) {
            making += seconds(|| cells.push(maker.cell(&disc, at(index)).unwrap())) / ln();
        }
        let count = cells.len() as f64;
        let mean =
            |of: fn(&CompactCell) -> usize| cells.iter().map(of).sum::<usize>() as f64 / count;
        report(&name("rays in a cell"), mean(CompactCell::ray_count), "");
        report(&name("memory of a cell"), mean(CompactCell::bytes) / 1e3, "kB");
        report(&name("making a cell"), making / count, "LN");

        let u: Vec<[f64; 3]> = (0..cells.len()).map(velocity).collect();
        let theta: Vec<f64> =
            (0..cells.len()).map(|index| 1e-8 * (hottest / 1e-8).powf(spread(index, 3))).collect();
        let mut out = vec![[0.0; 4]; cells.len()];
        let force = in_ln(|| hydro::four_forces(&cells, black_box(&u), &theta, &mut out).unwrap());
        report(&name("a four-force"), force / count, "LN");
        let mut all = vec![Default::default(); cells.len()];
        let derivatives =
            in_ln(|| hydro::derivatives(&cells, black_box(&u), &theta, &mut all).unwrap());
        report(&name("that with its derivatives"), derivatives / count, "LN");
        // Light crosses a cell in this step. The gas is far from any equilibrium, so it is a hard one.
        let dt = width.in_cm() / SPEED_OF_LIGHT;
        let step = in_ln(|| {
            hydro::steps(&cells, &mut u.clone(), &mut theta.clone(), 0.0, dt, &mut out).unwrap()
        });
        report(&name("an implicit step"), step / count, "LN");

        if (tolerance, stride) == (1e-3, 1) {
            // Copies take the memory that new cells would.
            let copies = |times: usize| {
                let cells: Vec<CompactCell> =
                    cells.iter().cycle().take(times * cells.len()).cloned().collect();
                let (u, theta, mut out) = (u.repeat(times), theta.repeat(times), out.repeat(times));
                move || hydro::four_forces(&cells, &u, &theta, &mut out).unwrap()
            };
            report(&name("forces for ten times the cells"), ratio(copies(10), copies(1)), "times");
        }
    }
}
