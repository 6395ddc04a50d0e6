//! Values for all unknowns of a problem.

use dstab_arith::{Complex64, ComplexInterval};
use nalgebra::DMatrix;

use crate::evaluate::{Entry, evaluate_at};
use crate::expr::Op;
use crate::{Expr, LmiError};

/// A finite float for every unknown of one [`Lmi`](crate::Lmi). It claims nothing until
/// [`Lmi::check`](crate::Lmi::check) accepts it.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    pub(crate) model: u64,
    pub(crate) values: Vec<f64>,
}

impl Point {
    /// Gives `unknown` a value: a number or a matrix, with exactly the unknown's shape and symmetry.
    pub fn set(&mut self, unknown: &Expr, value: impl Into<Expr>) -> Result<(), LmiError> {
        let operation = "set";
        let Op::Unknown(layout) = &unknown.node()?.op else { return Err(LmiError::NotUnknown) };
        let left = self.value(unknown).map_err(|_| LmiError::Foreign { operation })?.shape();
        let value = self.value(&Expr::constant(value))?;
        if value.shape() != left {
            return Err(LmiError::Shape { operation, left, right: value.shape() });
        }
        let mut scalars = vec![None; layout.end() - layout.first];
        for (at, entry) in value.iter().enumerate() {
            let (row, column) = (at % left.0, at / left.0);
            if !entry.is_finite() {
                return Err(LmiError::NotFinite { operation, row, column });
            }
            for (slot, part) in layout.slots(row, column).into_iter().zip([entry.re, entry.im]) {
                let stored = slot.map_or(0.0, |(k, sign)| {
                    sign * *scalars[k - layout.first].get_or_insert(sign * part)
                });
                if stored != part {
                    return Err(LmiError::Structure { row, column });
                }
            }
        }
        self.values
            .splice(layout.first..layout.end(), scalars.into_iter().map(Option::unwrap_or_default));
        Ok(())
    }

    /// The value of `expr`, in floating point. That of an unknown is exact.
    pub fn value(&self, expr: &Expr) -> Result<DMatrix<Complex64>, LmiError> {
        self.evaluate(expr)
    }

    /// Proved bounds on the value of `expr`.
    pub fn enclosure(&self, expr: &Expr) -> Result<DMatrix<ComplexInterval>, LmiError> {
        self.evaluate(expr)
    }

    fn evaluate<E: Entry>(&self, expr: &Expr) -> Result<DMatrix<E>, LmiError> {
        let node = expr.node()?;
        let own = node.model.is_none_or(|model| model == self.model);
        own.then(|| evaluate_at(node, &self.values))
            .flatten()
            .ok_or(LmiError::Foreign { operation: "value" })
    }
}
