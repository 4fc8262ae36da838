//! Quantities that carry their unit in their type.
//!
//! Each is one `f64` in cgs units, made by a constructor that names a unit and read by the
//! matching `in_…` method. Like quantities add and compare, any scales by a number, and the ratio
//! of two is a number. Any value can be held: the model that receives it checks it.
//! No length may be above 1e50 cm, and no radius below 1e-20 cm.
//!
//! ```
//! use compton_rocket::prelude::*;
//!
//! let r_s = BlackHole::new(Mass::solar(1e9))?.schwarzschild_radius();
//! let height = 1e4 * r_s;
//! assert_eq!(format!("{:.2} pc", height.in_parsecs()), "0.96 pc");
//! assert_eq!(format!("{:.0} r_s", Length::parsecs(1.0) / r_s), "10448 r_s");
//! # Ok::<(), compton_rocket::Error>(())
//! ```

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, RangeInclusive, Sub, SubAssign};

use crate::constants::*;
use crate::error::{Error, Result, short, within};

/// Implements approx's comparisons through one number that stands for the value.
macro_rules! approx_by {
    ($name:ty, $number:expr) => {
        impl approx::AbsDiffEq for $name {
            type Epsilon = f64;
            // Values in cgs units can be far below f64::EPSILON, and must not all compare equal.
            fn default_epsilon() -> f64 {
                0.0
            }
            fn abs_diff_eq(&self, other: &Self, epsilon: f64) -> bool {
                let number: fn(&Self) -> f64 = $number;
                number(self).abs_diff_eq(&number(other), epsilon)
            }
        }
        impl approx::RelativeEq for $name {
            fn default_max_relative() -> f64 {
                f64::EPSILON
            }
            fn relative_eq(&self, other: &Self, epsilon: f64, max_relative: f64) -> bool {
                let number: fn(&Self) -> f64 = $number;
                number(self).relative_eq(&number(other), epsilon, max_relative)
            }
        }
    };
}
pub(crate) use approx_by;

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident, $cgs:literal; $($new:ident, $get:ident, $size:expr, $unit:literal;)+) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Default)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
        pub struct $name(pub(crate) f64);

        impl $name {
            /// Zero, in any unit.
            pub const ZERO: Self = Self(0.0);

            /// The magnitude.
            #[must_use]
            pub const fn abs(self) -> Self {
                Self(self.0.abs())
            }

            /// The smaller of the two.
            #[must_use]
            pub const fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }

            /// The larger of the two.
            #[must_use]
            pub const fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }

            $(
                #[doc = concat!("From a value in ", $unit, ".")]
                pub const fn $new(value: f64) -> Self {
                    Self(value * $size)
                }
                #[doc = concat!("The value in ", $unit, ".")]
                pub const fn $get(self) -> f64 {
                    self.0 / $size
                }
            )+
        }

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self { Self(self.0 + other.0) }
        }
        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self { Self(self.0 - other.0) }
        }
        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) { self.0 += other.0 }
        }
        impl SubAssign for $name {
            fn sub_assign(&mut self, other: Self) { self.0 -= other.0 }
        }
        impl std::iter::Sum for $name {
            fn sum<I: Iterator<Item = Self>>(terms: I) -> Self { terms.fold(Self::ZERO, Add::add) }
        }
        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self { Self(-self.0) }
        }
        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self { Self(self.0 * factor) }
        }
        impl Mul<$name> for f64 {
            type Output = $name;
            fn mul(self, quantity: $name) -> $name { quantity * self }
        }
        impl Div<f64> for $name {
            type Output = Self;
            fn div(self, divisor: f64) -> Self { Self(self.0 / divisor) }
        }
        impl Div for $name {
            type Output = f64;
            fn div(self, other: Self) -> f64 { self.0 / other.0 }
        }
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match f.precision() {
                    Some(digits) => write!(f, "{:.digits$e} {}", self.0, $cgs),
                    None => write!(f, "{} {}", short(self.0), $cgs),
                }
            }
        }
        impl fmt::LowerExp for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::LowerExp::fmt(&self.0, f)?;
                write!(f, " {}", $cgs)
            }
        }
        approx_by!($name, |quantity| quantity.0);
    };
}

quantity! {
    /// A length. For Schwarzschild radii, multiply
    /// [`BlackHole::schwarzschild_radius`](crate::sources::BlackHole::schwarzschild_radius).
    Length, "cm";
    cm, in_cm, 1.0, "centimetres";
    metres, in_metres, 1e2, "metres";
    km, in_km, 1e5, "kilometres";
    au, in_au, ASTRONOMICAL_UNIT, "astronomical units";
    parsecs, in_parsecs, PARSEC, "parsecs";
}

