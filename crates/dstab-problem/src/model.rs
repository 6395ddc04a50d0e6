//! The evaluated system.

use std::sync::OnceLock;

use dstab_expr::{QuasiPolynomial, Scope, SymbolicMatrix};
use dstab_proof::Budget;

use crate::Result;
use crate::matrix::MatrixText;

#[derive(Clone, Debug)]
pub(crate) enum Model {
    Function(QuasiPolynomial),
    State(Box<StateModel>),
}

#[derive(Clone, Debug)]
pub(crate) struct StateModel {
    pub(crate) matrix: SymbolicMatrix,
    variable: char,
    text: MatrixText,
    scope: Scope,
    /// Any outcome but a budget that ran out.
    characteristic: OnceLock<Result<QuasiPolynomial>>,
}

impl Model {
    pub(crate) fn state(
        text: &MatrixText,
        variable: char,
        scope: &Scope,
        budget: &Budget,
    ) -> Result<Self> {
        Ok(Self::State(Box::new(StateModel {
            matrix: text.evaluate(scope, budget)?,
            variable,
            text: text.clone(),
            scope: scope.clone(),
            characteristic: OnceLock::new(),
        })))
    }

    pub(crate) fn variable(&self) -> char {
        match self {
            Self::Function(function) => function.variable(),
            Self::State(state) => state.variable,
        }
    }

    pub(crate) fn characteristic(&self, budget: &Budget) -> Result<&QuasiPolynomial> {
        let state = match self {
            Self::Function(function) => return Ok(function),
            Self::State(state) => state,
        };
        let outcome = match state.characteristic.get() {
            Some(known) => known,
            None => match state.text.characteristic(&state.scope, state.variable, budget) {
                Err(error) if error.stop().is_some() => return Err(error),
                outcome => state.characteristic.get_or_init(|| outcome),
            },
        };
        outcome.as_ref().map_err(Clone::clone)
    }
}
