//! The arithmetics in which a matrix exponential is enclosed.

use dashu_base::{Abs, BitTest};
use dstab_arith::{Arithmetic, Integer, Interval, Number, Rational};

use crate::precise::shortened;

/// An entry of a matrix, or an enclosure of one.
pub(super) trait Entry: Clone {
    /// How many terms of the series are summed.
    const TERMS: usize;

    fn one() -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, divisor: i32) -> Self;
    /// An upper bound on its size; not finite if there is none.
    fn size(&self) -> f64;
    /// A function of `inputs` whose value and partial derivatives are within `bound` of zero.
    fn remainder(bound: f64, inputs: &[&Self]) -> Option<Self>;
}

#[derive(Clone)]
pub(super) struct Modelled<T>(pub(super) T);

impl<T: Arithmetic> Entry for Modelled<T> {
    const TERMS: usize = 16;

    fn one() -> Self {
        Self(T::constant(Interval::ONE))
    }
    fn plus(&self, other: &Self) -> Self {
        Self(self.0.clone() + other.0.clone())
    }
    fn times(&self, other: &Self) -> Self {
        Self(self.0.clone() * other.0.clone())
    }
    fn over(&self, divisor: i32) -> Self {
        Self(self.0.clone() * T::constant(Interval::ONE / f64::from(divisor)))
    }
    fn size(&self) -> f64 {
        let bounds = self.0.bounds();
        if bounds.is_known() { bounds.magnitude() } else { f64::INFINITY }
    }
    fn remainder(bound: f64, inputs: &[&Self]) -> Option<Self> {
        Some(Self(T::remainder(bound, &inputs.iter().map(|x| &x.0).collect::<Vec<_>>())))
    }
}

/// Exact, and so for series that end alone.
impl Entry for Rational {
    const TERMS: usize = 0;

    fn one() -> Self {
        Self::ONE
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn over(&self, divisor: i32) -> Self {
        self / Self::from(divisor)
    }
    fn size(&self) -> f64 {
        f64::INFINITY
    }
    fn remainder(_: f64, _: &[&Self]) -> Option<Self> {
        None
    }
}

/// The bits after the point of a [`Ball`].
const POINT: usize = 384;
/// With more bits than this, a ball is beyond the range of floats.
const MOST_BITS: usize = POINT + 1000;

/// The numbers within `radius` of `center`, in units of `2^-POINT`.
#[derive(Clone)]
pub(super) struct Ball {
    center: Integer,
    radius: Integer,
}

fn unit() -> Rational {
    Rational::ONE / Rational::from(Integer::ONE << POINT)
}

impl Ball {
    pub(super) fn holding(number: &Number) -> Self {
        let (lo, hi) = ((number.lo() / unit()).floor(), (number.hi() / unit()).ceil());
        Self { radius: hi - &lo, center: lo }
    }

    pub(super) fn number(&self) -> Number {
        let end = |x: Integer| Rational::from(x) * unit();
        let (lo, hi) = (&self.center - &self.radius, &self.center + &self.radius);
        shortened(&Number::between(end(lo), end(hi)))
    }
}

/// A shift or a division is off by less than a unit, in the centre and in the radius.
impl Entry for Ball {
    const TERMS: usize = 60;

    fn one() -> Self {
        Self { center: Integer::ONE << POINT, radius: Integer::ZERO }
    }
    fn plus(&self, other: &Self) -> Self {
        Self { center: &self.center + &other.center, radius: &self.radius + &other.radius }
    }
    fn times(&self, other: &Self) -> Self {
        let spread = (self.center.clone().abs() + &self.radius) * &other.radius
            + other.center.clone().abs() * &self.radius;
        Self { center: (&self.center * &other.center) >> POINT, radius: (spread >> POINT) + 2 }
    }
    fn over(&self, divisor: i32) -> Self {
        Self { center: &self.center / divisor, radius: &self.radius / divisor.abs() + 2 }
    }
    fn size(&self) -> f64 {
        match (self.center.clone().abs() + &self.radius).bit_len() {
            bits @ ..MOST_BITS => 2.0_f64.powi(bits as i32 - POINT as i32),
            _ => f64::INFINITY,
        }
    }
    fn remainder(bound: f64, _: &[&Self]) -> Option<Self> {
        let radius = (Rational::try_from(bound).ok()? / unit()).ceil();
        Some(Self { center: Integer::ZERO, radius })
    }
}
