//! One step of zero exclusion: bound a piece of the search space, shrink it, split it.

use dstab_arith::round::{add_down, add_up, div_up};
use dstab_arith::{Complex64, Interval};
use dstab_proof::Budget;
use smallvec::{SmallVec, smallvec};

use crate::Chart;
use crate::direction::{Target, propose};
use crate::enclosure::{Enclosure, Layout, LowerBound, dot};
use crate::norm::{Linear, Slopes};
use crate::shape::{Ellipsoid, Shape};

/// A chart's number, and a box of its free variables.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) chart: usize,
    pub(crate) bounds: SmallVec<[Interval; 7]>,
    /// The direction of the last bound on it or on a piece that holds it; zero at first.
    pub(crate) hint: Complex64,
}

/// Charts, ready to be searched over a set.
pub(crate) struct Atlas<'a> {
    pub(crate) shape: &'a Shape,
    /// The family's charts, and then their screens.
    pub(crate) charts: Vec<Chart>,
    /// For each screen, the number of its chart.
    screened: Vec<usize>,
    layouts: Vec<Layout>,
}

impl<'a> Atlas<'a> {
    pub(crate) fn new(mut charts: Vec<Chart>, shape: &'a Shape) -> Self {
        let mut screened = Vec::new();
        for index in 0..charts.len() {
            if let Some(form) = charts[index].screen.clone() {
                let mut screen = charts[index].clone();
                screen.form = form;
                charts.push(screen);
                screened.push(index);
            }
        }
        let layouts = charts.iter().map(|chart| Layout::new(&chart.form, shape)).collect();
        Self { shape, charts, screened, layouts }
    }

    /// The number of the family's own charts.
    fn own_count(&self) -> usize {
        self.charts.len() - self.screened.len()
    }

    /// Whether the piece was last bounded by a screen, whose zeros need not be roots.
    pub(crate) fn is_screened(&self, piece: &Piece) -> bool {
        piece.chart >= self.own_count()
    }

    /// The same charts, with that of `piece` expanded exactly about it; `None` if it cannot be.
    pub(crate) fn sharpened(&self, piece: &Piece, budget: &Budget) -> Option<Self> {
        let mut charts = self.charts[..self.own_count()].to_vec();
        let chart = charts.get_mut(piece.chart)?;
        chart.form = chart.form.recentred(&piece.bounds, budget)?.into();
        Some(Self::new(charts, self.shape))
    }

    /// A piece for each chart, with these ranges of the parameters.
    pub(crate) fn pieces(&self, parameters: &[Interval]) -> Vec<Piece> {
        let piece = |(chart, Chart { range, .. }): (usize, &Chart)| Piece {
            chart,
            bounds: parameters.iter().copied().chain([*range, Interval::ZERO]).collect(),
            hint: Complex64::ZERO,
        };
        self.charts[..self.own_count()].iter().enumerate().map(piece).collect()
    }

    /// About the work of bounding one piece, in a budget's units.
    pub(crate) fn work_per_piece(&self) -> f64 {
        self.charts.iter().map(|chart| chart.form.work()).fold(0.0, f64::max)
    }

    /// The root that a zero in the middle of a piece stands for.
    pub(crate) fn point_of(&self, piece: &Piece) -> Option<Complex64> {
        self.charts[piece.chart].point(piece.bounds[self.shape.outer.len()].mid())
    }

    /// The width of a piece in one variable, as a part of the whole.
    fn relative_width(&self, piece: &Piece, variable: usize) -> f64 {
        let whole = self.shape.outer.get(variable).unwrap_or(&self.charts[piece.chart].range);
        piece.bounds[variable].width() / whole.width().max(f64::MIN_POSITIVE)
    }
}

/// A proved statement about a piece: it has no zero where `offset + slopes·δ > 0`, with `δ` the
/// coordinates of the design cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clearance {
    pub(crate) offset: f64,
    pub(crate) slopes: [f64; 3],
}

