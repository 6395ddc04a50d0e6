//! A quick look for a failing member of a state matrix with many parameters.

use dstab_arith::{Interval, Rational, decimal_of};
use dstab_exclusion::ParameterSet;
use dstab_problem::Problem;
use dstab_proof::{Bracket, Budget, Reason, Verdict, Witness};
use dstab_radius::Analysis;

use super::{Cost, Prover, order, require_one_of};
use crate::task::{Question, Task};
use crate::{CheckReport, Error, MarginReport, Method, RadiusReport, parameter_set, state_space};

/// Quicker methods find their own witnesses.
const LEAST_WORK: f64 = 1e5;
/// About the most members whose poles are computed.
const MOST_MEMBERS: usize = 3000;
/// The values that are tried for each parameter, as parts of the way along its range.
const PLACES: [f64; 5] = [0.0, 1.0, 0.5, 0.25, 0.75];
/// How often a factor is doubled before the look is given up.
const DOUBLINGS: usize = 6;

/// It proves only failures, and goes by the name of the sweep, whose enclosures prove them.
pub(super) struct Glance;

fn none_seen(budget: &Budget) -> Reason {
    budget
        .check()
        .map_or_else(Reason::from, |()| Reason::Inconclusive("no failing member was seen".into()))
}

impl Prover for Glance {
    fn method(&self) -> Method {
        Method::Sweep
    }

    fn is_exact(&self) -> bool {
        false
    }

    fn cost(&self, task: &Task<'_>) -> Result<Cost, Error> {
        let member = 10.0 + order(self.method(), task)?.powi(3) / 50.0;
        require_one_of(
            self.method(),
            task,
            &[Question::Check, Question::Margin, Question::Radius],
        )?;
        if task.set.is_empty() || task.options.method != Method::Auto {
            return Err(self.method().refuses("there is nothing to look for"));
        }
        let members = (100 * task.set.len()).min(MOST_MEMBERS) as f64;
        Ok(Cost::Work((LEAST_WORK + member * members) * task.verdicts()))
    }

    fn check(&self, task: &Task<'_>, budget: &Budget) -> Result<CheckReport, Error> {
        let seen = witness(task.problem, budget).map(Verdict::Unstable);
        Ok(CheckReport::new(
            seen.unwrap_or_else(|| Verdict::Undecided(none_seen(budget))),
            self.method(),
        ))
    }

    fn margin(&self, task: &Task<'_>, proved: f64, budget: &Budget) -> Result<MarginReport, Error> {
        let found = least_factor(task.problem, proved, task.options.tolerance(), budget);
        let scale =
            found.as_ref().filter(|_| task.problem.polytope().is_some()).map(|x| x.0.clone());
        let failure = found.map(|(factor, witness)| (Interval::enclosing(&factor).hi(), witness));
        let bracket = Bracket::new(0.0, failure, Some(none_seen(budget)));
        Ok(MarginReport { scale, ..MarginReport::new(bracket, self.method()) })
    }

    fn radius(&self, task: &Task<'_>, budget: &Budget) -> Result<RadiusReport, Error> {
        let failure = witness(task.problem, budget).map(|witness| (0.0, witness));
        let reason = failure.is_none().then(|| none_seen(budget));
        Ok(RadiusReport::new(Bracket::new(0.0, failure, reason), self.method()))
    }
}

/// Pushes the outermost pole outward, one parameter at a time. Floats choose the member, and
/// enclosures of its poles prove that it fails.
pub(super) fn witness(problem: &Problem, budget: &Budget) -> Option<Witness> {
    let (system, set) = (state_space(problem).ok()?, parameter_set(problem).ok()?);
    let analysis = Analysis::new(&system, problem.region(), &set);
    let excess = |member: &[f64]| {
        let poles = analysis.approx_poles(member).into_iter();
        poles.map(|pole| problem.region().approx_distance(pole).0).fold(f64::MIN, f64::max)
    };
    let at =
        |index: usize, place: f64| set.bounds()[index].lo() + place * set.bounds()[index].width();
    let corner =
        |place| set.approx_member_near(&(0..set.len()).map(|i| at(i, place)).collect::<Vec<_>>());
    for mut member in [set.approx_nominal().to_vec(), corner(0.0), corner(1.0)] {
        let (mut best, mut idle) = (excess(&member), 0);
        let moves = (0..set.len()).flat_map(|index| PLACES.map(|place| (index, place)));
        for (index, place) in moves.cycle().take(MOST_MEMBERS / 5) {
            budget.check().ok()?;
            if idle > PLACES.len() * set.len() {
                break;
            }
            let mut trial = member.clone();
            trial[index] = at(index, place);
            let trial = set.approx_member_near(&trial);
            match excess(&trial) {
                value if value > best => (member, best, idle) = (trial, value, 0),
                _ => idle += 1,
            }
        }
        // The worst member may lie between those places, so go on in ever shorter steps.
        let (mut step, mut left) = (0.125, MOST_MEMBERS / 8);
        while best <= 0.0 && step > 1e-5 && left >= 2 * set.len() {
            let before = best;
            for (index, sign) in (0..set.len()).flat_map(|index| [(index, -1.0), (index, 1.0)]) {
                budget.check().ok()?;
                let mut trial = member.clone();
                trial[index] += sign * step * set.bounds()[index].width();
                let trial = set.approx_member_near(&trial);
                let value = excess(&trial);
                if value > best {
                    (member, best) = (trial, value);
                }
            }
            step *= if best > before { 1.0 } else { 0.25 };
            left -= 2 * set.len();
        }
        if best > 0.0 {
            let point = ParameterSet::point(&set.member_near(&member)?).ok()?;
            let verdict = Analysis::new(&system, problem.region(), &point).check_nominal(budget);
            return verdict.witness().cloned();
        }
    }
    None
}

/// The least factor above `lower` at which [`witness`] finds one, by bisection.
fn least_factor(
    problem: &Problem,
    mut lower: f64,
    tolerance: f64,
    budget: &Budget,
) -> Option<(Rational, Witness)> {
    let fails_at = |factor: f64| {
        let factor = decimal_of(factor)?;
        witness(&problem.grown(&factor, budget).ok()?, budget).map(|witness| (factor, witness))
    };
    let first = if lower > 0.0 { 2.0 * lower } else { 1.0 };
    let mut factors = (0..DOUBLINGS).map(|k| first * f64::from(1 << k));
    let (mut upper, mut found) = factors.find_map(|factor| Some((factor, fails_at(factor)?)))?;
    for _ in 0..50 {
        if upper - lower <= 0.25 * tolerance * upper || budget.check().is_err() {
            break;
        }
        let middle = 0.5 * (lower + upper);
        match fails_at(middle) {
            Some(better) => (upper, found) = (middle, better),
            None => lower = middle,
        }
    }
    Some(found)
}
