//! The tether's time response, by the Grünwald-Letnikov formula.

use anyhow::Result;
use dstab::arith::{Complex64, decimal_of};
use dstab::plot::{Axis, Color, Figure, Layer, Panel};
use dstab::text::short;

use super::{Example, value};
use crate::report::{Report, Verdict};

const STEP: f64 = 0.002;
const DURATION: f64 = 20.0;

/// The four states at each step, from `x1 = 1` and rest. With the tension law substituted,
/// `D^a x2 = (u1 - 4) x1 + u2 x4 - 1.75 x2`.
fn simulate([u1, u2, u3, u4]: [f64; 4]) -> Vec<[f64; 4]> {
    let order = 2f64.sqrt() / 10.0;
    let (mut weights, mut states) = (vec![STEP.powf(-order)], Vec::<[f64; 4]>::new());
    let [mut x1, mut x3, mut x4] = [1.0, 0.0, 0.0];
    for n in 0..=(DURATION / STEP) as usize {
        let memory: f64 =
            states.iter().rev().zip(&weights[1..]).map(|(x, weight)| weight * x[1]).sum();
        let x2 = ((u1 - 4.0) * x1 + u2 * x4 - memory) / (weights[0] + 1.75);
        states.push([x1, x2, x3, x4]);
        weights.push(weights[n] * (1.0 - (order + 1.0) / (n + 1) as f64));
        x1 += STEP * x2;
        x4 += STEP * (u3 * x2 + u4 * x3);
        x3 += STEP * x4;
    }
    states
}

pub(super) fn response(report: &mut Report, example: &Example) -> Result<()> {
    report.note("The simulation starts from x1 = 1 and rest. Its Laplace transform at s = 1 is compared with the one that the characteristic function gives.");
    let mut runs = Vec::new();
    for (name, u) in
        [("nominal", [3.0, 2.0, -2.0, -3.0]), ("slowest vertex", [3.3, 1.8, -1.8, -3.3])]
    {
        let states = simulate(u);
        let member = example.member(&u.into_iter().filter_map(decimal_of).collect::<Vec<_>>())?;
        // X1(s) = (1 + (u1 - 4)(s² - u4) / f(s)) / s.
        let expected = 1.0 + (u[0] - 4.0) * (1.0 - u[3]) / value(&member, Complex64::ONE)?.re;
        let transform: f64 =
            (0..).zip(&states).map(|(n, x)| STEP * x[0] * (-f64::from(n) * STEP).exp()).sum();
        let verdict = Verdict::of((transform - expected).abs() < STEP);
        report.row(
            &format!("X1(1), {name} (not printed; from f)"),
            short(expected, 4),
            short(transform, 4),
            verdict,
        );
        runs.push((name, states));
    }
    let panel = |i: usize| {
        let values = runs.iter().flat_map(|run| &run.1).map(|x| x[i]);
        let panel =
            Panel::new(Axis::new("t", 0.0, DURATION), Axis::fitting(format!("x{}", i + 1), values));
        runs.iter().zip([Color::STABLE, Color::ACCENT]).fold(
            panel,
            |panel, ((name, states), color)| {
                let curve = (0..).zip(states).map(|(n, x)| [f64::from(n) * STEP, x[i]]).collect();
                panel.layer(Layer::line(vec![curve], color).label(name))
            },
        )
    };
    let figure = Figure::new("The tether's response")
        .subtitle(format!("Grünwald-Letnikov, with a step of {STEP}"));
    report.figure("2-response", (0..4).map(panel).fold(figure, Figure::panel));
    Ok(())
}
