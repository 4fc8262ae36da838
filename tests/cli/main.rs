//! Tests of the built command.

mod commands;
mod headers;
mod keys;
mod models;
mod outputs;
mod physics;
mod release;
mod spectra;
mod support;
mod tables;
