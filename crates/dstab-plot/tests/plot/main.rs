//! Checks whole figures: their pixels, their size and their text.

use dstab_plot::{Axis, Color, Figure, Layer, Marker, Panel};

#[cfg(feature = "png")]
mod pixels;

fn figure(layers: impl IntoIterator<Item = Layer>) -> Figure {
    let panel = Panel::new(Axis::new("x", 0.0, 1.0), Axis::new("y", 0.0, 1.0));
    Figure::new("").panel(layers.into_iter().fold(panel, Panel::layer))
}

fn square([x, y]: [f64; 2], side: f64) -> Vec<[f64; 2]> {
    vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
}

#[test]
fn huge_layers_stay_under_a_megabyte() {
    let mut rng = fastrand::Rng::with_seed(1);
    let cloud: Vec<[f64; 2]> = (0..100_000).map(|_| [rng.f64(), rng.f64()]).collect();
    let specks: Vec<_> = cloud.iter().map(|&p| square(p, 1e-3)).collect();
    let wave =
        (0..1_000_000).map(|i| f64::from(i) * 1e-6).map(|x| [x, 0.5 + (30.0 * x).sin() / 3.0]);
    for layer in [
        Layer::fill(vec![wave.collect()], Color::STABLE).outlined(),
        Layer::fill(specks.clone(), Color::STABLE),
        Layer::fill(specks, Color::STABLE).outlined(),
        Layer::points(cloud, Marker::Cross, Color::INK),
    ] {
        let svg = figure([layer]).to_svg();
        assert!((4_000..1_000_000).contains(&svg.len()), "{}", svg.len());
        assert!(!svg.contains("left out"));
    }
}

#[test]
fn too_many_layers_are_reported() {
    let layers = (0..10_000).map(|i| Layer::text([0.5, 0.5], "text").label(i.to_string()));
    let svg = figure(layers).to_svg();
    assert!(svg.len() < 1_000_000);
    assert!(svg.contains("Layers left out") && svg.contains("40 of 10000 legend entries"));
}

#[test]
fn text_is_escaped_and_labels_appear_once() {
    let layer = Layer::background(Color::STABLE).label("<b>\u{1b}&\0");
    let svg = figure([layer.clone(), layer]).to_svg();
    assert_eq!(svg.matches(">&lt;b&gt;&amp;</text>").count(), 1);
}

#[test]
fn odd_numbers_never_reach_the_document() {
    let odd = [0.0, 1.0, -1.0, 5e-324, 1e-300, 1e150, f64::MAX, f64::MIN, f64::INFINITY, f64::NAN];
    let mut rng = fastrand::Rng::with_seed(2);
    for round in 0..2000 {
        let mut pick = || odd[rng.usize(..odd.len())];
        let points: Vec<[f64; 2]> = (0..5).map(|_| [pick(), pick()]).collect();
        let x = if round % 2 == 0 {
            Axis::new("x", pick(), pick())
        } else {
            Axis::log("x", pick(), pick())
        };
        let panel = Panel::new(x, Axis::fitting("y", [pick(), pick()]))
            .equal_aspect()
            .layer(Layer::background(Color::ramp(pick())))
            .layer(Layer::text(points[0], "text").size(pick()))
            .layer(Layer::fill(vec![points.clone(), vec![]], Color::STABLE).opacity(pick()))
            .layer(Layer::line(vec![points.clone()], Color::INK).width(pick()))
            .layer(Layer::points(points, Marker::Circle, Color::INK).size(pick()));
        let svg = Figure::new("").panel(panel).to_svg();
        assert!(svg.len() < 20_000 && !svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
}
