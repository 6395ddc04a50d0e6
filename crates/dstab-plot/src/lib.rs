//! Stability maps, value sets and roots as SVG and PNG pictures, drawn from plain numbers.
//!
#![doc = include_str!("../README.md")]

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
