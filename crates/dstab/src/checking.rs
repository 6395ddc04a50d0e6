//! Is every member stable, and by what factor can the uncertainty grow?

use dstab_arith::Rational;
use dstab_exclusion::{ParameterSet, margin_by, quick_witness, shares};
use dstab_interval::FamilyError;
use dstab_poly::ExpansionError;
use dstab_problem::Problem;
use dstab_proof::{Bracket, Budget, Reason, Verdict};

use crate::inequalities::{self, Proof};
use crate::route::{Route, require_bound};
use crate::system::{System, uncertain_set};
use crate::{DelayFigures, Error, Method, Options, audit, growth, readings, state};

/// A verdict, and the method behind it.
#[derive(Clone, Debug)]
pub struct CheckReport {
    pub(crate) verdict: Verdict,
    pub(crate) figures: Option<DelayFigures>,
    #[cfg_attr(not(feature = "lmi"), allow(dead_code))]
    pub(crate) proof: Option<Proof>,
    pub(crate) method: Method,
}

impl CheckReport {
    pub(crate) fn new(verdict: Verdict, method: Method) -> Self {
        Self { verdict, method, figures: None, proof: None }
    }

    /// The Lyapunov matrices that prove stability, if the method was [`Method::Lmi`].
    #[cfg(feature = "lmi")]
    pub fn proof(&self) -> Option<&crate::lmi::Proof> {
        self.proof.as_ref()
    }

    /// The numbers behind a delay test, if the method was one.
    pub fn delay_figures(&self) -> Option<&DelayFigures> {
        self.figures.as_ref()
    }

    /// The verdict. A witness lists the problem's parameters in order.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// The method that gave it.
    pub fn method(&self) -> Method {
        self.method
    }
}

/// Bounds on a margin, and the method behind them.
#[derive(Clone, Debug)]
pub struct MarginReport {
    pub(crate) bracket: Bracket,
    pub(crate) method: Method,
    pub(crate) shares: Vec<f64>,
    pub(crate) scale: Option<Rational>,
    pub(crate) figures: Option<DelayFigures>,
    #[cfg_attr(not(feature = "lmi"), allow(dead_code))]
    pub(crate) proof: Option<Proof>,
}

impl MarginReport {
    pub(crate) fn new(bracket: Bracket, method: Method) -> Self {
        Self { bracket, method, shares: Vec::new(), scale: None, figures: None, proof: None }
    }

    /// The factor by which the problem's polytope is grown in the witness, if it is.
    pub fn polytope_scale(&self) -> Option<&Rational> {
        self.scale.as_ref()
    }

    /// The Lyapunov matrices that prove the lower bound, if the method was [`Method::Lmi`].
    #[cfg(feature = "lmi")]
    pub fn proof(&self) -> Option<&crate::lmi::Proof> {
        self.proof.as_ref()
    }

    /// The numbers behind a delay test, if the method was one.
    pub fn delay_figures(&self) -> Option<&DelayFigures> {
        self.figures.as_ref()
    }

    /// The bounds. The witness lists the problem's parameters in order.
    pub fn bracket(&self) -> &Bracket {
        &self.bracket
    }

    /// The method that gave them.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Each parameter's share in carrying the witness's root across the boundary. It is computed to
    /// first order, not proved; empty without a witness, and for the methods that work on matrices.
    pub fn shares(&self) -> &[f64] {
        &self.shares
    }
}

pub(crate) fn nothing_uncertain() -> Error {
    Error::Invalid("nothing is uncertain, so there is no margin: add --uncertain NAME=LO,HI".into())
}

/// The exact methods for polynomials.
fn by_exact(
    method: Method,
    system: &System,
    set: &ParameterSet,
    budget: &Budget,
) -> Result<Verdict, Error> {
    let family =
        system.polynomial().ok_or_else(|| method.refuses("the function is not a polynomial"))?;
    let unproved = || match quick_witness(family, set, budget) {
        Some(witness) => Verdict::Unstable(witness),
        None => Verdict::Undecided(Reason::Inconclusive(
            "the Hurwitz conditions were not proved positive".into(),
        )),
    };
    let verdict = match method {
        Method::Kharitonov => family.kharitonov(set, budget),
        Method::Hurwitz => family
            .passes_hurwitz_conditions(set, budget)
            .map(|passes| if passes { Verdict::Stable } else { unproved() }),
        _ => return Err(method.refuses("it answers another kind of question")),
    };
    verdict.or_else(|error| match error {
        FamilyError::Expansion(ExpansionError::Stopped(stop)) => {
            Ok(Verdict::Undecided(stop.into()))
        }
        error => Err(method.refuses(error)),
    })
}

