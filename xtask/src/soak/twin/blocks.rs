//! One loop in two forms: in blocks, and worked out.

use super::Pair;
use super::system::Question;
use crate::soak::dice::{Dice, q, t};

/// A question, with the gain `k` as its axis or as one more uncertain parameter.
fn question(dice: &mut Dice) -> (Question, String) {
    let question = dice.pick(&[Question::Check, Question::Check, Question::Margin, Question::Map]);
    let gain = dice.int(10, 150);
    let line = match question {
        Question::Map => "design.k = [-2.03, 4.01]".to_owned(),
        _ => format!("uncertain.k = ['{gain}/100', '{}/100']", gain + dice.int(1, 40)),
    };
    (question, line)
}

fn entries(dice: &mut Dice, rows: i64, columns: i64) -> Vec<Vec<String>> {
    (0..rows)
        .map(|_| (0..columns).map(|_| t(&q(2 * dice.int(-500, 500) + 1, 1000))).collect())
        .collect()
}

/// In state space or as a transfer matrix, against the closed loop's state matrix.
pub(in crate::soak) fn channels(dice: &mut Dice) -> Pair {
    let ((question, gain), n) = (question(dice), dice.int(2, 3));
    let (inputs, outputs) = (dice.int(1, 2), dice.int(1, 2));
    let mut a = entries(dice, n, n);
    (0..n as usize).for_each(|i| a[i][i] += if i == 0 { " - a" } else { " - 1.5" });
    let (b, c, k) =
        (entries(dice, n, inputs), entries(dice, outputs, n), entries(dice, inputs, outputs));
    let head = format!(
        "{gain}\nuncertain.a = [0.7, 1.3]\nblocks = {{ A = {a:?}, B = {b:?}, C = {c:?}, K = {k:?} }}\n"
    );
    let resolvent = format!("C*inv(s*eye({n}) - A)*B");
    let plant = dice.pick(&["ss(A, B, C, 0)", &resolvent]).to_owned();
    let (plant, controller) = match dice.one_in(3) {
        true => (format!("feedback({plant}, K/2)"), "(k - 1/2)*K"),
        false => (plant, "k*K"),
    };
    let texts = [
        format!("{head}system = {{ plant = '{plant}', controller = '{controller}' }}\n"),
        format!("{head}system.A = 'A - k*B*K*C'\n"),
    ];
    Pair { question, texts, is_transposed: false, is_near: false }
}

/// Two lags and a dead time under `zoh`, against their partial fractions, each sampled by formula.
pub(in crate::soak) fn sampled(dice: &mut Dice) -> Pair {
    let (question, gain) = question(dice);
    let [period, b, first, second] =
        [(5, 80), (400, 900), (10, 300), (-100, 100)].map(|(lo, hi)| t(&dice.hundredths(lo, hi)));
    // The dead time is `steps - part` periods.
    let (steps, part) = (dice.int(1, 3), t(&q(dice.int(0, 9), 10)));
    let head = format!(
        "{gain}\nuncertain.a = [0.98, 1.02]\nconstants = {{ T = '{period}', m = '{part}', b = '{b}' }}\nsystem.controller = 'k'\n"
    );
    let denominator = dice.pick(&["((s + a)*(s + b))", "(s^2 + (a + b)*s + a*b)"]);
    let whole =
        format!("({first}*a*(s + b) + {second}*b*(s + a))/{denominator}*exp(-({steps} - m)*T*s)");
    let lag = |p: &str| {
        format!("((1 - exp(-{p}*m*T))*z + exp(-{p}*m*T) - exp(-{p}*T))/(z - exp(-{p}*T))")
    };
    let texts = [
        format!("{head}system.plant = 'zoh({whole}, T)'\n"),
        format!(
            "{head}system.plant = '({first}*{} + {second}*{})/z^{steps}'\n",
            lag("a"),
            lag("b")
        ),
    ];
    Pair { question, texts, is_transposed: false, is_near: false }
}
