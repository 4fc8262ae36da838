//! Builds a model from a description in the form of the reference files.

use compton_rocket::motion::Launch;
use compton_rocket::prelude::*;
use compton_rocket::synchrotron::JetProfile;
use serde_json::Value;

use super::{in_unit, number};

pub struct Model<'a> {
    row: &'a Value,
    pub hole: BlackHole,
    pub r_s: Length,
}

impl<'a> Model<'a> {
    pub fn new(row: &'a Value) -> Self {
        let hole =
            BlackHole::new(Mass::solar(row["black_hole"]["mass"].as_f64().unwrap_or(1.0))).unwrap();
        Self { row, hole, r_s: hole.schwarzschild_radius() }
    }

    fn length(&self, value: &Value) -> Length {
        number(value) * self.r_s
    }

    pub fn disc(&self) -> Result<ShakuraSunyaev> {
        let disc = &self.row["disc"];
        let builder =
            ShakuraSunyaev::builder(self.hole).eddington_ratio(number(&disc["eddington"]));
        builder
            .outer_radius(self.length(&disc["outer"]))
            .torque(disc["torque"].as_f64().unwrap_or(1.0))
            .build()
    }

    pub fn kerr_disc(&self) -> Result<Option<NovikovThorne>> {
        let Some(disc) = self.row.get("disc").filter(|disc| disc["kind"] == "novikov-thorne")
        else {
            return Ok(None);
        };
        let builder =
            NovikovThorne::builder(self.hole.with_spin(number(&self.row["black_hole"]["spin"]))?);
        builder
            .eddington_ratio(number(&disc["eddington"]))
            .outer_radius(self.length(&disc["outer"]))
            .build()
            .map(Some)
    }

    pub fn field(&self) -> Result<impl RadiationField + use<>> {
        Ok((self.kerr_disc()?, self.flat_field()?))
    }

    pub fn flat_field(&self) -> Result<Vec<Box<dyn OffAxisField>>> {
        let tables = self.row.as_object().unwrap().iter();
        let sources = tables.filter(|(name, _)| {
            !["black_hole", "plasma", "flight", "heating", "observer", "blob", "jet"]
                .contains(&name.as_str())
        });
        let sources = sources.filter(|(_, source)| source["kind"] != "novikov-thorne");
        sources.map(|(name, source)| self.source(name, source)).collect()
    }

    fn source(&self, name: &str, source: &Value) -> Result<Box<dyn OffAxisField>> {
        let get = |key: &str| number(&source[key]);
        let radii = || self.length(&source["inner"])..=self.length(&source["outer"]);
        let central = match self.row.get("disc") {
            Some(disc) => number(&disc["eddington"]) * self.hole.eddington_luminosity(),
            None => self.hole.eddington_luminosity(),
        };
        let visible = if source["visible"] == "full" { Visible::Full } else { Visible::Upper };
        let shine = || {
            Ok::<_, compton_rocket::Error>((
                Luminosity::erg_per_second(get("luminosity")),
                Spectrum::monochromatic(Energy::kev(get("energy"))),
            ))
        };
        let turning = |disc: Box<dyn DiscEmissivity>| -> Result<Box<dyn OffAxisField>> {
            Ok(if source["rotation"] == "keplerian" {
                Box::new(Keplerian::new(disc, self.hole)?)
            } else {
                Box::new(disc)
            })
        };
        Ok(match name {
            "disc" => match source.get("hot_outer") {
                Some(radius) => {
                    turning(Box::new(TwoTemperatureDisc::new(self.disc()?, self.length(radius))?))?
                }
                None => turning(Box::new(self.disc()?))?,
            },
            "blr_ring" => Box::new(
                LineRing::new(radii(), get("fraction"), central)?.with_index(get("alpha"))?,
            ),
            "blr_shell" => Box::new(
                LineShell::new(self.length(&source["radius"]), get("fraction"), central)?
                    .with_visible(visible),
            ),
            "thick_shell" => Box::new(
                ThickShell::new(radii(), get("fraction"), central)?
                    .with_index(get("alpha"))?
                    .with_visible(visible),
            ),
            "dust_ring" => Box::new(DustRing::new(
                radii(),
                get("fraction"),
                central,
                Temperature::kelvin(get("temperature")),
            )?),
            "point_source" => {
                let (luminosity, spectrum) = shine()?;
                Box::new(
                    PointSource::new(luminosity, spectrum)?
                        .with_height(source["height"].as_f64().unwrap_or(0.0) * self.r_s)?,
                )
            }
            "hoop" => {
                let (luminosity, spectrum) = shine()?;
                Box::new(Hoop::new(self.length(&source["radius"]), luminosity, spectrum)?)
            }
            "background" => {
                Box::new(Background::blackbody(Temperature::kelvin(get("temperature")))?)
            }
            _ => panic!("unknown source {name}"),
        })
    }

