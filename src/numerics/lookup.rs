//! A smooth function of a positive number, tabulated so that a look-up needs no logarithm.
//!
//! The exponent and the top two mantissa bits of the argument select a cell. The other bits are
//! the variable of that cell's polynomial, whose eight coefficients fill one cache line. Cells
//! share their end points, so the table is continuous. For x⁻² the error is 3e-9.

use std::array::from_fn;
use std::ops::Range;
use std::sync::LazyLock;

use nalgebra::{SMatrix, SVector};

use super::lanes::{LANES, Lanes, vectorised};
use super::lattice::{ORDER, PER_OCTAVE, Series, Stencil};
use super::polynomial::{Lagrange, chebyshev_points};

const OCTAVES: Range<i32> = -78..49;
/// Smaller arguments give the value here.
const SMALLEST: f64 = power_of_two(OCTAVES.start);
/// Arguments from here up give NaN.
pub(crate) const LARGEST: f64 = power_of_two(OCTAVES.end);
/// The lattice points that a table is made from.
pub(crate) const POINTS: Range<i32> =
    OCTAVES.start * PER_OCTAVE - ORDER as i32..OCTAVES.end * PER_OCTAVE + ORDER as i32;

const CELLS: usize = 512;
const CELLS_PER_OCTAVE: usize = 4;
const TERMS: usize = 8;
/// Lattice points that one cell depends on.
const WINDOW: usize = ORDER + 2;
/// Mantissa bits below those that select the cell.
const SHIFT: u32 = 50;
const ONE: u64 = 1f64.to_bits();
const HALF_CELL: f64 = 0.5 / CELLS_PER_OCTAVE as f64;

const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Cell([f64; TERMS]);

#[derive(Clone)]
pub(crate) struct Lookup(Box<[Cell; CELLS]>);

/// For one cell of an octave: its first lattice point, and the matrix from values to coefficients.
type Fit = (i32, SMatrix<f64, TERMS, WINDOW>);

static FITS: LazyLock<[Fit; CELLS_PER_OCTAVE]> = LazyLock::new(|| {
    let basis = Lagrange::new(chebyshev_points::<TERMS>().map(|x| (2.0 * x - 1.0) * HALF_CELL));
    from_fn(|cell| {
        let middle = 1.0 + (2 * cell + 1) as f64 * HALF_CELL;
        let stencils = basis.nodes.map(|offset| Stencil::at((middle + offset).ln()));
        let first = stencils[0].first;
        let mut matrix = SMatrix::<f64, TERMS, WINDOW>::zeros();
        for (stencil, monomials) in stencils.iter().zip(basis.monomials()) {
            let mut columns = matrix.fixed_columns_mut::<ORDER>((stencil.first - first) as usize);
            columns += SVector::from(monomials) * SVector::from(stencil.weights).transpose();
        }
        (first, matrix)
    })
});

vectorised! {
    fn fit(series: &Series, fits: &[Fit; CELLS_PER_OCTAVE], cells: &mut [Cell; CELLS]) {
        for (octave, cells) in OCTAVES.zip(cells.chunks_exact_mut(CELLS_PER_OCTAVE)) {
            for (cell, (first, matrix)) in cells.iter_mut().zip(fits) {
                let values = series.window(octave * PER_OCTAVE + first, WINDOW);
                // Fitting differences keeps a constant exact.
                let level = values[WINDOW / 2];
                let mut sums = [Lanes::ZERO; TERMS / LANES];
                for (column, value) in matrix.data.0.iter().zip(values) {
                    for (sum, &part) in sums.iter_mut().zip(column.as_chunks().0) {
                        *sum += Lanes(part) * (value - level);
                    }
                }
                cell.0[..LANES].copy_from_slice(&sums[0].0);
                cell.0[LANES..].copy_from_slice(&sums[1].0);
                cell.0[0] += level;
            }
        }
    }
}

/// Where some arguments fall, in any table.
#[derive(Clone, Copy)]
pub(crate) struct Places {
    cells: [usize; LANES],
    offset: Lanes,
    mantissa: Lanes,
}

impl Places {
    #[inline(always)]
    pub fn of(x: Lanes) -> Self {
        let x = x.map(|x| if x > SMALLEST { x } else { SMALLEST });
        let x = x.map(|x| if x < LARGEST { x } else { LARGEST });
        let cell = |x: f64| ((x.to_bits() - SMALLEST.to_bits()) >> SHIFT) as usize % CELLS;
        let low_bits =
            |count: u32| x.map(|x| f64::from_bits(x.to_bits() & ((1 << count) - 1) | ONE));
        Self {
            cells: [cell(x.0[0]), cell(x.0[1]), cell(x.0[2]), cell(x.0[3])],
            offset: low_bits(SHIFT) - (1.0 + HALF_CELL),
            mantissa: low_bits(52),
        }
    }
}

impl Lookup {
    /// The table of a function that is given on [`POINTS`].
    pub fn new(series: &Series) -> Self {
        let mut cells = Box::new([Cell([f64::NAN; TERMS]); CELLS]);
        fit(series, &FITS, &mut cells);
        Self(cells)
    }

    #[inline(always)]
    fn coefficients(&self, places: &Places) -> [Lanes; TERMS] {
        let [a, b, c, d] = places.cells;
        let (a, b, c, d) = (&self.0[a].0, &self.0[b].0, &self.0[c].0, &self.0[d].0);
        let term = |k: usize| Lanes([a[k], b[k], c[k], d[k]]);
        [term(0), term(1), term(2), term(3), term(4), term(5), term(6), term(7)]
    }

    #[inline(always)]
    pub fn value(&self, places: &Places) -> Lanes {
        let (c, t) = (self.coefficients(places), places.offset);
        let t2 = t * t;
        let low = (c[0] + c[1] * t) + (c[2] + c[3] * t) * t2;
        let high = (c[4] + c[5] * t) + (c[6] + c[7] * t) * t2;
        low + high * (t2 * t2)
    }

    /// The value, and its derivative with respect to ln x.
    #[inline(always)]
    pub fn value_and_slope(&self, places: &Places) -> (Lanes, Lanes) {
        let (c, t) = (self.coefficients(places), places.offset);
        let t2 = t * t;
        let low = (c[1] + c[2] * (t + t)) + (c[3] * 3.0 + c[4] * (t * 4.0)) * t2;
        let high = (c[5] * 5.0 + c[6] * (t * 6.0)) + c[7] * (t2 * 7.0);
        (self.value(places), (low + high * (t2 * t2)) * places.mantissa)
    }

    /// The value at one argument.
    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        self.value(&Places::of(Lanes::splat(x))).0[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_falling_function_and_its_slope_are_reproduced() {
        let table = Lookup::new(&Series::sample(POINTS, |x| (1.0 + x).powi(-2)));
        for step in -4000..3300 {
            let x = (f64::from(step) * 0.0101).exp();
            let (value, slope) = table.value_and_slope(&Places::of(Lanes::splat(x)));
            let exact = (1.0 + x).powi(-2);
            assert!((value.0[0] / exact - 1.0).abs() < 4e-9, "value at {x}");
            assert!((slope.0[0] / exact + 2.0 * x / (1.0 + x)).abs() < 1e-6, "slope at {x}");
        }
        assert_eq!(table.at(0.0), 1.0);
        assert!(table.at(LARGEST).is_nan());
    }
}
