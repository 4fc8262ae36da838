//! Protons and gravity: how much matter can the light of a faint disc lift?

use compton_rocket::prelude::*;

fn main() -> Result<()> {
    let hole = BlackHole::new(Mass::solar(5.0))?;
    let r_s = hole.schwarzschild_radius();
    let disc =
        ShakuraSunyaev::builder(hole).eddington_ratio(0.1).outer_radius(3e3 * r_s).build()?;
    let law = KleinNishina::new(&MaxwellJuttner::new(0.2)?)?;

    println!("protons per lepton");
    for protons in [0.0, 1e-3, 0.01, 0.1, 0.3, 1.0] {
        let rocket =
            Rocket::builder(&disc, &law).protons_per_lepton(protons).gravity(hole).build()?;
        let flight = rocket.launch(10.0 * r_s, Velocity::from_beta(0.2)?).fly_to_infinity()?;
        match flight.final_height() {
            Some(height) => println!("{protons:>8}: stalls at {:.1} r_s", height / r_s),
            None => println!("{protons:>8}: escapes at β = {:.3}", flight.final_velocity().beta()),
        }
    }
    Ok(())
}
