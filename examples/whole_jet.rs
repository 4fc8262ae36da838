//! A quasar's whole jet, from radio waves to TeV. The disc's light sets its speed, and it cools on that light and on its own.

use compton_rocket::observer::Scene;
use compton_rocket::prelude::*;
use compton_rocket::synchrotron::JetProfile;

const LEPTONS_PER_SECOND: f64 = 1e46;

fn main() -> Result<()> {
    let hole = BlackHole::new(Mass::solar(1e9))?;
    let r_s = hole.schwarzschild_radius();
    let disc =
        ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;

    // Thermal pairs are heated as they rise through a cone, whose field falls as 1/z.
    let start = 100.0 * r_s;
    let heating = Heating::power_law(Power::erg_per_second(1e-4), start, 2.0)?;
    let cone = JetProfile::conical(start, 0.1 * start, MagneticField::gauss(30.0))?;
    let rocket = EvolvingRocket::builder(&disc, &KleinNishinaFamily::thermal(), heating)
        .magnetised(cone, LEPTONS_PER_SECOND)
        .build()?;
    let flight = rocket.launch(start, Velocity::from_gamma(2.0)?, 100.0).fly_to(1e7 * r_s)?;

    let (budget, own) = (flight.energy_budget()?, flight.own_light_losses()?);
    let power = |energy: Energy| LEPTONS_PER_SECOND * energy.in_erg();
    println!(
        "the jet ends at gamma = {:.2}, and is heated by {:.2e} erg/s",
        flight.final_gamma(),
        power(budget.supplied)
    );
    println!("  {:.2e} erg/s become scattered light of the disc", power(budget.radiated));
    println!("  {:.2e} erg/s become synchrotron light", power(own.synchrotron));
    println!("  {:.2e} erg/s become self-Compton light", power(own.self_compton));

    // The jet takes its plasma, its radius and its field from the flight.
    let jet =
        Scene::builder(&disc).tolerance(1e-3).build()?.jet_along(&flight, LEPTONS_PER_SECOND)?;
    let energies: Vec<Energy> = Axis::log(1e-5..=1e12, 18)?.map(Energy::ev).collect();
    let sed = jet.spectrum(Angle::degrees(5.0)?, &energies)?;
    let heights = sed.heights_below(0.5)?;

    println!("\nnu L_nu in erg/s, seen 5 degrees from the axis");
    println!(
        "energy (eV)  from the disc  synchrotron  self-Compton  after absorption  median height (r_s)"
    );
    for (index, left) in sed.absorbed().unwrap_or_default().iter().enumerate() {
        let parts: Vec<f64> =
            sed.components().map(|(_, light)| light[index].in_erg_per_second()).collect();
        println!(
            "{:11.0e}  {:13.2e}  {:11.2e}  {:12.2e}  {:16.2e}  {:>19}",
            energies[index].in_ev(),
            parts[0],
            parts[1],
            parts[2],
            left.in_erg_per_second(),
            heights[index].map_or("none".into(), |height| format!("{:.1e}", height / r_s))
        );
    }
    sed.caveats().iter().for_each(|caveat| println!("warning: {caveat}"));
    Ok(())
}
