//! The matrix cube `M + Σ δ_k M_k`, `|δ_k| <= 1`, by the S-procedure with a common Lyapunov matrix.
//!
//! With `ξ = (x, w)`, the uncertain part of `M ξ` is written `L p`. Quadratic forms in `(ξ, p)` that
//! are nonnegative on the cube are added to the inequality of Theorem 4.

use dstab_arith::{ComplexInterval, Interval};
use num_traits::{One, Zero};

use super::conditions::{Model, constant, selector};
use super::family::Matrix;
use crate::{Expr, LmiError};

/// The greatest length of `p` for the terms that touch several entries.
const MAX_SIGNALS: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Cube {
    center: Matrix,
    /// Bounds on the sum of the terms that touch one entry only.
    radii: Matrix,
    coupled: Vec<Matrix>,
}

/// `L` and `R` with `L R = term`, one of them a selection of rows or columns.
fn factors(term: &Matrix) -> (Matrix, Matrix) {
    let is_used = |x: &ComplexInterval| !x.is_zero();
    let rows: Vec<_> = (0..term.nrows()).filter(|&i| term.row(i).iter().any(is_used)).collect();
    let columns: Vec<_> =
        (0..term.ncols()).filter(|&j| term.column(j).iter().any(is_used)).collect();
    if rows.len() <= columns.len() {
        (identity(term.nrows()).select_columns(&rows), term.select_rows(&rows))
    } else {
        (term.select_columns(&columns), identity(term.ncols()).select_rows(&columns))
    }
}

fn identity(n: usize) -> Matrix {
    Matrix::from_fn(n, n, |i, j| if i == j { One::one() } else { Zero::zero() })
}

impl Cube {
    /// `None` if the inequality would be too large.
    pub(super) fn new<'a>(
        center: &Matrix,
        terms: impl Iterator<Item = &'a Matrix>,
    ) -> Option<Self> {
        let (mut radii, mut coupled) = (center.map(|_| ComplexInterval::zero()), Vec::new());
        for term in terms {
            let used: Vec<_> = (0..term.len()).filter(|&at| !term[at].is_zero()).collect();
            match used[..] {
                [at] => radii[at].re = radii[at].re + Interval::point(term[at].abs().hi()),
                _ => coupled.push(term.clone()),
            }
        }
        let signals: usize = coupled.iter().map(|term| factors(term).0.ncols()).sum();
        (signals <= MAX_SIGNALS).then(|| Self { center: center.clone(), radii, coupled })
    }

    pub(super) fn matrices(&mut self) -> Vec<&mut Matrix> {
        [&mut self.center, &mut self.radii].into_iter().chain(&mut self.coupled).collect()
    }

    /// `[M L]`, and a form in `(ξ, p)` that is nonnegative for every member of the cube.
    pub(super) fn relax(&self, model: &mut Model) -> Result<(Expr, Expr), LmiError> {
        let (center, radii) = (model.cropped(&self.center), model.cropped(&self.radii));
        let (height, width) = center.shape();
        let rows: Vec<_> =
            (0..height).filter(|&i| radii.row(i).iter().any(|x| !x.is_zero())).collect();
        let mut coupled: Vec<_> = self.coupled.iter().map(|m| factors(&model.cropped(m))).collect();
        coupled.retain(|(left, _)| !left.is_empty());
        let size = width + rows.len() + coupled.iter().map(|x| x.0.ncols()).sum::<usize>();
        let (xi, mut next) = (selector(0, width, size), width);
        let (mut system, mut form) = (constant(&center) * &xi, Expr::zeros(size, size));
        for i in rows {
            // |p| <= Σ r_j |ξ_j|, so τ |p|² <= ξ' Λ ξ for a diagonal Λ above τ r r'.
            let (p, tau) = (selector(next, 1, size), model.lmi.scalar());
            next += 1;
            let used: Vec<_> = (0..width).filter(|&j| !radii[(i, j)].is_zero()).collect();
            let r = Expr::enclosed(1, used.len(), |_, k| radii[(i, used[k])]);
            let mut excess = -(&tau * (r.adjoint() * &r));
            for (k, &j) in used.iter().enumerate() {
                let lambda = model.lmi.scalar();
                let gram = |row: Expr| row.adjoint() * &row;
                excess += &lambda * gram(selector(k, 1, used.len()));
                form += &lambda * gram(selector(j, 1, size));
            }
            model.lmi.positive_definite(excess)?;
            model.lmi.positive_definite(&tau)?;
            form -= &tau * (p.adjoint() * &p);
            system += selector(i, 1, height).adjoint() * &p;
        }
        for (left, right) in coupled {
            // p = δ q with a real δ, so q' D q >= p' D p and q' G p is imaginary.
            let k = left.ncols();
            let (p, q) = (selector(next, k, size), constant(&right) * &xi);
            next += k;
            let d = model.positive(k)?;
            let g = if model.is_real { model.lmi.skew(k) } else { model.lmi.skew_hermitian(k) };
            form += q.adjoint() * &d * &q - p.adjoint() * &d * &p + (q.adjoint() * g * &p).he();
            system += constant(&left) * &p;
        }
        Ok((system, form))
    }
}
