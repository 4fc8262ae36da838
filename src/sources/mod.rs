//! Ready-made sources of light. Each uses only the public traits of [`radiation`](crate::radiation).
//!
//! | Source | Paper | Off the axis |
//! |---|---|---|
//! | [`ShakuraSunyaev`], the standard disc | Eqs. 1, 2 | yes |
//! | [`TwoTemperatureDisc`] | Eqs. 3, 4 | yes |
//! | [`LineRing`] | Eq. 5 | yes |
//! | [`LineShell`], [`ThickShell`] | Eq. 6 | no |
//! | [`DustRing`] | Eq. 7 | yes |
//! | [`ThermalDisc`], from your T(r); [`SpectralDisc`], from your I<sub>ν</sub>(r, ν) | | yes |
//! | [`PointSource`], [`Hoop`], [`Background`] | | yes |
//!
//! To add sources, put them in a tuple or a `Vec`: see
//! [`RadiationField`](crate::radiation::RadiationField).

mod background;
mod black_hole;
mod dust_ring;
mod line_ring;
mod point;
mod shell;
mod shell_beams;
mod spectral_disc;
mod standard_disc;
mod thermal_disc;
mod two_temperature;

pub use background::Background;
pub use black_hole::BlackHole;
pub use dust_ring::DustRing;
pub use line_ring::LineRing;
pub use point::{Hoop, PointSource};
pub use shell::{LineShell, ThickShell, Visible};
pub use spectral_disc::SpectralDisc;
pub use standard_disc::{ShakuraSunyaev, ShakuraSunyaevBuilder};
pub use thermal_disc::ThermalDisc;
pub use two_temperature::TwoTemperatureDisc;

use crate::error::{Result, within};
use crate::numerics::{ln_ratio, mean_exp};
use crate::units::{Luminosity, checked_luminosity};

/// The `finest_feature` of a closed formula, which hides nothing between samples.
const SMOOTH: f64 = 0.1;

/// The `fraction` χ of a `central` luminosity that `what` re-emits.
fn reprocessed(what: &str, fraction: f64, central: Luminosity) -> Result<Luminosity> {
    checked_luminosity(central)?;
    Ok(central * within(&format!("{what} fraction"), fraction, 0.0..=1.0)?)
}

/// ∫ (r/inner)^`power` d ln r from `inner` to `outer`, smooth through a power of zero.
fn power_law_integral(power: f64, inner: f64, outer: f64) -> f64 {
    let span = ln_ratio(outer, inner);
    span * mean_exp(power * span)
}

/// A radial index, limited so that its power stays within an `f64`.
fn checked_index(what: &str, index: f64, inner: f64, outer: f64) -> Result<f64> {
    let steepest = (150.0 / ln_ratio(outer, inner)).min(10.0);
    within(&format!("{what} index"), index, -steepest..=steepest)
}
