//! One cell: its four-force, and the derivatives of that.

use std::fmt;
use std::ops::RangeInclusive;

use nalgebra::{Matrix3, Matrix4, Vector3, Vector4};

use super::light::Light;
use super::sums::{Frame, Group, PackedBlock};
use crate::error::{Error, Result, finite, short, within};
use crate::force::{FORCE_PER_FLUX, FourForce, KleinNishinaFamily, Member, in_range};
use crate::lorentz::FourVelocity;

/// A value that was meant to be at a limit may be beyond it by this share.
const ROUNDING: f64 = 1e-9;
/// Below this the tables' own error counts.
const TOLERANCES: RangeInclusive<f64> = 1e-4..=3e-2;
/// Above this, directions in single precision and the window of a table are not enough.
const MAX_GAMMAS: RangeInclusive<f64> = 1.0..=1e3;

/// What a cell is good for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Limits {
    pub tolerance: f64,
    pub max_gamma: f64,
    /// The lowest and the highest parameter of the plasma.
    pub parameters: [f64; 2],
}

impl Limits {
    pub fn checked(self, law: &KleinNishinaFamily) -> Result<Self> {
        let (name, [low, high]) = (law.name(), self.parameters);
        within("a cell's tolerance", self.tolerance, TOLERANCES)?;
        within("max_gamma", self.max_gamma, MAX_GAMMAS)?;
        within(&format!("lowest {name}"), low, law.parameters())?;
        within(&format!("highest {name}"), high, low..=*law.parameters().end())?;
        Ok(self)
    }
}

/// The light at one position, reduced to a few rays, with the law that turns it into forces.
///
/// A [`CellMaker`](super::CellMaker) makes it. It is immutable, and its methods take no lock and
/// allocate nothing. In all of them `u` is the spatial part γ**β** of the gas's four-velocity, and
/// `theta` the parameter of its plasma.
///
/// ```
/// use compton_rocket::hydro::CellMaker;
/// use compton_rocket::prelude::*;
///
/// let lamp = PointSource::new(Luminosity::erg_per_second(1e38), Spectrum::blackbody(Temperature::kev(1.0)))?;
/// let maker = CellMaker::new(&KleinNishinaFamily::thermal(), 1e-3, 10.0, 1e-8..=1e3)?;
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
    pub(super) light: Light,
    pub(super) law: KleinNishinaFamily,
    pub(super) limits: Limits,
}

/// A [four-force](CompactCell::four_force) and its derivatives, in dynes.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Derivatives {
    /// The four-force itself.
    pub four_force: [f64; 4],
    /// `by_velocity[i][j]` is the derivative of its component i with respect to `u[j]`.
    pub by_velocity: [[f64; 3]; 4],
    /// The derivatives with respect to `theta`, or whatever the plasma's parameter is.
    pub by_theta: [f64; 4],
}

/// P′/c and the spatial part of the boosted (0, **F**′), in dynes, with their derivatives with
/// respect to (s, **u**).
pub(super) struct Exchange {
    pub value: Vector4<f64>,
    pub jacobian: Matrix4<f64>,
}

impl CompactCell {
    /// The four-force per lepton, in the disc frame and per unit proper time: (energy/c, x, y, z) in
    /// dynes, as [`FourForce::disc_frame`]. Times the density of leptons in the gas's own frame, it is
    /// the source term of the gas's stress-energy tensor.
    ///
    /// # Errors
    /// If the velocity or `theta` is not finite, or beyond what the cell was made for.
    pub fn four_force(&self, u: [f64; 3], theta: f64) -> Result<[f64; 4]> {
        let (velocity, s) = self.checked(u, theta)?;
        let frame = Frame::new(velocity);
        let sums = self.light.force(&frame, &self.law.member(s)) * FORCE_PER_FLUX;
        let (u, push) = (velocity.gamma_beta(), frame.axes.tr_mul(&spatial(&sums)));
        let along = sums[0] + velocity.speed.gamma_beta() * sums[3];
        in_range(along + push.sum())?;
        Ok((push + u * along).insert_row(0, velocity.gamma() * along).into())
    }

    /// The same as a [`FourForce`], which also gives it in the gas's own frame.
    ///
    /// # Errors
    /// As [`four_force`](Self::four_force).
    pub fn force_on(&self, velocity: FourVelocity, theta: f64) -> Result<FourForce> {
        let (_, s) = self.checked(velocity.gamma_beta().into(), theta)?;
        let frame = Frame::new(velocity);
        let sums = self.light.force(&frame, &self.law.member(s));
        let push = Vector3::new(sums[1], sums[2], velocity.gamma() * sums[3]);
        FourForce::from_sums(frame.axes.tr_mul(&push), sums[0], velocity)
    }

