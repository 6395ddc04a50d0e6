//! The value set at one point.

use dstab_arith::Complex64;

use super::polygon::{hull, nearest};
use crate::Family;
use crate::prove::parameters::float_set::FloatSet;

/// A curved side is followed to this part of the set's width.
const FLATNESS: f64 = 3e-4;
/// Relative differences below this are taken for rounding.
const NOISE: f64 = 1e-9;
const MOST_VERTICES: usize = 512;
const DESCENT_STEPS: usize = 8;
/// The first direction in which a value set is probed, off the axes.
const FIRST_ANGLE: f64 = 0.4;
/// About the turn to each next one.
const QUARTER_TURN: f64 = 1.57;
/// A vertex that stands out by this part of the values' size is rounding.
const ROUNDING: f64 = 1e-14;
/// The step of the differences in a local model, as a part of each range.
const DIFFERENCE_STEP: f64 = 1e-6;
/// The parts of a step towards zero that are tried.
const STEP_PARTS: [f64; 5] = [1.0, 0.5, 0.2, 0.05, 0.01];
/// A larger value is taken as infinite.
const HUGE: f64 = 1e300;

/// The values of the members at one point of the boundary, as far as samples show them.
#[derive(Clone, Debug)]
pub struct ValueSet {
    outline: Vec<Complex64>,
    is_affine: bool,
    nearest: Complex64,
    member: Vec<f64>,
    size: f64,
}

impl ValueSet {
    /// The convex hull of the values found, counterclockwise. It may be a segment or a point.
    pub fn outline(&self) -> &[Complex64] {
        &self.outline
    }

    /// Whether the samples depend affinely on the parameters, so that the set fills its outline.
    /// Otherwise it may have dents and holes, and may reach a little beyond the outline.
    pub fn is_affine(&self) -> bool {
        self.is_affine
    }

    /// The value of least modulus that was found.
    pub fn nearest(&self) -> Complex64 {
        self.nearest
    }

    /// The parameters of the member with that value.
    pub fn nearest_member(&self) -> &[f64] {
        &self.member
    }

    /// The largest modulus that was found.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// The least modulus over the largest: 0 if the set holds the origin, and 1 for another point.
    pub fn clearance(&self) -> f64 {
        if self.size > 0.0 { self.nearest.norm() / self.size } else { 0.0 }
    }

    /// Whether some value is zero, to within 1e-9 of the set's size.
    pub fn reaches_origin(&self) -> bool {
        self.clearance() <= NOISE
    }
}

/// An affine model of the value about one member, in units of `unit`.
struct Model<'a> {
    shape: &'a FloatSet,
    base: &'a [f64],
    value: Complex64,
    slopes: Vec<Complex64>,
    unit: f64,
}

type Vertex = (Complex64, Vec<f64>);

impl<'a> Model<'a> {
    /// The slopes are secants over `reach` of the way to each range's far end.
    fn new(
        f: &impl Fn(&[f64]) -> Complex64,
        shape: &'a FloatSet,
        base: &'a [f64],
        reach: f64,
        unit: f64,
    ) -> Self {
        let (value, mut probe) = (f(base) / unit, base.to_vec());
        let slope = |(i, &[lo, hi]): (usize, &[f64; 2])| {
            probe[i] += reach * (if base[i] - lo > hi - base[i] { lo } else { hi } - base[i]);
            let slope = (f(&probe) / unit - value) / (probe[i] - base[i]);
            probe[i] = base[i];
            if slope.is_finite() { slope } else { Complex64::ZERO }
        };
        let slopes = shape.inner.iter().enumerate().map(slope).collect();
        Self { shape, base, value, slopes, unit }
    }

    fn at(&self, member: &[f64]) -> Complex64 {
        let terms = self.slopes.iter().zip(member.iter().zip(self.base));
        terms.fold(self.value, |sum, (slope, (x, base))| sum + slope * (x - base))
    }

    fn extreme(&self, direction: Complex64) -> Vertex {
        let pull: Vec<_> = self.slopes.iter().map(|slope| (slope * direction.conj()).re).collect();
        let mut member = self.base.to_vec();
        self.shape.blocks().for_each(|block| self.shape.push(&mut member, &pull, block));
        (self.at(&member), member)
    }

