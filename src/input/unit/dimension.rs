//! Physical dimensions.

/// The powers of the base units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Dimension {
    pub length: f64,
    pub mass: f64,
    pub time: f64,
    pub temperature: f64,
    pub angle: f64,
}

impl Dimension {
    pub const NONE: Self = Self::cgs(0.0, 0.0, 0.0);
    pub const LENGTH: Self = Self::cgs(1.0, 0.0, 0.0);
    pub const MASS: Self = Self::cgs(0.0, 1.0, 0.0);
    pub const TIME: Self = Self::cgs(0.0, 0.0, 1.0);
    pub const FREQUENCY: Self = Self::cgs(0.0, 0.0, -1.0);
    pub const WAVENUMBER: Self = Self::cgs(-1.0, 0.0, 0.0);
    pub const ENERGY: Self = Self::cgs(2.0, 1.0, -2.0);
    pub const POWER: Self = Self::cgs(2.0, 1.0, -3.0);
    pub const MASS_RATE: Self = Self::cgs(0.0, 1.0, -1.0);
    pub const ENERGY_DENSITY: Self = Self::cgs(-1.0, 1.0, -2.0);
    pub const NUMBER_DENSITY: Self = Self::cgs(-3.0, 0.0, 0.0);
    /// In Gaussian units.
    pub const MAGNETIC_FIELD: Self = Self::cgs(-0.5, 0.5, -1.0);
    pub const TEMPERATURE: Self = Self { temperature: 1.0, ..Self::NONE };
    pub const ANGLE: Self = Self { angle: 1.0, ..Self::NONE };
    pub const SOLID_ANGLE: Self = Self { angle: 2.0, ..Self::NONE };

    pub const fn cgs(length: f64, mass: f64, time: f64) -> Self {
        Self { length, mass, time, temperature: 0.0, angle: 0.0 }
    }

    /// The product with `other` to a `power`.
    pub fn times(self, other: Self, power: f64) -> Self {
        Self {
            length: self.length + power * other.length,
            mass: self.mass + power * other.mass,
            time: self.time + power * other.time,
            temperature: self.temperature + power * other.temperature,
            angle: self.angle + power * other.angle,
        }
    }

    /// Each base unit with its power.
    pub fn in_base_units(self) -> [(&'static str, f64); 5] {
        let Self { length, mass, time, temperature, angle } = self;
        [("cm", length), ("g", mass), ("s", time), ("K", temperature), ("rad", angle)]
    }
}
