//! Proved robust D-stability: do all poles of an uncertain system stay in a region, by what margin,
//! and for which controller gains?
//!
//! This crate chooses a method for a [`Problem`], and re-exports the crates that do the work. The
//! default features `lmi` and `plot` bring in a solver and a renderer; `serde` makes the reports
//! serializable, and `system-blas` leaves BLAS and LAPACK to a library that you link.
//!
//! ```
//! use dstab::{Budget, Options, Problem};
//!
//! let problem = Problem::parse(
//!     r#"
//!     system.characteristic = "s^3 + [2, 3]*s^2 + a*s + b"
//!     design = { a = [0, 1], b = [0, 2] }
//!     "#,
//! )?;
//! let report = dstab::map(&problem, &Options::default(), &Budget::default())?;
//! // The stable set is the triangle 0 < b < 2a.
//! assert!((report.map().area().stable - 1.0).abs() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The cargo features `lmi` (matrix inequalities, with the solver Clarabel) and `plot` (pictures) are
//! on by default. A program that links a BLAS and LAPACK of its own needs `system-blas`.

mod audit;
mod error;
mod methods;
mod options;
#[cfg(feature = "plot")]
pub mod picture;
mod questions;
mod readings;
mod schedule;
#[cfg(feature = "serde")]
mod serialize;
mod state;
mod system;
mod task;
pub mod text;

pub use dstab_arith as arith;
pub use dstab_exclusion as exclusion;
pub use dstab_expr as expr;
pub use dstab_fractional as fractional;
pub use dstab_interval as interval;
pub use dstab_interval::{Curve, CurveKind, Curves};
#[cfg(feature = "lmi")]
pub use dstab_lmi as lmi;
pub use dstab_map as paving;
#[cfg(feature = "plot")]
pub use dstab_plot as plot;
pub use dstab_poly as poly;
pub use dstab_problem as problem;
pub use dstab_problem::Problem;
pub use dstab_proof::{Bracket, Budget, Progress, Reason, Stop, Verdict, Witness};
pub use dstab_radius as radius;
pub use dstab_region as region;
pub use error::Error;
pub use methods::{DelayFigures, interval_design};
pub use options::{Method, Options};
pub use questions::{
    CheckReport, Decomposition, MapReport, MarginReport, RadiusReport, RootsReport, ValuesReport,
    check, curves, map, margin, radius, root_cloud, roots, values,
};
pub use state::state_space;
pub use system::parameter_set;
