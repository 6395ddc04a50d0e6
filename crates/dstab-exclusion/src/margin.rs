//! By what factor can the uncertainty grow?

use dstab_arith::{Interval, Rational, decimal_of, nearest_f64};
use dstab_proof::{Bracket, Budget, Reason, Verdict, Witness};

use crate::check::{check_from_nominal, check_nominal};
use crate::climb::Track;
use crate::hunt::Hunter;
use crate::{Family, ParameterSet};

/// The search for a failing member ends at this factor, and that for a stable set at its inverse.
const LARGEST_FACTOR: f64 = 1e12;
/// A factor just below the best witness gets this many steps before easier ones are proved first.
const BOLD_STEPS: usize = 50_000;
/// A factor with no witness above it gets this many before smaller ones are tried.
const BLIND_STEPS: usize = 2_000_000;

/// Brackets the largest factor by which `set` can grow about its nominal point while every member
/// stays stable, to a relative gap of `tolerance`.
pub fn margin(family: &dyn Family, set: &ParameterSet, tolerance: f64, budget: &Budget) -> Bracket {
    let decide =
        |scaled: &ParameterSet, _, steps| check_from_nominal(family, scaled, steps, budget);
    let improve = |witness: &Witness, lower, upper| {
        polish(family, set, witness, [lower, upper], tolerance, budget)
    };
    bracket(set, tolerance, budget, check_nominal(family, set, budget), decide, improve)
}

/// The same search for any way to decide a set. `decide` is only given sets that hold the stable
/// nominal member, with the factor rounded up. A witness with a perturbation counts at that factor.
pub fn margin_by(
    set: &ParameterSet,
    tolerance: f64,
    budget: &Budget,
    nominal: Verdict,
    decide: impl Fn(&ParameterSet, f64) -> Verdict,
) -> Bracket {
    bracket(
        set,
        tolerance,
        budget,
        nominal,
        |scaled, factor, _| Some(decide(scaled, factor)),
        |_, _, _| None,
    )
}

/// A short decimal within `slack` of `value`, relatively, so that witnesses are readable.
fn short_decimal(value: f64, slack: f64) -> Rational {
    let digits = (-slack.log10()).ceil().clamp(1.0, 16.0) as usize;
    let rounded = format!("{value:.digits$e}").parse().unwrap_or(value);
    decimal_of(rounded).unwrap_or(Rational::ONE)
}

/// The factor at which a witness fails that was found at `factor`.
fn size_of_witness(set: &ParameterSet, witness: &Witness, factor: f64) -> f64 {
    if witness.perturbations().is_empty() { set.gauge(witness.parameters()) } else { factor }
}