    /// The four-force with its derivatives, for an implicit scheme of your own. They are those of
    /// this cell's own force, to 1e-4.
    ///
    /// # Errors
    /// As [`four_force`](Self::four_force).
    pub fn derivatives(&self, u: [f64; 3], theta: f64) -> Result<Derivatives> {
        let (velocity, s) = self.checked(u, theta)?;
        let Exchange { value, jacobian } = self.exchange(velocity, &self.law.member(s));
        in_range(value.sum())?;
        // The four-force is (β·F, F) + (γ, u) P′/c, with F the boosted force.
        let (gamma, u, beta) = (velocity.gamma(), velocity.gamma_beta(), velocity.beta());
        let mut mixing = Matrix4::identity();
        mixing.set_column(0, &u.insert_row(0, gamma));
        mixing.set_row(0, &beta.insert_row(0, gamma).transpose());
        let (mut all, force) = (mixing * jacobian, spatial(&value));
        let of_energy = (force - beta * beta.dot(&force)) / gamma + beta * value[0];
        for axis in 0..3 {
            all[(0, axis + 1)] += of_energy[axis];
            all[(axis + 1, axis + 1)] += value[0];
        }
        Ok(Derivatives {
            four_force: (mixing * value).into(),
            by_velocity: all.fixed_columns::<3>(1).transpose().into(),
            by_theta: (all.column(0) / theta).into(),
        })
    }

    /// The number of rays that a force sums over.
    pub fn ray_count(&self) -> usize {
        let stored =
            self.light.blocks().flat_map(|block| block.weight).filter(|weight| *weight != 0.0);
        stored.count() * (1 + usize::from(self.light.mirror.is_some()))
    }

    /// The bytes that it takes, apart from the tables that all cells share.
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.light.groups.len() * size_of::<Group>()
            + self.light.blocks().count() * size_of::<PackedBlock>()
    }

    /// The velocity, and the logarithm of the parameter.
    #[inline]
    pub(super) fn checked(&self, u: [f64; 3], theta: f64) -> Result<(FourVelocity, f64)> {
        let (Limits { max_gamma, parameters: [low, high], .. }, u) =
            (self.limits, Vector3::from(u));
        let gamma = (1.0 + u.norm_squared()).sqrt();
        if !(..=max_gamma * (1.0 + ROUNDING)).contains(&gamma) {
            u.iter()
                .try_for_each(|&part| finite("a component of the four-velocity", part).map(drop))?;
            let allowed =
                format!("at most {}, the max_gamma that this cell was made for", short(max_gamma));
            return Err(Error::parameter("bulk gamma", gamma, allowed));
        }
        if !(low * (1.0 - ROUNDING)..=high * (1.0 + ROUNDING)).contains(&theta) {
            let allowed =
                format!("from {} to {}, which this cell was made for", short(low), short(high));
            return Err(Error::parameter(self.law.name(), theta, allowed));
        }
        Ok((FourVelocity::from_gamma_beta(u)?, theta.ln()))
    }

    #[inline]
    pub(super) fn exchange(&self, velocity: FourVelocity, member: &Member) -> Exchange {
        let frame = Frame::new(velocity);
        let sums = self.light.linearised(&frame, member);
        // In the frame's axes, F = V + u (u·V) only stretches the last component.
        let (gamma, u) = (velocity.gamma(), velocity.speed.gamma_beta());
        let stretch = Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, gamma * gamma));
        let push = spatial(&sums.value);
        let by_velocity = stretch * sums.push_by_velocity
            + (Matrix3::identity() * push.z + Vector3::z() * push.transpose()) * u;
        let in_disc_axes = |sums: &Vector4<f64>| {
            frame.axes.tr_mul(&(stretch * spatial(sums))).insert_row(0, sums[0])
        };
        let mut jacobian = Matrix4::zeros();
        jacobian.set_column(0, &in_disc_axes(&sums.by_plasma));
        jacobian
            .fixed_view_mut::<1, 3>(0, 1)
            .copy_from(&sums.power_by_velocity.tr_mul(&frame.axes));
        jacobian
            .fixed_view_mut::<3, 3>(1, 1)
            .copy_from(&(frame.axes.tr_mul(&by_velocity) * frame.axes));
        Exchange {
            value: in_disc_axes(&sums.value) * FORCE_PER_FLUX,
            jacobian: jacobian * FORCE_PER_FLUX,
        }
    }
}

/// All but the first component.
#[inline]
pub(super) fn spatial(vector: &Vector4<f64>) -> Vector3<f64> {
    vector.fixed_rows::<3>(1).into()
}

impl fmt::Debug for CompactCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CompactCell({} rays, {:?})", self.ray_count(), self.limits)
    }
}
