//! Dead-time systems whose rightmost roots, or whose delay margin, have a closed form.

use dstab::arith::Complex64;
use dstab::exclusion::{LocatedRoot, Place};
use dstab::{Options, Problem, Witness};

use super::case::{Case, Outcome, Truth, Values, finished, judge_margin, require};
use super::dice::{Dice, Q, exact, float, q, t};
use super::load::Range;
use super::plant::function;

/// The rightmost root, or pair, is repeated. The list of roots must hold it.
pub(super) fn repeated_roots(dice: &mut Dice) -> Case {
    let re = if dice.one_in(4) { dice.hundredths(10, 100) } else { dice.hundredths(-150, -10) };
    let (lag, gain) = (dice.hundredths(20, 100), dice.sign() * dice.hundredths(20, 100));
    // For Re s >= -2, the delayed term is at most e^2 in size. So this factor has no root there.
    let rest = format!("(s + {} + {}*exp(-{}*s))", dice.int(10, 20), t(&gain), t(&lag));
    let (x, count) = (t(&re), dice.pick(&[2, 2, 3]));
    let (text, im, count) = match dice.int(0, 2) {
        0 => (format!("(s - {x})^{count}*{rest}"), Q::ZERO, count),
        1 => {
            let im = dice.hundredths(30, 300);
            (format!("((s - {x})^2 + {}^2)^{count}*{rest}", t(&im)), im, count)
        }
        // With u = L (s - x) it is (u - 1 + exp(-u))/L: the branch point of Lambert's function.
        _ => (format!("s - {x} - 1/{L} + exp({L}*{x})/{L}*exp(-{L}*s)", L = t(&lag)), Q::ZERO, 2),
    };
    let root = Complex64::new(float(&re), float(&im));
    Case::new("roots repeated", "roots", function(text).text, move |problem| {
        judge_rightmost(root, count, problem)
    })
}

fn judge_rightmost(root: Complex64, count: usize, problem: &Problem) -> Outcome {
    let report = dstab::roots(problem, &Options::default(), &Case::budget(false))?;
    let is_beyond = |disk: &LocatedRoot| disk.center().re - disk.radius() > root.re + 1e-12;
    require(!report.roots().iter().any(is_beyond), || {
        format!("a root right of {root}: {report:?}")
    })?;
    finished(report.reason())?;
    let place = if root.re < 0.0 { Place::Inside } else { Place::Outside };
    for root in [root, root.conj()] {
        let holds = |disk: &&LocatedRoot| {
            (disk.center() - root).norm() <= disk.radius() + 1e-12 && disk.place() == place
        };
        let listed: usize =
            report.roots().iter().filter(holds).map(LocatedRoot::multiplicity).sum();
        require(listed == count, || format!("{root} is listed {listed} times, and not {count}"))?;
    }
    Ok(())
}

/// A loop that is stable iff its dead time is below `limit`, which is known to 1e-13 of itself.
struct DelayMargin {
    range: Range,
    limit: f64,
}

impl Truth for DelayMargin {
    fn fails_within(&self, factor: &Q) -> bool {
        self.range.ends(factor)[1] > exact(self.limit * (1.0 + 1e-13))
    }

    fn holds(&self, values: &Values, factor: &Q) -> bool {
        self.range.holds(values, factor) && values["L"][0] >= Q::ZERO
    }

    fn clears(&self, values: &Values, _: &Witness) -> bool {
        values["L"][0] < exact(self.limit * (1.0 - 1e-13))
    }

    fn reach(&self) -> f64 {
        f64::MAX
    }
}

/// The range of the dead time starts at 0, and stops there as it grows.
pub(super) fn margin_from_zero(dice: &mut Dice) -> Case {
    let unit = dice.unit();
    let (a, w) = (dice.hundredths(30, 300) * &unit, dice.hundredths(30, 300) * &unit);
    // The loop's gain is 1 at the frequency w alone, where it has this phase margin.
    let (text, phase) = match dice.int(0, 2) {
        0 => {
            let text =
                format!("s*(s + {a}) + {w}*sqrt({a}^2 + {w}^2)*exp(-L*s)", a = t(&a), w = t(&w));
            (text, float(&a).atan2(float(&w)))
        }
        _ => {
            let (cos, sin) = dice.angle();
            let (cos, gain) = (dice.sign() * cos, &w / &sin);
            let text = format!("s - {} + {}*exp(-L*s)", t(&(&gain * &cos)), t(&gain));
            (text, float(&sin).atan2(float(&cos)))
        }
    };
    let limit = phase / float(&w);
    let end = q((limit * float(&unit) * dice.int(200, 1500) as f64).ceil() as i64, 1000) / unit;
    let nominal = &end * q(dice.pick(&[0, 1, 2, 2, 2]), 4);
    let range = Range { name: "L".into(), below: nominal.clone(), above: end - &nominal, nominal };
    let (text, truth) = (function(text).text + &range.line(), DelayMargin { range, limit });
    Case::new("margin delay from 0", "margin", text, move |problem| {
        judge_margin(&truth, problem, &Options::default())
    })
}
