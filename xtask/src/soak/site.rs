//! Random regions, each with a point of its boundary, and a membership test of their own.

use dstab::arith::ComplexRational as Point;

use super::dice::{Dice, Q, abs, exact, float, q, t};

pub(super) fn point_text(point: &Point) -> String {
    if point.im.is_zero() {
        t(&point.re)
    } else {
        format!("({} + {}*j)", t(&point.re), t(&point.im))
    }
}

/// The open set where `level` is negative.
struct Shape {
    text: String,
    level: Box<dyn Fn(&Point) -> Q>,
}

fn shape(text: String, level: impl Fn(&Point) -> Q + 'static) -> Shape {
    Shape { text, level: Box::new(level) }
}

fn ellipse(text: String, center: Point, a: Q, b: Q) -> Shape {
    shape(text, move |s| {
        ((&s.re - &center.re) / &a).sqr() + ((&s.im - &center.im) / &b).sqr() - Q::ONE
    })
}

fn disk(center: Point, radius: Q) -> Shape {
    ellipse(
        format!("disk({}, {})", point_text(&center), t(&radius)),
        center,
        radius.clone(),
        radius,
    )
}

/// For `|e| <= 1/2`, `point + e * outward` lies in the region iff `e < 0`.
pub(super) struct Site {
    region: Shape,
    pub(super) point: Point,
    pub(super) outward: Point,
    /// Whether the region is its own mirror image in the real axis.
    pub(super) is_real: bool,
    unit: Q,
}

impl Site {
    /// A convex region.
    pub(super) fn primitive(dice: &mut Dice, is_real: bool) -> Self {
        let mut unit = dice.unit();
        let length = |dice: &mut Dice, lo, hi| dice.hundredths(lo, hi) * &unit;
        let height = if dice.one_in(5) { Q::ZERO } else { length(dice, -400, 400) };
        let lift = if is_real { Q::ZERO } else { length(dice, -200, 200) };
        let center = Point::new(length(dice, -400, 100), lift);
        let (a, b) = (length(dice, 60, 300), length(dice, 60, 300));
        let (cos, sin) = dice.angle();
        let turn = match dice.one_in(5) {
            true => Point::new(dice.sign(), Q::ZERO),
            false => Point::new(dice.sign() * &cos, dice.sign() * &sin),
        };
        let right = Point::from(unit.clone());
        let (region, point, outward) = match dice.int(0, if is_real { 7 } else { 8 }) {
            0 => (shape("hurwitz".into(), |s| s.re.clone()), Point::new(Q::ZERO, height), right),
            1 => {
                let point = Point::new(-&a, height);
                (shape(format!("decay({})", t(&a)), move |s| &s.re + &a), point, right)
            }
            2 => {
                unit = Q::ONE;
                (shape("schur".into(), |s| s.norm_sqr() - Q::ONE), turn.clone(), turn)
            }
            3 => {
                let outward = turn.scale(a.clone());
                (disk(center.clone(), a), center + &outward, outward)
            }
            4 => {
                let text = format!("ellipse({}, {}, {})", point_text(&center), t(&a), t(&b));
                let outward = Point::new(&turn.re * &a, &turn.im * &b);
                (ellipse(text, center.clone(), a, b), center + &outward, outward)
            }
            5 => {
                let (middle, side) = (center.re, dice.sign() * &a);
                let text = format!("strip({}, {})", t(&(&middle - &a)), t(&(&middle + &a)));
                let point = Point::new(&middle + &side, height);
                (shape(text, move |s| abs(&(&s.re - &middle)) - &a), point, side.into())
            }
            6 => {
                let point = Point::new(-&cos, dice.sign() * &sin).scale(abs(&height));
                let text = format!("damping({})", t(&cos));
                (shape(text, move |s| &s.re * &sin + abs(&s.im) * &cos), point, right)
            }
            7 => {
                // The sides are irrational, so the site is the apex.
                let upper = dice.hundredths(5, 120);
                let lower = if is_real { upper.clone() } else { dice.hundredths(5, 120) };
                let text = format!("sector({}, {})", t(&upper), t(&lower));
                let [up, down] = [upper, lower].map(|angle| exact(float(&angle).tan()));
                let level = move |s: &Point| &s.re + (&s.im * &up).max(-&s.im * &down);
                (shape(text, level), Q::ZERO.into(), right)
            }
            _ => {
                let text = format!("halfplane({}, {})", point_text(&center), point_text(&turn));
                let point = &center + &turn * Point::new(Q::ZERO, height);
                let outward = turn.scale(unit.clone());
                (shape(text, move |s| ((s - &center) * turn.conj()).re), point, outward)
            }
        };
        Self { region, point, outward: outward.unscale(q(2, 1)), is_real, unit }
    }

    pub(super) fn random(dice: &mut Dice, is_real: bool) -> Self {
        let mut site = Self::primitive(dice, is_real);
        if dice.one_in(8) {
            let Shape { text, level } = site.region;
            site.region = shape(format!("!{text}"), move |s| -level(s));
            site.outward = -site.outward;
        }
        for _ in 0..dice.pick(&[0, 0, 1, 1, 2]) {
            // Another disk changes nothing within 0.75 units of the site, which holds its path.
            let (center, radius) = (site.somewhere(dice), dice.hundredths(30, 600) * &site.unit);
            let center = if is_real { center.re.into() } else { center };
            let distance = float(&(&center - &site.point).norm_sqr()).sqrt();
            let clearance = (distance - float(&radius)) / float(&site.unit);
            if clearance.abs() < 0.8 {
                continue;
            }
            let (Shape { text, level }, other) = (site.region, disk(center, radius));
            let (joint, sign, is_union) = match (clearance < 0.0, dice.one_in(2)) {
                (true, _) => ("& ", Q::ONE, false),
                (false, true) => ("& !", Q::NEG_ONE, false),
                (false, false) => ("| ", Q::ONE, true),
            };
            site.region = shape(format!("({text}) {joint}{}", other.text), move |s| {
                (if is_union { Q::min } else { Q::max })(level(s), &sign * (other.level)(s))
            });
        }
        site
    }

    fn somewhere(&self, dice: &mut Dice) -> Point {
        let step = Point::new(dice.hundredths(-300, 300), dice.hundredths(-300, 300));
        &self.point + step.scale(self.unit.clone())
    }

    /// Up to `tries` points of the region.
    pub(super) fn inner_points(&self, dice: &mut Dice, tries: i64) -> Vec<Point> {
        let points = (0..tries).map(|_| self.somewhere(dice));
        points.filter(|point| (self.region.level)(point) < Q::ZERO).collect()
    }

    pub(super) fn line(&self) -> String {
        format!("region = '{}'\n", self.region.text)
    }

    pub(super) fn variable(&self) -> char {
        if self.region.text.contains("schur") { 'z' } else { 's' }
    }
}
