//! Enclosures, checked against exact arithmetic and closed forms.

mod decimals;
mod intervals;
