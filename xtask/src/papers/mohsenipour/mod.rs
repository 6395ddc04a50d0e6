//! The three examples of the paper on fractional-order systems.

mod pictures;
mod tether;

use std::f64::consts::{FRAC_PI_2, PI};

use anyhow::{Context, Result};
use dstab::arith::{Complex64, Interval, Rational};
use dstab::exclusion::ParameterSet;
use dstab::expr::QuasiPolynomial;
use dstab::fractional::{half_plane_counts, ray_bounds, root_annulus, value_polygon};
use dstab::text::{at_least, at_most, short};
use dstab::{Budget, Options, Problem};

use super::Paper;
use crate::report::{Report, Verdict};

pub(super) const PAPER: Paper = Paper {
    name: "mohsenipour",
    citation: "R. Mohsenipour, X. Liu, \"Robust D-Stability Test of LTI General Fractional Order Control Systems\" (2020)",
    reproduce,
};

const TETHER: &str = include_str!("../../../../examples/fractional-2.toml");

/// A problem with its function and its set.
struct Example {
    problem: Problem,
    function: QuasiPolynomial,
    set: ParameterSet,
}

impl Example {
    fn new(text: &str) -> Result<Self> {
        let problem = Problem::parse(text)?;
        let function = problem.characteristic(&Budget::unlimited())?.clone();
        Ok(Self { set: dstab::parameter_set(&problem)?, function, problem })
    }

    fn of(function: &str, rest: &str) -> Result<Self> {
        Self::new(&format!("system.characteristic = \"{function}\"\n{rest}"))
    }

    fn member(&self, parameters: &[Rational]) -> Result<QuasiPolynomial> {
        Ok(self.function.with_last_pinned(parameters)?)
    }

    fn verdict(&self) -> Result<&'static str> {
        Ok(dstab::check(&self.problem, &Options::default(), &Budget::default())?.verdict().name())
    }

    /// The paper gives no margins; `reference` comes from a numerical search.
    fn margin(&self, report: &mut Report, reference: f64) -> Result<()> {
        let found = dstab::margin(
            &self.problem,
            &Options::default().with_tolerance(1e-6),
            &Budget::default(),
        )?;
        let (lower, upper) =
            (found.bracket().lower(), found.bracket().upper().unwrap_or(f64::INFINITY));
        let agrees = [lower, upper].iter().all(|end| (end - reference).abs() < 3e-6);
        let ours = format!("{} to {}", at_least(lower, 7), at_most(upper, 7));
        report.row("margin (not printed; by search)", reference, ours, Verdict::of(agrees));
        Ok(())
    }

    /// The rows and figures that all three examples have. At radius `r`, the region begins at the
    /// angle `edge(r)`.
    fn survey(
        &self,
        report: &mut Report,
        name: &str,
        radii: [f64; 2],
        counts: [usize; 2],
        edge: fn(f64) -> f64,
    ) -> Result<()> {
        let annulus = root_annulus(&self.function, &self.set, &Budget::unlimited())?;
        radius(report, "Emin", radii[0], annulus.inner());
        radius(report, "Emax", radii[1], annulus.outer());
        report.row("E1min, E2min", "", list(&annulus.inner_bounds()), Verdict::Shown);
        report.row("E1max, E2max", "", list(&annulus.outer_bounds()), Verdict::Shown);
        let nominal = self.member(&self.set.nominal())?;
        let proved = half_plane_counts(&nominal, self.problem.region(), &Budget::default())?;
        let (figure, turns) = pictures::contours(self, &nominal, edge)?;
        for (k, half) in ["upper", "lower"].into_iter().enumerate() {
            report.equal(&format!("nominal roots outside, {half} half"), counts[k], proved[k]);
            report.equal(&format!("turns of the {half} contour's image"), counts[k], turns[k]);
        }
        report.figure(&format!("{name}-contours"), figure);
        let values = dstab::values(&self.problem, &Options::default(), &Budget::default())?;
        report.figure(&format!("{name}-values"), dstab::picture::values(&self.problem, &values));
        Ok(())
    }
}

fn value(member: &QuasiPolynomial, s: Complex64) -> Result<Complex64> {
    let polygon = value_polygon(member, &ParameterSet::default(), s)?;
    polygon.vertices().pop().context("the member has no value")
}

fn list(values: &[f64]) -> String {
    values.iter().map(|&value| short(value, 6)).collect::<Vec<_>>().join(", ")
}

/// The paper prints four or five digits.
fn radius(report: &mut Report, name: &str, printed: f64, ours: f64) {
    let verdict = Verdict::of((ours - printed).abs() <= 1e-4 * printed);
    report.row(name, short(printed, 5), short(ours, 7), verdict);
}

