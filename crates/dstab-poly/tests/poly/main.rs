//! Polynomials, checked against planted roots and exact arithmetic.

mod hurwitz;
mod taylor;
