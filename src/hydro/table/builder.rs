//! Making a table.

use std::f64::consts::PI;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use nalgebra::Vector3;

use super::chart::{Region, Zone};
use super::force_table::{ForceTable, TABLE};
use super::local::{Contents, Lamp};
use super::patches::{PatchMaker, Task};
use super::workers::grow;
use crate::error::{Result, within};
use crate::force::KleinNishinaFamily;
use crate::hydro::light::{LooseRay, Packing};
use crate::hydro::limits::LimitSettings;
use crate::radiation::{OffAxisField, Sky};
use crate::tolerance::Tolerance;
use crate::units::Length;

/// Gas whose leptons have less than this kinetic energy, in mₑc², has rays of its own. That is θ = 1.2. Such gas is
/// what a host mostly has, and needs a quarter of the rays, since it is nearly in the Thomson regime.
const COOL_KINETIC_ENERGY: f64 = 3.0;
/// A band of the parameter that spans less than this factor is not worth its own rays.
const SMALLEST_BAND: f64 = 2.0;
/// The geometry of a disc's exact rays is asked for this many times the tolerance. Their error is then up to a sixth of
/// the tolerance, and they are a third fewer. At ten times, tables were found to miss the tolerance beside the axis.
const LOOSENESS: f64 = 3.0;

/// The settings of a [`ForceTable`].
///
/// ```
/// use compton_rocket::hydro::ForceTable;
/// use compton_rocket::prelude::*;
///
/// let inner = Length::km(90.0);
/// let disc = ThermalDisc::from_fn(inner..=1e3 * inner, |r| Temperature::kev(0.5) * (inner / r).powf(0.75))?;
/// let table = ForceTable::builder(&disc, 10.0 * inner, 5.0 * inner..=10.0 * inner)
///     .tolerance(1e-2)
///     .max_gamma(3.0)
///     .max_theta(10.0)
///     .threads(2)
///     .on_progress(|fraction| eprintln!("{:.0}%", 100.0 * fraction))
///     .build()?;
/// assert!(table.bytes() < 100_000);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[must_use = "a builder does nothing until `build` is called"]
pub struct ForceTableBuilder<'a> {
    /// Prepares the field, whose type the builder need not know.
    sky: Box<dyn FnOnce(Tolerance) -> Result<Sky<'a>> + 'a>,
    region: Region,
    limits: LimitSettings,
    threads: usize,
    report: Box<dyn FnMut(f64) + 'a>,
}

impl ForceTable {
    /// Starts a table of the light of `field`, out to `r_max` from the axis, and at these `heights` |z| on both
    /// sides of the disc plane.
    ///
    /// The light jumps across a disc, so the lowest height must be above zero: give that of your lowest cell's centre.
    /// The cost grows only with the logarithm of the region's size over that height.
    pub fn builder<'a>(
        field: &'a (impl OffAxisField + ?Sized),
        r_max: Length,
        heights: RangeInclusive<Length>,
    ) -> ForceTableBuilder<'a> {
        ForceTableBuilder {
            sky: Box::new(move |tolerance| Sky::with_tolerance(field, tolerance)),
            region: Region { r_max: r_max.0, z_min: heights.start().0, z_max: heights.end().0 },
            limits: LimitSettings::DEFAULT,
            threads: 1,
            report: Box::new(|_| ()),
        }
    }
}

impl<'a> ForceTableBuilder<'a> {
    /// The relative error allowed in a force: a [`Tolerance`] or a number, from 1e-4 to 0.03. The default is 1e-3.
    pub fn tolerance(mut self, tolerance: impl Into<f64>) -> Self {
        self.limits.tolerance = tolerance.into();
        self
    }

    /// The highest bulk Lorentz factor, in any direction, for which the tolerance must hold. It is from 1 to 1000, and
    /// 10 by default. Near a disc the time to make the table grows as its square.
    pub fn max_gamma(mut self, max_gamma: f64) -> Self {
        self.limits.max_gamma = max_gamma;
        self
    }

