//! The inner loops: sums over beams and rays, with one table look-up each.
//!
//! With m = 1 − μ, a blob of rapidity η sees D = e^−η + m sinh η and N = Dμ′ = e^−η − m cosh η.
//! Their derivatives with respect to η are −N and −D.

use nalgebra::Vector3;

use super::response::Tables;
use crate::lorentz::{FourVelocity, Velocity};
use crate::numerics::lanes::{Lanes, vectorised};
use crate::numerics::lookup::{Lookup, Places};
use crate::radiation::{Block, RayBlock};
use crate::scattering::Kernels;

/// The numbers that boost a beam.
#[derive(Clone, Copy)]
struct Boost {
    redshift: Lanes,
    sinh: f64,
    cosh: f64,
}

impl Boost {
    #[inline(always)]
    fn new(velocity: Velocity) -> Self {
        Self {
            redshift: Lanes::splat(velocity.redshift()),
            sinh: velocity.gamma_beta(),
            cosh: velocity.gamma(),
        }
    }

    /// D and N.
    #[inline(always)]
    fn apply(self, tilt: Lanes) -> (Lanes, Lanes) {
        (self.redshift + tilt * self.sinh, self.redshift - tilt * self.cosh)
    }
}

#[inline(always)]
fn force_on_any_processor(table: &Lookup, blocks: &[Block], velocity: Velocity) -> f64 {
    let (boost, mut sum) = (Boost::new(velocity), Lanes::ZERO);
    for block in blocks {
        let (shift, forward) = boost.apply(block.tilt);
        sum += block.flux * shift * forward * table.value(&Places::of(shift * block.energy));
    }
    sum.sum()
}

vectorised! {
    /// Σ w D N G(Dε).
    pub(super) fn force(table: &Lookup, blocks: &[Block], velocity: Velocity) -> f64 {
        force_on_any_processor(table, blocks, velocity)
    }
}

#[inline(always)]
fn slope_on_any_processor(table: &Lookup, blocks: &[Block], velocity: Velocity) -> (f64, f64) {
    let (boost, mut sum, mut slope) = (Boost::new(velocity), Lanes::ZERO, Lanes::ZERO);
    for block in blocks {
        let (shift, forward) = boost.apply(block.tilt);
        let (kernel, kernel_slope) = table.value_and_slope(&Places::of(shift * block.energy));
        sum += block.flux * shift * forward * kernel;
        slope +=
            block.flux * (shift * shift * kernel + forward * forward * (kernel + kernel_slope));
    }
    (sum.sum(), -slope.sum())
}

vectorised! {
    /// The same sum, and its derivative with respect to η.
    pub(super) fn force_and_slope(table: &Lookup, blocks: &[Block], velocity: Velocity) -> (f64, f64) {
        slope_on_any_processor(table, blocks, velocity)
    }
}

vectorised! {
    /// Σ w D² W(Dε).
    pub(super) fn power(table: &Lookup, blocks: &[Block], velocity: Velocity) -> f64 {
        let (boost, mut sum) = (Boost::new(velocity), Lanes::ZERO);
        for block in blocks {
            let shift = boost.apply(block.tilt).0;
            sum += block.flux * shift * shift * table.value(&Places::of(shift * block.energy));
        }
        sum.sum()
    }
}

/// Σ w D² k′ G and Σ w D² W. The part of D k′ across the motion is that of k.
#[inline(always)]
fn rays_on_any_processor(
    rays: &[RayBlock],
    velocity: &FourVelocity,
    kernels: impl Fn(Lanes) -> (Lanes, Lanes),
) -> (Vector3<f64>, f64) {
    let (boost, heading) = (Boost::new(velocity.speed), velocity.direction);
    let [mut x, mut y, mut z, mut along, mut gain] = [Lanes::ZERO; 5];
    for block in rays {
        let (offsets, tilt) = block.offsets(&heading);
        let (shift, forward) = boost.apply(tilt);
        let (force, power) = kernels(shift * block.energy);
        let push = block.flux * shift * force;
        x += push * offsets[0];
        y += push * offsets[1];
        z += push * offsets[2];
        // The offsets hold −m along the motion.
        along += push * (forward + tilt);
        gain += block.flux * shift * shift * power;
    }
    (Vector3::new(x.sum(), y.sum(), z.sum()) + heading * along.sum(), gain.sum())
}

#[inline(always)]
fn both(tables: &Tables, energy: Lanes) -> (Lanes, Lanes) {
    let places = Places::of(energy);
    (tables.force.value(&places), tables.power.value(&places))
}

vectorised! {
    pub(super) fn tabulated_rays(tables: &Tables, rays: &[RayBlock], velocity: &FourVelocity) -> (Vector3<f64>, f64) {
        rays_on_any_processor(rays, velocity, #[inline(always)] |energy| both(tables, energy))
    }
}

vectorised! {
    pub(super) fn grey_rays(kernels: Kernels, rays: &[RayBlock], velocity: &FourVelocity) -> (Vector3<f64>, f64) {
        rays_on_any_processor(rays, velocity, |_| (Lanes::splat(kernels.force), Lanes::splat(kernels.power)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::lattice::Series;
    use crate::numerics::lookup::POINTS;
    use crate::tolerance::Tolerance;

    fn table(power: f64) -> Lookup {
        Lookup::new(&Series::sample(POINTS, |x| (1.0 + x).powf(power)))
    }

    #[test]
    fn vector_and_portable_paths_give_the_same_bits() {
        let tables = Tables { force: table(-1.5), power: table(-0.5) };
        for step in 0..200 {
            let speed = Velocity::from_rapidity(0.05 * f64::from(step)).unwrap();
            let blocks = Block::isotropic(1.0, 1.2f64.powi(step - 100), Tolerance::default());
            assert_eq!(
                force(&tables.force, &blocks, speed),
                force_on_any_processor(&tables.force, &blocks, speed)
            );
            assert_eq!(
                force_and_slope(&tables.force, &blocks, speed),
                slope_on_any_processor(&tables.force, &blocks, speed)
            );

            let ray = |block: &Block| {
                let direction = [block.tilt.map(f64::sin), Lanes::ZERO, block.tilt.map(f64::cos)];
                RayBlock { direction, flux: block.flux, energy: block.energy }
            };
            let (rays, velocity) = (blocks.iter().map(ray).collect::<Vec<_>>(), speed.into());
            let portable = rays_on_any_processor(&rays, &velocity, |energy| both(&tables, energy));
            assert_eq!(tabulated_rays(&tables, &rays, &velocity), portable);
        }
    }

    #[test]
    fn the_analytic_slope_is_the_derivative_of_the_force() {
        let (table, blocks) = (table(-1.5), Block::isotropic(1.0, 0.3, Tolerance::default()));
        let at = |rapidity: f64| {
            force_and_slope(&table, &blocks, Velocity::from_rapidity(rapidity).unwrap())
        };
        let difference = (at(1.5001).0 - at(1.4999).0) / 2e-4;
        assert!((at(1.5).1 / difference - 1.0).abs() < 1e-6);
    }
}
