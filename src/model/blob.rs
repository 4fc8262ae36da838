//! The blob of a model: its leptons, its size and field, and its motion.

use std::f64::consts::PI;
use std::sync::Arc;

use super::description::Model;
use super::magnetised::radius_and_field;
use crate::constants::ELECTRON_REST_ENERGY;
use crate::error::{Error, Result, positive, short, within};
use crate::input::fault::refuse;
use crate::input::number::rounded;
use crate::lorentz::{Angle, Velocity};
use crate::motion::Flight;
use crate::observer::{Blob, Scene};
use crate::plasma::{LeptonDistribution, MaxwellJuttner, PlasmaMoments};
use crate::units::{Length, MagneticField};

/// A Doppler factor that was meant to be the largest for its γ may miss that by this fraction.
const ROUNDING: f64 = 1e-12;

/// The model's `[blob]`, or the sphere that stands for its `[jet]` at one height.
pub(super) struct Zone {
    pub plasma: Arc<dyn LeptonDistribution>,
    pub height: Length,
    pub velocity: Velocity,
    pub leptons: f64,
    pub sphere: Option<(Length, MagneticField)>,
}

impl Zone {
    pub fn in_scene(&self, scene: &Scene) -> Result<Blob> {
        let blob = scene.blob(&self.plasma, self.height, self.velocity, self.leptons)?;
        self.sphere
            .into_iter()
            .try_fold(blob, |blob, (radius, field)| blob.magnetised(radius, field))
    }
}

pub(super) fn volume(radius: Length) -> f64 {
    4.0 / 3.0 * PI * radius.in_cm().powi(3)
}

impl Model {
    pub(super) fn blob(&self) -> Result<Zone> {
        let keys = self.section("blob", self.horizon()?);
        let sphere = radius_and_field(&keys)?;
        let gamma = keys.number("gamma").or(keys.number("doppler"));
        if gamma.is_none() && !self.has("black_hole") {
            refuse!("blob.gamma is missing; give it, or blob.doppler");
        }
        let needs_flight = gamma.is_none() || self.evolves();
        let height = match self.has_sources() || needs_flight {
            true => keys.length("height")?,
            false => Length::cm(keys.number("height").unwrap_or(0.0)),
        };
        let amount = match keys.any_of(&["leptons", "density", "energy"])? {
            Some(amount) => amount,
            None => refuse!("blob.leptons is missing; give it, or blob.density or blob.energy"),
        };
        let flight = needs_flight.then(|| self.fly_until(Some(height))).transpose()?;
        // A fault of the plasma is reported here, so that the blob's keys are not blamed for it.
        self.leptons()?;
        let zone = || {
            let missed = flight.as_ref().filter(|flight| flight.velocity_at(height).is_err());
            if let Some(start) = missed.map(Flight::start_height).filter(|&start| height < start) {
                refuse!(
                    "blob.height = {} Rs is below the launch at {} Rs; raise it, or lower flight.start",
                    rounded(height / keys.r_s),
                    rounded(start / keys.r_s)
                );
            }
            let velocity = match (gamma, &flight) {
                (None, Some(flight)) => flight.velocity_at(height)?,
                _ if keys.has("gamma") => Velocity::from_gamma(keys.required("gamma")?)?,
                _ => Velocity::from_gamma(within(
                    "doppler, if no gamma is given,",
                    keys.required("doppler")?,
                    1.0..=f64::MAX,
                )?)?,
            };
            let plasma = self.plasma_at(flight.as_ref(), height)?;
            let value = keys.required(amount)?;
            let leptons = match (amount, sphere) {
                ("leptons", _) => value,
                ("density", Some((radius, _))) => {
                    positive("blob radius [cm]", radius.in_cm())?;
                    within("density [1/cm3]", value, 0.0..=f64::MAX)? * volume(radius)
                }
                ("density", None) => refuse!("blob.density needs blob.radius and blob.field"),
                _ => {
                    let each = ELECTRON_REST_ENERGY * PlasmaMoments::of(&plasma)?.mean_gamma();
                    within("energy [erg]", value, 0.0..=f64::MAX)? / each
                }
            };
            Ok(Zone { plasma, height, velocity, leptons, sphere })
        };
        keys.blame(zone())
    }

    /// Its plasma, which has the temperature of its `flight` at `height` if it evolves.
    pub(super) fn plasma_at(
        &self,
        flight: Option<&Flight>,
        height: Length,
    ) -> Result<Arc<dyn LeptonDistribution>> {
        match flight.filter(|_| self.evolves()) {
            Some(flight) => Ok(Arc::new(MaxwellJuttner::new(flight.theta_at(height)?)?)),
            None => self.leptons().cloned(),
        }
    }

    /// The angle of its observer: `observer.angle`, or the one that gives a blob of this `velocity` its `blob.doppler`.
    pub(super) fn angle(&self, velocity: Option<Velocity>) -> Result<Angle> {
        let (observer, blob) = (self.plain("observer"), self.plain("blob"));
        match (observer.number("angle"), blob.number("doppler").zip(velocity)) {
            (Some(_), Some(_)) => {
                refuse!("blob.doppler and observer.angle are alternatives; remove one")
            }
            (_, Some((doppler, velocity))) => blob.blame(angle_of(doppler, velocity)),
            (None, None) if velocity.is_some() => {
                refuse!("observer.angle is missing; give it, or blob.doppler")
            }
            _ => {
                // Exactly 90° and 180° must survive their trip through radians.
                let degrees = observer.required("angle")?.to_degrees();
                let round =
                    [90.0, 180.0].into_iter().find(|round| (degrees / round - 1.0).abs() < 1e-14);
                observer.blame(Angle::degrees(round.unwrap_or(degrees)))
            }
        }
    }
}

/// The angle at which a flow of this `velocity` has this `doppler` factor. At rest, that is taken as 90°.
fn angle_of(doppler: f64, velocity: Velocity) -> Result<Angle> {
    let largest = velocity.gamma() + velocity.gamma_beta();
    if !(1.0 / largest..=largest * (1.0 + ROUNDING)).contains(&doppler) {
        let allowed = format!("from {} to {} for this gamma", short(1.0 / largest), short(largest));
        return Err(Error::parameter("doppler", doppler, allowed));
    }
    if velocity.gamma_beta() == 0.0 {
        return Angle::degrees(90.0);
    }
    let one_minus_cos = (1.0 / doppler - 1.0 / largest) / velocity.gamma_beta();
    Angle::radians(2.0 * (0.5 * one_minus_cos).clamp(0.0, 1.0).sqrt().asin())
}
