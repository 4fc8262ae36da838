//! A plasma's kernels, averaged over one spectral shape.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::head_on::AngularTables;
use crate::error::{Error, Result, returned, short};
use crate::numerics::lattice::{ORDER, STEP, Series};
use crate::numerics::lookup::{LARGEST, Lookup, POINTS};
use crate::radiation::{Shape, Spectrum, Standard};
use crate::scattering::Kernels;
use crate::units::Energy;

/// The lattice points of a kernel before it is averaged over a spectrum, whose tail reaches higher.
pub(super) const UNFOLDED: Range<i32> = POINTS.start..POINTS.end + 40;

/// What a [`ForceLaw`](super::ForceLaw) does to light of one spectral shape: the kernels ⟨G⟩ and
/// ⟨W⟩, tabulated against the blob-frame photon energy. It is cheap to clone.
#[derive(Clone)]
pub struct Response(pub(super) Kind);

#[derive(Clone)]
pub(super) enum Kind {
    /// The same at every energy, so that the moments of the light are enough.
    Grey(Kernels),
    Tabulated(Arc<Tables>),
    /// The force depends on the beam's angle too. The power comes from the plain tables.
    Angular(Arc<AngularTables>, Arc<Tables>),
}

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
    pub fn tables(&self, shape: &Shape) -> Arc<Tables> {
        Arc::new(Tables { force: table(&self.force, shape), power: table(&self.power, shape) })
    }
}

/// The table of `kernel`, averaged over `shape`.
pub(super) fn table(kernel: &Series, shape: &Shape) -> Lookup {
    Lookup::new(&kernel.fold(&shape.profile().weights, POINTS))
}

impl Response {
    /// From the kernels of the whole plasma for monochromatic light: `kernels(ε′)`, with ε′ the
    /// blob-frame photon energy in mₑc². They are sampled from 1e-25 to 1e19, and averaged over
    /// `spectrum`.
    ///
    /// # Errors
    /// If G is negative, either kernel is not finite, or they are not smooth enough in ln ε′ to be
    /// tabulated to 1e-8.
    pub fn from_kernels(spectrum: &Spectrum, kernels: impl Fn(f64) -> Kernels) -> Result<Self> {
        let unfolded = Unfolded {
            force: Series::sample(UNFOLDED, |energy| kernels(energy).force),
            power: Series::sample(UNFOLDED, |energy| kernels(energy).power),
        };
        let place = |half_steps: i32| 0.5 * STEP * f64::from(half_steps);
        let at = |place: f64| format!("photon energy {} m c²", short(place.exp()));
        for place in (2 * UNFOLDED.start..2 * UNFOLDED.end).map(place) {
            let Kernels { force, power } = kernels(place.exp());
            returned("the force kernel", force, || at(place))?;
            if !power.is_finite() {
                return Err(Error::function("the power kernel", at(place), power, "finite"));
            }
        }
        for place in (UNFOLDED.start + ORDER as i32..UNFOLDED.end - ORDER as i32)
            .map(|point| place(2 * point + 1))
        {
            let Kernels { force, power } = kernels(place.exp());
            let close = |series: &Series, value: f64| {
                (series.interpolate(place) - value).abs() <= 1e-8 * force.max(value.abs())
            };
            if !(close(&unfolded.force, force) && close(&unfolded.power, power)) {
                return Err(Error::accuracy(format!(
                    "the kernels are not smooth near {}",
                    at(place)
                )));
            }
        }
        Ok(Self(Kind::Tabulated(unfolded.tables(&spectrum.shape))))
    }
}

impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Response").finish_non_exhaustive()
    }
}

/// Keeps one value for each standard shape, made on first use.
pub(super) struct PerShape<T>([OnceLock<T>; Standard::COUNT]);

impl<T: Clone> PerShape<T> {
    pub fn new() -> Self {
        Self([const { OnceLock::new() }; Standard::COUNT])
    }

    pub fn get(&self, shape: &Shape, make: impl FnOnce() -> T) -> T {
        match shape {
            Shape::Standard(standard) => self.0[*standard as usize].get_or_init(make).clone(),
            Shape::Custom(_) => make(),
        }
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
