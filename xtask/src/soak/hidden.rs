//! Families whose answer lies below the rounding of floats, so that only exact arithmetic finds it.

use std::time::Duration;

use dstab::{Budget, Options, Problem, Witness};

use super::case::{Case, Truth, Values, judge_ends, judge_verdict, judge_width};
use super::dice::{Dice, Q, q, t, ten_to};
use super::load::Range;
use super::plant::{self, Plant, function};

/// Exact expansion is tried only once floats have failed, so it needs longer than other near problems.
const PATIENCE: Duration = Duration::from_millis(200);

/// `E = gap - weight (q - contact)^order`, with an even order. On the range, `|E| <= 1/2`.
struct Touch {
    range: Range,
    contact: Q,
    weight: Q,
    order: i64,
    gap: Q,
}

impl Touch {
    fn random(dice: &mut Dice, gap: Q) -> Self {
        let (below, above) = (dice.hundredths(20, 50), dice.hundredths(20, 50));
        let nominal = if dice.one_in(2) { below.clone() } else { dice.hundredths(-100, 100) };
        let contact = &nominal + dice.pick(&[-&below, above.clone()]) * q(dice.int(1, 9), 10);
        let (weight, order) = (q(dice.int(1, 5), 10), dice.pick(&[2, 4, 6, 6]));
        Self {
            range: Range { name: "q".into(), nominal, below, above },
            contact,
            weight,
            order,
            gap,
        }
    }

    fn file(&self, plant: &Plant) -> String {
        let [gap, weight, contact] = [&self.gap, &self.weight, &self.contact].map(t);
        let slot = format!("({gap} - {weight}*(q - {contact})^{})", self.order);
        plant.text.replace('E', &slot) + &self.range.line()
    }

    fn at(&self, value: &Q) -> Q {
        &self.gap - (0..self.order).fold(self.weight.clone(), |x, _| x * (value - &self.contact))
    }
}

impl Truth for Touch {
    fn fails_within(&self, factor: &Q) -> bool {
        let [lo, hi] = self.range.ends(factor);
        self.at(&self.contact.clone().clamp(lo, hi)) >= Q::ZERO
    }

    fn holds(&self, values: &Values, factor: &Q) -> bool {
        self.range.holds(values, factor)
    }

    fn clears(&self, values: &Values, _: &Witness) -> bool {
        (q(-1, 2)..Q::ZERO).contains(&self.at(&values["q"][0]))
    }
}

/// Two roots reach two parts of the boundary almost together: one at `E = 0`, the other `2 size` later.
/// Floats cannot tell the parts apart, since the other factor is even.
fn lopsided(dice: &mut Dice, size: &Q) -> Plant {
    let (tilt, slack) = (t(&(dice.sign() * size)), format!("({} - E)", t(size)));
    let (power, c) = (2 * dice.int(1, 3), t(&dice.hundredths(10, 95)));
    match dice.int(0, 3) {
        // At 1 and -1 the quadratic is slack ± tilt.
        0 | 1 => function(format!("(z^{power} + {c})*(z^2 + {tilt}*z - 1 + {slack})")),
        2 => {
            let roots = function(format!("(s^{power} + {c})*(s^2 + {tilt}*s - 1 + {slack})"));
            format!("region = 'strip(-1, 1)'\n{}", roots.text).into()
        }
        // It vanishes at ±j where slack = ∓tilt.
        _ => function(format!("(s + {c})*(s^2 + {slack}*s + 1 + {tilt}*j)")),
    }
}

pub(super) fn case(dice: &mut Dice) -> Case {
    let size = ten_to(-dice.pick(&[20, 20, 22, 22, 25, 30, 40]));
    let (name, plant) = match dice.int(0, 11) {
        0..=7 => ("lopsided", lopsided(dice, &size)),
        8 | 9 => ("real roots", plant::planted(dice, true)),
        10 => ("complex roots", plant::planted(dice, false)),
        _ => ("feedback", plant::feedback(dice)),
    };
    let gap = size * q(dice.pick(&[-2, -2, -1, 0, 1, 2, 2]), 2);
    // Without a failure at the contact, the margin is not known.
    let question = if gap >= Q::ZERO && dice.one_in(4) { "margin" } else { "check" };
    let touch = Touch::random(dice, gap);
    let text = touch.file(&plant);
    let judge = move |problem: &Problem| {
        let (options, budget) = (Options::default(), Budget::default().with_time_limit(PATIENCE));
        if question == "check" {
            return judge_verdict(
                &touch,
                problem,
                dstab::check(problem, &options, &budget)?.verdict(),
            );
        }
        let report = dstab::margin(problem, &options, &budget)?;
        judge_ends(&touch, problem, report.bracket())?;
        judge_width(report.bracket())
    };
    Case { is_near: true, ..Case::new(format!("{question} hidden, {name}"), question, text, judge) }
}
