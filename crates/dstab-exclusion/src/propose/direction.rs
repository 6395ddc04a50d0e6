//! Proposes the direction in which a value set is furthest from zero. It proves nothing.

use dstab_arith::{Complex64, Interval};
use smallvec::SmallVec;

use crate::prove::bound::atlas::Piece;
use crate::prove::bound::enclosure::{Enclosure, Layout, dot};
use crate::prove::bound::examiner::{Clearance, Examiner};
use crate::prove::parameters::float_set::{Ellipsoid, FloatSet};
use crate::prove::parameters::norm::Slopes;

/// A direction all but ignores an axis if it has less than this part along it.
const NEGLECT: f64 = 1e-4;
/// The plane is scaled by at most this, so that its square is finite.
const LARGEST_ASPECT: f64 = 1e140;
/// And by at least this.
const LEAST_ASPECT: f64 = 1e-140;
/// So many edges of a cut target give a candidate.
const MOST_EDGES: usize = 8;
/// A candidate with this score ends the search.
const GOOD_SCORE: f64 = 0.1;
/// With balls, the direction is turned until it has this score.
const FAIR_SCORE: f64 = 0.05;
/// The first such turn, in radians of the scaled plane.
const FIRST_TURN: f64 = 0.8;
/// The last one.
const LEAST_TURN: f64 = 1e-8;
/// Turning ends once it changes the score by less than this part.
const FLAT_SCORE: f64 = 0.02;
/// A gap of so many roundings may be nothing else.
const NOISE: f64 = 16.0;
/// Splitting may raise a screen's bound by so many times its blame.
const SCREEN_HOPE: f64 = 4.0;

/// The part of a design cell that is to be freed of zeros, in the cell's own coordinates.
pub(crate) struct Target<'a> {
    /// The vertices of a convex set.
    pub(crate) vertices: &'a [[f64; 3]],
    /// The point to keep if the set must be cut.
    pub(crate) anchor: [f64; 3],
}

type Points = SmallVec<[Complex64; 12]>;

/// The linear part of an enclosure: a zonotope, plus balls, plus the image of the target.
struct Sketch<'a> {
    center: Complex64,
    generators: Points,
    /// The half-widths of the part that splitting would shrink faster than the rest.
    curvature: [f64; 2],
    balls: SmallVec<[(&'a crate::prove::parameters::norm::Norm, Points); 1]>,
    target: Points,
    anchor: Complex64,
}

impl Sketch<'_> {
    /// How well a direction and its opposite do: above 0 if they clear zero, from -1 if they clear
    /// it for the anchor, and otherwise from -3.
    #[inline]
    fn scores(&self, direction: Complex64) -> [f64; 2] {
        let mut spread: f64 = self.generators.iter().map(|&g| dot(direction, g).abs()).sum();
        for (norm, generators) in &self.balls {
            spread += norm
                .approx_dual(&generators.iter().map(|&g| dot(direction, g)).collect::<Slopes>());
        }
        let (center, anchor) = (dot(direction, self.center), dot(direction, self.anchor));
        let (mut least, mut most) = (anchor, anchor);
        for &vertex in &self.target {
            let height = dot(direction, vertex);
            (least, most) = (least.min(height), most.max(height));
        }
        let range = most - least;
        let bend = direction.re.abs() * self.curvature[0] + direction.im.abs() * self.curvature[1];
        let size = center.abs() + spread + range + f64::MIN_POSITIVE;
        [(center, least, anchor), (-center, -most, -anchor)].map(|(center, least, anchor)| {
            let (lowest, at_anchor) = (center + least - spread, center + anchor - spread);
            if lowest > 0.0 {
                lowest / size
            } else if at_anchor > 0.0 {
                lowest / range
            } else {
                // Prefer a direction in which only curvature is in the way.
                (at_anchor + bend) / size - 2.0
            }
        })
    }
}

