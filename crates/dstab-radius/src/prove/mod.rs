//! What a verdict rests on: whatever claims, must cover the boundary, or checks a witness.
//!
//! It takes factorisations, splits and points from `propose`, and is right for any of them.

pub(crate) mod analysis;
pub(crate) mod ball;
pub(crate) mod compiled;
pub(crate) mod delay_tests;
pub(crate) mod incumbent;
pub(crate) mod level;
pub(crate) mod map;
pub(crate) mod model;
pub(crate) mod pencil;
pub(crate) mod search;
pub(crate) mod spectrum;
pub(crate) mod sweep;
pub(crate) mod witness;
