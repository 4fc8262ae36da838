//! Heating and cooling by anything but the light.

use std::f64::consts::PI;
use std::fmt;
use std::ops::Add;
use std::sync::Arc;

use crate::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use crate::error::{Error, Result, finite, short, within};
use crate::lorentz::Velocity;
use crate::units::{LENGTHS, Length, MagneticField, Power, checked_height};

/// What a [`Heating`] may depend on.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BlobState {
    /// Its height.
    pub height: Length,
    /// Its bulk velocity.
    pub velocity: Velocity,
    /// θ = kT/mₑc², or whatever the parameter of its family of plasmas is.
    pub theta: f64,
    /// ⟨γ⟩ − 1 of its leptons.
    pub kinetic_energy: f64,
    /// ⟨γ²β²⟩ of its leptons.
    pub mean_momentum_squared: f64,
}

type Term = Arc<dyn Fn(&BlobState) -> Power + Send + Sync>;

/// The power Q that each lepton gains in the blob frame, apart from what the light gives or takes.
/// It may have either sign, and gives no push in that frame. Terms add with `+`, and the default is none.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let launch = Length::cm(3e15);
/// let turbulence = Heating::power_law(Power::erg_per_second(1e-4), launch, 2.0)?;
/// let field = Heating::synchrotron(move |height| MagneticField::gauss(100.0) * (launch / height));
/// let shock = Heating::from_fn(move |blob| Power::erg_per_second(1e-6) * f64::from(blob.height > 50.0 * launch) * (launch / blob.height).powi(2));
/// let all = turbulence + field + shock.with_breakpoints([50.0 * launch])?;
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Heating {
    terms: Vec<Term>,
    /// In cm.
    pub(super) breakpoints: Vec<f64>,
}

impl Heating {
    /// Q = `power` (z/`height`)<sup>−`index`</sup>. With an index of 1 or less it adds up to an
    /// infinite energy. Below about 1.2 it fades too slowly for a flight to infinity.
    ///
    /// # Errors
    /// If the power is not finite, the height not positive, or the index not from −10 to 10.
    pub fn power_law(power: Power, height: Length, index: f64) -> Result<Self> {
        finite("heating power [erg/s]", power.0)?;
        within("heating index", index, -10.0..=10.0)?;
        if power.0 == 0.0 {
            return Ok(Self::default());
        }
        within("the height at which the heating is given [cm]", height.0, LENGTHS)?;
        Ok(Self::from_fn(move |blob| power * (height / blob.height).powf(index)))
    }

    /// The loss Q = −(4/3) σ c ⟨γ²β²⟩ B²/8π, in a tangled `field` B(z) in the blob frame. Nothing is reabsorbed
    /// or scattered: for that, make the rocket [magnetised](super::EvolvingRocketBuilder::magnetised) instead.
    pub fn synchrotron(field: impl Fn(Length) -> MagneticField + Send + Sync + 'static) -> Self {
        const RATE: f64 = THOMSON_CROSS_SECTION * SPEED_OF_LIGHT / (6.0 * PI);
        Self::from_fn(move |blob| {
            Power(-RATE * blob.mean_momentum_squared * field(blob.height).0.powi(2))
        })
    }

    /// Any function of the blob. It must be finite. A flight finds its jumps in height, but may step over
    /// a zone that is narrower than a factor of two, unless its ends are [breakpoints](Self::with_breakpoints).
    ///
    /// Smooth a jump in θ or in the velocity, as a thermostat has: a steep tanh will do. A plasma
    /// that sits on such a jump has no derivative, and its flight ends in an error.
    pub fn from_fn(power: impl Fn(&BlobState) -> Power + Send + Sync + 'static) -> Self {
        Self { terms: vec![Arc::new(power)], breakpoints: Vec::new() }
    }

    /// Names `heights` at which it starts, ends or jumps.
    ///
    /// # Errors
    /// If one is negative or not finite.
    pub fn with_breakpoints(mut self, heights: impl IntoIterator<Item = Length>) -> Result<Self> {
        for height in heights {
            self.breakpoints.push(checked_height("a breakpoint of the heating [cm]", height)?);
        }
        Ok(self)
    }

    /// The sum of the terms that heat `blob`, and of those that cool it, in erg/s and both positive.
    #[inline]
    pub(super) fn gain_and_loss(&self, blob: &BlobState) -> Result<[f64; 2]> {
        self.terms.iter().try_fold([0.0; 2], |[gain, loss], term| match term(blob).0 {
            power if power.is_finite() => Ok([gain + power.max(0.0), loss - power.min(0.0)]),
            power => {
                let (gamma, theta) = (short(blob.velocity.gamma()), short(blob.theta));
                let at = format!("height {}, gamma = {gamma} and theta = {theta}", blob.height);
                Err(Error::function("the heating", at, power, "finite"))
            }
        })
    }
}

impl Add for Heating {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self.breakpoints.extend(other.breakpoints);
        self
    }
}

impl fmt::Debug for Heating {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Heating({} terms)", self.terms.len())
    }
}
