//! The syntax tree.

use std::str::FromStr;

use dstab_arith::{ComplexRational, Rational};

use crate::{ExprError, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
}

impl Function {
    pub(crate) const ALL: [Self; 6] =
        [Self::Sqrt, Self::Exp, Self::Ln, Self::Sin, Self::Cos, Self::Tan];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Ln => "ln",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|function| function.name() == name)
    }
}

/// An operand of a sum or product. An inverted one is subtracted, or divided by.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operand<T> {
    pub(crate) inverted: bool,
    pub(crate) value: T,
}

impl<T> Operand<T> {
    pub(crate) fn new(inverted: bool, value: T) -> Self {
        Self { inverted, value }
    }
}

/// Sums and products are flat, so that only brackets make the tree deep.
#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Number(Rational),
    Name(String),
    /// The uncertain number with this index in [`Expr::intervals`].
    Interval(usize),
    Sum(Vec<Operand<Node>>),
    Product(Vec<Operand<Node>>),
    Power(Box<[Node; 2]>),
    Call(Function, Box<Node>),
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

impl Node {
    pub(crate) fn is_name(&self, name: &str) -> bool {
        matches!(&self.kind, Kind::Name(own) if own == name)
    }

    fn collect_names<'a>(&'a self, names: &mut Vec<(&'a str, Span)>) {
        match &self.kind {
            Kind::Number(_) | Kind::Interval(_) => {}
            Kind::Name(name) => names.push((name, self.span.clone())),
            Kind::Sum(all) | Kind::Product(all) => {
                all.iter().for_each(|operand| operand.value.collect_names(names));
            }
            Kind::Power(pair) => pair.iter().for_each(|node| node.collect_names(names)),
            Kind::Call(_, argument) => argument.collect_names(names),
        }
    }
}

/// A parsed expression. Its names have no meaning until it meets a [`Scope`](crate::Scope).
#[derive(Clone, Debug)]
pub struct Expr {
    pub(crate) text: std::sync::Arc<str>,
    pub(crate) root: Node,
    pub(crate) intervals: Vec<(Span, [Expr; 2])>,
    pub(crate) intervals_before: usize,
}

impl Expr {
    /// Parses `text`.
    pub fn parse(text: &str) -> Result<Self, ExprError> {
        crate::parser::parse(text)
    }

    /// The text that the spans point into.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where the expression lies in its text.
    pub fn span(&self) -> Span {
        self.root.span.clone()
    }

    /// Every occurrence of a name, other than a function's.
    pub fn names(&self) -> Vec<(&str, Span)> {
        let mut names = Vec::new();
        self.root.collect_names(&mut names);
        let ends = self.intervals.iter().flat_map(|interval| &interval.1);
        ends.for_each(|end| end.root.collect_names(&mut names));
        names
    }

    /// The uncertain numbers `[lo, hi]` in reading order: the name, place and ends of each.
    pub fn intervals(&self) -> impl ExactSizeIterator<Item = (String, Span, &[Expr; 2])> {
        let all = self.intervals.iter().enumerate();
        all.map(|(index, (span, ends))| (self.interval_name(index), span.clone(), ends))
    }

    /// Numbers the uncertain numbers as if `count` others had been read before.
    #[must_use]
    pub fn after_intervals(mut self, count: usize) -> Self {
        self.intervals_before = count;
        self
    }

    pub(crate) fn interval_name(&self, index: usize) -> String {
        format!("_{}", self.intervals_before.saturating_add(index + 1))
    }
}

/// A number, with no text.
impl From<&ComplexRational> for Expr {
    fn from(value: &ComplexRational) -> Self {
        let node = |kind| Node { kind, span: 0..0 };
        let operand = |kind| Operand::new(false, node(kind));
        let mut kind = Kind::Number(value.re.clone());
        if !value.im.is_zero() {
            let factors =
                vec![operand(Kind::Number(value.im.clone())), operand(Kind::Name("j".into()))];
            kind = Kind::Sum(vec![operand(kind), operand(Kind::Product(factors))]);
        }
        Self { text: "".into(), root: node(kind), intervals: Vec::new(), intervals_before: 0 }
    }
}

impl FromStr for Expr {
    type Err = ExprError;
    fn from_str(text: &str) -> Result<Self, ExprError> {
        Self::parse(text)
    }
}
