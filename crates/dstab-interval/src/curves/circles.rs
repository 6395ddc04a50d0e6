//! One complex parameter: Tremba's Theorem 2, and circular arithmetic.

use dstab_arith::Complex64;

use super::numeric::Jet;

/// A disk, or the outside of one.
pub(super) struct Circle {
    pub(super) center: Jet,
    pub(super) radius: Jet,
    outside: bool,
}

impl Circle {
    /// The values of `-disk(r, r_spread) / disk(d, d_spread)`. With two spreads they are no disk,
    /// and this encloses them.
    pub(super) fn quotient(r: Jet, r_spread: Jet, d: Jet, d_spread: Jet) -> Self {
        let power = d * d.conj() - d_spread * d_spread;
        let outside = power.value.re < 0.0;
        if outside && r_spread.value.re > 0.0 {
            let radius = (r.abs() - r_spread) / (d.abs() + d_spread);
            return Self { center: Jet::default(), radius, outside };
        }
        // 1 / disk(d, ρ) = disk(conj d, ρ) / (|d|² - ρ²).
        let (inverse, spread) = (d.conj() / power, d_spread / power.abs());
        let radius = r.abs() * spread + r_spread * (inverse.abs() + spread);
        Self { center: Jet::default() - r * inverse, radius, outside }
    }

    /// At most 1 exactly on the set.
    pub(super) fn gauge(&self, point: Complex64) -> f64 {
        let (distance, radius) =
            ((point - self.center.value).norm_sqr().sqrt(), self.radius.value.re);
        if self.outside { radius / distance } else { distance / radius }
    }

    /// `c - r u (k ± j sqrt(1 - k²))`, with `u = c' / |c'|` and `k = r' / |c'|`.
    pub(super) fn envelope(&self) -> Vec<([f64; 2], bool)> {
        let speed = self.center.slope.norm();
        let (u, k) = (self.center.slope / speed, self.radius.slope.re / speed);
        let point = |left: bool| {
            let across = (1.0 - k * k).sqrt() * if left { 1.0 } else { -1.0 };
            let point = self.center.value - self.radius.value * u * Complex64::new(k, across);
            ([point.re, point.im], left)
        };
        let moves = speed > 1e-12 * self.center.value.norm();
        if moves && k.abs() <= 1.0 { vec![point(true), point(false)] } else { Vec::new() }
    }
}
