//! Affine matrix expressions, kept as a graph over the data exactly as given.

use std::borrow::Borrow;
use std::fmt;
use std::sync::Arc;

use dstab_arith::{Complex64, ComplexInterval, ComplexRational};
use nalgebra::DMatrix;

use crate::LmiError;
use crate::unknown::Unknown;

pub(crate) type Shape = (usize, usize);

const MAX_ENTRIES: usize = 1 << 22;

pub(crate) fn check_size(shape: Shape) -> Result<(), LmiError> {
    let fits = shape.0.max(1).saturating_mul(shape.1.max(1)) <= MAX_ENTRIES;
    if fits { Ok(()) } else { Err(LmiError::TooLarge { shape }) }
}

pub(crate) enum Op {
    Floats(DMatrix<Complex64>),
    Exact(DMatrix<ComplexRational>),
    Enclosed(DMatrix<ComplexInterval>),
    Unknown(Unknown),
    Sum,
    Negation,
    Product,
    Kronecker,
    Transpose,
    Adjoint,
    Trace,
    /// From this corner.
    View(Shape),
    /// Each input at its corner.
    Blocks(Vec<Shape>),
}

pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) inputs: Vec<Arc<Node>>,
    pub(crate) shape: Shape,
    /// The problem whose unknowns occur; `None` for a constant.
    pub(crate) model: Option<u64>,
}

impl Drop for Node {
    // Without recursion, since a long sum is a deep graph.
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.inputs);
        while let Some(input) = pending.pop() {
            if let Some(mut node) = Arc::into_inner(input) {
                pending.append(&mut node.inputs);
            }
        }
    }
}

/// A complex matrix that is affine in the unknowns of one [`Lmi`](crate::Lmi). Cloning is cheap.
///
/// `+`, `-` and `*` work between expressions, `DMatrix<f64>`, `DMatrix<Complex64>`, `f64` and
/// `Complex64`, by value or by reference. A number is a 1 x 1 matrix, and a 1 x 1 factor scales a
/// matrix of any shape. One factor of a product must be constant. An expression divides by an `f64`.
///
/// A float stands for its exact binary value, and no operation on expressions rounds. To keep a
/// product of two data matrices exact, wrap one of them in [`Expr::constant`].
///
/// No operation panics. A mistake poisons the result, and comes out as the error of the constraint
/// that uses it.
#[derive(Clone)]
#[must_use]
pub struct Expr(pub(crate) Result<Arc<Node>, LmiError>);

impl Expr {
    pub(crate) fn build(make: impl FnOnce() -> Result<Node, LmiError>) -> Self {
        Self(make().map(Arc::new))
    }

    pub(crate) fn node(&self) -> Result<&Arc<Node>, LmiError> {
        self.0.as_ref().map_err(Clone::clone)
    }

    fn data<T: nalgebra::Scalar>(
        shape: Shape,
        entry: impl FnMut(usize, usize) -> T,
        is_finite: impl Fn(&T) -> bool,
        op: impl FnOnce(DMatrix<T>) -> Op,
    ) -> Self {
        Self::build(|| {
            check_size(shape)?;
            let matrix = DMatrix::from_fn(shape.0, shape.1, entry);
            if let Some(at) = matrix.iter().position(|value| !is_finite(value)) {
                let (row, column) = (at % shape.0, at / shape.0);
                return Err(LmiError::NotFinite { operation: "constant", row, column });
            }
            Ok(Node { op: op(matrix), inputs: Vec::new(), shape, model: None })
        })
    }

    pub(crate) fn floats(shape: Shape, entry: impl FnMut(usize, usize) -> Complex64) -> Self {
        Self::data(shape, entry, |value| value.is_finite(), Op::Floats)
    }

    /// A number, or a real or complex matrix.
    pub fn constant(value: impl Into<Self>) -> Self {
        let value = value.into();
        match &value.0 {
            Ok(node) if node.model.is_some() => Self(Err(LmiError::NotConstant)),
            _ => value,
        }
    }

    /// The `n` x `n` identity.
    pub fn identity(n: usize) -> Self {
        Self::floats((n, n), |i, j| f64::from(i == j).into())
    }

