//! For which design values is every member stable?

use std::sync::OnceLock;

use dstab_arith::Interval;
use dstab_exclusion::{Exclusion, quick_witness};
use dstab_expr::QuasiPolynomial;
use dstab_interval::{FamilyError, IntervalDesign, PolynomialFamily, Rectangles};
use dstab_map::{Cell, Class, Map, pave};
use dstab_poly::ExpansionError;
use dstab_problem::Problem;
use dstab_proof::{Budget, Reason, Stop, Witness};
use dstab_radius::Analysis;

use crate::route::{Route, require_unperturbed};
use crate::state::{state_space, undefined};
use crate::system::{System, parameter_set};
use crate::{Decomposition, Error, Method, Options, audit, readings};

/// A proved stability map.
#[derive(Clone, Debug)]
pub struct MapReport {
    map: Map,
    method: Method,
    reason: Option<Reason>,
    decomposition: Option<Decomposition>,
    witness: Option<Witness>,
    center: OnceLock<Option<Vec<f64>>>,
}

impl MapReport {
    pub(crate) fn new(map: Map, method: Method) -> Self {
        Self {
            reason: map.stop().map(Reason::from),
            map,
            method,
            decomposition: None,
            witness: None,
            center: OnceLock::new(),
        }
    }

    /// The sets of constant root count, if [`Options::with_counts`] asked for them.
    pub fn decomposition(&self) -> Option<&Decomposition> {
        self.decomposition.as_ref()
    }

    /// The cells. Its axes are the problem's design parameters, in order.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// The method that proved them.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Why the accuracy was not reached, if it was not.
    pub fn reason(&self) -> Option<&Reason> {
        self.reason.as_ref()
    }

    /// Where nothing is proved stable: a member that fails at one design, if one was found. It lists
    /// all the problem's parameters in order.
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }

    /// The design values that lie deepest in the proved set.
    pub fn center(&self) -> Option<&[f64]> {
        self.center.get_or_init(|| self.map.center()).as_deref()
    }
}

fn domain_of(problem: &Problem) -> Result<Cell, Error> {
    let axes = &problem.parameters()[..problem.design_count()];
    let ranges: Vec<_> = axes.iter().map(|axis| [axis.lo().approx(), axis.hi().approx()]).collect();
    Ok(Cell::new(&ranges)?)
}

fn as_interval_design(
    problem: &Problem,
    function: &QuasiPolynomial,
) -> Result<IntervalDesign, FamilyError> {
    let refuse = |reason: &str| Err(FamilyError::NotApplicable(reason.to_owned()));
    if !problem.region().is_hurwitz() {
        return refuse("the region is not the left half-plane");
    }
    if !problem.balls().is_empty() {
        return refuse("the uncertainty is a ball");
    }
    let mut ranges = Vec::new();
    for parameter in &problem.parameters()[problem.design_count()..] {
        match (parameter.lo().exact(), parameter.hi().exact()) {
            (Some(lo), Some(hi)) => ranges.push([lo.clone(), hi.clone()]),
            _ => return refuse("a range has an irrational end"),
        }
    }
    IntervalDesign::new(function, problem.design_count(), &ranges)
}

/// The problem as an interval polynomial with design parameters, and their domain.
pub fn interval_design(problem: &Problem) -> Result<(IntervalDesign, Cell), Error> {
    require_unperturbed(problem, "an interval polynomial")?;
    let design = as_interval_design(problem, problem.characteristic(&Budget::default())?);
    Ok((design.map_err(|error| Method::Kharitonov.refuses(error))?, domain_of(problem)?))
}

fn by_rectangles(
    design: &IntervalDesign,
    domain: &Cell,
    options: &Options,
    budget: &Budget,
) -> Result<Map, FamilyError> {
    let mut rectangles = Rectangles::new(design, domain, budget)?;
    let longest = domain.sides().iter().map(|side| side.width()).fold(0.0, f64::max);
    rectangles.refine(options.d_max.unwrap_or(longest / 1000.0), budget);
    Ok(rectangles.to_map())
}

fn unexplored(domain: &Cell, stop: Stop) -> Map {
    Map::from_boxes(*domain, [(*domain, Class::Undecided)], Some(stop))
}

/// The methods for interval polynomials.
fn by_intervals(
    problem: &Problem,
    domain: &Cell,
    method: Method,
    options: &Options,
    budget: &Budget,
) -> Result<Map, Error> {
    let map =
        as_interval_design(problem, problem.characteristic(budget)?).and_then(
            |design| match method {
                Method::Rectangles => by_rectangles(&design, domain, options, budget),
                _ => Ok(pave(
                    &design.hurwitz_set(domain, budget)?,
                    domain,
                    &options.paving(),
                    budget,
                )),
            },
        );
    map.or_else(|error| match error {
        FamilyError::Expansion(ExpansionError::Stopped(stop)) => Ok(unexplored(domain, stop)),
        error => Err(method.refuses(error)),
    })
}

fn by_exclusion(
    problem: &Problem,
    domain: &Cell,
    options: &Options,
    budget: &Budget,
) -> Result<MapReport, Error> {
    let set = parameter_set(problem)?;
    let system = System::simplified(problem, &set, budget)?;
    let classifier = match Exclusion::new(system.family(), &set, budget) {
        Ok(classifier) => classifier,
        Err(Reason::Undefined(cause)) => return Err(Error::Invalid(cause)),
        Err(reason) => {
            let report = MapReport::new(unexplored(domain, Stop::Precision), Method::Exclusion);
            return Ok(MapReport { reason: Some(reason), ..report });
        }
    };
    Ok(MapReport::new(pave(&classifier, domain, &options.paving(), budget), Method::Exclusion))
}

