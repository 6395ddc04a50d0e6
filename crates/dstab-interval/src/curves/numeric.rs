//! Derivatives, minima and zeros in floating point.

use std::f64::consts::{PI, TAU};
use std::ops::{Add, Div, Mul, Sub};

use dstab_arith::Complex64;

pub(super) fn dot(a: Complex64, b: Complex64) -> f64 {
    a.re * b.re + a.im * b.im
}

pub(super) fn cross(a: Complex64, b: Complex64) -> f64 {
    a.re * b.im - a.im * b.re
}

/// A value, and its derivative along the region's boundary.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Jet {
    pub(super) value: Complex64,
    pub(super) slope: Complex64,
}

impl Jet {
    pub(super) fn new(value: impl Into<Complex64>, slope: impl Into<Complex64>) -> Self {
        Self { value: value.into(), slope: slope.into() }
    }

    /// The polynomial with these coefficients, from the highest power down.
    pub(super) fn horner<'a>(self, descending: impl Iterator<Item = &'a Complex64>) -> Self {
        descending.fold(Self::default(), |sum, &next| sum * self + Self::new(next, 0.0))
    }

    pub(super) fn conj(self) -> Self {
        Self::new(self.value.conj(), self.slope.conj())
    }

    pub(super) fn abs(self) -> Self {
        let size = self.value.norm();
        Self::new(size, if size > 0.0 { dot(self.value, self.slope) / size } else { 0.0 })
    }
}

impl Add for Jet {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.slope + other.slope)
    }
}

impl Sub for Jet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.value - other.value, self.slope - other.slope)
    }
}

impl Mul for Jet {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.value * other.value, self.slope * other.value + self.value * other.slope)
    }
}

impl Div for Jet {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        Self::new(value, (self.slope - value * other.slope) / other.value)
    }
}

/// Where a function with one dip is least, and its value there, by golden sections.
pub(super) fn minimum(f: impl Fn(f64) -> f64, [mut a, mut b]: [f64; 2], steps: usize) -> [f64; 2] {
    const PART: f64 = 0.381_966_011_250_105;
    let mut best = a + PART * (b - a);
    let mut least = f(best);
    for _ in 0..steps {
        if (best - a).abs() > (b - best).abs() {
            (a, b) = (b, a);
        }
        let probe = best + PART * (b - best);
        match f(probe) {
            value if value < least => (a, best, least) = (best, probe, value),
            _ => b = probe,
        }
    }
    [best, least]
}

/// Narrows a pair of which `holds` is true at the first only.
pub(super) fn bisect(holds: impl Fn(f64) -> bool, mut ends: [f64; 2], steps: usize) -> [f64; 2] {
    for _ in 0..steps {
        let middle = (ends[0] + ends[1]) / 2.0;
        ends[usize::from(!holds(middle))] = middle;
    }
    ends
}

/// The sign changes of a polynomial in `(-bound, bound)`, and whether it rises there. Those of its
/// derivative part them.
fn sign_changes(ascending: &[f64], bound: f64) -> Vec<(f64, bool)> {
    if ascending.len() < 2 {
        return Vec::new();
    }
    let slope: Vec<_> = ascending.iter().enumerate().skip(1).map(|(k, c)| k as f64 * c).collect();
    let mut knots = vec![-bound];
    knots.extend(sign_changes(&slope, bound).iter().map(|turn| turn.0));
    knots.push(bound);
    let negative = |x: f64| ascending.iter().rev().fold(0.0, |sum, c| sum * x + c) < 0.0;
    let change = |pair: &[f64]| {
        let rises = negative(pair[0]);
        (rises != negative(pair[1]))
            .then(|| (bisect(|x| negative(x) == rises, [pair[0], pair[1]], 52)[0], rises))
    };
    knots.windows(2).filter_map(change).collect()
}

/// The same for a trigonometric polynomial of degree two, which is a quartic in `tan(θ/2)`.
pub(super) fn quartic_angles(f: impl Fn(f64) -> f64) -> Vec<(f64, bool)> {
    let angle = |k: usize| k as f64 * TAU / 5.0;
    let values: [f64; 5] = std::array::from_fn(|k| f(angle(k)));
    // With the largest sample at tan = ∞, the quartic's roots are of modest size.
    let top = (0..5).max_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs())).unwrap_or(0);
    let origin = angle(top) - PI;
    let harmonic = |n: f64| -> Complex64 {
        (0..5).map(|k| Complex64::cis(n * (angle(k) - origin)) * values[k]).sum()
    };
    let (mean, one, two) = (harmonic(0.0).re / 2.0, harmonic(1.0), harmonic(2.0));
    let quartic = [
        mean + one.re + two.re,
        2.0 * one.im + 4.0 * two.im,
        2.0 * mean - 6.0 * two.re,
        2.0 * one.im - 4.0 * two.im,
        mean - one.re + two.re,
    ];
    let bound = 1.0 + quartic.iter().map(|c| (c / quartic[4]).abs()).fold(0.0, f64::max);
    let changes = sign_changes(&quartic, bound).into_iter();
    changes.map(|(tan, rises)| (origin + 2.0 * tan.atan(), rises)).collect()
}
