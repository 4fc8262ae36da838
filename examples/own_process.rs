//! New physics in a spectrum: a process that emits in the blob, and an absorber on the way out.

use compton_rocket::constants::{ELECTRON_REST_ENERGY, SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use compton_rocket::observer::{
    Absorber, Emitter, EmittingBlob, EscapePath, Opacity, Process, Scene,
};
use compton_rocket::prelude::*;

/// The fine-structure constant.
const ALPHA: f64 = 1.0 / 137.036;

/// Bremsstrahlung on protons that the jet carries, with a Gaunt factor of 1: each lepton radiates
/// the same power at every photon energy up to its own.
struct Bremsstrahlung {
    /// In cm⁻³, at the height `base` where the jet picks them up. Above that, it falls as the square of the height.
    protons: f64,
    base: Length,
}

impl Process for Bremsstrahlung {
    fn name(&self) -> &str {
        "bremsstrahlung"
    }

    fn in_blob<'a>(&'a self, blob: EmittingBlob<'a>) -> Result<Emitter<'a>> {
        let dilution =
            if blob.height() < self.base { 0.0 } else { (self.base / blob.height()).powi(2) };
        let power = ALPHA
            * THOMSON_CROSS_SECTION
            * SPEED_OF_LIGHT
            * ELECTRON_REST_ENERGY
            * self.protons
            * dilution;
        Ok(Box::new(move |energy, _allowed| {
            let x = energy.in_electron_rest();
            // An exponential stands for the cut-off, since a mean over the leptons must be smooth.
            let radiating = blob.mean_over_leptons(|gamma| (-x / gamma).exp());
            Ok(Luminosity::erg_per_second(power * x * radiating))
        }))
    }

    fn breakpoints(&self) -> Vec<Length> {
        vec![self.base]
    }
}

/// A slab of cold gas about the disc plane, whose photoelectric opacity falls as ε⁻³.
struct ColdSlab {
    top: Length,
    /// Its optical depth at 1 keV, straight up from the plane.
    depth: f64,
}

impl Absorber for ColdSlab {
    fn along<'a>(&'a self, path: EscapePath) -> Result<Opacity<'a>> {
        let above = (1.0 - path.height() / self.top).max(0.0);
        let depth = self.depth * above / path.angle().in_radians().cos();
        Ok(Box::new(move |energy, _allowed| Ok(depth * energy.in_kev().powi(-3))))
    }

    fn breakpoints(&self) -> Vec<Length> {
        vec![self.top]
    }
}

fn main() -> Result<()> {
    let hole = BlackHole::new(Mass::solar(1e9))?;
    let r_s = hole.schwarzschild_radius();
    let disc =
        ShakuraSunyaev::builder(hole).eddington_ratio(0.01).outer_radius(3e3 * r_s).build()?;
    let rocket = Rocket::new(&disc, KleinNishina::new(&PowerLaw::new(2.0, 1.0..=1e4)?)?)?;
    let flight = rocket.launch(10.0 * r_s, Velocity::from_gamma(2.0)?).fly_to(1e4 * r_s)?;

    let scene = Scene::builder(&disc)
        .names(["disc"])
        .build()?
        .with_process(Bremsstrahlung { protons: 1e12, base: 100.0 * r_s })
        .with_absorber(ColdSlab { top: 300.0 * r_s, depth: 5.0 });
    let energies: Vec<Energy> = Axis::log(1e2..=1e10, 9)?.map(Energy::ev).collect();
    let sed = scene.jet_along(&flight, 1e45)?.spectrum(Angle::degrees(10.0)?, &energies)?;

    println!("nu L_nu in erg/s, of a jet seen 10 degrees from its axis");
    print!("energy (eV)");
    sed.components().for_each(|(name, _)| print!("  {name:>14}"));
    println!("  {:>14}", "transmitted");
    for (index, left) in sed.absorbed().unwrap_or_default().iter().enumerate() {
        print!("{:11.0e}", sed.energies()[index].in_ev());
        sed.components()
            .for_each(|(_, light)| print!("  {:14.3e}", light[index].in_erg_per_second()));
        println!("  {:14.3e}", left.in_erg_per_second());
    }
    Ok(())
}