/// Decides whether every member of the problem has all its poles in the region.
///
/// ```
/// use dstab::{Budget, Options, Problem};
///
/// let problem = Problem::parse(r#"system.characteristic = "s^2 + [0, 2]*s + 1""#)?;
/// let report = dstab::check(&problem, &Options::default(), &Budget::default())?;
/// // Only the undamped member fails.
/// assert_eq!(report.verdict().witness().unwrap().parameters(), [0.into()]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check(problem: &Problem, options: &Options, budget: &Budget) -> Result<CheckReport, Error> {
    options.validate()?;
    let audited = |problem: &Problem| {
        let report = check_once(problem, options, budget)?;
        audit::verdict(problem, &report.verdict, budget).map(|()| report)
    };
    readings::ask(problem, budget, audited, |report, stored| {
        let [a, b] = [&report.verdict, &stored.verdict];
        if a.name() != b.name() && [a, b].iter().all(|x| !matches!(x, Verdict::Undecided(_))) {
            let verdict = Verdict::Undecided(readings::difference(a.name(), b.name()));
            *report = CheckReport::new(verdict, report.method);
        }
    })
}

fn check_once(problem: &Problem, options: &Options, budget: &Budget) -> Result<CheckReport, Error> {
    uncertain_set(problem)?;
    require_bound(problem)?;
    if inequalities::scale_better(problem, options, budget)
        && let Some(report) = inequalities::try_check(problem, options, budget)?
    {
        return Ok(report);
    }
    check_by_route(problem, options, budget)
}

/// The same, without the first try that `auto` gives to matrix inequalities.
pub(crate) fn check_by_route(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<CheckReport, Error> {
    let report = |verdict, method| Ok(CheckReport::new(verdict, method));
    let set = uncertain_set(problem)?;
    match Route::choose(problem, options.method, budget)? {
        Route::Lmi => return inequalities::check(problem, options, budget),
        Route::Sweep => return state::check_by_sweep(problem, &set, budget),
        Route::Delay(test) => return state::check_by_test(problem, test, options, budget),
        Route::Function => {}
    }
    let system = match System::simplified(problem, &set, budget) {
        Ok(system) => system,
        Err(error) => return report(Verdict::Undecided(error.into_stop()?.into()), options.method),
    };
    let exact = |method| by_exact(method, &system, &set, budget);
    match options.method {
        Method::Auto if !set.is_empty() => {
            if let Ok(verdict) = exact(Method::Kharitonov) {
                return report(verdict, Method::Kharitonov);
            }
        }
        Method::Auto | Method::Exclusion => {}
        method => return report(exact(method)?, method),
    }
    match dstab_exclusion::check(system.family(), &set, budget) {
        Verdict::Undecided(Reason::Undefined(cause)) => Err(Error::Invalid(cause)),
        Verdict::Undecided(Reason::Inconclusive(_))
            if options.method == Method::Auto
                && exact(Method::Hurwitz).is_ok_and(|v| v.is_stable()) =>
        {
            report(Verdict::Stable, Method::Hurwitz)
        }
        verdict => report(verdict, Method::Exclusion),
    }
}

/// Brackets the factor by which all the uncertainty can grow about its nominal values.
///
/// ```
/// use dstab::{Budget, Options, Problem};
///
/// let problem = Problem::parse(
///     r#"
///     system = { plant = "K/(s + 1)^3", controller = "2" }
///     uncertain.K = { nominal = 1, range = [1, 2] }
///     "#,
/// )?;
/// let report = dstab::margin(&problem, &Options::default(), &Budget::default())?;
/// // The loop gain 2 K may reach 8.
/// assert!(report.bracket().lower() > 2.999 && report.bracket().upper().unwrap() < 3.001);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn margin(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<MarginReport, Error> {
    options.validate()?;
    let audited = |problem: &Problem| {
        let report = without_advance(problem, margin_once(problem, options, budget)?, budget)?;
        audit::margin(problem, &report.bracket, budget).map(|()| report)
    };
    readings::ask(problem, budget, audited, |report, stored| {
        if let Some(both) = readings::widened(&report.bracket, &stored.bracket, options.tolerance())
        {
            *report = MarginReport::new(both, report.method);
        }
    })
}

