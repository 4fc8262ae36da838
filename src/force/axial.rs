//! The force and the power on the axis.

use std::f64::consts::PI;

use super::beam_sum;
use super::law::{ForceLaw, responses};
use super::response::{Kind, Response};
use super::tables::in_range;
use crate::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use crate::error::Result;
use crate::lorentz::Velocity;
use crate::radiation::{BeamBlock, Height, Moments, Radiation};
use crate::tolerance::Tolerance;

/// From a sum over beams to dynes.
pub(crate) const FORCE_PER_FLUX: f64 = THOMSON_CROSS_SECTION / SPEED_OF_LIGHT;

fn seen(blocks: &[BeamBlock], velocity: Velocity) -> Moments {
    let mut moments = Moments::DARK;
    moments.add(blocks);
    moments.in_blob_frame(velocity)
}

impl Response {
    /// Σ w D² μ′ G.
    #[inline]
    pub(super) fn push(&self, blocks: &[BeamBlock], velocity: Velocity) -> f64 {
        match &self.0 {
            Kind::Grey(kernels) => 4.0 * PI * kernels.force * seen(blocks, velocity).h().0,
            Kind::Tabulated(tables) => beam_sum::force(&tables.force, blocks, velocity),
            Kind::Angular(tables, _) => tables.force(blocks, velocity),
            Kind::Piecewise(kernels) => beam_sum::piecewise_beams(kernels, blocks, velocity).0,
        }
    }

    /// Σ w D² W.
    pub(super) fn gain(&self, blocks: &[BeamBlock], velocity: Velocity) -> f64 {
        match &self.0 {
            Kind::Grey(kernels) => 4.0 * PI * kernels.power * seen(blocks, velocity).j().0,
            Kind::Piecewise(kernels) => beam_sum::piecewise_beams(kernels, blocks, velocity).1,
            Kind::Tabulated(tables) | Kind::Angular(_, tables) => {
                beam_sum::power(&tables.power, blocks, velocity)
            }
        }
    }

    /// The size of the gain, without cancellation between heating and cooling where tables show it.
    fn gross_gain(&self, blocks: &[BeamBlock], velocity: Velocity) -> f64 {
        match &self.0 {
            Kind::Grey(_) | Kind::Piecewise(_) => self.gain(blocks, velocity).abs(),
            Kind::Tabulated(tables) | Kind::Angular(_, tables) => {
                beam_sum::gross_power(&tables.power, blocks, velocity)
            }
        }
    }

    /// The push, and its derivative with respect to the rapidity.
    #[inline]
    fn push_and_slope(&self, blocks: &[BeamBlock], velocity: Velocity) -> (f64, f64) {
        if let Kind::Tabulated(tables) = &self.0 {
            return beam_sum::force_and_slope(&tables.force, blocks, velocity);
        }
        // A forward difference, whose truncation and rounding errors are both near 1e-7.
        const STEP: f64 = 1e-7;
        let rapidity = velocity.rapidity() + STEP;
        let faster = Velocity::signed(rapidity.sinh(), rapidity.cosh());
        let push = self.push(blocks, velocity);
        (push, (self.push(blocks, faster) - push) / STEP)
    }
}

/// A field, with a law's response to each of its spectral shapes.
pub(crate) struct AxialForce {
    pub radiation: Radiation,
    responses: Vec<Response>,
    /// The coarsest beams that those responses allow.
    beams: Tolerance,
}

/// The light at one height, kept for many velocities.
#[derive(Default)]
pub(crate) struct Snapshot {
    blocks: Vec<BeamBlock>,
    /// A shape, and where its run of blocks ends.
    runs: Vec<(usize, usize)>,
    /// The moments of the light that meets a grey response, times that response.
    grey: Option<Moments>,
    /// Kept for its storage alone.
    batch: [BeamBlock; BeamBlock::BATCH],
}

