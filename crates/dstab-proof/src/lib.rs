//! What a stability proof may spend, and what it answers.
//!
#![doc = include_str!("../README.md")]

mod budget;
#[cfg(feature = "serde")]
mod serialize;
mod verdict;

pub use budget::{Budget, Progress, Stop};
pub use dstab_arith as arith;
pub use verdict::{Bracket, Perturbation, Reason, Verdict, Witness};
