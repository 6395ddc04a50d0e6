//! The example of the paper on clustering in a union of regions.

use anyhow::{Context, Result};
use dstab::Budget;
use dstab::arith::{Complex64, Interval, Rational, decimal_of};
use dstab::exclusion::ParameterSet;
use dstab::expr::Formula;
use dstab::lmi::{
    Clustering, DMatrix, Entries, Expr, Lmi, Plant, Realization, polynomial_negative_on,
};
use dstab::plot::{Axis, Color, Figure, Layer, Marker, Panel};
use dstab::radius::{Analysis, ParametricMatrix, System};
use dstab::region::Region;
use dstab::text::{at_least, short};

use super::Paper;
use crate::report::{Report, Verdict};

pub(super) const PAPER: Paper = Paper {
    name: "sari",
    citation: "B. Sari, O. Bachelier, D. Mehdi, T. Al Chaer, \"Improved Robust Du-stability measures via S-procedure\"",
    reproduce,
};

/// The parameter lies within this of 0.
const END: f64 = 0.047;

fn exact(x: f64) -> Rational {
    decimal_of(x).unwrap_or_default()
}

/// `θ`, `1/(1 + θ)` and `1/(1 + θ)²`.
fn terms(theta: Formula) -> [Formula; 3] {
    let base = &Formula::from(1) + &theta;
    [theta, &Formula::from(1) / &base, base.pow(&(-2).into())]
}

fn state(terms: [Formula; 3]) -> impl Fn(usize, usize) -> [Formula; 2] {
    let [theta, first, second] = terms;
    let entries = [(-14.1073, theta), (-13.9317, first), (8.5267, 0.into()), (6.1073, second)];
    let entries = entries.map(|(constant, term)| &Formula::from(exact(constant)) + &term);
    move |i, j| [entries[2 * i + j].clone(), 0.into()]
}

fn channel() -> [DMatrix<f64>; 3] {
    [(2, 1, &[0.715, 0.1215][..]), (1, 2, &[0.8989, 0.6582]), (1, 1, &[0.0])]
        .map(|(rows, columns, entries)| DMatrix::from_row_slice(rows, columns, entries))
}

fn realization(terms: [Formula; 3]) -> Realization {
    let [b, c, d] = channel();
    Realization::new(Entries::from_fn(2, 2, state(terms))).with_channel(b, c, d)
}

