//! Elementary functions of intervals.

use crate::Interval;
use crate::round::is_exact_product;

/// Holds the true value of a `pxfm` function that returned `value`.
fn widened(value: f64) -> Interval {
    Interval::new(value.next_down().next_down(), value.next_up().next_up())
}

impl Interval {
    /// The image under a monotone function, whose value at `exact.0` is `exact.1`.
    fn monotone(self, function: impl Fn(f64) -> f64, exact: (f64, f64)) -> Self {
        let at = |x| if x == exact.0 { Self::point(exact.1) } else { widened(function(x)) };
        match self.is_known() {
            false => self,
            true if self.lo() == self.hi() => at(self.lo()),
            true => at(self.lo()).hull(at(self.hi())),
        }
    }

    /// Cuts off what rounding added beyond the function's known range.
    fn limited_to(self, lo: f64, hi: f64) -> Self {
        if self.is_known() { Self::new(self.lo().max(lo), self.hi().min(hi)) } else { self }
    }

    /// The square root; unknown if a value is negative.
    pub fn sqrt(self) -> Self {
        let at = |x: f64| match x.sqrt() {
            root if root * root == x && is_exact_product(root, root, x) => Self::point(root),
            root => Self::new(root.next_down(), root.next_up()),
        };
        at(self.lo()).hull(at(self.hi())).limited_to(0.0, f64::MAX)
    }

    /// The exponential.
    pub fn exp(self) -> Self {
        self.monotone(pxfm::f_exp, (0.0, 1.0)).limited_to(0.0, f64::MAX)
    }

    /// The natural logarithm; unknown unless every value is positive.
    pub fn ln(self) -> Self {
        if self.is_positive() { self.monotone(pxfm::f_log, (1.0, 0.0)) } else { Self::UNKNOWN }
    }

    /// A real power of a nonnegative base. Zero needs a positive exponent.
    pub fn pow(self, exponent: Self) -> Self {
        let defined = self.is_positive() || (self.lo() == 0.0 && exponent.is_positive());
        if !(defined && exponent.is_known()) {
            return Self::UNKNOWN;
        }
        // x^y is monotone in each argument.
        let at = |x: f64| match x {
            0.0 | 1.0 => Self::point(x),
            _ => exponent.monotone(|y| pxfm::f_pow(x, y), (0.0, 1.0)),
        };
        let low = at(self.lo());
        let hull = if self.lo() == self.hi() { low } else { low.hull(at(self.hi())) };
        hull.limited_to(0.0, f64::MAX)
    }

    /// Whether `self / π - offset` may hold an even integer, and whether it may hold an odd one.
    fn half_turns(self, offset: f64) -> (bool, bool) {
        let turns = self / Self::PI - offset;
        let first = turns.lo().ceil();
        if turns.magnitude() >= 1e15 || first + 1.0 <= turns.hi() {
            return (true, true);
        }
        let (reached, even) = (first <= turns.hi(), first % 2.0 == 0.0);
        (reached && even, reached && !even)
    }

    /// A sinusoid with maxima at `(2k + offset) π`, given the hull of its values at the ends.
    fn with_peaks(self, ends: Self, offset: f64) -> Self {
        if !ends.is_known() || self.lo() == self.hi() {
            return ends.limited_to(-1.0, 1.0);
        }
        let (maximum, minimum) = self.half_turns(offset);
        Self::new(if minimum { -1.0 } else { ends.lo() }, if maximum { 1.0 } else { ends.hi() })
            .limited_to(-1.0, 1.0)
    }

    /// The sine.
    pub fn sin(self) -> Self {
        self.with_peaks(self.monotone(pxfm::f_sin, (0.0, 0.0)), 0.5)
    }

    /// The cosine.
    pub fn cos(self) -> Self {
        self.with_peaks(self.monotone(pxfm::f_cos, (0.0, 1.0)), 0.0)
    }

    /// The tangent; unknown across a pole.
    pub fn tan(self) -> Self {
        match self.half_turns(0.5) {
            (false, false) => self.monotone(pxfm::f_tan, (0.0, 0.0)),
            _ => Self::UNKNOWN,
        }
    }

    /// The angle in `(-π, π]` of the points `(x, self)`. Unknown if they include the origin, or lie
    /// both below and on the negative real axis.
    pub fn atan2(self, x: Self) -> Self {
        let holds_origin = self.contains(0.0) && x.contains(0.0);
        let crosses_cut = x.lo() < 0.0 && self.lo() < 0.0 && self.hi() >= 0.0;
        if holds_origin || crosses_cut || !self.is_known() || !x.is_known() {
            return Self::UNKNOWN;
        }
        let at = |y: f64, x: f64| match (y == 0.0, x > 0.0) {
            (true, true) => Self::ZERO,
            (true, false) => Self::PI,
            (false, _) => widened(pxfm::f_atan2(y, x)),
        };
        let first = at(self.lo(), x.lo());
        if self.lo() == self.hi() && x.lo() == x.hi() {
            return first;
        }
        first.hull(at(self.lo(), x.hi())).hull(at(self.hi(), x.lo())).hull(at(self.hi(), x.hi()))
    }
}
