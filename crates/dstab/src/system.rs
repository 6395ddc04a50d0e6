//! A problem as a family and a set of parameters.

use dstab_arith::Number;
use dstab_exclusion::{Family, ParameterSet};
use dstab_expr::QuasiPolynomial;
use dstab_fractional::FractionalFamily;
use dstab_interval::PolynomialFamily;
use dstab_problem::{Problem, Role};
use dstab_proof::Budget;
use dstab_region::Region;
use num_traits::Zero;

use crate::Error;

/// The values that the problem's parameters can take, design axes first.
pub fn parameter_set(problem: &Problem) -> Result<ParameterSet, Error> {
    let mut set = ParameterSet::default();
    while let Some(parameter) = problem.parameters().get(set.len()) {
        let grown = if let Role::Ball(index) = parameter.role() {
            let ball = &problem.balls()[index];
            let mut members: Vec<(Number, Number)> = Vec::new();
            for member in ball.members() {
                let parts = &problem.parameters()[member.variable()..]
                    [..1 + usize::from(ball.is_complex())];
                members.extend(
                    parts
                        .iter()
                        .map(|part| (part.nominal().clone(), member.weight() * ball.radius())),
                );
            }
            set.with_ball(&members, ball.norm().cloned(), ball.is_complex())
        } else {
            set.with_range(
                parameter.lo().clone(),
                parameter.nominal().clone(),
                parameter.hi().clone(),
            )
        };
        let name = parameter.name();
        set = grown.map_err(|_| {
            Error::Invalid(format!("the range of `{name}` does not fit floating point"))
        })?;
        if set.len() == problem.design_count() {
            set = set.as_design();
        }
    }
    // Only an expression has dead times, and it is already expanded.
    match problem.state_matrix().is_none().then(|| problem.characteristic(&Budget::unlimited())) {
        Some(Ok(function)) if function.terms().iter().any(|term| !term.delay().is_zero()) => {
            let stops = function.dead_time_stops(&set.exact_bounds());
            Ok(set.with_stops(stops))
        }
        _ => Ok(set),
    }
}

/// The same, for a question that needs the design parameters to be chosen.
pub(crate) fn uncertain_set(problem: &Problem) -> Result<ParameterSet, Error> {
    match problem.parameters()[..problem.design_count()].first().map(|axis| axis.name()) {
        None => parameter_set(problem),
        Some(name) => Err(Error::Invalid(format!(
            "`{name}` is a design parameter: choose it with --set {name}=VALUE, cover a range \
             with --uncertain {name}=LO,HI, or ask for a map"
        ))),
    }
}

/// The problem's characteristic functions.
pub(crate) enum System {
    Polynomial(PolynomialFamily),
    Fractional(FractionalFamily),
}

impl System {
    pub(crate) fn new(
        problem: &Problem,
        set: &ParameterSet,
        budget: &Budget,
    ) -> Result<Self, Error> {
        Self::of(problem.characteristic(budget)?, problem.region().clone(), set)
    }

    /// The same, for questions to which the multiplicity of a root does not matter.
    pub(crate) fn simplified(
        problem: &Problem,
        set: &ParameterSet,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let function = problem.characteristic(budget)?.without_repeated_factors();
        Self::of(&function, problem.region().clone(), set)
    }

    pub(crate) fn of(
        function: &QuasiPolynomial,
        region: Region,
        set: &ParameterSet,
    ) -> Result<Self, Error> {
        // A dead time that all terms share has no roots.
        let function = match function.terms() {
            [first, others @ ..]
                if !first.delay().is_zero()
                    && others.iter().all(|x| x.delay() == first.delay()) =>
            {
                function.advanced_by(first.delay())
            }
            _ => function.clone(),
        };
        if function.as_polynomial().is_none() {
            return Ok(Self::Fractional(FractionalFamily::new(function, region, set)));
        }
        PolynomialFamily::new(function, region, set)
            .map(Self::Polynomial)
            .map_err(|error| Error::Invalid(error.to_string()))
    }

    pub(crate) fn family(&self) -> &dyn Family {
        match self {
            Self::Polynomial(family) => family,
            Self::Fractional(family) => family,
        }
    }

    pub(crate) fn polynomial(&self) -> Option<&PolynomialFamily> {
        match self {
            Self::Polynomial(family) => Some(family),
            Self::Fractional(_) => None,
        }
    }
}
