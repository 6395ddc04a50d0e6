//! Complex binary fractions of any length, and floats of any exponent.

use dashu_base::{BitTest, UnsignedAbs};
use dstab_arith::{Complex64, Integer, Rational};
use num_traits::Zero;

use super::float::{exponent_of, power_of_two, taxicab};
use super::gaussian::Gaussian;
use crate::{Poly, Ring};

/// Stands for the binary logarithm of zero.
pub(super) const LOG_OF_ZERO: i64 = i64::MIN / 4;

/// Exactly `digits · 2^exponent`.
#[derive(Clone, Debug)]
pub(super) struct Dyadic {
    pub(super) digits: Gaussian,
    pub(super) exponent: i64,
}

/// About `value · 2^exponent`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wide {
    pub(super) value: Complex64,
    pub(super) exponent: i64,
}

impl Wide {
    /// The quotient as a float, kept away from overflow and underflow.
    pub(super) fn over(self, other: Self) -> Complex64 {
        self.value / other.value * power_of_two((self.exponent - other.exponent).clamp(-300, 300))
    }

    /// The leading `bits` bits.
    pub(super) fn rounded(self, bits: i64) -> Dyadic {
        let shift = (bits - exponent_of(taxicab(self.value))).min(1023);
        let digits = |x: f64| Integer::from((x * power_of_two(shift)).round() as i64);
        let digits = Gaussian::new(digits(self.value.re), digits(self.value.im));
        Dyadic { digits, exponent: self.exponent - shift }.shortened()
    }
}

/// `digits · 2^exponent` as a fraction.
pub(super) fn fraction(digits: &Integer, exponent: i64) -> Rational {
    match usize::try_from(exponent) {
        Ok(shift) => (digits << shift).into(),
        Err(_) => Rational::from_parts_signed(digits.clone(), Integer::ONE << -exponent as usize),
    }
}

/// The number of bits in the absolute value.
pub(super) fn length(x: &Integer) -> i64 {
    x.as_ubig().map_or_else(|| x.unsigned_abs().bit_len(), BitTest::bit_len) as i64
}

fn shifted(z: &Gaussian, bits: i64) -> Gaussian {
    let shift = |x: &Integer| if bits < 0 { x >> -bits as usize } else { x << bits as usize };
    Gaussian::new(shift(&z.re), shift(&z.im))
}

impl Dyadic {
    /// The same number without trailing zeros.
    fn shortened(self) -> Self {
        let zeros = [&self.digits.re, &self.digits.im].map(Integer::trailing_zeros);
        match zeros.into_iter().flatten().min().map(|zeros| zeros as i64) {
            None => Self { exponent: 0, ..self },
            Some(zeros) => {
                Self { digits: shifted(&self.digits, -zeros), exponent: self.exponent + zeros }
            }
        }
    }

    /// The `k` with `2^(k-1) ≤ |self| < 2^(k+1)`.
    pub(super) fn size(&self) -> i64 {
        match length(&self.digits.re).max(length(&self.digits.im)) {
            0 => LOG_OF_ZERO,
            bits => bits + self.exponent,
        }
    }

    pub(super) fn approx(&self) -> Wide {
        let surplus = (self.size() - self.exponent - 62).max(0);
        let top = shifted(&self.digits, -surplus);
        let value = Complex64::new(top.re.to_f64().value(), top.im.to_f64().value());
        Wide { value, exponent: self.exponent + surplus }
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        let exponent = self.exponent.min(other.exponent);
        let [a, b] = [self, other].map(|z| shifted(&z.digits, z.exponent - exponent));
        Self { digits: a - b, exponent }
    }

    /// The nearest multiple of `2^exponent`.
    pub(super) fn rounded(self, exponent: i64) -> Self {
        if exponent <= self.exponent {
            return self.shortened();
        }
        let halves = shifted(&self.digits, self.exponent - exponent + 1);
        let digits = shifted(&Gaussian::new(halves.re + 1u8, halves.im + 1u8), -1);
        Self { digits, exponent }.shortened()
    }

    /// The exact values of a polynomial and its derivative here.
    pub(super) fn value_and_slope(&self, p: &Poly<Gaussian>) -> [Self; 2] {
        let step = (-self.exponent).max(0);
        let point = shifted(&self.digits, self.exponent + step);
        let (mut value, mut slope, mut scale) = (Gaussian::zero(), Gaussian::zero(), -step);
        for c in p.coefficients().iter().rev() {
            scale += step;
            slope = slope.times(&point);
            slope += &value;
            value = value.times(&point);
            value += &shifted(c, scale);
        }
        [Self { digits: value, exponent: -scale }, Self { digits: slope, exponent: step - scale }]
    }
}
