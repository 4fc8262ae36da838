//! Rays from a disc to a point off the axis.
//!
//! The disc is cut into patches in radius and azimuth, each with a Gauss rule. A patch must be
//! small beside its distance from the observer. It must also be small on the sky beside 1/γ
//! wherever the blob may be heading away from, since aberration turns that cone inside out.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use nalgebra::Vector3;

use super::Limb;
use super::rays::Bundle;
use super::rings::Panel;
use super::scan::{Disc, Ring};
use crate::error::{Error, Result};
use crate::numerics::gauss;
use crate::tolerance::Tolerance;
use crate::units::Length;

/// About 160 MB.
const MOST_RAYS: usize = 4_000_000;

/// A stretch of azimuth, counted from the observer's.
type Sector = (f64, f64);

/// The velocities that a set of rays must serve.
#[derive(Clone, Copy)]
pub(super) struct Motion {
    pub max_gamma: f64,
    /// The one direction of motion, or `None` for any.
    pub direction: Option<Vector3<f64>>,
}

pub(super) struct Mesh {
    /// The observer's distance from the axis.
    radius: f64,
    height: f64,
    /// Unit vectors away from the axis and around it, at the observer.
    outward: Vector3<f64>,
    around: Vector3<f64>,
    motion: Motion,
    tolerance: Tolerance,
    pub bundle: Bundle,
}

/// An azimuth, as its sine and one minus its cosine.
#[derive(Clone, Copy)]
struct Azimuth(f64, f64);

impl Azimuth {
    fn new(angle: f64) -> Self {
        let (sin, cos) = (0.5 * angle).sin_cos();
        Self(2.0 * sin * cos, 2.0 * sin * sin)
    }
}

/// What a patch needs along one of its sides: a number of nodes, or to be halved with some urgency.
#[derive(Clone, Copy)]
struct Need {
    nodes: usize,
    /// Above 1 the side is too long.
    excess: f64,
}

impl Mesh {
    pub fn new(position: Vector3<f64>, motion: Motion, tolerance: Tolerance) -> Self {
        let outward =
            Vector3::new(position.x, position.y, 0.0).try_normalize(0.0).unwrap_or(Vector3::x());
        let (radius, around) = (position.xy().norm(), Vector3::z().cross(&outward));
        Self {
            radius,
            height: position.z,
            outward,
            around,
            motion,
            tolerance,
            bundle: Bundle::default(),
        }
    }

    pub fn add_disc(&mut self, disc: &Disc, panels: &[Panel]) -> Result<()> {
        for panel in panels {
            let [inner, outer] = [panel.low, panel.high].map(|place| disc.radius(place));
            self.keep_clear(self.radius.max(inner).min(outer))?;
            self.strip(disc, panel, 0.0..1.0, vec![(-PI, 0.0), (0.0, PI)])?;
        }
        Ok(())
    }

    pub fn add_hoop(&mut self, hoop: Ring) -> Result<()> {
        self.keep_clear(hoop.radius)?;
        let limb = Limb::OPTICALLY_THIN;
        let (ready, _) = self.sort(&[(hoop.radius, 0.0)], &limb, vec![(-PI, 0.0), (0.0, PI)]);
        self.emit(&[hoop], &limb, &ready)
    }

    /// Refuses an observer so near the emitter at `radius` that rounding blurs the distance.
    fn keep_clear(&self, radius: f64) -> Result<()> {
        let distance = (self.radius - radius).hypot(self.height);
        let nearest = radius * 10.0 * f64::EPSILON / self.tolerance.get();
        if distance >= nearest {
            return Ok(());
        }
        let (radius, nearest) = (Length(radius), Length(nearest));
        Err(Error::undefined(format!(
            "the position lies on the emitter at radius {radius}; keep at least {nearest} away"
        )))
    }

    /// Covers the `sectors` of a `part` of `panel`.
    fn strip(
        &mut self,
        disc: &Disc,
        panel: &Panel,
        part: Range<f64>,
        sectors: Vec<Sector>,
    ) -> Result<()> {
        let (middle, half) = (0.5 * (part.start + part.end), 0.5 * (part.end - part.start));
        let circles = [part.start, middle, part.end].map(|s| {
            let (place, stretch) = panel.place(s);
            let radius = disc.radius(place);
            (radius, radius * stretch * half)
        });
        let (ready, too_long) = self.sort(&circles, &disc.limb, sectors);
        if let Some(geometry) = ready.iter().map(|patch| patch.1).max() {
            let emission =
                (panel.count as f64 * (2.0 * half).sqrt()).max(panel.count.min(4) as f64);
            let rings =
                panel.rings(disc, part.clone(), emission.hypot(geometry as f64).ceil() as usize)?;
            self.emit(&rings, &disc.limb, &ready)?;
        }
        if !too_long.is_empty() {
            self.strip(disc, panel, part.start..middle, too_long.clone())?;
            self.strip(disc, panel, middle..part.end, too_long)?;
        }
        Ok(())
    }

