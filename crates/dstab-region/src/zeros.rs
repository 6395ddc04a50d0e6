//! The zeros in `[0, 1]` of polynomials of low degree. Coefficients go from the constant term up.

use dstab_arith::{Interval, Rational};

pub(crate) fn value(poly: &[Interval], t: Interval) -> Interval {
    poly.iter().rev().copied().reduce(|sum, c| sum * t + c).unwrap_or(Interval::ZERO)
}

/// Ascending intervals that hold every zero of every polynomial with such coefficients.
pub(crate) fn zones(poly: &[Interval]) -> Vec<Interval> {
    let whole = Interval::new(0.0, 1.0);
    if !value(poly, whole).contains(0.0) {
        return vec![];
    }
    if poly.len() <= 1 {
        return vec![whole];
    }
    let slope: Vec<_> = (1..poly.len()).map(|k| poly[k] * k as f64).collect();
    let (mut found, mut from) = (Vec::new(), 0.0);
    for flat in zones(&slope) {
        found.extend(monotone_zone(poly, from, flat.lo()));
        found.extend(value(poly, flat).contains(0.0).then_some(flat));
        from = flat.hi();
    }
    found.extend(monotone_zone(poly, from, 1.0));
    found
}

fn monotone_zone(poly: &[Interval], from: f64, to: f64) -> Option<Interval> {
    let sign = |t: f64| {
        let value = value(poly, t.into());
        i8::from(value.is_positive()) - i8::from(value.is_negative())
    };
    // The last float on the way to `other` that is proved to have the sign at `end`. The bits of
    // nonnegative floats are in their order.
    let advance = |end: f64, other: f64| {
        let (own, mut good, mut bad) = (sign(end), end.to_bits(), other.to_bits());
        while own != 0 && good.abs_diff(bad) > 1 {
            let middle = good.midpoint(bad);
            *(if sign(f64::from_bits(middle)) == own { &mut good } else { &mut bad }) = middle;
        }
        f64::from_bits(good)
    };
    (sign(from) * sign(to) <= 0).then(|| Interval::new(advance(from, to), advance(to, from)))
}

fn trimmed(mut poly: Vec<Rational>) -> Vec<Rational> {
    while poly.pop_if(|c| c.is_zero()).is_some() {}
    poly
}

/// The quotient and remainder. The divisor's last coefficient is not zero.
fn divide(mut rest: Vec<Rational>, divisor: &[Rational]) -> (Vec<Rational>, Vec<Rational>) {
    let degree = divisor.len() - 1;
    let mut quotient = vec![Rational::ZERO; rest.len().saturating_sub(degree)];
    for shift in (0..quotient.len()).rev() {
        quotient[shift] = &rest[shift + degree] / &divisor[degree];
        for (k, c) in divisor.iter().enumerate() {
            rest[shift + k] -= c * &quotient[shift];
        }
    }
    (quotient, trimmed(rest))
}

/// The polynomial with the same zeros, all simple.
pub(crate) fn square_free(poly: &[Rational]) -> Vec<Rational> {
    let poly = trimmed(poly.to_vec());
    let slope = (1..poly.len()).map(|k| &poly[k] * Rational::from(k)).collect();
    let (mut common, mut rest): (_, Vec<_>) = (poly.clone(), slope);
    while !rest.is_empty() {
        let next = divide(common, &rest).1;
        (common, rest) = (rest, next);
    }
    if common.len() > 1 { divide(poly, &common).0 } else { poly }
}
