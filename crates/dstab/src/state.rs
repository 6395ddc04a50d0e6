//! A problem as a state-space system.

use dstab_exclusion::{ParameterSet, is_defined};
use dstab_expr::{EntryDenominator, Formula, SymbolicMatrix};
use dstab_problem::Problem;
use dstab_radius::{ParametricMatrix, System, SystemError};

use crate::{Error, Method};

/// The problem's matrices, bounds and delays. A bound that was left out is 0.
pub fn state_space(problem: &Problem) -> Result<System, Error> {
    let a = problem
        .state_matrix()
        .ok_or_else(|| Method::Sweep.refuses("the system is not given as a state matrix `A`"))?;
    let convert = |x: &SymbolicMatrix| {
        ParametricMatrix::from_fn(x.rows(), x.columns(), |i, j| x[(i, j)].clone())
    };
    let build = || -> Result<System, SystemError> {
        let mut system = System::new(convert(a))?;
        if let Some(bound) = problem.perturbation().and_then(|x| x.bound()) {
            system = system.with_bound(bound.clone())?;
        }
        if let Some([b, c, d]) = problem.perturbation().and_then(|x| x.channel()) {
            system = system.with_channel(convert(b), convert(c), convert(d))?;
        }
        let mut delays = problem.delays().iter();
        delays.try_fold(system, |system, x| {
            system.with_delay(x.steps(), convert(x.matrix()), x.bound().clone())
        })
    };
    build().map_err(|error| Error::Invalid(error.to_string()))
}

/// The error for an entry that may be undefined on `set`. It names the denominator, if one is to blame.
pub(crate) fn undefined(problem: &Problem, set: &ParameterSet, cause: &str) -> Error {
    let channel = problem.perturbation().and_then(|x| x.channel()).into_iter().flatten();
    let matrices = problem
        .state_matrix()
        .into_iter()
        .chain(channel)
        .chain(problem.delays().iter().map(|x| x.matrix()));
    let may_vanish = |denominator: &&EntryDenominator| {
        let [re, im] = denominator.value();
        let size =
            if *im == 0.into() { re.clone() } else { &re.pow(&2.into()) + &im.pow(&2.into()) };
        is_defined(&size, set) && !is_defined(&(&Formula::from(1) / &size), set)
    };
    Error::Invalid(match matrices.flat_map(SymbolicMatrix::denominators).find(may_vanish) {
        Some(denominator) => format!(
            "the denominator `{}` can vanish within the parameter ranges",
            denominator.text()
        ),
        None => cause.to_owned(),
    })
}
