//! Interval polynomials: Kharitonov's theorem, and the families that reduce to it.

pub(crate) mod complex;
pub(crate) mod design;
pub(crate) mod faces;
pub(crate) mod independent;
pub(crate) mod real;
