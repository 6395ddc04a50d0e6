//! Why a family cannot be built.

use dstab_poly::ExpansionError;

/// Why a family cannot be built, or a method does not apply to it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FamilyError {
    /// The range with this index is reversed or not finite.
    #[error("range {0} is reversed or not finite")]
    Range(usize),
    /// A hypothesis of the method fails; the text says which.
    #[error("{0}")]
    NotApplicable(String),
    /// The symbolic set-up was given up.
    #[error(transparent)]
    Expansion(#[from] ExpansionError),
}
