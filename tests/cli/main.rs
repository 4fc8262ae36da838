//! Tests of the built command.

mod commands;
mod fitting;
mod formats;
mod headers;
mod keys;
mod models;
mod outputs;
mod own_light;
mod physics;
mod reading;
mod release;
mod spectra;
mod support;
mod tables;
