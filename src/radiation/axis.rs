//! A field prepared for queries on the axis.

use std::f64::consts::{PI, TAU};
use std::fmt;
use std::sync::Arc;

use super::condense::condensed;
use super::field::Emitter;
use super::rings::{Cover, Observer};
use super::scan::{Disc, Ring, Scan};
use super::{AxialSource, Block, Emitters, Height, Limb, Moments, RadiationField, Shape, Spectrum};
use crate::error::{Error, Result};
use crate::numerics::lanes::{LANES, Lanes, Vector, vectorised};
use crate::tolerance::Tolerance;
use crate::units::{Energy, Length, Luminosity};

/// A [`RadiationField`], checked and reduced to a few beams for any height on the axis.
///
/// It is immutable and cheap to clone. It is itself a field, so many
/// [`Rocket`](crate::motion::Rocket)s can share one preparation, if their tolerance is no tighter.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let hole = BlackHole::new(Mass::solar(5.0))?;
/// let r_s = hole.schwarzschild_radius();
/// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(10.0 * r_s).build()?;
/// let light = Radiation::new(&disc)?;
/// assert_eq!(format!("{:.2}", light.luminosity() / hole.eddington_luminosity()), "0.43");
/// let moments = light.moments(300.0 * r_s)?;
/// assert!(moments.k() < moments.h() && moments.h() < moments.j());
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct Radiation(Arc<Prepared>);

#[derive(Default)]
struct Prepared {
    tolerance: Tolerance,
    shapes: Vec<Shape>,
    /// Each with its place in `shapes`.
    parts: Vec<(usize, Arc<Part>)>,
    layout: Layout,
    luminosity: f64,
    /// The sum of luminosity times mean photon energy.
    colour: f64,
}

/// Where the sources lie, in cm, for whoever must step through the field.
#[derive(Debug, Clone, Default)]
pub(crate) struct Layout {
    /// Heights where the field is not smooth, in no order.
    pub breakpoints: Vec<f64>,
    /// Heights of point sources, which no flow can cross.
    pub points: Vec<f64>,
    /// The scales of the sources.
    sizes: Vec<f64>,
    /// Whether some light does not fade with height.
    pub background: bool,
    /// Whether some disc has no finer rings to offer.
    pub coarse_only: bool,
}

impl Layout {
    /// The smallest and the largest scale, unless the field has none.
    pub fn extent(&self) -> Option<(f64, f64)> {
        let scales =
            self.sizes.iter().chain(&self.breakpoints).copied().filter(|&scale| scale > 0.0);
        scales.clone().reduce(f64::min).zip(scales.reduce(f64::max))
    }
}

enum Part {
    /// The rings of the cover, and for a tighter tolerance those of the scan.
    Rings {
        limb: Limb,
        usual: Vec<RingBlock>,
        finest: Option<Vec<RingBlock>>,
    },
    Uniform {
        usual: Vec<Block>,
        finest: Vec<Block>,
    },
    Point {
        height: f64,
        luminosity: f64,
        energy: f64,
    },
    Axial(AxialSource),
}

struct RingBlock {
    radius2: Lanes,
    power: Lanes,
    energy: Lanes,
}

fn pack(rings: &[&Ring]) -> Vec<RingBlock> {
    let block = |rings: &[&Ring]| RingBlock {
        radius2: Lanes::gather(rings, 1.0, |ring| ring.radius * ring.radius),
        power: Lanes::gather(rings, 0.0, |ring| ring.power),
        energy: Lanes::gather(rings, 0.0, |ring| ring.spectrum.scale),
    };
    rings.chunks(LANES).map(block).collect()
}

vectorised! {
    /// With d² = r² + z², a ring has m = r²/(d(d + z)) and w = I dA μ/d².
    fn project(rings: &[RingBlock], limb: &Limb, height: f64, beams: &mut [Block]) -> Result<()> {
        for (rings, beams) in rings.iter().zip(beams) {
            let radius2 = V::load(rings.radius2);
            let distance2 = radius2 + height * height;
            let distance = distance2.sqrt();
            let inverse = V::splat(1.0) / (distance2 + distance * height);
            let nearness = inverse * (distance + height);
            let flux = limb.projected_lanes(nearness * height)? * nearness * nearness * V::load(rings.power);
            *beams = Block { tilt: (radius2 * inverse).store(), flux: flux.store(), energy: rings.energy };
        }
        Ok(())
    }
}

