//! The images of the contours, and the value polygons.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use dstab::Budget;
use dstab::arith::Complex64;
use dstab::exclusion::ParameterSet;
use dstab::expr::QuasiPolynomial;
use dstab::fractional::{root_annulus, value_polygon};
use dstab::plot::{Axis, Color, Figure, Layer, Marker, Panel};

use super::{Example, value};

const POINTS: u32 = 4000;

fn panel_around(points: &[[f64; 2]]) -> Panel {
    let axis =
        |name, i: usize| Axis::fitting(name, points.iter().map(|point| point[i]).chain([0.0]));
    Panel::new(axis("Re", 0), axis("Im", 1)).equal_aspect()
}

fn origin() -> Layer {
    Layer::points(vec![[0.0, 0.0]], Marker::Cross, Color::ACCENT).label("origin")
}

/// The member's values round the upper and the lower half of its annulus outside the region, and
/// how often each winds round the origin.
pub(super) fn contours(
    example: &Example,
    member: &QuasiPolynomial,
    edge: fn(f64) -> f64,
) -> Result<(Figure, [i32; 2])> {
    let annulus = root_annulus(member, &ParameterSet::default(), &Budget::unlimited())?;
    let (inner, outer) = (annulus.inner(), annulus.outer());
    // Stopping just short of the cut keeps each half on its own side.
    let point = |[along, across]: [f64; 2]| {
        let radius = inner * (outer / inner).powf(along);
        Complex64::from_polar(radius, across * edge(radius).min(PI - 1e-12))
    };
    let steps = || (0..=POINTS).map(|k| f64::from(k) / f64::from(POINTS));
    let square = steps().map(|t| [t, 0.0]).chain(steps().map(|t| [1.0, t]));
    let square =
        square.chain(steps().map(|t| [1.0 - t, 1.0])).chain(steps().map(|t| [0.0, 1.0 - t]));
    let upper: Vec<_> = square.map(point).collect();
    let lower = upper.iter().rev().map(Complex64::conj).collect();

    let mut figure = Figure::new(example.problem.title().unwrap_or_default())
        .subtitle("The nominal member round the part of its annulus outside the region")
        .note("Each value f keeps its angle, and is drawn at the distance ln(1 + ln(1 + 10 |f|)).");
    let mut turns = [0; 2];
    for (count, (half, contour)) in turns.iter_mut().zip([("upper", upper), ("lower", lower)]) {
        let values = contour.into_iter().map(|s| value(member, s)).collect::<Result<Vec<_>>>()?;
        let angle: f64 = values.windows(2).map(|pair| (pair[1] / pair[0]).arg()).sum();
        *count = (angle / TAU).round() as i32;
        let shrunk = values.iter().map(|f| f.unscale(f.norm()) * (10.0 * f.norm()).ln_1p().ln_1p());
        let curve: Vec<_> = shrunk.map(|f| [f.re, f.im]).collect();
        let panel =
            panel_around(&curve).caption(format!("{half} half: {count} turns round the origin"));
        figure = figure.panel(
            panel
                .layer(Layer::line(vec![curve], Color::STABLE).label("image of the contour"))
                .layer(origin()),
        );
    }
    Ok((figure, turns))
}

/// The polygons of Theorem 4 at some points of the imaginary axis.
pub(super) fn polygons(example: &Example) -> Result<Figure> {
    let (frequencies, mut layers, mut all) =
        ([0.001, 0.03, 0.1, 0.3, 1.0, 2.0], Vec::new(), Vec::new());
    for (k, frequency) in (0..).zip(frequencies) {
        let polygon =
            value_polygon(&example.function, &example.set, Complex64::new(0.0, frequency))?;
        let ring: Vec<_> = polygon.vertices().iter().map(|vertex| [vertex.re, vertex.im]).collect();
        all.extend(&ring);
        let fill = Layer::fill(vec![ring], Color::ramp(f64::from(k) / 5.0));
        layers.push(fill.opacity(0.35).outlined().label(format!("s = {frequency}j")));
    }
    let panel = layers.into_iter().rev().fold(panel_around(&all), Panel::layer).layer(origin());
    Ok(Figure::new(example.problem.title().unwrap_or_default())
        .subtitle("The value polygons of Theorem 4")
        .panel(panel))
}
