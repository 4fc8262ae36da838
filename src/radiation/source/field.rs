//! The trait that every source implements, and the sum of sources.

use std::any::Any;
use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::{AxialSource, DiscEmissivity, KerrSpace, Shell, Spectrum, Visible};
use crate::error::{Result, within};
use crate::kerr::Kerr;
use crate::numerics::checked_index;
use crate::units::{Intensity, LENGTHS, Length, Luminosity, checked_luminosity};

/// Any source of light, or any sum of sources.
///
/// Fields add: a tuple, an array, an `Option` or a `Vec` of fields is a field, and `()` is the dark. These may borrow
/// discs and ready-made sources; to borrow another field, write `&field as &dyn RadiationField`.
///
/// A flat disc should implement [`DiscEmissivity`] instead, which brings this trait with it.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let hole = BlackHole::new(Mass::solar(1e9))?;
/// let r_s = hole.schwarzschild_radius();
/// let disc = ShakuraSunyaev::builder(hole).eddington_ratio(1.0).outer_radius(3e3 * r_s).build()?;
/// let shell = LineShell::new(1e4 * r_s, 0.1, disc.nominal_luminosity())?;
///
/// // A mix fixed in the code, and the same mix chosen at run time.
/// let fixed = Radiation::new(&(&disc, &shell))?;
/// let chosen: Vec<Box<dyn RadiationField>> = vec![Box::new(disc), Box::new(shell)];
/// assert_eq!(Radiation::new(&chosen)?.moments(100.0 * r_s)?, fixed.moments(100.0 * r_s)?);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    note = "for a flat disc, implement DiscEmissivity",
    note = "to borrow any other field inside a tuple, write `&field as &dyn RadiationField`"
)]
pub trait RadiationField: Send + Sync {
    /// Adds the parts of this source to `emitters`. It must add the same parts every time.
    ///
    /// # Errors
    /// Pass on those of the `add_…` methods.
    fn describe<'a>(&'a self, emitters: &mut Emitters<'a>) -> Result<()>;
}

/// A field that is known away from the axis too, as a [`Sky`](crate::radiation::Sky) needs.
///
/// Implement it if your [`describe`](RadiationField::describe) never calls
/// [`add_axial`](Emitters::add_axial) or [`add_kerr_disc`](Emitters::add_kerr_disc). A source that only knows the axis is refused by the compiler:
///
/// ```compile_fail,E0277
/// use compton_rocket::prelude::*;
///
/// let on_axis = Radiation::new(&Background::cmb(0.0)?)?;
/// let sky = Sky::new(&on_axis)?;
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    note = "AxialSource and Radiation are known only on the axis",
    note = "so is a disc in Kerr space: off the axis, use the orbiting disc in flat space, `Keplerian::new` or `NovikovThorne::in_flat_space`",
    note = "to borrow any other field inside a tuple, write `&field as &dyn OffAxisField`"
)]
pub trait OffAxisField: RadiationField {}

pub(crate) enum Emitter<'a> {
    /// A disc, and the curved space that it lies in, if any.
    Disc(&'a dyn DiscEmissivity, Option<KerrSpace>),
    Body(Body),
    /// A field that was prepared before, whose type belongs to a later layer.
    Prepared(&'a (dyn Any + Send + Sync)),
}

/// An emitter that has one spectrum and borrows nothing. In cgs units.
pub(crate) enum Body {
    Hoop { radius: f64, luminosity: f64, spectrum: Spectrum },
    Point { height: f64, luminosity: f64, spectrum: Spectrum },
    Background { intensity: f64, spectrum: Spectrum },
    Shell(Shell),
    Axial(AxialSource),
}

impl Body {
    pub fn spectrum(&self) -> &Spectrum {
        match self {
            Self::Hoop { spectrum, .. }
            | Self::Point { spectrum, .. }
            | Self::Background { spectrum, .. } => spectrum,
            Self::Shell(shell) => &shell.spectrum,
            Self::Axial(source) => &source.spectrum,
        }
    }
}

/// The parts that a [`RadiationField`] is made of.
pub struct Emitters<'a> {
    parts: Vec<Emitter<'a>>,
    /// The parts of each member of the sum that was added last, which is the outermost one.
    members: Option<Vec<Range<usize>>>,
}

impl<'a> Emitters<'a> {
    fn describing(field: &'a (impl RadiationField + ?Sized)) -> Result<Self> {
        let mut emitters = Self { parts: Vec::new(), members: None };
        field.describe(&mut emitters)?;
        Ok(emitters)
    }

