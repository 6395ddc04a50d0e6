//! Exact random numbers, and their text.

use dstab::arith::{Rational, format_rational, nearest_f64};

pub(super) type Q = Rational;

pub(super) fn q(numerator: i64, denominator: i64) -> Q {
    Q::from(numerator) / Q::from(denominator)
}

pub(super) fn ten_to(power: i32) -> Q {
    let size = (0..power.abs()).fold(Q::ONE, |size, _| size * q(10, 1));
    if power < 0 { Q::ONE / size } else { size }
}

pub(super) fn exact(value: f64) -> Q {
    value.try_into().expect("a finite number")
}

pub(super) fn float(value: &Q) -> f64 {
    nearest_f64(value)
}

pub(super) fn abs(value: &Q) -> Q {
    value.clone().max(-value)
}

/// The number as a factor of an expression.
pub(super) fn t(value: &Q) -> String {
    let text = format_rational(value);
    if text.contains(['-', '/']) { format!("({text})") } else { text }
}

pub(super) struct Dice(fastrand::Rng);

impl Dice {
    /// Each problem has its own stream, so that it can be made alone.
    pub(super) fn new(seed: u64, index: u64) -> Self {
        let stream = fastrand::Rng::with_seed(seed).u64(..);
        Self(fastrand::Rng::with_seed(fastrand::Rng::with_seed(stream ^ index).u64(..)))
    }

    pub(super) fn int(&mut self, lo: i64, hi: i64) -> i64 {
        self.0.i64(lo..=hi)
    }

    pub(super) fn one_in(&mut self, n: i64) -> bool {
        self.int(1, n) == 1
    }

    pub(super) fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())].clone()
    }

    pub(super) fn hundredths(&mut self, lo: i64, hi: i64) -> Q {
        q(self.int(lo, hi), 100)
    }

    pub(super) fn sign(&mut self) -> Q {
        self.pick(&[Q::ONE, Q::NEG_ONE])
    }

    /// Mostly 1, and now and then far from it.
    pub(super) fn unit(&mut self) -> Q {
        if self.one_in(6) { ten_to(self.int(-6, 6) as i32) } else { Q::ONE }
    }

    /// The cosine and sine of an acute angle.
    pub(super) fn angle(&mut self) -> (Q, Q) {
        let (a, b, c) =
            self.pick(&[(3, 4, 5), (4, 3, 5), (7, 24, 25), (24, 7, 25), (5, 12, 13), (15, 8, 17)]);
        (q(a, c), q(b, c))
    }

    /// How far the worst member lies beyond the boundary.
    pub(super) fn gap(&mut self) -> Q {
        match self.int(0, 9) {
            0 => Q::ZERO,
            1..=3 => self.sign() * ten_to(-self.int(9, 11) as i32),
            _ => self.sign() * self.hundredths(10, 99) * ten_to(-self.int(1, 4) as i32),
        }
    }
}

pub(super) fn is_near(gap: &Q) -> bool {
    abs(gap) <= ten_to(-9)
}
