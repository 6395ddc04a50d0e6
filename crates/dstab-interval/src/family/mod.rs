//! Polynomials with any dependence on their parameters, as a family for zero exclusion.

mod arcs;
mod blocks;
mod charts;
mod escape;
mod member;
pub(crate) mod polynomial;
mod standing;
