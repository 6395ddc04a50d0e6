//! Value sets round the origin as a figure.

use dstab_arith::Complex64;
use dstab_exclusion::ValueSets;
use dstab_plot::{Axis, Color, Figure, Layer, Marker, Panel};
use dstab_problem::Problem;

use crate::ValuesReport;
use crate::text::short;

type Window = [[f64; 2]; 2];

/// In the whole sweep, the first set is scaled to this modulus and the last to 1.
const INNERMOST: f64 = 0.3;
/// The most sets in a panel, if they are polygons and if they are shown by their samples.
const MOST_SETS: [usize; 2] = [40, 18];

struct Scene<'a> {
    sweep: &'a ValueSets,
    variable: char,
    closest: usize,
    is_affine: bool,
    /// How far along the sweep each point is, from 0 to 1, by the visible motion of its set.
    progress: Vec<f64>,
}

fn xy(value: Complex64) -> [f64; 2] {
    [value.re, value.im]
}

/// The bounding box of some values.
fn extent(values: impl Iterator<Item = Complex64>) -> Window {
    let grow = |[lo, hi]: [f64; 2], x: f64| [lo.min(x), hi.max(x)];
    let empty = [f64::INFINITY, f64::NEG_INFINITY];
    values.fold([empty; 2], |[x, y], value| [grow(x, value.re), grow(y, value.im)])
}

/// How far the sides of a box move, in units of `spans`.
fn shift(from: Window, to: Window, spans: [f64; 2]) -> f64 {
    let along = |k: usize| (from[k][0] - to[k][0]).abs().max((from[k][1] - to[k][1]).abs());
    (along(0) / spans[0]).hypot(along(1) / spans[1])
}

impl<'a> Scene<'a> {
    fn new(sweep: &'a ValueSets, variable: char, closest: usize) -> Self {
        let unit = |i: usize| {
            let set = &sweep.sets()[i];
            extent(set.outline().iter().map(|value| value / set.size().max(f64::MIN_POSITIVE)))
        };
        let mut progress = vec![0.0];
        for i in 1..sweep.sets().len() {
            progress.push(progress[i - 1] + shift(unit(i - 1), unit(i), [1.0; 2]) + 1e-3);
        }
        let total = progress[progress.len() - 1].max(1e-3);
        progress.iter_mut().for_each(|part| *part /= total);
        let is_affine = sweep.sets().iter().all(|set| set.is_affine());
        Self { sweep, variable, closest, is_affine, progress }
    }

    fn frequency(&self, index: usize) -> String {
        let point = self.sweep.points()[index];
        match self.variable {
            'z' => format!("θ = {}", short(point.arg(), 3)),
            _ => format!("ω = {}", short(point.im, 3)),
        }
    }

    /// Evenly spaced sets among those that show in the window.
    fn chosen(&self, window: Window, weight: &dyn Fn(usize) -> f64) -> Vec<usize> {
        let spans = window.map(|[lo, hi]| hi - lo);
        // A polygon far larger than the window would only tint it.
        let most_shift = if self.is_affine { 1.6 } else { 50.0 };
        let (mut visible, mut travelled, mut last) = (Vec::new(), 0.0, None);
        for (i, set) in self.sweep.sets().iter().enumerate() {
            let sides = extent(set.outline().iter().map(|value| value / weight(i)));
            let meets = |k: usize| sides[k][0] <= window[k][1] && window[k][0] <= sides[k][1];
            if meets(0) && meets(1) && shift(sides, window, spans) < most_shift {
                travelled += last.map_or(0.0, |last| shift(last, sides, spans).min(0.3));
                last = Some(sides);
                visible.push((i, travelled));
            }
        }
        let most = MOST_SETS[usize::from(!self.is_affine)];
        let step = (travelled / most as f64).max(if self.is_affine { 0.07 } else { 0.1 });
        visible.dedup_by_key(|entry| (entry.1 / step) as usize);
        visible.into_iter().map(|entry| entry.0).collect()
    }

    /// One set: a polygon if it is one, and otherwise its samples and the images of the edges.
    fn layers(&self, index: usize, weight: f64, color: Color, width: f64) -> Vec<Layer> {
        let (set, row) = (&self.sweep.sets()[index], self.sweep.values().row(index));
        let place = |value: &Complex64| xy(value / weight);
        let ring: Vec<_> = set.outline().iter().map(place).collect();
        if ring.len() == 1 {
            return vec![Layer::points(ring, Marker::Dot, color).size(3.0 + 2.0 * width)];
        }
        let closed = vec![[&ring[..], &ring[..1]].concat()];
        if set.is_affine() {
            let fill = Layer::fill(vec![ring], color).opacity(0.1 * width);
            return vec![fill, Layer::line(closed, color).width(width)];
        }
        let image = |edge: &std::ops::Range<usize>| edge.clone().map(|k| place(&row[k])).collect();
        let mut layers = vec![
            Layer::points(row.iter().map(place).collect(), Marker::Dot, color)
                .size(1.6)
                .opacity(0.5),
            Layer::line(self.sweep.edges().iter().map(image).collect(), color).width(0.6 * width),
        ];
        if index == self.closest {
            layers.push(Layer::line(closed, color).width(0.7).dashed().label("its convex hull"));
        }
        layers
    }