impl Clearance {
    const EVERYWHERE: Self = Self { offset: 1.0, slopes: [0.0; 3] };

    pub(crate) fn reach(&self) -> f64 {
        self.slopes.iter().fold(0.0, |sum, slope| add_up(sum, slope.abs()))
    }

    pub(crate) fn is_everywhere(&self) -> bool {
        self.offset > self.reach()
    }

    pub(crate) fn approx_at(&self, point: &[f64; 3]) -> f64 {
        self.slopes.iter().zip(point).fold(self.offset, |sum, (slope, x)| sum + slope * x)
    }
}

/// Why a piece's bound is not sharp, for each free variable.
pub(crate) struct Blame {
    /// In the units of the bound.
    pub(crate) along: Slopes,
    /// Across its direction, as a part of the values' spread that way.
    pub(crate) across: Slopes,
    /// The spread of the values along the direction.
    extent: f64,
}

/// The scratch space of one thread, which remembers the last piece that it examined.
pub(crate) struct Examiner<'a> {
    pub(crate) atlas: &'a Atlas<'a>,
    enclosure: Enclosure,
    direction: Complex64,
    bound: LowerBound,
    crosswise: LowerBound,
    tensors: [Vec<Complex64>; 2],
}

impl<'a> Examiner<'a> {
    pub(crate) fn new(atlas: &'a Atlas<'a>) -> Self {
        let (enclosure, bound, crosswise, tensors) = Default::default();
        Self { atlas, enclosure, direction: Complex64::ONE, bound, crosswise, tensors }
    }

    /// Bounds a piece by its chart, or by that chart's screen if it promises more, and notes which in
    /// the piece. `None` if the function overflows on it or may be undefined.
    pub(crate) fn examine(
        &mut self,
        piece: &mut Piece,
        target: Option<&Target<'_>>,
    ) -> Option<Clearance> {
        let (screened, count) = (&self.atlas.screened, self.atlas.own_count());
        let own = piece.chart.checked_sub(count).map_or(piece.chart, |screen| screened[screen]);
        piece.chart = own;
        let clearance = self.examine_chart(piece, target);
        let Some(screen) = screened.iter().position(|&chart| chart == own) else {
            return clearance;
        };
        if clearance.is_some_and(|clearance| clearance.is_everywhere()) {
            return clearance;
        }
        let height = |x: Clearance| x.approx_at(&target.map_or([0.0; 3], |target| target.anchor));
        piece.chart = count + screen;
        if let Some(other) = self.examine_chart(piece, target) {
            if other.is_everywhere() {
                return Some(other);
            }
            let slack: f64 = self.blame(piece).along.iter().sum();
            let promises = height(other) > 0.0
                || (height(other) + 4.0 * slack > 0.0 && slack > 16.0 * self.rounding());
            if promises && clearance.is_none_or(|own| height(own) <= 0.0) {
                return Some(other);
            }
        }
        piece.chart = own;
        self.examine_chart(piece, target)
    }

