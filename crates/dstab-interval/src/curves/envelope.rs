//! Two real parameters: the envelope of the preimages of the value sets under `T`.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use dstab_arith::Complex64;

use super::numeric::{Jet, bisect, dot, minimum, quartic_angles};
use super::pencil::solve;
use super::value_set::{Factor, ValueSet};

/// An edge that moves by less than this part of the set's size stands still.
const STILL: f64 = 1e-12;

/// `x P + y Q + R ∈ set`, at one point of the boundary.
pub(super) struct Section {
    pub(super) parts: [Jet; 3],
    pub(super) set: ValueSet,
}

impl Section {
    /// The design values at which `x P + y Q + R = value`, and that sum's derivative there.
    pub(super) fn preimage(&self, value: Complex64) -> Option<([f64; 2], Complex64)> {
        let [p, q, r] = self.parts;
        let [x, y] = solve(p.value, q.value, value - r.value)?;
        Some(([x, y], p.slope * x + q.slope * y + r.slope))
    }

    /// The envelope's points, each with the way in which `dF/dw` changes sign there.
    pub(super) fn envelope(&self) -> Vec<([f64; 2], bool)> {
        let m = self.set.gram[0];
        let values = if self.preimage(Complex64::ZERO).is_none() {
            Vec::new()
        } else if m[0] + m[2] == 0.0 {
            vec![(Complex64::ZERO, false), (Complex64::ZERO, true)]
        } else if self.set.is_ellipse() && m[1] * m[1] < (1.0 - 1e-10) * m[0] * m[2] {
            self.by_conics()
        } else {
            self.by_support()
        };
        values.into_iter().filter_map(|(v, mark)| Some((self.preimage(v)?.0, mark))).collect()
    }

    /// How fast `x P + y Q + R` moves along `normal` where it equals `value`. A bias just above
    /// the rounding errors gives one sign to an edge that stands still.
    fn drift(&self, value: Complex64, normal: Complex64) -> f64 {
        let Some(([x, y], _)) = self.preimage(value) else { return 0.0 };
        let term = |(part, factor): (&Jet, f64)| {
            let slope = part.slope * factor;
            dot(normal, slope)
                + 1e-13 * ((normal.re * slope.re).abs() + (normal.im * slope.im).abs())
        };
        self.parts.iter().zip([x, y, 1.0]).map(term).sum()
    }

    /// Theorem 1. The conic `F = 0` is `v = L u` with `|u| = 1`. On it, with `e = M⁻¹ v`, the conic
    /// `dF/dw = 0` is `2 <e, dv/dw> = <e, dM/dw e>`.
    fn by_conics(&self) -> Vec<(Complex64, bool)> {
        let (factor, d) = (Factor::new(self.set.gram[0], 0.0), self.set.gram[1]);
        let derivative = |angle: f64| {
            let u = Complex64::cis(angle);
            let e = factor.normal(u);
            let growth = d[0] * e.re * e.re + 2.0 * d[1] * e.re * e.im + d[2] * e.im * e.im;
            2.0 * self.drift(factor.times(u), e) - growth + STILL
        };
        let angles = quartic_angles(derivative).into_iter();
        angles.map(|(angle, rises)| (factor.times(Complex64::cis(angle)), rises)).collect()
    }

    /// Any convex set: the extreme member's value must move along the set's edge.
    fn by_support(&self) -> Vec<(Complex64, bool)> {
        let probe = |angle: f64| {
            let normal = self.set.shape.normal(Complex64::cis(angle));
            let extreme = self.set.furthest(normal);
            (extreme.value, self.drift(extreme.value, normal) - dot(normal, extreme.slope) + STILL)
        };
        let mut angles: Vec<_> = (0..48).map(|k| (f64::from(k) + 0.37) * TAU / 48.0).collect();
        for edge in self.set.edges() {
            let normal = self.set.shape.solve(edge).arg() + FRAC_PI_2;
            angles.extend(
                [-1e-9, 1e-9, PI - 1e-9, PI + 1e-9].map(|turn| (normal + turn).rem_euclid(TAU)),
            );
        }
        angles.sort_by(f64::total_cmp);
        angles.push(angles[0] + TAU);
        let signs: Vec<_> = angles.iter().map(|&angle| probe(angle).1 < 0.0).collect();
        let changes = (1..angles.len()).filter(|&k| signs[k - 1] != signs[k]);
        let locate = |k: usize| {
            let before = |angle: f64| (probe(angle).1 < 0.0) == signs[k - 1];
            // Across a straight edge the extreme member jumps, and the condition is affine.
            let [a, b] = bisect(before, [angles[k - 1], angles[k]], 36).map(probe);
            (a.0 + (b.0 - a.0) * (a.1 / (a.1 - b.1)), signs[k - 1])
        };
        // The two sides of a flat set give the same point.
        let size = (self.set.gram[0][0] + self.set.gram[0][2]).sqrt();
        let mut found: Vec<(Complex64, bool)> = Vec::new();
        for (value, mark) in changes.map(locate) {
            if !found.iter().any(|old| old.1 == mark && (old.0 - value).norm() <= 1e-6 * size) {
                found.push((value, mark));
            }
        }
        found
    }

    /// Where `T` has rank 1 and the range of `parts[larger]`: the edges `a x + b y + c = 0` of the
    /// strip. There is one if it is a line, and none if the range misses the set.
    pub(super) fn strip(&self, larger: usize) -> Vec<[f64; 3]> {
        let along = self.parts[larger].value / self.parts[larger].value.norm();
        let [a, b, c] = self.parts.map(|part| dot(part.value, along));
        let across = self.parts[2].value - along * c;
        let reach = 2.0 * dot(self.set.furthest(along).value, along) + 1e-9 * across.norm();
        let gauge = |shift: f64| self.set.gauge(across + along * shift);
        let [middle, least] = minimum(gauge, [-reach, reach], 80);
        if reach <= 1e-8 * c.abs() && across.norm() <= 1e-9 * c.abs() {
            return vec![[a, b, c]];
        } else if least > 1.0 {
            return Vec::new();
        }
        let mut edges =
            [-reach, reach].map(|end| bisect(|s| gauge(s) <= 1.0, [middle, end], 60)[0]).to_vec();
        edges.dedup_by(|a, b| (*a - *b).abs() <= 1e-5 * reach);
        edges.into_iter().map(|edge| [a, b, c - edge]).collect()
    }
}
