//! Results as figures, which render to SVG and PNG.

mod map;

pub use map::map;
