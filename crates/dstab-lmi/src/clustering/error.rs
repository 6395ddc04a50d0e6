//! Why a plant or a region was refused.

use dstab_region::RegionError;

/// Why a plant or a region was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ClusteringError {
    /// The region has no sound Hermitian form.
    #[error(transparent)]
    Region(#[from] RegionError),
    /// The region holds no point.
    #[error("the region is empty")]
    EmptyRegion,
    /// A matrix has the wrong shape.
    #[error("{name} is {} x {}, but must be {} x {}", found.0, found.1, expected.0, expected.1)]
    Shape {
        /// Which matrix.
        name: &'static str,
        /// Its rows and columns.
        found: (usize, usize),
        /// Those that it needs.
        expected: (usize, usize),
    },
    /// An entry is not finite, or is not proved to be defined on the whole box.
    #[error(
        "entry ({row}, {column}) of {name} is not finite, or may be undefined in the parameters' ranges"
    )]
    Undefined {
        /// Which matrix.
        name: &'static str,
        /// The entry's row, from 1.
        row: usize,
        /// The entry's column, from 1.
        column: usize,
    },
    /// The parameter with this number has no range, or one whose ends are in the wrong order.
    #[error("parameter {0} needs a range [low, high]")]
    Range(usize),
    /// A polytope has no vertex.
    #[error("a polytope needs a vertex")]
    NoVertex,
    /// A polytope has too many vertices, and no cheaper condition applies.
    #[error("too many vertices for matrix inequalities: {0}")]
    TooManyVertices(String),
}
