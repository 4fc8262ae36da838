//! The X-rays and γ rays of a blob inside a quasar's line region, and what is left of them on Earth.

use compton_rocket::observer::{Distance, Scene};
use compton_rocket::prelude::*;

fn main() -> Result<()> {
    let hole = BlackHole::new(Mass::solar(1e9))?;
    let r_s = hole.schwarzschild_radius();
    let disc =
        ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
    let shell = LineShell::new(1e4 * r_s, 0.1, disc.nominal_luminosity())?;
    let pairs = PowerLaw::new(2.0, 1.0..=1e5)?;

    // The light that the blob scatters is what has set its speed.
    let height = 3e3 * r_s;
    let rocket = Rocket::new(&(&disc, &shell), KleinNishina::new(&pairs)?)?;
    let velocity =
        rocket.launch(10.0 * r_s, Velocity::from_gamma(2.0)?).fly_to(height)?.final_velocity();
    let blob = Scene::builder(&(&disc, &shell)).build()?.blob(&pairs, height, velocity, 1e53)?;

    let distance = Distance::new(0.158, Length::parsecs(7.5e8))?;
    let observed: Vec<Energy> = Axis::log(1e3..=1e11, 9)?.map(Energy::ev).collect();
    let emitted: Vec<Energy> =
        observed.iter().map(|&energy| distance.emitted_energy(energy)).collect();
    let sed = blob.spectrum(Angle::degrees(5.0)?, &emitted)?;

    println!("a blob at gamma = {:.2}, seen 5 degrees from its axis", velocity.gamma());
    println!("energy (eV)  nu L_nu (erg/s)  from the disc      tau  nu F_nu (erg/s/cm2)");
    // Below 90 degrees the light can get out, so both of these are known.
    let (depths, absorbed) =
        (sed.optical_depths().unwrap_or_default(), sed.absorbed().unwrap_or_default());
    for (index, (depth, &left)) in depths.iter().zip(absorbed).enumerate() {
        let total = sed.emitted()[index];
        println!(
            "{:11.0e}  {:15.3e}  {:12.1}%  {depth:7.2}  {:19.3e}",
            observed[index].in_ev(),
            total.in_erg_per_second(),
            100.0 * (sed.emitted_by_source()[0][index] / total),
            distance.flux(left).in_cgs()
        );
    }
    Ok(())
}
