//! Polynomials, checked against planted roots and exact arithmetic.

mod exact_roots;
mod factors;
mod float_roots;
mod hurwitz;
mod taylor;
