//! The horizon, the lapse on the axis, and circular orbits in the equatorial plane.

use crate::error::{Error, Result, short};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Kerr {
    pub spin: f64,
}

impl Kerr {
    pub fn new(spin: f64) -> Result<Self> {
        match spin.abs() < 1.0 {
            true => Ok(Self { spin }),
            false => Err(Error::parameter("spin", spin, "above -1 and below 1")),
        }
    }

    /// The outer and the inner horizon: the zeros of Δ = r² − 2r + a².
    pub fn horizons(self) -> [f64; 2] {
        let outer = 1.0 + ((1.0 - self.spin) * (1.0 + self.spin)).sqrt();
        [outer, self.spin * self.spin / outer]
    }

    /// The roots of x³ − 3x + 2a, descending. The first is the square root of the photon orbit's radius.
    pub fn cubic_roots(self) -> [f64; 3] {
        [-1.0, 1.0, 3.0]
            .map(|turn| 2.0 * ((self.spin.acos() + turn * std::f64::consts::PI) / 3.0).cos())
    }

    /// The radius of the circular photon orbit, at which uᵗ diverges.
    pub fn photon_orbit(self) -> f64 {
        self.cubic_roots()[0].powi(2)
    }

    /// x⁴ − 6x² + 8ax − 3a² at x = √r. Orbits are stable where it is positive.
    pub fn stability(self, x: f64) -> f64 {
        let a = self.spin;
        x * (x * (x * x - 6.0) + 8.0 * a) - 3.0 * a * a
    }

    /// The radius of the innermost stable circular orbit. It is found as a root, since the usual
    /// closed form loses half its digits at a small spin.
    pub fn innermost_orbit(self) -> f64 {
        crate::numerics::roots::between(|x| self.stability(x), self.cubic_roots()[0], 3.01).powi(2)
    }

    /// Refuses a disc that starts inside that orbit. One that was copied to six digits may fall just short.
    pub fn check_stable(self, inner: f64) -> Result<()> {
        let stable = self.innermost_orbit();
        if inner >= stable * (1.0 - 1e-5) {
            return Ok(());
        }
        let allowed = format!(
            "at least {}, the innermost stable orbit for a spin of {}",
            short(stable),
            short(self.spin)
        );
        Err(Error::parameter("disc inner radius [GM/c²]", inner, allowed))
    }

    /// N = r^(3/4) √(r^(3/2) − 3√r + 2a).
    fn norm(self, x: f64) -> f64 {
        (x * x * x * (x * (x * x - 3.0) + 2.0 * self.spin)).sqrt()
    }

    /// uᵗ on the circular orbit at `radius`.
    pub fn time_dilation(self, radius: f64) -> f64 {
        let x = radius.sqrt();
        (x * radius + self.spin) / self.norm(x)
    }

    /// The energy at infinity per unit rest mass on that orbit.
    pub fn energy(self, radius: f64) -> f64 {
        let x = radius.sqrt();
        (x * (radius - 2.0) + self.spin) / self.norm(x)
    }

    /// 1 − that energy, which keeps its digits far from the hole.
    pub fn binding_energy(self, radius: f64) -> f64 {
        let x = radius.sqrt();
        let shortfall = radius * radius - (2.0 * x - self.spin).powi(2);
        shortfall / (self.norm(x).powi(2) * (1.0 + self.energy(radius)))
    }
}
