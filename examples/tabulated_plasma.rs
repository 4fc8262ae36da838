//! Your own plasma: a table of dn/dγ, such as a kinetic code would write.

use compton_rocket::prelude::*;

fn main() -> Result<()> {
    // A thermal hump with a tail. Any normalisation will do; between rows it is a power law.
    let gammas = [1.0, 3.0, 10.0, 30.0, 1e4, 1e5];
    let densities = [0.05, 1.0, 0.4, 0.01, 1e-7, 1e-11];
    let law = KleinNishina::new(&TabulatedPlasma::new(&gammas, &densities)?)?;
    println!("mean γ of the leptons: {:.2}", law.plasma_moments().mean_gamma());

    let hole = BlackHole::new(Mass::solar(1e8))?;
    let r_s = hole.schwarzschild_radius();
    let disc =
        ShakuraSunyaev::builder(hole).eddington_ratio(0.3).outer_radius(1e3 * r_s).build()?;
    let flight = Rocket::new(&disc, law)?.launch(10.0 * r_s, Velocity::REST).fly_to_infinity()?;
    println!("final bulk γ: {:.2}", flight.final_gamma());
    println!("reheating per lepton: {:.3e} m_e c²", flight.reheating_energy()?.in_electron_rest());
    Ok(())
}
