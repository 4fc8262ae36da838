//! What a lepton at one height sends to the observer, and how much of that gets out.

use super::accuracy::FAINTEST;
use super::emission::Emission;
use super::leptons::Scatterers;
use super::opacity::Opacities;
use super::scene::Scene;
use super::sight::BlobFrame;
use crate::error::Result;

/// However much of its peak is absorbed, light below this share of it is left to rounding.
const ROUNDING: f64 = 1e-30;

pub(super) struct Slice<'a> {
    /// For each source, with the ℓ below which the tolerance does not apply to it.
    pub sources: Vec<(Emission<'a>, f64)>,
    /// Empty if the light is not to be absorbed.
    pub opacities: Opacities<'a>,
}

impl<'a> Slice<'a> {
    pub fn new(
        scene: &'a Scene,
        plasma: &'a Scatterers,
        height: f64,
        frame: BlobFrame,
        absorb: bool,
    ) -> Result<Self> {
        let absorbing = if absorb { &scene.lights[..] } else { &[] };
        let opacities =
            Opacities::new(absorbing, height, frame.sight, scene.accuracy.for_absorption())?;
        let source = |light| {
            let (emission, mut floor) =
                (Emission::new(light, plasma, height, frame, scene.accuracy)?, 0.0f64);
            for (energy, bright) in emission.probes() {
                floor = floor
                    .max(bright * (FAINTEST * (-opacities.depth(energy)?).exp()).max(ROUNDING));
            }
            Ok((emission, floor))
        };
        Ok(Self { sources: scene.lights.iter().map(source).collect::<Result<_>>()?, opacities })
    }
}
