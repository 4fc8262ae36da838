//! What a telescope sees.

mod accuracy;
mod leptons;
mod photons;
mod shapes;
mod sight;
