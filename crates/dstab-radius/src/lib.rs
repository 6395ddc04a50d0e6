//! Matrices under norm-bounded perturbation.
//!
#![doc = include_str!("../README.md")]

mod propose;
mod prove;
mod system;

pub use prove::analysis::Analysis;
pub use prove::delay_tests::{DelayTest, DelayTests};
pub use prove::map::{GainMap, Peaks};
pub use system::{IntoBound, IntoMatrix, ParametricMatrix, System, SystemError};

pub use dstab_arith as arith;
pub use dstab_exclusion as exclusion;
pub use dstab_expr as expr;
pub use dstab_map as paving;
pub use dstab_proof as proof;
pub use dstab_region as region;
pub use nalgebra;
