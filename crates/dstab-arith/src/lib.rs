//! Exact rationals and outward-rounded intervals.
//!
//! One contract covers the crate: **a result holds every value that its inputs allow**, and may be
//! wider. When an operation overflows, or may be undefined for some of its inputs, the result is
//! [`Interval::UNKNOWN`], which proves nothing and survives every later operation.
//!
//! Sums, products, quotients and square roots rest on IEEE 754 alone. The other elementary
//! functions come from the `pxfm` crate, widened by two units in the last place: that accuracy is
//! tested, not proved.
//!
//! ```
//! use dstab_arith::{Interval, parse_decimal};
//!
//! let tenth = Interval::enclosing(&parse_decimal("0.1")?);
//! let one = tenth * Interval::point(10.0);
//! assert!(one.contains(1.0) && one.width() < 1e-15);
//! # Ok::<(), dstab_arith::DecimalError>(())
//! ```

mod affine;
mod arithmetic;
mod complex;
mod decimal;
mod elementary;
mod interval;
mod number;
pub mod round;

pub use affine::Affine;
pub use arithmetic::Arithmetic;
pub use complex::ComplexInterval;
pub use decimal::{DecimalError, decimal_of, format_rational, nearest_f64, parse_decimal};
pub use interval::Interval;
pub use num_complex::{Complex, Complex64};
pub use number::Number;

/// An integer of any size.
pub type Integer = dashu_int::IBig;
/// An exact fraction in lowest terms.
pub type Rational = dashu_ratio::RBig;
/// A complex number with exact parts.
pub type ComplexRational = Complex<Rational>;