    /// The highest θ = kT/mₑc² for which the tolerance must hold. It is at most 1e8, and 1000 by default. For another
    /// [`law`](Self::law) it is the highest parameter, and by default the end of that law's range.
    ///
    /// Ask for no hotter gas than you can meet. Where θε ≫ 1 for photons of energy ε mₑc², the faint and soft light
    /// of the whole sky counts as much as the bright, and needs several times more rays. Cool gas costs nothing.
    pub fn max_theta(mut self, max_theta: f64) -> Self {
        self.limits.max_theta = Some(max_theta);
        self
    }

    /// Another family of plasmas than the thermal one. In a [step](ForceTable::step), the leptons are then its member
    /// that has the pressure of the host's leptons.
    pub fn law(mut self, law: &KleinNishinaFamily) -> Self {
        self.limits.law = Some(law.clone());
        self
    }

    /// Shares the work among `count` threads, from 1 to 1024. By default all of it is done on the calling thread.
    /// The table is the same to the last bit for any count.
    pub fn threads(self, count: usize) -> Self {
        Self { threads: count, ..self }
    }

    /// Calls `report` on the calling thread, about ten times a second, with the fraction of the work that is done.
    pub fn on_progress(self, report: impl FnMut(f64) + 'a) -> Self {
        Self { report: Box::new(report), ..self }
    }

    /// Makes the table. That takes seconds for a disc, and up to minutes with shells or wide limits.
    ///
    /// # Errors
    /// If a setting is out of range, or the lowest height is below 1e-9 of the region's size. As [`Sky::new`] and
    /// [`Sky::rays`]. [`Error::Accuracy`](crate::Error::Accuracy) if the limits ask for too many rays, and
    /// [`Error::Stopped`](crate::Error::Stopped).
    pub fn build(mut self) -> Result<ForceTable> {
        let region = self.region.checked()?;
        within("threads", self.threads as f64, 1.0..=1024.0)?;
        let (law, limits) = self.limits.checked(TABLE)?;
        let [lowest, max_theta] = limits.parameters;
        let (sky, outline) = (self.sky)(limits.for_exact_rays()?)?.outlined()?;
        let sky = sky.with_coarse_geometry(LOOSENESS * limits.tolerance);

        let mut lamps = Vec::new();
        for lamp in outline.lamps {
            let (flux, energy) = (lamp.luminosity / (4.0 * PI), lamp.spectrum.scale);
            let ray = LooseRay { direction: Vector3::z(), flux, energy, shape: 0 };
            let shapes = &[lamp.spectrum.shape];
            let packing = Packing { law: &law, shapes, mirror: None, max_gamma: limits.max_gamma };
            lamps.push(Lamp { height: lamp.height, light: packing.pack(&[ray])? });
        }

        let sides: &[f64] = match (outline.is_extended, outline.is_lopsided) {
            (false, _) => &[],
            (true, false) => &[1.0],
            (true, true) => &[1.0, -1.0],
        };
        let mut roots = Vec::new();
        for &side in sides {
            for zone in
                (0..=outline.surfaces.len()).map(|index| Zone::new(&outline.surfaces, index))
            {
                roots.push(zone.clip(&region, None).map(|bounds| Task {
                    zone,
                    side,
                    bounds,
                    halvings: 0,
                }));
            }
        }
        let hottest_cool = law.nearest_logarithm(COOL_KINETIC_ENERGY).exp().min(max_theta);
        let has_two_bands =
            lowest * SMALLEST_BAND < hottest_cool && hottest_cool * SMALLEST_BAND < max_theta;
        let bands = &[max_theta, hottest_cool][..1 + usize::from(has_two_bands)];
        let maker = PatchMaker { sky: &sky, law: &law, limits, bands, region };
        let trees = grow(&maker, &roots, self.threads, &mut self.report)?;
        Ok(ForceTable(Arc::new(Contents {
            law,
            limits,
            hottest_cool,
            region,
            lamps,
            surfaces: outline.surfaces,
            trees,
        })))
    }
}

impl fmt::Debug for ForceTableBuilder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForceTableBuilder")
            .field("region", &self.region)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}
