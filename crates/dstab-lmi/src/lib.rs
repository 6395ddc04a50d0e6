//! Linear matrix inequalities, written as on paper and answered with a checked certificate.
//!
//! [Clarabel](https://clarabel.org) proposes a point. A separate checker, [`Lmi::check`], proves the
//! inequalities at that point in outward-rounded or exact arithmetic. [`Certificate`] says what is
//! proved. No system library is needed.
//!
//! [`Clustering`] and [`place_poles`] also use types of `dstab-arith`, `dstab-expr`, `dstab-proof`
//! and `dstab-region`: add those you need, or use them through `dstab`.
//!
//! ```
//! use dstab_lmi::{Budget, DMatrix, Lmi};
//!
//! let a = DMatrix::from_row_slice(2, 2, &[0.0, 1.0, -2.0, -3.0]);
//! let mut lmi = Lmi::new();
//! let p = lmi.symmetric(2);
//! lmi.positive_definite(&p)?;
//! lmi.negative_definite(a.transpose() * &p + &p * &a)?;
//! let certificate = lmi.solve(&Budget::default()).into_result()?;
//! assert!(certificate.real_value(&p).determinant() > 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A program that links a BLAS and LAPACK of its own must turn on the `system-blas` feature.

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
pub use dstab_arith::{Complex64, ComplexInterval, ComplexRational};
pub use dstab_proof::{Budget, Stop};
pub use error::LmiError;
pub use expr::Expr;
pub use model::Lmi;
pub use nalgebra::DMatrix;
pub use outcome::{Failure, Outcome, Unproved};
pub use point::Point;
pub use synthesis::{Placement, PlacementError, place_poles};
