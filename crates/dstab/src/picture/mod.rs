//! Results as figures, which render to SVG and PNG.

mod map;
mod roots;
mod values;

pub use map::map;
pub use roots::roots;
pub use values::values;
