//! Convex polygons in the complex plane.

use dstab_arith::Complex64;

/// Positive if `b` lies counterclockwise of `a`.
pub(super) fn cross(a: Complex64, b: Complex64) -> f64 {
    a.re * b.im - a.im * b.re
}

/// The convex hull, counterclockwise, by Andrew's monotone chain. `size` is the largest modulus.
pub(super) fn hull(mut points: Vec<Complex64>, size: f64) -> Vec<Complex64> {
    points.sort_by(|a, b| (a.re + 0.0).total_cmp(&(b.re + 0.0)).then(a.im.total_cmp(&b.im)));
    points.dedup();
    if points.len() < 3 {
        return points;
    }
    let mut ring: Vec<Complex64> = Vec::new();
    for _ in 0..2 {
        let start = ring.len();
        for &point in &points {
            while let [.., a, b] = ring[start..]
                && cross((b - a) / size, (point - a) / size) <= 0.0
            {
                ring.pop();
            }
            ring.push(point);
        }
        ring.pop();
        points.reverse();
    }
    ring
}

/// The point of a convex ring round `hub` that is nearest the origin, as `hub` plus shares of the
/// way to two vertices.
pub(super) fn nearest(hub: Complex64, ring: &[Complex64]) -> [(usize, f64); 2] {
    let mut best = (hub.norm(), [(0, 0.0); 2]);
    for (i, &a) in ring.iter().enumerate() {
        let next = (i + 1) % ring.len();
        let (b, side) = (ring[next], ring[next] - a);
        let t = (-(a.conj() * side).re / side.norm_sqr()).clamp(0.0, 1.0);
        let t = if t.is_nan() { 0.0 } else { t };
        // The origin's coordinates in the triangle of the hub and this side.
        let area = cross(a - hub, b - hub);
        let within = [cross(b - hub, hub) / area, cross(hub, a - hub) / area];
        for [u, v] in [[1.0 - t, t], within] {
            let distance = (hub + (a - hub) * u + (b - hub) * v).norm();
            if u >= 0.0 && v >= 0.0 && u + v <= 1.0 + f64::EPSILON && distance < best.0 {
                best = (distance, [(i, u), (next, v)]);
            }
        }
    }
    best.1
}
