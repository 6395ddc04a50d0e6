//! Changes to a problem that keep its answer.

use super::Pair;
use super::system::{Block, Extra, Loop, Question, Region};
use crate::soak::dice::{Dice, Q, q, t, ten_to};

fn any_loop(dice: &mut Dice) -> Loop {
    let question = Question::random(dice);
    Loop::random(dice, question)
}

/// Every root is multiplied by the speed. The lag and the dead time are given in the new unit.
pub(in crate::soak) fn time_scale(dice: &mut Dice) -> Pair {
    let system = any_loop(dice);
    let speed = ten_to(dice.pick(&[-1, 1]) * dice.int(1, 6) as i32);
    let (mut twin, mut function) = (system.clone(), system.function());
    for range in twin.ranges.iter_mut().filter(|range| ["T", "L"].contains(&&*range.name)) {
        function = function.replace(&format!("{}*S", range.name), &format!("{}*s", range.name));
        for time in [&mut range.nominal, &mut range.below, &mut range.above] {
            *time /= &speed;
        }
    }
    let function = function.replace('S', &format!("({}*s)", t(&(Q::ONE / &speed))));
    Pair::new(&system, twin.file_in(&system.region.text(&speed), &function))
}

pub(in crate::soak) fn factor(dice: &mut Dice) -> Pair {
    let (system, most) = (any_loop(dice), dice.pick(&[3, 30, 30, 300]));
    let factor = dice.sign() * dice.hundredths(100, 999) * ten_to(dice.int(-most, most) as i32);
    Pair::new(&system, system.file_of(&format!("{}*({})", t(&factor), system.function())))
}

/// The ranges stay. A margin would change, since it grows them about the nominal values.
pub(in crate::soak) fn nominal(dice: &mut Dice) -> Pair {
    let question = dice.pick(&[Question::Check, Question::Map]);
    let system = Loop::random(dice, question);
    let mut twin = system.clone();
    for range in &mut twin.ranges {
        let [lo, hi] = range.ends(&Q::ONE);
        let inner = dice.hundredths(1, 99);
        range.below = (&hi - &lo) * dice.pick(&[Q::ZERO, Q::ONE, inner]);
        range.nominal = lo + &range.below;
        range.above = hi - &range.nominal;
    }
    Pair::new(&system, twin.file())
}

pub(in crate::soak) fn order(dice: &mut Dice) -> Pair {
    let system = loop {
        let system = any_loop(dice);
        if system.ranges.len() > 1 || system.axes.len() > 1 {
            break system;
        }
    };
    let mut twin = system.clone();
    twin.ranges.reverse();
    twin.axes.reverse();
    Pair { is_transposed: twin.axes.len() == 2, ..Pair::new(&system, twin.file()) }
}

/// An exponential has no roots.
pub(in crate::soak) fn common_delay(dice: &mut Dice) -> Pair {
    let (system, lag) = (any_loop(dice), t(&dice.hundredths(5, 300)));
    Pair::new(&system, system.file_of(&format!("({})*exp(-{lag}*S)", system.function())))
}

/// Inner loops or a Smith predictor, multiplied out and as they are typed.
pub(in crate::soak) fn nested(dice: &mut Dice) -> Pair {
    let question = Question::random(dice);
    if dice.one_in(3) {
        let mut system = Loop::with(dice, question, Extra::DeadTime);
        // An unstable model leaves its pole in the loop, however well the rest is tuned.
        let pole = if dice.one_in(6) { q(-1, 5) } else { q(dice.int(5, 30), 10) };
        let prediction = format!("1 - exp(-{}*S)", t(&dice.hundredths(10, 100)));
        let model = Block::new(&prediction, &format!("S + {}", t(&pole)));
        system.controller = system.controller.feedback(&model);
        return Pair::new(&system, system.typed_file());
    }
    let mut system = Loop::random(dice, question);
    for _ in 0..dice.pick(&[1, 1, 2]) {
        let (gain, pole) = (t(&q(dice.int(3, 30), 10)), dice.int(2, 9));
        let path = match dice.one_in(2) {
            true => Block::new(&gain, "1"),
            false => Block::new(&format!("{gain}*{pole}"), &format!("S + {pole}")),
        };
        system.plant = system.plant.feedback(&path);
    }
    Pair::new(&system, system.typed_file())
}

/// A Möbius map takes the unit disk to the region. It puts a root at infinity on the circle, so the
/// degree must not drop.
pub(in crate::soak) fn bilinear(dice: &mut Dice) -> Pair {
    loop {
        let question = Question::random(dice);
        let system = Loop::with(dice, question, Extra::Nothing);
        let s = match &system.region {
            Region::Decay(rate) => {
                format!("({}*(z - 1)/(z + 1) - {})", dice.pick(&[1, 2, 20, 200]), t(rate))
            }
            Region::Disk { center, radius } => format!("({} + {}*z)", t(center), t(radius)),
            Region::Damping(_) => continue,
        };
        return Pair::new(&system, system.file_in("schur", &system.function().replace('S', &s)));
    }
}
