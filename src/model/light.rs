//! The sources of a model.

use std::sync::Arc;

use super::keys::{self, FILE, PROFILE_UNITS};
use super::section::{Notes, Section};
use super::setting::Function;
use super::settings::Settings;
use super::spectrum;
use crate::error::Result;
use crate::input::fault::refuse;
use crate::input::number::rounded;
use crate::input::table::Role;
use crate::radiation::{DiscEmissivity, Emitters, Limb, OffAxisField, Radiation, RadiationField};
use crate::sources::{
    BlackHole, DustRing, Hoop, Keplerian, KerrBlackHole, LineRing, LineShell, NovikovThorne,
    PointSource, ShakuraSunyaev, ThermalDisc, ThickShell, TwoTemperatureDisc, Visible,
};
use crate::tolerance::Tolerance;
use crate::units::{AccretionRate, Length, Luminosity, Temperature};

/// The tables that are sources. The first that a model has is its central one.
pub(super) const SOURCES: [&str; 8] = [
    "disc",
    "point_source",
    "blr_ring",
    "blr_shell",
    "thick_shell",
    "dust_ring",
    "hoop",
    "background",
];

/// A table that stays below this many kelvin is more likely in keV, or logarithms.
const COOLEST_PLAUSIBLE: f64 = 30.0;
/// A disc above this many Eddington luminosities more likely has a wrong unit.
pub(super) const BRIGHTEST_PLAUSIBLE: f64 = 1e4;

pub(super) type Field = Arc<dyn RadiationField>;

/// A model's light, prepared.
pub(super) struct PreparedField {
    /// Each source on its own and the name of its table, the central one first.
    pub fields: Vec<Field>,
    pub names: Vec<String>,
    pub central: Radiation,
    pub total: Radiation,
    pub notes: Notes,
}

impl PreparedField {
    /// No sources, for a blob or a jet that has only its own light.
    pub fn dark(tolerance: Tolerance) -> Result<Self> {
        let total = Radiation::with_tolerance(&Sources(Vec::new()), tolerance)?;
        Ok(Self {
            fields: Vec::new(),
            names: Vec::new(),
            central: total.clone(),
            total,
            notes: Notes::default(),
        })
    }

    pub fn new(settings: &Settings, hole: BlackHole, tolerance: Tolerance) -> Result<Self> {
        let spin = Section::named(settings, "black_hole", Length::ZERO);
        if Section::named(settings, "disc", Length::ZERO).word("kind") != Some("novikov-thorne")
            && spin.number("spin").is_some_and(|spin| spin != 0.0)
        {
            refuse!(
                "black_hole.spin acts only with disc.kind = \"novikov-thorne\"; set that, or remove the spin"
            );
        }
        let spinning = spin.blame(hole.with_spin(spin.number("spin").unwrap_or(0.0)))?;
        let (mut sources, mut notes, mut central) = (Vec::new(), Notes::default(), None);
        let (mut fields, mut names) = (Vec::new(), Vec::new());
        for kind in SOURCES {
            for &place in settings.places.iter().filter(|place| place.schema.name == kind) {
                let keys = Section::at(settings, place, hole.schwarzschild_radius());
                let reference = central.unwrap_or(hole.eddington_luminosity());
                let (field, nominal) = keys.blame(source(&keys, kind, spinning, reference))?;
                let prepared = keys.blame(Radiation::with_tolerance(&field, tolerance))?;
                central.get_or_insert(nominal.unwrap_or_else(|| measured(&keys, &prepared, hole)));
                sources.push(prepared);
                fields.push(field);
                names.push(place.to_string());
                notes.extend(&keys.into_notes());
            }
        }
        if sources.is_empty() {
            refuse!(
                "the model has no light; add at least one of the tables {}. A spectrum needs none if its [blob] or [jet] has a radius and a field",
                SOURCES.join(", ")
            );
        }
        let total = Radiation::with_tolerance(&sources, tolerance)?;
        Ok(Self { fields, names, central: sources.swap_remove(0), total, notes })
    }
}

/// All the sources of a model. Off the axis, a disc in Kerr space is refused when it is used.
pub(super) struct Sources(pub Vec<Field>);

impl RadiationField for Sources {
    fn describe<'a>(&'a self, emitters: &mut Emitters<'a>) -> Result<()> {
        self.0.describe(emitters)
    }
}

impl OffAxisField for Sources {}

/// The luminosity of a disc that has no nominal one.
fn measured(keys: &Section, disc: &Radiation, hole: BlackHole) -> Luminosity {
    let ratio = disc.luminosity() / hole.eddington_luminosity();
    if ratio > BRIGHTEST_PLAUSIBLE {
        keys.warn(&format!(
            "it emits {} times the Eddington luminosity; check its units",
            rounded(ratio)
        ));
    }
    disc.luminosity()
}