impl Radiation {
    /// Prepares `field` at the default tolerance.
    ///
    /// # Errors
    /// If a source's parameters are out of range, or its emission is negative, not finite, or too
    /// rough to integrate. The error gives the radius.
    pub fn new(field: &(impl RadiationField + ?Sized)) -> Result<Self> {
        Self::with_tolerance(field, Tolerance::default())
    }

    /// Prepares `field` at `tolerance`.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_tolerance(
        field: &(impl RadiationField + ?Sized),
        tolerance: Tolerance,
    ) -> Result<Self> {
        let mut prepared = Prepared { tolerance, ..Prepared::default() };
        for emitter in Emitters::of(field)? {
            prepared.add(emitter)?;
        }
        Ok(Self(Arc::new(prepared)))
    }

    /// The Eddington moments at `height` on the axis (Eq. A1).
    ///
    /// # Errors
    /// If the height is negative or not finite, or lies exactly on a thin shell or a point source.
    pub fn moments(&self, height: Length) -> Result<Moments> {
        let mut moments = Moments::DARK;
        self.shine(Height::checked(height)?, self.0.tolerance, |_, blocks| moments.add(blocks))?;
        moments.checked()
    }

    /// What all the sources emit, in all directions. A background counts as nothing.
    pub fn luminosity(&self) -> Luminosity {
        Luminosity::erg_per_second(self.0.luminosity)
    }

    /// The mean photon energy ⟨ε⟩ of that light, weighted by power. `None` if there is none.
    pub fn mean_photon_energy(&self) -> Option<Energy> {
        (self.0.luminosity > 0.0).then(|| Energy::electron_rest(self.0.colour / self.0.luminosity))
    }

    /// The tolerance that it was prepared to.
    pub fn tolerance(&self) -> Tolerance {
        self.0.tolerance
    }

    pub(crate) fn shapes(&self) -> &[Shape] {
        &self.0.shapes
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.0.layout
    }

    /// Hands the beams at `height` to `receive`, a batch at a time, with the index of their shape.
    #[inline]
    pub(crate) fn shine(
        &self,
        height: Height,
        tolerance: Tolerance,
        mut receive: impl FnMut(usize, &[Block]),
    ) -> Result<()> {
        let tighter = tolerance < self.0.tolerance;
        let mut batch = [Block::default(); Block::BATCH];
        for &(shape, ref part) in &self.0.parts {
            match &**part {
                Part::Rings { limb, usual, finest } => {
                    for rings in
                        finest.as_ref().filter(|_| tighter).unwrap_or(usual).chunks(Block::BATCH)
                    {
                        project(rings, limb, height.get(), &mut batch)?;
                        receive(shape, &batch[..rings.len()]);
                    }
                }
                Part::Uniform { usual, finest } => {
                    receive(shape, if tighter { finest } else { usual })
                }
                &Part::Point { height: level, luminosity, energy } => {
                    let distance = height.above(level);
                    if distance == 0.0 {
                        return Err(Error::undefined(format!(
                            "the field is infinite at the point source, at height {}",
                            Length(level)
                        )));
                    }
                    let first = |value: f64| Lanes::gather(&[value], 0.0, |&value| value);
                    let (tilt, flux) = (
                        if distance > 0.0 { 0.0 } else { 2.0 },
                        luminosity / (4.0 * PI * distance * distance),
                    );
                    receive(
                        shape,
                        &[Block { tilt: first(tilt), flux: first(flux), energy: first(energy) }],
                    );
                }
                Part::Axial(source) => {
                    source.shine(height, tolerance, &mut |blocks| receive(shape, blocks))?
                }
            }
        }
        Ok(())
    }
}

