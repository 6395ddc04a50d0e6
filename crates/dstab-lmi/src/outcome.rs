//! What a solve returns.

use dstab_proof::Stop;

use crate::{Certificate, Point};

/// The answer of [`Lmi::solve`](crate::Lmi::solve).
#[derive(Clone, Debug)]
#[must_use]
pub enum Outcome {
    /// The checker accepted a point.
    Proved(Certificate),
    /// Nothing is proved, neither feasibility nor infeasibility.
    Unproved(Unproved),
}

impl Outcome {
    /// Whether there is a certificate.
    pub fn is_proved(&self) -> bool {
        self.certificate().is_some()
    }

    /// The certificate, if there is one.
    pub fn certificate(&self) -> Option<&Certificate> {
        match self {
            Self::Proved(certificate) => Some(certificate),
            Self::Unproved(_) => None,
        }
    }

    /// The same answer, for use with `?`.
    pub fn into_result(self) -> Result<Certificate, Unproved> {
        match self {
            Self::Proved(certificate) => Ok(certificate),
            Self::Unproved(unproved) => Err(unproved),
        }
    }

    /// The time spent inside Clarabel.
    pub fn solver_seconds(&self) -> f64 {
        match self {
            Self::Proved(certificate) => certificate.solver_seconds,
            Self::Unproved(unproved) => unproved.solver_seconds,
        }
    }
}

/// Why a solve gave no certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The largest margin that the solver found is negative, or too small to tell from zero.
    #[error("the inequalities appear to be infeasible")]
    Infeasible,
    /// The objective seems to improve without end.
    #[error("the objective appears to be unbounded")]
    Unbounded,
    /// The solver did not converge, or the checker rejected its point.
    #[error("the solver's point is too inaccurate to be proved")]
    Inaccurate,
    /// The time ran out, or the budget was cancelled.
    #[error(transparent)]
    Stopped(Stop),
    /// The solver refused the problem, or panicked.
    #[error("the solver failed")]
    SolverFailed,
    /// The solver would outgrow the budget's memory, and was not started.
    #[error("the solver would need about {} MiB, which is over the memory limit", bytes.div_ceil(1 << 20))]
    TooLarge {
        /// An estimate of its need.
        bytes: usize,
    },
}

/// A solve that gave no certificate.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{reason}")]
pub struct Unproved {
    pub(crate) reason: Failure,
    pub(crate) point: Option<Point>,
    pub(crate) solver_seconds: f64,
}

impl Unproved {
    /// Why.
    pub fn reason(&self) -> Failure {
        self.reason
    }

    /// The solver's point, if any. If only the optimisation failed, this is a feasible point, which
    /// [`Lmi::check`](crate::Lmi::check) accepts.
    pub fn point(&self) -> Option<&Point> {
        self.point.as_ref()
    }
}
