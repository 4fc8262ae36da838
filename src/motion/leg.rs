//! The variable in which a flight is integrated.
//!
//! Between neighbouring breakpoints a and b, it is t = ln[(z − a)/(b − z)] + constant; above the
//! last one, t = ln(z − a) + constant. Both ends are then infinitely far away, so the logarithmic
//! singularity of a shell, a launch from z = 0 and the tail to infinity all become smooth
//! exponentials, and no step can jump a breakpoint.

use crate::radiation::Height;

#[derive(Debug, Clone, Copy)]
pub(super) struct Leg {
    pub low: f64,
    /// May be infinite.
    pub high: f64,
    /// The odds at t = 0.
    origin: f64,
}

impl Leg {
    /// The leg on which t = 0 lies `offset` above `low`, and `remainder` below `high`.
    pub fn new(low: f64, high: f64, offset: f64, remainder: f64) -> Self {
        Self { low, high, origin: if high.is_finite() { offset / remainder } else { offset } }
    }

    /// The height at `t`, and dz/dt.
    #[inline]
    pub fn at(&self, t: f64) -> (Height, f64) {
        let odds = self.origin * t.exp();
        if self.high.is_infinite() {
            return (Height { landmark: self.low, offset: odds }, odds);
        }
        let remainder = (self.high - self.low) / (1.0 + odds);
        let height = match odds < 1.0 {
            true => Height { landmark: self.low, offset: remainder * odds },
            false => Height { landmark: self.high, offset: -remainder },
        };
        (height, remainder * odds / (1.0 + odds))
    }

    /// The t of `height`, which is infinite at either end.
    pub fn time_of(&self, height: f64) -> f64 {
        if height >= self.high {
            return f64::INFINITY;
        }
        (Self::new(self.low, self.high, height - self.low, self.high - height).origin / self.origin)
            .ln()
    }
}
