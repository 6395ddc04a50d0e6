//! Results as figures, which render to SVG and PNG.

mod counts;
mod map;
mod roots;
mod values;

pub use map::{map, map_with_curves};
pub use roots::roots;
pub use values::values;
