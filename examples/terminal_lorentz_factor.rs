//! The paper's most favourable case for a wide disc: hot pairs pushed by the light of a quasar.

use compton_rocket::prelude::*;

fn main() -> Result<()> {
    let hole = BlackHole::new(Mass::solar(1e9))?;
    let r_s = hole.schwarzschild_radius();
    let disc =
        ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
    let pairs = PowerLaw::new(1.5, 1.0..=1e6)?;
    let fly =
        |rocket: &Rocket| rocket.launch(10.0 * r_s, Velocity::from_gamma(2.0)?).fly_to(1e5 * r_s);

    let rocket = Rocket::new(&disc, KleinNishina::new(&pairs)?)?;
    let flight = fly(&rocket)?;
    println!(
        "Pairs (s = 1.5, γ from 1 to 1e6) above a 1e9 M_sun Eddington disc that ends at 3e3 r_s\n"
    );
    println!("{:>8} {:>8} {:>8}", "z / r_s", "γ_b", "γ_eq");
    for height in [10.0, 30.0, 100.0, 300.0, 1e3, 3e3, 1e4, 3e4, 1e5] {
        let equilibrium = rocket
            .equilibrium(height * r_s)?
            .map_or("none".into(), |speed| format!("{:.2}", speed.gamma()));
        println!("{height:>8} {:>8.2} {equilibrium:>8}", flight.gamma_at(height * r_s)?);
    }
    if let Some(critical) = flight.critical_height()? {
        println!("\nThe flow leaves the equilibrium near z_crit = {:.0} r_s.", critical / r_s);
    }

    let thomson = fly(&Rocket::new(&disc, Thomson::new(&pairs)?)?)?;
    println!(
        "Final Lorentz factor: {:.2} (Thomson: {:.2})",
        flight.final_gamma(),
        thomson.final_gamma()
    );
    Ok(())
}
