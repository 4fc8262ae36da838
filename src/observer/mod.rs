//! What a telescope sees.

mod accuracy;
mod leptons;
mod photons;
mod shapes;
mod sight;
mod blends;
mod continuum;
mod emission;
mod fans;
mod far;
mod light;
mod lines;
mod columns;
mod direct;
mod opacity;
mod paths;
