//! The argument principle on rectangles.

use std::f64::consts::{PI, TAU};

use dstab_arith::round::inflate;
use dstab_arith::{Complex64, ComplexInterval, Interval};
use dstab_proof::Budget;

use super::Member;
use super::enclose::{hypot_up, most};

/// A step is at most so many times the last.
const STRIDE_GROWTH: f64 = 3.0;
/// It may aim past the goal by this factor, and is then cut back.
const PAST_THE_GOAL: f64 = 1.01;
/// The longest step towards a branch point, as a part of the distance.
const INWARD_STEP: f64 = 0.6;
/// The longest step away from it.
const OUTWARD_STEP: f64 = 3.0;
/// Just under the 2 in the root of the quadratic bound on the change.
const SAFE_ROOT: f64 = 1.98;
/// A step below this part of the length that was bounded is not taken,
const USEFUL_STEP: f64 = 0.2;
/// and the length shrinks by this factor.
const BACKOFF: f64 = 0.25;

/// Follows the argument of a function along edges, for a limited number of steps.
pub(super) struct Walker<'a> {
    member: &'a Member,
    budget: &'a Budget,
    steps_left: usize,
    /// The value at a branch point, and the half-side of a square where the function stays near it.
    calm: Option<(Complex64, f64)>,
}

/// A point of a path. The function is within `0.6 |value|` of `value` there.
struct Station {
    value: Complex64,
    error: f64,
    slope: f64,
}

impl<'a> Walker<'a> {
    pub(super) fn new(member: &'a Member, steps: usize, budget: &'a Budget) -> Self {
        let calm = member.is_branched.then(|| member.calm_disk()).flatten();
        // 1.5 exceeds √2, so the square lies in the disk.
        Self { member, budget, steps_left: steps, calm: calm.map(|(value, r)| (value, r / 1.5)) }
    }