/// One source, and the luminosity that reprocessed fractions refer to if it is the first. A disc from a table or a function has none.
fn source(
    keys: &Section,
    kind: &str,
    spinning: KerrBlackHole,
    central: Luminosity,
) -> Result<(Field, Option<Luminosity>)> {
    let hole = spinning.without_spin();
    let turning = |disc: Box<dyn DiscEmissivity>| -> Result<Field> {
        Ok(match keys.word("rotation") {
            Some("keplerian") => Arc::new(Keplerian::new(disc, hole)?),
            _ => Arc::new(disc),
        })
    };
    Ok(match kind {
        "disc" if keys.word("kind") == Some("novikov-thorne") => {
            let disc = relativistic_disc(keys, spinning)?;
            let nominal = disc.nominal_luminosity();
            match keys.word("space") {
                Some("flat") => (Arc::new(disc.in_flat_space()?), Some(nominal)),
                _ => (Arc::new(disc), Some(nominal)),
            }
        }
        "blr_ring" => (turning(Box::new(line_ring(keys, central)?))?, Some(central)),
        "dust_ring" => (turning(Box::new(dust(keys, central)?))?, Some(central)),
        "disc" if keys.has("temperature") && !keys.has("kind") => {
            (turning(Box::new(function_disc(keys)?))?, None)
        }
        "disc" if keys.word("kind").map_or(keys.has("file"), |kind| kind == "table") => {
            (turning(Box::new(tabulated_disc(keys)?))?, None)
        }
        "disc" => {
            let disc = standard_disc(keys, hole)?;
            let nominal = disc.nominal_luminosity();
            let field = match keys.number("hot_outer") {
                Some(radius) => {
                    turning(Box::new(TwoTemperatureDisc::new(disc, Length::cm(radius))?))
                }
                None => turning(Box::new(disc)),
            };
            (field?, Some(nominal))
        }
        "point_source" => {
            let spectrum = spectrum::required(keys)?;
            let luminosity = Luminosity::erg_per_second(keys.required("luminosity")?);
            let height = Length::cm(keys.number("height").unwrap_or(0.0));
            (
                Arc::new(PointSource::new(luminosity, spectrum)?.with_height(height)?),
                Some(luminosity),
            )
        }
        _ => (surroundings(keys, kind, central)?.into(), Some(central)),
    })
}

const SUPPLIES: [&str; 3] = ["eddington", "luminosity", "accretion_rate"];

/// A disc's `builder`, with whichever of the [`SUPPLIES`] is in `keys`.
macro_rules! supplied {
    ($builder:ident, $keys:ident) => {{
        let supply = $keys.one_of(&SUPPLIES)?;
        let value = $keys.required(supply)?;
        match supply {
            "eddington" => $builder.eddington_ratio(value),
            "luminosity" => $builder.nominal_luminosity(Luminosity::erg_per_second(value)),
            _ => $builder.accretion_rate(AccretionRate::grams_per_second(value)),
        }
    }};
}

fn standard_disc(keys: &Section, hole: BlackHole) -> Result<ShakuraSunyaev> {
    keys.forbid(&keys::names(&[FILE, PROFILE_UNITS]), &["kind"], "standard")?;
    keys.forbid(&["temperature", "space"], &["kind"], "standard")?;
    let mut builder = ShakuraSunyaev::builder(hole)
        .outer_radius(keys.length("outer")?)
        .torque(keys.number("torque").unwrap_or(1.0))
        .colour_correction(keys.number("colour_correction").unwrap_or(1.0))
        .limb(limb(keys)?);
    if let Some(inner) = keys.number("inner") {
        builder = builder.inner_radius(Length::cm(inner));
    }
    supplied!(builder, keys).build().inspect(|disc| check_horizon(keys, disc))
}

fn relativistic_disc(keys: &Section, hole: KerrBlackHole) -> Result<NovikovThorne> {
    let own =
        [&SUPPLIES[..], &["kind", "inner", "outer", "colour_correction", "limb", "space"]].concat();
    keys.allow_only(&own, &["kind"], "novikov-thorne")?;
    let builder = NovikovThorne::builder(hole)
        .inner_radius(keys.number("inner").map_or(hole.innermost_stable_orbit(), Length::cm))
        .outer_radius(keys.length("outer")?)
        .colour_correction(keys.number("colour_correction").unwrap_or(1.0))
        .limb(limb(keys)?);
    supplied!(builder, keys).build()
}

fn tabulated_disc(keys: &Section) -> Result<ThermalDisc<'static>> {
    let allowed = [
        keys::names(&[FILE, PROFILE_UNITS]),
        vec!["kind", "colour_correction", "limb", "rotation"],
    ];
    keys.allow_only(&allowed.concat(), &["kind", "file"], "table")?;
    temperature_profile(keys)?
        .with_colour_correction(keys.number("colour_correction").unwrap_or(1.0))
}

