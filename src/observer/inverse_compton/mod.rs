//! Inverse Compton scattering: the processes by which a blob's leptons scatter the light of one source, or their own.
//!
//! A photon of the blob-frame energy x₀ is scattered to the energy x through an angle with n = 1 − cos. Each ray has
//! the flux w and the energy shift D, and T is the [integral over the leptons](super::leptons):
//!
//! ```text
//! νL′ν(x) = (3σ_T/8) Σ μ K      μ = w D²/x₀²      K = x³ T/Q      Q² = (x − x₀)² + 2x₀xn
//! ```
//!
//! The sum runs over cones, their azimuth and their spectrum. Every method has the same exact kernel K, which is the
//! [`redistribution`](crate::scattering::redistribution) function summed over the plasma.
//!
//! [`reduced`] is the fast method. From a few times the light's own energy up, K depends on little but y = x₀n. The light is reduced
//! once to its [`distribution`] in y, and each energy is then one short integral. If that cannot meet the tolerance, the
//! sum is done in full. Both methods depend on how the sky is sampled:
//!
//! | Spectra | The sky is | The full sum is |
//! |---|---|---|
//! | as smooth as a blackbody, and with kT up to 0.7 mₑc² | a fixed set of [`rays`] | interpolated in [`bands`] of the angle |
//! | hotter, with edges, or [`lines`] | [`fans`], cut at the edges | three [`nested`] integrals |
//! | a blob's own synchrotron light | [`isotropic`] | two nested integrals |

mod bands;
mod distribution;
mod fans;
mod isotropic;
mod lines;
mod nested;
mod photons;
mod rays;
mod reduced;

use std::sync::Arc;

pub(super) use nested::threshold_events;

use super::light::{BlobFrame, PreparedSource};
use super::process::{Emitter, EmittingBlob, Process};
use crate::constants::THOMSON_CROSS_SECTION;
use crate::error::{Result, representable};
use crate::radiation::View;
use crate::units::{Energy, Length, Luminosity};
use distribution::{Distribution, SourceLight};
use fans::Fans;
use isotropic::Isotropic;
use rays::Rays;

/// νL′ν over Σ μ K.
const SCALE: f64 = 0.375 * THOMSON_CROSS_SECTION;

pub(super) struct ExternalCompton {
    pub name: String,
    pub source: Arc<PreparedSource>,
}

impl Process for ExternalCompton {
    fn name(&self) -> &str {
        &self.name
    }

    fn in_blob<'a>(&'a self, blob: EmittingBlob<'a>) -> Result<Emitter<'a>> {
        let mut distributions = distributions(&self.source, &blob)?;
        Ok(Box::new(move |energy: Energy, allowed: Luminosity| {
            let (x, count) = (energy.in_electron_rest(), distributions.len());
            let mut sum = 0.0;
            for distribution in &mut distributions {
                let tolerances = blob.accuracy.tolerances(allowed.0 / SCALE).of_term(count, sum);
                sum += match reduced::scattered(distribution, blob.plasma, x, tolerances)? {
                    Some(sum) => sum,
                    None => distribution.light.scattered(blob.plasma, x, tolerances)?,
                };
            }
            luminosity(sum)
        }))
    }

    fn breakpoints(&self) -> Vec<Length> {
        self.source.geometry.extent.breakpoints.iter().copied().map(Length).collect()
    }
}

/// The scattering of the synchrotron light inside a magnetised blob.
pub(super) struct SelfCompton;

impl Process for SelfCompton {
    fn name(&self) -> &str {
        "self_compton"
    }

    fn in_blob<'a>(&'a self, blob: EmittingBlob<'a>) -> Result<Emitter<'a>> {
        let mut light = blob.sphere.map(|sphere| Isotropic::new(&sphere.photons, blob.accuracy));
        Ok(Box::new(move |energy: Energy, allowed: Luminosity| {
            let (x, tolerances) =
                (energy.in_electron_rest(), blob.accuracy.tolerances(allowed.0 / SCALE));
            luminosity(
                light
                    .as_mut()
                    .map_or(Ok(0.0), |light| light.scattered(blob.plasma, x, tolerances))?,
            )
        }))
    }
}

