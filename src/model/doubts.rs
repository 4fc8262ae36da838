//! Values that are allowed, but are more likely in a wrong unit.

use super::description::Model;
use super::light::BRIGHTEST_PLAUSIBLE;
use crate::error::Result;
use crate::input::number::rounded;
use crate::units::Length;

/// No jet is longer than this, in pc.
const LONGEST_JET: f64 = 1e7;
/// No blob or jet is narrower than this, in cm: it is a small fraction of a stellar black hole.
const NARROWEST: f64 = 1e4;
/// About c/H₀, in pc. A distance is doubted if it is less than this fraction of that times the redshift,
/// unless the redshift is so small that the source's own motion may cause it.
const HUBBLE_DISTANCE: f64 = 4.3e9;
const NEAREST_FRACTION: f64 = 0.1;
const LEAST_COSMIC_REDSHIFT: f64 = 5e-3;

impl Model {
    /// A sentence for each.
    pub(super) fn doubts(&self) -> Result<Vec<String>> {
        let mut doubts = if self.has("black_hole") { self.doubts_of_hole()? } else { Vec::new() };
        doubts.extend(self.doubts_of_distance()?);
        doubts.extend(self.doubts_of_radius()?);
        Ok(doubts)
    }

    fn doubts_of_hole(&self) -> Result<Vec<String>> {
        let (hole, mut doubts) = (self.black_hole()?, Vec::new());
        let r_s = hole.schwarzschild_radius();
        let number = |table: &str, key: &str| self.section(table, r_s).number(key);
        let eddington = hole.eddington_luminosity().in_erg_per_second();
        if let Some(ratio) = number("disc", "luminosity").map(|luminosity| luminosity / eddington)
            && ratio > BRIGHTEST_PLAUSIBLE
        {
            doubts.push(format!(
                "disc.luminosity is {} times the Eddington luminosity; check its unit",
                rounded(ratio)
            ));
        }
        let spin = number("black_hole", "spin").unwrap_or(0.0);
        match number("blob", "height").map(Length::cm) {
            Some(height) if height < hole.with_spin(spin)?.horizon_radius() => {
                doubts.push(format!(
                    "blob.height is {} Rs, inside the horizon; check its unit",
                    rounded(height / r_s)
                ));
            }
            Some(height) if height.in_parsecs() > LONGEST_JET => {
                doubts.push(format!(
                    "blob.height is {} pc; check its unit",
                    rounded(height.in_parsecs())
                ));
            }
            _ => {}
        }
        Ok(doubts)
    }

    fn doubts_of_radius(&self) -> Result<Vec<String>> {
        let (r_s, mut doubts) = (self.horizon()?, Vec::new());
        let number = |table: &str, key: &str| self.section(table, r_s).number(key);
        let start = number("flight", "start").unwrap_or(10.0 * r_s.in_cm());
        for (table, key, height) in [
            ("blob", "blob.height", number("blob", "height")),
            ("jet", "flight.start", Some(start)),
        ] {
            match (number(table, "radius"), height) {
                (Some(radius), _) if radius < NARROWEST => {
                    doubts.push(format!("{table}.radius is {} cm; check its unit", rounded(radius)));
                }
                (Some(radius), Some(height)) if radius > height && self.has_sources() => doubts.push(format!(
                    "{table}.radius is larger than {key}, but the {table} is lit as if it were thin and on the axis"
                )),
                _ => {}
            }
        }
        Ok(doubts)
    }

    fn doubts_of_distance(&self) -> Result<Vec<String>> {
        let (keys, mut doubts) = (self.section("observer", self.horizon()?), Vec::new());
        if keys.has("distance") && keys.is_changed("redshift") && !keys.is_changed("distance") {
            doubts.push(
                "observer.redshift was changed but observer.distance was not; set that too, or observer.cosmology in its place".into(),
            );
        }
        let distance = keys.number("distance").map(|cm| Length::cm(cm).in_parsecs());
        if let (Some(parsecs), Some(redshift)) = (distance, keys.number("redshift"))
            && redshift > LEAST_COSMIC_REDSHIFT
            && parsecs < NEAREST_FRACTION * HUBBLE_DISTANCE * redshift
        {
            doubts.push(format!(
                "observer.distance is {} pc, far too near for a redshift of {redshift}; check its unit",
                rounded(parsecs)
            ));
        }
        Ok(doubts)
    }
}
