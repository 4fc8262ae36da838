//! The heights at which a jet of cool leptons, or of leptons of one energy, scatters a line to one energy.
//!
//! Such a jet may shine at that energy from a sliver of its length alone, which no node would find.

use super::heights::Stretch;
use super::leptons::Threshold;
use super::lines::margins;
use super::scene::Scene;
use super::sight::BlobFrame;
use crate::error::Result;
use crate::lorentz::Angle;
use crate::motion::Flight;
use crate::numerics::roots;
use crate::radiation::{Cones, View};
use crate::units::Length;

/// Each stretch is searched in this many steps, from this share inside its ends.
const STEPS: u32 = 32;
const INSIDE: f64 = 1e-4;
/// A fan of more separate cones than this samples an extended source, whose light has no slivers.
const MOST_CONES: usize = 4;

/// For each of the `energies`, the ascending shares of `stretch` at which leptons at `threshold` begin or cease
/// to scatter an edge of a spectrum to it, from a point, a hoop, or either rim of an extended source.
pub(super) fn shares(
    scene: &Scene,
    flight: &Flight,
    stretch: &Stretch,
    (angle, threshold): (Angle, Threshold),
    energies: &[f64],
) -> Result<Vec<Vec<f64>>> {
    let marks = |share: f64, energies: &[f64]| {
        let height = stretch.at(share).0;
        let (frame, mut marks) = (
            BlobFrame::new(angle, flight.velocity_at(Length(height))?),
            vec![Vec::new(); energies.len()],
        );
        for light in scene
            .lights
            .iter()
            .filter(|light| light.shapes.iter().any(|shape| shape.samples.is_none()))
        {
            for fan in light.source.fans(View::Arriving(height))? {
                let edges: Vec<f64> =
                    light.shapes[fan.shape].edges.iter().map(|edge| edge.exp()).collect();
                let cones = match fan.cones {
                    Cones::Separate(cones) => {
                        Some(cones).filter(|cones| cones.len() <= MOST_CONES).unwrap_or_default()
                    }
                    Cones::Continuous(cone) => vec![cone(INSIDE)?, cone(1.0 - INSIDE)?],
                };
                for cone in cones.iter().map(|cone| frame.boost(cone)) {
                    marks.iter_mut().zip(energies).for_each(|(marks, energy)| {
                        margins(&cone, &edges, &[threshold], energy * frame.shift, marks)
                    });
                }
            }
        }
        Ok::<_, crate::Error>((share, marks))
    };
    let steps = (0..=STEPS).map(|step| {
        marks((f64::from(step) / f64::from(STEPS)).clamp(INSIDE, 1.0 - INSIDE), energies)
    });
    let (steps, mut found) = (steps.collect::<Result<Vec<_>>>()?, vec![Vec::new(); energies.len()]);
    for (index, found) in found.iter_mut().enumerate() {
        // A thick shell has other fans on each side of a height, and there is then nothing to compare.
        for pair in steps.windows(2).filter(|pair| pair[0].1[index].len() == pair[1].1[index].len())
        {
            let values = pair[0].1[index].iter().zip(&pair[1].1[index]).enumerate();
            for (mark, (&before, &after)) in
                values.filter(|(_, (before, after))| *before * *after < 0.0)
            {
                let value = |share: f64| {
                    marks(share, &energies[index..=index])
                        .map(|(_, marks)| marks[0].get(mark).copied().unwrap_or(0.0))
                };
                found.push(roots::bracketed(
                    value,
                    (pair[0].0, before),
                    (pair[1].0, after),
                    1e-13,
                )?);
            }
        }
        found.sort_by(f64::total_cmp);
    }
    Ok(found)
}
