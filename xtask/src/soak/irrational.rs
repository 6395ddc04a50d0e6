//! An irrational nominal value, whose member is nearer to the boundary than any float's is.

use dstab::{Options, Problem, Witness};

use super::case::{Case, Outcome, Truth, Values, finished, judge_ends, judge_width, require};
use super::dice::{Dice, Q, abs, exact, q, t, ten_to};
use super::plant::{self, function};

/// `E = gap + sign (a^2 - square)`, for `a` within 1/20 of the root of `square`.
struct Surd {
    square: Q,
    /// The root, to 1e-60.
    nominal: Q,
    sign: Q,
    gap: Q,
}

impl Surd {
    fn random(dice: &mut Dice) -> Self {
        let whole = dice.pick(&[2, 3, 5, 6, 7]);
        let square = q(whole, 1);
        // Each step of Newton's method doubles the 16 digits.
        let step = |x: Q, _| (&square / &x + x) / q(2, 1);
        let nominal = (0..2).fold(exact((whole as f64).sqrt()), step);
        let gap = dice.sign() * ten_to(-dice.pick(&[17, 17, 18, 20, 25]));
        Self { square, nominal, sign: dice.sign(), gap }
    }

    fn at(&self, a: &Q) -> Q {
        &self.gap + &self.sign * (a.sqr() - &self.square)
    }

    fn judge_roots(&self, problem: &Problem) -> Outcome {
        let report = dstab::roots(problem, &Options::default(), &Case::budget(true))?;
        let failing = report.outside() + report.not_inside();
        let is_possible = match self.gap < Q::ZERO {
            true => failing == 0,
            false => failing + report.unknown() > 0 || report.inside().is_none(),
        };
        require(is_possible && report.on() == 0, || {
            format!(
                "the nominal E is {}, but: {}",
                t(&self.gap),
                report.counts_in_words().join(", ")
            )
        })?;
        finished(report.reason())
    }

    fn judge_margin(&self, problem: &Problem) -> Outcome {
        let report = dstab::margin(problem, &Options::default(), &Case::budget(true))?;
        let bracket = report.bracket();
        if bracket.upper() == Some(0.0) {
            // No rational witness is the nominal member, so only the claim is judged.
            return require(self.gap > Q::ZERO, || {
                "the margin is 0, but the nominal member is stable".into()
            });
        }
        judge_ends(self, problem, bracket)?;
        judge_width(bracket)
    }
}

impl Truth for Surd {
    fn fails_within(&self, factor: &Q) -> bool {
        self.at(&(&self.nominal + &self.sign * factor / q(20, 1))) > ten_to(-50)
    }

    fn holds(&self, values: &Values, factor: &Q) -> bool {
        abs(&(&values["a"][0] - &self.nominal)) <= factor / q(20, 1) + ten_to(-50)
    }

    fn clears(&self, values: &Values, _: &Witness) -> bool {
        (q(-1, 2)..Q::ZERO).contains(&self.at(&values["a"][0]))
    }
}

pub(super) fn case(dice: &mut Dice) -> Case {
    let plant = match dice.int(0, 5) {
        0 => function("s - E".into()),
        1 => function("z + 1 + E".into()),
        2 => plant::feedback(dice),
        3 => plant::matrix(dice),
        4 => plant::dead_time(dice),
        _ => plant::planted(dice, true),
    };
    let (surd, question) = (Surd::random(dice), dice.pick(&["roots", "margin"]));
    let [gap, sign, square] = [&surd.gap, &surd.sign, &surd.square].map(t);
    let text = plant.text.replace('E', &format!("({gap} + {sign}*(a^2 - {square}))"))
        + &format!("uncertain.a = 'sqrt({square}) +- 0.05'\n");
    let judge = move |problem: &Problem| match question {
        "roots" => surd.judge_roots(problem),
        _ => surd.judge_margin(problem),
    };
    Case {
        is_near: true,
        ..Case::new(format!("{question} irrational nominal"), question, text, judge)
    }
}