    pub fn plasma(&self) -> Result<Box<dyn LeptonDistribution>> {
        let plasma = &self.row["plasma"];
        let get = |key: &str| number(&plasma[key]);
        let gammas = || plasma["gamma_min"].as_f64().unwrap_or(1.0)..=get("gamma_max");
        Ok(match plasma["kind"].as_str() {
            None => Box::new(PowerLaw::new(get("index"), gammas())?),
            Some("cold") => Box::new(Cold),
            Some("monoenergetic") => Box::new(Monoenergetic::new(get("gamma"))?),
            Some("thermal") => Box::new(MaxwellJuttner::new(get("theta"))?),
            Some("broken-power-law") => Box::new(BrokenPowerLaw::new(
                get("index"),
                get("index_above"),
                get("gamma_break"),
                gammas(),
            )?),
            Some(kind) => panic!("unknown plasma {kind}"),
        })
    }

    pub fn law(&self) -> Result<Box<dyn ForceLaw>> {
        let (flight, plasma) = (&self.row["flight"], self.plasma()?);
        Ok(match flight["force"].as_str() {
            Some("thomson") => Box::new(Thomson::new(&plasma)?),
            Some("head-on") => Box::new(HeadOn::new(&plasma, number(&flight["gamma_crit"]))?),
            _ => Box::new(KleinNishina::new(&plasma)?),
        })
    }

    pub fn fly(&self, law: impl ForceLaw, tolerance: f64, solver: Solver) -> Result<Flight> {
        let (flight, field) = (&self.row["flight"], self.field()?);
        let mut builder =
            Rocket::builder(&field, law).tolerance(Tolerance::new(tolerance)?).solver(solver);
        builder = builder
            .protons_per_lepton(self.row["plasma"]["protons_per_lepton"].as_f64().unwrap_or(0.0));
        if flight["pressure"] == "ultrarelativistic" {
            builder = builder.pressure(Pressure::Ultrarelativistic);
        }
        if flight["gravity"] == true {
            builder = builder.gravity(self.hole);
        }
        self.finish(builder.build()?.launch(self.length(&flight["start"]), self.first_velocity()?))
    }

    /// The radius and the field of its jet, if it has them.
    pub fn profile(&self) -> Result<Option<JetProfile>> {
        let Some(jet) = self.row.get("jet").filter(|jet| jet.get("field").is_some()) else {
            return Ok(None);
        };
        let (radius, field) = (
            Length::cm(in_unit(&jet["radius"], "cm")),
            MagneticField::gauss(in_unit(&jet["field"], "G")),
        );
        JetProfile::conical(self.length(&self.row["flight"]["start"]), radius, field)?
            .with_radius_index(jet["radius_index"].as_f64().unwrap_or(1.0))?
            .with_field_index(jet["field_index"].as_f64().unwrap_or(1.0))
            .map(Some)
    }

    /// Flies a model that has `heating`.
    pub fn evolve(&self, tolerance: f64) -> Result<Flight> {
        let (row, field) = (self.row, self.field()?);
        let (start, given) = (self.length(&row["flight"]["start"]), &row["heating"]);
        let mut heating = Heating::power_law(
            Power::erg_per_second(number(&given["power"])),
            start,
            number(&given["index"]),
        )?;
        if let Some(gauss) = given["field_gauss"].as_f64() {
            heating =
                heating + Heating::synchrotron(move |z| MagneticField::gauss(gauss) * (start / z));
        }
        let mut builder = EvolvingRocket::builder(&field, &KleinNishinaFamily::thermal(), heating)
            .tolerance(Tolerance::new(tolerance)?)
            .protons_per_lepton(row["plasma"]["protons_per_lepton"].as_f64().unwrap_or(0.0));
        if row["flight"]["gravity"] == true {
            builder = builder.gravity(self.hole);
        }
        if let Some(profile) = self.profile()? {
            builder = builder.magnetised(profile, number(&row["jet"]["leptons_per_second"]));
        }
        self.finish(builder.build()?.launch(
            start,
            self.first_velocity()?,
            number(&row["plasma"]["theta"]),
        ))
    }

    fn first_velocity(&self) -> Result<Velocity> {
        Velocity::from_gamma(number(&self.row["flight"]["gamma"]))
    }

    fn finish(&self, launch: Launch<'_>) -> Result<Flight> {
        match &self.row["flight"]["end"] {
            end if end == "inf" => launch.fly_to_infinity(),
            end => launch.fly_to(self.length(end)),
        }
    }
}
