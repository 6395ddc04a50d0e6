//! What the checker accepted.

use dstab_arith::Complex64;
use dstab_proof::Reason;
use nalgebra::DMatrix;

use crate::{Failure, LmiError};

/// A proof that all poles lie in the region, for every member and every `‖Δ‖ <= bound`.
#[derive(Clone, Debug)]
pub struct Proof {
    pub(crate) bound: f64,
    pub(crate) theorem: &'static str,
    pub(crate) lyapunov: Vec<LyapunovMatrix>,
}

impl Proof {
    /// The proved bound on the spectral norm of `Δ`, rounded down.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The condition that was checked, such as `Theorem 7`.
    pub fn theorem(&self) -> &str {
        self.theorem
    }

    /// The Lyapunov matrices, in the plant's own coordinates.
    pub fn lyapunov(&self) -> &[LyapunovMatrix] {
        &self.lyapunov
    }
}

/// A Hermitian matrix of a [`Proof`].
#[derive(Clone, Debug, PartialEq)]
pub struct LyapunovMatrix {
    pub(crate) name: String,
    pub(crate) matrix: DMatrix<Complex64>,
}

impl LyapunovMatrix {
    /// Such as `P[region 1]`, `P[region 2, vertex 3]` or `P[region 1, t^0]`.
    ///
    /// Regions count from 1 through [`hermitian_forms`](dstab_region::Region::hermitian_forms). A
    /// real plant needs no matrix for the mirror image of an earlier region. `t` is the parameter,
    /// scaled to [-1, 1]. `g[region 1, t^1]` is a coefficient of the denominator of a rational
    /// Lyapunov matrix, shared by the union that starts with region 1.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The matrix.
    pub fn matrix(&self) -> &DMatrix<Complex64> {
        &self.matrix
    }
}

pub(crate) fn unposed(error: LmiError) -> Reason {
    Reason::Inconclusive(format!("the matrix inequalities cannot be formed: {error}"))
}

pub(crate) fn unproved(failure: Failure, condition: &str) -> Reason {
    match failure {
        Failure::Stopped(stop) => stop.into(),
        _ => Reason::Inconclusive(format!("no certificate from {condition}: {failure}")),
    }
}
