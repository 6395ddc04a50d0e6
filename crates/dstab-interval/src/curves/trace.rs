//! Adaptive sampling of curves that have a few points for each point of the boundary.

use std::cell::Cell;

use dstab_arith::Complex64;
use dstab_proof::{Budget, Stop};

use super::boundary::{Boundary, Path, Site};
use super::window::{Chord, Vertex, Window, remoteness};

/// The longest chord, in units of the domain.
pub(super) const LONGEST: f64 = 0.02;
/// What has not come together over so short a step of the parameter is a pole or a jump.
const SHORTEST_STEP: f64 = 1e-11;
/// The samples that one step of the grid may take. After one has overrun, the rest get fewer.
const ALLOWANCE: usize = 6000;

/// A point in homogeneous coordinates, and a mark that stays the same along its branch.
pub(super) type Branch = ([f64; 3], bool);

#[derive(Clone)]
struct Sample {
    t: f64,
    points: Vec<(Vertex, bool)>,
}

impl Sample {
    /// The point of the same branch that is nearest to `to`.
    fn nearest(&self, to: &(Vertex, bool)) -> Option<usize> {
        let distance = |k: usize| (self.points[k].0.at - to.0.at).norm_sqr();
        let alike = (0..self.points.len()).filter(|&k| self.points[k].1 == to.1);
        alike.min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    }

    /// The point that continues `other`'s point `k`, if each is the other's nearest.
    fn partner(&self, other: &Self, k: usize) -> Option<Vertex> {
        let found = &self.points[self.nearest(&other.points[k])?];
        (other.points[other.nearest(found)?].0.at == other.points[k].0.at).then_some(found.0)
    }
}

/// Chords, and the places where a visible branch jumps.
#[derive(Default)]
pub(super) struct Trace {
    pub(super) chords: Vec<Chord>,
    pub(super) jumps: Vec<Site>,
}

pub(super) struct Tracer<'a> {
    pub(super) window: Window,
    pub(super) tolerance: f64,
    pub(super) budget: &'a Budget,
    rough: Cell<bool>,
}

impl<'a> Tracer<'a> {
    pub(super) fn new(window: Window, tolerance: f64, budget: &'a Budget) -> Self {
        Self { window, tolerance, budget, rough: Cell::new(false) }
    }

    /// Whether some step was given up.
    pub(super) fn is_rough(&self) -> bool {
        self.rough.get()
    }

    /// Whether `chord` can stand for a curve that passes through `middle`.
    pub(super) fn fits(&self, chord: &Chord, middle: Complex64) -> bool {
        let away = remoteness(chord.0[0].at).min(remoteness(chord.0[1].at));
        let (length, stray) = (chord.step().norm(), chord.distance(middle));
        length.max(stray) < away / 2.0 || (length <= LONGEST && stray <= self.tolerance / 2.0)
    }

    /// The chords over a step, if all fit.
    fn link(&self, [a, middle, b]: [&Sample; 3]) -> Option<Vec<Chord>> {
        if a.points.len() != middle.points.len() || b.points.len() != middle.points.len() {
            return None;
        }
        let chord = |k: usize| {
            let chord = Chord([a.partner(middle, k)?, b.partner(middle, k)?]);
            self.fits(&chord, middle.points[k].0.at).then_some(chord)
        };
        (0..middle.points.len()).map(chord).collect()
    }

    /// Over the shortest step: links the branches that go on, and the pairs that meet at a fold.
    fn close(&self, a: &Sample, b: &Sample, site: Site, trace: &mut Trace) {
        let near = |chord: &Chord| chord.step().norm() <= 10.0 * self.tolerance;
        let mut loose = Vec::new();
        for (from, to, forward) in [(a, b, true), (b, a, false)] {
            for (k, point) in from.points.iter().enumerate() {
                match to.partner(from, k).map(|end| Chord([point.0, end])).filter(near) {
                    Some(chord) => trace.chords.extend(chord.clipped().filter(|_| forward)),
                    None => loose.push((point.0, forward)),
                }
            }
        }
        let mut jumps = false;
        while let Some((end, side)) = loose.pop() {
            match loose.iter().position(|other| other.1 == side && near(&Chord([end, other.0]))) {
                Some(k) => trace.chords.extend(Chord([end, loose.swap_remove(k).0]).clipped()),
                None => jumps |= remoteness(end.at) < 10.0,
            }
        }
        trace.jumps.extend(jumps.then_some(site));
    }

    fn follow(
        &self,
        path: &Path,
        points: &impl Fn(&Site) -> Vec<Branch>,
        trace: &mut Trace,
    ) -> Result<(), Stop> {
        let sample = |t: f64| {
            let site = path.site(t);
            let vertex = |point| Vertex { at: self.window.place(point), root: site.root() };
            let placed = points(&site).into_iter().map(|(point, mark)| (vertex(point), mark));
            Sample { t, points: placed.filter(|point| point.0.at.norm() < 1e5).collect() }
        };
        // The ends are often singular, and are then approached only.
        let mut samples: Vec<_> = path.grid.iter().map(|&t| sample(t)).collect();
        let last = samples.len() - 1;
        if samples[last].points.is_empty() {
            samples[last] =
                sample(path.grid[last] - 1e-4 * (path.grid[last] - path.grid[last - 1]));
        }
        let start =
            usize::from(samples[0].points.is_empty() || path.site(path.grid[0]).is_infinite());
        for pair in samples[start..].windows(2) {
            let (mut steps, mut spent) = (vec![(pair[0].clone(), pair[1].clone())], 0);
            while let Some((a, b)) = steps.pop() {
                self.budget.check()?;
                let middle = sample((a.t + b.t) / 2.0);
                spent += 1;
                if let Some(chords) = self.link([&a, &middle, &b]) {
                    trace.chords.extend(chords.iter().filter_map(Chord::clipped));
                } else if b.t - a.t < SHORTEST_STEP {
                    self.close(&a, &b, path.site(middle.t), trace);
                } else if spent > ALLOWANCE / if self.is_rough() { 30 } else { 1 } {
                    self.rough.set(true);
                } else {
                    steps.extend([(middle.clone(), b), (a, middle)]);
                }
            }
        }
        Ok(())
    }

    /// The visible parts of the curves that `points` traces along the boundary.
    pub(super) fn trace(
        &self,
        boundary: &Boundary,
        points: impl Fn(&Site) -> Vec<Branch>,
    ) -> Result<Trace, Stop> {
        let mut trace = Trace::default();
        boundary.paths.iter().try_for_each(|path| self.follow(path, &points, &mut trace))?;
        Ok(trace)
    }
}
