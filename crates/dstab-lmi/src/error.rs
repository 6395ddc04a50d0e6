//! Mistakes in a model.

/// Why an expression, a constraint or a value was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LmiError {
    /// Two shapes do not fit.
    #[error("{operation}: the shapes {} x {} and {} x {} do not fit", left.0, left.1, right.0, right.1)]
    Shape {
        /// What was tried.
        operation: &'static str,
        /// The rows and columns of the first operand.
        left: (usize, usize),
        /// Those of the second, or those that the operation needs.
        right: (usize, usize),
    },
    /// Both factors hold unknowns.
    #[error("{operation}: both factors ({} x {} and {} x {}) hold unknowns, so the result is not affine", left.0, left.1, right.0, right.1)]
    NotAffine {
        /// What was tried.
        operation: &'static str,
        /// The shape of the first factor.
        left: (usize, usize),
        /// The shape of the second.
        right: (usize, usize),
    },
    /// A square matrix is needed.
    #[error("{operation}: a {} x {} matrix is not square", shape.0, shape.1)]
    NotSquare {
        /// What was tried.
        operation: &'static str,
        /// The shape that was given.
        shape: (usize, usize),
    },
    /// An inequality is not Hermitian, or an objective is not real. Indices count from 0.
    #[error("{operation}: entry ({row}, {column}) is not the conjugate of entry ({column}, {row})")]
    NotHermitian {
        /// What was tried.
        operation: &'static str,
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// A number is infinite or NaN, or overflows. Indices count from 0.
    #[error("{operation}: entry ({row}, {column}) is not finite")]
    NotFinite {
        /// What was tried.
        operation: &'static str,
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// A matrix has more than 2^22 entries, rows or columns.
    #[error("a {} x {} matrix is too large", shape.0, shape.1)]
    TooLarge {
        /// The shape that was asked for.
        shape: (usize, usize),
    },
    /// An unknown belongs to another [`Lmi`](crate::Lmi), or is newer than the point.
    #[error("{operation}: an unknown belongs to another problem, or is newer than the point")]
    Foreign {
        /// What was tried.
        operation: &'static str,
    },
    /// A constant is needed.
    #[error("the expression holds unknowns, but a constant is needed")]
    NotConstant,
    /// [`Point::set`](crate::Point::set) was given a compound expression or a constant.
    #[error("only an unknown can be set")]
    NotUnknown,
    /// A value lacks its unknown's symmetry, or is complex where the unknown is real.
    #[error("entry ({row}, {column}) of the value does not fit the structure of the unknown")]
    Structure {
        /// The entry's row, from 0.
        row: usize,
        /// The entry's column, from 0.
        column: usize,
    },
}
