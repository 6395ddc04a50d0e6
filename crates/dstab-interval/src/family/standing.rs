//! Roots that stay on a region's boundary as the parameters change, as those of `s² + k` do.
//!
//! Along a curve of the boundary a chart is `R(t) + j I(t)`. Every real zero of a common factor of
//! `R` and `I` is such a root.

use dstab_arith::{ComplexRational, Rational};
use dstab_exclusion::RealFunction;
use dstab_expr::QuasiPolynomial;
use dstab_poly::{MultiPoly, Poly};
use dstab_proof::Budget;
use dstab_region::{Arc, Region};
use num_traits::{One, Zero};

use crate::family::arcs::{compose, exact_parts, transform};
use crate::family::member::{PLAIN_ROOTS, deflated};

type Exact = MultiPoly<ComplexRational>;

/// The common factor along the whole curve that carries `arc`, without repeated zeros.
fn along(ascending: &[Exact], arc: &Arc, t: usize, budget: &Budget) -> Option<Poly<Exact>> {
    let (numerator, powers) = exact_parts(arc, ascending.len() - 1)?;
    let chart = transform(ascending, |c| budget.check().map(|()| compose(c, &numerator, &powers)));
    let chart = Exact::from_powers_of(t, &chart.ok()?);
    let [re, im] = [chart.map(|c| c.re.clone().into()), chart.map(|c| c.im.clone().into())];
    let [factor, ..] = Exact::common_factor(&re, &im, t)?;
    let slope = Exact::from_powers_of(t, factor.in_powers_of(t).derivative().coefficients());
    let simple = factor.common_factor(&slope, t).map_or(factor, |[_, simple, _]| simple);
    simple.terms().all(|term| term.1.im.is_zero()).then(|| simple.in_powers_of(t))
}

/// See [`Family::standing_roots`](dstab_exclusion::Family::standing_roots).
pub(crate) fn roots(
    member: &QuasiPolynomial,
    region: &Region,
    budget: &Budget,
) -> Vec<Vec<RealFunction>> {
    let Some(ascending) = member.as_polynomial() else { return Vec::new() };
    let compiled = |p: Poly<Exact>| {
        let real = |c: &Exact| RealFunction::new(member, &c.map(|c| c.re.clone()));
        p.coefficients().iter().map(real).collect()
    };
    let stays = |root: i32| {
        region.is_on_edge(&Rational::from(root).into()) && deflated(&ascending, root).is_some()
    };
    if ascending.is_empty() || PLAIN_ROOTS.into_iter().any(stays) {
        // This one changes its sign whatever the parameters are.
        return vec![compiled(Poly::new([Exact::zero(), Exact::one()]))];
    }
    // No point of any of the curves lies in an intersection.
    if region.as_union_of_intersections().len() > 1 {
        return Vec::new();
    }
    // One chart covers a whole line, and an oval but for one point. Its denominator has no real zero.
    let mut arcs = region.arcs(1.0);
    arcs.retain(|arc| arc.denominator()[0].re.exact().is_some_and(Rational::is_one));
    arcs.dedup_by_key(|arc| arc.primitive());
    let t = member.parameter_count() + member.atoms().len();
    arcs.iter().filter_map(|arc| along(&ascending, arc, t, budget)).map(compiled).collect()
}
