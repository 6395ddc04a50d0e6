//! Definiteness in rational arithmetic.

use dstab_arith::Rational;
use nalgebra::DMatrix;

/// Whether a symmetric matrix is positive definite (`strict`) or semidefinite, by Schur complements
/// on its lower triangle. In a semidefinite matrix a zero pivot has a zero column.
pub(super) fn is_positive(mut matrix: DMatrix<Rational>, strict: bool) -> bool {
    let n = matrix.nrows();
    for k in 0..n {
        let pivot = matrix[(k, k)].clone();
        if pivot <= Rational::ZERO {
            if strict || (k..n).any(|i| matrix[(i, k)] != Rational::ZERO) {
                return false;
            }
            continue;
        }
        for j in k + 1..n {
            let ratio = &matrix[(j, k)] / &pivot;
            for i in j..n {
                matrix[(i, j)] = &matrix[(i, j)] - &ratio * &matrix[(i, k)];
            }
        }
    }
    true
}
