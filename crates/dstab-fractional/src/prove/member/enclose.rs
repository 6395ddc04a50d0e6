//! Proved bounds on a function, its derivatives and its roots.

use dstab_arith::round::{add_up, inflate, mul_up};
use dstab_arith::{Complex64, ComplexInterval, Interval};
use dstab_exclusion::{LocatedRoot, Place};
use dstab_region::{Location, Region};
use num_traits::{One, Zero};

use super::{Member, Part, is_same_point, power_of};
use crate::propose::sizes::disk_radii;

/// An upper bound on the moduli.
pub(super) fn most(z: ComplexInterval) -> f64 {
    hypot_up(z.re.magnitude(), z.im.magnitude())
}

/// For nonnegative sides.
pub(super) fn hypot_up(x: f64, y: f64) -> f64 {
    // Within this range no square overflows, and one that underflows is far below a rounding.
    inflate(if (1e-100..1e100).contains(&(x + y)) { (x * x + y * y).sqrt() } else { x + y }, 4)
}

/// An upper bound on `exp(-delay x)`.
fn damping(delay: Interval, x: Interval) -> f64 {
    if delay == Interval::ZERO { 1.0 } else { Interval::point((-delay * x).hi()).exp().hi() }
}

/// An upper bound on `r^exponent`.
fn power_up(r: Interval, exponent: Interval) -> f64 {
    let at = |end: f64| Interval::point(end).pow(exponent).hi();
    match exponent {
        _ if exponent.is_positive() => at(r.hi()),
        _ if exponent.is_negative() => at(r.lo()),
        _ => r.pow(exponent).hi(),
    }
}

/// Where all of a rectangle is proved to lie.
pub(super) fn place_of(region: &Region, area: ComplexInterval) -> Place {
    let widened = |x: Interval| Interval::new(x.lo().next_down(), x.hi().next_up());
    match region.locate(area) {
        Location::Inside => Place::Inside,
        Location::Unknown => Place::Unknown,
        Location::Outside => {
            match region.locate(ComplexInterval::new(widened(area.re), widened(area.im))) {
                Location::Outside => Place::Outside,
                _ => Place::NotInside,
            }
        }
    }
}

pub(super) fn bounds(root: &LocatedRoot) -> ComplexInterval {
    ComplexInterval::around(root.center(), root.radius())
}

pub(super) fn overlap(a: ComplexInterval, b: ComplexInterval) -> bool {
    a.re.intersection(b.re).is_some() && a.im.intersection(b.im).is_some()
}

impl Member {
    /// The value and the derivative. An imaginary part of `-0.0` means the lower side of the cut.
    pub(super) fn jet(&self, point: Complex64) -> [ComplexInterval; 2] {
        let s = ComplexInterval::from(point);
        let log = self.is_branched.then(|| {
            let angle = s.im.abs().atan2(s.re);
            ComplexInterval::new(
                s.abs().ln(),
                if point.im.is_sign_negative() { -angle } else { angle },
            )
        });
        let [mut value, mut slope] = [ComplexInterval::zero(); 2];
        let mut last = (Interval::ZERO, ComplexInterval::one());
        for Part { term, power, .. } in &self.parts {
            let a = term.coefficient;
            let scaled = |z: ComplexInterval| if a.im == Interval::ZERO { z * a.re } else { z * a };
            let (mut own, mut rate) = match (*power, log) {
                (Some(0), _) => (a, ComplexInterval::zero()),
                (Some(1), _) => (scaled(s), a),
                (power, log) => {
                    let lower = scaled(match power {
                        Some(power) => power_of(s, power - 1),
                        None => {
                            (log.unwrap_or(Interval::UNKNOWN.into()) * (term.order - 1.0)).exp()
                        }
                    });
                    (lower * s, lower * term.order)
                }
            };
            if term.delay != Interval::ZERO {
                if last.0 != term.delay {
                    last = (term.delay, (s * -term.delay).exp());
                }
                (own, rate) = (own * last.1, (rate - own * term.delay) * last.1);
            }
            value += &own;
            slope += &rate;
        }
        [value, slope]
    }

    /// An upper bound on `|f''|` over a rectangle.
    pub(super) fn curvature(&self, area: ComplexInterval) -> f64 {
        let r = if self.is_branched { area.abs() } else { Interval::new(0.0, most(area)) };
        let bound = |Part { term, power, .. }: &Part| {
            let (b, l, far) = (term.order.magnitude(), term.delay.magnitude(), r.hi());
            // The second derivative is a exp(-L s) s^(b - 2) (b (b - 1) - 2 L b s + L² s²).
            let quadratic = || b * (term.order - 1.0).magnitude() + l * far * (2.0 * b + l * far);
            let size = match *power {
                Some(0) => l * l,
                Some(1) => l * (2.0 + l * far),
                Some(2) => quadratic(),
                Some(power) => {
                    mul_up(Interval::point(far).powi(power as i32 - 2).hi(), quadratic())
                }
                None => mul_up(power_up(r, term.order - 2.0), quadratic()),
            };
            mul_up(mul_up(inflate(size, 10), most(term.coefficient)), damping(term.delay, area.re))
        };
        inflate(self.parts.iter().map(bound).sum(), self.parts.len())
    }

