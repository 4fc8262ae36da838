//! The tables of a plasma's kernels, and how they are kept.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use crate::error::{Error, Result};
use crate::numerics::lattice::{ORDER, STEP, Series};
use crate::numerics::lookup::{LARGEST, Lookup, POINTS};
use crate::radiation::{Profile, SpectralShape, StandardShape};
use crate::units::Energy;

/// The lattice points of a kernel before it is averaged over a spectrum, whose tail reaches
/// ten octaves higher.
pub(super) const UNFOLDED: Range<i32> = POINTS.start..POINTS.end + 40;

/// The nearest ln ε′ at which such a kernel can be interpolated. Below those ⟨W⟩ is constant, and above them negligible.
pub(super) fn within_unfolded(ln_energy: f64) -> f64 {
    let margin = ORDER as i32;
    ln_energy
        .clamp(STEP * f64::from(UNFOLDED.start + margin), STEP * f64::from(UNFOLDED.end - margin))
}

/// ⟨G⟩ and ⟨W⟩ for one spectral shape, against the energy scale in the blob frame.
pub(super) struct Tables {
    pub force: Lookup,
    pub power: Lookup,
}

/// ⟨G⟩ and ⟨W⟩ for monochromatic light, on [`UNFOLDED`].
pub(super) struct Unfolded {
    pub force: Series,
    pub power: Series,
}

impl Unfolded {
    pub fn tables(&self, shape: &SpectralShape) -> Arc<Tables> {
        Arc::new(Tables { force: table(&self.force, shape), power: table(&self.power, shape) })
    }
}

/// The table of `kernel`, averaged over `shape`.
pub(super) fn table(kernel: &Series, shape: &SpectralShape) -> Lookup {
    Lookup::new(&kernel.fold(&shape.profile().weights, POINTS))
}

/// Keeps one value for each spectral shape, made on first use. That of a user's shape is let go some
/// time after the shape itself is.
pub(super) struct PerShape<T> {
    standard: [OnceLock<T>; StandardShape::COUNT],
    /// By the shape's address, which the weak pointer keeps from being used again.
    custom: Mutex<HashMap<usize, (Weak<Profile>, T)>>,
}

impl<T: Clone> PerShape<T> {
    pub fn new() -> Self {
        Self {
            standard: [const { OnceLock::new() }; StandardShape::COUNT],
            custom: Mutex::default(),
        }
    }

    /// A user's shape that has these lattice `weights`, if one is kept.
    pub fn find(&self, weights: &Series) -> Option<Arc<Profile>> {
        let kept = self.custom.lock().unwrap_or_else(PoisonError::into_inner);
        kept.values()
            .filter_map(|(shape, _)| shape.upgrade())
            .find(|shape| shape.weights == *weights)
    }

    pub fn get(&self, shape: &SpectralShape, make: impl FnOnce() -> T) -> T {
        let profile = match shape {
            SpectralShape::Standard(shape) => {
                return self.standard[*shape as usize].get_or_init(make).clone();
            }
            SpectralShape::Custom(profile) => profile,
        };
        let kept = || self.custom.lock().unwrap_or_else(PoisonError::into_inner);
        let address = Arc::as_ptr(profile).addr();
        if let Some((_, value)) = kept().get(&address) {
            return value.clone();
        }
        // It is made outside the lock, so that other threads need not wait.
        let (value, mut kept) = (make(), kept());
        if kept.len() == kept.capacity() {
            kept.retain(|_, (shape, _)| shape.strong_count() > 0);
        }
        kept.entry(address).or_insert((Arc::downgrade(profile), value)).1.clone()
    }
}

/// Passes a sum over beams, unless a look-up ran off its table or the sum overflowed.
#[inline]
pub(crate) fn in_range(sum: f64) -> Result<f64> {
    if sum.is_finite() {
        return Ok(sum);
    }
    Err(Error::accuracy(format!(
        "the light is too bright for an f64, or its blob-frame photon energy is above the tables' {:.0e} MeV",
        Energy::electron_rest(LARGEST).in_mev()
    )))
}