fn reproduce(report: &mut Report, _full: bool) -> Result<()> {
    let (region, budget) =
        (Region::disk(-2.0, 1.0)? | Region::disk(-5.0, 1.0)?, Budget::unlimited());
    let ([b, c, d], theta) = (channel(), || terms(Formula::parameter(0)));
    let system =
        System::new(ParametricMatrix::from_fn(2, 2, state(theta())))?.with_channel(&b, &c, &d)?;
    let truth = |range: [f64; 2]| -> Result<_> {
        let set = ParameterSet::from_decimals(&[range])?;
        Ok(Analysis::new(&system, &region, &set).radius(1e-6, &budget))
    };
    let over = |range: [f64; 2]| {
        Clustering::new(&Plant::parametric(realization(theta()), &[range.map(exact)]), &region)
    };
    let radius = |clustering: Clustering| clustering.radius(1e-5, &budget).ok().map(|x| x.bound());
    let shown = |bound: Option<f64>| bound.map_or("infeasible".into(), |x| at_least(x, 6));

    report.section("The radius for |θ| <= 0.047");
    let whole = truth([-END, END])?;
    let is_tight = |bound: Option<f64>| {
        bound.is_some_and(|x| whole.lower() - 2e-5 < x && Some(x) <= whole.upper())
    };
    let erratum = report.erratum("0.0577 is rounded up. The true radius is 0.05766, so a Δ of the printed size moves a pole out.");
    let rounded_up = whole.upper().is_some_and(|x| (0.05765..0.0577).contains(&x));
    report.row("true radius", 0.0577, at_least(whole.lower(), 6), erratum.confirmed_by(rounded_up));
    for (degree, rational) in [(0, false), (1, false), (2, false), (3, false), (1, true)] {
        let bound = radius(over([-END, END])?.with_degree(degree).with_rational_lyapunov(rational));
        let name =
            format!("Theorem 7, degree {degree}{}", if rational { ", rational" } else { "" });
        match degree {
            0 => report.row(&name, "", shown(bound), Verdict::Shown),
            _ => report.row(&name, 0.0577, shown(bound), Verdict::of(is_tight(bound))),
        }
    }
    let ends = [-END, END].map(|end| terms(exact(end).into()));
    let vertex = |bits: usize| realization([0, 1, 2].map(|k| ends[bits >> k & 1][k].clone()));
    let polytope = Clustering::new(&Plant::polytope((0..8).map(vertex).collect()), &region)?;
    let erratum = report.erratum("Theorem 6 is feasible on the 8 vertices and reaches the true radius, so the example does not show Theorem 7 to be better.");
    let bound = radius(polytope.clone());
    report.row("Theorem 6", "infeasible", shown(bound), erratum.confirmed_by(is_tight(bound)));
    report.row("Theorem 6, common P", "", shown(radius(polytope.with_degree(0))), Verdict::Shown);

    report.section("Fixed parameters and narrower ranges");
    report.note("The paper gives none of these. No bound may be above the true radius.");
    let erratum = report.erratum("Theorem 5 is not necessary for a union: at θ = 0, where it is Theorem 4, it stays below the true radius.");
    for range in [[-END; 2], [0.0; 2], [END; 2], [-0.01, 0.01], [-0.03, 0.03]] {
        let (truth, proof) = (truth(range)?, over(range)?.radius(1e-5, &budget)?);
        let verdict = match range == [0.0; 2] {
            true => erratum.confirmed_by(proof.bound() < 0.9 * truth.lower()),
            false => Verdict::Shown.confirmed_by(Some(proof.bound()) <= truth.upper()),
        };
        let place = if range[0] == range[1] { "θ =" } else { "|θ| <=" };
        let ours = format!("{} (true {})", at_least(proof.bound(), 6), at_least(truth.lower(), 6));
        report.row(&format!("{}, {place} {}", proof.theorem(), range[1]), "", ours, verdict);
    }

    report.section("The multiplier of Theorem 3");
    let erratum = report.erratum(
        "Equation (16) needs Q > 0. With the printed sign, 0.5 - t² passes as negative on [-1, 1].",
    );
    let (mut printed, mut corrected) = (Lmi::new(), Lmi::new());
    let (q, zero) = (printed.scalar(), Expr::from(0.0));
    printed.negative_definite(&q)?;
    printed.negative_definite(Expr::blocks(&[
        &[0.5 + 2.0 * &q, zero.clone()],
        &[zero, -1.0 - 2.0 * &q],
    ]))?;
    polynomial_negative_on(&mut corrected, &[0.5, 0.0, -1.0].map(Expr::from), [-1.0, 1.0])?;
    let passes = [printed, corrected].map(|lmi| lmi.solve(&budget).is_proved());
    let [printed, ours] = passes.map(|passes| if passes { "passes" } else { "fails" });
    report.row("0.5 - t² < 0", printed, ours, erratum.confirmed_by(passes == [true, false]));

    report.section("Pole migration");
    let set = ParameterSet::from_decimals(&[[-END, END]])?;
    let analysis = Analysis::new(&system, &region, &set);
    let mut nominal = analysis.approx_poles(&[0.0]);
    nominal.sort_by(|a, b| b.re.total_cmp(&a.re));
    for (printed, pole) in [-2.0, -5.0].into_iter().zip(&nominal) {
        report.row(
            "nominal pole",
            printed,
            short(pole.re, 7),
            Verdict::of((pole - printed).norm() < 1e-4),
        );
    }
    let exit = whole.witness().and_then(|witness| witness.root()).context("no witness")?;
    let (window, rho) = ([[-6.3, -0.7], [-1.3, 1.3]], whole.lower());
    let panel = Panel::new(Axis::new("Re s", -6.3, -0.7), Axis::new("Im s", -1.3, 1.3))
        .equal_aspect()
        .layer(
            Layer::fill(region.fill_rings(window), Color::STABLE)
                .opacity(0.2)
                .outlined()
                .label("region"),
        )
        .layer(
            Layer::points(poles(rho, 16, 48), Marker::Dot, Color::STABLE)
                .size(1.5)
                .label("|Δ| at the radius"),
        )
        .layer(Layer::points(poles(0.0, 16, 1), Marker::Dot, Color::INK).size(2.5).label("Δ = 0"))
        .layer(
            Layer::points(vec![[exit.re, exit.im]], Marker::Star, Color::ACCENT)
                .label("first exit"),
        );
    report.figure("poles", Figure::new("Poles as θ runs from -0.047 to 0.047").panel(panel));
    Ok(())
}

/// The eigenvalues of `A + B Δ C` in closed form, on a grid of `θ` and of `|Δ| = rho`.
fn poles(rho: f64, steps: i32, angles: i32) -> Vec<[f64; 2]> {
    let ([b, c, _], a) = (channel(), state(terms(Formula::parameter(0))));
    let mut poles = Vec::new();
    for (step, angle) in (0..=steps).flat_map(|step| (0..angles).map(move |angle| (step, angle))) {
        let theta = Interval::point(END * (2.0 * f64::from(step) / f64::from(steps) - 1.0));
        let delta = Complex64::from_polar(
            rho,
            std::f64::consts::TAU * f64::from(angle) / f64::from(angles),
        );
        let m = |i: usize, j: usize| a(i, j)[0].eval(&[theta]).mid() + b[i] * delta * c[j];
        let mean = (m(0, 0) + m(1, 1)) / 2.0;
        let root = (mean * mean - m(0, 0) * m(1, 1) + m(0, 1) * m(1, 0)).sqrt();
        poles.extend([mean + root, mean - root].map(|pole| [pole.re, pole.im]));
    }
    poles
}
