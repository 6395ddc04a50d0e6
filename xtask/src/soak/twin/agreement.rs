//! Proofs that contradict each other are wrong. A pair is undecided if either of it is.

use dstab::paving::Class;
use dstab::{MapReport, Options, Problem, Reason, Verdict};

use crate::soak::case::{Case, Fault, Outcome, judge_width, require};
use crate::soak::piece::{overlap, pieces_of};

pub(super) const RHO: f64 = 0.1;

fn both_finished(reasons: [Option<&Reason>; 2]) -> Outcome {
    match reasons {
        [None, None] => Ok(()),
        [Some(reason), None] => Err(Fault::Undecided(format!("the first alone: {reason}"))),
        [None, Some(reason)] => Err(Fault::Undecided(format!("the twin alone: {reason}"))),
        [Some(reason), Some(_)] => Err(Fault::Undecided(format!("both: {reason}"))),
    }
}

fn check(problem: &Problem) -> Result<Verdict, Fault> {
    Ok(dstab::check(problem, &Options::default(), &Case::budget(false))?.verdict().clone())
}

fn reason_of(verdict: &Verdict) -> Option<&Reason> {
    if let Verdict::Undecided(reason) = verdict { Some(reason) } else { None }
}

fn map(problem: &Problem) -> Result<MapReport, Fault> {
    Ok(dstab::map(problem, &Options::default().with_rho(RHO), &Case::budget(false))?)
}

pub(super) fn of_checks([first, twin]: [&Problem; 2]) -> Outcome {
    let (first, twin) = (check(first)?, check(twin)?);
    both_finished([reason_of(&first), reason_of(&twin)])?;
    require(first.is_stable() == twin.is_stable(), || {
        format!("{first:?}, but the twin is {twin:?}")
    })
}

pub(super) fn of_margins(problems: [&Problem; 2]) -> Outcome {
    let [first, twin] =
        problems.map(|problem| dstab::margin(problem, &Options::default(), &Case::budget(false)));
    let (first, twin) = (first?, twin?);
    let brackets = [first.bracket(), twin.bracket()];
    let lower = brackets[0].lower().max(brackets[1].lower());
    require(brackets.iter().filter_map(|x| x.upper()).all(|upper| lower <= upper), || {
        format!("the margins are disjoint: {:?}", brackets.map(|x| (x.lower(), x.upper())))
    })?;
    both_finished(brackets.map(|x| x.reason()))?;
    brackets.into_iter().try_for_each(judge_width)
}

pub(super) fn of_maps([first, twin]: [&Problem; 2], is_transposed: bool) -> Outcome {
    let (first, twin) = (map(first)?, map(twin)?);
    for (class, opposite) in [(Class::Stable, Class::Unstable), (Class::Unstable, Class::Stable)] {
        let mut others = pieces_of(twin.map(), opposite);
        if is_transposed {
            others.iter_mut().flatten().for_each(|vertex| vertex.swap(0, 1));
        }
        for piece in pieces_of(first.map(), class) {
            require(!others.iter().any(|other| overlap(&piece, other)), || {
                format!(
                    "{piece:?} is {}, but part of it is {} in the twin",
                    class.name(),
                    opposite.name()
                )
            })?;
        }
    }
    both_finished([first.reason(), twin.reason()])
}

/// `pinned` is the problem with its design values at `point`.
pub(super) fn of_map_and_check(problem: &Problem, point: &[f64], pinned: &Problem) -> Outcome {
    let (report, verdict) = (map(problem)?, check(pinned)?);
    if reason_of(&verdict).is_none() {
        let opposite = if verdict.is_stable() { Class::Unstable } else { Class::Stable };
        let point = [[point[0], point.get(1).copied().unwrap_or(0.0), 0.0]];
        require(!pieces_of(report.map(), opposite).iter().any(|x| overlap(x, &point)), || {
            format!("the map is {} where the check is {verdict:?}", opposite.name())
        })?;
    }
    both_finished([report.reason(), reason_of(&verdict)])
}
