//! Verified Cholesky factorisation.
//!
//! For any `L`, `M = L L' + E` is positive definite if `E` is strictly diagonally dominant with a
//! positive diagonal. `L` is a floating-point factor of `M - shift I`, so `E` is near `shift I`.
//! Only the enclosure of `E` decides.

use dstab_arith::Interval;
use nalgebra::DMatrix;

/// Bounds on `D M D`, for a symmetric `M` and powers of two `D` that bring the diagonal near 1.
pub(super) struct Scaled {
    matrix: DMatrix<Interval>,
    /// More than the widths and the rounding errors of any row of `E`.
    shift: f64,
}

impl Scaled {
    pub(super) fn new(matrix: &DMatrix<Interval>) -> Self {
        let n = matrix.nrows();
        let scale = |i| {
            let size = matrix[(i, i)].magnitude();
            if size.is_normal() { 2f64.powi(-(0.5 * size.log2()).round() as i32) } else { 1.0 }
        };
        let scales: Vec<f64> = (0..n).map(scale).collect();
        let matrix = DMatrix::from_fn(n, n, |i, j| matrix[(i, j)] * scales[i] * scales[j]);
        let radii =
            matrix.column_iter().map(|column| column.iter().map(|entry| entry.radius()).sum());
        let shift =
            2.0 * radii.fold(0.0, f64::max) + 8.0 * ((n + 1) * (n + 1)) as f64 * f64::EPSILON;
        Self { matrix, shift }
    }

    /// An approximate lower factor of the midpoint less `shift I`.
    fn factor(&self, shift: f64) -> Option<DMatrix<f64>> {
        if !self.matrix.iter().all(|entry| entry.is_known()) {
            return None;
        }
        let mut middle = self.matrix.map(Interval::mid);
        (0..middle.nrows()).for_each(|i| middle[(i, i)] -= shift);
        Some(middle.cholesky()?.unpack())
    }

    /// Whether every symmetric matrix within the bounds is proved positive definite.
    pub(super) fn is_definite(&self) -> bool {
        let Some(factor) = self.factor(self.shift) else { return false };
        let mut dominance = vec![Interval::ZERO; factor.nrows()];
        for i in 0..factor.nrows() {
            for j in 0..=i {
                let product: Interval =
                    (0..=j).map(|k| Interval::point(factor[(i, k)]) * factor[(j, k)]).sum();
                let residual = self.matrix[(i, j)] - product;
                if i == j {
                    dominance[i] = dominance[i] + residual;
                } else {
                    dominance[i] = dominance[i] - residual.abs();
                    dominance[j] = dominance[j] - residual.abs();
                }
            }
        }
        dominance.iter().all(|row| row.is_positive())
    }

    /// Whether rounding alone may explain a failure, so that exact arithmetic is worth its cost.
    pub(super) fn is_borderline(&self) -> bool {
        self.factor(-self.shift).is_some()
    }
}
