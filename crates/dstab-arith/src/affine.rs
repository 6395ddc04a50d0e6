//! First-order Taylor models, which keep the dependence of a value on each variable.

use std::ops::{Add, Div, Mul, Neg, Sub};

use smallvec::{SmallVec, smallvec};

use crate::round::{EPSILON, inflate};
use crate::{Arithmetic, Interval};

/// A function of variables `δ[i] ∈ [-1, 1]`, enclosed as `center + Σ slopes[i]·δ[i] ± error`. The
/// error shrinks with the square of the variables' ranges.
#[derive(Clone, Debug)]
pub struct Affine {
    center: f64,
    slopes: SmallVec<[f64; 8]>,
    error: f64,
    /// A plain enclosure, which keeps exact ends such as the 0 of `sqrt([0, 1])`.
    range: Interval,
    /// A bit for each variable that it depends on; the last bit stands for all from there on.
    inputs: u64,
}

impl Affine {
    /// The variable with this number, which is `range.mid() + range.radius()·δ[index]`.
    pub fn variable(index: usize, range: Interval) -> Self {
        if !range.is_known() || range.lo() == range.hi() {
            return Self::constant(range);
        }
        let mut slopes = smallvec![0.0; index + 1];
        slopes[index] = range.radius();
        Self { center: range.mid(), slopes, error: 0.0, range, inputs: 1 << index.min(63) }
    }

    /// The value of the linear part at `δ = 0`.
    pub fn center(&self) -> f64 {
        self.center
    }

    /// The slopes; those after the last are zero.
    pub fn slopes(&self) -> &[f64] {
        &self.slopes
    }

    /// A bound on what the linear part leaves out; infinite if the value is unknown.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Whether the variable with this number may have a part in the value.
    pub fn depends_on(&self, index: usize) -> bool {
        self.inputs >> index.min(63) & 1 == 1
    }

    /// Some value in `range`, which depends on the same variables as `inputs` do.
    pub fn somewhere_in(range: Interval, inputs: &[&Self]) -> Self {
        Self::constant(range).reading(inputs.iter().fold(0, |all, input| all | input.inputs))
    }

    fn reading(mut self, inputs: u64) -> Self {
        self.inputs = inputs;
        self
    }

    /// Holds every value.
    pub fn range(&self) -> Interval {
        self.range
    }

    /// An upper bound on the distance of any value from the centre.
    pub fn deviation(&self) -> f64 {
        inflate(self.reach() + self.error, self.slopes.len())
    }

    fn reach(&self) -> f64 {
        self.slopes.iter().map(|slope| slope.abs()).sum()
    }

    /// Accounts for the rounding of a linear part that was summed from terms of this total size,
    /// and falls back on `range` where that alone is the better enclosure.
    fn finish(
        center: f64,
        slopes: SmallVec<[f64; 8]>,
        error: f64,
        size: f64,
        range: Interval,
    ) -> Self {
        let error = inflate(error + 2.0 * EPSILON * size, 2 * slopes.len() + 8);
        if !range.is_known() || range.lo() == range.hi() {
            return Self::constant(range);
        }
        if error >= 0.5 * range.width() {
            // A trace of the slopes is kept, to tell which variable to split.
            let reach = slopes.iter().map(|slope| slope.abs()).sum::<f64>();
            let mut plain = Self::constant(range);
            if reach.is_normal() && (plain.error / reach).is_finite() {
                plain.slopes =
                    slopes.iter().map(|slope| slope * (plain.error / reach / 32.0)).collect();
                plain.error = inflate(plain.error + plain.reach(), slopes.len() + 1);
            }
            return plain;
        }
        let mut result = Self { center, slopes, error, range, inputs: 0 };
        let spread = Interval::around(center, result.deviation());
        if !spread.is_known() {
            return Self::constant(range);
        }
        result.range = range.intersection(spread).unwrap_or(range);
        result
    }

