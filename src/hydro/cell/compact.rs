//! One cell: its four-force, and the derivatives of that.

use std::fmt;

use crate::error::Result;
use crate::force::{FourForce, KleinNishinaFamily};
use crate::hydro::light::{Derivatives, Exchange, Gas, Linearised, PackedRays, Precision};
use crate::hydro::limits::Limits;
use crate::lorentz::FourVelocity;

/// What a cell is called in a message.
pub(super) const CELL: &str = "cell";

/// The light at one position, reduced to a few rays, with the law that turns it into forces.
///
/// A [`CellMaker`](super::CellMaker) makes it. For a whole mesh, a [`ForceTable`](crate::hydro::ForceTable) is far
/// quicker to make; a cell suits a few fixed positions, or rays that you traced yourself.
///
/// It is immutable, and its methods take no lock and
/// allocate nothing. In all of them `u` is the spatial part γ**β** of the gas's four-velocity, and
/// `theta` the parameter of its plasma.
///
/// ```
/// use compton_rocket::hydro::CellMaker;
/// use compton_rocket::prelude::*;
///
/// let lamp = PointSource::new(Luminosity::erg_per_second(1e38), Spectrum::blackbody(Temperature::kev(1.0)))?;
/// let maker = CellMaker::builder().build()?;
/// let cell = maker.cell(&lamp, Position::new(Length::km(1e3), Length::ZERO, Length::ZERO))?;
///
/// // The light pushes cool gas outward, and heats it.
/// let [power, outward, ..] = cell.four_force([0.0; 3], 1e-5)?;
/// assert!(power > 0.0 && outward > 0.0);
///
/// // Hydrogen is too heavy to move much before it has the Compton temperature, 0.95 keV.
/// let (mut u, mut theta) = ([0.0; 3], 1e-5);
/// for _ in 0..20 {
///     cell.step(&mut u, &mut theta, 1.0, 1e-3)?;
/// }
/// assert!((theta * 511.0 - 0.95).abs() < 0.02);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct CompactCell {
    pub(super) light: PackedRays,
    pub(super) law: KleinNishinaFamily,
    pub(super) limits: Limits,
}

impl CompactCell {
    /// The four-force per lepton, in the disc frame and per unit proper time: (energy/c, x, y, z) in
    /// dynes, as [`FourForce::disc_frame`]. Times the density of leptons in the gas's own frame, it is
    /// the source term of the gas's stress-energy tensor.
    ///
    /// # Errors
    /// If the velocity or `theta` is not finite, or beyond what the cell was made for.
    pub fn four_force(&self, u: [f64; 3], theta: f64) -> Result<[f64; 4]> {
        let gas = self.gas(u, theta)?;
        gas.four_force(&self.light.uniform().force(&gas, Precision::Double))
    }

    /// The same as a [`FourForce`], which also gives it in the gas's own frame.
    ///
    /// # Errors
    /// As [`four_force`](Self::four_force).
    pub fn force_on(&self, velocity: FourVelocity, theta: f64) -> Result<FourForce> {
        let gas = self.gas(velocity.gamma_beta().into(), theta)?;
        gas.in_both_frames(&self.light.uniform().force(&gas, Precision::Double))
    }

    /// The four-force with its derivatives, for an implicit scheme of your own. They are those of
    /// this cell's own force, to 1e-4.
    ///
    /// # Errors
    /// As [`four_force`](Self::four_force).
    pub fn derivatives(&self, u: [f64; 3], theta: f64) -> Result<Derivatives> {
        let gas = self.gas(u, theta)?;
        gas.derivatives(&self.linearised(&gas))
    }

    /// The number of rays that a force sums over.
    pub fn ray_count(&self) -> usize {
        self.light.ray_count()
    }

    /// The bytes that it takes, apart from the tables that all cells share.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.light.bytes()
    }

    #[inline]
    fn gas(&self, u: [f64; 3], theta: f64) -> Result<Gas> {
        Ok(Gas::new(self.limits.admit(u, theta, &self.law, CELL)?, self.law.blend(theta)))
    }

    #[inline]
    fn linearised(&self, gas: &Gas) -> Linearised {
        let mut sums = Linearised::default();
        self.light.uniform().linearise(gas, Precision::Double, &mut sums);
        sums
    }

    #[inline]
    pub(super) fn exchange(&self, velocity: FourVelocity, theta: f64) -> Exchange {
        let gas = Gas::new(velocity, self.law.blend(theta));
        gas.exchange(&self.linearised(&gas))
    }
}

impl fmt::Debug for CompactCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CompactCell({} rays, {:?})", self.ray_count(), self.limits)
    }
}
