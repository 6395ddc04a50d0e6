//! Points along the boundary, crowded where roots come near it.

use dstab_arith::Complex64;
use dstab_proof::Budget;
use dstab_region::Arc;

use crate::Family;

/// The most by which the logarithm of the nominal value should change from point to point.
const STEP: f64 = 0.12;
/// An arc is refined no further once it has this many points.
const MOST_POINTS: usize = 2000;
/// A line is followed to this multiple of the largest root.
const REACH: f64 = 4.0;
/// Values this near each other's conjugates, for their size, show a real family.
const SYMMETRIC: f64 = 1e-13;
/// That is tested at these multiples of the scale,
const PROBE_SIZES: [f64; 3] = [1e-3, 0.1, 1.0];
/// and this angle.
const PROBE_ANGLE: f64 = 1.2;
/// The weight of the real part in the choice of the first point.
const TIE_BREAK: f64 = 1e-9;
/// Other members' roots stretch the sweep by at most this factor.
const WIDEST_SPAN: f64 = 100.0;
/// A part of the scale that needs no more points.
const NEGLIGIBLE_SIZE: f64 = 1e-3;
/// The least distance that a nominal root counts with, for its size.
const LEAST_GAP: f64 = 1e-6;
/// The same, for another member's.
const LEAST_OTHER_GAP: f64 = 0.02;
/// The even stops that an arc starts with.
const FIRST_STOPS: i32 = 16;
/// The passes that add stops, from coarse to fine.
const SLACKS: [f64; 5] = [64.0, 16.0, 4.0, 2.0, 1.0];
/// Stops this near each other, for their size, get none between them.
const LEAST_STEP: f64 = 1e-12;

/// An arc, and the values of its variable in the order of the sweep.
pub(super) struct Leg {
    pub(super) arc: Arc,
    pub(super) stops: Vec<f64>,
}

impl Leg {
    fn ends(&self) -> [Complex64; 2] {
        [self.stops[0], self.stops[self.stops.len() - 1]].map(|t| self.arc.approx_at(t))
    }
}

/// Whether the members' values at mirror points are mirror images.
fn is_real(family: &dyn Family, members: &[Vec<f64>], scale: f64) -> bool {
    let mirrors = |member: &[f64], point: Complex64| {
        let [above, below] = [point, point.conj()].map(|s| family.approx_value(member, s));
        !above.is_finite() || (above - below.conj()).norm() <= SYMMETRIC * above.norm()
    };
    let points = PROBE_SIZES.map(|size| Complex64::from_polar(size * scale, PROBE_ANGLE));
    members.iter().all(|member| points.iter().all(|&point| mirrors(member, point)))
}

/// Starts at the lowest end, the right one of two, and always goes on with the nearest.
fn chained(mut legs: Vec<Leg>) -> Vec<Leg> {
    let mut chain: Vec<Leg> = Vec::new();
    loop {
        let last = chain.last().map(|leg| leg.ends()[1]);
        let cost = |s: Complex64| last.map_or(s.im - TIE_BREAK * s.re, |last| (s - last).norm());
        let ends = (0..legs.len()).flat_map(|i| [0, 1].map(|k| (cost(legs[i].ends()[k]), i, k)));
        let Some((_, index, end)) = ends.min_by(|a, b| a.0.total_cmp(&b.0)) else { return chain };
        let mut leg = legs.remove(index);
        if end == 1 {
            leg.stops.reverse();
        }
        chain.push(leg);
    }
}

/// The boundary out to beyond the roots; only its upper half if the lower one mirrors it. `others`
/// are roots of sampled members. Also gives the points where lines are cut short.
pub(super) fn legs(
    family: &dyn Family,
    members: &[Vec<f64>],
    others: &[Complex64],
    budget: &Budget,
) -> (Vec<Leg>, Vec<Complex64>) {
    let (region, nominal) = (family.region(), &members[0]);
    let mut roots = family.approx_roots(nominal);
    roots.retain(|root| root.is_finite());
    let largest = |roots: &[Complex64]| roots.iter().map(|root| root.norm()).fold(0.0, f64::max);
    let corners = region.approx_window().as_flattened().iter().fold(0.0, |m, x| x.abs().max(m));
    // A leading coefficient that nearly vanishes throws a root arbitrarily far.
    let scale = match largest(&roots) {
        0.0 => largest(others),
        own => largest(others).clamp(own, WIDEST_SPAN * own),
    };
    let scale = Some(scale.max(corners)).filter(|scale| scale.is_normal()).unwrap_or(1.0);
    let arcs = match region.is_symmetric() && is_real(family, members, scale) {
        true => region.upper_arcs(REACH * scale),
        false => region.arcs(REACH * scale),
    };
    let is_coarse = |a: Complex64, b: Complex64, slack: f64| {
        let (middle, length) = ((a + b) / 2.0, (a - b).norm() / slack);
        let gap = |root: &Complex64, floor: f64| match root.norm() {
            0.0 => middle.norm().max(NEGLIGIBLE_SIZE * scale),
            size => (middle - root).norm().max(floor * size),
        };
        // |f'/f| is at most the sum of the inverse distances to the roots.
        let rate: f64 = roots.iter().map(|root| gap(root, LEAST_GAP).recip()).sum();
        // A dead time turns the value without a root nearby.
        let turn = || {
            let [from, to] = [a, b].map(|s| family.approx_value(nominal, s).arg());
            slack == 1.0
                && length > NEGLIGIBLE_SIZE * scale
                && Complex64::cis(to - from).arg().abs() > 2.0 * STEP
        };
        length * rate > STEP
            || others.iter().any(|root| length > 0.5 * gap(root, LEAST_OTHER_GAP))
            || turn()
    };
    let leg = |arc: Arc| {
        let (lo, width) = (arc.range().lo(), arc.range().width());
        let mut stops: Vec<_> =
            (0..FIRST_STOPS).map(|k| lo + width * f64::from(k) / f64::from(FIRST_STOPS)).collect();
        stops.push(arc.range().hi());
        // From coarse to fine, so that the limit leaves the whole arc evenly refined.
        for slack in SLACKS {
            let mut open: Vec<_> = stops.windows(2).map(|pair| [pair[0], pair[1]]).collect();
            while !open.is_empty() && stops.len() < MOST_POINTS && budget.check().is_ok() {
                open.retain(|&[a, b]| {
                    b - a > LEAST_STEP * b && is_coarse(arc.approx_at(a), arc.approx_at(b), slack)
                });
                stops.extend(open.iter().map(|[a, b]| (a + b) / 2.0));
                open = open
                    .iter()
                    .flat_map(|&[a, b]| [[a, (a + b) / 2.0], [(a + b) / 2.0, b]])
                    .collect();
            }
            stops.sort_by(f64::total_cmp);
        }
        stops.dedup();
        Leg { arc, stops }
    };
    let (far, near): (Vec<_>, Vec<_>) = arcs.into_iter().partition(Arc::reaches_infinity);
    let cuts = far.iter().map(|arc| arc.approx_at(arc.range().hi())).collect();
    (chained(near.into_iter().map(leg).collect()), cuts)
}
