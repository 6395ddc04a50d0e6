//! The arguments of constructors, and arithmetic that stays exact where it can.

use std::cmp::Ordering;

use dstab_arith::{Complex, ComplexInterval, Interval, Number, Rational};

use crate::{Point, RegionError, Result};

/// A real argument. A float is read as the decimal that it prints as.
pub trait IntoNumber {
    /// The number, if it is finite.
    fn into_number(self) -> Result<Number>;
}

impl IntoNumber for Number {
    fn into_number(self) -> Result<Number> {
        if self.enclosure().is_known() { Ok(self) } else { Err(RegionError::NotFinite) }
    }
}

impl IntoNumber for &Number {
    fn into_number(self) -> Result<Number> {
        self.clone().into_number()
    }
}

impl IntoNumber for Rational {
    fn into_number(self) -> Result<Number> {
        Number::from(self).into_number()
    }
}

impl IntoNumber for f64 {
    fn into_number(self) -> Result<Number> {
        Number::from_decimal(self).ok_or(RegionError::NotFinite)?.into_number()
    }
}

impl IntoNumber for i32 {
    fn into_number(self) -> Result<Number> {
        Ok(self.into())
    }
}

/// A complex argument: a real one, a pair `(re, im)`, or a [`Complex`].
pub trait IntoComplex {
    /// The number, if it is finite.
    fn into_complex(self) -> Result<Complex<Number>>;
}

impl<T: IntoNumber> IntoComplex for T {
    fn into_complex(self) -> Result<Point> {
        (self, 0).into_complex()
    }
}

impl<A: IntoNumber, B: IntoNumber> IntoComplex for (A, B) {
    fn into_complex(self) -> Result<Point> {
        Ok(Point::new(self.0.into_number()?, self.1.into_number()?))
    }
}

impl<T: IntoNumber> IntoComplex for Complex<T> {
    fn into_complex(self) -> Result<Point> {
        (self.re, self.im).into_complex()
    }
}

pub(crate) fn enclosed(value: Interval) -> Result<Number> {
    Number::enclosed(value).ok_or(RegionError::NotFinite)
}

pub(crate) fn sign(x: &Number) -> Option<Ordering> {
    let (low, high) = (x.lo().cmp(&Rational::ZERO), x.hi().cmp(&Rational::ZERO));
    (low == high).then_some(low)
}

pub(crate) fn is_zero(x: &Number) -> bool {
    sign(x) == Some(Ordering::Equal)
}

pub(crate) fn is_positive(x: &Number) -> bool {
    sign(x) == Some(Ordering::Greater)
}

/// Equal enclosures do not prove equal values.
pub(crate) fn same(a: &Number, b: &Number) -> bool {
    a.exact().is_some() && a == b
}

pub(crate) fn same_point(a: &Point, b: &Point) -> bool {
    same(&a.re, &b.re) && same(&a.im, &b.im)
}

pub(crate) fn times(a: &Number, b: &Number) -> Number {
    match a.exact().zip(b.exact()) {
        Some((a, b)) => (a * b).into(),
        None => a * b,
    }
}

pub(crate) fn recip(x: &Number) -> Result<Number> {
    match x.exact() {
        Some(x) if !x.is_zero() => Ok((Rational::ONE / x).into()),
        _ => enclosed(Interval::ONE / x.enclosure()),
    }
}

/// `x |x|`, which keeps order and products, and is rational for a square root of a rational.
pub(crate) fn signed_square(x: &Rational) -> Rational {
    if *x < Rational::ZERO { -(x * x) } else { x * x }
}

/// The inverse of [`signed_square`], exact if it is rational.
pub(crate) fn signed_root(square: &Rational) -> Result<Number> {
    if *square < Rational::ZERO {
        return Ok(-&signed_root(&-square)?);
    }
    let root =
        Rational::from_parts(square.numerator().nth_root(2), square.denominator().nth_root(2));
    if &root * &root == *square {
        return Ok(root.into());
    }
    enclosed(Interval::enclosing(square).abs().sqrt())
}

pub(crate) fn real(re: impl Into<Number>) -> Point {
    Point::new(re.into(), 0.into())
}

pub(crate) fn conj(z: &Point) -> Point {
    Point::new(z.re.clone(), -&z.im)
}

pub(crate) fn scaled(z: &Point, factor: &Number) -> Point {
    Point::new(times(&z.re, factor), times(&z.im, factor))
}

pub(crate) fn product(a: &Point, b: &Point) -> Point {
    let re = &times(&a.re, &b.re) - &times(&a.im, &b.im);
    Point::new(re, &times(&a.re, &b.im) + &times(&a.im, &b.re))
}

pub(crate) fn enclose(z: &Point) -> ComplexInterval {
    ComplexInterval::new(z.re.enclosure(), z.im.enclosure())
}

pub(crate) fn show(z: &Point) -> String {
    let (re, im) = (&z.re, &z.im);
    let imaginary = |x: &Number| match x.to_string() {
        text if text.contains('/') => text + "*j",
        text => text + "j",
    };
    match sign(im) {
        Some(Ordering::Equal) => re.to_string(),
        Some(Ordering::Less) => format!("{re} - {}", imaginary(&-im)),
        _ => format!("{re} + {}", imaginary(im)),
    }
}
