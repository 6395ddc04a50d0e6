//! Proved places of roots.
//!
#![doc = include_str!("../README.md")]

mod locate;
mod located;
mod nearby;
mod sides;

pub use locate::{locate_enclosed_roots, locate_roots};
pub use located::{LocatedRoot, Place};
pub use nearby::locate_nearby_roots;

pub use dstab_arith as arith;
pub use dstab_poly as poly;
pub use dstab_proof as proof;
pub use dstab_region as region;
