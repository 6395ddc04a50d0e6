//! Enclosures, checked against exact arithmetic and closed forms.

mod affine;
mod decimals;
mod intervals;
