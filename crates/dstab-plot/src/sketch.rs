//! Draws one layer as SVG, at a chosen level of detail.

use std::collections::{BTreeMap, HashSet};
use std::f64::consts::PI;

use crate::geometry::{self, Point, Rect};
use crate::layer::Shape;
use crate::path::Path;
use crate::text::{self, Label};
use crate::{Color, Layer, Marker};

/// The tolerance, in pixels, of a figure that is small enough.
pub(crate) const FINEST: f64 = 0.05;
/// An outlined ring smaller than this many pixels is drawn as a dot of this size.
const SPECK: f64 = 2.0;
/// A sealed fill closes the cracks that are narrower than this many pixels.
const SEAL: f64 = 0.8;

/// A layer in the pixels of its panel, clipped to it.
pub(crate) struct Sketch<'a> {
    layer: &'a Layer,
    parts: Vec<Vec<Point>>,
    size: Point,
}

impl<'a> Sketch<'a> {
    /// `range` is what a background covers, in data coordinates.
    pub(crate) fn new(
        layer: &'a Layer,
        size: Point,
        [lo, hi]: Rect,
        project: impl Fn(Point) -> Point,
    ) -> Self {
        let padded = |margin: f64| [[-margin; 2], size.map(|side| side + margin)];
        // The edges that clipping makes must lie out of sight, stroke included.
        let window = padded(layer.width + SPECK);
        let pixels = |points: &[Point]| -> Vec<Point> {
            points
                .iter()
                .map(|&p| project(p))
                .filter(|p| !p[0].is_nan() && !p[1].is_nan())
                .collect()
        };
        let visible = |points: &[Point]| {
            vec![
                pixels(points)
                    .into_iter()
                    .filter(|&p| geometry::contains(padded(0.5), p))
                    .collect(),
            ]
        };
        let mut parts: Vec<Vec<Point>> = match &layer.shape {
            Shape::Background => vec![pixels(&[lo, [hi[0], lo[1]], hi, [lo[0], hi[1]]])],
            Shape::Fill(rings) => {
                rings.iter().map(|ring| geometry::clip_ring(pixels(ring), window)).collect()
            }
            Shape::Line(lines) => lines
                .iter()
                .flat_map(|line| line.split(|p| !p[0].is_finite() || !p[1].is_finite()))
                .flat_map(|run| geometry::clip_line(pixels(run), window))
                .collect(),
            Shape::Points(points, _) => visible(points),
            Shape::Text(at, _) => visible(&[*at]),
        };
        parts.retain(|part| !part.is_empty());
        Self { layer, parts, size }
    }

    /// The layer's sample in the legend, 22 pixels wide, centred on the height of `[x, y]`.
    pub(crate) fn swatch(layer: &Layer, [x, y]: Point) -> String {
        let mut layer = Layer { shape: layer.shape.emptied(), label: String::new(), ..*layer };
        layer.size = layer.size.min(16.0);
        let part = match layer.shape {
            Shape::Background | Shape::Fill(_) => {
                (layer.outlined, layer.sealed, layer.width) = (true, false, 0.8);
                vec![
                    [x + 2.0, y - 6.0],
                    [x + 20.0, y - 6.0],
                    [x + 20.0, y + 6.0],
                    [x + 2.0, y + 6.0],
                ]
            }
            Shape::Line(_) => vec![[x, y], [x + 22.0, y]],
            Shape::Points(..) | Shape::Text(..) => vec![[x + 11.0, y]],
        };
        Sketch { layer: &layer, parts: vec![part], size: [0.0; 2] }.draw(FINEST)
    }

    pub(crate) fn draw(&self, tolerance: f64) -> String {
        match &self.layer.shape {
            _ if self.parts.is_empty() => String::new(),
            Shape::Background | Shape::Fill(_) => self.fill(tolerance),
            Shape::Line(_) => self.lines(tolerance),
            Shape::Points(_, marker) => self.markers(*marker, tolerance),
            Shape::Text(_, text) => self.text(text),
        }
    }