/// A member with a negative dead time is no failure of the system. Most ranges stop short of one.
fn without_advance(
    problem: &Problem,
    report: MarginReport,
    budget: &Budget,
) -> Result<MarginReport, Error> {
    let witness = report.bracket.witness().filter(|_| problem.state_matrix().is_none());
    let Some(witness) = witness else { return Ok(report) };
    let (function, set) = (problem.characteristic(budget)?, uncertain_set(problem)?);
    if !function.reverses_a_dead_time(&set.nominal(), witness.parameters()) {
        return Ok(report);
    }
    let reason = Reason::Inconclusive("at a larger factor a dead time would be negative".into());
    Ok(MarginReport::new(Bracket::new(report.bracket.lower(), None, Some(reason)), report.method))
}

fn margin_once(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<MarginReport, Error> {
    uncertain_set(problem)?;
    require_bound(problem)?;
    if !inequalities::scale_better(problem, options, budget) {
        return margin_by_route(problem, 0.0, options, budget);
    }
    let first = inequalities::try_margin(problem, options, budget)?;
    if first.bracket.reason().is_none() {
        return Ok(first);
    }
    let last = margin_by_route(problem, first.bracket.lower(), options, budget)?;
    let bracket = inequalities::merged(&first.bracket, &last.bracket, options.tolerance());
    let failing = if bracket.upper() == last.bracket.upper() { &last } else { &first };
    let (shares, scale) = (failing.shares.clone(), failing.scale.clone());
    let proving = if first.bracket.lower() >= last.bracket.lower() && first.proof.is_some() {
        first
    } else {
        last
    };
    Ok(MarginReport { bracket, shares, scale, ..proving })
}

/// Factors up to `proved` are known to be stable.
fn margin_by_route(
    problem: &Problem,
    proved: f64,
    options: &Options,
    budget: &Budget,
) -> Result<MarginReport, Error> {
    let (set, tolerance) = (uncertain_set(problem)?, options.tolerance());
    match Route::choose(problem, options.method, budget)? {
        Route::Lmi => return inequalities::margin(problem, options, budget),
        Route::Sweep | Route::Function if problem.polytope().is_some() => {
            return growth::polytope_margin(problem, proved, options, budget);
        }
        Route::Sweep => return state::margin_by_sweep(problem, &set, options, budget),
        Route::Delay(test) => return state::margin_by_test(problem, test, options, budget),
        Route::Function => {}
    }
    let system = match System::simplified(problem, &set, budget) {
        Ok(system) => system,
        Err(error) => {
            let bracket = Bracket::new(0.0, None, Some(error.into_stop()?.into()));
            return Ok(MarginReport::new(bracket, options.method));
        }
    };
    let exactly = |method| {
        by_exact(method, &system, &set, budget)?;
        let decide = |set: &ParameterSet, _| {
            let verdict = by_exact(method, &system, set, budget);
            verdict
                .unwrap_or_else(|error| Verdict::Undecided(Reason::Inconclusive(error.to_string())))
        };
        let nominal = dstab_exclusion::check_nominal(system.family(), &set, budget);
        Ok::<_, Error>((margin_by(&set, tolerance, budget, nominal, decide), method))
    };
    let (bracket, method) = match options.method {
        Method::Auto | Method::Exclusion => {
            let mut best = (
                dstab_exclusion::margin(system.family(), &set, tolerance, budget),
                Method::Exclusion,
            );
            for method in [Method::Kharitonov, Method::Hurwitz] {
                let is_open = matches!(best.0.reason(), Some(Reason::Inconclusive(_)));
                let exact = (is_open && options.method == Method::Auto)
                    .then(|| exactly(method).ok())
                    .flatten();
                best = exact
                    .filter(|exact| {
                        exact.0.reason().is_none() || exact.0.lower() > 2.0 * best.0.lower()
                    })
                    .unwrap_or(best);
            }
            best
        }
        method => exactly(method)?,
    };
    if set.is_empty() && bracket.witness().is_none() {
        return Err(nothing_uncertain());
    }
    if let (0.0, Some(Reason::Undefined(cause))) = (bracket.lower(), bracket.reason()) {
        return Err(Error::Invalid(cause.clone()));
    }
    let shares =
        bracket.witness().map_or_else(Vec::new, |witness| shares(system.family(), &set, witness));
    Ok(MarginReport { shares, ..MarginReport::new(bracket, method) })
}
