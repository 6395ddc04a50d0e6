//! Clips and simplifies shapes, in pixels.

pub(crate) type Point = [f64; 2];
/// The least and the greatest corner.
pub(crate) type Rect = [Point; 2];

pub(crate) fn bounds(points: &[Point]) -> Rect {
    points.iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[lo, hi], p| {
        [[lo[0].min(p[0]), lo[1].min(p[1])], [hi[0].max(p[0]), hi[1].max(p[1])]]
    })
}

pub(crate) fn contains([lo, hi]: Rect, p: Point) -> bool {
    (0..2).all(|k| lo[k] <= p[k] && p[k] <= hi[k])
}

pub(crate) fn signed_area(ring: &[Point]) -> f64 {
    let fan = ring.windows(2).map(|w| [w[0], w[1]].map(|p| [p[0] - ring[0][0], p[1] - ring[0][1]]));
    fan.map(|[a, b]| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum()
}

/// One side of a rectangle, as a half-plane.
struct Wall {
    axis: usize,
    at: f64,
    keeps_above: bool,
}

impl Wall {
    fn around([lo, hi]: Rect) -> [Self; 4] {
        [(0, lo[0], true), (0, hi[0], false), (1, lo[1], true), (1, hi[1], false)]
            .map(|(axis, at, keeps_above)| Self { axis, at, keeps_above })
    }

    fn keeps(&self, p: Point) -> bool {
        if self.keeps_above { p[self.axis] >= self.at } else { p[self.axis] <= self.at }
    }

    /// Interpolates from the nearer end, so that a far-away point costs no accuracy.
    fn crossing(&self, a: Point, b: Point) -> Point {
        let k = self.axis;
        let (a, b) = if (a[k] - self.at).abs() <= (b[k] - self.at).abs() { (a, b) } else { (b, a) };
        let mut point = [self.at; 2];
        point[1 - k] = a[1 - k] + (self.at - a[k]) / (b[k] - a[k]) * (b[1 - k] - a[1 - k]);
        point
    }
}

/// Sutherland-Hodgman clipping, which keeps every winding number inside the rectangle.
pub(crate) fn clip_ring(mut ring: Vec<Point>, rect: Rect) -> Vec<Point> {
    for wall in Wall::around(rect) {
        if ring.iter().all(|&p| wall.keeps(p)) {
            continue;
        }
        let mut kept = Vec::new();
        for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            kept.extend(wall.keeps(a).then_some(a));
            if wall.keeps(a) != wall.keeps(b) {
                kept.push(wall.crossing(a, b));
            }
        }
        ring = kept;
    }
    ring
}

/// The pieces of a polyline that lie in the rectangle.
pub(crate) fn clip_line(line: Vec<Point>, rect: Rect) -> Vec<Vec<Point>> {
    Wall::around(rect).iter().fold(vec![line], |lines, wall| {
        let mut pieces = Vec::new();
        for line in lines {
            let mut piece = Vec::new();
            for (index, &p) in line.iter().enumerate() {
                if index > 0 && wall.keeps(line[index - 1]) != wall.keeps(p) {
                    piece.push(wall.crossing(line[index - 1], p));
                }
                if wall.keeps(p) {
                    piece.push(p);
                } else if !piece.is_empty() {
                    pieces.push(std::mem::take(&mut piece));
                }
            }
            pieces.extend((!piece.is_empty()).then_some(piece));
        }
        pieces
    })
}

/// Douglas-Peucker simplification. Long runs are cut near their middle, which bounds the time.
pub(crate) fn simplify(points: &[Point], tolerance: f64) -> Vec<Point> {
    if points.len() < 3 {
        return points.to_vec();
    }
    let mut kept = vec![points[0]];
    let mut runs = vec![points];
    while let Some(run) = runs.pop() {
        let last = run.len() - 1;
        let (mut farthest, mut worst) = (0, tolerance * tolerance);
        for (index, &p) in run.iter().enumerate().take(last).skip(1) {
            let distance = distance_squared(p, run[0], run[last]);
            if distance > worst {
                (farthest, worst) = (index, distance);
            }
        }
        if farthest == 0 {
            kept.push(run[last]);
        } else {
            let cut = if last > 64 { farthest.clamp(last / 4, last - last / 4) } else { farthest };
            runs.extend([&run[cut..], &run[..=cut]]);
        }
    }
    kept
}

fn distance_squared(p: Point, a: Point, b: Point) -> f64 {
    let (u, v) = ([b[0] - a[0], b[1] - a[1]], [p[0] - a[0], p[1] - a[1]]);
    let length = (u[0] * u[0] + u[1] * u[1]).max(f64::MIN_POSITIVE);
    let t = ((u[0] * v[0] + u[1] * v[1]) / length).clamp(0.0, 1.0);
    (v[0] - t * u[0]).powi(2) + (v[1] - t * u[1]).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT: Rect = [[0.0; 2], [1.0; 2]];

    #[test]
    fn clipping_keeps_what_is_inside() {
        let wedge = vec![[0.0, 0.0], [1e200, 0.0], [1e200, 0.5e200]];
        assert!((signed_area(&clip_ring(wedge, UNIT)) - 0.25).abs() < 1e-12);
        let out_and_back = vec![[0.5, 0.25], [3.0, 0.25], [3.0, 0.75], [0.5, 0.75]];
        let pieces = [[[0.5, 0.25], [1.0, 0.25]], [[1.0, 0.75], [0.5, 0.75]]];
        assert_eq!(clip_line(out_and_back, UNIT), pieces);
    }

    #[test]
    fn a_simplified_curve_is_short_and_close() {
        let arc: Vec<Point> =
            (0..20_000).map(|i| f64::from(i) * 3e-4).map(|t| [t.cos(), t.sin()]).collect();
        let kept = simplify(&arc, 1e-3);
        assert!(kept.len() < 140, "{}", kept.len());
        let near = |p| kept.windows(2).any(|w| distance_squared(p, w[0], w[1]) <= 1e-6);
        assert!(arc.into_iter().all(near));
    }
}
