//! The checker. It reads the expressions as they were written, and knows nothing of the solver.

mod cholesky;
mod exact;

use std::ops::Neg;

use dstab_arith::{Complex64, ComplexInterval, ComplexRational, Interval};
use nalgebra::DMatrix;
use num_traits::Zero;

use crate::evaluate::{Size, evaluate_at};
use crate::expr::Node;
use crate::model::Relation;
use crate::{Expr, Lmi, Point};

/// How far an unproved non-strict constraint may miss, relative to its largest entry before cancellation.
const TOLERANCE: f64 = 1e-7;

/// The largest real order that is eliminated in rational arithmetic.
const EXACT_ORDER: usize = 32;

/// A point that [`Lmi::check`] accepted.
///
/// **Proved:** every strict inequality holds at the point's floats, for the data exactly as given
/// (for all data within the bounds of an [`Expr::enclosed`]).
///
/// **Proved only if [`is_complete`](Self::is_complete):** the non-strict inequalities and the
/// equalities. Those in [`unproved`](Self::unproved) were only seen to miss by less than 1e-7 of
/// the size of their terms, so an exact solution need not exist.
///
/// **Never proved:** that the objective is optimal.
#[derive(Clone, Debug)]
pub struct Certificate {
    point: Point,
    objective: Option<f64>,
    unproved: Vec<usize>,
    pub(crate) solver_seconds: f64,
}

impl Certificate {
    /// The value of `expr`, as by [`Point::value`]. It is all NaN for an expression of another
    /// problem, and empty for a poisoned one.
    pub fn value(&self, expr: &Expr) -> DMatrix<Complex64> {
        let (rows, columns) = expr.shape();
        let nan = Complex64::new(f64::NAN, f64::NAN);
        self.point.value(expr).unwrap_or_else(|_| DMatrix::from_element(rows, columns, nan))
    }

    /// The real part of [`value`](Self::value).
    pub fn real_value(&self, expr: &Expr) -> DMatrix<f64> {
        self.value(expr).map(|entry| entry.re)
    }

    /// The objective at the point, in floating point, if the problem has one.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    /// The point that was checked.
    pub fn point(&self) -> &Point {
        &self.point
    }

    /// Whether every constraint is proved. Always so if all are strict.
    pub fn is_complete(&self) -> bool {
        self.unproved.is_empty()
    }

    /// The numbers of the non-strict inequalities and equalities that hold only approximately.
    pub fn unproved(&self) -> &[usize] {
        &self.unproved
    }
}

/// Why the checker refused a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The point is of another problem, or older than one of the unknowns.
    #[error("the point does not belong to this problem")]
    Foreign,
    /// The constraint with this number, counted from 0, fails or is too close to failing.
    #[error("constraint {0} could not be shown to hold at the point")]
    Constraint(usize),
}

enum Finding {
    Proved,
    Approximate,
}

impl Lmi {
    /// Proves the constraints at `point`, wherever it came from.
    pub fn check(&self, point: &Point) -> Result<Certificate, Rejection> {
        let values = &point.values;
        if point.model != self.id || values.len() != self.scalars {
            return Err(Rejection::Foreign);
        }
        let mut unproved = Vec::new();
        for (index, constraint) in self.constraints.iter().enumerate() {
            let finding = match constraint.relation {
                Relation::Zero => equality(&constraint.node, values),
                relation => inequality(&constraint.node, values, relation == Relation::Definite),
            };
            if let Finding::Approximate = finding.ok_or(Rejection::Constraint(index))? {
                unproved.push(index);
            }
        }
        let objective = self
            .objective
            .as_ref()
            .and_then(|objective| evaluate_at::<Complex64>(&objective.node, values));
        let objective = objective.map(|value| value[0].re);
        Ok(Certificate { point: point.clone(), objective, unproved, solver_seconds: 0.0 })
    }
}

fn allowance(node: &Node, values: &[f64]) -> Option<f64> {
    let largest = evaluate_at::<Size>(node, values)?.iter().map(|size| size.0).fold(0.0, f64::max);
    largest.is_finite().then_some(TOLERANCE * largest)
}

fn equality(node: &Node, values: &[f64]) -> Option<Finding> {
    let residual = evaluate_at::<ComplexInterval>(node, values)?;
    if !residual.iter().any(|entry| entry.excludes_zero())
        && evaluate_at::<ComplexRational>(node, values)
            .is_some_and(|exact| exact.iter().all(Zero::is_zero))
    {
        return Some(Finding::Proved);
    }
    let allowance = allowance(node, values)?;
    residual.iter().all(|entry| entry.abs().hi() <= allowance).then_some(Finding::Approximate)
}

fn inequality(node: &Node, values: &[f64], strict: bool) -> Option<Finding> {
    let h = evaluate_at::<ComplexInterval>(node, values)?;
    let mut matrix = real_form(h.nrows(), Interval::ZERO, |i, j| {
        let sum = h[(i, j)] + h[(j, i)].conj();
        (sum.re, sum.im)
    });
    let scaled = cholesky::Scaled::new(&matrix);
    if scaled.is_definite()
        || (matrix.nrows() <= EXACT_ORDER
            && scaled.is_borderline()
            && holds_exactly(node, values, strict))
    {
        return Some(Finding::Proved);
    }
    if strict {
        return None;
    }
    let shift = 2.0 * allowance(node, values)?;
    (0..matrix.nrows()).for_each(|i| matrix[(i, i)] = matrix[(i, i)] + shift);
    cholesky::Scaled::new(&matrix).is_definite().then_some(Finding::Approximate)
}

fn holds_exactly(node: &Node, values: &[f64], strict: bool) -> bool {
    evaluate_at::<ComplexRational>(node, values).is_some_and(|h| {
        let matrix = real_form(h.nrows(), Zero::zero(), |i, j| {
            let sum = h[(i, j)].clone() + h[(j, i)].conj();
            (sum.re, sum.im)
        });
        exact::is_positive(matrix, strict)
    })
}

/// A real symmetric matrix that is as definite as the Hermitian `R + jS`: `[R -S; S R]`, or `R`
/// alone if `S` vanishes. `S` has a zero diagonal.
fn real_form<T: nalgebra::Scalar + Neg<Output = T>>(
    n: usize,
    zero: T,
    entry: impl Fn(usize, usize) -> (T, T),
) -> DMatrix<T> {
    let parts = DMatrix::from_fn(n, n, |i, j| {
        let (re, im) = entry(i, j);
        (re, if i == j { zero.clone() } else { im })
    });
    let order = if parts.iter().all(|part| part.1 == zero) { n } else { 2 * n };
    DMatrix::from_fn(order, order, |i, j| {
        let (re, im) = parts[(i % n, j % n)].clone();
        match (i < n, j < n) {
            (true, false) => -im,
            (false, true) => im,
            _ => re,
        }
    })
}
