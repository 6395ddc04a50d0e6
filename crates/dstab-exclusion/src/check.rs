//! Is every member stable?

use dstab_proof::{Budget, Reason, Verdict, Witness};

use crate::climb::Track;
use crate::hunt::Hunter;
use crate::piece::Atlas;
use crate::search::{Outcome, Suspect, exclude_zero};
use crate::{Family, ParameterSet};

/// How many of the nominal member's roots are pushed outward before the search.
const ROOTS_PURSUED: usize = 4;

/// Decides whether every member with parameters in `set` has all its roots in the region.
///
/// The set is connected, so that holds iff one member is stable and no chart of the family's
/// boundary vanishes.
pub fn check(family: &dyn Family, set: &ParameterSet, budget: &Budget) -> Verdict {
    match check_nominal(family, set, budget) {
        Verdict::Stable if !set.is_empty() => {}
        verdict => return verdict,
    }
    if let Err(reason @ Reason::Undefined(_)) = family.boundary(set, budget) {
        return Verdict::Undecided(reason);
    }
    check_from_nominal(family, set, usize::MAX, budget)
        .unwrap_or_else(|| Verdict::Undecided(dstab_proof::Stop::Time.into()))
}

/// Decides the nominal member. If that is too near the boundary, another one may still fail.
pub fn check_nominal(family: &dyn Family, set: &ParameterSet, budget: &Budget) -> Verdict {
    if set.len() != family.parameter_count() || set.design_count() > 0 {
        let reason = "the set must give each parameter of the family an uncertain range";
        return Verdict::Undecided(Reason::Undefined(reason.into()));
    }
    match set.nominal_verdict(family.judge(&set.nominal(), budget)) {
        Verdict::Undecided(reason) => {
            let witness =
                Hunter { family, set, budget }.search(set.approx_nominal(), ROOTS_PURSUED);
            witness.map_or(Verdict::Undecided(reason), Verdict::Unstable)
        }
        verdict => verdict,
    }
}

/// A failing member, if pushing the nominal member's roots outward finds one.
pub fn quick_witness(family: &dyn Family, set: &ParameterSet, budget: &Budget) -> Option<Witness> {
    match check_nominal(family, set, budget) {
        Verdict::Stable => {
            Hunter { family, set, budget }.search(set.approx_nominal(), ROOTS_PURSUED)
        }
        verdict => verdict.witness().cloned(),
    }
}

/// The verdict on a set whose nominal member is stable; `None` if it takes more than `steps`.
pub(crate) fn check_from_nominal(
    family: &dyn Family,
    set: &ParameterSet,
    steps: usize,
    budget: &Budget,
) -> Option<Verdict> {
    let hunter = Hunter { family, set, budget };
    let charts = family.boundary(set, budget);
    if let Some(witness) = hunter.search(set.approx_nominal(), ROOTS_PURSUED) {
        return Some(Verdict::Unstable(witness));
    }
    let atlas = match charts {
        Ok(charts) => Atlas::new(charts, set.shape()),
        Err(reason) => {
            let witness = hunter.search_conditions().or_else(|| hunter.search_corners());
            return Some(witness.map_or(Verdict::Undecided(reason), Verdict::Unstable));
        }
    };
    let inspect = |suspect: &Suspect| {
        suspect.members.iter().find_map(|member| {
            let mut member = member.clone();
            set.shape().project(&mut member, 1.0);
            let touch = || suspect.stuck.then(|| hunter.confirm_touch(&member))?;
            let escape = || {
                let track =
                    suspect.point.is_none().then(|| Track::escaping(family, set.shape(), &member));
                hunter.confirm(&track??)
            };
            hunter.search_near(&member, suspect.point).or_else(escape).or_else(touch)
        })
    };
    Some(match exclude_zero(atlas, steps, budget, inspect) {
        Outcome::Clear => Verdict::Stable,
        Outcome::Found(witness) => Verdict::Unstable(witness),
        Outcome::Stopped(stop) => Verdict::Undecided(stop.into()),
        Outcome::Unfinished => return None,
        Outcome::Stuck(point) => {
            let place = match point {
                Some(point) => {
                    format!("a root comes within rounding of the boundary near {point:.6}")
                }
                None => "the leading coefficients come within rounding of zero".to_owned(),
            };
            let advice = "and no member was proved to fail; try slightly other ranges";
            Verdict::Undecided(Reason::Inconclusive(format!("{place}, {advice}")))
        }
    })
}
