//! Proves that a function is defined for all its parameters.

use std::cell::LazyCell;
use std::sync::Arc;

use dstab_arith::{ComplexInterval, Interval};
use dstab_expr::{Formula, QuasiPolynomial};
use dstab_proof::{Budget, Reason};

use crate::prove::bound::atlas::Atlas;
use crate::prove::family::coefficients::{atoms_of, in_form_variables};
use crate::prove::family::condition::models_of;
use crate::prove::parameters::float_set::FloatSet;
use crate::prove::search::{Outcome, exclude_zero};
use crate::{Chart, Form, ParameterSet};

/// The most boxes spent on one part of the function.
const STEPS: usize = 20_000;
/// A side is not halved below this part of its range.
const LEAST_WIDTH: f64 = 1e-15;

/// Whether `formula` is proved to be defined and finite on the set.
pub fn is_defined(formula: &Formula, set: &ParameterSet) -> bool {
    let (inputs, shape) = (formula.parameters(), set.shape());
    // A radicand that reaches zero at the end of a range needs exact arithmetic.
    let doubtful = LazyCell::new(|| {
        let mut radicands = formula.radicands();
        radicands.retain(|radicand| !set.is_nonnegative(radicand));
        radicands
    });
    let mut boxes = vec![shape.outer.clone()];
    for _ in 0..STEPS {
        let Some(mut bounds) = boxes.pop() else { return true };
        let models = LazyCell::new(|| models_of(&bounds));
        let is_known = |x: &Formula, least: f64| {
            let holds = |range: Interval| range.is_known() && range.lo() >= least;
            holds(x.eval_where_defined(&bounds)) || holds(x.eval_where_defined(&models).range())
        };
        if formula.eval(&bounds).is_known()
            || (is_known(formula, f64::MIN) && doubtful.iter().all(|x| is_known(x, 0.0)))
            || shape.balls.iter().any(|ball| ball.gauge(|i| bounds[i]).lo() > 1.0)
        {
            continue;
        }
        drop(models);
        let width = |i: usize| bounds[i].width() / shape.outer[i].width();
        let known = inputs.iter().copied().filter(|&i| i < bounds.len());
        let widest = known
            .max_by(|&a, &b| width(a).total_cmp(&width(b)))
            .filter(|&i| width(i) > LEAST_WIDTH);
        let Some((index, (low, high))) = widest.and_then(|i| Some((i, bounds[i].bisect()?))) else {
            return false;
        };
        bounds[index] = low;
        boxes.push(bounds.clone());
        bounds[index] = high;
        boxes.push(bounds);
    }
    false
}

/// Whether the charts are proved to have no zero on the whole set, design axes included. `false`
/// means that one comes within rounding of zero.
pub fn never_vanishes(
    charts: Vec<Chart>,
    set: &ParameterSet,
    budget: &Budget,
) -> Result<bool, Reason> {
    let shape = FloatSet { design: 0, ..set.shape().clone() };
    match exclude_zero(Atlas::new(charts, &shape), STEPS, budget, |suspect| {
        suspect.stuck.then_some(())
    }) {
        Outcome::Clear => Ok(true),
        Outcome::Stopped(stop) => Err(stop.into()),
        Outcome::Unfinished => Err(Reason::Inconclusive(
            "a divisor or a leading coefficient could not be kept from zero".into(),
        )),
        Outcome::Found(()) | Outcome::Stuck(_) => Ok(false),
    }
}

/// Proves that the atoms of `function` are defined on `set`, and that no cleared denominator
/// vanishes there. Those that depend on design axes alone come back as charts, to be cut out.
pub fn guards(
    function: &QuasiPolynomial,
    set: &ParameterSet,
    budget: &Budget,
) -> Result<Vec<Chart>, Reason> {
    if let Some(atom) = function.atoms().iter().find(|atom| !is_defined(atom, set)) {
        let atom = atom.display(function.names());
        return Err(Reason::Undefined(format!(
            "`{atom}` is not defined for all the parameter values"
        )));
    }
    let (mut charts, count) = (Vec::new(), function.parameter_count());
    for denominator in function.denominators() {
        let value = in_form_variables(count, &denominator.value().map(ComplexInterval::enclosing));
        let chart =
            Chart::new(Arc::new(Form::new(&value, count, atoms_of(function))?), Interval::ZERO);
        let inputs = |v: usize| {
            v.checked_sub(count).map_or_else(|| vec![v], |k| function.atoms()[k].parameters())
        };
        let mut variables = denominator.value().variables().into_iter().flat_map(inputs);
        if set.design_count() > 0 && variables.all(|variable| variable < set.design_count()) {
            charts.push(chart);
            continue;
        }
        match never_vanishes(vec![chart], set, budget) {
            Ok(true) => {}
            Ok(false) => {
                let text = denominator.text();
                return Err(Reason::Undefined(format!(
                    "the denominator `{text}` can vanish within the parameter ranges"
                )));
            }
            Err(reason) => return Err(reason),
        }
    }
    Ok(charts)
}
