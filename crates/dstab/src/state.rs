//! Questions that are answered from a problem's matrices.

use dstab_arith::Interval;
use dstab_exclusion::{ParameterSet, is_defined};
use dstab_expr::{EntryDenominator, Formula, SymbolicMatrix};
use dstab_problem::Problem;
use dstab_proof::{Bracket, Budget, Reason, Verdict};
use dstab_radius::{Analysis, DelayTest, DelayTests, ParametricMatrix, System, SystemError};

use crate::inequalities::{self, Proof};
use crate::system::uncertain_set;
use crate::{CheckReport, Error, MarginReport, Method, Options, audit, readings};

/// The numbers behind the two tests of Hsiao, Hwang and Pan for discrete delays.
#[derive(Clone, Copy, Debug)]
pub struct DelayFigures {
    d1: Interval,
    ds: Interval,
    max_h: Interval,
}

impl DelayFigures {
    /// See [`DelayTests::d1`].
    pub fn d1(&self) -> Interval {
        self.d1
    }

    /// See [`DelayTests::ds`].
    pub fn ds(&self) -> Interval {
        self.ds
    }

    /// See [`DelayTests::max_h`].
    pub fn max_h(&self) -> Interval {
        self.max_h
    }

    fn of(tests: &DelayTests) -> Self {
        Self { d1: tests.d1(), ds: tests.ds(), max_h: tests.max_h() }
    }
}

/// Bounds on a stability radius, and the method behind them.
#[derive(Clone, Debug)]
pub struct RadiusReport {
    pub(crate) bracket: Bracket,
    pub(crate) method: Method,
    #[cfg_attr(not(feature = "lmi"), allow(dead_code))]
    pub(crate) proof: Option<Proof>,
}

impl RadiusReport {
    /// The Lyapunov matrices that prove the lower bound, if the method was [`Method::Lmi`].
    #[cfg(feature = "lmi")]
    pub fn proof(&self) -> Option<&crate::lmi::Proof> {
        self.proof.as_ref()
    }

    /// The bounds. The witness lists the problem's parameters in order.
    pub fn bracket(&self) -> &Bracket {
        &self.bracket
    }

    /// The method that gave them.
    pub fn method(&self) -> Method {
        self.method
    }
}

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

fn defined(problem: &Problem, set: &ParameterSet, bracket: Bracket) -> Result<Bracket, Error> {
    match (bracket.lower(), bracket.reason()) {
        (0.0, Some(Reason::Undefined(cause))) => Err(undefined(problem, set, cause)),
        _ => Ok(bracket),
    }
}

pub(crate) fn check_by_sweep(
    problem: &Problem,
    set: &ParameterSet,
    budget: &Budget,
) -> Result<CheckReport, Error> {
    if let Some(witness) = problem.polytope().and_then(|_| crate::glance::witness(problem, budget))
    {
        return Ok(CheckReport::new(Verdict::Unstable(witness), Method::Sweep));
    }
    match Analysis::new(&state_space(problem)?, problem.region(), set).check(budget) {
        Verdict::Undecided(Reason::Undefined(cause)) => Err(undefined(problem, set, &cause)),
        verdict => Ok(CheckReport::new(verdict, Method::Sweep)),
    }
}

pub(crate) fn margin_by_sweep(
    problem: &Problem,
    set: &ParameterSet,
    options: &Options,
    budget: &Budget,
) -> Result<MarginReport, Error> {
    let system = state_space(problem)?;
    let analysis = Analysis::new(&system, problem.region(), set);
    if set.is_empty() && !problem.is_perturbed() && analysis.check_nominal(budget).is_stable() {
        return Err(crate::checking::nothing_uncertain());
    }
    let bracket = defined(problem, set, analysis.margin(options.tolerance(), budget))?;
    Ok(MarginReport::new(bracket, Method::Sweep))
}

fn delay_tests(problem: &Problem, options: &Options, budget: &Budget) -> Result<DelayTests, Error> {
    if let Some(parameter) = problem.parameters().first() {
        return Err(options
            .method
            .refuses(format!("it needs constant matrices, and `{}` varies", parameter.name())));
    }
    DelayTests::new(&state_space(problem)?, problem.region(), options.tolerance(), budget)
        .map_err(|error| options.method.refuses(error))
}

pub(crate) fn check_by_test(
    problem: &Problem,
    test: DelayTest,
    options: &Options,
    budget: &Budget,
) -> Result<CheckReport, Error> {
    let tests = delay_tests(problem, options, budget)?;
    Ok(CheckReport {
        figures: Some(DelayFigures::of(&tests)),
        ..CheckReport::new(tests.verdict(test), options.method)
    })
}

pub(crate) fn margin_by_test(
    problem: &Problem,
    test: DelayTest,
    options: &Options,
    budget: &Budget,
) -> Result<MarginReport, Error> {
    let tests = delay_tests(problem, options, budget)?;
    if !problem.is_perturbed() {
        return Err(options.method.refuses("no `bound` is positive, so there is nothing to scale"));
    }
    let figures = Some(DelayFigures::of(&tests));
    Ok(MarginReport { figures, ..MarginReport::new(tests.margin(test), options.method) })
}

/// Brackets the least norm of a complex `Δ` that makes some member fail. The parameters keep their
/// ranges, and the delayed matrices their bounds. Without `[perturbation]`, `Δ` is added to `A`.
///
/// ```
/// use dstab::{Budget, Options, Problem};
///
/// let problem = Problem::parse(r#"system.A = "[-1 2; -2 -1]""#)?;
/// let report = dstab::radius(&problem, &Options::default(), &Budget::default())?;
/// // The matrix is normal, with the poles -1 ± 2j.
/// assert!(report.bracket().lower() > 0.999 && report.bracket().upper().unwrap() < 1.001);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn radius(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<RadiusReport, Error> {
    options.validate()?;
    let audited = |problem: &Problem| {
        let report = radius_once(problem, options, budget)?;
        audit::bracket(&report.bracket).map(|()| report)
    };
    readings::ask(problem, budget, audited, |report, stored| {
        if let Some(both) = readings::widened(&report.bracket, &stored.bracket, options.tolerance())
        {
            (report.bracket, report.proof) = (both, None);
        }
    })
}

fn radius_once(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<RadiusReport, Error> {
    if !matches!(options.method, Method::Auto | Method::Sweep | Method::Lmi) {
        return Err(options.method.refuses("it gives no radius; `sweep` and `lmi` do"));
    }
    if problem.state_matrix().is_none() {
        return Err(Error::Invalid(
            "a radius needs a state matrix `A`; for uncertain coefficients, ask for the margin"
                .into(),
        ));
    }
    let (system, set) = (state_space(problem)?, uncertain_set(problem)?);
    if options.method == Method::Lmi {
        return inequalities::radius(problem, options, budget);
    }
    let mut first = None;
    if inequalities::scale_better(problem, options, budget) {
        if let Some(witness) = crate::glance::witness(problem, budget) {
            let bracket = Bracket::new(0.0, Some((0.0, witness)), None);
            return Ok(RadiusReport { bracket, method: Method::Sweep, proof: None });
        }
        first = Some(inequalities::radius(problem, options, budget)?);
    }
    let swept = Analysis::new(&system, problem.region(), &set).radius(options.tolerance(), budget);
    Ok(match first.filter(|first| first.bracket.lower() > swept.lower()) {
        Some(first) => RadiusReport {
            bracket: inequalities::merged(&first.bracket, &swept, options.tolerance()),
            ..first
        },
        None => RadiusReport {
            bracket: defined(problem, &set, swept)?,
            method: Method::Sweep,
            proof: None,
        },
    })
}
