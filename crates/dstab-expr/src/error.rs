//! What is wrong with an expression, and where.

use dstab_proof::Stop;

use crate::syntax::{Kind, Node, Origin};
use crate::{Expr, Span};

/// Why an expression was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.message)]
pub struct ExprError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    span: Span,
    help: Option<String>,
    stop: Option<Stop>,
    in_controller: bool,
    entry: Option<usize>,
    origin: Origin,
}

impl ExprError {
    pub(crate) fn new(message: impl Into<String>, span: &Span) -> Self {
        let (message, span) = (message.into(), span.clone());
        Self(Box::new(Details {
            message,
            span,
            help: None,
            stop: None,
            in_controller: false,
            entry: None,
            origin: Origin::default(),
        }))
    }

    pub(crate) fn stopped(stop: Stop, span: &Span) -> Self {
        let mut error = Self::new(format!("{stop} while expanding the expression"), span);
        error.0.stop = Some(stop);
        error
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn in_controller(mut self) -> Self {
        self.0.in_controller = true;
        self
    }

    pub(crate) fn in_entry(mut self, index: usize) -> Self {
        self.0.entry = Some(index);
        self
    }

    /// Notes that the span is in the text of `expr`, unless it is known to be in a part of that.
    pub(crate) fn within(mut self, expr: &Expr) -> Self {
        if self.0.origin.0.is_none() {
            self.0.origin = expr.origin.clone();
        }
        self
    }

    /// For an error about all of `node`, which may have a text of its own.
    pub(crate) fn in_text_of(mut self, node: &Node) -> Self {
        match &node.kind {
            Kind::Embedded(expr) if self.0.origin.0.is_none() && expr.origin.0.is_some() => {
                self.0.span = expr.span();
                self.within(expr)
            }
            _ => self,
        }
    }

    /// If the span lies in a named block or a part, what [`Expr::with_origin`] attached to that.
    pub fn origin(&self) -> Option<&dyn std::any::Any> {
        self.0.origin.0.as_deref().map(|origin| origin as _)
    }

    /// For a matrix, the entry that the span lies in, counted row by row from 0.
    pub fn entry(&self) -> Option<usize> {
        self.0.entry
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The bytes of the text that are at fault.
    pub fn span(&self) -> Span {
        self.0.span.clone()
    }

    /// What to write instead.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Set if the budget ran out, in which case the text may be fine.
    pub fn stop(&self) -> Option<Stop> {
        self.0.stop
    }

    /// Whether the span lies in the controller given to [`Scope::feedback`](crate::Scope::feedback).
    pub fn is_in_controller(&self) -> bool {
        self.0.in_controller
    }
}

/// The candidate of which `word` is most likely a misspelling.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    if length > crate::limits::NAME_LENGTH {
        return None;
    }
    let distance = |other: &str| strsim::damerau_levenshtein(&word, &other.to_lowercase());
    let best = candidates.into_iter().map(|other| (distance(other), other)).min()?;
    (best.0 <= (length + 1) / 3).then_some(best.1)
}
