//! The bulk of the soak: any plant, under any load, with any question.

use super::case::Case;
use super::dice::Dice;
use super::load::Load;
use super::perturbed::{self, Perturbed};
use super::{built, plant, routh};

const LOADS: &[&str] =
    &["fixed", "affine", "multilinear", "polynomial", "rational", "elementary", "ball"];

pub(super) fn case(dice: &mut Dice) -> Case {
    let load = |dice: &mut Dice, kinds: &[&'static str], most_terms| {
        let kind = dice.pick(kinds);
        Load::new(dice, kind, most_terms)
    };
    let is_map = dice.one_in(60);
    let (name, plant) = match dice.int(0, 19) {
        0..=4 => ("real roots", plant::planted(dice, true)),
        5..=7 => ("complex roots", plant::planted(dice, false)),
        8 | 9 => ("state matrix", plant::matrix(dice)),
        10 => ("feedback", plant::feedback(dice)),
        11 => ("degree drop", plant::degree_drop(dice)),
        12 | 13 => ("fractional", plant::fractional(dice)),
        14 | 15 => ("dead time", plant::dead_time(dice)),
        16 | 17 => return routh::case(dice),
        _ if is_map => ("perturbation", Perturbed::random(dice, true).plant),
        18 if dice.one_in(2) => ("drifting root", plant::drifting(dice)),
        _ => {
            let load = load(dice, &["fixed", "fixed", "affine", "polynomial"], 1);
            return perturbed::case(dice, load, Perturbed::random);
        }
    };
    let is_margin = dice.one_in(8);
    let kinds = match name {
        "drifting root" => &["complex ball"],
        "perturbation" => &LOADS[..1],
        _ if is_map => &LOADS[..2],
        _ if is_margin => &LOADS[1..],
        _ => LOADS,
    };
    let load = load(dice, kinds, if is_map || name == "state matrix" { 1 } else { 2 });
    match (is_map, is_margin) {
        (true, _) => built::map(dice, name, &plant, load),
        (_, true) => built::margin(dice, name, &plant, load),
        _ => built::check(dice, name, &plant, load),
    }
}
