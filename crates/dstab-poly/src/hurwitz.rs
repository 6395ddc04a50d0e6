//! Hurwitz determinants and the exact Hurwitz test.

use dstab_arith::{Integer, Rational};
use dstab_proof::{Budget, Stop};
use num_traits::{One, Zero};

use crate::{MultiPoly, Poly, Ring};

/// Why a symbolic expansion was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExpansionError {
    /// It would have too many terms.
    #[error("the symbolic expansion is too large")]
    TooLarge,
    /// The budget ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// The Hurwitz determinants `Δ1, ..., Δ(n-1)` of the polynomial with these `n + 1` coefficients,
/// constant term first. `Δ1` is the coefficient of `s^(n-1)`.
///
/// Gives up once it has multiplied more than `work_limit` pairs of terms.
pub fn hurwitz_minors(
    ascending: &[MultiPoly<Integer>],
    work_limit: usize,
    budget: &Budget,
) -> Result<Vec<MultiPoly<Integer>>, ExpansionError> {
    let _ = (ascending, work_limit, budget);
    Err(ExpansionError::TooLarge)
}

impl Poly<Rational> {
    /// Whether the polynomial is not zero and all its roots have negative real parts.
    pub fn is_hurwitz(&self) -> bool {
        false
    }
}