fn normalised(direction: Complex64) -> Complex64 {
    direction * (1.0 / direction.re.abs().max(direction.im.abs())) * (1.0 - f64::EPSILON)
}

/// A direction, with parts of at most 1, along which the enclosure is positive, or nearest to it.
/// `hint` is the one that served a larger piece, or zero.
pub(crate) fn propose(
    enclosure: &Enclosure,
    layout: &Layout,
    shape: &FloatSet,
    target: Option<&Target<'_>>,
    hint: Complex64,
) -> Complex64 {
    let (base, blur) = (enclosure.row(0), enclosure.blur());
    let (design, others) = base[1..].split_at(if target.is_some() { shape.design } else { 0 });
    let image = |point: &[f64; 3]| design.iter().zip(point).map(|(slope, x)| slope * x).sum();
    let mut generators = Points::from_slice(&[Complex64::new(0.0, blur[1]), blur[0].into()]);
    let owned = (1..=layout.range_owners).map(|row| enclosure.row(row)[0]);
    generators.extend(others.iter().copied().chain(owned).filter(|g| *g != Complex64::ZERO));
    let ball = |&(ball, first): &(usize, usize)| {
        let ball = &shape.balls[ball];
        (&ball.norm, (first..first + ball.members.len()).map(|row| enclosure.row(row)[0]).collect())
    };
    let sketch = Sketch {
        center: base[0],
        generators,
        curvature: [0, 1].map(|i| blur[i] - enclosure.error[i]),
        balls: layout
            .balls
            .iter()
            .map(ball)
            .filter(|ball: &(_, Points)| ball.1.iter().any(|g| *g != Complex64::ZERO))
            .collect(),
        target: target
            .map_or_else(Points::new, |target| target.vertices.iter().map(image).collect()),
        anchor: target.map_or(Complex64::ZERO, |target| image(&target.anchor)),
    };

    // Real and imaginary parts can differ by many orders, so angles are taken in a scaled plane.
    let all = || {
        sketch.generators.iter().chain(sketch.balls.iter().flat_map(|ball| &ball.1)).chain(design)
    };
    let extent = |part: fn(&Complex64) -> f64| {
        all().map(|g| part(g).abs()).sum::<f64>() + part(&base[0]).abs()
    };
    let aspect = (extent(|c| c.re) / extent(|c| c.im)).clamp(LEAST_ASPECT, LARGEST_ASPECT);
    let toward = |point: Complex64| Complex64::new(point.re / aspect, point.im * aspect);
    let across = |edge: Complex64| Complex64::new(edge.im, -edge.re);
    let is_cut = target
        .is_some_and(|target| target.vertices.as_flattened().iter().any(|x| x.fract() != 0.0));
    let edges = sketch.target.iter().zip(sketch.target.iter().cycle().skip(1)).map(|(a, b)| a - b);
    let candidates = [hint, toward(sketch.center + sketch.anchor)].into_iter();
    let candidates = candidates
        .chain(all().copied().chain(edges.take(if is_cut { MOST_EDGES } else { 0 })).map(across));

    let (mut best, mut best_score) = (Complex64::ONE, f64::NEG_INFINITY);
    let consider = |direction: Complex64, best: &mut Complex64, best_score: &mut f64| {
        let direction = normalised(direction);
        let [forward, backward] = sketch.scores(direction);
        for (direction, score) in [(direction, forward), (-direction, backward)] {
            if score > *best_score && direction.is_finite() {
                (*best, *best_score) = (direction, score);
            }
        }
        forward
    };
    for candidate in candidates.filter(|candidate| *candidate != Complex64::ZERO) {
        consider(candidate, &mut best, &mut best_score);
        if best_score > GOOD_SCORE {
            return best;
        }
    }
    // A polygon's best direction is normal to an edge; a ball's must be searched for.
    let mut step = if sketch.balls.is_empty() { 0.0 } else { FIRST_TURN };
    while step > LEAST_TURN && best_score < FAIR_SCORE {
        let (from, before) = (best, best_score);
        let turn = Complex64::new(-from.im / aspect, from.re * aspect) * step;
        let sides =
            [from + turn, from - turn].map(|side| consider(side, &mut best, &mut best_score));
        let level = if before < -1.0 { before + 2.0 } else { before };
        if (before - sides[0].min(sides[1])).abs() < FLAT_SCORE * level.abs() {
            break;
        }
        step *= 0.5;
    }
    best
}

