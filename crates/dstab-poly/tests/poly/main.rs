//! Polynomials, checked against planted roots and exact arithmetic.

mod float_roots;
mod hurwitz;
mod taylor;
