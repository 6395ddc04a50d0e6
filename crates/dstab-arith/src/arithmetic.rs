//! The operations that a formula needs, so that one evaluator serves every arithmetic.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Interval;

/// Real numbers, or enclosures of them, with the elementary functions.
pub trait Arithmetic:
    Clone
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// A constant that lies in `value`.
    fn constant(value: Interval) -> Self;
    /// An integer power.
    fn powi(self, exponent: i32) -> Self;
    /// A real power of a nonnegative base.
    fn pow(self, exponent: Self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// The sine.
    fn sin(self) -> Self;
    /// The cosine.
    fn cos(self) -> Self;
    /// The tangent.
    fn tan(self) -> Self;
    /// The same quantity, given the knowledge that it is not negative.
    #[must_use]
    fn nonnegative(self) -> Self {
        self
    }
    /// The larger of it and 0.
    #[must_use]
    fn ramp(self) -> Self {
        (self.clone().powi(2).nonnegative().sqrt() + self) * Self::constant(Interval::point(0.5))
    }
    /// Holds every value.
    fn bounds(&self) -> Interval {
        Interval::UNKNOWN
    }
    /// Some function of `inputs` whose value, and whose derivative by each, is within `bound` of 0.
    fn remainder(_bound: f64, _inputs: &[&Self]) -> Self {
        Self::constant(Interval::UNKNOWN)
    }
}

macro_rules! forward_to_inherent {
    ($type:ty: $($function:ident)*) => {
        fn powi(self, exponent: i32) -> Self {
            <$type>::powi(self, exponent)
        }
        $(fn $function(self) -> Self {
            <$type>::$function(self)
        })*
    };
}

/// Plain floats, for guesses: they prove nothing.
impl Arithmetic for f64 {
    fn constant(value: Interval) -> Self {
        if value.is_known() { value.mid() } else { f64::NAN }
    }
    fn pow(self, exponent: Self) -> Self {
        self.powf(exponent)
    }
    fn nonnegative(self) -> Self {
        if self < 0.0 { 0.0 } else { self }
    }
    fn ramp(self) -> Self {
        self.nonnegative()
    }
    fn bounds(&self) -> Interval {
        Interval::point(*self)
    }
    fn remainder(_: f64, _: &[&Self]) -> Self {
        0.0
    }
    forward_to_inherent!(f64: sqrt exp ln sin cos tan);
}

impl Arithmetic for Interval {
    fn constant(value: Interval) -> Self {
        value
    }
    fn pow(self, exponent: Self) -> Self {
        Interval::pow(self, exponent)
    }
    fn nonnegative(self) -> Self {
        Self::new(self.lo().max(0.0), self.hi().max(0.0))
    }
    fn ramp(self) -> Self {
        if self.is_known() { self.nonnegative() } else { self }
    }
    fn bounds(&self) -> Interval {
        *self
    }
    fn remainder(bound: f64, _: &[&Self]) -> Self {
        Self::new(-bound, bound)
    }
    forward_to_inherent!(Interval: sqrt exp ln sin cos tan);
}
