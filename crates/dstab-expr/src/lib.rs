//! The expression language of dstab: parsing with spans, and exact expansion.
//!
//! An [`Expr`] is parsed text. A [`Scope`] gives its names a meaning, and expands it to a
//! [`Constant`] or a [`QuasiPolynomial`]. Nothing is rounded on the way: what is not polynomial in
//! the parameters stays symbolic, as a [`Formula`]. Work is bounded by the [`limits`].
//!
//! ```
//! use dstab_expr::QuasiPolynomial;
//!
//! let p = QuasiPolynomial::parse("(s + a)(s + 0.1) + k/s = 0", &["a", "k"])?;
//! assert_eq!(p.to_string(), "s^3 + (a + 0.1) s^2 + 0.1 a s + k");
//! # Ok::<(), dstab_expr::ExprError>(())
//! ```

mod advice;
mod constant;
mod dead_time;
mod display;
mod error;
mod expand;
mod fold;
mod formula;
mod irrational;
mod lexer;
pub mod limits;
mod matrix;
mod outline;
mod parser;
mod precise;
mod quasi;
mod scope;
mod structure;
mod syntax;

pub use constant::Constant;
pub use error::{ExprError, closest};
pub use expand::berkowitz::characteristic_polynomial;
pub use formula::Formula;
pub use matrix::{EntryDenominator, SymbolicMatrix};
pub use quasi::{Denominator, QuasiPolynomial, Term};
pub use scope::{Scope, check_name};
pub use syntax::Expr;

/// A range of bytes in an expression's text.
pub type Span = std::ops::Range<usize>;

type RealPoly = dstab_poly::MultiPoly<dstab_arith::Rational>;
type ComplexPoly = dstab_poly::MultiPoly<dstab_arith::ComplexRational>;
type Result<T> = std::result::Result<T, ExprError>;
