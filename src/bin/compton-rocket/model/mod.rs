//! From settings to the library's objects.

mod field;
mod reader;

use std::sync::{Arc, OnceLock};

use compton_rocket::prelude::*;

use crate::failure::{Context, Result};
use crate::input::keys::Key;
use crate::input::settings::Settings;
use reader::Reader;

/// A model that has flown.
pub struct Flown {
    pub rocket: Rocket,
    pub flight: Flight,
    pub r_s: Length,
}

/// Flies models that differ in some keys, and makes only once what those keys do not touch.
#[derive(Default)]
pub struct Workshop {
    radiation: Kept<Radiation>,
    law: Kept<Arc<dyn ForceLaw>>,
}

struct Kept<T>(Option<OnceLock<Result<T>>>);

impl<T> Default for Kept<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Clone> Kept<T> {
    fn get(&self, make: impl FnOnce() -> Result<T>) -> Result<T> {
        match &self.0 {
            Some(kept) => kept.get_or_init(make).clone(),
            None => make(),
        }
    }
}

impl Workshop {
    pub fn new(settings: &Settings, varied: &[&Key]) -> Self {
        let in_field = |key: &&Key| {
            !["plasma", "flight"].contains(&key.table()) || key.name == "flight.tolerance"
        };
        let in_law = |key: &&Key| {
            key.table() == "plasma" || ["flight.force", "flight.gamma_crit"].contains(&key.name)
        };
        let (field_varies, law_varies) = (varied.iter().any(in_field), varied.iter().any(in_law));
        // The head-on scheme's default changeover follows the field.
        let follows_field =
            settings.get("flight.force").is_some_and(|force| force.to_string() == "head-on")
                && settings.get("flight.gamma_crit").is_none();
        Self {
            radiation: Kept((!field_varies).then(OnceLock::new)),
            law: Kept((!(law_varies || (field_varies && follows_field))).then(OnceLock::new)),
        }
    }

    pub fn fly(&self, settings: &Settings) -> Result<Flown> {
        let hole = BlackHole::new(Mass::grams(
            Reader::new(settings, "black_hole", Length::ZERO).required("mass")?,
        ))?;
        let r_s = hole.schwarzschild_radius();
        let (flight, plasma) =
            (Reader::new(settings, "flight", r_s), Reader::new(settings, "plasma", r_s));
        let tolerance = tolerance(settings)?;
        let radiation = self
            .radiation
            .get(|| Ok(Radiation::with_tolerance(&field::sources(settings, hole)?, tolerance)?))?;
        let law = self.law.get(|| law(settings, hole))?;

        let mut builder = Rocket::builder(&radiation, law)
            .tolerance(tolerance)
            .protons_per_lepton(plasma.number("protons_per_lepton").unwrap_or(0.0));
        if flight.word("pressure") == Some("ultrarelativistic") {
            builder = builder.pressure(Pressure::Ultrarelativistic);
        }
        if flight.flag("gravity") == Some(true) {
            builder = builder.gravity(hole);
        }
        let rocket = builder.build()?;
        let velocity =
            Velocity::from_gamma(flight.number("gamma").unwrap_or(1.0)).at("[flight]")?;
        let launch = rocket.launch(flight.number("start").map_or(10.0 * r_s, Length::cm), velocity);
        let flight = flight
            .number("end")
            .map_or_else(|| launch.fly_to_infinity(), |end| launch.fly_to(Length::cm(end)))
            .at("[flight]")?;
        Ok(Flown { rocket, flight, r_s })
    }
}

pub fn tolerance(settings: &Settings) -> Result<Tolerance> {
    Reader::new(settings, "flight", Length::ZERO)
        .number("tolerance")
        .map_or(Ok(Tolerance::default()), Tolerance::new)
        .at("[flight]")
}

fn law(settings: &Settings, hole: BlackHole) -> Result<Arc<dyn ForceLaw>> {
    let (flight, plasma) = (Reader::new(settings, "flight", Length::ZERO), plasma(settings)?);
    let force = flight.word("force").unwrap_or("klein-nishina");
    if force != "head-on" {
        flight.forbid(&["gamma_crit"], &["force"], force)?;
    }
    Ok(match (force, flight.number("gamma_crit")) {
        ("thomson", _) => Arc::new(Thomson::new(&plasma)?),
        ("head-on", Some(gamma_crit)) => Arc::new(HeadOn::new(&plasma, gamma_crit)?),
        // The paper takes the mean photon energy of the disc, which comes first.
        ("head-on", None) => {
            Arc::new(HeadOn::for_field(&plasma, &field::sources(settings, hole)?[0])?)
        }
        _ => Arc::new(KleinNishina::new(&plasma)?),
    })
}

fn plasma(settings: &Settings) -> Result<Box<dyn LeptonDistribution>> {
    let plasma = Reader::new(settings, "plasma", Length::ZERO);
    let kind =
        plasma.word("kind").unwrap_or(if plasma.has("file") { "table" } else { "power-law" });
    let own: &[&str] = match kind {
        "power-law" => &["index", "gamma_min", "gamma_max"],
        "broken-power-law" => &["index", "gamma_min", "gamma_max", "index_above", "gamma_break"],
        "thermal" => &["theta"],
        "monoenergetic" => &["gamma"],
        "table" => &reader::TABLE_KEYS,
        _ => &[],
    };
    plasma.allow_only(&[own, &["kind", "protons_per_lepton"]].concat(), &["kind", "file"], kind)?;
    let gammas = || {
        Ok::<_, crate::failure::Failure>(
            plasma.number("gamma_min").unwrap_or(1.0)..=plasma.required("gamma_max")?,
        )
    };
    Ok(match kind {
        "power-law" => {
            Box::new(PowerLaw::new(plasma.required("index")?, gammas()?).at("[plasma]")?)
        }
        "broken-power-law" => {
            let (index, above, gamma_break) = (
                plasma.required("index")?,
                plasma.required("index_above")?,
                plasma.required("gamma_break")?,
            );
            Box::new(BrokenPowerLaw::new(index, above, gamma_break, gammas()?).at("[plasma]")?)
        }
        "thermal" => Box::new(MaxwellJuttner::new(plasma.required("theta")?).at("[plasma]")?),
        "monoenergetic" => Box::new(Monoenergetic::new(plasma.required("gamma")?).at("[plasma]")?),
        "table" => {
            let (table, [gammas, densities]) = plasma.table(&["gamma", "γ", "g", "lorentz"])?;
            Box::new(table.blame(TabulatedPlasma::new(&gammas.values, &densities.values))?)
        }
        _ => Box::new(Cold),
    })
}
