//! Failures that no enclosure of a root can show: roots that stay on the region's boundary as the
//! design changes, and chains of roots that are too far out. The family states both as inequalities.

use std::sync::{Arc, PoisonError};

use dstab_arith::{Affine, Arithmetic, Complex64, Interval};
use dstab_map::{Cell, HalfSpace};
use dstab_poly::approx_roots;

use super::Bounds;
use super::open::point_in;
use super::visit::Visit;
use crate::RealFunction;
use crate::climb::Track;
use crate::condition::models_of;

/// The result of [`Family::standing_roots`](crate::Family::standing_roots) for one member.
pub(super) type Standing = Arc<Vec<Vec<RealFunction>>>;

/// A root this near the boundary, for its size and its travel, may lie exactly on it.
const TOUCHING: f64 = 1e-7;
/// They are looked for in cells of at least this size of which this much is still open.
const LEAST_SIZE: f64 = 1e-3;
const LEAST_OPEN: f64 = 0.2;

/// Where in `cell` a model in its sides is positive.
fn where_positive(cell: &Cell, model: &Affine) -> HalfSpace {
    if model.range().is_positive() {
        return HalfSpace::in_cell(cell, 1.0, [0.0; 3]);
    }
    let slopes = [0, 1, 2].map(|axis| model.slopes().get(axis).copied().unwrap_or(0.0));
    HalfSpace::in_cell(cell, Interval::around(model.center(), model.error()).lo(), slopes)
}

impl Visit<'_> {
    /// Claims where a member meets all of a list of the family's conditions for failure.
    pub(super) fn claim_by_conditions(&mut self) {
        let (classifier, cell) = (self.classifier, self.cell);
        let shape = classifier.atlas.shape;
        for conditions in &classifier.failure_conditions {
            let mut bounds = shape.outer.clone();
            bounds[..shape.design].copy_from_slice(cell.sides());
            if conditions.iter().any(|condition| condition.eval(&bounds).hi() <= 0.0) {
                continue;
            }
            // The member that does most for the condition that is nearest to failing.
            let models = models_of(&bounds);
            let room = |model: &Affine| model.center() / model.deviation();
            let all = conditions.iter().map(|condition| condition.eval(&models));
            let weakest = all.min_by(|a, b| room(a).total_cmp(&room(b)));
            let slopes = weakest.as_ref().map_or(&[][..], Affine::slopes);
            let rate = |i: usize| slopes.get(i).map_or(0.0, |slope| slope / bounds[i].radius());
            let (mut member, pull) = (shape.nominal.clone(), (0..bounds.len()).map(rate));
            let pull: Vec<_> = pull.collect();
            shape.blocks().for_each(|block| shape.push(&mut member, &pull, block));
            if shape.holds(&member) {
                let fixed = member[shape.design..].iter().map(|&x| Affine::constant(x.into()));
                let models: Vec<_> = models_of(cell.sides()).into_iter().chain(fixed).collect();
                let planes = conditions.iter().map(|x| where_positive(cell, &x.eval(&models)));
                self.claim_unstable(planes.collect());
            }
        }
    }

    /// Claims where a polynomial of a standing root has opposite signs at two points.
    pub(super) fn claim_standing(&mut self, standing: &Standing) -> bool {
        let (models, mut claimed) = (models_of(self.cell.sides()), false);
        for ascending in standing.iter() {
            let Some((anchor, _)) = self.open.anchor() else { break };
            let point = point_in(self.cell, &anchor);
            let floats: Vec<Complex64> = ascending.iter().map(|c| c.eval(&point).into()).collect();
            let mut marks: Vec<_> = approx_roots(&floats).iter().map(|root| root.re).collect();
            marks.sort_by(f64::total_cmp);
            let (Some(&first), Some(&last)) = (marks.first(), marks.last()) else { continue };
            let between = marks.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
            let beyond = [first - first.abs() - 1.0, last + last.abs() + 1.0];
            let coefficients: Vec<_> = ascending.iter().map(|c| c.eval(&models)).collect();
            let value = |t: f64| {
                let step = |sum: Affine, c: &Affine| &(sum * Affine::constant(t.into())) + c;
                coefficients.iter().rev().fold(Affine::constant(Interval::ZERO), step)
            };
            let values: Vec<_> = between.chain(beyond).map(value).collect();
            let room = |model: &&Affine| model.center() / model.deviation();
            let by_room = |a: &&Affine, b: &&Affine| room(a).total_cmp(&room(b));
            let (above, below) = (values.iter().max_by(by_room), values.iter().min_by(by_room));
            let both = above.cloned().into_iter().chain(below.map(|model| -model));
            claimed |= self
                .claim_unstable(both.map(|x| where_positive(self.cell, &x)).collect::<Bounds>());
        }
        claimed
    }

    pub(super) fn touches_boundary(&self, track: &Track) -> bool {
        let speeds = track.velocities.iter().zip(&self.classifier.atlas.shape.outer);
        let travel: f64 = speeds.map(|(v, side)| v.l1_norm() * side.radius()).sum();
        // A repeated root has no finite velocity.
        track.excess.abs() <= TOUCHING * (track.root.l1_norm() + travel.min(f64::MAX))
    }

    /// Asks the family about the suspects whose root lies on the boundary at an arbitrary point.
    pub(super) fn look_for_standing_roots(&mut self) {
        let (classifier, shape) = (self.classifier, self.classifier.atlas.shape);
        // The band is the boundary itself, not the curves that carry it.
        let is_fit = !classifier.counts || classifier.family.region().primitives().len() == 1;
        for (member, root) in std::mem::take(&mut self.suspects) {
            let anchor = self.open.anchor().filter(|anchor| anchor.1 > LEAST_OPEN);
            let Some((anchor, _)) = anchor.filter(|_| is_fit && self.size() > LEAST_SIZE) else {
                return;
            };
            let track = Track::start(classifier.family, self.placed(&member, &anchor), root);
            let exact = track
                .filter(|x| self.touches_boundary(x))
                .and_then(|x| classifier.set.simplest_near(&x.member, 1e-9));
            let Some(uncertain) = exact.map(|member| member[shape.design..].to_vec()) else {
                continue;
            };
            let mut known = classifier.standing.lock().unwrap_or_else(PoisonError::into_inner);
            let standing = Standing::clone(known.entry(uncertain).or_insert_with_key(|values| {
                classifier.family.standing_roots(values, classifier.budget).into()
            }));
            drop(known);
            if !self.lessons.standing.iter().any(|old| Arc::ptr_eq(old, &standing))
                && self.claim_standing(&standing)
            {
                self.lessons.standing.push(standing);
            }
        }
    }
}
