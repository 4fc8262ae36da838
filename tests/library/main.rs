//! Tests of the library through its public API. They form one program, so that it links once.

mod domain;
mod reference;
mod support;
