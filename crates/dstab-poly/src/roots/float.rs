//! Floating-point steps that stay clear of overflow and underflow.

use dstab_arith::Complex64;
use smallvec::SmallVec;

/// A list that needs no allocation at common degrees.
pub(super) type Short<T> = SmallVec<[T; 12]>;

/// `|re| + |im|`, which is between one and √2 times the modulus.
#[inline]
pub(super) fn taxicab(z: Complex64) -> f64 {
    z.re.abs() + z.im.abs()
}

/// `|z|`, to a relative error of two `EPSILON` unless it is subnormal.
#[inline]
pub(super) fn modulus(z: Complex64) -> f64 {
    match z.norm_sqr() {
        square @ 1e-280..1e280 => square.sqrt(),
        _ => {
            let scale = power_of_two(-exponent_of(taxicab(z)));
            (z * scale).norm_sqr().sqrt() / scale
        }
    }
}

/// `1/z`, to a relative error of three `EPSILON` for moduli from 1e-305 to 1e305.
#[inline]
pub(super) fn reciprocal(z: Complex64) -> Complex64 {
    match z.norm_sqr() {
        square @ 1e-280..1e280 => z.conj() * square.recip(),
        _ => {
            let scale = power_of_two(-exponent_of(taxicab(z)));
            let scaled = z * scale;
            scaled.conj() / scaled.norm_sqr() * scale
        }
    }
}

/// The floor of `log2 |x|`, for normal `x`.
#[inline]
pub(super) fn exponent_of(x: f64) -> i64 {
    (x.to_bits() >> 52 & 0x7ff) as i64 - 1023
}

/// `2^exponent`, clamped to the normal floats.
#[inline]
pub(super) fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent.clamp(-1022, 1023) + 1023) as u64) << 52)
}

/// A positive number with an exponent of its own, for long products.
#[derive(Clone, Copy, Debug)]
pub(super) struct Magnitude {
    /// In `[1, 2)`, or NaN after a factor that was not a normal float.
    pub(super) fraction: f64,
    pub(super) exponent: i64,
}

impl Magnitude {
    #[inline]
    pub(super) fn new(value: f64) -> Self {
        Self { fraction: 1.0, exponent: 0 }.times(value)
    }

    /// The product, with one rounding.
    #[inline]
    pub(super) fn times(self, factor: f64) -> Self {
        let product = self.fraction * factor;
        let shift = exponent_of(product);
        let fraction = if factor.is_normal() { product * power_of_two(-shift) } else { f64::NAN };
        Self { fraction, exponent: self.exponent + shift }
    }

    /// The quotient, with one rounding; one that would underflow is overestimated.
    #[inline]
    pub(super) fn over(self, divisor: Self) -> f64 {
        match self.exponent - divisor.exponent {
            1020.. => f64::INFINITY,
            exponent => self.fraction / divisor.fraction * power_of_two(exponent.max(-1020)),
        }
    }
}
