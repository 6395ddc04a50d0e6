//! Stability regions of the complex plane: rigorous membership and boundary arcs.
//!
//! A [`Region`] is an open set, built from half-planes, disks and ellipses with `&`, `|` and `!`.
//! Functions named `approx_*` and the drawing functions use plain floats. All others are rigorous.
//!
//! ```
//! use dstab_arith::Complex64;
//! use dstab_region::{Location, Region};
//!
//! let region = Region::decay(0.5)? & Region::damping(0.4)?;
//! assert_eq!(region.to_string(), "decay(0.5) & damping(0.4)");
//! assert_eq!(region.locate(Complex64::new(-1.0, 1.0).into()), Location::Inside);
//! // The boundary is not part of the region.
//! assert_eq!(region.locate(Complex64::new(-0.5, 0.0).into()), Location::Outside);
//! # Ok::<(), dstab_region::RegionError>(())
//! ```

mod arc;
mod boundary;
mod combine;
mod draw;
mod enclosure;
mod error;
mod hermitian;
mod locate;
mod number;
mod primitive;
mod properties;
mod region;
mod sector;
mod shapes;
mod specification;
mod zeros;

pub use arc::Arc;
pub use error::RegionError;
pub use hermitian::HermitianForm;
pub use locate::Location;
pub use number::{IntoComplex, IntoNumber};
pub use primitive::Primitive;
pub use region::Region;

type Point = dstab_arith::Complex<dstab_arith::Number>;
type Result<T> = std::result::Result<T, RegionError>;
/// The index of a primitive, and whether its exterior is meant.
type Literal = (usize, bool);