fn bracket(
    set: &ParameterSet,
    tolerance: f64,
    budget: &Budget,
    nominal: Verdict,
    decide: impl Fn(&ParameterSet, f64, usize) -> Option<Verdict>,
    improve: impl Fn(&Witness, f64, f64) -> Option<Witness>,
) -> Bracket {
    match nominal {
        Verdict::Stable if set.is_empty() => {
            return Bracket::new(
                f64::MAX,
                None,
                Some(Reason::Inconclusive("nothing is uncertain".into())),
            );
        }
        Verdict::Stable => {}
        Verdict::Unstable(witness) => {
            let upper = if set.has_exact_nominal() && witness.parameters() == set.nominal() {
                0.0
            } else {
                set.gauge(witness.parameters())
            };
            let doubt = || {
                Reason::Inconclusive("the nominal member is within rounding of the boundary".into())
            };
            return Bracket::new(0.0, Some((upper, witness)), (upper > 0.0).then(doubt));
        }
        Verdict::Undecided(reason) => return Bracket::new(0.0, None, Some(reason)),
    }
    let tolerance = tolerance.clamp(1e-15, 0.5);
    let (mut lower, mut failure) = (0.0f64, None::<(f64, Witness)>);
    // The least factor that was left undecided, and why.
    let mut obstacle = None::<(f64, Reason)>;
    // How far below the ceiling the next factor lies, as a part of it; and whether it may take long.
    let (mut factor, mut gap, mut patient, mut bold_misses) = (1.0f64, 0.0f64, false, 0);
    let reason = loop {
        let exact = short_decimal(factor, 0.02 * gap.max(tolerance));
        let Ok(scaled) = set.scaled(&exact) else {
            break Some(Reason::Inconclusive("the ranges outgrow floating point".into()));
        };
        let (tried, before) =
            (Interval::enclosing(&exact), failure.as_ref().map(|failure| failure.0));
        let steps = match (patient, before) {
            (true, _) => usize::MAX,
            (false, Some(_)) => BOLD_STEPS,
            (false, None) => BLIND_STEPS,
        };
        let verdict = decide(&scaled, tried.hi(), steps);
        let (was_stable, was_slow) =
            (verdict.as_ref().is_some_and(Verdict::is_stable), verdict.is_none());
        match verdict {
            None => patient = true,
            Some(Verdict::Stable) => lower = lower.max(tried.lo()),
            Some(Verdict::Unstable(witness)) => {
                let gauge = |witness: &Witness| size_of_witness(set, witness, tried.hi());
                let better = improve(&witness, lower, gauge(&witness).min(tried.hi()));
                let better = better.map(|witness| (gauge(&witness), witness));
                let found = (gauge(&witness).min(tried.hi()), witness);
                let all = [failure.take(), Some(found), better].into_iter().flatten();
                failure = all.min_by(|a, b| a.0.total_cmp(&b.0));
            }
            Some(Verdict::Undecided(Reason::Stopped(stop))) => break Some(stop.into()),
            Some(Verdict::Undecided(reason)) => obstacle = Some((tried.lo(), reason)),
        }
        let upper = failure.as_ref().map_or(f64::INFINITY, |failure| failure.0);
        budget.report(0, Some(1.0 - lower / upper));
        if lower >= upper * (1.0 - tolerance) && upper - lower <= tolerance * lower {
            break None;
        }
        let ceiling = obstacle.as_ref().map_or(upper, |obstacle| obstacle.0.min(upper));
        let blocked = ceiling < upper && lower >= ceiling * (1.0 - 0.25 * tolerance);
        if blocked || ceiling < 1.0 / LARGEST_FACTOR || lower >= LARGEST_FACTOR {
            let otherwise = match lower {
                0.0 => "every growth that was tried fails, so the nominal member is on the edge",
                _ => "no member fails at any factor that was tried",
            };
            break Some(
                obstacle.map_or(Reason::Inconclusive(otherwise.into()), |obstacle| obstacle.1),
            );
        }
        if let Err(stop) = budget.check() {
            break Some(stop.into());
        }
        if ceiling == f64::INFINITY {
            factor = match was_slow {
                true => 0.5 * (lower + factor),
                false => lower * if lower < 100.0 { 2.0 } else { 100.0 },
            };
            continue;
        }
        // A witness that is much better than the last is likely the worst, so go right up to it.
        let moved_far = before.is_none_or(|before| upper < before * (1.0 - 4.0 * tolerance));
        bold_misses += usize::from(!was_stable && gap <= tolerance);
        let open = 1.0 - lower / ceiling;
        gap = if was_slow {
            0.5 * open
        } else if ceiling == upper && patient {
            if was_stable { 0.1 * open } else { 0.5 * open }
        } else if ceiling == upper
            && ((moved_far && (bold_misses < 4 || gap > tolerance))
                || (was_stable && bold_misses < 4))
        {
            0.0
        } else if lower == 0.0 && ceiling < 0.01 {
            0.99
        } else {
            0.5 * open
        };
        if ceiling == upper {
            gap = gap.max(0.8 * tolerance / (1.0 + tolerance));
        }
        factor = ceiling * (1.0 - gap);
    };
    // Beyond a factor that could not be decided, a member may plainly fail.
    let is_closed = |failure: &Option<(f64, Witness)>| {
        failure.as_ref().is_some_and(|f| f.0 - lower <= tolerance * lower)
    };
    for growth in [0.8 * tolerance, 0.01, 0.1, 1.0] {
        let factor = lower * (1.0 + growth);
        if lower == 0.0
            || lower >= LARGEST_FACTOR
            || budget.check().is_err()
            || is_closed(&failure)
            || failure.as_ref().is_some_and(|f| f.0 <= factor)
        {
            break;
        }
        let exact = short_decimal(factor, 0.02 * tolerance);
        let (scaled, factor) = (set.scaled(&exact), Interval::enclosing(&exact).hi());
        if let Some(Verdict::Unstable(witness)) =
            scaled.ok().and_then(|scaled| decide(&scaled, factor, BOLD_STEPS))
        {
            failure = Some((size_of_witness(set, &witness, factor), witness));
        }
    }
    let reason = reason.filter(|_| !is_closed(&failure));
    Bracket::new(lower, failure, reason)
}

