//! For which design values is every member stable?

use std::sync::OnceLock;

use dstab_interval::{FamilyError, IntervalDesign, Rectangles};
use dstab_map::{Cell, Class, Map, PaveOptions, pave};
use dstab_poly::ExpansionError;
use dstab_problem::Problem;
use dstab_proof::Budget;

use crate::{Error, Method, Options};

/// A proved stability map.
#[derive(Clone, Debug)]
pub struct MapReport {
    map: Map,
    method: Method,
    center: OnceLock<Option<Vec<f64>>>,
}

impl MapReport {
    /// The cells. Its axes are the problem's design parameters, in order.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// The method that proved them.
    pub fn method(&self) -> Method {
        self.method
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

fn as_interval_design(problem: &Problem) -> Result<IntervalDesign, FamilyError> {
    let refuse = |reason: &str| Err(FamilyError::NotApplicable(reason.to_owned()));
    let function = problem.characteristic(&Budget::default());
    let function = function.map_err(|error| FamilyError::NotApplicable(error.message().into()))?;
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
    let domain = domain_of(problem)?;
    Ok((as_interval_design(problem).map_err(|error| Method::Kharitonov.refuses(error))?, domain))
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

/// Paves the problem's design space into cells where every member is stable, cells where some
/// member is not, and a thin undecided rest.
pub fn map(problem: &Problem, options: &Options, budget: &Budget) -> Result<MapReport, Error> {
    options.validate()?;
    let domain = domain_of(problem)?;
    let paving =
        options.rho.map_or_else(PaveOptions::default, |rho| PaveOptions::default().with_rho(rho));
    let method = if options.method == Method::Auto { Method::Kharitonov } else { options.method };
    let map = as_interval_design(problem).and_then(|design| match method {
        Method::Rectangles => by_rectangles(&design, &domain, options, budget),
        _ => Ok(pave(&design.hurwitz_set(&domain, budget)?, &domain, &paving, budget)),
    });
    let map = match map {
        Ok(map) => map,
        Err(FamilyError::Expansion(ExpansionError::Stopped(stop))) => {
            Map::from_boxes(domain, [(domain, Class::Undecided)], Some(stop))
        }
        Err(error) => return Err(method.refuses(error)),
    };
    Ok(MapReport { map, method, center: OnceLock::new() })
}
