//! The three examples of the paper on lp-bounded uncertainty.

use anyhow::{Context, Result};
use dstab::text::{at_least, at_most, short};
use dstab::{Budget, Curve, CurveKind, Curves, Decomposition, Options, Problem};

use super::Paper;
use crate::report::{Report, Verdict};

pub(super) const PAPER: Paper = Paper {
    name: "tremba",
    citation: "A. A. Tremba, \"Robust D-decomposition under lp-bounded Parametric Uncertainties\" (2006)",
    reproduce,
};

/// Each with its stable area by scan lines, which is good to about 1e-4 of its size.
const EXAMPLES: [(&str, f64); 3] = [
    (include_str!("../../../examples/lp-1.toml"), 0.11591),
    (include_str!("../../../examples/lp-2.toml"), 0.09726),
    (include_str!("../../../examples/lp-3.toml"), 0.30613),
];

fn reproduce(report: &mut Report, full: bool) -> Result<()> {
    let budget = Budget::unlimited();
    let options = Options::default().with_counts(true).with_rho(if full { 1e-3 } else { 1e-2 });
    for (number, (text, reference)) in (1..).zip(EXAMPLES) {
        report.section(format!("Example {number}"));
        report.note("The paper prints only a figure. The area beside ours comes from scan lines.");
        let problem = Problem::parse(text)?;
        let (map, curves) =
            (dstab::map(&problem, &options, &budget)?, dstab::curves(&problem, &budget)?);
        let area = dstab::map(&problem, &Options::default(), &budget)?.map().area();
        let (least, most) = (area.stable, area.stable + area.undecided);
        let agrees = least <= reference * 1.0002 && reference * 0.9998 <= most;
        let ours = format!("{} to {}", at_least(least, 5), at_most(most, 5));
        report.row("stable area", reference, ours, Verdict::of(agrees));
        let sets = map.decomposition().context("the counts are missing")?;
        for outside in sets.outside_counts().into_iter().filter(|&count| count > 0) {
            let area = at_least(sets.map().area_of(|piece| piece.label == Some(outside)), 4);
            report.row(
                &format!("area of {}", sets.name(outside)),
                "",
                format!("at least {area}"),
                Verdict::Shown,
            );
        }
        match number {
            1 => singular_line(report, &curves),
            2 => lost_sector(report, &curves),
            _ => vanishing_set(report, text, sets, &options)?,
        }
        report
            .figure(&number.to_string(), dstab::picture::map_with_curves(&problem, &map, &curves));
    }
    formulas(report)
}

fn points(curves: &Curves, kind: CurveKind) -> impl Iterator<Item = [f64; 2]> {
    curves.iter().filter(move |curve| curve.kind() == kind).flat_map(Curve::points).copied()
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NAN, f64::max)
}

fn singular_line(report: &mut Report, curves: &Curves) {
    let erratum =
        report.erratum("Example 1: the singular line at w = 0 is y = 0, printed as x = 0.");
    let height = largest(points(curves, CurveKind::SingularLine).map(|[_, y]| y.abs()));
    report.row("singular line", "x = 0", "y = 0", erratum.confirmed_by(height < 1e-9));
}

fn lost_sector(report: &mut Report, curves: &Curves) {
    let erratum =
        report.erratum("Example 2: the inequality of the sector lost at w = 0 is reversed.");
    let at_zero = curves.iter().flat_map(|curve| curve.points().iter().zip(curve.roots()));
    let edge = at_zero.filter(|([x, _], root)| root.norm() == 0.0 && x.abs() > 0.01);
    let slope = largest(edge.map(|([x, y], _)| (y / x).abs()));
    // No edge of the band can lie in a lost sector.
    let is_lost =
        points(curves, CurveKind::Envelope).all(|[x, y]| y.abs() >= slope * x.abs() - 1e-3);
    let verdict = erratum.confirmed_by(is_lost && (slope - 0.1).abs() < 1e-6);
    report.row("lost sector", "|y| >= 0.1 |x|", format!("|y| <= {} |x|", short(slope, 5)), verdict);
}

fn vanishing_set(
    report: &mut Report,
    text: &str,
    sets: &Decomposition,
    options: &Options,
) -> Result<()> {
    report.note("The region is the outside of the unit circle. Lemma 2 leaves out p = inf, but holds there too.");
    let found = |sets: &Decomposition| {
        if sets.outside_counts().contains(&1) { "present" } else { "absent" }
    };
    report.equal("D(5) with uncertainty", "absent", found(sets));
    let nominal =
        text.replace("radius = 1", "radius = 0").replace("one complex parameter", "no uncertainty");
    let (problem, budget) = (Problem::parse(&nominal)?, Budget::unlimited());
    let (map, curves) =
        (dstab::map(&problem, options, &budget)?, dstab::curves(&problem, &budget)?);
    report.equal("D(5) without", "present", map.decomposition().map_or("unknown", found));
    report.figure("3-nominal", dstab::picture::map_with_curves(&problem, &map, &curves));
    Ok(())
}

/// Tests the printed formulas on families whose bands are known by hand.
fn formulas(report: &mut Report) -> Result<()> {
    report.section("Formulas");
    let reach = |function: &str, ball: &str| -> Result<f64> {
        let problem = Problem::parse(&format!(
            "region = \"disk(0, 1)\"\nsystem.characteristic = \"{function}\"\n\
             design = {{ x = [-9, 9], y = [-9, 9] }}\n[[ball]]\nnorm = 2\nradius = 0.25\n{ball}"
        ))?;
        let curves = dstab::curves(&problem, &Budget::unlimited())?;
        Ok(largest(points(&curves, CurveKind::Envelope).map(|[x, y]| x.hypot(y))))
    };
    let (real, complex) = ("center = { a = 0, b = 0 }", "field = \"complex\"\ncenter = { a = 0 }");
    let cases = [
        (
            "Lemma 2 has gamma where gamma^2 belongs, and centres the value set at r0, which is minus its centre.",
            ("z + x + j*y + a + j*b", real),
            [1.5, 1.25],
        ),
        (
            "Theorem 2 leaves gamma and the division by |D| out of the radius. Its condition r' != 0 is needless.",
            ("z + 2*(x + j*y) + a", complex),
            [1.5, 0.625],
        ),
        (
            "The swept circle for an uncertain D lacks the factor |R0| in its radius, and the inverse of a disk conjugates the wrong symbol.",
            ("3*z + (1 + a)*(x + j*y)", complex),
            [3.467, 4.0],
        ),
    ];
    for (text, (function, ball), [printed, by_hand]) in cases {
        let (erratum, ours) = (report.erratum(text), reach(function, ball)?);
        let verdict = erratum.confirmed_by((ours - by_hand).abs() < 1e-6);
        report.row(&format!("outer radius for {function}"), printed, short(ours, 6), verdict);
    }
    report.note(
        "The bands are rings, and gamma is 0.25. The first column follows the formulas as printed.",
    );
    Ok(())
}
