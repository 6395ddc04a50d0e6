//! Scales the states, so that bounds in norm lose less.

use crate::prove::ball::Matrix;

/// The most passes over the states.
const PASSES: usize = 20;
/// A scale changes only by at least so many bits.
const LEAST_STEP: f64 = 2.0;
/// The least scale.
const LEAST_SCALE: f64 = 1e-30;
/// The largest.
const LARGEST_SCALE: f64 = 1e30;

/// Powers of two `d` for which `A[i][j]·d[j]/d[i]` has rows and columns of like size (Osborne).
pub(crate) fn balance(a: &Matrix) -> Vec<f64> {
    let mut scales = vec![1.0; a.nrows()];
    for _ in 0..PASSES {
        let mut settled = true;
        for i in 0..a.nrows() {
            let others = || (0..a.nrows()).filter(|&j| j != i);
            let diagonal = a[(i, i)].l1_norm();
            let row: f64 = others().map(|j| a[(i, j)].l1_norm() * scales[j] / scales[i]).sum();
            let column: f64 = others().map(|j| a[(j, i)].l1_norm() * scales[i] / scales[j]).sum();
            let step = (0.5 * ((row + diagonal) / (column + diagonal)).log2()).trunc();
            if step.abs() >= LEAST_STEP
                && (LEAST_SCALE..LARGEST_SCALE).contains(&(scales[i] * step.exp2()))
            {
                (scales[i], settled) = (scales[i] * step.exp2(), false);
            }
        }
        if settled {
            break;
        }
    }
    scales
}
