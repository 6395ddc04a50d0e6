//! Pairs of problems with the same answer, which need not be known: their proofs must agree.

mod agreement;
pub(super) mod blocks;
pub(super) mod change;
mod system;

use dstab::Problem;

use super::case::{Case, Fault};
use super::dice::{Dice, float, q, t};
use system::{Loop, Question};

/// A problem and its twin.
pub(super) struct Pair {
    question: Question,
    texts: [String; 2],
    /// Whether the twin lists the two axes of a map the other way round.
    is_transposed: bool,
    is_near: bool,
}

impl Pair {
    fn new(system: &Loop, twin: String) -> Self {
        let (question, is_near) = (system.question, system.is_on_edge());
        Self { question, texts: [system.file(), twin], is_transposed: false, is_near }
    }
}

fn parse(text: &str) -> Result<Problem, Fault> {
    Problem::parse(text).map_err(|error| Fault::Wrong(format!("the twin is not read: {error}")))
}

pub(super) fn case(dice: &mut Dice, name: &str, change: fn(&mut Dice) -> Pair) -> Case {
    let Pair { question, texts: [text, other], is_transposed, is_near } = change(dice);
    let command = question.command();
    let twin = Some((command.clone(), other.clone()));
    let judge = move |problem: &Problem| {
        let problems = [problem, &parse(&other)?];
        match question {
            Question::Check => agreement::of_checks(problems),
            Question::Margin => agreement::of_margins(problems),
            Question::Map => agreement::of_maps(problems, is_transposed),
        }
    };
    Case { twin, is_near, ..Case::new(format!("twin {name}, {command}"), command, text, judge) }
}

/// A map, and a check at one of its points.
pub(super) fn pinned_case(dice: &mut Dice) -> Case {
    let system = Loop::random(dice, Question::Map);
    let mut point = Vec::new();
    let mut pinned = Loop { axes: Vec::new(), ..system.clone() }.file();
    for (name, [lo, hi]) in &system.axes {
        // A float, since the ends are whole numbers.
        let value = lo + (hi - lo) * q(dice.int(0, 256), 256);
        pinned += &format!("constants.{name} = '{}'\n", t(&value));
        point.push(float(&value));
    }
    let twin = Some((Question::Check.command(), pinned.clone()));
    let judge =
        move |problem: &Problem| agreement::of_map_and_check(problem, &point, &parse(&pinned)?);
    Case { twin, ..Case::new("twin pinned", Question::Map.command(), system.file(), judge) }
}
