//! The syntax tree.

use std::any::Any;
use std::panic::RefUnwindSafe;
use std::str::FromStr;
use std::sync::Arc;

use dstab_arith::{ComplexRational, Rational};

use crate::builtin::Builtin;
use crate::{ExprError, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    /// The larger of its argument and 0. It cannot be typed.
    Ramp,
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
            Self::Ramp => "ramp",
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
    Apply(Builtin, Vec<Node>),
    /// Its rows.
    Matrix(Vec<Vec<Node>>),
    /// An expression with a text of its own.
    Embedded(Arc<Expr>),
    /// One entry of a matrix, counted row by row.
    Element(Arc<Expr>, usize),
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

    /// Its parts within the same text.
    pub(crate) fn children(&self) -> impl Iterator<Item = &Node> {
        let (operands, nodes, rows): (&[_], &[_], &[Vec<_>]) = match &self.kind {
            Kind::Sum(all) | Kind::Product(all) => (all, &[], &[]),
            Kind::Power(pair) => (&[], &pair[..], &[]),
            Kind::Call(_, argument) => (&[], std::slice::from_ref(argument), &[]),
            Kind::Apply(_, arguments) => (&[], arguments, &[]),
            Kind::Matrix(rows) => (&[], &[], rows),
            _ => (&[], &[], &[]),
        };
        operands.iter().map(|operand| &operand.value).chain(nodes).chain(rows.iter().flatten())
    }

    fn collect_names<'a>(&'a self, names: &mut Vec<(&'a str, Span)>) {
        match &self.kind {
            Kind::Name(name) => names.push((name, self.span.clone())),
            _ => self.children().for_each(|child| child.collect_names(names)),
        }
    }

    /// The levels of operations, given those of each name.
    pub(crate) fn depth(&self, of_name: &dyn Fn(&str) -> usize) -> usize {
        match &self.kind {
            Kind::Name(name) => of_name(name),
            Kind::Embedded(expr) | Kind::Element(expr, _) => 1 + expr.root.depth(of_name),
            _ => 1 + self.children().map(|child| child.depth(of_name)).max().unwrap_or(0),
        }
    }
}

/// What a caller has attached to an expression. It is no part of its value.
#[derive(Clone, Default)]
pub(crate) struct Origin(pub(crate) Option<Arc<dyn Any + Send + Sync + RefUnwindSafe>>);

impl std::fmt::Debug for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Origin")
    }
}

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Origin {}

/// What an expansion needs to know of the text that it is in.
#[derive(Clone, Default)]
pub(crate) struct Source {
    pub(crate) text: Arc<str>,
    intervals_before: usize,
}

impl Source {
    pub(crate) fn interval_name(&self, index: usize) -> String {
        format!("_{}", self.intervals_before.saturating_add(index + 1))
    }
}

/// A parsed expression. Its names have no meaning until it meets a [`Scope`](crate::Scope).
#[derive(Clone, Debug)]
pub struct Expr {
    pub(crate) text: Arc<str>,
    pub(crate) root: Node,
    pub(crate) intervals: Vec<(Span, [Expr; 2])>,
    pub(crate) intervals_before: usize,
    pub(crate) origin: Origin,
}

impl Expr {
    /// Parses `text`.
    pub fn parse(text: &str) -> Result<Self, ExprError> {
        crate::parser::parse(text, None, false)
    }

    /// Parses `text`, which may also hold matrices and the functions on blocks, such as `tf` and
    /// `feedback`. A name that `is_declared` is no such function. `[a, b]` is an uncertain number,
    /// but in the arguments of `tf`, `zpk`, `ss` and `conv`.
    pub fn parse_block(text: &str, is_declared: &dyn Fn(&str) -> bool) -> Result<Self, ExprError> {
        crate::parser::parse(text, Some(is_declared), false)
    }

    /// The same, where every pair of square brackets is a matrix.
    pub fn parse_matrix(text: &str, is_declared: &dyn Fn(&str) -> bool) -> Result<Self, ExprError> {
        crate::parser::parse(text, Some(is_declared), true)
    }

    pub(crate) fn of(text: Arc<str>, root: Node) -> Self {
        Self { text, root, intervals: Vec::new(), intervals_before: 0, origin: Origin::default() }
    }

    /// Attaches a note of where the text came from. Where this expression is a part of another or a
    /// named block, an error in it gives that back as its [`origin`](ExprError::origin).
    #[must_use]
    pub fn with_origin(self, origin: Arc<dyn Any + Send + Sync + RefUnwindSafe>) -> Self {
        Self { origin: Origin(Some(origin)), ..self }
    }

    pub(crate) fn source(&self) -> Source {
        Source { text: self.text.clone(), intervals_before: self.intervals_before }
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
        self.source().interval_name(index)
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
        Self::without_text(kind)
    }
}

impl FromStr for Expr {
    type Err = ExprError;
    fn from_str(text: &str) -> Result<Self, ExprError> {
        Self::parse(text)
    }
}
