//! Where the roots of one polynomial lie relative to a region.

mod locate;
mod located;
mod nearby;
mod sides;

pub use locate::{locate_enclosed_roots, locate_roots};
pub use located::{LocatedRoot, Place};
pub use nearby::locate_nearby_roots;