    fn examine_chart(&mut self, piece: &Piece, target: Option<&Target<'_>>) -> Option<Clearance> {
        let (shape, layout) = (self.atlas.shape, &self.atlas.layouts[piece.chart]);
        if split_balls(shape, layout).any(|ball| ball.gauge(|i| piece.bounds[i]).lo() > 1.0)
            || self.atlas.charts[piece.chart].is_waived_on(&piece.bounds)
        {
            return Some(Clearance::EVERYWHERE);
        }
        if !self.enclosure.compute(&self.atlas.charts[piece.chart].form, layout, &piece.bounds) {
            return None;
        }
        let proposed = propose(&self.enclosure, layout, shape, target, piece.hint);
        let mut clearance = self.clear_along(proposed, piece, target.is_some());
        if !clearance.is_everywhere()
            && let Some(bernstein) = &layout.bernstein
            && bernstein.excludes_zero(&self.enclosure.expansion, &mut self.tensors)
        {
            return Some(Clearance::EVERYWHERE);
        }
        // A flat value set is only told from zero along itself, which the proposal may miss.
        if target.is_none()
            && !clearance.is_everywhere()
            && -clearance.offset <= 16.0 * self.rounding()
        {
            for turn in [Complex64::I, -Complex64::I] {
                if self.clear_along(proposed * turn, piece, false).is_everywhere() {
                    return Some(Clearance::EVERYWHERE);
                }
            }
            clearance = self.clear_along(proposed, piece, false);
        }
        // The proposal sees only the box round a split ball. Where zeros touch the ball's surface,
        // the direction that tells them apart is the normal to the boundary's image.
        if !clearance.is_everywhere()
            && split_balls(shape, layout).next().is_some()
            && let Ok(column) = layout.columns.binary_search(&shape.outer.len())
        {
            let tangent = self.enclosure.row(0)[1 + column];
            let normal = Complex64::new(tangent.im, -tangent.re) / tangent.l1_norm();
            let anchor = target.map_or([0.0; 3], |target| target.anchor);
            let height = |clearance: Clearance| clearance.approx_at(&anchor);
            let others = [normal, -normal]
                .map(|other| (other, height(self.clear_along(other, piece, target.is_some()))));
            let better = others.into_iter().find(|other| {
                other.1 > 0.0
                    && (target.is_none()
                        || height(clearance) <= 0.0
                        || dot(other.0, proposed) > 0.0)
            });
            clearance =
                self.clear_along(better.map_or(proposed, |other| other.0), piece, target.is_some());
        }
        (clearance.offset.is_finite() && clearance.reach().is_finite()).then_some(clearance)
    }

    /// Bounds the last enclosure along `direction`, with slopes for the design axes if they count.
    fn clear_along(&mut self, direction: Complex64, piece: &Piece, in_cell: bool) -> Clearance {
        let (shape, layout) = (self.atlas.shape, &self.atlas.layouts[piece.chart]);
        self.direction = direction;
        self.enclosure.bound(layout, shape, direction, &mut self.bound);
        let design = if in_cell { shape.design } else { 0 };
        let mut clearance = Clearance { offset: self.bound.offset, slopes: [0.0; 3] };
        clearance.slopes[..design].copy_from_slice(&self.bound.slopes[..design]);
        clearance.offset -=
            self.bound.slopes[design..].iter().map(|slope| slope.abs()).sum::<f64>();
        for ball in split_balls(shape, layout) {
            let slope = |i| layout.columns.binary_search(&i).map_or(0.0, |c| self.bound.slopes[c]);
            let gain = corner_gain(
                ball,
                &piece.bounds,
                &ball.members.clone().map(slope).collect::<Slopes>(),
            );
            clearance.offset = add_down(clearance.offset, gain);
        }
        clearance
    }

    /// Room for other work, which forgets the last piece.
    pub(crate) fn scratch(&mut self) -> (&mut Enclosure, &mut LowerBound) {
        (&mut self.enclosure, &mut self.bound)
    }

    /// The part of the last bound that no splitting improves.
    pub(crate) fn rounding(&self) -> f64 {
        self.bound.rounding
    }

