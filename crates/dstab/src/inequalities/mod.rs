//! Answers from linear matrix inequalities, alone or as the first try of `auto`.

#[cfg_attr(not(feature = "lmi"), path = "absent.rs")]
mod solver;

use std::cell::RefCell;
use std::time::{Duration, Instant};

use dstab_arith::{Interval, Rational, nearest_f64};
use dstab_problem::Problem;
use dstab_proof::{Bracket, Budget, Reason, Stop, Verdict};
pub(crate) use solver::Proof;
use solver::Solver;

use crate::growth::{self, nominal_verdict};
use crate::route::is_costly;
use crate::{CheckReport, Error, MarginReport, Method, Options, RadiusReport, glance};

/// Up to so many vertices or parameters, subdividing their box is quick.
const FEW_VERTICES: usize = 4;
const FEW_PARAMETERS: usize = 6;
/// The most vertices or parameters, times the order to the fourth, that `auto` gives the solver.
const MOST_WORK: f64 = 1e6;
/// After this long, `auto` leaves a margin to the other methods.
const PATIENCE: Duration = Duration::from_secs(15);

/// Whether `auto` tries the inequalities first.
pub(crate) fn scale_better(problem: &Problem, options: &Options, budget: &Budget) -> bool {
    let Some(order) = problem.state_matrix().map(|a| a.rows() as f64) else { return false };
    let count = problem.parameters().len();
    options.method == Method::Auto
        && count as f64 * order.powi(4) <= MOST_WORK
        && (problem.polytope().is_some_and(|x| x.vertices().len() > FEW_VERTICES)
            || count > FEW_PARAMETERS && (problem.is_perturbed() || is_costly(problem, budget)))
        && Solver::new(problem, options).is_ok()
}

fn bound_of(problem: &Problem) -> Rational {
    problem.perturbation().and_then(|x| x.bound()).map_or(Rational::ZERO, |x| x.hi().clone())
}

pub(crate) fn check(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<CheckReport, Error> {
    let solver = Solver::new(problem, options)?;
    let (verdict, proof) = match nominal_verdict(problem, budget)? {
        unstable @ Verdict::Unstable(_) => (unstable, None),
        _ => match solver.prove(&bound_of(problem), budget) {
            Ok(proof) => (Verdict::Stable, Some(proof)),
            Err(reason) => (Verdict::Undecided(reason), None),
        },
    };
    Ok(CheckReport { proof, ..CheckReport::new(verdict, Method::Lmi) })
}

/// A failing member that is easy to find, or else a proof, if there is either.
pub(crate) fn try_check(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<Option<CheckReport>, Error> {
    if let Some(witness) = glance::witness(problem, budget) {
        return Ok(Some(CheckReport::new(Verdict::Unstable(witness), Method::Sweep)));
    }
    Ok(Some(check(problem, options, budget)?)
        .filter(|x| !matches!(x.verdict, Verdict::Undecided(_))))
}

/// The largest factor that the inequalities prove. It has no reason if that search has closed.
pub(crate) fn margin(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<MarginReport, Error> {
    Solver::new(problem, options)?;
    let (proofs, started) = (RefCell::new(Vec::new()), Instant::now());
    let mut report = growth::margin(problem, options, budget, |factor| {
        if options.method == Method::Auto && started.elapsed() > PATIENCE {
            return Ok(Verdict::Undecided(Stop::Time.into()));
        }
        let grown = problem.grown(factor, budget)?;
        let proof = Solver::new(&grown, options)?.prove(&bound_of(&grown), budget);
        let kept =
            proof.map(|proof| proofs.borrow_mut().push((Interval::enclosing(factor).lo(), proof)));
        Ok(kept.map_or_else(Verdict::Undecided, |()| Verdict::Stable))
    })?;
    let (lower, reason) = (report.bracket.lower(), report.bracket.reason());
    if 0.0 < lower && lower < growth::LARGEST_FACTOR && !matches!(reason, Some(Reason::Stopped(_)))
    {
        report.bracket = Bracket::new(lower, None, None);
    }
    let proof = proofs.into_inner().into_iter().find(|x| x.0 == lower).map(|x| x.1);
    Ok(MarginReport { method: Method::Lmi, proof, ..report })
}

/// The same with a failing member, if one is easy to find. It has no reason if the two meet.
pub(crate) fn try_margin(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<MarginReport, Error> {
    let mut report = margin(problem, options, budget)?;
    let (lower, tolerance) = (report.bracket.lower(), options.tolerance());
    if report.bracket.witness().is_none() {
        let found = glance::least_factor(problem, lower, tolerance, budget);
        report.scale = found.as_ref().filter(|_| problem.polytope().is_some()).map(|x| x.0.clone());
        let is_closed =
            found.as_ref().is_some_and(|x| nearest_f64(&x.0) - lower < tolerance * lower);
        let gap = || Reason::Inconclusive("the matrix inequalities prove no more".into());
        let failure = found.map(|(factor, witness)| (Interval::enclosing(&factor).hi(), witness));
        report.bracket = Bracket::new(lower, failure, (!is_closed).then(gap));
    }
    Ok(report)
}

pub(crate) fn radius(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<RadiusReport, Error> {
    let solver = Solver::new(problem, options)?;
    let (bracket, proof) = match nominal_verdict(problem, budget)? {
        Verdict::Unstable(witness) => (Bracket::new(0.0, Some((0.0, witness)), None), None),
        _ => match solver.radius(0.5 * options.tolerance(), budget) {
            Ok((lower, proof)) => {
                let none = || Reason::Inconclusive("no positive bound has a certificate".into());
                let reason = budget.check().err().map(Reason::from).or((lower == 0.0).then(none));
                (Bracket::new(lower, None, reason), Some(proof))
            }
            Err(reason) => (Bracket::new(0.0, None, Some(reason)), None),
        },
    };
    Ok(RadiusReport { bracket, method: Method::Lmi, proof })
}

/// The better end of each bracket. Unless they meet, the reason is that of `last`.
pub(crate) fn merged(first: &Bracket, last: &Bracket, tolerance: f64) -> Bracket {
    let lower = first.lower().max(last.lower());
    let failures = [last, first].into_iter().filter_map(|x| x.upper().zip(x.witness().cloned()));
    let failure = failures.min_by(|a, b| a.0.total_cmp(&b.0));
    let is_closed = failure.as_ref().is_some_and(|x| x.0 - lower <= tolerance * lower);
    Bracket::new(lower, failure, last.reason().filter(|_| !is_closed).cloned())
}
