//! Rectangles of the complex plane, with outward rounding.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use num_traits::{One, Zero};

use crate::{Complex64, ComplexRational, Interval};

/// The complex numbers whose parts lie in two intervals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComplexInterval {
    /// The real parts.
    pub re: Interval,
    /// The imaginary parts.
    pub im: Interval,
}

impl ComplexInterval {
    /// The rectangle with these sides.
    #[inline]
    pub fn new(re: Interval, im: Interval) -> Self {
        Self { re, im }
    }

    /// The square that holds the disk of this centre and radius.
    pub fn around(center: Complex64, radius: f64) -> Self {
        Self::new(Interval::around(center.re, radius), Interval::around(center.im, radius))
    }

    /// The narrowest rectangle that holds `value`.
    pub fn enclosing(value: &ComplexRational) -> Self {
        Self::new(Interval::enclosing(&value.re), Interval::enclosing(&value.im))
    }

    /// A point near the middle.
    #[inline]
    pub fn mid(self) -> Complex64 {
        Complex64::new(self.re.mid(), self.im.mid())
    }

    /// An upper bound on the distance from [`Self::mid`] to any point.
    pub fn radius(self) -> f64 {
        Self::from(Complex64::new(self.re.radius(), self.im.radius())).abs().hi()
    }

    /// Whether both sides are known.
    pub fn is_known(self) -> bool {
        self.re.is_known() && self.im.is_known()
    }

    /// Whether zero is provably not in the rectangle.
    pub fn excludes_zero(self) -> bool {
        self.is_known() && !(self.re.contains(0.0) && self.im.contains(0.0))
    }

    /// The conjugates.
    pub fn conj(self) -> Self {
        Self::new(self.re, -self.im)
    }

    /// The squared moduli.
    pub fn norm_squared(self) -> Interval {
        self.re.square() + self.im.square()
    }

    /// The moduli, without the overflow or underflow of their squares.
    pub fn abs(self) -> Interval {
        if self.im == Interval::ZERO {
            return self.re.abs();
        }
        match self.re.magnitude().max(self.im.magnitude()) {
            1e-100..1e100 => self.norm_squared().sqrt(),
            scale => Self::new(self.re / scale, self.im / scale).norm_squared().sqrt() * scale,
        }
    }

    /// The exponentials.
    pub fn exp(self) -> Self {
        Self::new(self.im.cos(), self.im.sin()) * self.re.exp()
    }
}

impl From<Complex64> for ComplexInterval {
    #[inline]
    fn from(value: Complex64) -> Self {
        Self::new(value.re.into(), value.im.into())
    }
}

impl From<Interval> for ComplexInterval {
    #[inline]
    fn from(value: Interval) -> Self {
        Self::new(value, Interval::ZERO)
    }
}

impl Zero for ComplexInterval {
    fn zero() -> Self {
        Interval::ZERO.into()
    }
    /// Whether this is exactly zero.
    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl One for ComplexInterval {
    fn one() -> Self {
        Interval::ONE.into()
    }
}

impl Neg for ComplexInterval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

impl Add for ComplexInterval {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl Sub for ComplexInterval {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl AddAssign<&Self> for ComplexInterval {
    fn add_assign(&mut self, other: &Self) {
        *self = *self + *other;
    }
}

impl SubAssign<&Self> for ComplexInterval {
    fn sub_assign(&mut self, other: &Self) {
        *self = *self - *other;
    }
}

impl Mul for ComplexInterval {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
    }
}

impl Mul<Interval> for ComplexInterval {
    type Output = Self;
    #[inline]
    fn mul(self, factor: Interval) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }
}

impl Div for ComplexInterval {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let inverse = Interval::ONE / other.abs();
        self * (other.conj() * inverse) * inverse
    }
}
