//! The radius and the field of a jet, along its height.

use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;

use super::kernel::FIELDS;
use super::sphere::Sphere;
use crate::constants::SPEED_OF_LIGHT;
use crate::error::{Error, Result, within};
use crate::units::{LENGTHS, Length, MagneticField, checked_height};

/// The powers of the height that are accepted.
const INDICES: std::ops::RangeInclusive<f64> = -10.0..=10.0;

/// The radius R(z) of a jet, and the tangled magnetic field B(z) in its plasma's frame.
///
/// At each height, a jet of Ṅ leptons per second shines as a uniform sphere of that radius and field, with the density
///
/// ```text
/// n = Ṅ/(πR² c γβ)
/// ```
///
/// ```
/// use compton_rocket::prelude::*;
/// use compton_rocket::synchrotron::JetProfile;
///
/// // A cone with a toroidal field, and a parabola whose field falls faster.
/// let base = Length::cm(1e16);
/// let cone = JetProfile::conical(base, Length::cm(1e15), MagneticField::gauss(100.0))?;
/// let parabola = cone.clone().with_radius_index(0.5)?.with_field_index(1.3)?;
/// assert_eq!(format!("{:.1}", parabola.radius_at(100.0 * base)?), "1.0e16 cm");
///
/// // Any functions will do.
/// let nozzle = JetProfile::from_fn(move |height| 0.1 * (base + height), move |height| MagneticField::gauss(100.0) * (base / (base + height)));
/// assert_eq!(nozzle.field_at(base)?, MagneticField::gauss(50.0));
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct JetProfile {
    form: Form,
    /// In cm.
    breakpoints: Vec<f64>,
}

#[derive(Clone)]
enum Form {
    /// The radius and the field at a height, and the powers of the height that they go as.
    PowerLaws {
        height: f64,
        values: [f64; 2],
        powers: [f64; 2],
    },
    Functions(Arc<dyn Fn(Length) -> [f64; 2] + Send + Sync>),
}

impl JetProfile {
    /// R ∝ z and B ∝ 1/z, with this `radius` and `field` at `height`.
    ///
    /// # Errors
    /// If any of the three is not positive, or the field is above 1e20 G.
    pub fn conical(height: Length, radius: Length, field: MagneticField) -> Result<Self> {
        let values = [
            within("jet radius [cm]", radius.0, LENGTHS)?,
            within("jet magnetic field [G]", field.0, FIELDS)?,
        ];
        let height =
            within("the height at which the jet's radius is given [cm]", height.0, LENGTHS)?;
        Ok(Self {
            form: Form::PowerLaws { height, values, powers: [1.0, -1.0] },
            breakpoints: Vec::new(),
        })
    }

    /// Any functions of the height. Both must be positive wherever the jet flows. Name the heights at which they jump or kink
    /// as [breakpoints](Self::with_breakpoints).
    pub fn from_fn(
        radius: impl Fn(Length) -> Length + Send + Sync + 'static,
        field: impl Fn(Length) -> MagneticField + Send + Sync + 'static,
    ) -> Self {
        let both = move |height| [radius(height).0, field(height).0];
        Self { form: Form::Functions(Arc::new(both)), breakpoints: Vec::new() }
    }

    /// Makes the radius of a [`conical`](Self::conical) profile rise as z<sup>`index`</sup>.
    ///
    /// # Errors
    /// If the index is not from −10 to 10, or the profile was made of functions.
    pub fn with_radius_index(self, index: f64) -> Result<Self> {
        self.with_power(0, within("jet radius index", index, INDICES)?)
    }

    /// Makes its field fall as z<sup>−`index`</sup>.
    ///
    /// # Errors
    /// As [`with_radius_index`](Self::with_radius_index).
    pub fn with_field_index(self, index: f64) -> Result<Self> {
        self.with_power(1, -within("jet field index", index, INDICES)?)
    }

    fn with_power(mut self, which: usize, power: f64) -> Result<Self> {
        match &mut self.form {
            Form::PowerLaws { powers, .. } => powers[which] = power,
            Form::Functions(_) => {
                return Err(Error::undefined(
                    "a jet profile that is made of functions has no index",
                ));
            }
        }
        Ok(self)
    }

    /// Names `heights` at which the radius or the field jumps or kinks.
    ///
    /// # Errors
    /// If one is negative or not finite.
    pub fn with_breakpoints(mut self, heights: impl IntoIterator<Item = Length>) -> Result<Self> {
        for height in heights {
            self.breakpoints
                .push(checked_height("a breakpoint of the jet's profile [cm]", height)?);
        }
        Ok(self)
    }

    /// R at `height`.
    ///
    /// # Errors
    /// If the radius or the field is not positive and finite there, or the field is above 1e20 G.
    pub fn radius_at(&self, height: Length) -> Result<Length> {
        self.at(height.0).map(|[radius, _]| Length(radius))
    }

    /// B at `height`.
    ///
    /// # Errors
    /// As [`radius_at`](Self::radius_at).
    pub fn field_at(&self, height: Length) -> Result<MagneticField> {
        self.at(height.0).map(|[_, field]| MagneticField(field))
    }

    /// The radius and the field. Far out, a power law stops where it would leave the range of an `f64`.
    fn at(&self, height: f64) -> Result<[f64; 2]> {
        let [radius, field] = match &self.form {
            Form::PowerLaws { height: base, values, powers } => {
                let [radius, field] = [0, 1].map(|k| values[k] * (height / base).powf(powers[k]));
                if height > *base {
                    [radius.min(1e100), field.max(*FIELDS.start())]
                } else {
                    [radius, field]
                }
            }
            Form::Functions(both) => both(Length(height)),
        };
        let refuse = |what, value, allowed| {
            Err(Error::function(what, format!("height {}", Length(height)), value, allowed))
        };
        match (radius > 0.0 && radius.is_finite(), field > 0.0 && field <= *FIELDS.end()) {
            (false, _) => refuse("the jet's radius", radius, "finite and above 0"),
            (_, false) => refuse("the jet's magnetic field", field, "above 0 and at most 1e20 G"),
            _ => Ok([radius, field]),
        }
    }
}

/// A profile, and the leptons that pass each second.
#[derive(Debug, Clone)]
pub(crate) struct MagnetisedJet {
    profile: JetProfile,
    pub leptons_per_second: f64,
}

impl MagnetisedJet {
    pub fn new(profile: JetProfile, leptons_per_second: f64) -> Result<Self> {
        within("leptons per second", leptons_per_second, 0.0..=f64::MAX)?;
        Ok(Self { profile, leptons_per_second })
    }

    /// In cm.
    pub fn breakpoints(&self) -> &[f64] {
        &self.profile.breakpoints
    }

    /// The sphere that stands for it at `height`, where it has the speed `gamma_beta`.
    pub fn sphere(&self, height: f64, gamma_beta: f64) -> Result<Sphere> {
        let [radius, field] = self.profile.at(height)?;
        let density =
            self.leptons_per_second / (PI * radius * radius * SPEED_OF_LIGHT * gamma_beta);
        Sphere::new(radius, field.max(*FIELDS.start()), density)
    }
}

impl fmt::Debug for JetProfile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut profile = f.debug_struct("JetProfile");
        if let Form::PowerLaws { height, values: [radius, field], powers } = self.form {
            profile
                .field("height", &Length(height))
                .field("radius", &Length(radius))
                .field("field", &MagneticField(field))
                .field("radius_index", &powers[0])
                .field("field_index", &-powers[1]);
        }
        profile.finish_non_exhaustive()
    }
}