    /// The image of the set. Each side is pushed out along its normal until it stays, which finds
    /// every vertex of a polygon, and treats a thin ellipse as well as a round one.
    fn ring(&self) -> Vec<Vertex> {
        let start = |k: u8| self.extreme(Complex64::cis(FIRST_ANGLE + f64::from(k) * QUARTER_TURN));
        let mut ring: Vec<_> = (0..4).map(start).collect();
        let (mut index, flatness) = (0, if self.shape.balls.is_empty() { NOISE } else { FLATNESS });
        while index < ring.len() && ring.len() < MOST_VERTICES + 2 * self.slopes.len() {
            let from = ring[index].0;
            let normal = (from - ring[(index + 1) % ring.len()].0) * Complex64::I;
            let vertex = self.extreme(normal);
            let height = |value: Complex64| ((value - from) * normal.conj()).re;
            let width = ring.iter().map(|vertex| -height(vertex.0)).fold(0.0, f64::max);
            if height(vertex.0) > flatness * width + ROUNDING * normal.norm() {
                ring.insert(index + 1, vertex);
            } else {
                index += 1;
            }
        }
        ring
    }

    /// The member that the model puts nearest the origin.
    fn nearest(&self, ring: &[Vertex]) -> Vec<f64> {
        let values: Vec<_> = ring.iter().map(|vertex| vertex.0).collect();
        let [(a, u), (b, v)] = nearest(self.value, &values);
        let mix = |(i, x): (usize, &f64)| x + u * (ring[a].1[i] - x) + v * (ring[b].1[i] - x);
        let mut member: Vec<_> = self.base.iter().enumerate().map(mix).collect();
        self.shape.project(&mut member, 1.0);
        member
    }
}

/// Damped Gauss-Newton steps toward the origin, within the set.
fn descend(
    f: &impl Fn(&[f64]) -> Complex64,
    shape: &FloatSet,
    mut best: Vertex,
    unit: f64,
) -> Vertex {
    for _ in 0..DESCENT_STEPS {
        let model = Model::new(f, shape, &best.1, DIFFERENCE_STEP, unit);
        let target = model.nearest(&model.ring());
        let part_way = |t: f64| {
            let member: Vec<_> = best.1.iter().zip(&target).map(|(x, y)| x + t * (y - x)).collect();
            (f(&member), member)
        };
        let mut trials = STEP_PARTS.into_iter().map(part_way);
        match trials.find(|trial| trial.0.norm() < best.0.norm() * (1.0 - NOISE)) {
            Some(better) => best = better,
            None => break,
        }
    }
    best
}

/// The values of `members`, the nominal one first, and the set that they belong to. `None` if the
/// nominal value is not finite.
pub(super) fn section(
    family: &dyn Family,
    shape: &FloatSet,
    members: &[Vec<f64>],
    point: Complex64,
) -> Option<(Vec<Complex64>, ValueSet)> {
    let f = |member: &[f64]| family.approx_value(member, point);
    let is_finite = |value: &Complex64| value.norm() < HUGE;
    let values: Vec<_> = members.iter().map(|member| f(member)).collect();
    values.first().filter(|nominal| is_finite(nominal))?;
    let largest = |values: &[Complex64]| {
        values.iter().filter(|v| is_finite(v)).map(|v| v.norm()).fold(0.0, f64::max)
    };
    let unit = largest(&values).max(f64::MIN_POSITIVE);
    let model = Model::new(&f, shape, &shape.nominal, 1.0, unit);
    let ring = model.ring();
    let mut extra = vec![model.nearest(&ring)];
    extra.extend(ring.into_iter().map(|vertex| vertex.1));
    let mut found: Vec<_> = values.iter().copied().zip(members).collect();
    found.extend(extra.iter().map(|member| (f(member), member)));
    let is_affine =
        found.iter().all(|(value, member)| (value / model.unit - model.at(member)).norm() <= NOISE);
    found.retain(|entry| is_finite(&entry.0));
    let least =
        found.iter().min_by(|a, b| (a.0 / unit).norm_sqr().total_cmp(&(b.0 / unit).norm_sqr()))?;
    let least = (least.0, least.1.clone());
    let (nearest, member) = if is_affine { least } else { descend(&f, shape, least, unit) };
    let all = found.iter().map(|entry| entry.0).chain([nearest]);
    let outline = hull(all.collect(), unit);
    let size = largest(&outline);
    Some((values, ValueSet { outline, is_affine, nearest, member, size }))
}