    pub(crate) fn of(field: &'a (impl RadiationField + ?Sized)) -> Result<Vec<Emitter<'a>>> {
        Ok(Self::describing(field)?.parts)
    }

    /// The parts of each member of `field`, if it is a sum. Any other field is its own only member.
    pub(crate) fn by_member(
        field: &'a (impl RadiationField + ?Sized),
    ) -> Result<Vec<Vec<Emitter<'a>>>> {
        let Self { parts, members } = Self::describing(field)?;
        let is_whole = |members: &Vec<Range<usize>>| {
            members.iter().map(Range::len).sum::<usize>() == parts.len()
        };
        let Some(members) = members.filter(is_whole) else { return Ok(vec![parts]) };
        let mut parts = parts.into_iter();
        Ok(members.iter().map(|member| parts.by_ref().take(member.len()).collect()).collect())
    }

    fn add_sum(&mut self, members: impl IntoIterator<Item = &'a dyn RadiationField>) -> Result<()> {
        let ranges = members.into_iter().map(|member| {
            let start = self.parts.len();
            member.describe(self).map(|()| start..self.parts.len())
        });
        self.members = Some(ranges.collect::<Result<_>>()?);
        Ok(())
    }

    pub(crate) fn add_prepared(&mut self, field: &'a (dyn Any + Send + Sync)) {
        self.parts.push(Emitter::Prepared(field));
    }

    /// Adds a flat disc or ring.
    pub fn add_disc(&mut self, disc: &'a dyn DiscEmissivity) {
        self.parts.push(Emitter::Disc(disc, None));
    }

    /// Adds a disc that is seen through Kerr space, as a [`KerrDisc`](crate::sources::KerrDisc) is.
    /// The hole has this `gravitational_radius`, GM/c², and `spin`.
    ///
    /// # Errors
    /// If the radius is not positive, the spin is not between −1 and 1, or the disc starts inside the
    /// innermost stable orbit.
    pub fn add_kerr_disc(
        &mut self,
        disc: &'a dyn DiscEmissivity,
        gravitational_radius: Length,
        spin: f64,
    ) -> Result<()> {
        let (unit, kerr) = (
            within("gravitational radius [cm]", gravitational_radius.0, LENGTHS)?,
            Kerr::new(spin)?,
        );
        kerr.check_stable(disc.radii().start().0 / unit)?;
        self.parts.push(Emitter::Disc(disc, Some(KerrSpace { kerr, unit })));
        Ok(())
    }

    /// Adds a thin circle in the disc plane, each part of which shines isotropically.
    ///
    /// # Errors
    /// If the radius is not positive, the luminosity negative, or the [`Spectrum`] out of range.
    pub fn add_hoop(
        &mut self,
        radius: Length,
        luminosity: Luminosity,
        spectrum: &Spectrum,
    ) -> Result<()> {
        let radius = within("hoop radius [cm]", radius.0, LENGTHS)?;
        let (luminosity, spectrum) = (checked_luminosity(luminosity)?, spectrum.checked()?.clone());
        self.parts.extend((luminosity > 0.0).then_some(Emitter::Body(Body::Hoop {
            radius,
            luminosity,
            spectrum,
        })));
        Ok(())
    }

    /// Adds an isotropic point on the axis, at a `height` of either sign.
    ///
    /// # Errors
    /// If the height is not finite, the luminosity negative, or the [`Spectrum`] out of range.
    pub fn add_point(
        &mut self,
        height: Length,
        luminosity: Luminosity,
        spectrum: &Spectrum,
    ) -> Result<()> {
        let height = within("point source height [cm]", height.0, -LENGTHS.end()..=*LENGTHS.end())?;
        let (luminosity, spectrum) = (checked_luminosity(luminosity)?, spectrum.checked()?.clone());
        self.parts.extend((luminosity > 0.0).then_some(Emitter::Body(Body::Point {
            height,
            luminosity,
            spectrum,
        })));
        Ok(())
    }

    /// Adds light of one `intensity` from all directions, everywhere.
    ///
    /// # Errors
    /// If the intensity is negative or the [`Spectrum`] out of range.
    pub fn add_background(&mut self, intensity: Intensity, spectrum: &Spectrum) -> Result<()> {
        let intensity = within("background intensity [erg/(s cm² sr)]", intensity.0, 0.0..=1e80)?;
        let spectrum = spectrum.checked()?.clone();
        self.parts.extend(
            (intensity > 0.0).then_some(Emitter::Body(Body::Background { intensity, spectrum })),
        );
        Ok(())
    }

