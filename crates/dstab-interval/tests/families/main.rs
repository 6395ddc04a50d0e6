//! Polynomial families, checked against exact arithmetic and each other.

mod affine;
mod complex_kharitonov;
mod kharitonov;
mod tsypkin_polyak;
