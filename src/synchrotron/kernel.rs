//! The light that one lepton emits and absorbs.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use crate::constants::*;
use crate::error::{Result, positive, representable, within};
use crate::numerics::adaptive::RULE;
use crate::numerics::piecewise::Piece;
use crate::scattering::MAX_LEPTON_GAMMA;
use crate::units::{Energy, MagneticField, Power};

/// The fields that are accepted, in gauss. Their squares are safely within an `f64`.
pub(super) const FIELDS: RangeInclusive<f64> = 1e-100..=1e20;
/// ∫ S dt = 16π/(27√3).
const AREA: f64 = 16.0 * PI / (27.0 * 1.732_050_807_568_877_2);
/// The table covers these ln t. Below them S is t^⅓ to 1e-13, and above them it underflows.
const TABLE: (f64, f64) = (-45.0, 7.0);
/// Eight nodes follow ln S + t across this range of ln t to 1e-11.
const CELL: f64 = 0.5;

/// The synchrotron kernel S(t): the spectrum of one lepton, averaged over its pitch angles.
///
/// `t` is the frequency over the critical frequency 3γ²eB/(4πmₑc). With the modified Bessel functions taken at t/2,
///
/// ```text
/// S = (t²/2) [ K₄⁄₃ K₁⁄₃ − 0.3 t (K₄⁄₃² − K₁⁄₃²) ]
/// ```
///
/// It goes from 1.808 t^⅓ to (π/2) e^−t, and is good to 1e-9 of itself. The [module's page](super) has its source.
///
/// ```
/// assert_eq!(format!("{:.4}", compton_rocket::synchrotron::kernel(1.0)?), "0.4391");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
///
/// # Errors
/// If `t` is negative or not finite.
pub fn kernel(t: f64) -> Result<f64> {
    within("frequency over the critical frequency", t, 0.0..=f64::MAX)
        .map(|t| with_slope(t.ln())[0])
}

/// νP<sub>ν</sub>: the power for each e-fold of photon `energy` that a lepton of Lorentz factor `gamma` emits in a `field`.
///
/// ```text
/// Pν = (√3 e³B/mₑc²) β² S(t)
/// ```
///
/// S is the [`kernel`]. The factor β² makes the total Larmor's, (4/3) σ_T c γ²β² B²/8π, at every γ.
///
/// # Errors
/// Unless the energy is positive, γ from 1 to 1e12, and the field from 1e-100 to 1e20 G.
pub fn power(energy: Energy, gamma: f64, field: MagneticField) -> Result<Power> {
    let (field, w, speed_squared) = checked(energy, gamma, field)?;
    let [value, _] = with_slope(w - 2.0 * gamma.ln());
    Ok(Power(field.power * (w + (speed_squared * value).ln()).exp()))
}

/// The cross section with which that lepton absorbs the photon, net of stimulated emission, in units of the Thomson
/// cross section. With the momentum p = γβ and the [`power`] P<sub>ν</sub>,
///
/// ```text
/// σν = 1/(8π mₑ ν²) (1/γp) ∂(γp Pν)/∂γ
/// ```
///
/// Its mean needs no derivative of the plasma, so it is right at a plasma's edges too. For a thermal plasma, that mean
/// obeys Kirchhoff's law at any temperature.
///
/// # Errors
/// As [`power`], or if it is beyond the range of an `f64`.
pub fn cross_section(energy: Energy, gamma: f64, field: MagneticField) -> Result<f64> {
    let (field, w, speed_squared) = checked(energy, gamma, field)?;
    let (values, weights) =
        (with_slope(w - 2.0 * gamma.ln()), absorption_weights(gamma, speed_squared));
    let absorption = weights[0] * values[0] + weights[1] * values[1];
    let section = field.cross_section / THOMSON_CROSS_SECTION * (absorption.ln() - 2.0 * w).exp();
    representable("the synchrotron cross section", section)
}

