//! Which members and points are worth the proof of a witness.

use dstab_arith::{Complex64, Interval};
use dstab_exclusion::ParameterSet;
use dstab_region::Region;

use crate::propose::samples::Sample;

/// Corners vary so many parameters freely; the others repeat them.
const CORNER_BITS: usize = 4;
/// A pole this near the boundary, for its size, may be on it.
const NEAR: f64 = 1e-9;
/// In so many first rounds, every sample's member is tried.
const EAGER_ROUNDS: usize = 16;
/// So is that of a sample below this part of the best factor.
const MUCH_BETTER: f64 = 0.7;
/// Stands for an infinite factor.
const HUGE: f64 = 1e300;
/// A new witness must gain this part of the tolerance.
const LEAST_GAIN: f64 = 0.05;
/// Its pole's distance from the boundary costs about this part.
const DISTANCE_SHARE: f64 = 0.02;
/// The least tolerance of a witness for a verdict.
const LEAST_ROOM: f64 = 1e-12;
/// The largest.
const MOST_ROOM: f64 = 1e-3;
/// A point is pushed by at least so many roundings.
const LEAST_ROUNDINGS: f64 = 4.0;
/// The multiples of the distance that are tried.
const PUSHES: [f64; 3] = [1.0, 4.0, 32.0];

/// A few corners of the box round a set; none if it has no parameters.
pub(crate) fn corners(set: &ParameterSet) -> impl Iterator<Item = Vec<f64>> {
    let corner = |bits: usize| {
        let end =
            |(i, side): (usize, &Interval)| [side.lo(), side.hi()][bits >> (i % CORNER_BITS) & 1];
        set.bounds().iter().enumerate().map(end).collect()
    };
    (0..1usize << set.len().min(CORNER_BITS)).filter(|_| !set.is_empty()).map(corner)
}

/// Whether a member with these poles in floats may fail without a perturbation.
pub(crate) fn may_fail(poles: &[Complex64], region: &Region) -> bool {
    let is_near = |pole: &Complex64| region.approx_distance(*pole).0 > -NEAR * pole.norm();
    poles.is_empty() || poles.iter().any(is_near)
}

/// Whether to try a sample's member without a perturbation, given the best factor so far.
pub(crate) fn is_member_due(round: usize, sample: &Sample, upper: f64) -> bool {
    round < EAGER_ROUNDS || round.is_power_of_two() || sample.factor < MUCH_BETTER * upper.min(HUGE)
}

pub(crate) fn gains_little(sample: &Sample, upper: f64, tolerance: f64) -> bool {
    sample.factor >= upper * (1.0 - LEAST_GAIN * tolerance)
}

/// How far beyond the boundary to put a witness's pole.
pub(crate) fn distance_beyond(sample: &Sample, tolerance: f64) -> f64 {
    DISTANCE_SHARE * tolerance * sample.leeway
}

/// The tolerance for a witness that must only fail below `factor`.
pub(crate) fn room(sample: &Sample, factor: f64) -> f64 {
    (1.0 - sample.factor / factor).clamp(LEAST_ROOM, MOST_ROOM)
}

/// Points near `s` that seem to lie about `distance` beyond the region's boundary, and then `s`.
pub(crate) fn points_beyond(
    region: &Region,
    s: Complex64,
    distance: f64,
) -> impl Iterator<Item = Complex64> {
    let distance = distance.max(LEAST_ROUNDINGS * f64::EPSILON * s.norm());
    let push = move |point: Complex64, distance: f64| {
        let (excess, normal) = region.approx_distance(point);
        point + normal * (distance - excess).max(0.0)
    };
    // At a corner, leaving one part of the region may enter another.
    PUSHES
        .into_iter()
        .map(move |times| push(push(s, times * distance), times * distance))
        .chain([s])
}
