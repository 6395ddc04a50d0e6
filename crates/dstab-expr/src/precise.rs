//! Real constants to about 90 digits, between exact bounds.
//!
//! Floats lose a constant's digits where terms cancel, as in the coefficients of a polynomial whose
//! roots crowd near 1. Everything here rounds outward, and rests on integer arithmetic alone.

use std::sync::OnceLock;

use dashu_base::{Abs, BitTest};
use dstab_arith::{Integer, Interval, Number, Rational};

/// The bits that are kept of a bound.
const BITS: isize = 320;
/// A smaller power of two is not told from zero.
const LEAST_SIZE: isize = -5000;
/// The bits after the point within a series.
const POINT: usize = 400;
/// An argument is halved at most so often.
const MOST_HALVINGS: isize = 48;

/// About `log2 |value|`, to within one.
fn size(value: &Rational) -> isize {
    value.numerator().bit_len() as isize - value.denominator().bit_len() as isize
}

fn two_to(exponent: isize) -> Rational {
    let power = Rational::from(Integer::ONE << exponent.unsigned_abs());
    if exponent < 0 { Rational::ONE / power } else { power }
}

fn rounded_down(value: &Rational) -> Rational {
    if size(value) < LEAST_SIZE {
        return if *value < Rational::ZERO { -two_to(LEAST_SIZE + 1) } else { Rational::ZERO };
    }
    if value.numerator().bit_len().max(value.denominator().bit_len()) <= BITS as usize {
        return value.clone();
    }
    let unit = two_to(size(value) - BITS);
    Rational::from((value / &unit).floor()) * unit
}

/// The same number, between shorter bounds.
pub(crate) fn shortened(x: &Number) -> Number {
    Number::between(rounded_down(x.lo()), -rounded_down(&-x.hi()))
}

pub(crate) fn times(a: &Number, b: &Number) -> Number {
    shortened(&(a * b))
}

pub(crate) fn reciprocal(x: &Number) -> Option<Number> {
    (x.lo() * x.hi() > Rational::ZERO)
        .then(|| shortened(&Number::between(Rational::ONE / x.lo(), Rational::ONE / x.hi())))
}

pub(crate) fn power(x: &Number, exponent: usize) -> Number {
    match exponent {
        0 => 1.into(),
        _ if exponent % 2 == 1 => times(&power(x, exponent - 1), x),
        _ => {
            let half = power(x, exponent / 2);
            times(&half, &half)
        }
    }
}

fn within(center: &Number, radius: Rational) -> Number {
    center + &Number::between(-&radius, radius)
}

/// `Σ signs[k mod 4] x^k / k!`, for `|x| ≤ 1/2`.
fn series(x: &Rational, signs: [i8; 4]) -> Number {
    let one = Integer::ONE << POINT;
    let x = (x * Rational::from(one.clone())).floor();
    let (mut term, mut sum) = (one.clone(), Integer::ZERO);
    for k in 0..100 {
        sum += &term * signs[k % 4];
        term = ((term * &x) >> POINT) / (k + 1);
    }
    // Each term is off by less than 6 units: 2 of its own, 1 from `x`, and half of the last one's.
    // The tail is below 2^-100 / 100!, which is less than a unit.
    let unit = Rational::ONE / Rational::from(one);
    within(&(Rational::from(sum) * &unit).into(), Rational::from(601) * unit)
}

/// `x / 2^k` within `[-1/2, 1/2]`, and `k`.
fn halved(x: &Rational) -> Option<(Rational, isize)> {
    let count = if x.is_zero() { 0 } else { (size(x) + 2).max(0) };
    (count <= MOST_HALVINGS).then(|| (x / two_to(count), count))
}

pub(crate) fn exp(x: &Number) -> Option<Number> {
    let at = |x: &Rational| {
        let (small, count) = halved(x).filter(|halved| halved.1 <= 12)?;
        Some((0..count).fold(series(&small, [1; 4]), |y, _| times(&y, &y)))
    };
    let low = at(x.lo())?;
    let high = if x.exact().is_some() { low.clone() } else { at(x.hi())? };
    Some(shortened(&Number::between(low.lo().clone(), high.hi().clone())))
}