/// The field's scales, the photon's w, and the lepton's β².
fn checked(energy: Energy, gamma: f64, field: MagneticField) -> Result<(FieldScales, f64, f64)> {
    let field = FieldScales::new(within("magnetic field [G]", field.0, FIELDS)?);
    let w = positive("photon energy [erg]", energy.0)?.ln()
        - ELECTRON_REST_ENERGY.ln()
        - field.ln_energy;
    within("lepton gamma", gamma, 1.0..=MAX_LEPTON_GAMMA)?;
    Ok((field, w, (gamma - 1.0) * (gamma + 1.0) / (gamma * gamma)))
}

/// The factors on S and on t dS/dt in (1/γp) ∂(γp β²S)/∂γ.
pub(crate) fn absorption_weights(gamma: f64, speed_squared: f64) -> [f64; 2] {
    [(3.0 - speed_squared) / gamma, -2.0 * speed_squared / gamma]
}

/// All that depends on the field. A photon is described by w = ln(γ²t), which is the same for every lepton.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FieldScales {
    /// The logarithm of the photon energy at w = 0, in mₑc².
    pub ln_energy: f64,
    /// νPν over e^w β²S, in erg/s.
    pub power: f64,
    /// σν over e^−2w (1/γp) ∂(γp β²S)/∂γ, in cm².
    pub cross_section: f64,
}

impl FieldScales {
    pub(super) fn new(gauss: f64) -> Self {
        // Both for 1 G.
        const FREQUENCY: f64 = 1.5 * ELECTRON_REST_ENERGY / (CRITICAL_FIELD * PLANCK);
        const POWER: f64 = THOMSON_CROSS_SECTION * SPEED_OF_LIGHT / (6.0 * PI * AREA);
        Self {
            ln_energy: (1.5 * gauss / CRITICAL_FIELD).ln(),
            power: POWER * gauss * gauss,
            cross_section: POWER / (8.0 * PI * ELECTRON_MASS * FREQUENCY.powi(3) * gauss),
        }
    }
}

/// S and t dS/dt.
pub(crate) fn with_slope(ln_t: f64) -> [f64; 2] {
    /// ln S + t, and its derivative in ln t.
    static CELLS: LazyLock<Vec<Piece<2>>> = LazyLock::new(|| {
        let cell = |index: usize| {
            let low = TABLE.0 + CELL * index as f64;
            Piece::through_rows(
                low,
                low + CELL,
                &RULE.nodes.map(|node| scaled((low + CELL * node).exp())),
            )
        };
        (0..((TABLE.1 - TABLE.0) / CELL) as usize).map(cell).collect()
    });
    let Some(cell) = CELLS.get(((ln_t - TABLE.0) / CELL) as usize) else { return [0.0; 2] };
    let ([logarithm, slope], t) = (cell.values_at(ln_t.max(TABLE.0)), ln_t.exp());
    let value = (logarithm - t + (ln_t - TABLE.0).min(0.0) / 3.0).exp();
    [value, value * (slope - t)]
}

/// ln S + t and its derivative in ln t, from the Bessel functions.
fn scaled(t: f64) -> [f64; 2] {
    let [a, b] = [4.0 / 3.0, 1.0 / 3.0].map(|order| scaled_bessel(order, 0.5 * t));
    // Their derivatives in ln t, from the recurrences, and with those of the factor e^(t/2).
    let (da, db) = (0.5 * t * (a - b) - 4.0 / 3.0 * a, 0.5 * t * (b - a) + b / 3.0);
    let bracket = a * b - 0.3 * t * (a - b) * (a + b);
    let slope = da * b + a * db - 0.3 * t * ((a - b) * (a + b) + 2.0 * (a * da - b * db));
    [(0.5 * t * t * bracket).ln(), 2.0 + slope / bracket]
}

/// eᶻ K(z) = ∫ exp(−z(cosh s − 1)) cosh(`order` s) ds, by the trapezoidal rule, which is exact to rounding at this step.
fn scaled_bessel(order: f64, z: f64) -> f64 {
    let step = 0.2 / (1.0 + z).sqrt();
    let term = |s: f64| (-2.0 * z * (0.5 * s).sinh().powi(2)).exp() * (order * s).cosh();
    let terms = (1..).map(|index| term(step * f64::from(index)));
    step * (0.5 + terms.take_while(|&term| term > 1e-18).sum::<f64>())
}