    pub(crate) fn blame(&mut self, piece: &Piece) -> Blame {
        let (shape, layout) = (self.atlas.shape, &self.atlas.layouts[piece.chart]);
        let extent = |rows: &[Linear]| {
            rows[1..].iter().map(|row| row.center.abs() + row.spread()).sum::<f64>()
                + rows[0].spread()
        };
        let widths: Slopes =
            (0..piece.bounds.len()).map(|v| self.atlas.relative_width(piece, v)).collect();
        let along =
            self.enclosure.blame(layout, shape, &widths, (self.direction, &self.bound.rows));
        // The axis that the direction says least about.
        let rows = (0..=layout.owners.len()).flat_map(|row| self.enclosure.row(row)).skip(1);
        let (re, im) = rows.fold((0.0, 0.0), |(re, im), c| (re + c.re.abs(), im + c.im.abs()));
        let blur = self.enclosure.blur();
        let mostly_real =
            (self.direction.re * (re + blur[0])).abs() > (self.direction.im * (im + blur[1])).abs();
        let other = if mostly_real { Complex64::I } else { Complex64::ONE };
        self.enclosure.bound(layout, shape, other, &mut self.crosswise);
        let mut across =
            self.enclosure.blame(layout, shape, &widths, (other, &self.crosswise.rows));
        let scale = extent(&self.crosswise.rows) + 1e3 * self.crosswise.rounding;
        across.iter_mut().for_each(|part| *part /= scale);
        // A box that straddles a ball's surface holds points that are no members.
        for ball in
            split_balls(shape, layout).filter(|ball| ball.gauge(|i| piece.bounds[i]).hi() > 1.0)
        {
            ball.members.clone().for_each(|i| across[i] += 0.2 * widths[i]);
        }
        Blame { along, across, extent: extent(&self.bound.rows) + self.bound.rounding }
    }

    /// How far below zero the last bound's plane goes, rounded up.
    fn slack(&self) -> f64 {
        self.bound.slopes.iter().fold(-self.bound.offset, |sum, slope| add_up(sum, slope.abs()))
    }

    /// Cuts off the ends of the ranges where the last bound is positive. Returns the part of each
    /// range that is left.
    pub(crate) fn contract(&self, piece: &mut Piece) -> Slopes {
        let (layout, bound) = (&self.atlas.layouts[piece.chart], &self.bound);
        let slack = self.slack();
        let owned = layout.owners[..layout.range_owners].iter().zip(&bound.rows[1..]).map(
            |(&owner, row)| {
                let least = row.center.abs() * (1.0 - 1e-12) - row.spread() * (1.0 + 1e-12);
                (owner, least.max(0.0).copysign(row.center))
            },
        );
        let columns = layout.columns.iter().copied().zip(bound.slopes.iter().copied());
        let mut kept: Slopes = smallvec![1.0; piece.bounds.len()];
        for (variable, slope) in columns.skip(self.atlas.shape.design).chain(owned) {
            // At a zero, |slope|·(the distance of δ from its best end) is at most the slack.
            let reach = div_up(slack.max(0.0), slope.abs());
            let side = piece.bounds[variable];
            if reach < 1.8 {
                let end =
                    (Interval::point(reach) - 1.0) * side.radius() * slope.signum() + side.mid();
                let (lo, hi) =
                    if slope > 0.0 { (side.lo(), end.hi()) } else { (end.lo(), side.hi()) };
                let part = Interval::new(
                    lo.max(side.lo()).min(side.hi()),
                    hi.min(side.hi()).max(side.lo()),
                );
                kept[variable] = part.width() / side.width().max(f64::MIN_POSITIVE);
                piece.bounds[variable] = part;
            }
        }
        kept
    }

    /// The corner of the piece at which the last bound is least (`sign` 1) or greatest (-1).
    pub(crate) fn corner(&self, piece: &Piece, sign: f64) -> Vec<f64> {
        let (shape, layout) = (self.atlas.shape, &self.atlas.layouts[piece.chart]);
        let mut point: Vec<_> =
            piece.bounds[..shape.outer.len()].iter().map(|side| side.mid()).collect();
        let mut descent = vec![0.0; piece.bounds.len()];
        let owned = layout.owners.iter().zip(self.bound.rows[1..].iter().map(|row| &row.center));
        for (&variable, slope) in layout.columns.iter().zip(&self.bound.slopes).chain(owned) {
            descent[variable] =
                -sign * slope / piece.bounds[variable].radius().max(f64::MIN_POSITIVE);
        }
        for index in (shape.design..point.len()).filter(|&index| descent[index] != 0.0) {
            point[index] = if descent[index] > 0.0 {
                piece.bounds[index].hi()
            } else {
                piece.bounds[index].lo()
            };
        }
        for &(ball, _) in &layout.balls {
            shape.push(&mut point, &descent, shape.balls[ball].members.clone());
        }
        // No root can be followed from a zero of a guard, so its corner is that of the whole set.
        if self.atlas.point_of(piece).is_none() {
            shape.blocks().for_each(|block| shape.push(&mut point, &descent, block));
        }
        shape.project(&mut point, 1.0);
        point
    }

