//! Why a region was refused.

/// Why a region was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RegionError {
    /// A number is NaN, or beyond the range of floating point.
    #[error("a region's numbers must be finite")]
    NotFinite,
    /// An argument is not proved to meet this requirement.
    #[error("{0}")]
    OutOfRange(&'static str),
    /// The combination is too large, written as a union of intersections.
    #[error("this combination of regions is too large")]
    TooLarge,
    /// A complement was asked of shapes that meet in a single point and have no area there.
    #[error("`!` is not supported on shapes that only touch in a point")]
    Touching,
    /// A complement was asked of shapes whose irrational data do not tell whether they share a curve.
    #[error(
        "`!` cannot tell whether two of these shapes share their boundary; write each shape once"
    )]
    MayCoincide,
    /// The region cannot be written for matrix inequalities, for this reason.
    #[error("this region has no Hermitian form: {0}")]
    NoHermitianForm(&'static str),
}

pub(crate) fn require(holds: bool, requirement: &'static str) -> crate::Result<()> {
    if holds { Ok(()) } else { Err(RegionError::OutOfRange(requirement)) }
}
