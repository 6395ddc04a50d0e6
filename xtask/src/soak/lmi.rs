//! `--method lmi` on systems with a known answer. Their members share a Lyapunov matrix, so the
//! inequalities are necessary too, and must come near that answer.

use dstab::{Bracket, Method, Options, Problem, Verdict};

use super::built::Excess;
use super::case::{Case, Fault, Outcome, Truth, finished, judge_ends, require};
use super::dice::{Dice, Q, exact, float, is_near, q, t};
use super::load::Load;
use super::perturbed::Perturbed;
use super::plant::{self, Plant};
use super::site::Site;

fn options() -> Options {
    Options::default().with_method(Method::Lmi)
}

/// No proof is the right answer where a member fails. A witness can only be the nominal member.
fn judge_verdict(fails: bool, nominal_fails: bool, is_near: bool, problem: &Problem) -> Outcome {
    match dstab::check(problem, &options(), &Case::budget(is_near))?.verdict() {
        Verdict::Stable => require(!fails, || "stable, but a member fails".into()),
        Verdict::Unstable(witness) => {
            require(nominal_fails, || format!("a witness that does not fail: {witness:?}"))
        }
        Verdict::Undecided(reason) => finished((!fails).then_some(reason)),
    }
}

fn judge_reach(bracket: &Bracket, truth: &Q) -> Outcome {
    finished(bracket.reason())?;
    match bracket.lower() >= 0.99 * float(truth) {
        true => Ok(()),
        false => {
            Err(Fault::Undecided(format!("{} is proved of {}", bracket.lower(), float(truth))))
        }
    }
}

fn matrix(dice: &mut Dice, site: fn(&mut Dice, bool) -> Site) -> Plant {
    let is_real = !dice.one_in(4);
    let site = site(dice, is_real);
    plant::matrix_at(dice, &site)
}

/// Any region but those with an ellipse, which the method refuses in a union.
fn compound_site(dice: &mut Dice, is_real: bool) -> Site {
    loop {
        let site = Site::random(dice, is_real);
        if !site.line().contains("ellipse") {
            return site;
        }
    }
}

fn check(dice: &mut Dice, name: &str, plant: &Plant, loads: &[&'static str]) -> Case {
    let gap = dice.gap();
    let excess = Excess::new(Load::one_of(dice, loads), &Q::ONE, &gap, false);
    let nominal_fails = name != "perturbation" && excess.fails_within(&Q::ZERO);
    verdict_case(name, excess.file(&plant.text, ""), &gap, nominal_fails)
}

fn verdict_case(name: &str, text: String, gap: &Q, nominal_fails: bool) -> Case {
    let (fails, is_near) = (*gap >= Q::ZERO, is_near(gap));
    let judge = move |problem: &Problem| judge_verdict(fails, nominal_fails, is_near, problem);
    Case { is_near, ..Case::new(format!("check lmi, {name}"), "check --method lmi", text, judge) }
}

/// The vertices are the matrix at three values of `E`, with a stable centroid.
fn polytope(dice: &mut Dice) -> Case {
    let (plant, gap) = (matrix(dice, Site::primitive), dice.gap());
    let (head, rows) = plant.text.split_once("system.A = ").expect("a state matrix");
    let mut slots = [gap.clone(), dice.hundredths(-40, -10), dice.hundredths(-40, -10)];
    slots.rotate_left(dice.int(0, 2) as usize);
    let vertices = slots.map(|slot| rows.trim_end().replace('E', &t(&slot))).join(", ");
    verdict_case("polytope", format!("{head}system.vertices = [{vertices}]\n"), &gap, false)
}

fn margin(dice: &mut Dice) -> Case {
    let (plant, factor) = (matrix(dice, Site::primitive), dice.hundredths(20, 180));
    let excess = Excess::new(Load::one_of(dice, &["affine"]), &factor, &Q::ZERO, false);
    Case::new("margin lmi", "margin --method lmi", excess.file(&plant.text, ""), move |problem| {
        let report = dstab::margin(problem, &options(), &Case::budget(false))?;
        judge_ends(&excess, problem, report.bracket())?;
        judge_reach(report.bracket(), &factor)
    })
}

fn perturbed(dice: &mut Dice) -> Perturbed {
    if dice.one_in(3) { Perturbed::with_feedthrough(dice) } else { Perturbed::random(dice, false) }
}

fn radius(dice: &mut Dice) -> Case {
    let (system, slot) = (perturbed(dice), q(dice.int(-40, 40), 100));
    let (text, radius) =
        (system.plant.text.replace('E', &t(&slot)), system.bound() * (Q::ONE - slot));
    Case::new("radius lmi", "radius --method lmi", text, move |problem| {
        let report = dstab::radius(problem, &options(), &Case::budget(false))?;
        let bracket = report.bracket();
        let holds =
            exact(bracket.lower()) <= radius && bracket.upper().is_none_or(|x| exact(x) >= radius);
        require(holds, || format!("the radius is {}: {bracket:?}", float(&radius)))?;
        judge_reach(bracket, &radius)
    })
}

pub(super) fn case(dice: &mut Dice) -> Case {
    let (name, plant, loads): (_, _, &[_]) = match dice.int(0, 19) {
        0 => return margin(dice),
        1 | 2 => return radius(dice),
        3..=5 => return polytope(dice),
        6..=8 => ("perturbation", perturbed(dice).plant, &["fixed"]),
        9..=11 => ("any region", matrix(dice, compound_site), &["fixed"]),
        _ => ("convex region", matrix(dice, Site::primitive), &["affine", "affine", "multilinear"]),
    };
    check(dice, name, &plant, loads)
}