fn function_disc(keys: &Section) -> Result<ThermalDisc<'static>> {
    keys.allow_only(
        &["temperature", "inner", "outer", "colour_correction", "limb", "rotation"],
        &["temperature"],
        "temperature",
    )?;
    let Function(kelvin) = keys.function("temperature")?;
    let inner = keys.number("inner").map_or(3.0 * keys.r_s, Length::cm);
    let disc = ThermalDisc::from_fn(inner..=keys.length("outer")?, move |radius| {
        Temperature::kelvin(kelvin(radius.0))
    })?;
    check_horizon(keys, &disc);
    disc.with_limb(limb(keys)?)
        .with_colour_correction(keys.number("colour_correction").unwrap_or(1.0))
}

/// The T(r) in a table's file.
fn temperature_profile(keys: &Section) -> Result<ThermalDisc<'static>> {
    let curve = keys.curve([Role::Radius, Role::Temperature], PROFILE_UNITS)?;
    let radii: Vec<Length> = curve.x.iter().copied().map(Length::cm).collect();
    let temperatures: Vec<Temperature> = curve.y.iter().copied().map(Temperature::kelvin).collect();
    let disc = curve.blame(ThermalDisc::from_table(&radii, &temperatures))?;
    let hottest = curve.range(1)[1];
    if hottest < COOLEST_PLAUSIBLE {
        keys.warn(&format!(
            "it is nowhere above {} K; if that is in another unit set temperature_unit, and if the columns are logarithms set log10 = true",
            rounded(hottest)
        ));
    }
    check_horizon(keys, &disc);
    Ok(disc.with_limb(limb(keys)?))
}

fn check_horizon(keys: &Section, disc: &dyn DiscEmissivity) {
    let inner = *disc.radii().start() / keys.r_s;
    if inner < 1.0 {
        keys.warn(&format!(
            "it starts at {} Rs, inside the horizon; check the unit of its radii",
            rounded(inner)
        ));
    }
}

fn limb(keys: &Section) -> Result<Limb> {
    match (keys.word("limb"), keys.number("limb")) {
        (Some("optically-thin"), _) => Ok(Limb::OPTICALLY_THIN),
        (_, Some(coefficient)) => Limb::linear(coefficient),
        _ => Ok(Limb::LAMBERTIAN),
    }
}

fn surroundings(
    keys: &Section,
    kind: &str,
    central: Luminosity,
) -> Result<Box<dyn RadiationField>> {
    let reprocessed = || reprocessed(keys, central);
    let alpha = keys.number("alpha").unwrap_or(2.0);
    let visible = if keys.word("visible") == Some("full") { Visible::Full } else { Visible::Upper };
    Ok(match kind {
        "blr_shell" => {
            let (radius, (fraction, central)) = (keys.length("radius")?, reprocessed()?);
            let shell = LineShell::new(radius, fraction, central)?;
            Box::new(shell.with_visible(visible).with_spectrum(spectrum::of_line(keys)?))
        }
        "thick_shell" => {
            let (radii, (fraction, central)) = (keys.radii()?, reprocessed()?);
            let shell = ThickShell::new(radii, fraction, central)?.with_index(alpha)?;
            Box::new(shell.with_visible(visible).with_spectrum(spectrum::of_line(keys)?))
        }
        "hoop" => {
            let (fraction, central) = reprocessed()?;
            let luminosity = central * crate::error::within("hoop fraction", fraction, 0.0..=1.0)?;
            Box::new(Hoop::new(keys.length("radius")?, luminosity, spectrum::required(keys)?)?)
        }
        _ => Box::new(spectrum::background(keys)?),
    })
}

/// The fraction of a luminosity that a ring or a shell emits, and that luminosity: the `central` one, or else its own.
fn reprocessed(keys: &Section, central: Luminosity) -> Result<(f64, Luminosity)> {
    match keys.any_of(&["fraction", "luminosity"])? {
        Some("luminosity") => Ok((1.0, Luminosity::erg_per_second(keys.required("luminosity")?))),
        Some(_) => Ok((keys.required("fraction")?, central)),
        None => refuse!("{0}.fraction is missing; give it, or {0}.luminosity", keys.name),
    }
}

fn line_ring(keys: &Section, central: Luminosity) -> Result<LineRing> {
    let (radii, (fraction, central)) = (keys.radii()?, reprocessed(keys, central)?);
    let ring = LineRing::new(radii, fraction, central)?;
    check_horizon(keys, &ring);
    Ok(ring
        .with_index(keys.number("alpha").unwrap_or(2.0))?
        .with_spectrum(spectrum::of_line(keys)?))
}

fn dust(keys: &Section, central: Luminosity) -> Result<DustRing<'static>> {
    let (fraction, central) = reprocessed(keys, central)?;
    if keys.has("file") {
        keys.forbid(&["inner", "outer", "temperature"], &["file"], "file")?;
        return DustRing::from_profile(temperature_profile(keys)?, fraction, central);
    }
    keys.forbid(&keys::names(&[FILE, PROFILE_UNITS]), &["temperature"], "temperature")?;
    let temperature = Temperature::kelvin(keys.number("temperature").unwrap_or(1500.0));
    let ring = DustRing::new(keys.radii()?, fraction, central, temperature)?;
    check_horizon(keys, &ring);
    Ok(ring.with_limb(limb(keys)?))
}