/// νL′ν from the `sum` Σ μ K.
fn luminosity(sum: f64) -> Result<Luminosity> {
    representable("the scattered light", SCALE * sum)
        .map(|light| Luminosity::erg_per_second(light.max(0.0)))
}

/// The light of a source in up to three groups: smooth spectra, other broad ones, and lines. Lines are kept apart so that
/// a hard continuum beside them does not take the fast method from them.
fn distributions<'a>(
    source: &'a PreparedSource,
    blob: &EmittingBlob,
) -> Result<Vec<Distribution<dyn SourceLight + 'a>>> {
    let (frame, accuracy) = (BlobFrame::new(blob.angle, blob.velocity), blob.accuracy);
    let (mut rays, mut broad, mut narrow) = (Rays::new(frame, accuracy), Vec::new(), Vec::new());
    for (fan, shape) in source.fans(View::Arriving(blob.height))? {
        if shape.is_narrow() {
            narrow.push((fan, shape));
        } else if !rays.try_add(&fan, shape)? {
            broad.push((fan, shape));
        }
    }
    let mut groups: Vec<Box<dyn SourceLight>> = Vec::new();
    if !rays.is_empty() {
        groups.push(Box::new(rays));
    }
    for fans in [broad, narrow].into_iter().filter(|fans| !fans.is_empty()) {
        groups.push(Box::new(Fans::new(fans, frame, accuracy)?));
    }
    groups.into_iter().map(|light| Distribution::new(light, accuracy)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::observer::accuracy::Accuracy;
    use crate::observer::leptons::Scatterers;
    use crate::plasma::SampledPlasma;
    use crate::prelude::*;

    #[test]
    fn every_path_agrees_with_the_nested_integrals_and_the_fast_one_takes_high_energies()
    -> Result<()> {
        let (accuracy, radius) = (Accuracy::new(1e-4)?, Length::cm(1e17));
        let central = Luminosity::erg_per_second(1e46);
        let shell = LineShell::new(radius, 0.1, central)?;
        let dust = DustRing::new(radius..=10.0 * radius, 0.1, central, Temperature::kelvin(1e4))?;
        let pairs = SampledPlasma::new(&PowerLaw::new(2.5, 1.0..=1e5)?, None)?;
        let plasma = &Scatterers::new(pairs, accuracy)?;
        let (velocity, angle) = (Velocity::from_gamma(10.0)?, Angle::degrees(5.0)?);
        let blob = EmittingBlob { plasma, sphere: None, height: 3e17, velocity, angle, accuracy };
        for source in [&shell as &dyn RadiationField, &dust] {
            let source = PreparedSource::members(source, accuracy)?.remove(0);
            let distribution = &mut distributions(&source, &blob)?.remove(0);
            let frame = BlobFrame::new(angle, velocity);
            let mut fans =
                Fans::new(source.fans(View::Arriving(blob.height))?.collect(), frame, accuracy)?;
            let tolerances = accuracy.tolerances(0.0);
            for x in [1e-5, 0.1, 30.0, 1e4, 5e4] {
                let expected = fans.scattered(plasma, x, Accuracy::TIGHTEST.tolerances(0.0))?;
                let fast = reduced::scattered(distribution, plasma, x, tolerances)?;
                assert_eq!(fast.is_some(), x > 1e-5);
                for found in
                    fast.into_iter().chain([distribution.light.scattered(plasma, x, tolerances)?])
                {
                    assert!(
                        (found - expected).abs() <= 5e-5 * expected,
                        "{found:e} for {expected:e} at {x}"
                    );
                }
            }
        }
        Ok(())
    }
}
