//! What a state matrix may have added to it.

use dstab_arith::Number;
use dstab_expr::SymbolicMatrix;

/// The term `B Δ (I - D Δ)⁻¹ C`, with a complex `Δ` of bounded spectral norm.
#[derive(Clone, Debug, PartialEq)]
pub struct Perturbation {
    pub(crate) bound: Option<Number>,
    pub(crate) channel: Option<[SymbolicMatrix; 3]>,
}

impl Perturbation {
    /// The bound on `Δ`, which a file that only asks for the radius may leave out.
    pub fn bound(&self) -> Option<&Number> {
        self.bound.as_ref()
    }

    /// `B`, `C` and `D`; `None` if all were left at `I`, `I` and 0.
    pub fn channel(&self) -> Option<&[SymbolicMatrix; 3]> {
        self.channel.as_ref()
    }
}

/// The term `(A + Δ) x(k - steps)`, with a complex `Δ` of bounded spectral norm.
#[derive(Clone, Debug, PartialEq)]
pub struct Delay {
    pub(crate) steps: usize,
    pub(crate) matrix: SymbolicMatrix,
    pub(crate) bound: Number,
}

impl Delay {
    /// The delay, at least 1.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Its `A`.
    pub fn matrix(&self) -> &SymbolicMatrix {
        &self.matrix
    }

    /// The bound on its `Δ`.
    pub fn bound(&self) -> &Number {
        &self.bound
    }
}
