//! Your own disc: a slim disc, whose temperature falls as r^−1/2, first as a closure and then as a type.

use std::ops::RangeInclusive;

use compton_rocket::prelude::*;

struct SlimDisc {
    inner: Length,
    hottest: Temperature,
}

impl DiscEmissivity for SlimDisc {
    fn radii(&self) -> RangeInclusive<Length> {
        self.inner..=100.0 * self.inner
    }

    fn emission(&self, radius: Length) -> Result<Emission> {
        Ok(Emission::blackbody(self.hottest * (self.inner / radius).sqrt()))
    }
}

fn main() -> Result<()> {
    let inner = 3.0 * BlackHole::new(Mass::solar(10.0))?.schwarzschild_radius();
    let hottest = Temperature::kev(1.0);
    let closure =
        ThermalDisc::from_fn(inner..=100.0 * inner, |radius| hottest * (inner / radius).sqrt())?;
    let atmosphere = closure.clone().with_colour_correction(1.7)?.with_limb(Limb::linear(2.06)?);

    let law = KleinNishina::new(&PowerLaw::new(2.0, 1.0..=1e4)?)?;
    let discs: [(&str, &dyn RadiationField); 3] = [
        ("a closure", &closure),
        ("a type", &SlimDisc { inner, hottest }),
        ("with a scattering atmosphere", &atmosphere),
    ];
    for (name, disc) in discs {
        let rocket = Rocket::new(disc, &law)?;
        let flight = rocket.launch(3.0 * inner, Velocity::REST).fly_to_infinity()?;
        println!(
            "{name:<30} L = {:.2}, final γ = {:.3}",
            rocket.radiation().luminosity(),
            flight.final_gamma()
        );
    }
    Ok(())
}
