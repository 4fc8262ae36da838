//! The two processes that a radius and a field turn on.

use std::sync::Arc;

use super::inverse_compton::SelfCompton;
use super::process::{Emitter, EmittingBlob, Process};
use crate::error::Result;
use crate::units::{Energy, Luminosity};

/// The processes of a magnetised blob or jet, which follow those of its scene.
pub(super) fn processes() -> [Arc<dyn Process>; 2] {
    [Arc::new(Synchrotron), Arc::new(SelfCompton)]
}

struct Synchrotron;

impl Process for Synchrotron {
    fn name(&self) -> &str {
        "synchrotron"
    }

    fn in_blob<'a>(&'a self, blob: EmittingBlob<'a>) -> Result<Emitter<'a>> {
        Ok(Box::new(move |energy: Energy, _| {
            let power =
                blob.sphere.map(|sphere| sphere.synchrotron_power(energy.in_electron_rest()));
            Ok(Luminosity::erg_per_second(power.unwrap_or(0.0)))
        }))
    }
}