    fn fill(&self, tolerance: f64) -> String {
        let Layer { color, outlined, sealed, opacity, .. } = *self.layer;
        let pitch = 4.0 * tolerance;
        let (mut path, mut specks) = (Path::new(tolerance), Path::new(tolerance));
        let mut dust = BTreeMap::new();
        let mut dotted = HashSet::new();
        let areas: Vec<f64> = self.parts.iter().map(|ring| geometry::signed_area(ring)).collect();
        let total: f64 = areas.iter().sum();
        for (ring, area) in self.parts.iter().zip(areas) {
            let [lo, hi] = geometry::bounds(ring);
            let extent = (hi[0] - lo[0]).max(hi[1] - lo[1]);
            let middle = [lo[0].midpoint(hi[0]), lo[1].midpoint(hi[1])];
            let is_hole = area * total < 0.0;
            if outlined && extent < SPECK.max(pitch) && !is_hole {
                if dotted.insert(cell(middle, pitch)) {
                    specks.polyline(&[middle]);
                }
            } else if extent < pitch {
                *dust.entry(cell(middle, pitch)).or_insert(0.0) += area;
            } else {
                let simple = geometry::simplify(ring, tolerance);
                path.ring(if simple.len() < 3 && ring.len() <= 4 { ring } else { &simple });
            }
        }
        let outline = match (outlined, sealed) {
            (_, true) => element(&path, &pen(color.edge(), SEAL + 2.0 * self.layer.width)),
            (true, _) => element(&path, &self.stroke(color.edge())),
            _ => String::new(),
        };
        let seal = if sealed { element(&path, &pen(color, SEAL)) } else { String::new() };
        // Rings too small to draw are pooled by grid cell, into squares of the same signed area.
        for ([i, j], area) in dust {
            let [x, y] = [i, j].map(|index| (index as f64 + 0.5) * pitch);
            let half = f64::abs(area).sqrt() / 2.0;
            let (dx, dy) = (half, half.copysign(area));
            if half > 0.01 {
                path.ring(&[
                    [x - dx, y - dy],
                    [x + dx, y - dy],
                    [x + dx, y + dy],
                    [x - dx, y + dy],
                ]);
            }
        }
        let svg = element(&path, &format!(r#"fill="{color}"{}"#, translucent(opacity)));
        let svg = if sealed { outline + &svg + &seal } else { svg + &outline };
        svg + &element(&specks, &pen(color.edge(), SPECK + self.layer.width))
    }

    fn lines(&self, tolerance: f64) -> String {
        let mut path = Path::new(tolerance);
        let mut drawn = HashSet::new();
        for line in &self.parts {
            let line = geometry::simplify(line, tolerance);
            if drawn.insert(line.iter().map(|&p| cell(p, tolerance)).collect::<Vec<_>>()) {
                path.polyline(&line);
            }
        }
        element(&path, &(self.stroke(self.layer.color) + &translucent(self.layer.opacity)))
    }

    fn markers(&self, marker: Marker, tolerance: f64) -> String {
        let Layer { color, size, opacity, width, .. } = *self.layer;
        let mut path = Path::new(tolerance);
        let mut drawn = HashSet::new();
        for &[x, y] in self.parts.iter().flatten().filter(|&&p| drawn.insert(cell(p, tolerance))) {
            let spoke = |turns: f64, length: f64| {
                let (sin, cos) = (2.0 * PI * turns).sin_cos();
                [x + length * size / 2.0 * sin, y - length * size / 2.0 * cos]
            };
            let mut bars = |start: f64, length: f64| {
                for turns in [start, start + 0.25] {
                    path.polyline(&[spoke(turns, length), spoke(turns, -length)]);
                }
            };
            match marker {
                Marker::Cross => bars(0.125, 1.15),
                Marker::Plus => bars(0.0, 1.1),
                Marker::Dot => path.polyline(&[[x, y]]),
                Marker::Circle => path.circle([x, y], size / 2.0),
                Marker::Star => path.ring(&std::array::from_fn::<_, 10, _>(|i| {
                    spoke(i as f64 / 10.0, if i % 2 == 0 { 1.0 } else { 0.45 })
                })),
            }
        }
        let style = match marker {
            Marker::Dot => pen(color, size),
            Marker::Star => format!(r##"fill="{color}" stroke="#fff" stroke-width=".9""##),
            Marker::Cross | Marker::Plus | Marker::Circle => pen(color, width),
        };
        element(&path, &(style + &translucent(opacity)))
    }

    fn text(&self, text: &str) -> String {
        const GAP: f64 = 7.0;
        let ([x, y], size) = (self.parts[0][0], self.layer.size);
        let room = self.size[0] - 2.0 * GAP;
        let width = text::width(text, size).min(room);
        let left = if x + width <= room { x + GAP } else { (x - GAP - width).max(GAP) };
        let baseline = if y - GAP >= size { y - GAP } else { y + GAP + 0.75 * size };
        let label = || Label::new(text, size).within(room);
        let halo = label().with(r##"stroke="#fff" stroke-width="3" opacity=".8""##);
        halo.at(left, baseline) + &label().at(left, baseline)
    }

    fn stroke(&self, color: Color) -> String {
        let width = self.layer.width;
        let unit = width.max(1.0);
        let dashes = format!(r#" stroke-dasharray="{:.1} {:.1}""#, 3.0 * unit, 3.0 * unit);
        pen(color, width) + if self.layer.dashed { &dashes } else { "" }
    }
}

impl Shape {
    fn emptied(&self) -> Self {
        match self {
            Self::Background | Self::Fill(_) => Self::Background,
            Self::Line(_) => Self::Line(Vec::new()),
            Self::Points(_, marker) => Self::Points(Vec::new(), *marker),
            Self::Text(..) => Self::Points(Vec::new(), Marker::Dot),
        }
    }
}

fn cell(point: Point, pitch: f64) -> [i64; 2] {
    point.map(|x| (x / pitch).floor() as i64)
}

fn pen(color: Color, width: f64) -> String {
    format!(r#"fill="none" stroke="{color}" stroke-width="{width:.2}""#)
}

fn translucent(opacity: f64) -> String {
    if opacity < 1.0 {
        format!(r#" fill-opacity="{opacity:.3}" stroke-opacity="{opacity:.3}""#)
    } else {
        String::new()
    }
}

fn element(path: &Path, style: &str) -> String {
    if path.data.is_empty() {
        String::new()
    } else {
        format!("<path {style} d=\"{}\"/>\n", path.data)
    }
}
