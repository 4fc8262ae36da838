//! Physical constants in cgs units: CODATA 2018, and the IAU's nominal values for the Sun.

/// The speed of light c, in cm/s.
pub const SPEED_OF_LIGHT: f64 = 2.997_924_58e10;
/// The gravitational constant G, in cm³/(g s²).
pub const GRAVITATIONAL_CONSTANT: f64 = 6.674_30e-8;
/// The Planck constant h, in erg s.
pub const PLANCK: f64 = 6.626_070_15e-27;
/// The Boltzmann constant k, in erg/K.
pub const BOLTZMANN: f64 = 1.380_649e-16;
/// The Stefan-Boltzmann constant σ, in erg/(s cm² K⁴).
pub const STEFAN_BOLTZMANN: f64 = 5.670_374_419_184_429e-5;
/// The electron mass, in g.
pub const ELECTRON_MASS: f64 = 9.109_383_701_5e-28;
/// The proton mass, in g.
pub const PROTON_MASS: f64 = 1.672_621_923_69e-24;
/// The electron's rest energy mₑc², in erg.
pub const ELECTRON_REST_ENERGY: f64 = ELECTRON_MASS * SPEED_OF_LIGHT * SPEED_OF_LIGHT;
/// The Thomson cross section, in cm².
pub const THOMSON_CROSS_SECTION: f64 = 6.652_458_732_1e-25;
/// The critical magnetic field mₑ²c³/(eħ), in gauss, in which the cyclotron energy is mₑc².
pub const CRITICAL_FIELD: f64 = 4.414_005_218_695e13;
/// One electronvolt, in erg.
pub const ELECTRON_VOLT: f64 = 1.602_176_634e-12;
/// The solar mass, in g, from GM = 1.3271244e26 cm³/s².
pub const SOLAR_MASS: f64 = 1.327_124_4e26 / GRAVITATIONAL_CONSTANT;
/// The solar luminosity, in erg/s.
pub const SOLAR_LUMINOSITY: f64 = 3.828e33;
/// The astronomical unit, in cm.
pub const ASTRONOMICAL_UNIT: f64 = 1.495_978_707e13;
/// The parsec, in cm.
pub const PARSEC: f64 = ASTRONOMICAL_UNIT * 648_000.0 / std::f64::consts::PI;
/// The Julian year, in s.
pub const YEAR: f64 = 365.25 * 86_400.0;
/// The temperature of the cosmic microwave background today, in K.
pub const CMB_TEMPERATURE: f64 = 2.725_5;
