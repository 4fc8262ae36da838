//! The source term of a hydro code: the force on a wind, mapped over the (x, z) plane.
//!
//! Writes `force_map.svg`, or the file that you name.

use compton_rocket::nalgebra::Vector3;
use compton_rocket::prelude::*;
use kuva::prelude::{ColorMap, Layout, Plot, QuiverPlot};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let hole = BlackHole::new(Mass::solar(1e9))?;
    let r_s = hole.schwarzschild_radius();
    let disc =
        ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
    let (sky, law) = (Sky::new(&disc)?, KleinNishina::new(&PowerLaw::new(2.0, 1.0..=1e5)?)?);
    let wind = FourVelocity::from_beta(Vector3::new(0.0, 0.0, 0.7))?;

    let mut arrows = QuiverPlot::new().with_scale(2.6).with_color_map(ColorMap::Viridis);
    for (x, z) in (-10..=10)
        .flat_map(|i| (0..12).map(move |k| (4.0 * f64::from(i), 2.0 + 4.0 * f64::from(k))))
    {
        let force = four_force(&sky, &law, Position::new(x * r_s, Length::ZERO, z * r_s), wind)?
            .blob_frame_force();
        let direction = force.normalize();
        arrows = arrows.with_colored_arrow(x, z, direction.x, direction.z, shade(force.norm()));
    }

    let plots = vec![Plot::Quiver(
        arrows
            .with_color_range(FAINTEST, STRONGEST)
            .with_color_legend_label("log₁₀ force per lepton (dyn)"),
    )];
    let layout = Layout::auto_from_plots(&plots)
        .with_title("Blob-frame force on pairs that rise at 0.7 c above a quasar's disc")
        .with_x_label("x (Schwarzschild radii)")
        .with_y_label("z (Schwarzschild radii)")
        .with_x_axis_min(-44.0)
        .with_x_axis_max(44.0)
        .with_y_axis_min(-1.0)
        .with_y_axis_max(50.0)
        .with_width(980.0)
        .with_height(580.0);
    let path = std::env::args().nth(1).unwrap_or("force_map.svg".into());
    std::fs::write(&path, kuva::render_to_svg(plots, layout))?;
    println!("wrote {path}");
    Ok(())
}

/// The ends of the colour scale, as log₁₀ of a force in dynes.
const FAINTEST: f64 = -17.6;
const STRONGEST: f64 = -16.2;

fn shade(force: f64) -> String {
    ColorMap::Viridis.map(((force.log10() - FAINTEST) / (STRONGEST - FAINTEST)).clamp(0.0, 1.0))
}
