//! Cheap tests of a result against itself. They catch a wrong proof, and never make one.

use dstab_arith::{Complex64, Rational, format_rational, nearest_f64};
use dstab_exclusion::{Judgement, ParameterSet};
use dstab_map::{Class, Map};
use dstab_problem::Problem;
use dstab_proof::{Bracket, Budget, Verdict};
use dstab_radius::Analysis;

use crate::system::System;
use crate::task::Task;
use crate::{Error, state_space};

/// How many members of a proved set are looked at, and how many points of a map.
const MEMBERS: usize = 3;
const POINTS: usize = 3;
/// With more poles than this, looking at members is not cheap.
const MOST_POLES: usize = 40;

/// Finds poles in floats, and has a member judged if one seems to be outside.
enum Inspector<'a> {
    Function(&'a System),
    Matrix(&'a Problem, Box<dstab_radius::System>),
}

impl<'a> Inspector<'a> {
    fn new(task: &'a Task<'_>, budget: &Budget) -> Option<Self> {
        let problem = task.problem;
        if let Some(matrix) = problem.state_matrix() {
            let longest = problem.delays().iter().map(|delay| delay.steps()).max().unwrap_or(0);
            (matrix.rows() * (longest + 1) <= MOST_POLES).then_some(())?;
            return Some(Self::Matrix(problem, state_space(problem).ok()?.into()));
        }
        let degree = |term: &dstab_expr::Term| term.order().as_constant().unwrap_or_default();
        let mut degrees = problem.characteristic(budget).ok()?.terms().iter().map(degree);
        degrees.all(|degree| degree <= Rational::from(MOST_POLES)).then_some(())?;
        Some(Self::Function(task.system(budget).ok()?))
    }

    /// A member of `set` that is proved to fail, among a few corners.
    fn failing_member(&self, set: &ParameterSet, budget: &Budget) -> Option<Vec<Rational>> {
        let corner = |k: usize| {
            let end = |(i, side): (usize, &dstab_arith::Interval)| {
                if [false, true, i % 2 == 0][k] { side.hi() } else { side.lo() }
            };
            set.approx_member_near(&set.bounds().iter().enumerate().map(end).collect::<Vec<_>>())
        };
        let mut members: Vec<_> = (0..MEMBERS).map(corner).collect();
        members.dedup();
        members.into_iter().find_map(|member| {
            let is_outside = |region: &dstab_region::Region, poles: Vec<Complex64>| {
                poles.into_iter().any(|pole| region.approx_distance(pole).0 > 0.0)
            };
            match self {
                Self::Function(system) => {
                    let family = system.family();
                    is_outside(family.region(), family.approx_roots(&member)).then_some(())?;
                    let exact = set.member_near(&member)?;
                    matches!(family.judge(&exact, budget), Judgement::Unstable(_)).then_some(exact)
                }
                Self::Matrix(problem, system) => {
                    let poles = Analysis::new(system, problem.region(), set).approx_poles(&member);
                    is_outside(problem.region(), poles).then_some(())?;
                    let exact = set.member_near(&member)?;
                    let point = ParameterSet::point(&exact).ok()?;
                    let verdict =
                        Analysis::new(system, problem.region(), &point).check_nominal(budget);
                    verdict.witness().map(|_| exact)
                }
            }
        })
    }
}

fn values(problem: &Problem, member: &[Rational]) -> String {
    let named = problem.parameters().iter().zip(member);
    let texts: Vec<_> =
        named.map(|(x, value)| format!("{} = {}", x.name(), format_rational(value))).collect();
    texts.join(", ")
}

/// Looks for a failing member in sets that are proved stable.
fn stable_sets(task: &Task<'_>, sets: &[ParameterSet], budget: &Budget) -> Result<(), Error> {
    let (problem, inspector) =
        (task.problem, sets.first().and_then(|_| Inspector::new(task, budget)));
    match inspector.and_then(|x| sets.iter().find_map(|set| x.failing_member(set, budget))) {
        Some(member) => Err(Error::Contradiction(format!(
            "a member of a set that was proved stable fails at {}",
            values(problem, &member)
        ))),
        None => Ok(()),
    }
}

pub(crate) fn verdict(task: &Task<'_>, verdict: &Verdict, budget: &Budget) -> Result<(), Error> {
    let Task { problem, set, .. } = task;
    match verdict {
        Verdict::Stable if !set.is_empty() => stable_sets(task, std::slice::from_ref(set), budget),
        Verdict::Unstable(witness) if !is_near(set, witness.parameters()) => {
            let member = values(problem, witness.parameters());
            Err(Error::Contradiction(format!("the witness {member} is not in the set")))
        }
        _ => Ok(()),
    }
}

fn is_near(set: &ParameterSet, member: &[Rational]) -> bool {
    let floats: Vec<_> = member.iter().map(|x| nearest_f64(x).into()).collect();
    let is_within = |(x, [lo, hi]): (&Rational, &[Rational; 2])| lo <= x && x <= hi;
    set.contains(member)
        || (member.iter().zip(&set.exact_bounds()).all(is_within) && set.may_meet(&floats))
}

pub(crate) fn bracket(bracket: &Bracket) -> Result<(), Error> {
    match bracket.upper().filter(|&upper| upper < bracket.lower()) {
        Some(upper) => Err(Error::Contradiction(format!(
            "stability was proved below {}, and a failure at {upper}",
            bracket.lower()
        ))),
        None => Ok(()),
    }
}

/// A margin's ends, and the set that its lower end proves.
pub(crate) fn margin(task: &Task<'_>, found: &Bracket, budget: &Budget) -> Result<(), Error> {
    bracket(found)?;
    let factor = Rational::try_from(found.lower().next_down()).ok();
    let factor = factor.filter(|x| *x > Rational::ZERO && !crate::methods::grows_as_a_whole(task));
    let sets = factor.filter(|_| !task.set.is_empty()).and_then(|x| task.set.scaled(&x).ok());
    stable_sets(task, sets.as_slice(), budget)
}

pub(crate) fn map(task: &Task<'_>, map: &Map, budget: &Budget) -> Result<(), Error> {
    let points = map.sample(Class::Stable, POINTS);
    stable_sets(
        task,
        &points.iter().map(|x| task.set.with_design_at(x)).collect::<Vec<_>>(),
        budget,
    )
}

#[cfg(test)]
mod tests {
    use dstab_map::Cell;
    use dstab_proof::Witness;

    use super::*;
    use crate::task::Question;

    fn is_contradiction(outcome: Result<(), Error>) -> bool {
        matches!(outcome, Err(Error::Contradiction(_)))
    }

    #[test]
    fn false_results_are_caught_and_true_ones_pass() {
        let (budget, options) = (Budget::default(), crate::Options::default());
        // Both are stable just for c > 0, so the margin is 1/2.
        for system in ["characteristic = 's^2 + c*s + 1'", "A = '[0 1; -1 -c]'"] {
            let problem =
                Problem::parse(&format!("system.{system}\nuncertain.c = [-1, 3]")).unwrap();
            let task = Task::new(Question::Check, &problem, &options).unwrap();
            let failing = |c: i32| Witness::new(vec![c.into()], None);
            assert!(is_contradiction(verdict(&task, &Verdict::Stable, &budget)));
            assert!(is_contradiction(verdict(&task, &Verdict::Unstable(failing(-2)), &budget)));
            assert!(verdict(&task, &Verdict::Unstable(failing(-1)), &budget).is_ok());
            let ends = |lower, upper: Option<f64>| {
                margin(&task, &Bracket::new(lower, upper.map(|x| (x, failing(0))), None), &budget)
            };
            assert!(is_contradiction(ends(0.4, Some(0.3))) && is_contradiction(ends(0.6, None)));
            assert!(ends(0.5, Some(0.5)).is_ok());

            let problem = Problem::parse(&format!("system.{system}\ndesign.c = [-2, 2]")).unwrap();
            let task = Task::new(Question::Map, &problem, &options).unwrap();
            let all_stable = |range: [f64; 2]| {
                let cell = Cell::new(&[range]).unwrap();
                map(&task, &Map::from_boxes(cell, [(cell, Class::Stable)], None), &budget)
            };
            assert!(is_contradiction(all_stable([-2.0, 1.0])) && all_stable([1.0, 2.0]).is_ok());
        }
    }
}
