//! Reading what users write: text, numbers, units, table formats, and the meaning of columns.
//!
//! Nothing here knows what a model is. Each part uses only those before it in this list.
//!
//! | Part | Turns |
//! |---|---|
//! | `fault` | a problem into an error that says where it is |
//! | `text`, `number` | bytes into text, and text into numbers |
//! | `unit` | text into a unit with a size and a dimension |
//! | `table` | a file into cells under headings |
//! | `matrix` | a file into numbers by row and column |
//! | `column` | two columns of those cells into a curve in known units |

pub(crate) mod column;
pub(crate) mod fault;
pub(crate) mod matrix;
pub(crate) mod number;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod unit;
