//! A disc from a user's temperature profile.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::common::{SMOOTH, checked_colour_correction};
use crate::error::{Result, returned, within};
use crate::numerics::log_table::{LogTable, Names};
use crate::radiation::{DiscEmissivity, Emission, Limb, Spectrum};
use crate::units::{LENGTHS, Length, Temperature, checked_radii};

/// A disc with your effective temperature T(r), from a closure or a table. Each face emits σT⁴.
///
/// For its luminosity, ask [`Radiation::luminosity`](crate::radiation::Radiation::luminosity). The lifetime is that of whatever the closure borrows.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let inner = Length::km(45.0);
/// let disc = ThermalDisc::from_fn(inner..=1e3 * inner, |r| Temperature::kev(1.0) * (inner / r).powf(0.6))?
///     .with_colour_correction(1.7)?
///     .with_limb(Limb::linear(2.06)?);
/// let rocket = Rocket::new(&disc, KleinNishina::new(&PowerLaw::new(2.0, 1.0..=1e4)?)?)?;
/// let flight = rocket.launch(3.0 * inner, Velocity::REST).fly_to_infinity()?;
/// assert!(flight.final_gamma() > 4.0);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct ThermalDisc<'a> {
    radii: RangeInclusive<Length>,
    temperature: Arc<dyn Fn(Length) -> Temperature + Send + Sync + 'a>,
    breakpoints: Vec<Length>,
    finest_feature: f64,
    colour_correction: f64,
    shape: Option<Spectrum>,
    limb: Limb,
}

impl<'a> ThermalDisc<'a> {
    /// A disc over `radii` at `temperature(r)`, which may be zero in gaps. Its values are checked
    /// when the disc is used.
    ///
    /// # Errors
    /// If the inner radius is not above zero, or the outer one not above that.
    pub fn from_fn(
        radii: RangeInclusive<Length>,
        temperature: impl Fn(Length) -> Temperature + Send + Sync + 'a,
    ) -> Result<Self> {
        checked_radii("disc", &radii)?;
        Ok(Self {
            radii,
            temperature: Arc::new(temperature),
            breakpoints: Vec::new(),
            finest_feature: 0.01,
            colour_correction: 1.0,
            shape: None,
            limb: Limb::LAMBERTIAN,
        })
    }

    /// A disc from columns of radius and temperature.
    ///
    /// It is a power law between rows. Rows may ascend or descend; a repeated radius makes a step;
    /// the whole interval on each side of a zero is dark, so sample finely where T rises from zero.
    ///
    /// # Errors
    /// [`Error::Table`](crate::Error::Table), with the row, if the table is empty, ragged, out of
    /// order or all zero, or holds a value that is negative or not finite.
    pub fn from_table(radii: &[Length], temperatures: &[Temperature]) -> Result<Self> {
        let names = Names { table: "the disc table", x: "radius [cm]", y: "temperature [K]" };
        let columns = (radii.iter().map(|r| r.in_cm()), temperatures.iter().map(|t| t.in_kelvin()));
        let table = LogTable::new(&names, *LENGTHS.start(), columns.0, columns.1)?;
        let (inner, outer) = table.range();
        let disc = Self::from_fn(Length::cm(inner)..=Length::cm(outer), move |r| {
            Temperature::kelvin(table.at(r.in_cm()))
        })?;
        Ok(disc.with_breakpoints(radii.iter().copied()).with_finest_feature(SMOOTH))
    }

    /// Declares radii where the temperature jumps or kinks: see [`DiscEmissivity::breakpoints`].
    #[must_use]
    pub fn with_breakpoints(mut self, radii: impl IntoIterator<Item = Length>) -> Self {
        self.breakpoints.extend(radii);
        self
    }

    /// Sets [`DiscEmissivity::finest_feature`]. The default is 0.01.
    #[must_use]
    pub fn with_finest_feature(self, relative_width: f64) -> Self {
        Self { finest_feature: relative_width, ..self }
    }

    /// Sets the ratio of colour to effective temperature. The flux stays σT⁴.
    ///
    /// # Errors
    /// Unless it is from 0.01 to 100.
    pub fn with_colour_correction(self, factor: f64) -> Result<Self> {
        Ok(Self { colour_correction: checked_colour_correction(factor)?, ..self })
    }

    /// Replaces the Planck shape. The disc has `spectrum` where T = `reference`, and elsewhere its
    /// photon energies are in proportion to T. The flux stays σT⁴.
    ///
    /// # Errors
    /// Unless the reference temperature is from 1e-3 to 1e15 K.
    pub fn with_spectrum(self, spectrum: Spectrum, reference: Temperature) -> Result<Self> {
        let kelvin = within("reference temperature [K]", reference.in_kelvin(), 1e-3..=1e15)?;
        Ok(Self { shape: Some(spectrum.shifted(1.0 / kelvin)), ..self })
    }

    /// Sets the limb law. The default is Lambertian.
    #[must_use]
    pub fn with_limb(self, limb: Limb) -> Self {
        Self { limb, ..self }
    }
}

impl DiscEmissivity for ThermalDisc<'_> {
    fn radii(&self) -> RangeInclusive<Length> {
        self.radii.clone()
    }

    fn emission(&self, radius: Length) -> Result<Emission> {
        let kelvin = (self.temperature)(radius).in_kelvin();
        returned("the disc's temperature function", kelvin, || format!("radius {radius}"))?;
        let blackbody = Emission::blackbody(Temperature::kelvin(kelvin));
        let emission = match &self.shape {
            Some(shape) => Emission::new(blackbody.flux(), shape.shifted(kelvin)),
            None => blackbody,
        };
        Ok(emission.colour_corrected(self.colour_correction))
    }

    fn breakpoints(&self) -> Vec<Length> {
        self.breakpoints.clone()
    }

    fn finest_feature(&self) -> f64 {
        self.finest_feature
    }

    fn limb(&self) -> Limb {
        self.limb.clone()
    }
}

impl fmt::Debug for ThermalDisc<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ThermalDisc")
            .field("radii", &self.radii)
            .field("limb", &self.limb)
            .finish_non_exhaustive()
    }
}
