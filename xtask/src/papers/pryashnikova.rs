//! The four examples and Table 1 of the paper on paving by rectangles.

use std::time::Instant;

use anyhow::{Result, ensure};
use dstab::arith::{Rational, format_rational};
use dstab::interval::Rectangles;
use dstab::paving::{Class, Map, Shape};
use dstab::plot::{Axis, Color, Figure, Layer, Panel};
use dstab::poly::{Monomial, MultiPoly};
use dstab::text::{at_least, at_most};
use dstab::{Budget, Options, Problem};

use super::Paper;
use crate::report::{Report, Verdict};

pub(super) const PAPER: Paper = Paper {
    name: "pryashnikova",
    citation: "P. F. Pryashnikova, \"Robust D-decomposition with polynomial dependence of a \
               polynomial's coefficients on two parameters\" (2022)",
    reproduce,
};

const EXAMPLES: [&str; 4] = [
    include_str!("../../../examples/rectangles-1.toml"),
    include_str!("../../../examples/rectangles-2.toml"),
    include_str!("../../../examples/rectangles-3.toml"),
    include_str!("../../../examples/rectangles-4.toml"),
];

const D_MAX: [f64; 4] = [0.1, 0.01, 0.001, 0.0001];
const QUICK_COLUMNS: usize = 2;
const TOLERANCE: f64 = 0.005;

/// N, rho and seconds for each example and each `D_MAX`.
#[rustfmt::skip]
const TABLE: [[(u32, f64, f64); 4]; 4] = [
    [(22262, 0.098098, 1.8), (273140, 0.010264, 19.8), (2727898, 0.001131, 194.0), (31051682, 0.00010661, 2105.0)],
    [(15671, 0.23724, 1.6), (130047, 0.029056, 11.5), (1222201, 0.0030431, 97.0), (16748097, 0.00022637, 1283.0)],
    [(2362, 0.36141, 0.35), (29022, 0.046215, 3.2), (351635, 0.0045418, 37.0), (2953418, 0.00056646, 295.0)],
    [(760, 16.125, 1.7), (10458, 0.80623, 14.1), (115998, 0.12702, 160.0), (2109903, 0.0079101, 2905.0)],
];

/// The Hurwitz determinants of example 1, in rising order of the coefficient of `b`.
const DETERMINANTS: [&str; 4] = [
    "9.3534 b - 0.21 b^2 - 5.6644 a",
    "9.4486 b - 0.19 b^2 - 5.6644 a",
    "9.5106 b - 0.21 b^2 - 5.8564 a",
    "9.6074 b - 0.19 b^2 - 5.8564 a",
];

fn reproduce(report: &mut Report, full: bool) -> Result<()> {
    let problems = EXAMPLES.into_iter().map(Problem::parse).collect::<Result<Vec<_>, _>>()?;
    for (number, problem) in (1..).zip(&problems) {
        example(report, number, problem)?;
    }
    table(report, &problems, if full { D_MAX.len() } else { QUICK_COLUMNS })
}

fn start(problem: &Problem) -> Result<Rectangles> {
    let (design, domain) = dstab::interval_design(problem)?;
    Ok(Rectangles::new(&design, &domain, &Budget::unlimited())?)
}

fn example(report: &mut Report, number: usize, problem: &Problem) -> Result<()> {
    report.section(format!("Example {number}"));
    let mut rectangles = start(problem)?;
    let determinants = rectangles.determinants();
    match number {
        1 => first_determinants(report, &rectangles),
        4 => {
            for (index, determinant) in (1..).zip(determinants) {
                report.equal(
                    &format!("degree of determinant {index}"),
                    48,
                    determinant.total_degree(),
                );
                report.equal(
                    &format!("terms of determinant {index}"),
                    454,
                    determinant.term_count(),
                );
            }
        }
        _ => {}
    }

    rectangles.refine(D_MAX[0], &Budget::unlimited());
    report.figure(&format!("{number}-rectangles"), picture(number, &rectangles.to_map()));
    rectangles.refine(D_MAX[1], &Budget::unlimited());
    let coarse = rectangles.to_map().area();

    let cut = dstab::map(problem, &Options::default().with_rho(1e-4), &Budget::default())?;
    let (map, area) = (cut.map(), cut.map().area());
    ensure!(map.stop().is_none(), "the cut-cell map of example {number} stopped early");
    let [low, high] = [area.stable, area.stable + area.undecided];
    let [least, most] = [coarse.stable, coarse.stable + coarse.undecided];
    report.note(
        "The paper prints no area. The bracket by cut cells must lie in the one that its algorithm \
         gives at d_max = 0.01.",
    );
    report.row(
        "stable area",
        format!("none; rectangles give [{}, {}]", at_least(least, 4), at_most(most, 4)),
        format!("[{}, {}], {} cut cells", at_least(low, 7), at_most(high, 7), map.cell_count()),
        Verdict::of(least <= low && high <= most),
    );
    report.figure(&format!("{number}-cut-cells"), dstab::picture::map(problem, &cut));
    Ok(())
}

