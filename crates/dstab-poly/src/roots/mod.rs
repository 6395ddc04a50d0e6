//! The roots of a polynomial in one variable.

mod aberth;
mod count;
mod curve;
mod disk;
mod dyadic;
mod enclose;
mod float;
mod gaussian;
mod gcd;
mod isolate;

pub use aberth::approx_roots;
pub use count::RootCounts;
pub use curve::Curve;
pub use disk::{CertifiedRoot, RootDisk};
pub use enclose::enclose_roots;
pub use isolate::{IsolatedRoots, certified_roots};