    /// Pays for one step.
    pub(super) fn spend(&mut self) -> Option<()> {
        if self.steps_left % 64 == 1 && self.budget.check().is_err() {
            self.steps_left = 0;
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        Some(())
    }

    /// The number of roots in a rectangle, with a proof that none is on its edge or on the cut. No
    /// horizontal edge may lie on the real axis.
    pub(super) fn count(&mut self, area: ComplexInterval) -> Option<usize> {
        let (left, right, bottom, top) = (area.re.lo(), area.re.hi(), area.im.lo(), area.im.hi());
        let angle = if bottom < 0.0 && top > 0.0 {
            // From the real axis and back to it, then along the cut as far as there is one.
            let end = if self.member.is_branched && left < 0.0 { right.min(0.0) } else { left };
            let half = |y: f64| {
                let axis = 0.0f64.copysign(y);
                [(right, axis), (right, y), (left, y), (left, axis), (end, axis)]
            };
            let upper = self.turn(&half(top))?;
            if self.member.is_real && bottom == -top {
                2.0 * upper
            } else {
                upper - self.turn(&half(bottom))?
            }
        } else if bottom != 0.0 && top != 0.0 {
            self.turn(&[
                (right, bottom),
                (right, top),
                (left, top),
                (left, bottom),
                (right, bottom),
            ])?
        } else {
            return None;
        };
        // The angle is off by at most asin(0.6) at each of four ends, which is less than π.
        usize::try_from((angle / TAU).round() as i64).ok()
    }

    fn station(&mut self, s: Complex64) -> Option<Station> {
        self.spend()?;
        if let Some((value, _)) = self.calm.filter(|calm| s.re.abs().max(s.im.abs()) < calm.1) {
            return Some(Station { value, error: f64::INFINITY, slope: 0.0 });
        }
        let [value, slope] = self.member.jet(s);
        let error = hypot_up(value.re.radius(), value.im.radius());
        let station = Station { value: value.mid(), error, slope: most(slope) };
        // 0.59 for 0.6 leaves 1.6 %, and the modulus errs by a few roundings.
        (error < 0.59 * modulus(station.value) && station.slope.is_finite()).then_some(station)
    }

    /// The change of argument along a path of horizontal and vertical edges. From each station to
    /// the next the function stays in a disk round the first value that leaves out zero.
    fn turn(&mut self, corners: &[(f64, f64)]) -> Option<f64> {
        let mut s = Complex64::new(corners[0].0, corners[0].1);
        let mut here = self.station(s)?;
        let (first, mut laps, mut stride) = (here.value, 0.0, f64::INFINITY);
        for &(x, y) in &corners[1..] {
            let goal = Complex64::new(x, y);
            while s != goal {
                let next = self.advance(s, goal, &here, &mut stride)?;
                let there = self.station(next)?;
                laps += cut_crossings(here.value, there.value);
                (s, here) = (next, there);
            }
        }
        let angle = |v: Complex64| (v.im + 0.0).atan2(v.re);
        Some(angle(here.value) - angle(first) + 2.0 * PI * laps)
    }

    /// The next station on the way to `goal`.
    fn advance(
        &mut self,
        s: Complex64,
        goal: Complex64,
        here: &Station,
        stride: &mut f64,
    ) -> Option<Complex64> {
        let is_level = s.im == goal.im;
        let (from, to) = if is_level { (s.re, goal.re) } else { (s.im, goal.im) };
        let at = |t: f64| if is_level { Complex64::new(t, s.im) } else { Complex64::new(s.re, t) };
        let clamped = |t: f64| if (t < to) == (from < to) && t != to { t } else { to };
        if here.error.is_infinite() {
            return Some(at(clamped(self.calm?.1.copysign(to - from))));
        }
        // So the function stays within asin(0.95) of this value, and the next value within asin(0.6)
        // of the function: 108.7° in all, which leaves more than a degree for rounding.
        let room = 0.95 * modulus(here.value) - here.error;
        // The lengths are guesses: only `change < room` below admits a step.
        let mut length =
            (room / here.slope).min(STRIDE_GROWTH * *stride).min((to - from).abs() * PAST_THE_GOAL);
        if self.member.is_branched {
            length = length.min(
                modulus(s) * if from * (to - from) < 0.0 { INWARD_STEP } else { OUTWARD_STEP },
            );
        }
        loop {
            let far = clamped(from + length.copysign(to - from));
            let (along, across) =
                (Interval::point(from).hull(far.into()), ComplexInterval::from(s));
            let area = if is_level {
                ComplexInterval::new(along, across.im)
            } else {
                ComplexInterval::new(across.re, along)
            };
            let bend = self.member.curvature(area);
            let slope = here.slope / room;
            let safe = SAFE_ROOT / (slope + (slope * slope + 2.0 * bend / room).sqrt());
            if safe >= USEFUL_STEP * length {
                *stride = safe.min(length);
                let next = clamped(from + stride.copysign(to - from));
                let step = (next - from).abs();
                let change = inflate(step * (here.slope + 0.5 * bend * step), 8);
                return (step > 0.0 && change < room).then(|| at(next));
            }
            length *= BACKOFF;
            self.spend().filter(|()| length > 0.0)?;
        }
    }
}

fn modulus(z: Complex64) -> f64 {
    match z.norm_sqr() {
        square @ 1e-200..1e200 => square.sqrt(),
        _ => z.norm(),
    }
}

/// How the short way from `a` to `b` crosses the negative real axis: 1 is anticlockwise. They are
/// less than 110° apart, so where it crosses the real axis is not in doubt.
fn cut_crossings(a: Complex64, b: Complex64) -> f64 {
    if (a.im < 0.0) == (b.im < 0.0) || a.re / modulus(a) + b.re / modulus(b) > 0.0 {
        0.0
    } else if b.im < 0.0 {
        1.0
    } else {
        -1.0
    }
}
