//! Making cells.

use std::ops::RangeInclusive;

use nalgebra::{Matrix3, Vector3};

use super::compact::{CELL, CompactCell};
use crate::error::{Error, Result};
use crate::force::KleinNishinaFamily;
use crate::hydro::limits::{LimitSettings, Limits};
use crate::hydro::reduction::{Extent, Problem, Reduced, Traced, reduce};
use crate::lorentz::{FourVelocity, Position, Velocity};
use crate::radiation::{OffAxisField, Rays, Sky};
use crate::stop;
use crate::survey::Sweep;

/// Makes [`CompactCell`]s for one law, tolerance and highest speed.
///
/// A cell's blob-frame force is within the tolerance of the exact one, relative to the sum of the
/// sizes of the exact rays' forces. Its power is likewise, relative to the sum of the sizes of their
/// gains plus the gain of a cold plasma. That holds for every velocity and plasma within the limits: each
/// cell is checked on some hundreds of the hardest, with a margin for the rest.
///
/// ```
/// use compton_rocket::hydro::CellMaker;
/// use compton_rocket::prelude::*;
///
/// let hole = BlackHole::new(Mass::solar(10.0))?;
/// let r_s = hole.schwarzschild_radius();
/// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
///
/// let maker = CellMaker::builder().tolerance(1e-2).max_gamma(5.0).max_theta(100.0).build()?;
/// let positions = [10.0, 20.0, 30.0].map(|x| Position::new(x * r_s, Length::ZERO, r_s));
/// let cells: Vec<_> = maker
///     .cells(&disc, positions)?
///     .on_progress(|progress| eprintln!("{} cells", progress.done))
///     .map(|(_, cell)| cell)
///     .collect::<Result<_>>()?;
/// assert!(cells[0].bytes() < 2000);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CellMaker {
    law: KleinNishinaFamily,
    limits: Limits,
}

/// The settings of a [`CellMaker`]. They have the names and the defaults of a [force table's](crate::hydro::ForceTableBuilder).
#[derive(Debug, Clone)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct CellMakerBuilder(LimitSettings);

impl CellMakerBuilder {
    /// The relative error allowed in a force: a [`Tolerance`](crate::Tolerance) or a number, from 1e-4 to 0.03. The default is 1e-3.
    pub fn tolerance(self, tolerance: impl Into<f64>) -> Self {
        Self(LimitSettings { tolerance: tolerance.into(), ..self.0 })
    }

    /// The highest bulk Lorentz factor, in any direction. It is from 1 to 1000, and 10 by default.
    ///
    /// Leave room: hot gas loses inertia as it cools, and may speed up within a step. Just above a disc the practical
    /// limit is near 200. Beyond it, making a cell is an error, since the cell would need millions of rays.
    pub fn max_gamma(self, max_gamma: f64) -> Self {
        Self(LimitSettings { max_gamma, ..self.0 })
    }

    /// The highest θ = kT/mₑc². It is at most 1e8, and 1000 by default. For another [`law`](Self::law) it is the highest
    /// parameter, and by default the end of that law's range.
    ///
    /// Hotter gas needs [more rays](crate::hydro::ForceTableBuilder::max_theta), and its cells take far longer to make.
    pub fn max_theta(self, max_theta: f64) -> Self {
        Self(LimitSettings { max_theta: Some(max_theta), ..self.0 })
    }

    /// Another family of plasmas than the thermal one.
    pub fn law(self, law: &KleinNishinaFamily) -> Self {
        Self(LimitSettings { law: Some(law.clone()), ..self.0 })
    }

    /// Checks the settings.
    ///
    /// # Errors
    /// If one of them is out of its range.
    pub fn build(self) -> Result<CellMaker> {
        self.0.checked(CELL).map(|(law, limits)| CellMaker { law, limits })
    }
}

