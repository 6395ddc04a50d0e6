//! Guesses in plain floats. A bug here can make a proof slow, never wrong.

pub(crate) mod motion;
pub(crate) mod roots;
pub(crate) mod sizes;
