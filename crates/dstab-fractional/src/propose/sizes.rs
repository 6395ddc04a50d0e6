//! The sizes of disks and rectangles that proofs then try.

use dstab_arith::{ComplexInterval, Interval};

use crate::prove::member::{Member, Part};

/// Where a rectangle is cut: off centre, so as to miss the axes and round numbers.
pub(crate) const SHARES: [f64; 3] = [0.4873, 0.5711, 0.3719];
/// A rectangle of this part of its modulus is not split.
const TINY: f64 = 1e-12;
/// The least modulus in that test.
const TINY_MODULUS: f64 = 1e-200;
/// Nor is one of this part, if its roots could not be counted.
const BLURRED: f64 = 1e-6;
/// The least modulus in that test.
const BLURRED_MODULUS: f64 = 1e-30;
/// A root's disk is so many of Newton's steps wide.
const DISK_STEPS: [f64; 2] = [1.25, 2.0];
/// Its least radius.
const LEAST_RADIUS: f64 = 1e-290;
/// A delay times a radius that changes a term little.
const SMALL_LAG: f64 = 0.1;
/// The part of the room that a radius aims to use.
const ROOM_SHARE: f64 = 0.9;
/// A calm disk is drawn in by this factor.
const CALM_SHRINK: f64 = 0.99;
/// Its largest radius.
const LARGEST_RADIUS: f64 = 1e100;
/// The steps towards the radius beyond which the leading term rules.
const NEWTON_STEPS: usize = 4;
/// That radius is pushed out by this factor.
const RADIUS_GROWTH: f64 = 1.1;
/// The half-heights of the trial windows, over the longest delay.
const TRIAL_HEIGHTS: [f64; 2] = [10.3, 103.0];
/// Their half-width.
const TRIAL_WIDTH: f64 = 10.3;

/// Whether floats can tell no more of a rectangle that reaches this `modulus`.
pub(crate) fn is_tiny(area: ComplexInterval, modulus: f64) -> bool {
    area.re.width().max(area.im.width()) < TINY * modulus.max(TINY_MODULUS)
}

/// The same question, reversed, for one whose roots could not be counted.
pub(crate) fn is_worth_splitting(area: ComplexInterval, modulus: f64) -> bool {
    area.re.width().max(area.im.width()) > BLURRED * modulus.max(BLURRED_MODULUS)
}

/// Radii round a point with this value and slope that may hold one root.
#[inline]
pub(crate) fn disk_radii(value: f64, slope: f64) -> [f64; 2] {
    DISK_STEPS.map(|slack| (slack * value / slope).max(LEAST_RADIUS))
}

impl Member {
    /// About the radius within which the function strays by less than `room` from its value at 0.
    pub(crate) fn calm_radius(&self, room: f64) -> f64 {
        let share = room / self.parts.len() as f64;
        let limit = |part: &Part| {
            let allowed = share / part.coefficient.norm();
            let by_delay =
                if part.power == Some(0) { allowed.ln_1p() } else { SMALL_LAG } / part.delay.abs();
            if part.power == Some(0) {
                by_delay
            } else {
                by_delay.min((ROOM_SHARE * allowed).powf(1.0 / part.order))
            }
        };
        CALM_SHRINK * self.parts.iter().map(limit).fold(LARGEST_RADIUS, f64::min)
    }

    /// About the radius beyond which `Σ weight·r^gap < 1`. The rivals with no gap add up to `level`.
    pub(crate) fn dominant_radius(&self, rivals: &[(f64, Interval)], level: f64) -> f64 {
        // The sum falls with r and is convex in ln r, so Newton's method approaches from below.
        let falling = || rivals.iter().map(|rival| (rival.0, rival.1.hi())).filter(|x| x.1 < 0.0);
        let room = ROOM_SHARE * (1.0 - level);
        // Within a small part of a turn of the longest delay there is nothing to gain.
        let least = if self.span > 0.0 { (SMALL_LAG / self.span).ln().min(0.0) } else { 0.0 };
        let mut log =
            falling().map(|(weight, gap)| (room / weight).ln() / gap).fold(least, f64::max);
        for _ in 0..if falling().count() > 1 { NEWTON_STEPS } else { 0 } {
            let terms = falling().map(|(weight, gap)| (weight * (gap * log).exp(), gap));
            let (sum, slope) =
                terms.fold((0.0, 0.0), |(sum, slope), (x, gap)| (sum + x, slope + x * gap));
            log += ((room / sum).ln() * sum / slope).max(0.0);
        }
        RADIUS_GROWTH * log.exp()
    }

    /// Squares in which to look for roots that have no bound.
    pub(crate) fn trial_windows(&self) -> Vec<ComplexInterval> {
        let unit = if self.span > 0.0 { 1.0 / self.span } else { 1.0 };
        TRIAL_HEIGHTS
            .map(|size| {
                ComplexInterval::new(
                    Interval::around(0.0, TRIAL_WIDTH * unit),
                    Interval::around(0.0, size * unit),
                )
            })
            .into()
    }
}