    /// Adds a transparent sphere about the origin, each part of which shines isotropically. Its
    /// emission per volume falls as r<sup>−`index`</sup> between its `radii`; if they are equal, it
    /// is thin. The `luminosity` is that of the whole sphere, however much is `visible`.
    ///
    /// # Errors
    /// If the radii are not positive and in order, the index is not from −10 to 10 (less for a shell
    /// of more than six decades), the luminosity is negative, or the [`Spectrum`] is out of range.
    pub fn add_shell(
        &mut self,
        radii: RangeInclusive<Length>,
        index: f64,
        luminosity: Luminosity,
        visible: Visible,
        spectrum: &Spectrum,
    ) -> Result<()> {
        let inner = within("shell inner radius [cm]", radii.start().0, LENGTHS)?;
        let outer = within("shell outer radius [cm]", radii.end().0, inner..=*LENGTHS.end())?;
        let power = 3.0 - checked_index("shell", index, inner, outer)?;
        let (luminosity, spectrum) = (checked_luminosity(luminosity)?, spectrum.checked()?.clone());
        self.parts.push(Emitter::Body(Body::Shell(Shell {
            inner,
            outer,
            power,
            luminosity,
            visible,
            spectrum,
        })));
        Ok(())
    }

    /// Adds a source of any other shape, which computes its own beams on the axis.
    pub fn add_axial(&mut self, source: AxialSource) {
        self.parts.push(Emitter::Body(Body::Axial(source)));
    }
}

impl fmt::Debug for Emitters<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Emitters({} parts)", self.parts.len())
    }
}

impl<T: DiscEmissivity> RadiationField for T {
    fn describe<'a>(&'a self, emitters: &mut Emitters<'a>) -> Result<()> {
        emitters.add_disc(self);
        Ok(())
    }
}

impl<T: DiscEmissivity> OffAxisField for T {}

impl RadiationField for AxialSource {
    fn describe<'a>(&'a self, emitters: &mut Emitters<'a>) -> Result<()> {
        emitters.add_axial(self.clone());
        Ok(())
    }
}

/// Makes a pointer to a field a field. One generic impl would overlap with the one for discs.
macro_rules! by_reference {
    ($($pointer:ty),+) => {$(
        impl $crate::radiation::RadiationField for $pointer {
            fn describe<'a>(&'a self, emitters: &mut $crate::radiation::Emitters<'a>) -> $crate::error::Result<()> {
                (**self).describe(emitters)
            }
        }
    )+};
}
pub(crate) use by_reference;

by_reference!(&AxialSource);
by_reference!(
    &(dyn RadiationField + '_),
    Box<dyn RadiationField + '_>,
    Arc<dyn RadiationField + '_>
);
by_reference!(&(dyn OffAxisField + '_), Box<dyn OffAxisField + '_>, Arc<dyn OffAxisField + '_>);
impl OffAxisField for &(dyn OffAxisField + '_) {}
impl OffAxisField for Box<dyn OffAxisField + '_> {}
impl OffAxisField for Arc<dyn OffAxisField + '_> {}

macro_rules! collections {
    ($([$($size:tt)*] $collection:ty;)+) => {$(
        impl<T: RadiationField $($size)*> RadiationField for $collection {
            fn describe<'a>(&'a self, emitters: &mut Emitters<'a>) -> Result<()> {
                emitters.add_sum(self.iter().map(|field| field as &dyn RadiationField))
            }
        }
        impl<T: OffAxisField $($size)*> OffAxisField for $collection {}
    )+};
}
collections! { [] [T]; [] &[T]; [] Vec<T>; [] &Vec<T>; [] Option<T>; [] &Option<T>; [, const N: usize] [T; N]; }

macro_rules! tuples {
    ($(($($field:ident $index:tt),*))+) => {$(
        impl<$($field: RadiationField),*> RadiationField for ($($field,)*) {
            fn describe<'a>(&'a self, emitters: &mut Emitters<'a>) -> Result<()> {
                emitters.add_sum([$(&self.$index as &dyn RadiationField),*])
            }
        }
        impl<$($field: OffAxisField),*> OffAxisField for ($($field,)*) {}
    )+};
}
tuples! { () (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4) (A 0, B 1, C 2, D 3, E 4, F 5) }
