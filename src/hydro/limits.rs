//! What reduced light is good for.

use std::ops::RangeInclusive;

use crate::error::{Error, Result, finite, short, within};
use crate::force::KleinNishinaFamily;
use crate::lorentz::FourVelocity;
use crate::tolerance::Tolerance;

/// A value that was meant to be at a limit may be beyond it by this fraction.
pub(super) const ROUNDING: f64 = 1e-9;
/// Below this the error of the law's splines counts.
const TOLERANCES: RangeInclusive<f64> = 1e-4..=3e-2;
/// Above this, directions in single precision are not enough.
const MAX_GAMMAS: RangeInclusive<f64> = 1.0..=1e3;

const DEFAULT_TOLERANCE: f64 = 1e-3;
const DEFAULT_MAX_GAMMA: f64 = 10.0;
/// Hotter gas is deep in the Klein-Nishina regime above the disc of a stellar black hole, and needs more rays.
const DEFAULT_MAX_THETA: f64 = 1e3;

/// The law and the limits that a builder has been given so far.
#[derive(Debug, Clone)]
pub(super) struct LimitSettings {
    pub law: Option<KleinNishinaFamily>,
    pub tolerance: f64,
    pub max_gamma: f64,
    pub max_theta: Option<f64>,
}

impl LimitSettings {
    pub const DEFAULT: Self = Self {
        law: None,
        tolerance: DEFAULT_TOLERANCE,
        max_gamma: DEFAULT_MAX_GAMMA,
        max_theta: None,
    };

    /// As [`Limits::checked`], with the defaults filled in.
    pub fn checked(self, owner: &str) -> Result<(KleinNishinaFamily, Limits)> {
        let Self { tolerance, max_gamma, .. } = self;
        let law = self.law.unwrap_or_else(KleinNishinaFamily::thermal);
        let (lowest, highest) = law.parameters().into_inner();
        let max_theta =
            self.max_theta.unwrap_or(if law.is_thermal() { DEFAULT_MAX_THETA } else { highest });
        let limits = Limits { tolerance, max_gamma, parameters: [lowest, max_theta] }
            .checked(&law, owner)?;
        Ok((law, limits))
    }
}

/// Stored cells rely on the names of these fields.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Limits {
    pub tolerance: f64,
    pub max_gamma: f64,
    /// The lowest and the highest parameter of the plasma.
    pub parameters: [f64; 2],
}

impl Limits {
    /// The `owner` is "cell" or "table".
    pub fn checked(self, law: &KleinNishinaFamily, owner: &str) -> Result<Self> {
        let (name, [low, high]) = (law.name(), self.parameters);
        within(&format!("a {owner}'s tolerance"), self.tolerance, TOLERANCES)?;
        within("max_gamma", self.max_gamma, MAX_GAMMAS)?;
        within(&format!("lowest {name}"), low, law.parameters())?;
        within(&format!("highest {name}"), high, low..=*law.parameters().end())?;
        Ok(self)
    }

    /// The tolerance to ask of the exact rays. They are some fifty times better than they are asked to be.
    pub fn for_exact_rays(&self) -> Result<Tolerance> {
        Tolerance::new(self.tolerance.min(1e-3))
    }

    #[inline]
    pub fn allows_gamma(&self, gamma: f64) -> bool {
        gamma <= self.max_gamma * (1.0 + ROUNDING)
    }

    #[inline]
    pub fn allows_parameter(&self, parameter: f64) -> bool {
        let [low, high] = self.parameters;
        (low * (1.0 - ROUNDING)..=high * (1.0 + ROUNDING)).contains(&parameter)
    }

    /// The velocity `u`, if it and `theta` are within the limits.
    #[inline(always)]
    pub fn admit(
        &self,
        u: [f64; 3],
        theta: f64,
        law: &KleinNishinaFamily,
        owner: &str,
    ) -> Result<FourVelocity> {
        match FourVelocity::from_gamma_beta(u.into()) {
            Ok(velocity) if self.allows_gamma(velocity.gamma()) && self.allows_parameter(theta) => {
                Ok(velocity)
            }
            _ => Err(self.refusal(u, theta, law, owner)),
        }
    }

    #[cold]
    fn refusal(&self, u: [f64; 3], theta: f64, law: &KleinNishinaFamily, owner: &str) -> Error {
        let not_finite = |part| finite("a component of the four-velocity", part).err();
        if let Some(error) = u.into_iter().find_map(not_finite) {
            return error;
        }
        let gamma = u.into_iter().fold(1.0, f64::hypot);
        if !self.allows_gamma(gamma) {
            let limit = short(self.max_gamma);
            let allowed = format!("at most {limit}, the max_gamma that this {owner} was made for");
            return Error::parameter("bulk gamma", gamma, allowed);
        }
        let [low, high] = self.parameters.map(short);
        let allowed = format!("from {low} to {high}, which this {owner} was made for");
        Error::parameter(law.name(), theta, allowed)
    }

    /// ρ − 1 and p of the hottest plasma, by which the law of stored light is known again.
    pub fn fingerprint(&self, law: &KleinNishinaFamily) -> [f64; 2] {
        let inside = law.internal(&law.member(self.parameters[1].ln()));
        [inside.kinetic, inside.pressure]
    }

    /// Refuses a `law` whose fingerprint is not the `stored` one.
    pub fn recognise(&self, law: &KleinNishinaFamily, stored: [f64; 2], owner: &str) -> Result<()> {
        let agrees = |(ours, theirs): (f64, f64)| (ours - theirs).abs() <= 1e-6 * ours.abs();
        if self.fingerprint(law).into_iter().zip(stored).all(agrees) {
            return Ok(());
        }
        Err(Error::undefined(format!("the stored {owner} was made for another family of plasmas")))
    }
}
