//! Robust stability of fractional-order and dead-time systems.
//!
//! The functions are sums of terms `a(u) s^b(u) exp(-L(u) s)`, with complex coefficients and real
//! orders that may be irrational or uncertain and are never rounded. Powers are principal:
//! `arg s` is in `(-π, π]`.
//!
//! Also add the crates that the example imports and `dstab-arith`, or use them through `dstab`.
//!
//! ```
//! use dstab_exclusion::{ParameterSet, check};
//! use dstab_expr::QuasiPolynomial;
//! use dstab_fractional::FractionalFamily;
//! use dstab_proof::Budget;
//! use dstab_region::Region;
//!
//! let function = QuasiPolynomial::parse("s^q + exp(-L*s)", &["q", "L"])?;
//! let set = ParameterSet::from_decimals(&[[0.8, 1.2], [0.5, 1.2]])?;
//! let family = FractionalFamily::new(function, Region::hurwitz(), &set);
//! // It is stable while L + q π/2 < π.
//! assert!(check(&family, &set, &Budget::default()).is_stable());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod propose;
mod prove;

pub use prove::annulus::{Annulus, HypothesisError, RayBounds, ray_bounds, root_annulus};
pub use prove::family::FractionalFamily;
pub use prove::member::{
    PrincipalRoots, commensurate_roots, half_plane_counts, leaves_out_infinitely_many,
    principal_roots,
};
pub use prove::polygon::{ValuePolygon, value_polygon};
