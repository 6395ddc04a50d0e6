//! The evaluated system.

use std::sync::OnceLock;

use dstab_expr::{QuasiPolynomial, Scope, SymbolicMatrix};
use dstab_proof::Budget;

use crate::state::StateText;
use crate::text::Evaluator;
use crate::{Delay, Perturbation, Result};

#[derive(Clone, Debug)]
pub(crate) enum Model {
    Function(QuasiPolynomial),
    State(Box<StateModel>),
}

#[derive(Clone, Debug)]
pub(crate) struct StateModel {
    pub(crate) matrix: SymbolicMatrix,
    pub(crate) perturbation: Option<Perturbation>,
    pub(crate) delays: Vec<Delay>,
    text: StateText,
    scope: Scope,
    /// Any outcome but a budget that ran out.
    characteristic: OnceLock<Result<QuasiPolynomial>>,
}

impl Model {
    pub(crate) fn state(
        text: &StateText,
        scope: &Scope,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Self> {
        Ok(Self::State(Box::new(StateModel {
            matrix: text.a.evaluate(scope, evaluator.budget)?,
            perturbation: text.perturbation(scope, evaluator)?,
            delays: text.delays(scope, evaluator)?,
            text: text.clone(),
            scope: scope.clone(),
            characteristic: OnceLock::new(),
        })))
    }

    pub(crate) fn as_state(&self) -> Option<&StateModel> {
        if let Self::State(state) = self { Some(state) } else { None }
    }

    pub(crate) fn variable(&self) -> char {
        match self {
            Self::Function(function) => function.variable(),
            Self::State(state) => state.text.variable,
        }
    }

    pub(crate) fn characteristic(&self, budget: &Budget) -> Result<&QuasiPolynomial> {
        let state = match self {
            Self::Function(function) => return Ok(function),
            Self::State(state) => state,
        };
        let outcome = match state.characteristic.get() {
            Some(known) => known,
            None => match state.text.characteristic(&state.delays, &state.scope, budget) {
                Err(error) if error.stop().is_some() => return Err(error),
                outcome => state.characteristic.get_or_init(|| outcome),
            },
        };
        outcome.as_ref().map_err(Clone::clone)
    }
}
