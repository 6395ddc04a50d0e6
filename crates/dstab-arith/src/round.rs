//! Directed rounding, and the constants of a priori error bounds.

/// Twice the unit roundoff: a bound on the relative error of one operation, with room to spare.
pub const EPSILON: f64 = f64::EPSILON;

/// An absolute allowance for the underflows of a whole computation, each below 2^-1074.
pub const UNDERFLOW: f64 = 1e-300;

/// An upper bound on a nonnegative quantity that was computed as `value` by at most `operations`
/// roundings in a row, all on nonnegative numbers. NaN becomes infinity.
#[inline]
pub fn inflate(value: f64, operations: usize) -> f64 {
    let bound = value * (1.0 + (operations as f64 + 2.0) * EPSILON) + UNDERFLOW;
    if bound.is_nan() { f64::INFINITY } else { bound }
}

/// The exact `a + b - fl(a + b)` (Knuth's two-sum).
#[inline]
fn sum_error(a: f64, b: f64, sum: f64) -> f64 {
    let b_part = sum - a;
    (a - (sum - b_part)) + (b - b_part)
}

/// `a + b`, rounded up.
#[inline]
pub fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum_error(a, b, sum) <= 0.0 { sum } else { sum.next_up() }
}

/// `a + b`, rounded down.
#[inline]
pub fn add_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum_error(a, b, sum) >= 0.0 { sum } else { sum.next_down() }
}

/// Whether the significands of `a` and `b` multiply without rounding: one is a power of two, or
/// together they have at most 53 bits.
#[inline]
fn fits(a: f64, b: f64) -> bool {
    let [a, b] = [a, b].map(|x| (x.to_bits() | 1 << 52).trailing_zeros());
    a + b >= 53 || a.max(b) == 52
}

/// Whether `value` is far enough from underflow and overflow to keep all its bits.
#[inline]
fn is_moderate(value: f64) -> bool {
    (UNDERFLOW..f64::MAX).contains(&value.abs())
}

/// Whether `a * b` is exactly the float `product` that it was rounded to.
#[inline]
pub(crate) fn is_exact_product(a: f64, b: f64, product: f64) -> bool {
    a == 0.0 || b == 0.0 || (fits(a, b) && is_moderate(product))
}

/// An upper bound on `a * b`, exact when a factor is zero or both are short.
#[inline]
pub fn mul_up(a: f64, b: f64) -> f64 {
    let product = a * b;
    if is_exact_product(a, b, product) { product } else { product.next_up() }
}

/// A lower bound on `a * b`, exact when a factor is zero or both are short.
#[inline]
pub fn mul_down(a: f64, b: f64) -> f64 {
    -mul_up(-a, b)
}

/// An upper bound on `a / b`, exact when the quotient is zero or short.
#[inline]
pub fn div_up(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    let is_exact = a == 0.0 || (quotient * b == a && is_exact_product(quotient, b, a));
    if is_exact { quotient } else { quotient.next_up() }
}

/// A lower bound on `a / b`, exact when the quotient is zero or short.
#[inline]
pub fn div_down(a: f64, b: f64) -> f64 {
    -div_up(-a, b)
}