fn reproduce(report: &mut Report, _full: bool) -> Result<()> {
    report.section("Example 1");
    let example = Example::new(include_str!("../../../../examples/fractional-1.toml"))?;
    example.survey(report, "1", [8.0127e-5, 1.2480e4], [0, 0], |_| FRAC_PI_2)?;
    let ray =
        ray_bounds(&example.function, &example.set, Interval::PI / 2.0, &Budget::unlimited())?;
    let erratum = report.erratum("Example 1: R1min is 0.0216798 to the power 2.5, and the printed Rmin is their product. R2min is the better bound.");
    let is_product = (ray.inner_bounds()[0].powf(0.4) * 2.5 - 0.0542).abs() < 1e-5;
    report.row("Rmin", 0.0542, short(ray.inner(), 7), erratum.confirmed_by(is_product));
    radius(report, "Rmax", 7776.0, ray.outer());
    report.row("R1min, R2min", "", list(&ray.inner_bounds()), Verdict::Shown);
    report.row("R1max to R3max", "", list(&ray.outer_bounds()[..3]), Verdict::Shown);
    report.row("R4max to R6max", "", list(&ray.outer_bounds()[3..]), Verdict::Shown);
    report.equal("verdict", "stable", example.verdict()?);
    example.margin(report, 1.865_103)?;
    report.figure("1-polygons", pictures::polygons(&example)?);

    report.section("Example 2: the tether");
    let example = Example::new(TETHER)?;
    example.survey(report, "2", [0.1052, 1.0878e6], [0, 0], |r| (-0.3 / r).max(-1.0).acos())?;
    report.equal("verdict", "stable", example.verdict()?);
    example.margin(report, 1.027_829)?;
    tether::response(report, &example)?;

    report.section("Example 2 with its order rounded to a = 0.1");
    let example = Example::new(&TETHER.replace("\"sqrt(2)/10\"", "0.1"))?;
    report.equal("verdict", "unstable", example.verdict()?);
    example.margin(report, 0.985_755)?;

    report.section("Example 3: the satellite");
    let example = Example::new(include_str!("../../../../examples/fractional-3.toml"))?;
    example.survey(report, "3", [0.0, 4.7004], [0, 2], |_| 0.55 * PI)?;
    report.equal("verdict", "unstable", example.verdict()?);
    report.note("The radii come from Theorem 1, though the paper credits Theorem 2.");
    theorems(report)
}

/// Counterexamples to the statements as printed.
fn theorems(report: &mut Report) -> Result<()> {
    report.section("Theorems");
    report.note("The first column follows the statements as printed.");
    let budget = Budget::unlimited();

    let erratum = report.erratum("Theorem 2 holds only for real coefficients. In general the weights are the parts of a exp(j b L).");
    let Example { function, set, .. } = Example::of("s - 2j", "")?;
    let outer = ray_bounds(&function, &set, Interval::PI / 2.0, &budget)?.outer();
    report.row(
        "Rmax of s - 2j",
        0,
        short(outer, 6),
        erratum.confirmed_by((2.0..2.001).contains(&outer)),
    );

    let erratum =
        report.erratum("Lemma 1 leaves the leading coefficient out of the maximum in E2min.");
    let Example { function, set, .. } = Example::of("100*s^2 + 0.1*s + 1", "")?;
    let inner = root_annulus(&function, &set, &budget)?.inner_bounds()[1];
    report.row(
        "E2min for roots of modulus 0.1",
        0.909,
        short(inner, 3),
        erratum.confirmed_by(inner <= 0.1),
    );

    let erratum = report.erratum("The extrema need not lie where all parameters are least or all are greatest. Example 2 prints the radii of the true extrema.");
    let Example { function, set, .. } = Example::new(TETHER)?;
    let inner = root_annulus(&function, &set, &budget)?.inner();
    report.row(
        "Emin of Example 2 from two corners",
        0.289_181,
        short(inner, 6),
        erratum.confirmed_by(inner < 0.289),
    );

    let cut = report.erratum("Theorem 3 sweeps the part of the cut inside the region. Roots enter through the part outside it.");
    let edges = report
        .erratum("Remark 8 tests only the images of edges, which miss a zero inside the polygon.");
    let (decay, hole) = ("region = \"decay(0.3)\"", "region = \"!disk(0.5j, 0.1)\"");
    let entering = format!("{decay}\nuncertain.u = {{ nominal = -0.1, range = [-0.1, 0.1] }}");
    for (erratum, function, rest, printed, truth) in [
        (cut, "s + [1, 2]", "", "unstable", "stable"),
        (cut, "s - 2*u*s^0.5 + u^2 + 0.09", &entering, "stable", "unstable"),
        (edges, "s - [-1, 1] - j*[-1, 1]", hole, "stable", "unstable"),
    ] {
        let ours = Example::of(function, rest)?.verdict()?;
        report.row(function, printed, ours, erratum.confirmed_by(ours == truth));
    }
    Ok(())
}