fn first_determinants(report: &mut Report, rectangles: &Rectangles) {
    // The data have two decimals, so the family is scaled by 100 and a determinant by 100^3.
    let scale = Rational::from(100 * 100 * 100);
    let mut texts = Vec::new();
    for determinant in rectangles.determinants() {
        let unscaled: MultiPoly<Rational> = determinant.map(|c| Rational::from(c.clone()) / &scale);
        let mut terms: Vec<_> = unscaled.terms().collect();
        terms.sort_by_key(|(monomial, _)| (monomial.exponent(0), monomial.exponent(1)));
        let terms = terms.iter().map(|(m, c)| format!("{}{}", format_rational(c), factors(m)));
        texts.push(terms.collect::<Vec<_>>().join(" + ").replace("+ -", "- "));
    }
    texts.sort();
    report.equal("distinct Kharitonov polynomials", DETERMINANTS.len(), texts.len());
    for (printed, ours) in DETERMINANTS.iter().zip(texts) {
        report.equal("Hurwitz determinant", printed, ours);
    }
}

fn factors(monomial: &Monomial) -> String {
    let factor = |(variable, exponent): (usize, usize)| match (["a", "b"][variable], exponent) {
        (name, 1) => format!(" {name}"),
        (name, _) => format!(" {name}^{exponent}"),
    };
    monomial.powers().map(factor).collect()
}

/// Draws each decided rectangle with its own outline.
fn picture(number: usize, map: &Map) -> Figure {
    let [mut stable, mut unstable] = [Vec::new(), Vec::new()];
    map.for_each_piece(|piece| {
        let Shape::Box(cell) = piece.shape else { return };
        let [[a0, a1], [b0, b1]] = [0, 1].map(|i| [cell.sides()[i].lo(), cell.sides()[i].hi()]);
        let ring = vec![[a0, b0], [a1, b0], [a1, b1], [a0, b1]];
        match piece.class {
            Class::Stable => stable.push(ring),
            Class::Unstable => unstable.push(ring),
            Class::Undecided => {}
        }
    });
    let sides = map.domain().sides();
    let axis = |name, index: usize| Axis::new(name, sides[index].lo(), sides[index].hi());
    let undecided = map.rings(0.0, |piece| piece.class == Class::Undecided);
    let outlined = |rings, color| Layer::fill(rings, color).outlined().width(0.4);
    let panel = Panel::new(axis("a", 0), axis("b", 1))
        .layer(Layer::background(Color::UNDECIDED).label("undecided"))
        .layer(outlined(unstable, Color::UNSTABLE).label("proved unstable"))
        .layer(outlined(stable, Color::STABLE).label("proved stable"))
        // Again on top, since the outlines would hide a thin band.
        .layer(Layer::fill(undecided, Color::UNDECIDED));
    Figure::new(format!("Pryashnikova 2022, example {number}"))
        .subtitle(format!("{} rectangles at d_max = {}", map.cell_count(), D_MAX[0]))
        .panel(panel)
}

fn table(report: &mut Report, problems: &[Problem], columns: usize) -> Result<()> {
    report.section("Table 1");
    report.note(format!(
        "N and rho must agree within {}%. The printed times are from an AMD FX-8350. Ours include \
         the expansion of the determinants, and use every core.",
        100.0 * TOLERANCE
    ));
    if columns < D_MAX.len() {
        report.note("--full adds the columns for d_max = 0.001 and 0.0001.");
    }
    let mut counts = Vec::new();
    for ((number, problem), row) in (1..).zip(problems).zip(TABLE) {
        for (d_max, (count, rho, seconds)) in D_MAX.into_iter().zip(row).take(columns) {
            let clock = Instant::now();
            let mut rectangles = start(problem)?;
            rectangles.refine(d_max, &Budget::unlimited());
            let elapsed = format!("{:.3}", clock.elapsed().as_secs_f64());
            let name = |quantity| format!("example {number}, d_max {d_max}: {quantity}");
            report.close(&name("N"), count.into(), rectangles.count() as f64, TOLERANCE);
            report.close(&name("rho"), rho, rectangles.rho().unwrap_or(f64::NAN), TOLERANCE);
            report.row(&name("seconds"), seconds, elapsed, Verdict::Shown);
            counts.push(rectangles.count());
        }
    }

    report.section("Theorem 1");
    let erratum = report.erratum(
        "Theorem 1 bounds the passes of the loop by a product of two logarithms. The depth of the \
         search is their sum, and the passes grow like 1/d_max, as Table 1 shows.",
    );
    let growth = counts[1] as f64 / counts[0] as f64;
    report.row(
        "growth of N in example 1, d_max 0.1 to 0.01",
        "logarithmic",
        format!("{growth:.1}-fold"),
        erratum.confirmed_by(growth >= D_MAX[0] / D_MAX[1]),
    );
    report.erratum(
        "The stationary point that the paper checks beside the four corners is a saddle of the \
         bilinear bound, and never its extreme. Leaving it out changes no result.",
    );
    Ok(())
}
