//! The keys that give a blob or a jet a radius and a field.

use super::section::Section;
use crate::error::Result;
use crate::input::fault::refuse;
use crate::synchrotron::JetProfile;
use crate::units::{Length, MagneticField};

/// The `radius` and the `field` among these `keys`, which must have both or neither.
pub(super) fn radius_and_field(keys: &Section) -> Result<Option<(Length, MagneticField)>> {
    let table = &keys.name;
    match (keys.number("radius"), keys.number("field")) {
        (Some(cm), Some(gauss)) => Ok(Some((Length::cm(cm), MagneticField::gauss(gauss)))),
        (Some(_), None) => refuse!(
            "{table}.field is missing; with {table}.radius it turns on the {table}'s own light"
        ),
        (None, Some(_)) => refuse!(
            "{table}.radius is missing; with {table}.field it turns on the {table}'s own light"
        ),
        (None, None) => Ok(None),
    }
}

/// The radius and the field in the `keys` of a jet that is launched at `start`, if it has them.
pub(super) fn jet_profile(keys: &Section, start: Length) -> Result<Option<JetProfile>> {
    let Some((radius, field)) = radius_and_field(keys)? else {
        if let Some(index) = ["radius_index", "field_index"].into_iter().find(|key| keys.has(key)) {
            refuse!("jet.{index} needs jet.radius and jet.field");
        }
        return Ok(None);
    };
    if start <= Length::ZERO {
        refuse!("jet.radius and jet.field are given at flight.start, which must then be above 0");
    }
    let index = |key: &str| keys.number(key).unwrap_or(1.0);
    let profile = || {
        let cone = JetProfile::conical(start, radius, field)?;
        cone.with_radius_index(index("radius_index"))?.with_field_index(index("field_index"))
    };
    keys.blame(profile()).map(Some)
}
