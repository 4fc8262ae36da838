//! Units, as FITS, CDS and astropy write them, with the field's own added.
//!
//! One grammar reads every unit, in a key or in a table's header, into a product of symbols that has
//! a size and a dimension. What a quantity may be given in is then a matter of its dimension.

mod dimension;
mod expression;
mod grammar;
mod magnetic;
mod measure;
mod symbols;

pub(crate) use dimension::Dimension;
pub(crate) use expression::{Factor, Logarithm, Unit};
pub(crate) use grammar::{is_unit, readings};
pub(crate) use measure::Measure;

#[cfg(test)]
mod tests;
