//! A field, prepared to give its fans.

use std::f64::consts::{PI, TAU};

use super::cones::{Cone, Fan, PolarAngle, View};
use super::rings::{Rings, cone};
use super::shells;
use crate::error::{Error, Result};
use crate::numerics::lanes::LANES;
use crate::radiation::geometry::Extent;
use crate::radiation::quadrature::Disc;
use crate::radiation::source::{
    Body, Emitter, Emitters, Height, Limb, RadiationField, SpectralShape,
};
use crate::tolerance::Tolerance;
use crate::units::Length;

/// One field. It borrows nothing.
pub(crate) struct Source {
    pub shapes: Vec<SpectralShape>,
    pub extent: Extent,
    discs: Vec<Rings>,
    /// Each with its index in `shapes`.
    bodies: Vec<(usize, Body)>,
    tolerance: Tolerance,
}

impl Source {
    /// One for each member of `field`.
    pub fn members(
        field: &(impl RadiationField + ?Sized),
        tolerance: Tolerance,
    ) -> Result<Vec<Self>> {
        Emitters::by_member(field)?
            .into_iter()
            .map(|emitters| Self::new(emitters, tolerance))
            .collect()
    }

    fn new(emitters: Vec<Emitter>, tolerance: Tolerance) -> Result<Self> {
        let (mut shapes, mut extent) = (Vec::new(), Extent::default());
        let (mut discs, mut bodies) = (Vec::new(), Vec::new());
        for emitter in emitters {
            match emitter {
                Emitter::Disc(model, space) => {
                    let disc = Disc::new(model)?;
                    // Each disc bends only its own light here, so discs need not lie about one black hole.
                    extent.add_disc(&disc, None)?;
                    discs.push(Rings::new(&disc, space, tolerance, &mut shapes)?);
                }
                Emitter::Body(body) => {
                    extent.add_body(&body);
                    bodies.push((body.spectrum().shape.index_in(&mut shapes), body));
                }
                Emitter::Prepared(_) => {
                    return Err(Error::undefined(
                        "a Radiation keeps too few beams for a spectrum; give the sources that it was made from",
                    ));
                }
            }
        }
        Ok(Self { shapes, extent, discs, bodies, tolerance })
    }

    /// Whether it has no `AxialSource`, so that it can be seen from anywhere.
    pub fn is_known_off_axis(&self) -> bool {
        !self.bodies.iter().any(|(_, body)| matches!(body, Body::Axial(_)))
    }

    /// Its light. A background and an `AxialSource` have no emitters that we know of, so they show
    /// only in what is [`Arriving`](View::Arriving).
    pub fn fans(&self, view: View) -> Result<Vec<Fan<'_>>> {
        let mut fans = Vec::new();
        for disc in &self.discs {
            disc.add_fans(view, &mut fans)?;
        }
        for &(shape, ref body) in &self.bodies {
            let energy = body.spectrum().scale;
            match (body, view) {
                (&Body::Hoop { radius, luminosity, .. }, _) => {
                    // An optically thin ring sends half its power into each steradian.
                    let fraction = if let View::Arriving(_) = view { 1.0 } else { 0.5 };
                    let ring = [fraction * luminosity / TAU, energy, 0.0];
                    fans.push(Fan::separate(
                        shape,
                        vec![cone(view, &Limb::OPTICALLY_THIN, radius, ring)?],
                    ));
                }
                (&Body::Point { height: level, luminosity, .. }, _) => {
                    fans.push(Fan::separate(shape, vec![point(view, level, luminosity, energy)?]));
                }
                (Body::Shell(shell), _) => {
                    shells::add_fans(shell, shape, view, self.tolerance, &mut fans)?
                }
                (&Body::Background { intensity, .. }, View::Arriving(_)) => {
                    fans.push(Fan::continuous(shape, move |u| {
                        let weight = TAU * PI * (PI * u).sin() * intensity;
                        Ok(Cone { polar: PolarAngle::of_angle(PI * u), weight, energy, speed: 0.0 })
                    }));
                }
                (Body::Axial(source), View::Arriving(height)) => {
                    let mut cones = Vec::new();
                    source.for_each_batch(Height::cm(height), self.tolerance, &mut |blocks| {
                        cones.extend(blocks.iter().flat_map(|block| {
                            (0..LANES).map(|lane| Cone {
                                polar: PolarAngle::of(block.one_minus_cos.0[lane]),
                                weight: block.flux.0[lane],
                                energy: block.energy.0[lane],
                                speed: 0.0,
                            })
                        }));
                    })?;
                    cones.retain(|cone| cone.weight > 0.0 && cone.energy > 0.0);
                    fans.push(Fan::separate(shape, cones));
                }
                (Body::Background { .. } | Body::Axial(_), _) => {}
            }
        }
        Ok(fans)
    }
}

fn point(view: View, level: f64, luminosity: f64, energy: f64) -> Result<Cone> {
    let (height, power) = match view {
        View::Arriving(height) => (height, 2),
        View::Around(height) => (height, 1),
        View::FromAfar => (f64::MAX, 0),
    };
    if height == level {
        return Err(Error::undefined(format!(
            "the field is infinite at the point source, at height {}",
            Length(level)
        )));
    }
    let weight = luminosity / (4.0 * PI * (height - level).abs().powi(power));
    Ok(Cone {
        polar: PolarAngle::of(if height > level { 0.0 } else { 2.0 }),
        weight,
        energy,
        speed: 0.0,
    })
}