/// Two vectors by which a ball may bound `slopes·δ` on a box that meets it.
pub(crate) fn ball_multipliers(
    ball: &Ellipsoid,
    bounds: &[Interval],
    slopes: &[f64],
) -> [Slopes; 2] {
    let sides = &bounds[ball.members.clone()];
    let per_axis = |k: usize| ball.half_axes[k] / sides[k].radius();
    let gradient: Slopes = (0..sides.len()).map(|k| slopes[k] * per_axis(k).mid()).collect();
    // The ball's own normal at the box, scaled to cancel as much of the slopes as it can.
    let position = ball.coordinates(|i| bounds[i].mid());
    let normal = ball.norm.normal(&position);
    let in_box = |k: usize| normal[k] / per_axis(k).mid();
    let sum = |term: &dyn Fn(usize) -> f64| (0..sides.len()).map(term).sum::<f64>();
    let factor = sum(&|k| slopes[k] * in_box(k)) / sum(&|k| in_box(k) * in_box(k));
    let tangent: Slopes = normal.iter().map(|n| n * factor).collect();
    [gradient, tangent]
}

/// The real axis, if `direction` all but ignores it. Near a real point of the boundary the imaginary
/// part is tiny and so outweighs the real one, although that may keep its sign.
pub(crate) fn neglected_axis(direction: Complex64) -> Option<Complex64> {
    (direction.re != 0.0 && direction.re.abs() < NEGLECT * direction.im.abs())
        .then(|| direction.re.signum().into())
}

impl Examiner<'_> {
    /// Whether only rounding seems to keep the last bound from clearing its piece.
    #[inline]
    pub(crate) fn misses_by_rounding(&self, clearance: &Clearance) -> bool {
        -clearance.offset <= NOISE * self.rounding()
    }

    /// Whether to go on with the bound of a screen, which was the last, rather than its chart's own.
    pub(crate) fn prefers_screen(
        &mut self,
        piece: &Piece,
        target: Option<&Target<'_>>,
        own: Option<Clearance>,
        screen: Clearance,
    ) -> bool {
        let height = |x: Clearance| x.approx_at(&target.map_or([0.0; 3], |target| target.anchor));
        let slack: f64 = self.blame(piece).along.iter().sum();
        let promises = height(screen) > 0.0
            || (height(screen) + SCREEN_HOPE * slack > 0.0 && slack > NOISE * self.rounding());
        promises && own.is_none_or(|own| height(own) <= 0.0)
    }

    /// A normal to the image of the boundary, whose variable is `column`, if it beats `proposed`.
    pub(crate) fn direction_at_ball(
        &mut self,
        piece: &Piece,
        target: Option<&Target<'_>>,
        column: usize,
        proposed: Complex64,
        clearance: Clearance,
    ) -> Complex64 {
        let tangent = self.enclosure().row(0)[1 + column];
        let normal = Complex64::new(tangent.im, -tangent.re) / tangent.l1_norm();
        let anchor = target.map_or([0.0; 3], |target| target.anchor);
        let height = |clearance: Clearance| clearance.approx_at(&anchor);
        let others = [normal, -normal]
            .map(|other| (other, height(self.clear_along(other, piece, target.is_some()))));
        let better = others.into_iter().find(|other| {
            other.1 > 0.0
                && (target.is_none() || height(clearance) <= 0.0 || dot(other.0, proposed) > 0.0)
        });
        better.map_or(proposed, |other| other.0)
    }
}