impl Prepared {
    fn add(&mut self, emitter: Emitter) -> Result<()> {
        match emitter {
            Emitter::Disc(model) => self.add_disc(&Disc::new(model)?)?,
            Emitter::Hoop { radius, luminosity, spectrum } => {
                self.layout.sizes.push(radius);
                let usual = pack(&[&Ring::hoop(radius, luminosity, spectrum.clone())]);
                self.push(
                    &spectrum,
                    luminosity,
                    Part::Rings { limb: Limb::OPTICALLY_THIN, usual, finest: None },
                );
            }
            Emitter::Point { height, luminosity, spectrum } => {
                self.layout.points.push(height);
                self.layout.sizes.push(height.abs());
                self.push(
                    &spectrum,
                    luminosity,
                    Part::Point { height, luminosity, energy: spectrum.scale },
                );
            }
            Emitter::Background { intensity, spectrum } => {
                self.layout.background = true;
                let beams = |tolerance| Block::isotropic(intensity, spectrum.scale, tolerance);
                self.push(
                    &spectrum,
                    0.0,
                    Part::Uniform {
                        usual: beams(self.tolerance),
                        finest: beams(Tolerance::FINEST),
                    },
                );
            }
            Emitter::Axial(source) => {
                self.layout.sizes.push(source.size);
                self.layout.breakpoints.extend(&source.breakpoints);
                self.push(&source.spectrum.clone(), source.luminosity, Part::Axial(source));
            }
            Emitter::Prepared(radiation) => self.absorb(&radiation.0)?,
        }
        Ok(())
    }

    fn push(&mut self, spectrum: &Spectrum, luminosity: f64, part: Part) {
        self.luminosity += luminosity;
        self.colour += luminosity * spectrum.mean();
        self.parts.push((spectrum.shape.index_in(&mut self.shapes), Arc::new(part)));
    }

    fn add_disc(&mut self, disc: &Disc) -> Result<()> {
        let scan = Scan::new(disc, self.tolerance)?;
        let condensed = condensed(&scan.rings);
        let best = condensed.as_ref().unwrap_or(&scan.rings);
        // For a huge table, the search for a cover would cost more than it could save.
        let huge = condensed.is_some() && scan.rings.len() > 100_000;
        let cover = if huge {
            None
        } else {
            Some(Cover::new(disc, &scan, self.tolerance, Observer::OnAxis)?.rings)
        };
        self.layout.sizes.extend([disc.inner, disc.outer]);
        let mut usual: Vec<Vec<&Ring>> = Vec::new();
        for ring in cover.as_ref().filter(|cover| cover.len() < best.len()).unwrap_or(best) {
            let shape = ring.spectrum.shape.index_in(&mut self.shapes);
            usual.resize(self.shapes.len(), Vec::new());
            usual[shape].push(ring);
        }
        // A disc whose shape changes with radius would need a table for every ring of the scan.
        let mut finest = vec![Vec::new(); usual.len()];
        let mut complete = true;
        for ring in best {
            self.luminosity += TAU * ring.power;
            self.colour += TAU * ring.power * ring.spectrum.mean();
            match self.shapes[..usual.len()].iter().position(|shape| *shape == ring.spectrum.shape)
            {
                Some(shape) if !usual[shape].is_empty() => finest[shape].push(ring),
                _ => complete = false,
            }
        }
        self.layout.coarse_only |= !complete;
        for (shape, (usual, finest)) in
            usual.iter().zip(&finest).enumerate().filter(|(_, (usual, _))| !usual.is_empty())
        {
            let part = Part::Rings {
                limb: disc.limb.clone(),
                usual: pack(usual),
                finest: complete.then(|| pack(finest)),
            };
            self.parts.push((shape, Arc::new(part)));
        }
        Ok(())
    }

    fn absorb(&mut self, other: &Self) -> Result<()> {
        if other.tolerance > self.tolerance {
            let allowed = format!(
                "no tighter than {:e}, to which this Radiation was prepared",
                other.tolerance.get()
            );
            return Err(Error::parameter("tolerance", self.tolerance.get(), allowed));
        }
        for (shape, part) in &other.parts {
            self.parts.push((other.shapes[*shape].index_in(&mut self.shapes), part.clone()));
        }
        self.layout.breakpoints.extend(&other.layout.breakpoints);
        self.layout.points.extend(&other.layout.points);
        self.layout.sizes.extend(&other.layout.sizes);
        self.layout.background |= other.layout.background;
        self.layout.coarse_only |= other.layout.coarse_only;
        self.luminosity += other.luminosity;
        self.colour += other.colour;
        Ok(())
    }
}

impl RadiationField for Radiation {
    fn describe<'a>(&'a self, emitters: &mut Emitters<'a>) -> Result<()> {
        emitters.add_prepared(self);
        Ok(())
    }
}

super::by_reference!(&Radiation);

impl fmt::Debug for Radiation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Radiation")
            .field("luminosity", &self.luminosity())
            .field("tolerance", &self.0.tolerance)
            .finish_non_exhaustive()
    }
}
