//! One source, with the tables of its spectral shapes.

use super::accuracy::Accuracy;
use super::shapes::Shape;
use crate::error::{Error, Result};
use crate::radiation::{RadiationField, Source};

pub(super) struct Light {
    pub source: Source,
    pub shapes: Vec<Shape>,
}

impl Light {
    pub fn new(field: &dyn RadiationField, accuracy: Accuracy) -> Result<Self> {
        let source = Source::new(field, accuracy.of_sources()?)?;
        Ok(Self {
            shapes: source.shapes.iter().map(|shape| Shape::new(shape, accuracy)).collect(),
            source,
        })
    }

    /// Refuses a source that knows only the axis, for which there is no `what`.
    pub fn check_known_off_axis(&self, what: &str) -> Result<()> {
        match self.source.is_known_off_axis() {
            true => Ok(()),
            false => Err(Error::undefined(format!(
                "an AxialSource is known only on the axis, so it has no {what}; only the light that it makes the blob emit can be computed"
            ))),
        }
    }
}