    fn panel(&self, names: [&str; 2], window: Window, weight: &dyn Fn(usize) -> f64) -> Panel {
        let [[left, right], [bottom, top]] = window;
        let axes = vec![vec![[left, 0.0], [right, 0.0]], vec![[0.0, bottom], [0.0, top]]];
        let mut layers = vec![Layer::line(axes, Color::MUTED).width(0.6)];
        for i in self.chosen(window, weight).into_iter().filter(|&i| i != self.closest) {
            layers.extend(self.layers(i, weight(i), Color::ramp(self.progress[i]), 1.0));
        }
        let nominal = |i: usize| xy(self.sweep.nominal()[i] / weight(i));
        let curves = self.sweep.branches().iter().map(|run| run.clone().map(nominal).collect());
        layers.push(Layer::line(curves.collect(), Color::INK).width(1.1).label("nominal"));
        layers.extend(self.layers(self.closest, weight(self.closest), Color::ACCENT, 1.8));
        let nearest = self.sweep.sets()[self.closest].nearest() / weight(self.closest);
        let label = format!("closest, {}", self.frequency(self.closest));
        layers.push(Layer::points(vec![xy(nearest)], Marker::Dot, Color::ACCENT).label(label));
        let origin = Layer::points(vec![[0.0; 2]], Marker::Plus, Color::INK);
        layers.push(origin.size(12.0).label("origin"));
        let panel = Panel::new(Axis::new(names[0], left, right), Axis::new(names[1], bottom, top));
        layers.into_iter().fold(panel, Panel::layer)
    }

    /// The plain values: the origin, the closest set, and the way in and out of it.
    fn near(&self) -> Panel {
        let sets = self.sweep.sets();
        let around = |i: &usize| {
            (self.progress[*i] - self.progress[self.closest]).abs() < 0.12
                && (sets[*i].size() < 2.5 * sets[self.closest].size()
                    || sets[*i].outline().len() == 1)
        };
        let before = (0..self.closest).rev().take_while(around);
        let nominal = before.chain((self.closest..sets.len()).take_while(around));
        let nominal = nominal.map(|i| self.sweep.nominal()[i]);
        let shown = sets[self.closest].outline().iter().copied().chain([Complex64::ZERO]);
        // Of a set that stretches far away, only the near end is shown.
        let set = &sets[self.closest];
        let reach = if set.clearance() > 1e-6 { 12.0 * set.nearest().norm() } else { set.size() };
        let drawn_in = |value: Complex64| value * (reach / value.norm()).min(1.0);
        let mut sides = extent(shown.chain(nominal).map(drawn_in));
        // Where the whole set shrinks to zero, the nearby frequencies give the scale.
        let (points, here) = (self.sweep.points(), self.sweep.points()[self.closest]);
        let nearby = (0..sets.len()).filter(|&i| {
            i.abs_diff(self.closest) <= 2 || (points[i] - here).norm() < 0.1 * here.norm()
        });
        if nearby.clone().any(|i| sets[i].size() > 1e9 * set.size()) {
            sides = extent(nearby.map(|i| self.sweep.nominal()[i]));
        }
        let longest = sides.iter().map(|[lo, hi]| hi - lo).fold(0.0, f64::max);
        let window = sides.map(|[lo, hi]| {
            let span = [hi - lo, longest].into_iter().find(|&span| span > 1e-9 * longest);
            [lo - 0.3 * span.unwrap_or(1.0), hi + 0.3 * span.unwrap_or(1.0)]
        });
        self.panel(["Re f", "Im f"], window, &|_| 1.0).caption("near the closest approach")
    }

    /// Every set, scaled onto a spiral so that later turns do not hide earlier ones.
    fn whole(&self) -> Panel {
        let weight = |i: usize| {
            let radius = INNERMOST + (1.0 - INNERMOST) * self.progress[i];
            self.sweep.sets()[i].size().max(f64::MIN_POSITIVE) / radius
        };
        let mut panel = self.panel(["Re f / w", "Im f / w"], [[-1.08, 1.08]; 2], &weight);
        for level in [0.0, 0.33, 0.67, 1.0] {
            let i =
                self.progress.partition_point(|&part| part < level).min(self.progress.len() - 1);
            let key = Layer::fill(Vec::new(), Color::ramp(self.progress[i]));
            panel = panel.layer(key.label(self.frequency(i)));
        }
        panel.equal_aspect().caption("the whole sweep, rescaled")
    }
}

/// Draws the value sets twice: as they are near their closest approach to the origin, and over the
/// whole sweep with each divided by a positive weight.
pub fn values(problem: &Problem, report: &ValuesReport) -> Figure {
    let (sweep, variable) = (report.sweep(), problem.variable());
    let mut figure = Figure::new(problem.title().unwrap_or("Value sets"));
    if let Some(closest) = sweep.closest() {
        let (scene, set) = (Scene::new(sweep, variable, closest), &sweep.sets()[closest]);
        let approach = match set.reaches_origin() {
            true => "a set reaches the origin".to_owned(),
            false => format!("closest approach |f| = {}", short(set.nearest().norm(), 3)),
        };
        let (region, frequency) = (problem.region(), scene.frequency(closest));
        let meaning = if variable == 'z' { "θ = arg z" } else { "ω = Im s" };
        figure = figure
            .subtitle(format!(
                "value sets along the boundary of {region}: {approach} at {frequency}"
            ))
            .panel(scene.near())
            .panel(scene.whole())
            .note(format!(
                "Sampled, not proved. Colour follows {meaning}. Dividing each set by a weight \
                 w > 0 does not change whether it holds the origin. Closeness is measured against \
                 each set's largest |f|."
            ));
        if !scene.is_affine {
            figure = figure.note(
                "The sets need not be convex: dots are sampled members, and lines are images of \
                 edges of the parameter set.",
            );
        }
    }
    if sweep.skipped() > 0 {
        let count = sweep.skipped();
        figure = figure.note(format!("{count} points are left out: f is undefined or overflows."));
    }
    report.stop().iter().fold(figure, |figure, stop| figure.note(format!("Incomplete: {stop}.")))
}
