//! Polylines for pictures. A window is `[[re_lo, re_hi], [im_lo, im_hi]]`.

use dstab_arith::{Complex64, Interval};

use crate::arc::Chart;
use crate::{Arc, Region};

type Window = [[f64; 2]; 2];
type Path = Vec<Complex64>;

const SEGMENTS_PER_QUARTER: u32 = 96;

/// The length of the diagonal, if the window has an area.
fn diagonal([[left, right], [bottom, top]]: Window) -> Option<f64> {
    Some((right - left).hypot(top - bottom))
        .filter(|x| x.is_finite() && left < right && bottom < top)
}

/// The fractions of the way from `a` to `b` between which the segment is in the open window.
fn clip(a: Complex64, b: Complex64, window: Window) -> Option<[f64; 2]> {
    let (mut enter, mut leave) = (0f64, 1f64);
    for ((from, step), [lo, hi]) in
        [(a.re, b.re - a.re), (a.im, b.im - a.im)].into_iter().zip(window)
    {
        if step != 0.0 {
            let (p, q) = ((lo - from) / step, (hi - from) / step);
            (enter, leave) = (enter.max(p.min(q)), leave.min(p.max(q)));
        } else if from <= lo || from >= hi {
            return None;
        }
    }
    (enter < leave && (b - a).is_finite()).then_some([enter, leave])
}

fn clipped(path: &[Complex64], window: Window) -> Vec<Path> {
    let (mut runs, mut is_open) = (Vec::<Path>::new(), false);
    for pair in path.windows(2) {
        let part = clip(pair[0], pair[1], window);
        if let Some([from, to]) = part.map(|x| x.map(|t| pair[0] + (pair[1] - pair[0]) * t)) {
            match runs.last_mut() {
                Some(run) if is_open => run.push(to),
                _ => runs.push(vec![from, to]),
            }
        }
        is_open = part.is_some_and(|[_, leave]| leave == 1.0);
    }
    runs
}

fn coordinates(path: Path) -> Vec<[f64; 2]> {
    path.into_iter().map(|s| [s.re, s.im]).collect()
}

/// Joins each path's end to the nearest start, while that is within `gap` and nearer than its own.
fn chained(mut paths: Vec<Path>, gap: f64) -> Vec<Path> {
    let mut chains = Vec::new();
    while let Some(mut chain) = paths.pop() {
        loop {
            let end = chain[chain.len() - 1];
            let distances = paths.iter().map(|path| (path[0] - end).norm()).enumerate();
            match distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((next, distance)) if distance < gap.min((chain[0] - end).norm()) => {
                    chain.extend(&paths.swap_remove(next)[1..]);
                }
                _ => break,
            }
        }
        chains.push(chain);
    }
    chains
}

impl Region {
    /// A window round the finite features: corners, ovals, and where lines cross the real axis. It
    /// has no margin, and may have no area.
    pub fn approx_window(&self) -> [[f64; 2]; 2] {
        let mut points = Vec::new();
        for arc in self.arcs(1.0) {
            let is_feature = |t: &f64| arc.chart == Chart::Quarter || *t < 1.0;
            let ends = [arc.range.lo(), arc.range.hi()].into_iter().filter(is_feature);
            points.extend(ends.map(|t| arc.approx_at(t)).filter(|s| s.is_finite()));
        }
        // A corner may lie just where two charts of a line meet.
        for arc in self.arcs(std::f64::consts::E).iter().filter(|x| x.chart != Chart::Quarter) {
            let ends = [arc.range.lo(), arc.range.hi()].into_iter();
            points.extend(ends.filter(|t| 0.0 < *t && *t < 1.0).map(|t| arc.approx_at(t)));
        }
        let span = |part: fn(&Complex64) -> f64| {
            [f64::min, f64::max].map(|pick| points.iter().map(part).reduce(pick).unwrap_or(0.0))
        };
        [span(|s| s.re), span(|s| s.im)]
    }