quantity! {
    /// A mass.
    Mass, "g";
    grams, in_grams, 1.0, "grams";
    kg, in_kg, 1e3, "kilograms";
    solar, in_solar, SOLAR_MASS, "solar masses";
}

quantity! {
    /// A mass per time.
    AccretionRate, "g/s";
    grams_per_second, in_grams_per_second, 1.0, "g/s";
    solar_per_year, in_solar_per_year, (SOLAR_MASS / YEAR), "solar masses per Julian year";
}

quantity! {
    /// An energy per time: what a source emits, or what a lepton gains.
    Power, "erg/s";
    erg_per_second, in_erg_per_second, 1.0, "erg/s";
    watts, in_watts, 1e7, "watts";
    solar, in_solar, SOLAR_LUMINOSITY, "solar luminosities";
}

/// The [`Power`] that a source emits.
pub type Luminosity = Power;

quantity! {
    /// A temperature.
    Temperature, "K";
    kelvin, in_kelvin, 1.0, "kelvin";
    kev, in_kev, (1e3 * ELECTRON_VOLT / BOLTZMANN), "keV, as kT";
}

quantity! {
    /// An energy, most often a photon's.
    Energy, "erg";
    erg, in_erg, 1.0, "erg";
    ev, in_ev, ELECTRON_VOLT, "eV";
    kev, in_kev, (1e3 * ELECTRON_VOLT), "keV";
    mev, in_mev, (1e6 * ELECTRON_VOLT), "MeV";
    gev, in_gev, (1e9 * ELECTRON_VOLT), "GeV";
    tev, in_tev, (1e12 * ELECTRON_VOLT), "TeV";
    hertz, in_hertz, PLANCK, "hertz, as the frequency E/h of a photon";
    electron_rest, in_electron_rest, ELECTRON_REST_ENERGY, "units of mₑc²";
}

impl Energy {
    /// The energy hc/λ of a photon whose wavelength is given in ångströms.
    pub const fn angstroms(wavelength: f64) -> Self {
        Self(PLANCK * SPEED_OF_LIGHT * 1e8 / wavelength)
    }

    /// The wavelength hc/E of a photon of this energy, in ångströms.
    pub const fn in_angstroms(self) -> f64 {
        PLANCK * SPEED_OF_LIGHT * 1e8 / self.0
    }
}

quantity! {
    /// A force.
    Force, "dyn";
    dynes, in_dynes, 1.0, "dynes";
    newtons, in_newtons, 1e5, "newtons";
}

quantity! {
    /// The strength of a magnetic field.
    MagneticField, "G";
    gauss, in_gauss, 1.0, "gauss";
    tesla, in_tesla, 1e4, "tesla";
}

quantity! {
    /// A power per area, summed over all frequencies.
    Flux, "erg/(s cm²)";
    cgs, in_cgs, 1.0, "erg/(s cm²)";
}

quantity! {
    /// A power per area and solid angle, summed over all frequencies.
    Intensity, "erg/(s cm² sr)";
    cgs, in_cgs, 1.0, "erg/(s cm² sr)";
}

quantity! {
    /// An energy per volume.
    EnergyDensity, "erg/cm³";
    cgs, in_cgs, 1.0, "erg/cm³";
}

/// Lengths in cm whose fourth powers, and their inverses, are safely within an `f64`.
pub(crate) const LENGTHS: RangeInclusive<f64> = 1e-20..=1e50;

/// A height on the axis, in cm.
#[inline]
pub(crate) fn checked_height(name: &str, height: Length) -> Result<f64> {
    within(name, height.0, 0.0..=*LENGTHS.end())
}

/// A luminosity, in erg/s.
pub(crate) fn checked_luminosity(luminosity: Luminosity) -> Result<f64> {
    within("luminosity [erg/s]", luminosity.0, 0.0..=1e80)
}

/// The inner and outer radius of `what`, in cm.
pub(crate) fn checked_radii(what: &str, radii: &RangeInclusive<Length>) -> Result<(f64, f64)> {
    let (inner, outer) = (radii.start().0, radii.end().0);
    if !LENGTHS.contains(&inner) {
        within(&format!("{what} inner radius [cm]"), inner, LENGTHS)?;
    }
    if outer > inner && LENGTHS.contains(&outer) {
        return Ok((inner, outer));
    }
    let allowed = format!(
        "above the inner radius, {}, and at most {}",
        Length(inner),
        Length(*LENGTHS.end())
    );
    Err(Error::parameter(format!("{what} outer radius [cm]"), outer, allowed))
}