    /// A value `v` and a radius within which `|f - v| ≤ 0.6 |v|`.
    pub(super) fn calm_disk(&self) -> Option<(Complex64, f64)> {
        let constants = self.parts.iter().filter(|part| part.power == Some(0));
        let value =
            constants.fold(ComplexInterval::zero(), |sum, part| sum + part.term.coefficient);
        // 0.59 for 0.6 leaves 1.6 %, and the modulus and this difference err by a few roundings.
        let room = 0.59 * value.mid().norm() - value.radius();
        let radius = self.calm_radius(room);
        let change = |Part { term, power, .. }: &Part| {
            let growth = (term.delay.abs() * radius).exp();
            let factor = if *power == Some(0) {
                growth - 1.0
            } else {
                growth * Interval::new(0.0, radius).pow(term.order)
            };
            factor * most(term.coefficient)
        };
        (radius > 0.0 && self.parts.iter().map(change).sum::<Interval>().hi() < room)
            .then_some((value.mid(), radius))
    }

    /// A radius beyond which there is no root with `Re s ≥ left`: there the undelayed term of the
    /// highest order outweighs all that can oppose it.
    pub(super) fn root_radius(&self, left: f64) -> Option<f64> {
        let undelayed = self.parts.iter().filter(|part| part.term.delay == Interval::ZERO);
        let lead = undelayed.max_by(|a, b| a.order.total_cmp(&b.order))?;
        let size = lead.term.coefficient.abs();
        let mut rivals = smallvec::SmallVec::<[(f64, Interval); 8]>::new();
        for Part { term, labels, .. } in self.parts.iter().filter(|part| !std::ptr::eq(*part, lead))
        {
            let is_level =
                labels.order == lead.labels.order || is_same_point(term.order, lead.term.order);
            let gap = if is_level { Interval::ZERO } else { term.order - lead.term.order };
            let mut weight = (Interval::point(most(term.coefficient)) / size).hi();
            if term.delay != Interval::ZERO {
                if term.delay.lo() < 0.0 {
                    return None;
                }
                weight = mul_up(weight, damping(term.delay, left.into()));
            } else if gap.magnitude() < 1.0 || (gap.magnitude() == 1.0 && left >= 0.0) {
                // Only the component against the leading term counts.
                let angle = Interval::PI.hi() * if left >= 0.0 { 0.5 } else { 1.0 };
                let turn =
                    ComplexInterval::new(Interval::ZERO, gap * Interval::new(-angle, angle)).exp();
                weight = weight.min(-(term.coefficient / lead.term.coefficient * turn).re.lo());
            }
            if weight > 0.0 {
                rivals.push((weight, gap));
            }
        }
        let level: f64 =
            rivals.iter().filter(|rival| rival.1.hi() == 0.0).map(|rival| rival.0).sum();
        if !size.is_positive()
            || level >= 1.0
            || rivals.iter().any(|r| r.1.hi() > 0.0 || !r.0.is_finite())
        {
            return None;
        }
        let radius = Interval::point(self.dominant_radius(&rivals, level));
        let sum = rivals
            .iter()
            .map(|&(weight, gap)| mul_up(weight, radius.pow(gap).hi()))
            .fold(0.0, add_up);
        (radius.is_known() && radius.is_positive() && sum < 1.0).then_some(radius.hi())
    }

    /// A small disk round `center` with exactly one root, by Rouché's theorem against the tangent.
    pub(super) fn certify(&self, mut center: Complex64, region: &Region) -> Option<LocatedRoot> {
        center = self.snapped(center);
        let [value, slope] = self.jet(center);
        let (value, slope) = (most(value), slope.abs().lo());
        disk_radii(value, slope).into_iter().find_map(|radius| {
            let area = ComplexInterval::around(center, radius);
            let meets_cut = self.is_branched && area.re.lo() <= 0.0 && area.im.contains(0.0);
            let rest = Interval::point(self.curvature(area)) * radius * radius * 0.5 + value;
            let holds =
                slope > 0.0 && !meets_cut && (Interval::point(slope) * radius - rest).is_positive();
            holds.then(|| LocatedRoot::new(center, radius, 1, place_of(region, area)))
        })
    }
}
