//! Decides one function.

use dstab_arith::Complex64;
use dstab_exclusion::{Judgement, LocatedRoot, Place};
use dstab_expr::QuasiPolynomial;
use dstab_poly::MultiPoly;
use dstab_proof::{Budget, Reason};
use dstab_region::{Location, Region};
use num_traits::Zero;

use super::search::{Goal, THOROUGH};
use super::{Member, commensurate_roots};

/// Whether the origin is exactly a root.
pub(super) fn vanishes_at_origin(function: &QuasiPolynomial, member: &Member) -> bool {
    let constants = function.terms().iter().filter(|term| term.order().is_zero());
    let is_continuous = member.least_order.lo() >= 0.0
        && member.parts.iter().all(|part| part.power.is_some() || part.term.order.is_positive());
    member.least_order.is_positive()
        || (is_continuous
            && constants.fold(MultiPoly::zero(), |sum, term| &sum + term.coefficient()).is_zero())
}

/// Why the roots outside the region could not be counted.
pub(super) fn obstacle(member: &Member, region: &Region, budget: &Budget) -> Reason {
    let reason = if member.window(region, 0.0).is_some() {
        "a root is within rounding of the region's boundary or of the branch cut, or the roots are too many to count"
    } else if !member.is_delayed() {
        "the roots cannot be bounded: the highest orders are too close, or the leading coefficient may be zero"
    } else if region.outside_reach().is_none() {
        "with a dead time, roots can be counted only if the region holds a left half-plane"
    } else {
        "the undelayed leading term does not outweigh the delayed ones, so a chain of roots may approach or cross the boundary"
    };
    budget.check().map_or_else(Reason::from, |()| Reason::Inconclusive(reason.into()))
}

/// Whether all principal roots of a function without parameters are in the region. The last
/// search may take so many `steps`.
pub(crate) fn judge(
    function: &QuasiPolynomial,
    region: &Region,
    steps: usize,
    budget: &Budget,
) -> Judgement {
    let member = match Member::of(function) {
        Ok(member) if member.parts.is_empty() => return Judgement::Unstable(None),
        Ok(member) => member,
        Err(reason) => return Judgement::Unknown(reason),
    };
    let origin = || region.locate_exact(&Zero::zero());
    if vanishes_at_origin(function, &member) && origin() == Location::Outside {
        return Judgement::Unstable(Some(Complex64::ZERO));
    }
    if member.count_outside(region, budget) == Some(0) {
        return Judgement::Stable;
    }
    let unstable = |root: LocatedRoot| Judgement::Unstable(Some(root.center()));
    let guesses = member.approx_roots(region).into_iter();
    if let Some(root) = guesses.filter_map(|s| member.certify(s, region)).find(LocatedRoot::fails) {
        return unstable(root);
    }
    if let Ok(roots) = commensurate_roots(function, region, budget) {
        if let Some(root) = roots.iter().rfind(|root| root.fails()) {
            return unstable(*root);
        } else if roots.iter().all(|root| root.place() == Place::Inside) {
            return Judgement::Stable;
        }
    }
    // Without a bound on the roots, one may still be found in growing squares.
    let window = member.wide_window(region);
    for area in window.map_or_else(|| member.trial_windows(), |window| vec![window]) {
        let steps = if window.is_some() { steps } else { THOROUGH / 100 };
        let found = member.search(area, region, Goal::Outside, steps, budget);
        let distance = |root: &LocatedRoot| region.approx_distance(root.center()).0 - root.radius();
        if let Some(root) = found
            .roots
            .iter()
            .filter(|root| root.fails())
            .max_by(|a, b| distance(a).total_cmp(&distance(b)))
        {
            return unstable(*root);
        }
        let is_origin_safe =
            member.origin_multiplicity() == Some(0) || origin() == Location::Inside;
        if window.is_some() && found.count_outside() == Some(0) && is_origin_safe {
            return Judgement::Stable;
        }
    }
    Judgement::Unknown(obstacle(&member, region, budget))
}
