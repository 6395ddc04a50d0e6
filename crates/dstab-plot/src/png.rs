//! Rasterises a figure with an embedded font.

use resvg::tiny_skia;
use resvg::usvg::{self, Font, FontData, FontKey, FontResolver};

use crate::{Figure, PlotError};

const SCALE: f32 = 2.0;

impl Figure {
    /// The figure as a PNG file, with two pixels for each pixel of the SVG.
    ///
    /// # Errors
    ///
    /// If the renderer or the encoder fails.
    pub fn to_png(&self) -> Result<Vec<u8>, PlotError> {
        let resolvers = usvg::Resolvers { font: &EmbeddedFont, ..Default::default() };
        let tree = usvg::Tree::from_str(&self.to_svg(), &usvg::Options::default(), &resolvers)
            .map_err(|error| PlotError::Png(error.to_string()))?;
        let [width, height] =
            [tree.size().width(), tree.size().height()].map(|x| (x * SCALE) as u32);
        let mut pixmap = tiny_skia::Pixmap::new(width, height)
            .ok_or_else(|| PlotError::Png(format!("{width} by {height} pixels is too large")))?;
        resvg::render(&tree, tiny_skia::Transform::from_scale(SCALE, SCALE), &mut pixmap.as_mut());
        pixmap.encode_png().map_err(|error| PlotError::Png(error.to_string()))
    }
}

/// Sets all text in DejaVu Sans.
struct EmbeddedFont;

impl FontResolver for EmbeddedFont {
    fn select_font(&self, _: &Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData::new(dejavu::sans::regular(), 0))
    }
}