    /// Replaces the last piece by smaller ones that hold all its zeros. Returns it if it cannot.
    pub(crate) fn refine(
        &self,
        mut piece: Piece,
        blame: Option<&Blame>,
        into: &mut Vec<Piece>,
    ) -> Option<Piece> {
        let (shape, layout) = (self.atlas.shape, &self.atlas.layouts[piece.chart]);
        let variables =
            layout.columns[shape.design..].iter().chain(&layout.owners[..layout.range_owners]);
        piece.hint = self.direction;
        let mut weights: Slopes = smallvec![0.0; piece.bounds.len()];
        if let Some(blame) = blame {
            // Where curvature along the direction explains the failure, the other one is beside the point.
            let is_explained =
                variables.clone().map(|&v| blame.along[v]).sum::<f64>() > self.slack();
            let crosswise = if is_explained { 0.0 } else { 0.125 };
            let weight = |v: usize| blame.along[v] / blame.extent + crosswise * blame.across[v];
            let before: f64 = variables.clone().map(|&v| weight(v)).sum();
            let kept = self.contract(&mut piece);
            variables.clone().for_each(|&v| weights[v] = weight(v) * kept[v]);
            if weights.iter().sum::<f64>() < 0.6 * before {
                into.push(piece);
                return None;
            }
        }
        // Ties, and pieces with nothing to blame, go to the widest range.
        let rank = |v: usize| {
            (weights[v] + 1e-14) * (1.0 + 0.25 * self.atlas.relative_width(&piece, v).powf(0.125))
        };
        let halves = variables.filter_map(|&v| Some((v, rank(v), piece.bounds[v].bisect()?)));
        let Some((variable, _, (low, high))) = halves.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Some(piece);
        };
        // The half with the lower bound is looked at first.
        let rises = layout
            .columns
            .binary_search(&variable)
            .is_ok_and(|c| self.bound.slopes.get(c) > Some(&0.0));
        let mut other = piece.clone();
        (other.bounds[variable], piece.bounds[variable]) =
            if rises { (high, low) } else { (low, high) };
        into.extend([other, piece]);
        None
    }
}

/// The balls whose members enter nonlinearly, and so are covered by boxes.
fn split_balls<'a>(shape: &'a Shape, layout: &'a Layout) -> impl Iterator<Item = &'a Ellipsoid> {
    shape.balls.iter().filter(|ball| !layout.owners.contains(&ball.members.start))
}

/// By how much `slopes·δ` is proved to stay above its least value on a box, within a ball.
///
/// For any `y`, `g·x = y·x + (g - y)·x`; the ball bounds the first term and the box the second.
fn corner_gain(ball: &Ellipsoid, bounds: &[Interval], slopes: &[f64]) -> f64 {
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
    let gain = |y: &[f64]| {
        let rows: Vec<_> = y.iter().map(|&center| Linear { center, ..Linear::default() }).collect();
        let rounding = 1e-13 * y.len() as f64 * y.iter().map(|y| y.abs()).sum::<f64>();
        let mut gain = -Interval::point(ball.norm.dual_bound(&rows).center) - rounding;
        for (k, (&y, &slope)) in y.iter().zip(slopes).enumerate() {
            let shift = (ball.centers[k] - sides[k].mid()) / ball.half_axes[k] * y;
            gain = gain + shift + slope.abs() - (Interval::point(y) / per_axis(k) - slope).abs();
        }
        gain.lo()
    };
    gain(&gradient).max(gain(&tangent)).max(0.0)
}
