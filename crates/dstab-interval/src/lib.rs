//! Robust stability of polynomial families.
//!
//! Coefficients are listed from the constant term up.
//!
//! Signatures use types of `dstab-arith`, `dstab-exclusion`, `dstab-expr`, `dstab-map`,
//! `dstab-poly`, `dstab-proof` and `dstab-region`: add those you need, or use them through `dstab`.
//!
//! ```
//! use dstab_interval::IntervalPolynomial;
//!
//! // s^3 + [2, 3] s^2 + [1, 2] s + [0.5, 1.9]
//! let family = IntervalPolynomial::from_decimals(&[[0.5, 1.9], [1.0, 2.0], [2.0, 3.0], [1.0, 1.0]])?;
//! assert!(family.is_hurwitz());
//! # Ok::<(), dstab_interval::FamilyError>(())
//! ```

mod affine;
mod curves;
mod error;
mod family;
mod kharitonov;
mod rectangles;
mod tsypkin_polyak;

pub use affine::{AffineFamily, AffineVerdict};
pub use curves::{Curve, CurveKind, CurveProblem, Curves};
pub use dstab_roots::{locate_enclosed_roots, locate_roots};
pub use error::FamilyError;
pub use family::polynomial::PolynomialFamily;
pub use kharitonov::complex::ComplexIntervalPolynomial;
pub use kharitonov::design::IntervalDesign;
pub use kharitonov::real::IntervalPolynomial;
pub use rectangles::Rectangles;
pub use tsypkin_polyak::{BallMargin, CoefficientField, tsypkin_polyak_margin};
