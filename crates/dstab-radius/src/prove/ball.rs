//! Complex matrices with a bound on their error in the spectral norm.
//!
//! faer does the floating-point work. The bounds assume only that it forms each entry of a product
//! as a sum of products, in some order.

use dstab_arith::Complex64;
use dstab_arith::round::{EPSILON, inflate};
use faer::{Mat, Side};

pub(crate) type Matrix = Mat<Complex64>;

/// The matrices within `radius` of `mid`.
#[derive(Clone, Debug)]
pub(crate) struct Ball {
    mid: Matrix,
    /// Bounds the spectral norm of `mid`, and of the moduli of its entries.
    size: f64,
    pub(crate) radius: f64,
}

/// The lesser of the Frobenius norm and `sqrt(‖·‖₁ ‖·‖∞)`, rounded up.
fn size_of(matrix: &Matrix) -> f64 {
    let mut row_sums = vec![0.0; matrix.nrows()];
    let (mut squares, mut largest_column) = (0.0, 0.0f64);
    for column in 0..matrix.ncols() {
        let mut sum = 0.0;
        for (row_sum, entry) in row_sums.iter_mut().zip(matrix.col_as_slice(column)) {
            let (square, modulus) = (entry.norm_sqr(), entry.norm_sqr().sqrt());
            (*row_sum, sum, squares) = (*row_sum + modulus, sum + modulus, squares + square);
        }
        largest_column = largest_column.max(sum);
    }
    let count = matrix.nrows() * matrix.ncols();
    let induced = (largest_column * row_sums.into_iter().fold(0.0, f64::max)).sqrt();
    // The last term covers squares that underflow. NaN reaches `squares`, and becomes infinity.
    let bound = if squares.is_finite() { squares.sqrt().min(induced) } else { f64::INFINITY };
    inflate(bound + 1e-150 * count as f64, count + 8)
}

pub(crate) fn scaled(matrix: &Matrix, factor: Complex64) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)] * factor)
}

impl Ball {
    pub(crate) fn new(mid: Matrix, radius: f64) -> Self {
        Self {
            size: size_of(&mid),
            mid,
            radius: if radius.is_nan() { f64::INFINITY } else { radius },
        }
    }

    pub(crate) fn identity(order: usize) -> Self {
        Self { mid: Matrix::identity(order, order), size: 1.0, radius: 0.0 }
    }

    pub(crate) fn mid(&self) -> &Matrix {
        &self.mid
    }

    /// Bounds the spectral norm of the centre.
    pub(crate) fn size(&self) -> f64 {
        self.size
    }

    /// Bounds the spectral norm of every matrix in the ball.
    pub(crate) fn norm(&self) -> f64 {
        inflate(self.size + self.radius, 1)
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let rounding = (2 * self.mid.ncols() + 4) as f64 * EPSILON * self.size * other.size;
        let radius = self.size * other.radius + self.radius * other.norm() + rounding;
        Self::new(&self.mid * &other.mid, inflate(radius, 8))
    }

    /// The sum of these balls, each times its factor. There must be at least one.
    pub(crate) fn combination(terms: &[(Complex64, &Self)]) -> Self {
        let (mut sum, mut radius) =
            (Matrix::zeros(terms[0].1.mid.nrows(), terms[0].1.mid.ncols()), 0.0);
        for &(factor, ball) in terms {
            for column in 0..sum.ncols() {
                let entries =
                    sum.col_as_slice_mut(column).iter_mut().zip(ball.mid.col_as_slice(column));
                entries.for_each(|(sum, entry)| *sum += factor * entry);
            }
            radius +=
                factor.norm() * (ball.radius + (terms.len() + 3) as f64 * EPSILON * ball.size);
        }
        Self::new(sum, inflate(radius, terms.len() + 8))
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        Self::combination(&[(Complex64::ONE, self), (-Complex64::ONE, other)])
    }

    pub(crate) fn adjoint(&self) -> Self {
        Self { mid: self.mid.adjoint().to_owned(), ..*self }
    }