impl CellMaker {
    /// Starts a maker, by default for thermal gas.
    pub fn builder() -> CellMakerBuilder {
        CellMakerBuilder(LimitSettings::DEFAULT)
    }

    /// The [builder's](Self::builder) settings in one call, with a lowest θ too.
    ///
    /// Cool gas costs nothing, so that lower limit saves no rays. A step changes both the velocity and θ, so narrow limits
    /// do not hold either fixed: for that, apply [`CompactCell::four_force`] yourself.
    ///
    /// # Errors
    /// Unless the relative `tolerance` is from 1e-4 to 0.03, `max_gamma` is from 1 to 1000, and
    /// `thetas` is within the law's [range](KleinNishinaFamily::parameters).
    pub fn new(
        law: &KleinNishinaFamily,
        tolerance: f64,
        max_gamma: f64,
        thetas: RangeInclusive<f64>,
    ) -> Result<Self> {
        let limits = Limits { tolerance, max_gamma, parameters: thetas.into_inner().into() };
        Ok(Self { law: law.clone(), limits: limits.checked(law, CELL)? })
    }

    /// The cell at `position` in `field`. The same input always gives the same cell.
    ///
    /// # Errors
    /// As [`Sky::new`] and [`Sky::rays`]: above all, if the position lies on an emitter.
    pub fn cell(
        &self,
        field: &(impl OffAxisField + ?Sized),
        position: Position,
    ) -> Result<CompactCell> {
        self.under(&self.sky(field)?, position)
    }

    /// The cells at `positions`, each with its index and position, in order. Under the `rayon` feature
    /// they are made in parallel. No cell depends on another, so each process of a host may make its own.
    ///
    /// # Errors
    /// As [`Sky::new`]. A cell that cannot be made is an [`Error::InCells`] with its index, and the
    /// others are still made.
    pub fn cells<'a>(
        &'a self,
        field: &'a (impl OffAxisField + ?Sized),
        positions: impl IntoIterator<Item = Position, IntoIter: Send + 'a>,
    ) -> Result<Sweep<'a, (usize, Position), Result<CompactCell>>> {
        let sky = self.sky(field)?;
        Ok(Sweep::new(positions.into_iter().enumerate(), move |&(index, position)| {
            self.under(&sky, position).map_err(|cause| match cause {
                Error::Stopped => cause,
                cause => Error::InCells { failures: vec![(index, cause)] },
            })
        }))
    }

    /// The cell for `rays` that you traced yourself.
    ///
    /// # Errors
    /// If they come from a [`Sky`], and were made for a lower `max_gamma`.
    pub fn cell_from_rays(&self, rays: &Rays) -> Result<CompactCell> {
        rays.check(FourVelocity::from(Velocity::from_gamma(self.limits.max_gamma)?))?;
        self.reduce(rays, None)
    }

    fn sky<'a>(&self, field: &'a (impl OffAxisField + ?Sized)) -> Result<Sky<'a>> {
        Sky::with_tolerance(field, self.limits.for_exact_rays()?)
    }

    fn under(&self, sky: &Sky<'_>, position: Position) -> Result<CompactCell> {
        self.reduce(&sky.rays(position, self.limits.max_gamma)?, sky.mirror(position))
    }

    fn reduce(&self, rays: &Rays, mirror: Option<Vector3<f64>>) -> Result<CompactCell> {
        let problem = Problem {
            law: &self.law,
            limits: self.limits,
            bands: &self.limits.parameters[1..],
            extent: Extent::Point,
            trace: &|_| Ok(Traced { rays: rays.clone(), axes: Matrix3::identity(), factor: 1.0 }),
            mirror,
            heartbeat: &stop::check,
        };
        match reduce(&problem)? {
            Reduced::Lights(mut lights) => Ok(CompactCell {
                light: lights.swap_remove(0),
                law: self.law.clone(),
                limits: self.limits,
            }),
            Reduced::TooRough(_) => Err(Error::accuracy("the cell's light is not finite")),
        }
    }
}
