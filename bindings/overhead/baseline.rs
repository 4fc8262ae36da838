//! The Rust side of `overhead.py`. For each line that it reads, it does that work and prints the seconds.

use std::hint::black_box;
use std::time::Instant;

use compton_rocket::hydro::{self, CellMaker, CompactCell};
use compton_rocket::model::Model;
use compton_rocket::prelude::*;

const SIDE: u32 = 64;
const REPEATS: u32 = 20;

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let model = Model::from_file("examples/quasar.toml")?;
    let (r_s, field) = (model.black_hole()?.schwarzschild_radius(), model.field()?);
    let place = |index: u32| (10.0 + f64::from(index)) * r_s;
    let positions = (0..SIDE * SIDE)
        .map(|index| Position::new(place(index % SIDE), Length::ZERO, place(index / SIDE)));
    let maker = CellMaker::new(&KleinNishinaFamily::thermal(), 1e-2, 3.0, 1e-8..=1.0)?;
    let cells: Vec<CompactCell> =
        maker.cells(&field, positions)?.map(|(_, cell)| cell).collect::<Result<_>>()?;
    let (u, theta, mut forces) =
        (vec![[0.3, 0.2, 1.0]; cells.len()], vec![0.1; cells.len()], vec![[0.0; 4]; cells.len()]);
    for line in std::io::stdin().lines() {
        let (work, started) = (line?, Instant::now());
        for _ in 0..REPEATS {
            match work.as_str() {
                "flight" => drop(black_box(model.fly()?)),
                "new plasma" => drop(black_box(model.with("plasma.index", 1.5)?.fly()?)),
                _ => hydro::four_forces(&cells, black_box(&u), &theta, &mut forces)?,
            }
        }
        println!("{}", started.elapsed().as_secs_f64());
    }
    Ok(())
}