fn by_sweep(
    problem: &Problem,
    domain: &Cell,
    options: &Options,
    budget: &Budget,
) -> Result<MapReport, Error> {
    let (system, set) = (state_space(problem)?, parameter_set(problem)?);
    let analysis = Analysis::new(&system, problem.region(), &set);
    let map = match analysis.classifier(budget) {
        Ok(classifier) => pave(&classifier, domain, &options.paving(), budget),
        Err(Reason::Stopped(stop)) => unexplored(domain, stop),
        Err(reason) => return Err(undefined(problem, &set, &reason.to_string())),
    };
    Ok(MapReport::new(map, Method::Sweep))
}

fn counted(
    problem: &Problem,
    domain: &Cell,
    options: &Options,
    budget: &Budget,
) -> Result<Decomposition, Error> {
    let set = parameter_set(problem)?;
    let system = System::new(problem, &set, budget)?;
    if problem.characteristic(budget)?.terms().is_empty() {
        return Err(Error::Invalid(
            "the function is identically zero, so its roots have no count".into(),
        ));
    }
    let map = match Exclusion::new(system.family(), &set, budget) {
        Ok(classifier) => pave(&classifier.with_counts(), domain, &options.paving(), budget),
        Err(Reason::Stopped(stop)) => unexplored(domain, stop),
        Err(reason) => return Err(Error::Invalid(reason.to_string())),
    };
    let degree = system.polynomial().filter(|family| family.keeps_degree(&set, budget));
    let degree = degree.map(PolynomialFamily::degree);
    Ok(Decomposition::new(map, degree))
}

/// Paves the problem's design space into cells where every member is stable, cells where some
/// member is not, and a thin undecided rest.
pub fn map(problem: &Problem, options: &Options, budget: &Budget) -> Result<MapReport, Error> {
    options.validate()?;
    let audited = |problem: &Problem| {
        let report = map_once(problem, options, budget)?;
        audit::map(problem, &report.map, budget).map(|()| report)
    };
    let mut report = readings::ask(problem, budget, audited, |report, stored| {
        let [a, b] = [report.map.area(), stored.map.area()];
        if a.stable > b.stable + b.undecided || b.stable > a.stable + a.undecided {
            let [a, b] =
                [a, b].map(|x| format!("a stable measure of {}", crate::text::short(x.stable, 5)));
            *report =
                MapReport::new(unexplored(report.map.domain(), Stop::Precision), report.method);
            report.reason = Some(readings::difference(&a, &b));
        }
    })?;
    if report.map.rho().is_none() {
        report.witness = failing_member(problem, &report, budget);
    }
    Ok(report)
}

/// A member that fails at a design in the middle of the domain, or else in an unstable piece.
fn failing_member(problem: &Problem, report: &MapReport, budget: &Budget) -> Option<Witness> {
    let (set, point) = (parameter_set(problem).ok()?, report.map.sample(Class::Unstable, 1).pop()?);
    let rounded =
        |side: &Interval| crate::text::short(side.mid(), 12).parse().unwrap_or(side.mid());
    let middle: Vec<_> = report.map.domain().sides().iter().map(rounded).collect();
    let (middle, proved) = (set.with_design_at(&middle), set.with_design_at(&point));
    if report.method == Method::Sweep {
        let system = state_space(problem).ok()?;
        let analysis = |set| Analysis::new(&system, problem.region(), set);
        let quick = analysis(&middle).check_nominal(budget).witness().cloned();
        return quick.or_else(|| analysis(&proved).check(budget).witness().cloned());
    }
    let system = System::new(problem, &set, budget).ok()?;
    quick_witness(system.family(), &middle, budget)
        .or_else(|| dstab_exclusion::check(system.family(), &proved, budget).witness().cloned())
}

fn map_once(problem: &Problem, options: &Options, budget: &Budget) -> Result<MapReport, Error> {
    let domain = domain_of(problem)?;
    let special = |method| {
        Ok(MapReport::new(by_intervals(problem, &domain, method, options, budget)?, method))
    };
    if options.counts {
        require_unperturbed(problem, "root counts")?;
    }
    let route = Route::choose(problem, options.method, budget)?;
    let outcome = match options.method {
        _ if route == Route::Sweep => by_sweep(problem, &domain, options, budget),
        Method::Auto => special(Method::Kharitonov)
            .or_else(|_: Error| by_exclusion(problem, &domain, options, budget)),
        Method::Exclusion => by_exclusion(problem, &domain, options, budget),
        method @ (Method::Kharitonov | Method::Rectangles) => special(method),
        method => Err(method.refuses("it makes no maps")),
    };
    let mut report = match outcome {
        Ok(report) => report,
        Err(error) => {
            return Ok(MapReport::new(unexplored(&domain, error.into_stop()?), options.method));
        }
    };
    if options.counts {
        let decomposition = counted(problem, &domain, options, budget)?;
        report.reason = report.reason.or(decomposition.map().stop().map(Reason::from));
        report.decomposition = Some(decomposition);
    }
    Ok(report)
}
