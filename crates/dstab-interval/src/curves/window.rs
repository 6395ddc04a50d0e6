//! The domain as the unit square of the complex plane, and chords in it.

use std::collections::HashMap;

use dstab_arith::Complex64;
use dstab_map::Cell;

use super::numeric::dot;
use super::{Curve, CurveKind};

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub(super) at: Complex64,
    pub(super) root: Complex64,
}

#[derive(Clone, Copy)]
pub(super) struct Chord(pub(super) [Vertex; 2]);

impl Chord {
    pub(super) fn step(&self) -> Complex64 {
        self.0[1].at - self.0[0].at
    }

    /// The vertex this part of the way along.
    pub(super) fn vertex(&self, part: f64) -> Vertex {
        let [a, b] = self.0;
        let root = if a.root == b.root { a.root } else { a.root + (b.root - a.root) * part };
        if part == 1.0 { b } else { Vertex { at: a.at + self.step() * part, root } }
    }

    pub(super) fn between(&self, from: f64, to: f64) -> Self {
        Self([self.vertex(from), self.vertex(to)])
    }

    pub(super) fn distance(&self, point: Complex64) -> f64 {
        let (offset, step) = (point - self.0[0].at, self.step());
        (offset - step * (dot(offset, step) / step.norm_sqr().max(1e-300)).clamp(0.0, 1.0)).norm()
    }

    /// The part in the unit square.
    pub(super) fn clipped(&self) -> Option<Self> {
        let (start, step) = (self.0[0].at, self.step());
        let (mut from, mut to) = (0.0_f64, 1.0_f64);
        for (start, step) in [(start.re, step.re), (start.im, step.im)] {
            // The slack keeps a line that runs along an edge.
            let [a, b] = [-1e-12, 1.0 + 1e-12].map(|edge| (edge - start) / step);
            (from, to) = (from.max(a.min(b)), to.min(a.max(b)));
        }
        (from < to && step.is_finite() && step != Complex64::ZERO).then(|| self.between(from, to))
    }
}

/// How far a point is from the unit square.
pub(super) fn remoteness(at: Complex64) -> f64 {
    ((at.re - 0.5).abs().max((at.im - 0.5).abs()) - 0.5).max(0.0)
}

pub(super) struct Window {
    lo: [f64; 2],
    hi: [f64; 2],
}

impl Window {
    pub(super) fn new(domain: &Cell) -> Self {
        let sides = domain.sides();
        Self { lo: [0, 1].map(|k| sides[k].lo()), hi: [0, 1].map(|k| sides[k].hi()) }
    }

    /// Where the point with homogeneous coordinates `[x, y, 1]` is in the square.
    pub(super) fn place(&self, point: [f64; 3]) -> Complex64 {
        let [re, im] =
            [0, 1].map(|k| (point[k] / point[2] - self.lo[k]) / (self.hi[k] - self.lo[k]));
        Complex64::new(re, im)
    }

    pub(super) fn design(&self, at: Complex64) -> [f64; 2] {
        [0, 1].map(|k| self.lo[k] + [at.re, at.im][k] * (self.hi[k] - self.lo[k]))
    }

    /// The visible part of the line `a x + b y + c = 0`.
    pub(super) fn line(&self, [a, b, c]: [f64; 3], root: Complex64) -> Option<Chord> {
        let middle = Complex64::new(0.5, 0.5);
        let [x, y] = self.design(middle);
        let normal = Complex64::new(a * (self.hi[0] - self.lo[0]), b * (self.hi[1] - self.lo[1]));
        let unit = normal / normal.norm();
        let foot = middle - unit * ((a * x + b * y + c) / normal.norm());
        Chord([-1.0, 1.0].map(|side| Vertex { at: foot + unit * Complex64::I * side, root }))
            .clipped()
    }

    /// Joins chords that share an end into polylines.
    pub(super) fn join(&self, kind: CurveKind, chords: &[Chord]) -> Vec<Curve> {
        let key = |vertex: &Vertex| [vertex.at.re, vertex.at.im].map(|x| (x * 1e9).round() as i64);
        let mut meeting: HashMap<_, Vec<(usize, usize)>> = HashMap::new();
        for (index, chord) in chords.iter().enumerate() {
            (0..2)
                .for_each(|end| meeting.entry(key(&chord.0[end])).or_default().push((index, end)));
        }
        let (mut used, mut curves) = (vec![false; chords.len()], Vec::new());
        for (index, chord) in chords.iter().enumerate() {
            if std::mem::replace(&mut used[index], true) {
                continue;
            }
            let mut chain = chord.0.to_vec();
            for _ in 0..2 {
                while let Some(&(next, end)) =
                    meeting[&key(&chain[chain.len() - 1])].iter().find(|entry| !used[entry.0])
                {
                    used[next] = true;
                    chain.push(chords[next].0[1 - end]);
                }
                chain.reverse();
            }
            let point = |vertex: &Vertex| {
                let point = self.design(vertex.at);
                [0, 1].map(|k| point[k].clamp(self.lo[k], self.hi[k]))
            };
            if chain.iter().any(|vertex| (vertex.at - chain[0].at).norm() > 1e-7) {
                let roots = chain.iter().map(|vertex| vertex.root).collect();
                curves.push(Curve { kind, points: chain.iter().map(point).collect(), roots });
            }
        }
        curves
    }
}
