//! Expressions that are put together from others. Each part keeps its own text and origin.

use std::sync::Arc;

use crate::Expr;
use crate::builtin::Builtin;
use crate::syntax::{Kind, Node};

fn node(kind: Kind) -> Node {
    Node { kind, span: 0..0 }
}

fn embedded(expr: Expr) -> Node {
    node(Kind::Embedded(expr.into()))
}

impl Expr {
    pub(crate) fn without_text(kind: Kind) -> Self {
        Self::of("".into(), node(kind))
    }

    pub(crate) fn applying(function: Builtin, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::without_text(Kind::Apply(function, arguments.into_iter().map(embedded).collect()))
    }

    /// A matrix, row by row. An entry may be a transfer function, or a matrix itself.
    pub fn matrix(rows: impl IntoIterator<Item = impl IntoIterator<Item = Self>>) -> Self {
        let rows = rows.into_iter().map(|row| row.into_iter().map(embedded).collect());
        Self::without_text(Kind::Matrix(rows.collect()))
    }

    /// `ss(A, B, C, D)`.
    pub fn state_space(matrices: [Self; 4]) -> Self {
        Self::applying(Builtin::Ss, matrices)
    }

    /// `tf(num, den)`, with the highest power first.
    pub fn transfer_function(numerator: Self, denominator: Self) -> Self {
        Self::applying(Builtin::Tf, [numerator, denominator])
    }

    /// `zpk(zeros, poles, gain)`.
    pub fn zeros_poles_gain(zeros: Self, poles: Self, gain: Self) -> Self {
        Self::applying(Builtin::Zpk, [zeros, poles, gain])
    }

    /// One entry of the matrix that `whole` stands for, counted row by row.
    pub(crate) fn element(whole: &Arc<Self>, index: usize) -> Self {
        Self::without_text(Kind::Element(whole.clone(), index))
    }
}
