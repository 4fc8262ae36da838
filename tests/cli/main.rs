//! Tests of the built command.

mod commands;
mod models;
mod outputs;
mod support;
mod tables;