    /// `a·self + b·other`, for the slopes alone.
    fn blend(&self, a: f64, other: &Self, b: f64) -> SmallVec<[f64; 8]> {
        let mut slopes: SmallVec<[f64; 8]> =
            smallvec![0.0; self.slopes.len().max(other.slopes.len())];
        slopes.iter_mut().zip(&self.slopes).for_each(|(sum, slope)| *sum = a * slope);
        slopes.iter_mut().zip(&other.slopes).for_each(|(sum, slope)| *sum += b * slope);
        slopes
    }

    /// Applies a function, given enclosures of it, of its derivative (from the argument and the
    /// value) and of its second derivative (likewise).
    pub fn apply(
        &self,
        function: impl Fn(Interval) -> Interval,
        first: impl Fn(Interval, Interval) -> Interval,
        second: impl Fn(Interval, Interval) -> Interval,
    ) -> Self {
        let range = function(self.range);
        if self.slopes.is_empty() || !range.is_known() {
            return Self::constant(range).reading(self.inputs);
        }
        let point = Interval::point(self.center);
        let value = function(point);
        let slope = first(point, value);
        // Taylor's theorem about the centre, which need not lie in the range.
        let between = self.range.hull(point);
        let step = self.range - point;
        let bend = second(between, if between == self.range { range } else { function(between) });
        let rest = value + bend * step.square() * 0.5 + (slope - slope.mid()) * step;
        let slope = slope.mid();
        let error = rest.radius() + slope.abs() * self.error;
        let slopes = self.slopes.iter().map(|s| slope * s).collect();
        Self::finish(rest.mid(), slopes, error, slope.abs() * self.reach(), range)
            .reading(self.inputs)
    }

    /// The square.
    pub fn square(&self) -> Self {
        self.apply(Interval::square, |x, _| x * 2.0, |_, _| Interval::point(2.0))
    }

    /// The reciprocal.
    pub fn recip(&self) -> Self {
        self.apply(|x| Interval::ONE / x, |_, y| -y.square(), |_, y| y.powi(3) * 2.0)
    }

    /// The real and the imaginary part of `(x + j y)^exponent`.
    pub fn complex_power([x, y]: &[Self; 2], exponent: i32) -> [Self; 2] {
        let (times, constant) = (Self::constant(f64::from(exponent).into()), Self::constant);
        let (re, im) = (Interval::point(x.center), Interval::point(y.center));
        // Times the conjugate of its centre, the number is near the positive real axis.
        let along = x * &constant(re) + y * &constant(im);
        let across = y * &constant(re) - x * &constant(im);
        let square = x.square() + y.square();
        if !(along.range.is_positive() && square.range.is_positive()) {
            let most = square.range.nonnegative().sqrt().powi(exponent).hi();
            return [(); 2].map(|()| Self::somewhere_in(Interval::new(-most, most), &[x, y]));
        }
        let phase = ((across / along).atan() + constant(im.atan2(re))) * times.clone();
        let size = (square.ln() * times * constant(0.5.into())).exp();
        [&size * &phase.clone().cos(), &size * &phase.sin()]
    }

    /// The arctangent.
    pub fn atan(&self) -> Self {
        let first = |x: Interval| Interval::ONE / (x.square() + 1.0);
        self.apply(|x| x.atan2(Interval::ONE), |x, _| first(x), |x, _| x * first(x).square() * -2.0)
    }
}

impl Neg for &Affine {
    type Output = Affine;
    fn neg(self) -> Affine {
        let slopes = self.slopes.iter().map(|slope| -slope).collect();
        Affine { center: -self.center, slopes, range: -self.range, ..*self }
    }
}

impl Add for &Affine {
    type Output = Affine;
    fn add(self, other: Self) -> Affine {
        let center = self.center + other.center;
        let size = center.abs() + self.reach() + other.reach();
        let slopes = self.blend(1.0, other, 1.0);
        Affine::finish(center, slopes, self.error + other.error, size, self.range + other.range)
            .reading(self.inputs | other.inputs)
    }
}