/// Newton's method from the float's value, and then `1 - 1/u ≤ ln u ≤ u - 1`.
pub(crate) fn ln(x: &Number) -> Option<Number> {
    let start = x.enclosure().ln();
    let mut guess = Rational::try_from(start.is_known().then(|| start.mid())?).ok()?;
    let ratio = |guess: &Rational| Some(times(x, &exp(&(-guess).into())?));
    for _ in 0..3 {
        guess = rounded_down(&(ratio(&guess)?.lo() - Rational::ONE + guess));
    }
    let ratio = ratio(&guess).filter(|ratio| *ratio.lo() > Rational::ZERO)?;
    let rest =
        Number::between(Rational::ONE - Rational::ONE / ratio.lo(), ratio.hi() - Rational::ONE);
    Some(shortened(&(&rest + &guess.into())))
}

/// The sine and the cosine. Neither moves faster than its argument.
pub(crate) fn sin_cos(x: &Number) -> Option<[Number; 2]> {
    let (small, count) = halved(x.lo())?;
    let start = [series(&small, [0, 1, 0, -1]), series(&small, [1, 0, -1, 0])];
    let doubled = |[sin, cos]: [Number; 2], _| {
        [times(&(&sin + &sin), &cos), times(&(&cos - &sin), &(&cos + &sin))]
    };
    Some((0..count).fold(start, doubled).map(|y| shortened(&within(&y, x.hi() - x.lo()))))
}

/// Near π, it is `x + asin(sin x)`; and `asin u` is within `|u|³` of `u`.
pub(crate) fn pi() -> Option<Number> {
    static PI: OnceLock<Option<Number>> = OnceLock::new();
    let improved = |x: Number, _| {
        let guess = Number::from(x.lo().clone());
        let [sin, _] = sin_cos(&guess)?;
        let most = sin.lo().clone().abs().max(sin.hi().clone().abs());
        Some(shortened(&within(&(&guess + &sin), most.cubic())))
    };
    PI.get_or_init(|| (0..2).try_fold(Number::enclosed(Interval::PI)?, improved)).clone()
}

#[cfg(test)]
mod tests {
    use dstab_arith::parse_decimal;

    use super::*;

    /// Whether `x` is sharp, and within 1e-50 of these digits, relatively.
    fn agrees(x: &Number, digits: &str) -> bool {
        let known = parse_decimal(digits).unwrap();
        let part = |exponent| known.clone().abs() * Rational::from(10).pow(exponent);
        (x.lo() - &known).abs() < part(-50) && x.hi() - x.lo() < part(-85)
    }

    #[test]
    fn known_constants_have_their_digits() {
        let [sin, cos] = sin_cos(&1.into()).unwrap();
        for (x, digits) in [
            (pi().unwrap(), "3.14159265358979323846264338327950288419716939937510582"),
            (exp(&1.into()).unwrap(), "2.71828182845904523536028747135266249775724709369995957"),
            (ln(&2.into()).unwrap(), "0.693147180559945309417232121458176568075500134360255254"),
            (sin, "0.841470984807896506652502321630298999622563060798371065"),
            (cos, "0.540302305868139717400936607442976603732310420617922227"),
        ] {
            assert!(agrees(&x, digits), "{digits}");
        }
    }

    #[test]
    fn identities_hold_within_sharp_bounds() {
        let mut rng = fastrand::Rng::with_seed(5);
        let holds = |x: Number, value: &Rational| {
            x.lo() <= value && value <= x.hi() && x.hi() - x.lo() < Rational::from(10).pow(-80)
        };
        for _ in 0..30 {
            let x = Rational::from(rng.i32(-9999..9999)) / Rational::from(rng.i32(30..9999));
            let (number, one) = (Number::from(x.clone()), Rational::ONE);
            let [sin, cos] = sin_cos(&number).unwrap();
            assert!(holds(&times(&sin, &sin) + &times(&cos, &cos), &one), "{x}");
            assert!(holds(times(&exp(&number).unwrap(), &exp(&-&number).unwrap()), &one), "{x}");
            assert!(holds(ln(&exp(&number).unwrap()).unwrap(), &x), "{x}");
            let turned = sin_cos(&(&number + &pi().unwrap())).unwrap();
            assert!(holds(&turned[0] + &sin, &Rational::ZERO), "{x}");
        }
    }
}
