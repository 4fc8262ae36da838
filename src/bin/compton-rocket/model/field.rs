//! The sources of a model.

use compton_rocket::prelude::*;

use super::reader::{Reader, TABLE_KEYS};
use crate::failure::{Context, Failure, Result, quoted, refuse};
use crate::input::flux_exponent;
use crate::input::settings::Settings;
use crate::input::units::Dimension;

type Source = Box<dyn RadiationField>;

/// At least one source, the central one first.
pub fn sources(settings: &Settings, hole: BlackHole) -> Result<Vec<Source>> {
    const TABLES: [&str; 6] =
        ["disc", "point_source", "blr_ring", "blr_shell", "dust_ring", "background"];
    let (mut sources, mut central) = (Vec::new(), None);
    for table in TABLES.into_iter().filter(|table| settings.tables.contains(table)) {
        let keys = Reader::new(settings, table, hole.schwarzschild_radius());
        let made = match table {
            "disc" => disc(&keys, hole, super::tolerance(settings)?),
            "point_source" => point(&keys),
            _ => {
                let luminosity = central.unwrap_or(hole.eddington_luminosity());
                surroundings(&keys, table, luminosity).map(|source| (source, luminosity))
            }
        };
        // The other failures name their key already.
        let (source, luminosity) = if let Err(Failure::Model(_)) = made {
            made.at(format_args!("[{table}]"))
        } else {
            made
        }?;
        central.get_or_insert(luminosity);
        sources.push(source);
    }
    if sources.is_empty() {
        refuse!("the model has no light; add at least one of the tables {}", TABLES.join(", "));
    }
    Ok(sources)
}

/// The disc, and the luminosity that reprocessed fractions refer to.
fn disc(keys: &Reader, hole: BlackHole, tolerance: Tolerance) -> Result<(Source, Luminosity)> {
    let table_keys = [&TABLE_KEYS[..], &["radius_unit"]].concat();
    let colour = keys.number("colour_correction").unwrap_or(1.0);
    if keys.word("kind").map_or(keys.has("file"), |kind| kind == "table") {
        keys.allow_only(
            &[&table_keys[..], &["kind", "colour_correction"]].concat(),
            &["kind", "file"],
            "table",
        )?;
        let (table, [radii, mut temperatures]) = keys.table(&["r", "radius"])?;
        temperatures.label.unit.get_or_insert("K".into());
        let radii: Vec<Length> = keys
            .converted(&radii, "radius_unit", Dimension::Length)?
            .into_iter()
            .map(Length::cm)
            .collect();
        let temperatures: Vec<Temperature> = keys
            .converted(&temperatures, "", Dimension::Temperature)?
            .into_iter()
            .map(Temperature::kelvin)
            .collect();
        let disc = table
            .blame(ThermalDisc::from_table(&radii, &temperatures))?
            .with_colour_correction(colour)?;
        let prepared = Radiation::with_tolerance(&disc, tolerance)?;
        return Ok((Box::new(prepared.clone()), prepared.luminosity()));
    }
    keys.forbid(&table_keys, &["kind"], "standard")?;
    let builder = ShakuraSunyaev::builder(hole)
        .outer_radius(keys.length("outer")?)
        .torque(keys.number("torque").unwrap_or(1.0));
    let builder = match keys.one_of(["eddington", "luminosity", "accretion_rate"])? {
        "eddington" => builder.eddington_ratio(keys.required("eddington")?),
        "luminosity" => {
            builder.nominal_luminosity(Luminosity::erg_per_second(keys.required("luminosity")?))
        }
        _ => builder
            .accretion_rate(AccretionRate::grams_per_second(keys.required("accretion_rate")?)),
    };
    let disc = builder.colour_correction(colour).build()?;
    let luminosity = disc.nominal_luminosity();
    Ok(match keys.number("hot_outer") {
        Some(radius) => (Box::new(TwoTemperatureDisc::new(disc, Length::cm(radius))?), luminosity),
        None => (Box::new(disc), luminosity),
    })
}

fn point(keys: &Reader) -> Result<(Source, Luminosity)> {
    let choice = keys.one_of(["energy", "temperature", "file"])?;
    if choice != "file" {
        keys.allow_only(&[choice, "luminosity", "height"], &[choice], choice)?;
    }
    let spectrum = match choice {
        "energy" => Spectrum::monochromatic(Energy::erg(keys.required("energy")?)),
        "temperature" => Spectrum::blackbody(Temperature::kelvin(keys.required("temperature")?)),
        _ => tabulated_spectrum(keys)?,
    };
    let luminosity = Luminosity::erg_per_second(keys.required("luminosity")?);
    let source = PointSource::new(luminosity, spectrum)?
        .with_height(Length::cm(keys.number("height").unwrap_or(0.0)))?;
    Ok((Box::new(source), luminosity))
}

fn tabulated_spectrum(keys: &Reader) -> Result<Spectrum> {
    const CHOICES: &str = "F_nu, F_lambda, nuF_nu, dN/dE, or a unit such as erg/s/cm2/Hz";
    let (table, [energies, fluxes]) =
        keys.table(&["e", "energy", "frequency", "freq", "wavelength", "wave"])?;
    let in_file = fluxes
        .label
        .unit
        .as_deref()
        .and_then(flux_exponent)
        .or_else(|| flux_exponent(&fluxes.label.name));
    let exponent = match (keys.get("flux_unit").map(ToString::to_string), in_file) {
        (None, Some(exponent)) => exponent,
        (None, None) => refuse!(
            "point_source.flux_unit is missing, and the file's header does not say what its second column is; use {CHOICES}"
        ),
        (Some(unit), _) => match flux_exponent(&unit) {
            None => refuse!(
                "point_source.flux_unit: {} is not understood; use {CHOICES}",
                quoted(&unit)
            ),
            Some(given) if in_file.is_some_and(|found| found != given) => refuse!(
                "point_source.flux_unit is {}, but the file's header says otherwise",
                quoted(&unit)
            ),
            Some(given) => given,
        },
    };
    let energies: Vec<Energy> = keys
        .converted(&energies, "energy_unit", Dimension::Energy)?
        .into_iter()
        .map(Energy::erg)
        .collect();
    let densities: Vec<f64> = fluxes
        .values
        .iter()
        .zip(&energies)
        .map(|(flux, energy)| flux * energy.in_kev().powi(exponent))
        .collect();
    table.blame(Spectrum::from_table(&energies, &densities))
}

fn surroundings(keys: &Reader, table: &str, central: Luminosity) -> Result<Source> {
    let radii = || Ok::<_, Failure>(keys.length("inner")?..=keys.length("outer")?);
    Ok(match table {
        "blr_ring" => Box::new(
            LineRing::new(radii()?, keys.required("fraction")?, central)?
                .with_index(keys.number("alpha").unwrap_or(2.0))?,
        ),
        "blr_shell" => {
            let visible =
                if keys.word("visible") == Some("full") { Visible::Full } else { Visible::Upper };
            Box::new(
                LineShell::new(keys.length("radius")?, keys.required("fraction")?, central)?
                    .with_visible(visible),
            )
        }
        "dust_ring" => {
            let temperature = Temperature::kelvin(keys.number("temperature").unwrap_or(1500.0));
            Box::new(DustRing::new(radii()?, keys.required("fraction")?, central, temperature)?)
        }
        _ => Box::new(Background::blackbody(Temperature::kelvin(keys.required("temperature")?))?),
    })
}
