//! The roots of a polynomial in one variable.

mod aberth;
mod disk;
mod enclose;
mod float;

pub use aberth::approx_roots;
pub use disk::RootDisk;
pub use enclose::enclose_roots;
