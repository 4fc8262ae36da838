//! Compton drag: a broad-line shell nearly stops a jet, and the disc then drives it again.

use compton_rocket::prelude::*;

fn main() -> Result<()> {
    let hole = BlackHole::new(Mass::solar(1e9))?;
    let r_s = hole.schwarzschild_radius();
    let disc =
        ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
    let shell = LineShell::new(1e4 * r_s, 0.1, disc.nominal_luminosity())?;
    let law = KleinNishina::new(&PowerLaw::new(2.0, 1.0..=1e5)?)?;

    // Fields add: a tuple of sources is a source.
    let bare = Rocket::new(&disc, &law)?.launch(10.0 * r_s, Velocity::REST).fly_to_infinity()?;
    let dragged = Rocket::new(&(&disc, &shell), &law)?
        .launch(10.0 * r_s, Velocity::REST)
        .fly_to_infinity()?;

    println!("{:>9} {:>11} {:>11}", "z / r_s", "disc alone", "with shell");
    for height in [1e3, 5e3, 9e3, 1e4, 1.1e4, 2e4, 1e5] {
        println!(
            "{height:>9} {:>11.2} {:>11.2}",
            bare.gamma_at(height * r_s)?,
            dragged.gamma_at(height * r_s)?
        );
    }
    println!("{:>9} {:>11.2} {:>11.2}", "infinity", bare.final_gamma(), dragged.final_gamma());
    Ok(())
}
