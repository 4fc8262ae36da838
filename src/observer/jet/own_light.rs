//! What a radius and a field add to the sum over a jet's heights: how far up it shines, and where its model fails.

use std::collections::BTreeMap;

use super::slice::JetView;
use crate::error::{Error, Result};
use crate::observer::accuracy::Accuracy;
use crate::observer::sed::Sed;
use crate::observer::sphere::{Caveat, merge};
use crate::units::{Energy, LENGTHS, Length};

/// The end of the synchrotron light is looked for at heights in this ratio.
const SEARCH_RATIO: f64 = 10.0;

/// A height above which a magnetised `jet` has no synchrotron light at any of the `energies`.
pub(super) fn reach(jet: &JetView, energies: &[Energy]) -> Result<Option<f64>> {
    let (Some(magnetised), flight) = (jet.magnetised, jet.flight) else { return Ok(None) };
    if let Some(end) = flight.final_height() {
        return Ok(Some(end.0));
    }
    let softest = energies.iter().map(|energy| energy.in_electron_rest()).fold(f64::MAX, f64::min);
    let mut height =
        magnetised.breakpoints().iter().fold(flight.start_height().0.max(1.0), |a, &b| a.max(b));
    while height <= *LENGTHS.end() / SEARCH_RATIO {
        height *= SEARCH_RATIO;
        let velocity = flight.velocity_at(Length(height))?;
        let hardest = jet.plasma_at(height)?.synchrotron().highest
            + magnetised.sphere(height, velocity.gamma_beta())?.field.ln_energy;
        if hardest < (softest / velocity.doppler_factor(jet.angle)).ln() {
            return Ok(Some(height));
        }
    }
    Err(Error::undefined(
        "the field of this jet falls so slowly that its synchrotron light never ends; fly to a finite height",
    ))
}

/// The caveats of a magnetised `jet`, at the median heights of the light of its spectrum.
pub(super) fn caveats(jet: &JetView, sed: &Sed) -> Result<Vec<Caveat>> {
    let medians = sed.heights_below(0.5)?;
    // One height in each e-fold is judged, with the energies at which the synchrotron light counts there.
    let mut places = BTreeMap::<i32, (f64, Vec<Energy>)>::new();
    for (index, counts) in sed.bright_energies() {
        let Some(Length(height)) = medians[index] else { continue };
        let place = places.entry(height.ln() as i32).or_insert((height, Vec::new()));
        place.0 = place.0.min(height);
        place.1.extend(counts.then_some(sed.energies()[index]));
    }
    let mut caveats = Vec::new();
    for (height, energies) in places.into_values() {
        let (plasma, velocity) = (jet.plasma_at(height)?, jet.flight.velocity_at(Length(height))?);
        let in_blob =
            |energy: &Energy| energy.in_electron_rest() / velocity.doppler_factor(jet.angle);
        if let Some(sphere) = jet.sphere_at(height, &plasma, Accuracy::LOOSEST)? {
            merge(&mut caveats, sphere.caveats(energies.iter().map(in_blob))?);
        }
    }
    Ok(caveats)
}
