//! Trims the primitives' boundaries to that of the region.
//!
//! Along a chart, the side of another primitive is the sign of a polynomial in `t`. Its zeros cut
//! the chart into pieces. A side that is in doubt counts as `Equal`, which can only keep more.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use dstab_arith::{Interval, Number, Rational};

use crate::arc::Chart;
use crate::number::same_point;
use crate::primitive::Form;
use crate::zeros::{square_free, value, zones};
use crate::{Arc, Primitive, Region};

/// The polynomial that has the sign of `other`'s side along `arc`, in the arithmetic of `lift`.
fn level<T>(arc: &Arc, other: &Primitive, lift: impl Fn(&Number) -> Option<T>) -> Option<Vec<T>>
where
    T: Clone + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let zero = lift(&0.into())?;
    let (Form::Line { point: origin, .. } | Form::Oval { center: origin, .. }) = other.form();
    let (x, y) = (lift(&(&arc.start.re - &origin.re))?, lift(&(&arc.start.im - &origin.im))?);
    let (p, q, one) = (lift(&arc.step.re)?, lift(&arc.step.im)?, lift(&1.into())?);
    // s - origin = (x + j y) / w, with w > 0.
    let [x, y, w] = match arc.chart {
        Chart::Near => [vec![x, p], vec![y, q], vec![one, zero.clone()]],
        Chart::Far => [vec![p, x], vec![q, y], vec![zero.clone(), one]],
        Chart::Quarter => [
            vec![x.clone(), zero.clone(), x - p.clone() - p],
            vec![y.clone(), q.clone() + q, y],
            vec![one.clone(), zero.clone(), one],
        ],
    };
    let square = |poly: Vec<T>, factor: T| {
        let poly: Vec<_> = poly.into_iter().map(|c| c * factor.clone()).collect();
        let mut result = vec![zero.clone(); 2 * poly.len() - 1];
        for (i, a) in poly.iter().enumerate() {
            for (k, b) in poly.iter().enumerate() {
                result[i + k] = result[i + k].clone() + a.clone() * b.clone();
            }
        }
        result.into_iter()
    };
    Some(match other.form() {
        Form::Line { normal, .. } => {
            let (re, im) = (lift(&normal.re)?, lift(&normal.im)?);
            x.into_iter().zip(y).map(|(x, y)| x * re.clone() + y * im.clone()).collect()
        }
        Form::Oval { a, b, .. } => {
            let (a, b) = (lift(a)?, lift(b)?);
            let sum = square(x, b.clone()).zip(square(y, a.clone())).map(|(x, y)| x + y);
            sum.zip(square(w, a * b)).map(|(sum, w)| sum - w).collect()
        }
    })
}

/// How a chart meets another primitive.
struct Crossing {
    level: Vec<Interval>,
    zones: Vec<Interval>,
}

/// Takes out the factors `t` first, which keeps a zero at the start exact.
fn zones_from_start(poly: &[Interval]) -> Vec<Interval> {
    let order = poly.iter().take_while(|c| **c == Interval::ZERO).count();
    let mut found = zones(&poly[order..]);
    found.extend((order > 0).then_some(Interval::ZERO));
    found
}

impl Crossing {
    fn new(arc: &Arc, other: &Primitive) -> Self {
        let rounded = level(arc, other, |x| Some(x.enclosure())).unwrap_or_default();
        let zones = zones_from_start(&rounded);
        // Rounding smears a tangency, or a zero at the start.
        if zones.iter().any(|zone| zone.width() > 1e-13 * zone.hi())
            && let Some(exact) = level(arc, other, |x| x.exact().cloned())
        {
            let enclose = |x: &[Rational]| x.iter().map(Interval::enclosing).collect::<Vec<_>>();
            let zones = zones_from_start(&enclose(&square_free(&exact)));
            return Self { level: enclose(&exact), zones };
        }
        Self { level: rounded, zones }
    }

