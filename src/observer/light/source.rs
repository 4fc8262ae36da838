//! One source, with the tables of its spectral shapes.

use std::sync::Arc;

use super::shape::Shape;
use crate::error::{Error, Result};
use crate::observer::accuracy::Accuracy;
use crate::radiation::{Fan, RadiationField, Source, View};

pub(crate) struct PreparedSource {
    pub geometry: Source,
    shapes: Vec<Arc<Shape>>,
}

impl PreparedSource {
    /// One for each member of `field`.
    pub fn members(
        field: &(impl RadiationField + ?Sized),
        accuracy: Accuracy,
    ) -> Result<Vec<Self>> {
        let members = Source::members(field, accuracy.of_sources()?)?;
        members.into_iter().map(|geometry| Self::new(geometry, accuracy)).collect()
    }

    fn new(geometry: Source, accuracy: Accuracy) -> Result<Self> {
        let shapes = geometry.shapes.iter().map(|shape| Shape::of(shape, accuracy));
        Ok(Self { shapes: shapes.collect::<Result<_>>()?, geometry })
    }

    /// Its fans in this `view`, each with its spectral shape.
    pub fn fans(&self, view: View) -> Result<impl Iterator<Item = (Fan<'_>, &Shape)>> {
        Ok(self.geometry.fans(view)?.into_iter().map(|fan| {
            let shape = &*self.shapes[fan.shape];
            (fan, shape)
        }))
    }

    /// Whether any of its spectra has an edge.
    pub fn has_edges(&self) -> bool {
        self.shapes.iter().any(|shape| !shape.edges.is_empty())
    }

    /// Refuses a source that knows only the axis, for which there is no `what`.
    pub fn check_known_off_axis(&self, what: &str) -> Result<()> {
        match self.geometry.is_known_off_axis() {
            true => Ok(()),
            false => Err(Error::undefined(format!(
                "an AxialSource is known only on the axis, so it has no {what}; only the light that it makes the blob emit can be computed"
            ))),
        }
    }
}
