//! A force table out to r = z = 100 rₛ and down to z = 1 rₛ above a microquasar's disc, for γ ≤ 10 and θ ≤ 1e3.

use std::hint::black_box;

use compton_rocket::hydro::{CellStatus, EquationOfState, ForceTable, GasArrays, Host, Output};
use compton_rocket::prelude::*;

use crate::cells::{microquasar, spread, velocity};
use crate::clock::{in_ln, ln_stopwatch, median, seconds};
use crate::report::report;

const COUNT: usize = 4096;

/// In rₛ. One after another they lie far apart, which is harder on the caches than any mesh.
fn position(index: usize) -> [f64; 3] {
    let (r, (sin, cos)) = (100.0 * spread(index, 4), (6.3 * spread(index, 5)).sin_cos());
    [r * cos, r * sin, 1.0 + 99.0 * spread(index, 6)]
}

/// The time of a step of `dt`, for each of `cells` of (x, y, z, **M**, E). It returns their new states too.
fn step(table: &ForceTable, host: &Host, cells: &[[f64; 7]], dt: f64) -> (f64, Vec<[f64; 7]>) {
    let mut statuses = vec![CellStatus::Ok; cells.len()];
    let mut advanced = || {
        let mut cells = cells.to_vec();
        let [x, y, z, m_x, m_y, m_z, energy] = Output::interleaved(&mut cells);
        let gas = GasArrays::new([x, y, z].map(Into::into), 1.0, [m_x, m_y, m_z], energy);
        table.step(host, &gas, dt, &mut statuses).unwrap();
        assert!(statuses.iter().all(|status| status.was_advanced()));
        cells
    };
    (in_ln(&mut advanced) / cells.len() as f64, advanced())
}

pub fn all() {
    let (disc, r_s) = microquasar();
    for tolerance in [1e-3, 1e-2] {
        let name = |work: &str| format!("A table at {tolerance:e}: {work}");
        let (mut table, ln) = (None, median(ln_stopwatch()));
        let builder =
            ForceTable::builder(&disc, 100.0 * r_s, r_s..=100.0 * r_s).tolerance(tolerance);
        let making = seconds(|| table = builder.build().ok());
        let (table, ln) = (table.unwrap(), 0.5 * (ln + median(ln_stopwatch())));
        report(&name("making it"), making / ln, "LN");
        report(&name("its memory"), table.bytes() as f64 / 1e6, "MB");

        for (low, high) in [(1e-8, 1e3f64), (1e-8, 1.0), (2.0, 1e3)] {
            let state = |index: usize| {
                let [x, y, z] = position(index).map(|coordinate| coordinate * r_s);
                (Position::new(x, y, z), velocity(index), low * (high / low).powf(spread(index, 3)))
            };
            let states: Vec<_> = (0..COUNT).map(state).collect();
            let force =
                |&(position, u, theta): &_| table.four_force(position, u, theta).unwrap()[0];
            let cost = in_ln(|| black_box(&states).iter().map(force).sum::<f64>()) / COUNT as f64;
            report(&name(&format!("a four-force, θ from {low:e} to {high:e}")), cost, "LN");
        }

        let ideal = EquationOfState::Ideal { adiabatic_index: 5.0 / 3.0 };
        for (label, equation) in
            [("ideal", ideal), ("Maxwell-Jüttner", EquationOfState::MaxwellJuttner)]
        {
            let host = Host::builder(equation, r_s).build().unwrap();
            let at_rest = |index: usize| {
                let [x, y, z] = position(index);
                [x, y, z, 0.0, 0.0, 0.0, 3.0]
            };
            let hot: Vec<[f64; 7]> = (0..COUNT / 4).map(at_rest).collect();
            let (cost, _) = step(&table, &host, &hot, 1.0);
            report(&name(&format!("a step of hot {label} gas from rest")), cost, "LN");

            // The momentum and the heat are each moved by up to 1% from their equilibrium.
            let (_, mut calm) = step(&table, &host, &hot, 1e9);
            for (index, cell) in calm.iter_mut().enumerate() {
                let cold = |cell: &[f64; 7]| {
                    cell[3..6].iter().fold(1.0, |sum: f64, part| sum.hypot(*part))
                };
                let heat = (cell[6] - cold(cell)) * (0.99 + 0.02 * spread(index, 0));
                (0..3).for_each(|axis| cell[3 + axis] *= 0.99 + 0.02 * spread(index, axis + 1));
                cell[6] = cold(cell) + heat;
            }
            let (cost, _) = step(&table, &host, &calm, 1.0);
            report(&name(&format!("a step of {label} gas near equilibrium")), cost, "LN");
        }
    }
}
