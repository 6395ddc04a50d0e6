//! The choice between the characteristic function and the matrices.

use dstab_problem::Problem;
use dstab_proof::Budget;
use dstab_radius::DelayTest;

use crate::{Error, Method};

/// Beyond so many poles, eigenvalues are quicker than the roots of the expanded polynomial.
const MOST_EXPANDED_POLES: usize = 30;
/// The most products of terms that `auto` expects to spend on an expansion.
const MOST_PRODUCTS: f64 = 2e7;

/// What a question is answered from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Route {
    /// The characteristic function, which knows nothing of a perturbation.
    Function,
    /// The gain of the matrices along the region's boundary.
    Sweep,
    /// A sufficient test for discrete delays.
    Delay(DelayTest),
    /// Linear matrix inequalities.
    Lmi,
}

impl Route {
    /// The route for `check`, `margin` and `map`.
    pub(crate) fn choose(
        problem: &Problem,
        method: Method,
        budget: &Budget,
    ) -> Result<Self, Error> {
        require_bound(problem)?;
        match method {
            Method::Auto if problem.is_perturbed() || is_costly(problem, budget) => Ok(Self::Sweep),
            Method::Auto => Ok(Self::Function),
            Method::Sweep | Method::DelayDirect | Method::DelayBoundary
                if problem.state_matrix().is_none() =>
            {
                Err(method.refuses("the system is not given as a state matrix `A`"))
            }
            Method::Lmi => Ok(Self::Lmi),
            Method::Sweep => Ok(Self::Sweep),
            Method::DelayDirect => Ok(Self::Delay(DelayTest::Direct)),
            Method::DelayBoundary => Ok(Self::Delay(DelayTest::Boundary)),
            _ if problem.is_perturbed() => {
                Err(method.refuses("it cannot cover a norm-bounded perturbation; `sweep` can"))
            }
            _ => Ok(Self::Function),
        }
    }
}

pub(crate) fn require_bound(problem: &Problem) -> Result<(), Error> {
    match problem.perturbation().is_some_and(|x| x.bound().is_none()) {
        true => Err(Error::Invalid(
            "`[perturbation]` has no `bound`: give one, or ask for the radius".into(),
        )),
        false => Ok(()),
    }
}

/// Refuses `what`, which only the characteristic function gives, if that would drop a perturbation.
pub(crate) fn require_unperturbed(problem: &Problem, what: &str) -> Result<(), Error> {
    match problem.is_perturbed() {
        true => Err(Error::Invalid(format!(
            "{what} cannot cover a norm-bounded perturbation: set each `bound` to 0 for the unperturbed system"
        ))),
        false => Ok(()),
    }
}

/// Whether a state matrix's characteristic polynomial is expected to be too large, or proves so.
pub(crate) fn is_costly(problem: &Problem, budget: &Budget) -> bool {
    let Some(order) = problem.state_matrix().map(|a| a.rows()) else { return false };
    order > MOST_EXPANDED_POLES
        || expected_products(problem, order) > MOST_PRODUCTS
        || problem.characteristic(budget).is_err_and(|error| error.stop().is_none())
}

/// The expansion takes `order²` products for each nonzero entry and each term of a coefficient. A
/// term takes one entry from each row, which bounds its degree in each parameter and in all.
fn expected_products(problem: &Problem, order: usize) -> f64 {
    let (mut rows_with, mut entries) = (vec![0_u32; problem.parameters().len()], 0);
    let matrices =
        || problem.state_matrix().into_iter().chain(problem.delays().iter().map(|x| x.matrix()));
    for row in 0..order {
        let parts =
            matrices().flat_map(|matrix| (0..order).flat_map(move |column| &matrix[(row, column)]));
        let parts: Vec<_> =
            parts.filter(|part| !part.as_rational().is_some_and(|x| x.is_zero())).collect();
        let parameters: std::collections::BTreeSet<_> =
            parts.iter().flat_map(|part| part.parameters()).collect();
        parameters.into_iter().for_each(|parameter| rows_with[parameter] += 1);
        entries += parts.len();
    }
    let by_each: f64 = rows_with.iter().map(|&rows| f64::from(rows + 1)).product();
    let by_total: f64 = (1..=order).map(|k| (rows_with.len() + k) as f64 / k as f64).product();
    // A polytope's entries are not affine in its coordinates.
    let terms = if problem.polytope().is_some() { by_each } else { by_each.min(by_total) };
    (order * order * entries) as f64 * terms
}
