//! Stability maps, value sets and roots as SVG and PNG pictures, drawn from plain numbers.
//!
//! A [`Figure`] holds [`Panel`]s, and a panel holds [`Layer`]s.
//!
//! ```
//! use dstab_plot::{Axis, Color, Figure, Layer, Marker, Panel};
//!
//! let triangle = vec![[-2.0, 1.0], [0.0, -1.0], [2.0, 1.0]];
//! let panel = Panel::new(Axis::new("a", -3.0, 3.0), Axis::new("b", -2.0, 2.0))
//!     .layer(Layer::background(Color::UNSTABLE).label("unstable"))
//!     .layer(Layer::fill(vec![triangle], Color::STABLE).outlined().label("stable"))
//!     .layer(Layer::points(vec![[0.0, 0.0]], Marker::Star, Color::ACCENT).label("deadbeat"));
//! let svg = Figure::new("z² + a z + b").panel(panel).to_svg();
//! assert!(svg.contains(">deadbeat</text>"));
//! ```
//!
//! Shapes are clipped to their panel and simplified to 0.05 pixels. The densest layers are
//! simplified further if that is needed to keep the SVG under 1 MB, and a note in the picture says
//! so once the tolerance passes a pixel. Non-finite data is skipped, and text is always escaped.
//!
//! The default feature `png` adds `Figure::to_png`, which needs no system font or library. It
//! embeds DejaVu Sans, which is under the Bitstream Vera and Arev font licences, with DejaVu's
//! changes in the public domain. Ship this crate's `LICENSE-FONT`
//! with any binary that has this feature.

mod axis;
mod color;
mod detail;
mod figure;
mod geometry;
mod layer;
mod panel;
mod path;
#[cfg(feature = "png")]
mod png;
mod sketch;
mod text;
mod ticks;

pub use axis::Axis;
pub use color::Color;
pub use figure::Figure;
pub use layer::{Layer, Marker};
pub use panel::Panel;

/// Why a picture could not be made.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// Rasterising or encoding failed.
    #[error("cannot make the PNG: {0}")]
    Png(String),
}