    /// Whether the region lies just to the left, and just to the right, of a piece.
    fn banks(&self, arc: &Arc, piece: Interval, size: f64) -> [bool; 2] {
        let t = piece.lo() + 0.47 * piece.width();
        let point = arc.approx_at(t);
        let along = arc.approx_at(t + 0.01 * piece.width()) - point;
        let left = Complex64::I * along / along.norm() * (1e-10 * size + 1e-13 * point.norm());
        [point + left, point - left].map(|s| self.approx_distance(s).0 < 0.0)
    }

    /// The boundary within the window, with the region on its left. `slits` adds the parts that
    /// have the region on both sides.
    fn paths(&self, window: Window, size: f64, slits: bool) -> Vec<Path> {
        // A scale at which the near charts reach past the window.
        let starts = self.charts(1.0, false).filter(|arc| arc.chart == Chart::Near);
        let corner = Complex64::new(window[0][0], window[1][0]);
        let reach = starts.map(|arc| (arc.approx_at(0.0) - corner).norm()).fold(0.0, f64::max);
        let mut paths = Vec::<Path>::new();
        for arc in self.charts(2.0 * (reach + size), false).filter(|arc| arc.chart != Chart::Far) {
            for piece in self.pieces(&arc).into_iter().filter(|piece| piece.width() > 1e-12) {
                let [left, right] = self.banks(&arc, piece, size);
                if left == right && !(left && slits) {
                    continue;
                }
                let count = if arc.chart == Chart::Quarter { SEGMENTS_PER_QUARTER } else { 1 };
                let at = |k| piece.lo() + piece.width() * f64::from(k) / f64::from(count);
                let mut path: Path = (0..=count).map(|k| arc.approx_at(at(k))).collect();
                if !left {
                    path.reverse();
                }
                for run in clipped(&path, window) {
                    let is_close = |(a, b): (&Complex64, &Complex64)| (a - b).norm() < 1e-9 * size;
                    if !paths.iter().any(|known| known.iter().zip(&run).all(is_close)) {
                        paths.push(run);
                    }
                }
            }
        }
        paths
    }

    /// The boundary within `[[re_lo, re_hi], [im_lo, im_hi]]`, as polylines.
    pub fn outline(&self, window: [[f64; 2]; 2]) -> Vec<Vec<[f64; 2]>> {
        let Some(size) = diagonal(window) else { return vec![] };
        let lines = chained(self.paths(window, size, true), 1e-6 * size);
        lines.into_iter().map(coordinates).collect()
    }

    /// The region within `[[re_lo, re_hi], [im_lo, im_hi]]`, as rings: counterclockwise round it,
    /// and clockwise round its holes.
    pub fn fill_rings(&self, window: [[f64; 2]; 2]) -> Vec<Vec<[f64; 2]>> {
        let Some(size) = diagonal(window) else { return vec![] };
        let mut paths = self.paths(window, size, false);
        let ends: Vec<_> = paths.iter().flat_map(|path| [path[0], path[path.len() - 1]]).collect();
        let corner = |k: usize| Complex64::new(window[0][k.div_ceil(2) % 2], window[1][k / 2 % 2]);
        for side in 0..4 {
            let (from, edge) = (corner(side), corner(side + 1) - corner(side));
            let local = ends.iter().map(|end| (end - from) / edge);
            let on_edge = local.filter(|x| x.im.abs() * edge.norm() < 1e-9 * size);
            let mut cuts: Vec<_> =
                on_edge.map(|x| x.re.clamp(0.0, 1.0)).chain([0.0, 1.0]).collect();
            cuts.sort_by(f64::total_cmp);
            for pair in cuts.windows(2).filter(|pair| pair[1] - pair[0] > 1e-9) {
                let probe = Complex64::new(0.53 * pair[0] + 0.47 * pair[1], 1e-9);
                if self.approx_distance(from + edge * probe).0 < 0.0 {
                    paths.push(vec![from + edge * pair[0], from + edge * pair[1]]);
                }
            }
        }
        chained(paths, f64::INFINITY).into_iter().map(coordinates).collect()
    }
}
