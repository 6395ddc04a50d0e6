//! The answers of a proof.

use dstab_arith::{Complex64, Rational};

use crate::Stop;

/// Whether every member of a family is stable.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Verdict {
    /// Every member is proved stable.
    Stable,
    /// This member is proved to fail.
    Unstable(Witness),
    /// Neither was proved.
    Undecided(Reason),
}

impl Verdict {
    /// `stable`, `unstable` or `undecided`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Stable => "stable",
            Self::Unstable(_) => "unstable",
            Self::Undecided(_) => "undecided",
        }
    }

    /// Whether stability was proved.
    pub fn is_stable(&self) -> bool {
        matches!(self, Self::Stable)
    }

    /// The failing member, if one was found.
    pub fn witness(&self) -> Option<&Witness> {
        if let Self::Unstable(witness) = self { Some(witness) } else { None }
    }
}

/// Why a question was left open.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Reason {
    /// The budget ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The system may be undefined for some parameter values; the text names the part.
    #[error("{0}")]
    Undefined(String),
    /// The method cannot tell; the text says why, and what to try.
    #[error("{0}")]
    Inconclusive(String),
}

/// A member that is proved not to be stable.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    parameters: Vec<Rational>,
    root: Option<Complex64>,
    perturbations: Vec<Perturbation>,
}

/// A matrix `Δ` of a witness, rounded from one that is proved to fail.
#[derive(Clone, Debug, PartialEq)]
pub struct Perturbation {
    steps: usize,
    rows: Vec<Vec<Complex64>>,
}

impl Perturbation {
    /// The matrix with these rows, for the state that is delayed by `steps`.
    pub fn new(steps: usize, rows: Vec<Vec<Complex64>>) -> Self {
        Self { steps, rows }
    }

    /// The delay of the state that it acts on; 0 for the present one.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The entries, row by row.
    pub fn rows(&self) -> &[Vec<Complex64>] {
        &self.rows
    }

    /// Whether every entry is real. A complex perturbation may not be physical.
    pub fn is_real(&self) -> bool {
        self.rows.iter().flatten().all(|entry| entry.im == 0.0)
    }
}

impl Witness {
    /// The member with these parameter values, and about where its offending root is.
    pub fn new(parameters: Vec<Rational>, root: Option<Complex64>) -> Self {
        Self { parameters, root, perturbations: Vec::new() }
    }

    /// Adds the perturbations under which the member fails.
    #[must_use]
    pub fn with_perturbations(mut self, perturbations: Vec<Perturbation>) -> Self {
        self.perturbations = perturbations;
        self
    }

    /// `Δ`, then those of the delayed matrices in order. Empty if the member fails without any.
    pub fn perturbations(&self) -> &[Perturbation] {
        &self.perturbations
    }

    /// The exact value of each real parameter.
    pub fn parameters(&self) -> &[Rational] {
        &self.parameters
    }

    /// A root that is not in the region, to within rounding. `None` if the member is identically
    /// zero, or its loop is not well posed.
    pub fn root(&self) -> Option<Complex64> {
        self.root
    }
}

/// Proved bounds on a margin or a radius.
#[derive(Clone, Debug, PartialEq)]
pub struct Bracket {
    lower: f64,
    failure: Option<(f64, Witness)>,
    reason: Option<Reason>,
}

impl Bracket {
    /// Stability is proved below `lower`, and the witness fails at its number. The `reason` says
    /// why they are further apart than was asked.
    pub fn new(lower: f64, failure: Option<(f64, Witness)>, reason: Option<Reason>) -> Self {
        Self { lower, failure, reason }
    }

    /// Stability is proved below this.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The witness fails here; `None` if none was found.
    pub fn upper(&self) -> Option<f64> {
        self.failure.as_ref().map(|failure| failure.0)
    }

    /// The member that fails at [`Self::upper`].
    pub fn witness(&self) -> Option<&Witness> {
        self.failure.as_ref().map(|failure| &failure.1)
    }

    /// Why the tolerance was not reached, if it was not.
    pub fn reason(&self) -> Option<&Reason> {
        self.reason.as_ref()
    }
}