    /// Halves `sectors` as needed. Returns the finished patches, as (sector, radial nodes, azimuthal
    /// nodes), and the sectors that need a narrower strip.
    fn sort(
        &self,
        circles: &[(f64, f64)],
        limb: &Limb,
        mut sectors: Vec<Sector>,
    ) -> (Vec<(Sector, usize, usize)>, Vec<Sector>) {
        let (mut ready, mut too_long) = (Vec::new(), Vec::new());
        while let Some(sector) = sectors.pop() {
            let [radial, azimuthal] = self.needs(circles, sector, limb);
            if azimuthal.excess > radial.excess.max(1.0)
                && sectors.len() + ready.len() < MOST_RAYS / 16
            {
                let middle = 0.5 * (sector.0 + sector.1);
                sectors.extend([(sector.0, middle), (middle, sector.1)]);
            } else if radial.excess > 1.0 {
                too_long.push(sector);
            } else {
                // However small the patch looks, the rule must follow the curve of the ring.
                let curve = 2.0 + 0.14 * self.tolerance.e_folds() * (sector.1 - sector.0);
                ready.push((sector, radial.nodes, azimuthal.nodes.max(curve as usize)));
            }
        }
        (ready, too_long)
    }

    /// The needs of a patch in radius and in azimuth. `circles` are radii across it, each with the
    /// patch's radial half-length at the rate there.
    fn needs(&self, circles: &[(f64, f64)], sector: Sector, limb: &Limb) -> [Need; 2] {
        let half_angle = 0.5 * (sector.1 - sector.0);
        let (mut distance, mut cone) = (f64::INFINITY, 1.0f64);
        let (mut lengths, mut angles) = ([0.0f64; 2], [0.0f64; 2]);
        for azimuth in [sector.0, sector.0 + half_angle, sector.1].map(Azimuth::new) {
            let radial = self.outward * (1.0 - azimuth.1) + self.around * azimuth.0;
            for &(radius, half_length) in circles {
                let (direction, nearness) = self.ray(radius, azimuth);
                distance = distance.min(1.0 / nearness);
                let aside =
                    self.motion.direction.map_or(0.0, |heading| (direction - heading).norm());
                cone = cone.min(aside.hypot(1.0 / self.motion.max_gamma));
                let sides =
                    [(half_length, radial), (radius * half_angle, Vector3::z().cross(&radial))];
                for (side, (length, along)) in sides.into_iter().enumerate() {
                    lengths[side] = lengths[side].max(length);
                    angles[side] =
                        angles[side].max(length * nearness * along.cross(&direction).norm());
                }
            }
        }
        // With no preferred direction the cone is the same all over, so patches may be larger.
        let (widest, blur) = if self.motion.direction.is_none() { (3.0, -1.0) } else { (1.0, 2.0) };
        let e_folds = self.tolerance.e_folds() + if limb.is_polynomial() { 0.0 } else { 10.0 };
        [0, 1].map(|side| {
            let (near, wide) = (lengths[side] / distance, angles[side] / cone);
            let nodes = gauss::count_beside(0.8 / near, e_folds + 3.0)
                .max(gauss::count_beside(0.8 / wide, e_folds + blur));
            Need { nodes, excess: near.max(wide / widest).max(nodes as f64 / 40.0) }
        })
    }

    /// The direction in which light travels from a point of the disc, and its inverse distance.
    #[inline]
    fn ray(&self, radius: f64, Azimuth(sin, versine): Azimuth) -> (Vector3<f64>, f64) {
        let (x, y) = ((self.radius - radius) + radius * versine, -radius * sin);
        let nearness = 1.0 / (x * x + y * y + self.height * self.height).sqrt();
        ((self.outward * x + self.around * y + Vector3::z() * self.height) * nearness, nearness)
    }

    fn emit(
        &mut self,
        rings: &[Ring],
        limb: &Limb,
        patches: &[(Sector, usize, usize)],
    ) -> Result<()> {
        let count: usize = patches.iter().map(|patch| patch.2).sum();
        if self.bundle.count + count * rings.len().max(1) > MOST_RAYS {
            return Err(Error::accuracy(format!(
                "more than {MOST_RAYS} rays would be needed; loosen the tolerance, or lower gamma or max_gamma"
            )));
        }
        let nodes =
            patches.iter().flat_map(|&(sector, _, count)| gauss::nodes(count, sector.0, sector.1));
        let azimuths: Vec<(Azimuth, f64)> =
            nodes.map(|(angle, width)| (Azimuth::new(angle), width / TAU)).collect();
        for ring in rings {
            for &(azimuth, share) in &azimuths {
                let (direction, nearness) = self.ray(ring.radius, azimuth);
                let flux =
                    share * ring.power * limb.projected(direction.z.abs())? * nearness * nearness;
                self.bundle.push(&ring.spectrum, direction, flux);
            }
        }
        Ok(())
    }
}
