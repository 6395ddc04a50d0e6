//! The example of the paper on discrete systems with delays.

use std::f64::consts::{PI, TAU};

use anyhow::{Context, Result};
use dstab::Budget;
use dstab::arith::{Complex64, decimal_of};
use dstab::exclusion::ParameterSet;
use dstab::plot::{Axis, Color, Figure, Layer, Marker, Panel};
use dstab::radius::{Analysis, DelayTest, DelayTests, ParametricMatrix, System};
use dstab::region::Region;
use dstab::text::{at_least, short};

use super::Paper;
use crate::report::{Report, Verdict};

pub(super) const PAPER: Paper = Paper {
    name: "hsiao",
    citation: "F.-H. Hsiao, J.-D. Hwang, S.-P. Pan, \"D-Stability Analysis for Discrete Uncertain Time-Delay Systems\" (1998)",
    reproduce,
};

const CENTER: f64 = 0.2;
const RADIUS: f64 = 0.7;
/// The matrices for the delays 0, 1 and 2, row by row, with their bounds and the paper's sample.
const MATRICES: [[f64; 4]; 3] =
    [[0.2, 0.0, 0.0, 0.2], [0.0168, 0.0, 0.01, -0.05], [-0.001, 0.0, 0.01, 0.001]];
const BOUNDS: [f64; 3] = [0.4749, 0.0186, 0.016];
const SAMPLE: [[f64; 4]; 3] =
    [[0.141, -0.13, 0.16, 0.44], [0.012, 0.012, 0.0, 0.01], [0.011, 0.0, 0.009, 0.01]];

fn system(changes: [[f64; 4]; 3]) -> Result<System> {
    let matrix = |k: usize| {
        let entry = |at: usize| decimal_of(MATRICES[k][at] + changes[k][at]).unwrap_or_default();
        ParametricMatrix::from_fn(2, 2, |i, j| [entry(2 * i + j).into(), 0.into()])
    };
    let system = System::new(matrix(0))?.with_bound(BOUNDS[0])?;
    Ok(system.with_delay(1, matrix(1), BOUNDS[1])?.with_delay(2, matrix(2), BOUNDS[2])?)
}

fn reproduce(report: &mut Report, _full: bool) -> Result<()> {
    let (region, set, budget) =
        (Region::disk(CENTER, RADIUS)?, ParameterSet::default(), Budget::unlimited());
    let (nominal, perturbed) = (system([[0.0; 4]; 3])?, system(SAMPLE)?);
    let (tests, analysis) = (
        DelayTests::new(&nominal, &region, 1e-7, &budget)?,
        Analysis::new(&nominal, &region, &set),
    );

    report.section("The two tests");
    report.close("ds", 1.0, tests.ds().mid(), 1e-6);
    let erratum = report.erratum(
        "The example's d1 is 1.0267, printed as 1.2264. The direct test fails either way.",
    );
    let d1 = tests.d1().mid();
    report.row("d1", 1.2264, short(d1, 7), erratum.confirmed_by((d1 - 1.026734).abs() < 1e-6));
    let drawn = (0..=360).map(|k| h(f64::from(k).to_radians())).fold(0.0, f64::max);
    let agrees = tests.max_h().hi() < 1.0 && (drawn - tests.max_h().mid()).abs() < 1e-6;
    report.row("largest h", "below 1", short(tests.max_h().mid(), 6), Verdict::of(agrees));
    report.equal("direct test", "undecided", tests.verdict(DelayTest::Direct).name());
    report.equal("boundary test", "stable", tests.verdict(DelayTest::Boundary).name());
    report.figure("h", plot_of_h(&tests));

    report.section("Margins");
    report.note("The factor by which all three bounds can grow. The paper gives none, and has no exact test.");
    let exact = analysis.margin(1e-7, &budget);
    for (name, margin) in [
        ("direct", &tests.margin(DelayTest::Direct)),
        ("boundary", &tests.margin(DelayTest::Boundary)),
        ("exact", &exact),
    ] {
        report.row(&format!("{name} test"), "", at_least(margin.lower(), 6), Verdict::Shown);
    }

    report.section("Poles under the sample perturbation");
    let poles = Analysis::new(&perturbed, &region, &set).approx_poles(&[]);
    for (re, im) in [(0.5299, 0.1218), (-0.0585, 0.164), (0.019, 0.1091)] {
        let distance = |pole: &&Complex64| (*pole - Complex64::new(re, im)).norm();
        let pole =
            poles.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).context("no poles")?;
        let ours = format!("{:.5} ± {:.5}j", pole.re, pole.im);
        report.row("pair", format!("{re} ± {im}j"), ours, Verdict::of(distance(&pole) < 1e-4));
    }
    let worst = exact.witness().and_then(|witness| witness.root()).context("no witness")?;
    let points = |poles: &[Complex64]| poles.iter().map(|pole| [pole.re, pole.im]).collect();
    let panel = Panel::new(Axis::new("Re z", -0.7, 1.1), Axis::new("Im z", -0.8, 0.8))
        .equal_aspect()
        .layer(
            Layer::fill(region.fill_rings([[-0.7, 1.1], [-0.8, 0.8]]), Color::STABLE)
                .opacity(0.2)
                .outlined()
                .label("disk(0.2, 0.7)"),
        )
        .layer(
            Layer::points(points(&analysis.approx_poles(&[])), Marker::Dot, Color::STABLE)
                .label("nominal"),
        )
        .layer(Layer::points(points(&poles), Marker::Cross, Color::INK).label("perturbed"))
        .layer(
            Layer::points(points(&[worst]), Marker::Star, Color::ACCENT)
                .label("first exit, at the exact margin"),
        );
    report.figure("poles", Figure::new("Poles of the system with two delays").panel(panel));
    Ok(())
}

/// The paper's `h` at this angle, from the closed form for the norm of a 2 x 2 matrix.
fn h(angle: f64) -> f64 {
    let (z, least) = (CENTER + Complex64::from_polar(RADIUS, angle), RADIUS - CENTER);
    let sum = [0, 1, 2, 3].map(|at| MATRICES[1][at] / z + MATRICES[2][at] / (z * z));
    let half = sum.iter().map(Complex64::norm_sqr).sum::<f64>() / 2.0;
    let norm =
        (half + (half * half - (sum[0] * sum[3] - sum[1] * sum[2]).norm_sqr()).sqrt()).sqrt();
    (BOUNDS[0] + BOUNDS[1] / least + BOUNDS[2] / (least * least) + norm) / RADIUS
}

fn plot_of_h(tests: &DelayTests) -> Figure {
    let curve =
        (0..=360).map(|k| f64::from(k) * PI / 180.0).map(|angle| [angle, h(angle)]).collect();
    let level =
        |height: f64, color| Layer::line(vec![vec![[0.0, height], [TAU, height]]], color).dashed();
    let panel = Panel::new(Axis::new("angle on the circle", 0.0, TAU), Axis::new("h", 0.88, 1.05))
        .layer(Layer::line(vec![curve], Color::STABLE).width(2.0).label("h"))
        .layer(level(tests.ds().mid(), Color::INK).label("ds"))
        .layer(level(tests.d1().mid(), Color::ACCENT).label("d1"));
    Figure::new("h stays below ds, though d1 is above it").panel(panel)
}