    /// A matrix of zeros.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self::floats((rows, columns), |_, _| 0.0.into())
    }

    /// A constant with rational entries.
    pub fn exact(
        rows: usize,
        columns: usize,
        entry: impl FnMut(usize, usize) -> ComplexRational,
    ) -> Self {
        Self::data(
            (rows, columns),
            entry,
            |value| ComplexInterval::enclosing(value).is_known(),
            Op::Exact,
        )
    }

    /// A constant that is known only within bounds. A proof holds for every matrix within them, but
    /// the solver sees only their midpoint, so they should be narrow.
    pub fn enclosed(
        rows: usize,
        columns: usize,
        entry: impl FnMut(usize, usize) -> ComplexInterval,
    ) -> Self {
        Self::data((rows, columns), entry, |value| value.is_known(), Op::Enclosed)
    }

    /// The rows and columns; `(0, 0)` if poisoned.
    pub fn shape(&self) -> (usize, usize) {
        self.0.as_ref().map_or((0, 0), |node| node.shape)
    }

    /// The mistake that poisoned this expression, if any.
    pub fn error(&self) -> Option<&LmiError> {
        self.0.as_ref().err()
    }

    fn unary(&self, op: Op, shape: impl FnOnce(Shape) -> Result<Shape, LmiError>) -> Self {
        Self::build(|| {
            let input = self.node()?;
            Ok(Node {
                op,
                shape: shape(input.shape)?,
                model: input.model,
                inputs: vec![input.clone()],
            })
        })
    }

    pub(crate) fn negated(&self) -> Self {
        self.unary(Op::Negation, Ok)
    }

    /// The conjugate transpose.
    pub fn adjoint(&self) -> Self {
        self.unary(Op::Adjoint, |(rows, columns)| Ok((columns, rows)))
    }

    /// The transpose, without conjugation.
    pub fn transpose(&self) -> Self {
        self.unary(Op::Transpose, |(rows, columns)| Ok((columns, rows)))
    }

    /// This matrix plus its adjoint.
    pub fn he(&self) -> Self {
        self.sum(&self.adjoint(), "he")
    }

    /// The sum of the diagonal, as a 1 x 1 expression.
    pub fn trace(&self) -> Self {
        self.unary(Op::Trace, |shape| {
            if shape.0 == shape.1 {
                Ok((1, 1))
            } else {
                Err(LmiError::NotSquare { operation: "trace", shape })
            }
        })
    }

    /// The submatrix of the given `shape` whose first entry is at `start`, counted from 0.
    pub fn view(&self, start: (usize, usize), shape: (usize, usize)) -> Self {
        self.unary(Op::View(start), |left| {
            let right = (start.0.saturating_add(shape.0), start.1.saturating_add(shape.1));
            let fits = right.0 <= left.0 && right.1 <= left.1;
            if fits { Ok(shape) } else { Err(LmiError::Shape { operation: "view", left, right }) }
        })
    }

    pub(crate) fn sum(&self, other: &Self, operation: &'static str) -> Self {
        Self::build(|| {
            let (a, b) = (self.node()?, other.node()?);
            if a.shape != b.shape {
                return Err(LmiError::Shape { operation, left: a.shape, right: b.shape });
            }
            combine(Op::Sum, a.shape, vec![a.clone(), b.clone()], operation)
        })
    }

    pub(crate) fn product(&self, other: &Self) -> Self {
        let (left, right) = (self.shape(), other.shape());
        if left == (1, 1) || right == (1, 1) {
            return self.bilinear(
                other,
                Op::Kronecker,
                "product",
                Some((left.0 * right.0, left.1 * right.1)),
            );
        }
        self.bilinear(
            other,
            Op::Product,
            "product",
            (left.1 == right.0).then_some((left.0, right.1)),
        )
    }

    /// The Kronecker product. One factor must be constant.
    pub fn kron(&self, other: impl Into<Self>) -> Self {
        let other = other.into();
        let (left, right) = (self.shape(), other.shape());
        let shape = (left.0.saturating_mul(right.0), left.1.saturating_mul(right.1));
        self.bilinear(&other, Op::Kronecker, "kron", Some(shape))
    }

    fn bilinear(
        &self,
        other: &Self,
        op: Op,
        operation: &'static str,
        shape: Option<Shape>,
    ) -> Self {
        Self::build(|| {
            let (a, b) = (self.node()?, other.node()?);
            let (left, right) = (a.shape, b.shape);
            let shape = shape.ok_or(LmiError::Shape { operation, left, right })?;
            if a.model.is_some() && b.model.is_some() {
                return Err(LmiError::NotAffine { operation, left, right });
            }
            combine(op, shape, vec![a.clone(), b.clone()], operation)
        })
    }

    /// A block matrix, row by row, of `Expr`s or `&Expr`s. The blocks of a row must have one
    /// height, and all rows one total width.
    pub fn blocks<T: Borrow<Self>>(rows: &[&[T]]) -> Self {
        Self::build(|| {
            let operation = "blocks";
            let (mut inputs, mut corners, mut shape) = (Vec::new(), Vec::new(), (0, 0));
            for (index, row) in rows.iter().enumerate() {
                let first = row.first().map_or((0, 0), |block| block.borrow().shape());
                let mut width = 0;
                for block in *row {
                    let block = block.borrow().node()?;
                    if block.shape.0 != first.0 {
                        return Err(LmiError::Shape { operation, left: first, right: block.shape });
                    }
                    corners.push((shape.0, width));
                    inputs.push(block.clone());
                    width += block.shape.1;
                }
                if index > 0 && width != shape.1 {
                    return Err(LmiError::Shape {
                        operation,
                        left: shape,
                        right: (first.0, width),
                    });
                }
                shape = (shape.0 + first.0, width);
            }
            combine(Op::Blocks(corners), shape, inputs, operation)
        })
    }
}

fn combine(
    op: Op,
    shape: Shape,
    inputs: Vec<Arc<Node>>,
    operation: &'static str,
) -> Result<Node, LmiError> {
    check_size(shape)?;
    let mut models = inputs.iter().filter_map(|input| input.model);
    let model = models.next();
    if models.any(|other| Some(other) != model) {
        return Err(LmiError::Foreign { operation });
    }
    Ok(Node { op, inputs, shape, model })
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.model.is_some() { "affine" } else { "constant" };
        write!(f, "{} x {}, {kind}", self.shape.0, self.shape.1)
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Ok(node) => write!(f, "Expr({node:?})"),
            Err(error) => write!(f, "Expr({error})"),
        }
    }
}
