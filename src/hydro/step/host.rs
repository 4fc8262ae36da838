//! What a hydro code says once about its variables.

use nalgebra::{Matrix3, Vector3};

use super::equation_of_state::{EquationOfState, ProtonTemperature};
use crate::constants::SPEED_OF_LIGHT;
use crate::error::{Error, Result, within};
use crate::units::{LENGTHS, Length};

const DEFAULT_TOLERANCE: f64 = 1e-2;

/// The coordinates of a host's positions, and the unit vectors along which it takes its momentum.
///
/// The disc lies in z = 0. Angles are in radians. The components are physical ones, along *unit* vectors, and
/// neither covariant ones nor angular momenta.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Basis {
    /// (x, y, z).
    #[default]
    Cartesian,
    /// (r, φ, z), with r the distance from the axis.
    Cylindrical,
    /// (R, ϑ, φ), with ϑ the angle from the axis.
    Spherical,
}

impl Basis {
    /// A Cartesian position with these `coordinates`, and the rotation from the host's components to Cartesian ones,
    /// unless they are the same. The light is axisymmetric, so the azimuth is taken as zero.
    #[inline]
    pub(super) fn locate(self, coordinates: [f64; 3]) -> (Vector3<f64>, Option<Matrix3<f64>>) {
        match self {
            Self::Cartesian => (coordinates.into(), None),
            Self::Cylindrical => (Vector3::new(coordinates[0], 0.0, coordinates[2]), None),
            Self::Spherical => {
                let (sin, cos) = coordinates[1].sin_cos();
                let rotation = Matrix3::new(sin, cos, 0.0, 0.0, 0.0, 1.0, cos, -sin, 0.0);
                (Vector3::new(sin, 0.0, cos) * coordinates[0], Some(rotation))
            }
        }
    }
}

/// Whether a host's energy variable includes the rest mass.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum EnergyForm {
    /// E = ρhγ²c² − p.
    #[default]
    WithRestMass,
    /// τ = E − Dc², which keeps its digits in slow, cool gas.
    WithoutRestMass,
}

/// A special-relativistic hydro code: its equation of state, units, basis and form of energy.
///
/// Its conserved variables are those of a gas with the rest-mass density ρ, the pressure p and the
/// four-velocity **u** = γ**β**, whose specific enthalpy over c² is h:
///
/// ```text
/// D = ργ      M = ρhγ u c      E = ρhγ²c² − p
/// ```
///
/// They hold the gas alone, so an MHD code must first take out the field's energy and momentum. The gas is optically
/// thin, so the unit of density does not matter.
///
/// ```
/// use compton_rocket::hydro::{Basis, EnergyForm, EquationOfState, Host};
/// use compton_rocket::prelude::*;
///
/// // A code with c = 1, whose unit of length is the Schwarzschild radius.
/// let r_s = BlackHole::new(Mass::solar(10.0))?.schwarzschild_radius();
/// let host = Host::builder(EquationOfState::TaubMathews, r_s)
///     .basis(Basis::Spherical)
///     .energy_form(EnergyForm::WithoutRestMass)
///     .build()?;
///
/// // A code in cgs units.
/// let ideal = EquationOfState::Ideal { adiabatic_index: 5.0 / 3.0 };
/// let cgs = Host::builder(ideal, Length::cm(1.0)).speed_of_light(2.997_924_58e10).build()?;
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Host {
    pub(super) equation_of_state: EquationOfState,
    pub(super) proton_temperature: ProtonTemperature,
    /// In cm.
    pub(super) length_unit: f64,
    /// In the host's units.
    pub(super) speed_of_light: f64,
    pub(super) basis: Basis,
    pub(super) energy_form: EnergyForm,
    pub(super) tolerance: f64,
}

/// The settings of a [`Host`].
#[derive(Debug, Clone, Copy)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct HostBuilder(Host);

impl Host {
    /// Starts to describe a code with this `equation_of_state`, in which a length of 1 is the `length_unit`.
    pub fn builder(equation_of_state: EquationOfState, length_unit: Length) -> HostBuilder {
        HostBuilder(Self {
            equation_of_state,
            proton_temperature: ProtonTemperature::default(),
            length_unit: length_unit.0,
            speed_of_light: 1.0,
            basis: Basis::default(),
            energy_form: EnergyForm::default(),
            tolerance: DEFAULT_TOLERANCE,
        })
    }

    /// Its unit of time, in seconds.
    #[inline]
    pub(super) fn time_unit(&self) -> f64 {
        self.length_unit * self.speed_of_light / SPEED_OF_LIGHT
    }
}

impl HostBuilder {
    /// The value of c in the host's units, which with the unit of length sets its unit of time. The default is 1.
    pub fn speed_of_light(self, speed_of_light: f64) -> Self {
        Self(Host { speed_of_light, ..self.0 })
    }

    /// The default is Cartesian.
    pub fn basis(self, basis: Basis) -> Self {
        Self(Host { basis, ..self.0 })
    }

    /// By default the energy includes the rest mass.
    pub fn energy_form(self, energy_form: EnergyForm) -> Self {
        Self(Host { energy_form, ..self.0 })
    }

    /// By default any protons are cold.
    pub fn proton_temperature(self, proton_temperature: ProtonTemperature) -> Self {
        Self(Host { proton_temperature, ..self.0 })
    }

    /// The error allowed in one step: a [`Tolerance`](crate::Tolerance) or a number, from 1e-5 to 0.1. The default is 0.01.
    ///
    /// The error of the temperature is relative to its final value, and the error of **u** to the sum of its sizes before and
    /// after. The table's own error comes on top.
    pub fn tolerance(self, tolerance: impl Into<f64>) -> Self {
        Self(Host { tolerance: tolerance.into(), ..self.0 })
    }

    /// Checks the settings.
    ///
    /// # Errors
    /// If the unit of length or the speed of light is not positive, the tolerance is out of range, or an adiabatic
    /// index is not above 1 and at most 2.
    pub fn build(self) -> Result<Host> {
        within("the host's unit of length [cm]", self.0.length_unit, LENGTHS)?;
        within("the host's speed of light", self.0.speed_of_light, 1e-30..=1e30)?;
        within("a step's tolerance", self.0.tolerance, 1e-5..=0.1)?;
        match self.0.equation_of_state {
            EquationOfState::Ideal { adiabatic_index: index } if !(index > 1.0 && index <= 2.0) => {
                let allowed = "above 1, and at most 2, beyond which sound outruns light";
                Err(Error::parameter("the adiabatic index", index, allowed))
            }
            _ => Ok(self.0),
        }
    }
}