impl Sub for &Affine {
    type Output = Affine;
    fn sub(self, other: Self) -> Affine {
        self + &-other
    }
}

impl Mul for &Affine {
    type Output = Affine;
    fn mul(self, other: Self) -> Affine {
        let (a, b) = (self.center.abs(), other.center.abs());
        let (reach, other_reach) = (self.reach(), other.reach());
        let error =
            (reach + self.error) * (other_reach + other.error) + a * other.error + b * self.error;
        let size = a * b + a * other_reach + b * reach;
        let slopes = self.blend(other.center, other, self.center);
        Affine::finish(self.center * other.center, slopes, error, size, self.range * other.range)
            .reading(self.inputs | other.inputs)
    }
}

impl Div for &Affine {
    type Output = Affine;
    fn div(self, other: Self) -> Affine {
        self.mul(&other.recip())
    }
}

impl Neg for Affine {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

macro_rules! by_value {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Affine {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                $operator::$method(&self, &other)
            }
        }
    )*};
}
by_value!(Add add, Sub sub, Mul mul, Div div);

impl Arithmetic for Affine {
    fn constant(range: Interval) -> Self {
        Self {
            center: range.mid(),
            slopes: SmallVec::new(),
            error: range.radius(),
            range,
            inputs: 0,
        }
    }

    fn powi(self, exponent: i32) -> Self {
        let n = f64::from(exponent);
        match exponent {
            1 => self,
            _ => self.apply(
                |x| x.powi(exponent),
                |x, _| x.powi(exponent.saturating_sub(1)) * n,
                |x, _| x.powi(exponent.saturating_sub(2)) * n * (n - 1.0),
            ),
        }
    }

    fn pow(self, exponent: Self) -> Self {
        if self.range.is_positive() {
            (self.ln() * exponent).exp()
        } else {
            Self::constant(self.range.pow(exponent.range)).reading(self.inputs | exponent.inputs)
        }
    }

    fn nonnegative(self) -> Self {
        Self { range: self.range.nonnegative(), ..self }
    }

    fn ramp(self) -> Self {
        let (lo, hi) = (self.range.lo(), self.range.hi());
        if !self.range.is_known() || lo >= 0.0 {
            return self;
        }
        if hi <= 0.0 {
            return Self::constant(Interval::ZERO);
        }
        // For any slope in [0, 1], ramp(x) - slope x is convex, and least at 0.
        let slope = Interval::point((hi / (hi - lo)).clamp(0.0, 1.0));
        let most = (-slope * lo).hi().max(((Interval::ONE - slope) * hi).hi());
        let range = self.range.nonnegative();
        let model = self * Self::constant(slope) + Self::constant(Interval::new(0.0, most));
        Self { range: model.range.intersection(range).unwrap_or(range), ..model }
    }

    fn bounds(&self) -> Interval {
        self.range
    }

    fn remainder(bound: f64, inputs: &[&Self]) -> Self {
        Self::somewhere_in(Interval::new(-bound, bound), inputs)
    }

    fn sqrt(self) -> Self {
        self.apply(
            Interval::sqrt,
            |_, y| Interval::point(0.5) / y,
            |x, y| Interval::point(-0.25) / (x * y),
        )
    }

    fn exp(self) -> Self {
        self.apply(Interval::exp, |_, y| y, |_, y| y)
    }

    fn ln(self) -> Self {
        self.apply(Interval::ln, |x, _| Interval::ONE / x, |x, _| -x.powi(-2))
    }

    fn sin(self) -> Self {
        self.apply(Interval::sin, |x, _| x.cos(), |_, y| -y)
    }

    fn cos(self) -> Self {
        self.apply(Interval::cos, |x, _| -x.sin(), |_, y| -y)
    }

    fn tan(self) -> Self {
        self.apply(Interval::tan, |_, y| y.square() + 1.0, |_, y| (y.square() + 1.0) * y * 2.0)
    }
}
