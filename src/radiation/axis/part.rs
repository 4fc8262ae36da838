//! One part of a prepared field, and the beams that it sends to a height.

use std::f64::consts::PI;

use super::kerr_beams::{KerrRings, LaterRings};
use crate::error::{Error, Result};
use crate::numerics::dispatch::vectorised;
use crate::numerics::lanes::{LANES, Lanes, Vector};
use crate::radiation::quadrature::Ring;
use crate::radiation::source::{AxialSource, BeamBlock, Height, Limb};
use crate::tolerance::Tolerance;
use crate::units::Length;

/// All its light has one spectral shape.
pub(super) enum Part {
    /// The rings of the disc's rule, and for a tighter tolerance those of its scan.
    Rings {
        limb: Limb,
        usual: Vec<RingBlock>,
        finest: Option<Vec<RingBlock>>,
    },
    /// The same in Kerr space.
    KerrRings {
        limb: Limb,
        usual: KerrRings,
        finest: Option<LaterRings>,
    },
    /// One ring, which is exact.
    Hoop(Vec<RingBlock>),
    Uniform {
        usual: Vec<BeamBlock>,
        finest: Vec<BeamBlock>,
    },
    Point {
        height: f64,
        luminosity: f64,
        energy: f64,
    },
    Axial(AxialSource),
}

pub(super) struct RingBlock {
    radius2: Lanes,
    /// The Doppler factor δ of the orbit, the power times δ³, and the energy scale times δ.
    doppler: Lanes,
    power: Lanes,
    energy: Lanes,
}

pub(super) fn pack(rings: &[&Ring]) -> Vec<RingBlock> {
    let block = |rings: &[&Ring]| RingBlock {
        radius2: Lanes::gather(rings, 1.0, |ring| ring.radius * ring.radius),
        doppler: Lanes::gather(rings, 1.0, |ring| ring.axial_doppler()),
        power: Lanes::gather(rings, 0.0, |ring| ring.power * ring.axial_doppler().powi(3)),
        energy: Lanes::gather(rings, 0.0, |ring| ring.spectrum.scale * ring.axial_doppler()),
    };
    rings.chunks(LANES).map(block).collect()
}

vectorised! {
    /// With d² = r² + z², a ring has m = r²/(d(d + z)) and w = δ⁴ I(δμ) dA μ/d².
    fn project(rings: &[RingBlock], limb: &Limb, height: f64, beams: &mut [BeamBlock]) -> Result<()> {
        for (rings, beams) in rings.iter().zip(beams) {
            let radius2 = V::load(rings.radius2);
            let distance2 = radius2 + height * height;
            let distance = distance2.sqrt();
            let inverse = V::splat(1.0) / (distance2 + distance * height);
            let inverse_distance = inverse * (distance + height);
            let flux = limb.projected_lanes(inverse_distance * (V::load(rings.doppler) * height))? * inverse_distance * inverse_distance * V::load(rings.power);
            *beams = BeamBlock { one_minus_cos: (radius2 * inverse).store(), flux: flux.store(), energy: rings.energy };
        }
        Ok(())
    }
}

impl Part {
    /// Makes its finest beams now, if they are made on demand.
    pub fn prepare_finest(&self) -> Result<()> {
        match self {
            Self::KerrRings { finest: Some(rings), .. } => rings.traced().map(drop),
            _ => Ok(()),
        }
    }

    /// Hands the beams at `height` to `receive`, a batch at a time, using `batch` for room. They are
    /// for `tolerance`, which may be `tighter` than the one that the part was made for.
    #[inline]
    pub fn for_each_batch(
        &self,
        height: Height,
        (tolerance, tighter): (Tolerance, bool),
        batch: &mut [BeamBlock; BeamBlock::BATCH],
        mut receive: impl FnMut(&[BeamBlock]),
    ) -> Result<()> {
        let (rings, limb) = match self {
            Self::Rings { limb, usual, finest } => {
                (finest.as_ref().filter(|_| tighter).unwrap_or(usual), limb)
            }
            Self::KerrRings { limb, usual, finest } => {
                let rings =
                    finest.as_ref().filter(|_| tighter).map_or(Ok(usual), LaterRings::traced)?;
                return rings.for_each_batch(limb, height, batch, receive);
            }
            Self::Hoop(ring) => (ring, &THIN),
            Self::Uniform { usual, finest } => {
                receive(if tighter { finest } else { usual });
                return Ok(());
            }
            &Self::Point { height: level, luminosity, energy } => {
                receive(&[point_beam(height, level, luminosity, energy)?]);
                return Ok(());
            }
            Self::Axial(source) => return source.for_each_batch(height, tolerance, &mut receive),
        };
        for rings in rings.chunks(BeamBlock::BATCH) {
            project(rings, limb, height.get(), batch)?;
            receive(&batch[..rings.len()]);
        }
        Ok(())
    }
}

static THIN: Limb = Limb::OPTICALLY_THIN;

fn point_beam(height: Height, level: f64, luminosity: f64, energy: f64) -> Result<BeamBlock> {
    let distance = height.above(level);
    if distance == 0.0 {
        let reason =
            format!("the field is infinite at the point source, at height {}", Length(level));
        return Err(Error::undefined(reason));
    }
    let first = |value: f64| Lanes::gather(&[value], 0.0, |&value| value);
    Ok(BeamBlock {
        one_minus_cos: first(if distance > 0.0 { 0.0 } else { 2.0 }),
        flux: first(luminosity / (4.0 * PI * distance * distance)),
        energy: first(energy),
    })
}
