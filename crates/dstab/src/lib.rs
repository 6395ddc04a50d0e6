//! Proved robust D-stability: verdicts, margins and gain maps.
//!
#![doc = include_str!("../README.md")]

mod audit;
mod checking;
mod curves;
mod decomposition;
mod error;
mod glance;
mod growth;
mod inequalities;
mod mapping;
mod options;
#[cfg(feature = "plot")]
pub mod picture;
mod readings;
mod roots;
mod route;
#[cfg(feature = "serde")]
mod serialize;
mod state;
mod system;
pub mod text;
mod values;

pub use checking::{CheckReport, MarginReport, check, margin};
pub use curves::curves;
pub use decomposition::Decomposition;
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
pub use dstab_proof as proof;
pub use dstab_proof::{Bracket, Budget, Progress, Reason, Stop, Verdict, Witness};
pub use dstab_radius as radius;
pub use dstab_region as region;
pub use error::Error;
pub use mapping::{MapReport, interval_design, map};
pub use num_traits;
pub use options::{Method, Options};
pub use roots::{RootsReport, root_cloud, roots};
pub use state::{DelayFigures, RadiusReport, radius, state_space};
pub use system::parameter_set;
pub use values::{ValuesReport, values};
