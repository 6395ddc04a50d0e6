//! Robust stability of polynomial families.
//!
//! Coefficients are listed from the constant term up.
//!
//! ```
//! use dstab_interval::IntervalPolynomial;
//!
//! // s^3 + [2, 3] s^2 + [1, 2] s + [0.5, 1.9]
//! let family = IntervalPolynomial::from_decimals(&[[0.5, 1.9], [1.0, 2.0], [2.0, 3.0], [1.0, 1.0]])?;
//! assert!(family.is_hurwitz());
//! # Ok::<(), dstab_interval::FamilyError>(())
//! ```

mod error;
mod interval_design;
mod kharitonov;
mod rectangles;

pub use error::FamilyError;
pub use interval_design::IntervalDesign;
pub use kharitonov::IntervalPolynomial;
pub use rectangles::Rectangles;
