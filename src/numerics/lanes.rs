//! A few numbers worked on at once.
//!
//! These are plain arrays, which the compiler turns into vector instructions inside a function
//! made by [`vectorised!`]. Nothing is fused or reordered, so every instruction set gives the
//! same bits.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub(crate) const LANES: usize = 4;

/// Compiles a function for AVX-512, for AVX2 and for any processor, and picks one at run time.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx2+avx512f+avx512vl+avx512dq",
            "x86_64+avx2"
        ))]
        $function
    };
}
pub(crate) use vectorised;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(32))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let [a, b, c, d] = self.0;
        Self([function(a), function(b), function(c), function(d)])
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[2]) + (self.0[1] + self.0[3])
    }

    /// One field of up to [`LANES`] items, and `padding` in the lanes left over.
    pub fn gather<T>(items: &[T], padding: f64, field: impl Fn(&T) -> f64) -> Self {
        Self(from_fn(|lane| items.get(lane).map_or(padding, &field)))
    }
}

macro_rules! lanewise {
    ($($trait:ident $method:ident $operator:tt),+) => {$(
        impl $trait for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let (a, b) = (self.0, other.0);
                Self([a[0] $operator b[0], a[1] $operator b[1], a[2] $operator b[2], a[3] $operator b[3]])
            }
        }
        impl $trait<f64> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self $operator Self::splat(other)
            }
        }
    )+};
}
lanewise!(Add add +, Sub sub -, Mul mul *, Div div /);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
