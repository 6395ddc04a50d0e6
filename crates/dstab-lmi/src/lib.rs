//! Linear matrix inequalities, written as on paper and answered with a checked certificate.
//!
#![doc = include_str!("../README.md")]

// Supplies the routines that Clarabel links.
use dstab_lapack as _;

mod check;
mod clustering;
mod error;
mod evaluate;
mod expr;
mod linear;
mod model;
mod operators;
mod outcome;
mod point;
mod solve;
mod synthesis;
mod unknown;

pub use check::{Certificate, Rejection};
pub use clustering::{
    Clustering, ClusteringError, Entries, LyapunovMatrix, Plant, Proof, Realization,
    polynomial_negative_on,
};
pub use dstab_arith as arith;
pub use dstab_arith::{Complex64, ComplexInterval, ComplexRational};
pub use dstab_expr::{Formula, SymbolicMatrix};
pub use dstab_proof as proof;
pub use dstab_proof::{Budget, Stop};
pub use dstab_region as region;
pub use error::LmiError;
pub use expr::Expr;
pub use model::Lmi;
pub use nalgebra;
pub use nalgebra::DMatrix;
pub use outcome::{Failure, Outcome, Unproved};
pub use point::Point;
pub use synthesis::{Placement, PlacementError, place_poles};