/// Looks for a member near `witness` that fails at a smaller factor: Newton's method on the factor
/// at which the root, pushed as far out as that factor allows, meets the boundary.
fn polish(
    family: &dyn Family,
    set: &ParameterSet,
    witness: &Witness,
    [mut low, mut high]: [f64; 2],
    tolerance: f64,
    budget: &Budget,
) -> Option<Witness> {
    let shape = set.shape();
    let member = witness.parameters().iter().map(nearest_f64).collect();
    let mut track = Track::start(family, member, witness.root()?)?;
    let at = |track: &Track, from: f64, to: f64, follow: bool| {
        let (mut member, scaled) = (track.member.clone(), set.approx_scaled(to));
        shape.stretch(&mut member, to / from);
        scaled.project(&mut member, 1.0);
        let moved = follow.then(|| track.moved(family, member.clone())).flatten();
        let moved = moved.or_else(|| Track::outermost(family, &member, 1).pop())?;
        let precision = 1e-3 * tolerance * moved.rate(&shape.nominal, &moved.member).abs();
        Some(if follow { moved.climb(family, &scaled, 8, precision) } else { moved })
    };
    // A root that came through infinity moves inward as the factor grows: only bisection helps.
    let follow = track.rate(&shape.nominal, &track.member) > 0.0;
    let (mut factor, mut outside) = (high, (track.clone(), high));
    for _ in 0..if follow { 40 } else { 64 } {
        if high - low <= 0.02 * tolerance * high || budget.check().is_err() {
            break;
        }
        let step = track.excess / track.rate(&shape.nominal, &track.member);
        // Aim a little outside, so that the last member tried is a witness.
        let newton = factor * (1.0 - step) * (1.0 + 0.03 * tolerance);
        if follow && track.excess > 0.0 && (0.0..0.06 * tolerance).contains(&step) {
            break;
        }
        let next =
            if follow && low < newton && newton < high { newton } else { 0.5 * (low + high) };
        match at(&track, factor, next, follow) {
            Some(moved) if moved.excess > 0.0 => {
                (high, outside, track, factor) = (next, (moved.clone(), next), moved, next)
            }
            // Deep inside, the root may have been lost: go on from the last one that was outside.
            Some(moved) if follow && next > 0.9 * high => {
                (low, track, factor) = (next, moved, next)
            }
            _ => (low, (track, factor)) = (next, outside.clone()),
        }
    }
    let exact = short_decimal(high * (1.0 + 0.05 * tolerance), 0.01 * tolerance);
    let scaled = set.scaled(&exact).ok()?;
    let (mut track, from) = outside;

    // What was at the end of a range is to be exactly there.
    let mut ends = track.member.clone();
    shape.stretch(&mut ends, nearest_f64(&exact) / from * (1.0 + 1e-11));
    scaled.shape().project(&mut ends, 1.0);
    track = track.moved(family, ends)?;
    Hunter { family, set: &scaled, budget }.confirm(&track)
}

/// Each parameter's share in carrying the witness's root across the boundary, to first order. The
/// shares add up to 1, unless they are all 0.
pub fn shares(family: &dyn Family, set: &ParameterSet, witness: &Witness) -> Vec<f64> {
    let member: Vec<_> = witness.parameters().iter().map(nearest_f64).collect();
    let fits = member.len() == set.len() && set.len() == family.parameter_count();
    let track = witness.root().filter(|_| fits).and_then(|root| Track::start(family, member, root));
    let Some(track) = track else { return vec![0.0; set.len()] };
    let moves = track.member.iter().zip(set.approx_nominal()).map(|(x, nominal)| x - nominal);
    let effects: Vec<f64> =
        moves.zip(&track.gradient).map(|(change, rate)| (change * rate).abs()).collect();
    let total = effects.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    effects.iter().map(|effect| effect / total).collect()
}
