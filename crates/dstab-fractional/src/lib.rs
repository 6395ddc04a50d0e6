//! Fractional-order and dead-time families.
//!
#![doc = include_str!("../README.md")]

mod propose;
mod prove;

pub use prove::annulus::{Annulus, HypothesisError, RayBounds, ray_bounds, root_annulus};
pub use prove::family::FractionalFamily;
pub use prove::member::{
    PrincipalRoots, commensurate_roots, half_plane_counts, leaves_out_infinitely_many,
    principal_roots,
};
pub use prove::polygon::{ValuePolygon, value_polygon};

pub use dstab_arith as arith;
pub use dstab_exclusion as exclusion;
pub use dstab_expr as expr;
pub use dstab_poly as poly;
pub use dstab_proof as proof;
pub use dstab_region as region;
