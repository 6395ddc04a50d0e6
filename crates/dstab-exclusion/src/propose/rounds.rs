//! The pace of the search, and the places that it shows to the search for a witness.

use crate::propose::blame::Blame;
use crate::prove::bound::atlas::Piece;
use crate::prove::bound::examiner::{Clearance, Examiner};

/// The tasks of a round.
const TASKS: usize = 16;
/// Shorter rounds stay on one thread.
pub(crate) const PARALLEL_FROM: usize = 32;
/// The most steps of one task.
const LONGEST_TASK: usize = 2048;
/// The search gives up once so many pieces are too small to split.
pub(crate) const MOST_STUCK: usize = 24;
/// Before that, so many get their chart expanded exactly about them.
pub(crate) const MOST_SHARPENINGS: usize = 12;
/// From so many pending pieces on, only the newest are taken.
const LONG_LIST: usize = 1 << 14;
/// The fewest steps of one task.
const SHORTEST_TASK: usize = 12;
/// A round adds at most the work so far, divided by this.
const ROUND_DIVISOR: usize = 4;
/// Inspection `n` waits for `n²` times so many steps.
const INSPECTION_SPACING: usize = 8;
/// A gap of so many roundings may be nothing else.
const NOISE: f64 = 16.0;
/// A piece is flat if its blame across the direction is below this.
const FLAT: f64 = 1e-6;
/// A zero is likely if curvature explains less than this part of the bound's deficit,
const LIKELY_GAP: f64 = 0.5;
/// and less than this part of the spread across it.
const LIKELY_ACROSS: f64 = 0.5;

/// The steps of each task of the next round, and how many of the newest and of the oldest pending
/// pieces it takes. The oldest are the largest, and the newest keep the list short.
pub(crate) fn next_round(done: usize, pending: usize) -> (usize, usize, usize) {
    let newest = pending.min(TASKS / 2);
    let rest = pending - newest;
    let oldest = if rest < LONG_LIST { rest.min(TASKS / 2) } else { 0 };
    ((done / (ROUND_DIVISOR * TASKS)).clamp(SHORTEST_TASK, LONGEST_TASK), newest, oldest)
}

/// Inspections thin out, so that a family with false alarms does not drown in them.
pub(crate) fn is_inspection_due(inspected: usize, done: usize) -> bool {
    INSPECTION_SPACING * inspected * inspected <= done
}

impl Examiner<'_> {
    /// Whether rounding is all that is left of the last bound, and members round a likely zero.
    #[inline]
    pub(crate) fn suspicion(
        &self,
        piece: &Piece,
        clearance: &Clearance,
        blame: &Blame,
    ) -> (bool, Vec<Vec<f64>>) {
        let (gap, across) = (blame.along.iter().sum::<f64>(), blame.across.iter().sum::<f64>());
        let stuck = gap.max(-clearance.offset / NOISE) <= self.rounding() && across < FLAT;
        let is_likely = stuck || (gap < -LIKELY_GAP * clearance.offset && across < LIKELY_ACROSS);
        (
            stuck,
            if is_likely {
                vec![self.corner(piece, 1.0), self.corner(piece, -1.0)]
            } else {
                Vec::new()
            },
        )
    }

    /// The corner of the piece at which the last bound is least (`sign` 1) or greatest (-1).
    pub(crate) fn corner(&self, piece: &Piece, sign: f64) -> Vec<f64> {
        let (shape, layout) = (self.atlas.shape, &self.atlas.layouts[piece.chart]);
        let mut point: Vec<_> =
            piece.bounds[..shape.outer.len()].iter().map(|side| side.mid()).collect();
        let mut descent = vec![0.0; piece.bounds.len()];
        let owned = layout.owners.iter().zip(self.bound().rows[1..].iter().map(|row| &row.center));
        for (&variable, slope) in layout.columns.iter().zip(&self.bound().slopes).chain(owned) {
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
}
