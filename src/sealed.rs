//! Trait methods that are for the built-in models alone.

/// No other crate can name this, and so none can call or implement a method that takes it.
#[derive(Debug, Clone, Copy)]
pub struct Sealed;
