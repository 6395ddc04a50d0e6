//! Measures areas in the rendered picture.

use dstab_plot::{Color, Layer};
use resvg::tiny_skia::Pixmap;

use crate::{figure, square};

const RED: Color = Color::rgb(255, 0, 0);

/// How much red there is, in pixels. Greys count for nothing.
fn redness(layer: Layer) -> f64 {
    let pixmap = Pixmap::decode_png(&figure([layer]).to_png().unwrap()).unwrap();
    pixmap.pixels().iter().map(|p| f64::from(p.red().saturating_sub(p.green())) / 255.0).sum()
}

#[test]
fn fills_cover_their_area() {
    let whole = redness(Layer::background(RED));
    let hole = square([0.2, 0.2], 0.3).into_iter().rev().collect();
    let tiles =
        (0..90_000).map(|i| square([i / 300, i % 300].map(|k| f64::from(k) / 400.0), 0.002));
    for (rings, area) in [
        (vec![square([0.1, 0.1], 0.8), hole], 0.55),
        (vec![vec![[0.0, 0.0], [1e200, 0.0], [1e200, 1e200]]], 0.5),
        (tiles.collect(), 0.36),
    ] {
        let share = redness(Layer::fill(rings, RED)) / whole;
        assert!((share / area - 1.0).abs() < 0.05, "{share} for {area}");
    }
}

#[test]
fn an_outlined_speck_is_visible() {
    let speck = Layer::fill(vec![square([0.5, 0.5], 1e-9)], RED);
    assert!(redness(speck.clone()) < 1.0);
    assert!(redness(speck.outlined()) > 10.0);
}
