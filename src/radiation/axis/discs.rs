//! From a disc to the parts of a prepared field.

use std::f64::consts::TAU;

use super::kerr_beams::{KerrRings, LaterRings, terms_for};
use super::part::{Part, pack};
use crate::error::Result;
use crate::radiation::quadrature::{
    Disc, DiscRule, Observer, Ring, Scan, analytic_scan, condensed, kerr_rings,
};
use crate::radiation::source::{KerrSpace, Sampling, SpectralShape};
use crate::tolerance::Tolerance;

/// For a scan with more rings than this, the search for a short rule would cost more than it could save.
const HUGE_SCAN: usize = 100_000;

/// A disc, prepared for the axis.
pub(super) struct PreparedDisc {
    /// One for each spectral shape.
    pub parts: Vec<(SpectralShape, Part)>,
    pub luminosity: f64,
    /// The sum of luminosity times mean photon energy.
    pub energy_moment: f64,
}

impl PreparedDisc {
    pub fn flat(disc: &Disc, tolerance: Tolerance) -> Result<Self> {
        let sampling = disc.model.sampling();
        let scan = match sampling {
            Sampling::Thorough => Scan::new(disc, tolerance),
            Sampling::Smooth => analytic_scan(disc, tolerance),
            Sampling::Frugal => Scan::frugal(disc, tolerance),
        }?;
        // Neither the scan nor its condensed form is dense enough for a limb law with kinks.
        let kinked = disc.limb.node_spacing(tolerance, [0.0, 1.0]).is_some();
        let condensed = if kinked { None } else { condensed(&scan.rings) };
        let best = condensed.as_ref().unwrap_or(&scan.rings);
        let rule = match (condensed.is_some() || kinked) && scan.rings.len() > HUGE_SCAN {
            true => None,
            false => Some(DiscRule::new(disc, &scan, tolerance, Observer::OnAxis)?.rings),
        };
        let usual = rule.as_ref().filter(|rule| kinked || rule.len() < best.len()).unwrap_or(best);
        let part = |usual: &[&Ring], finest: Option<&[&Ring]>| {
            Ok(Part::Rings {
                limb: disc.limb.clone(),
                usual: pack(usual),
                finest: finest.map(pack),
            })
        };
        let finest = (!kinked && sampling != Sampling::Frugal).then_some(&best[..]);
        Ok(Self::of(best, |_| 1.0, by_shape(usual, finest, part)?))
    }

    pub fn in_kerr_space(disc: &Disc, space: KerrSpace, tolerance: Tolerance) -> Result<Self> {
        let scan = Scan::new(disc, tolerance)?;
        // Near the hole, bending makes the rings count otherwise than they do from the axis of flat space.
        let panels = DiscRule::new(disc, &scan, tolerance, Observer::Anywhere)?.panels;
        let rings = |wanted| kerr_rings(disc, &panels, space, tolerance, wanted);
        let kinked = disc.limb.node_spacing(tolerance, [0.0, 1.0]).is_some();
        let finest = (!kinked).then(|| rings(Tolerance::FINEST)).transpose()?;
        let terms = terms_for(space, disc.inner, disc.outer)?;
        let part = |usual: &[&Ring], finest: Option<&[&Ring]>| {
            Ok(Part::KerrRings {
                limb: disc.limb.clone(),
                usual: KerrRings::new(space, usual, terms)?,
                finest: finest.map(|rings| LaterRings::new(space, rings, terms)),
            })
        };
        let parts = by_shape(&rings(tolerance)?, finest.as_deref(), part)?;
        Ok(Self::of(&scan.rings, |ring| space.kerr.energy(ring.radius / space.unit), parts))
    }

    /// With the luminosity of `rings`, each times its `redshift`.
    fn of(
        rings: &[Ring],
        redshift: impl Fn(&Ring) -> f64,
        parts: Vec<(SpectralShape, Part)>,
    ) -> Self {
        let (luminosity, energy_moment) = rings.iter().fold((0.0, 0.0), |sums, ring| {
            let luminosity = TAU * ring.power * redshift(ring);
            (sums.0 + luminosity, sums.1 + luminosity * ring.spectrum.mean())
        });
        Self { parts, luminosity, energy_moment }
    }
}

/// Makes a `part` of the `usual` and the `finest` rings of each shape. The finest are left out if they
/// have other shapes, each of which would cost a table.
fn by_shape(
    usual: &[Ring],
    finest: Option<&[Ring]>,
    part: impl Fn(&[&Ring], Option<&[&Ring]>) -> Result<Part>,
) -> Result<Vec<(SpectralShape, Part)>> {
    let (mut shapes, mut sorted) = (Vec::new(), Vec::<[Vec<&Ring>; 2]>::new());
    for ring in usual {
        let shape = ring.spectrum.shape.index_in(&mut shapes);
        sorted.resize_with(shapes.len(), Default::default);
        sorted[shape][0].push(ring);
    }
    let complete = finest.is_some_and(|rings| {
        rings.iter().all(|ring| {
            let shape = shapes.iter().position(|shape| *shape == ring.spectrum.shape);
            shape.map(|shape| sorted[shape][1].push(ring)).is_some()
        })
    });
    let parts = sorted.iter().map(|[usual, finest]| part(usual, complete.then_some(finest)));
    shapes.into_iter().zip(parts).map(|(shape, part)| Ok((shape, part?))).collect()
}