    /// Whether every matrix within `reach` of the ball is proved to have a spectral norm below 1.
    pub(crate) fn is_below_one_within(&self, reach: f64) -> bool {
        // A level that matters is in (0, 1), where each subtraction errs by under 1.2e-16.
        self.is_below(1.0 - reach - 1e-15)
    }

    /// Whether every matrix in the ball is proved to have a spectral norm below `level`.
    pub(crate) fn is_below(&self, level: f64) -> bool {
        let room = (level - self.radius) * (1.0 - 4.0 * EPSILON);
        if self.size < room {
            return true;
        }
        let order = self.mid.nrows().min(self.mid.ncols());
        if !(room > 0.0 && self.size.is_finite() && order > 1) {
            return false;
        }
        if self.mid.shape() == (2, 2) {
            return self.tight_norm() < level;
        }
        // I - M*M is positive definite if it is within `shift` of L L* + shift·I.
        let matrix = Self { radius: 0.0, ..self.clone() };
        let matrix = Self::combination(&[((1.0 / room).into(), &matrix)]);
        let gram = if self.mid.ncols() == order {
            matrix.adjoint().times(&matrix)
        } else {
            matrix.times(&matrix.adjoint())
        };
        let shift = 2.0 * gram.radius + 16.0 * ((order + 2) * order) as f64 * EPSILON;
        let rest = Self::combination(&[
            ((1.0 - shift).into(), &Self::identity(order)),
            (-Complex64::ONE, &gram),
        ]);
        let Ok(cholesky) = rest.mid.llt(Side::Lower) else { return false };
        let factor = Self::new(cholesky.L().to_owned(), 0.0);
        rest.minus(&factor.times(&factor.adjoint())).norm() + 4.0 * EPSILON < shift
    }

    /// A proved upper bound on the spectral norm, within about 1e-9 of it.
    pub(crate) fn tight_norm(&self) -> f64 {
        if self.mid.shape() == (2, 2) {
            // The closed form errs by under 20 roundings of the norm, since the entries are scaled to
            // at most 1 and the last sum has no cancellation. 1e-150 covers squares that underflow.
            return inflate(self.two_by_two_norm() + 1e-150 + self.radius, 64);
        }
        // Only a guess at a level that can be proved.
        let level = self.approx_norm() * (1.0 + 1e-9) + self.radius * (1.0 + 1e-9);
        if self.is_below(level) { level.min(self.norm()) } else { self.norm() }
    }

    /// The spectral norm of a 2 by 2 centre, in closed form.
    pub(crate) fn two_by_two_norm(&self) -> f64 {
        if !self.size.is_finite() {
            return self.size;
        }
        // The larger eigenvalue of the Gram matrix.
        let [a, b, c, d] = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|at| self.mid[at] / self.size);
        let (left, right) = (a.norm_sqr() + c.norm_sqr(), b.norm_sqr() + d.norm_sqr());
        let spread = (0.5 * (left - right)).hypot((a.conj() * b + c.conj() * d).norm());
        self.size * (0.5 * (left + right) + spread).sqrt()
    }

    /// A lower bound on the spectral norm of every matrix in the ball.
    pub(crate) fn least_norm(&self) -> f64 {
        let stretch = |input: Self| self.times(&input).least_length() / input.norm();
        self.approx_input().map_or(0.0, stretch).max(0.0) * (1.0 - 2.0 * EPSILON)
    }

    /// A lower bound on the length of every column vector in the ball.
    pub(crate) fn least_length(&self) -> f64 {
        let squares: f64 = self.mid.col_as_slice(0).iter().map(Complex64::norm_sqr).sum();
        // 1e-300 covers squares that round up as they underflow.
        let length =
            (squares - 1e-300).max(0.0).sqrt() * (1.0 - (self.mid.nrows() + 8) as f64 * EPSILON);
        if length.is_finite() { ((length - self.radius) * (1.0 - EPSILON)).max(0.0) } else { 0.0 }
    }
}
