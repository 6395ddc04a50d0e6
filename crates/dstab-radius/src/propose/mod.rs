//! Guesses in plain floats. A bug here can make a proof slow, never wrong.

pub(crate) mod balance;
pub(crate) mod candidates;
pub(crate) mod factorisations;
pub(crate) mod map;
pub(crate) mod order;
pub(crate) mod peaks;
pub(crate) mod samples;
pub(crate) mod split;
