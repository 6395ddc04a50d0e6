//! Polynomial families.
//!
#![doc = include_str!("../README.md")]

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

pub use dstab_arith as arith;
pub use dstab_exclusion as exclusion;
pub use dstab_expr as expr;
pub use dstab_map as paving;
pub use dstab_poly as poly;
pub use dstab_proof as proof;
pub use dstab_region as region;
