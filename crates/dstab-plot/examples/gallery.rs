//! Writes sample figures into the directory given as the argument.

use std::f64::consts::TAU;
use std::path::PathBuf;

use dstab_plot::{Axis, Color, Figure, Layer, Marker, Panel};

fn flower([x, y]: [f64; 2], radius: f64, wobble: f64) -> Vec<[f64; 2]> {
    let point = |t: f64| {
        let r = radius * (1.0 + wobble * (3.0 * t).sin());
        [x + r * t.cos(), y + r * t.sin()]
    };
    (0..=2000).map(|i| point(TAU * f64::from(i) / 2000.0)).collect()
}

fn map(radius: f64) -> Panel {
    let stable = vec![flower([0.8, 0.0], radius, 0.3), flower([-1.5, 1.0], 1e-6, 0.0)];
    Panel::new(Axis::new("kp", -2.0, 2.0), Axis::new("ki", -1.5, 1.5))
        .layer(Layer::background(Color::UNSTABLE).label("unstable"))
        .layer(
            Layer::fill(vec![flower([0.8, 0.0], radius + 0.06, 0.3)], Color::UNDECIDED)
                .label("undecided"),
        )
        .layer(Layer::fill(stable, Color::STABLE).outlined().label("proved stable"))
        .layer(Layer::points(vec![[0.8, 0.0]], Marker::Star, Color::ACCENT).label("centre"))
}

fn curves() -> Figure {
    let mut plane =
        Panel::new(Axis::new("Re", -1.5, 1.5), Axis::new("Im", -1.2, 1.2)).equal_aspect().layer(
            Layer::line(vec![flower([0.0; 2], 1.0, 0.0)], Color::MUTED).dashed().label("boundary"),
        );
    for (i, marker) in
        [Marker::Dot, Marker::Cross, Marker::Plus, Marker::Circle].into_iter().enumerate()
    {
        let t = i as f64 / 3.0;
        let set = Layer::fill(vec![flower([t - 0.5, 0.4], 0.25, 0.1)], Color::ramp(t));
        let points = Layer::points(vec![[t - 0.5, -0.4]], marker, Color::category(i));
        plane = plane.layer(set.opacity(0.3).outlined()).layer(points.label(format!("{marker:?}")));
    }
    let band = vec![[2.0, 0.0], [6.0, 0.0], [6.0, 1.0], [2.0, 1.0]];
    Figure::new("Axes and markers")
        .panel(plane.caption("equal aspect"))
        .panel(Panel::new(Axis::log("ω", 0.01, 300.0), Axis::new("gain", -1e-150, 2e-150)))
        .panel(Panel::new(Axis::new("k", 1000.0, 1000.00001), Axis::log("size", 1e-9, 1e12)))
        .panel(
            Panel::strip(Axis::new("k", 0.0, 10.0)).layer(Layer::fill(vec![band], Color::STABLE)),
        )
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let directory = PathBuf::from(std::env::args_os().nth(1).ok_or("name a directory")?);
    let single =
        Figure::new("A map with one large component, and an island far smaller than a pixel")
            .subtitle("Re s < −0.5 & damping above 0.4")
            .panel(map(1.0).layer(Layer::text([0.8, 0.0], "(0.8, 0)")))
            .note("The shapes are made up.");
    let slices = (1..=6).map(|i| map(0.2 * f64::from(i)).caption(format!("kd = {i}")));
    let slices = slices.fold(Figure::new("Slices"), Figure::panel);
    for (name, figure) in [("map", single), ("slices", slices), ("curves", curves())] {
        std::fs::write(directory.join(format!("{name}.svg")), figure.to_svg())?;
        std::fs::write(directory.join(format!("{name}.png")), figure.to_png()?)?;
    }
    Ok(())
}