    /// The side throughout `piece`, which has no end of a zone in its interior. A piece with a
    /// width stands for its interior alone.
    fn side(&self, piece: Interval) -> Ordering {
        if self.zones.iter().any(|zone| zone.lo() <= piece.lo() && piece.hi() <= zone.hi()) {
            return Ordering::Equal;
        }
        match value(&self.level, piece.mid().into()) {
            level if level.is_negative() => Ordering::Less,
            level if level.is_positive() => Ordering::Greater,
            _ => Ordering::Equal,
        }
    }
}

impl Region {
    /// The ascending parts of a chart that may be boundary, split wherever another curve meets it.
    pub(crate) fn pieces(&self, arc: &Arc) -> Vec<Interval> {
        let all = self.primitives.iter().enumerate();
        let crossings: Vec<_> =
            all.map(|(k, other)| (k != arc.primitive).then(|| Crossing::new(arc, other))).collect();
        let zones = crossings.iter().flatten().flat_map(|crossing| &crossing.zones);
        let mut cuts: Vec<_> = zones.flat_map(|x| [x.lo(), x.hi()]).chain([0.0, 1.0]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let spans =
            cuts.windows(2).flat_map(|x| [Interval::point(x[0]), Interval::new(x[0], x[1])]);
        let is_boundary = |piece: &Interval| {
            let side =
                |x: &Option<Crossing>| x.as_ref().map_or(Ordering::Equal, |x| x.side(*piece));
            self.is_on_boundary(&crossings.iter().map(side).collect::<Vec<_>>())
        };
        spans.chain([Interval::ONE]).filter(is_boundary).collect()
    }

    pub(crate) fn charts(&self, scale: f64, upper: bool) -> impl Iterator<Item = Arc> {
        let scale = Rational::try_from(scale).ok().filter(|scale| *scale > Rational::ZERO);
        let scale = Number::from(scale.unwrap_or(Rational::ONE));
        let all = self.primitives.iter().enumerate();
        all.flat_map(move |(index, shape)| Arc::charts(index, shape, &scale, upper))
    }

    fn trimmed(&self, scale: f64, upper: bool) -> Vec<Arc> {
        if self.primitives.len() == 1 {
            return self.charts(scale, upper).collect();
        }
        let (mut arcs, mut starts) = (Vec::new(), Vec::new());
        for chart in self.charts(scale, upper) {
            let mut ranges = Vec::<Interval>::new();
            for piece in self.pieces(&chart) {
                match ranges.last_mut() {
                    Some(last) if last.hi() >= piece.lo() => *last = last.hull(piece),
                    _ => ranges.push(piece),
                }
            }
            for range in ranges {
                let mut arc = chart.clone();
                arc.range = range;
                if range == Interval::ZERO { &mut starts } else { &mut arcs }.push(arc);
            }
        }
        // A lone start matters if it is a finite point that no other arc starts from.
        let is_finite_start = |arc: &Arc| arc.chart != Chart::Far && arc.range.lo() == 0.0;
        for lone in starts.into_iter().filter(is_finite_start) {
            if !arcs.iter().any(|arc| is_finite_start(arc) && same_point(&arc.start, &lone.start)) {
                arcs.push(lone);
            }
        }
        arcs.into_iter().map(Arc::about_itself).collect()
    }

    /// Arcs that cover the whole boundary, with their ends rounded outward.
    ///
    /// A line is two rays from its point `p` on the real axis, each in two charts: `p + d scale t`
    /// and `p + d scale / t`, where `|d|` is near 1. The second has `numerator(0) = 1` and
    /// `denominator(0) = 0`. A circle or ellipse is four quarters that start level with its centre.
    /// A segment that lies far from `p` gets a chart of its own. A `scale` that is not positive and finite counts as 1.
    ///
    /// Curves with irrational data are never proved to coincide or touch, so more of them is kept.
    pub fn arcs(&self, scale: f64) -> Vec<Arc> {
        self.trimmed(scale, false)
    }

    /// Like [`arcs`](Self::arcs), but sure to cover only the boundary with `Im s ≥ 0`.
    pub fn upper_arcs(&self, scale: f64) -> Vec<Arc> {
        self.trimmed(scale, true)
    }
}
