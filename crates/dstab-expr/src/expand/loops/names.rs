//! Named blocks and embedded texts, each evaluated once, and the variable that they are in.

use std::sync::Arc;

use super::grid::Grid;
use super::{Unit, Value};
use crate::expand::Expander;
use crate::expand::fraction::Fraction;
use crate::scope::Binding;
use crate::syntax::{Kind, Node};
use crate::{Expr, ExprError, Formula, Result, Span};

/// A block that has been evaluated.
#[derive(Clone)]
pub(in crate::expand) struct Known {
    value: Value,
    variable: Option<char>,
    period: Option<Formula>,
    units: Vec<Unit>,
}

impl Expander<'_> {
    /// Whether a node may be other than a plain expression.
    pub(super) fn has_blocks(&self, node: &Node) -> bool {
        match &node.kind {
            Kind::Name(name) => matches!(self.scope.bindings.get(name), Some(Binding::Block(_))),
            Kind::Matrix(_) | Kind::Apply(..) | Kind::Embedded(_) | Kind::Element(..) => true,
            _ => node.children().any(|child| self.has_blocks(child)),
        }
    }

    /// Notes that the value is in `s` or in `z`.
    pub(in crate::expand) fn claim(&mut self, letter: char, span: &Span) -> Result<()> {
        if *self.variable.get_or_insert(letter) == letter {
            return Ok(());
        }
        let help = match self.period.is_some() || self.time == 'z' {
            true => {
                "sample the continuous part with `zoh(G, T)` or `tustin(G, T)`; with `time = \"discrete\"`, coefficients are in `z`"
            }
            false => "use `s` for continuous time, or `z` for discrete time",
        };
        Err(ExprError::new("`s` and `z` cannot be used together", span).with_help(help))
    }

    pub(super) fn claim_period(&mut self, period: &Formula, span: &Span) -> Result<()> {
        match self.period.get_or_insert_with(|| period.clone()) {
            known if known == period => Ok(()),
            _ => Err(ExprError::new("this period differs from an earlier one", span)
                .with_help("a loop has one period: give it a name, and use that throughout")),
        }
    }

    /// The value of another text. Its factors forget their places, which are in that text.
    pub(super) fn embedded(&mut self, expr: &Arc<Expr>) -> Result<Value> {
        let outer = std::mem::replace(&mut self.expr, expr.source());
        let value = self.block(&expr.root).map_err(|error| error.within(expr));
        self.expr = outer;
        Ok(value?.without_places())
    }

    /// The value of `expr`, which is worked out once for each kind of time.
    fn shared(&mut self, expr: &Arc<Expr>, span: &Span) -> Result<Value> {
        let key = (Arc::as_ptr(expr) as usize, self.time);
        if !self.known.contains_key(&key) {
            let outer = (self.variable.take(), self.period.take(), std::mem::take(&mut self.units));
            let value = self.embedded(expr)?;
            let known = Known {
                value,
                variable: self.variable,
                period: self.period.take(),
                units: std::mem::take(&mut self.units),
            };
            (self.variable, self.period, self.units) = outer;
            self.known.insert(key, (expr.clone(), known));
        }
        let Known { value, variable, period, units } = self.known[&key].1.clone();
        period.map_or(Ok(()), |period| self.claim_period(&period, span))?;
        variable.map_or(Ok(()), |letter| self.claim(letter, span))?;
        self.note_units(&units);
        if value.gain(self).is_none() {
            self.note_units(&[Unit::Whole]);
        }
        Ok(value)
    }

    pub(super) fn named(&mut self, name: &str, span: &Span) -> Result<Value> {
        match self.scope.bindings.get(name) {
            // Only a block that names a later one, or itself, can go deeper than it was found to be.
            Some(Binding::Block(_)) if self.depth > 2 * crate::limits::BLOCK_DEPTH => {
                Err(ExprError::new(format!("the block `{name}` is defined by itself"), span))
            }
            Some(Binding::Block(block)) => self.shared(&block.expr, span),
            _ => Err(self.scope.unknown(name, span)),
        }
    }

    /// The matrix that `expr` stands for, which must be free of `s`.
    pub(crate) fn constant_matrix(&mut self, expr: &Arc<Expr>) -> Result<Grid> {
        let outer = self.variable.take();
        let value = self.shared(expr, &expr.span());
        let letter = std::mem::replace(&mut self.variable, outer).unwrap_or('s');
        let refusal = || {
            ExprError::new(format!("this matrix cannot hold `{letter}`"), &expr.span()).within(expr)
        };
        value?.gain(self).ok_or_else(refusal)
    }

    pub(super) fn element(&mut self, expr: &Arc<Expr>, index: usize) -> Result<Fraction> {
        let key = Arc::as_ptr(expr) as usize;
        if !self.matrices.contains_key(&key) {
            let entries = self.constant_matrix(expr)?.entries;
            self.matrices.insert(key, (expr.clone(), entries));
        }
        let changed =
            || ExprError::new("the size of this matrix has changed", &expr.span()).within(expr);
        self.matrices[&key].1.get(index).cloned().ok_or_else(changed)
    }
}