impl Snapshot {
    /// Takes the light at `height`. That of a shape with a `grey` kernel is kept as moments only.
    #[inline]
    pub(super) fn capture(
        &mut self,
        radiation: &Radiation,
        height: Height,
        tolerance: Tolerance,
        grey: impl Fn(usize) -> Option<f64>,
    ) -> Result<()> {
        self.blocks.clear();
        self.runs.clear();
        self.grey = None;
        radiation.for_each_batch_in(&mut self.batch, height, tolerance, |shape, blocks| {
            if let Some(kernel) = grey(shape) {
                return self.grey.get_or_insert(Moments::DARK).add_weighted(blocks, kernel);
            }
            self.blocks.extend_from_slice(blocks);
            self.runs.pop_if(|run| run.0 == shape);
            self.runs.push((shape, self.blocks.len()));
        })
    }

    /// Each shape, with its beams.
    #[inline]
    pub(super) fn runs(&self) -> impl Iterator<Item = (usize, &[BeamBlock])> {
        self.runs.iter().scan(0, |start, &(shape, end)| {
            Some((shape, &self.blocks[std::mem::replace(start, end)..end]))
        })
    }
}

impl AxialForce {
    pub fn new(radiation: Radiation, law: &(impl ForceLaw + ?Sized)) -> Result<Self> {
        let responses = responses(law, radiation.shapes())?;
        for (_, response) in
            responses.iter().enumerate().filter(|(shape, _)| radiation.is_extended(*shape))
        {
            response.check_for_extended_source()?;
        }
        // The usual beams are made for kernels as smooth as the real ones.
        let steep = responses.iter().any(|response| matches!(response.0, Kind::Piecewise(_)));
        if steep {
            radiation.prepare_finer_beams()?;
        }
        let beams = if steep { Tolerance::FINEST } else { radiation.tolerance() };
        Ok(Self { radiation, responses, beams })
    }

    /// The blob-frame force per lepton, in dynes.
    #[inline]
    pub fn force(&self, height: Height, velocity: Velocity) -> Result<f64> {
        let mut sum = 0.0;
        self.radiation.for_each_batch(height, self.beams, |shape, blocks| {
            sum += self.responses[shape].push(blocks, velocity)
        })?;
        in_range(FORCE_PER_FLUX * sum)
    }

    /// The blob-frame energy gain per lepton, in erg/s.
    pub fn power(&self, height: Height, tolerance: Tolerance, velocity: Velocity) -> Result<f64> {
        let mut sum = 0.0;
        self.radiation.for_each_batch(height, tolerance.min(self.beams), |shape, blocks| {
            sum += self.responses[shape].gain(blocks, velocity)
        })?;
        in_range(THOMSON_CROSS_SECTION * sum)
    }

    /// How many times the heating and the cooling exceed the power, which is their difference.
    pub fn power_cancellation(&self, height: Height, velocity: Velocity) -> Result<f64> {
        let (mut net, mut gross) = (0.0, 0.0);
        self.radiation.for_each_batch(height, self.beams, |shape, blocks| {
            net += self.responses[shape].gain(blocks, velocity);
            gross += self.responses[shape].gross_gain(blocks, velocity);
        })?;
        Ok(if net == 0.0 { 1.0 } else { gross / net.abs() })
    }

    /// Fills `snapshot` with the light at `height`, reusing its storage.
    pub fn capture(
        &self,
        height: Height,
        tolerance: Tolerance,
        snapshot: &mut Snapshot,
    ) -> Result<()> {
        let grey = |shape: usize| match self.responses[shape].0 {
            Kind::Grey(kernels) => Some(kernels.force),
            _ => None,
        };
        snapshot.capture(&self.radiation, height, tolerance.min(self.beams), grey)
    }

    /// The force in dynes, and its derivative with respect to the rapidity. They are NaN if the
    /// velocity is beyond the tables: see [`in_range`].
    #[inline]
    pub fn evaluate(&self, snapshot: &Snapshot, velocity: Velocity) -> (f64, f64) {
        let (mut sum, mut slope) = snapshot.grey.map_or((0.0, 0.0), |moments| {
            (
                4.0 * PI * moments.in_blob_frame(velocity).h().0,
                4.0 * PI * moments.flux_slope(velocity),
            )
        });
        for (shape, blocks) in snapshot.runs() {
            let part = self.responses[shape].push_and_slope(blocks, velocity);
            (sum, slope) = (sum + part.0, slope + part.1);
        }
        (FORCE_PER_FLUX * sum, FORCE_PER_FLUX * slope)
    }
}
