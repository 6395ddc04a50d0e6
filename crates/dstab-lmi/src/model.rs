//! A problem: its unknowns, constraints and objective.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nalgebra::DMatrix;

use crate::expr::{Node, Op, check_size};
use crate::linear::{Linear, coefficients, hermitian};
use crate::unknown::{Part, Unknown};
use crate::{Expr, LmiError, Point};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Definite,
    Semidefinite,
    Zero,
}

pub(crate) struct Constraint {
    pub(crate) relation: Relation,
    pub(crate) node: Arc<Node>,
    pub(crate) coefficients: DMatrix<Linear>,
}

pub(crate) struct Objective {
    pub(crate) node: Arc<Node>,
    /// What is to be minimised.
    pub(crate) cost: Linear,
}

/// A system of linear matrix inequalities, with an optional objective.
///
/// Constraints are numbered from 0 in the order in which they are added. The matrix of an
/// inequality must be Hermitian up to rounding, and the inequality is about its Hermitian part.
pub struct Lmi {
    pub(crate) id: u64,
    pub(crate) scalars: usize,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) objective: Option<Objective>,
}

impl Lmi {
    /// A problem with no unknowns yet.
    pub fn new() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self { id, scalars: 0, constraints: Vec::new(), objective: None }
    }

    fn unknown(&mut self, shape: (usize, usize), real: Part, imaginary: Part) -> Expr {
        Expr::build(|| {
            check_size(shape)?;
            let unknown = Unknown { first: self.scalars, shape, real, imaginary };
            self.scalars = unknown.end();
            Ok(Node { op: Op::Unknown(unknown), inputs: Vec::new(), shape, model: Some(self.id) })
        })
    }

    /// A real unknown, 1 x 1.
    pub fn scalar(&mut self) -> Expr {
        self.unknown((1, 1), Part::Full, Part::Zero)
    }

    /// A real symmetric unknown.
    pub fn symmetric(&mut self, n: usize) -> Expr {
        self.unknown((n, n), Part::Symmetric, Part::Zero)
    }

    /// A complex Hermitian unknown.
    pub fn hermitian(&mut self, n: usize) -> Expr {
        self.unknown((n, n), Part::Symmetric, Part::Skew)
    }

    /// A real skew-symmetric unknown.
    pub fn skew(&mut self, n: usize) -> Expr {
        self.unknown((n, n), Part::Skew, Part::Zero)
    }

    /// A complex skew-Hermitian unknown.
    pub fn skew_hermitian(&mut self, n: usize) -> Expr {
        self.unknown((n, n), Part::Skew, Part::Symmetric)
    }

    /// A real unknown with no structure.
    pub fn full(&mut self, rows: usize, columns: usize) -> Expr {
        self.unknown((rows, columns), Part::Full, Part::Zero)
    }

    /// A complex unknown with no structure.
    pub fn full_complex(&mut self, rows: usize, columns: usize) -> Expr {
        self.unknown((rows, columns), Part::Full, Part::Full)
    }

    /// Requires `matrix > 0`.
    pub fn positive_definite(&mut self, matrix: impl Into<Expr>) -> Result<(), LmiError> {
        self.constrain(&matrix.into(), Relation::Definite, "positive_definite")
    }

    /// Requires `matrix < 0`.
    pub fn negative_definite(&mut self, matrix: impl Into<Expr>) -> Result<(), LmiError> {
        self.constrain(&-matrix.into(), Relation::Definite, "negative_definite")
    }

    /// Requires `matrix >= 0`.
    pub fn positive_semidefinite(&mut self, matrix: impl Into<Expr>) -> Result<(), LmiError> {
        self.constrain(&matrix.into(), Relation::Semidefinite, "positive_semidefinite")
    }

    /// Requires `matrix <= 0`.
    pub fn negative_semidefinite(&mut self, matrix: impl Into<Expr>) -> Result<(), LmiError> {
        self.constrain(&-matrix.into(), Relation::Semidefinite, "negative_semidefinite")
    }

    /// Requires `left = right`, entry by entry. Floats seldom meet an equality exactly: see
    /// [`Certificate::is_complete`](crate::Certificate::is_complete).
    pub fn equal(&mut self, left: impl Into<Expr>, right: impl Into<Expr>) -> Result<(), LmiError> {
        self.constrain(&left.into().sum(&-right.into(), "equal"), Relation::Zero, "equal")
    }

    /// Asks for the least value of a real 1 x 1 expression, in place of any earlier objective.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> Result<(), LmiError> {
        self.aim(&objective.into(), 1.0, "minimize")
    }

    /// Asks for the greatest value of a real 1 x 1 expression, in place of any earlier objective.
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> Result<(), LmiError> {
        self.aim(&objective.into(), -1.0, "maximize")
    }

    /// The point at which every unknown is zero, to be filled in with [`Point::set`].
    pub fn point(&self) -> Point {
        Point { model: self.id, values: vec![0.0; self.scalars] }
    }

    fn own(&self, expr: &Expr, operation: &'static str) -> Result<Arc<Node>, LmiError> {
        let node = expr.node()?;
        if node.model.is_some_and(|model| model != self.id) {
            return Err(LmiError::Foreign { operation });
        }
        Ok(node.clone())
    }

    fn constrain(
        &mut self,
        expr: &Expr,
        relation: Relation,
        operation: &'static str,
    ) -> Result<(), LmiError> {
        let node = self.own(expr, operation)?;
        let coefficients = match relation {
            Relation::Zero => coefficients(&node, operation)?,
            _ => hermitian(&node, operation)?,
        };
        self.constraints.push(Constraint { relation, node, coefficients });
        Ok(())
    }

    fn aim(&mut self, expr: &Expr, sign: f64, operation: &'static str) -> Result<(), LmiError> {
        let node = self.own(expr, operation)?;
        if node.shape != (1, 1) {
            return Err(LmiError::Shape { operation, left: node.shape, right: (1, 1) });
        }
        let cost = hermitian((expr * sign).node()?, operation)?[0].clone();
        self.objective = Some(Objective { node, cost });
        Ok(())
    }
}

impl Default for Lmi {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Lmi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lmi")
            .field("scalars", &self.scalars)
            .field("constraints", &self.constraints.len())
            .finish_non_exhaustive()
    }
}
