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

/// An upper bound on `a * b`, exact when a factor is zero.
#[inline]
pub fn mul_up(a: f64, b: f64) -> f64 {
    let product = a * b;
    if a == 0.0 || b == 0.0 { product } else { product.next_up() }
}

/// A lower bound on `a * b`, exact when a factor is zero.
#[inline]
pub fn mul_down(a: f64, b: f64) -> f64 {
    -mul_up(-a, b)
}

/// An upper bound on `a / b`, exact when `a` is zero.
#[inline]
pub fn div_up(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    if a == 0.0 { quotient } else { quotient.next_up() }
}

/// A lower bound on `a / b`, exact when `a` is zero.
#[inline]
pub fn div_down(a: f64, b: f64) -> f64 {
    -div_up(-a, b)
}
