//! The inner planes: bounds each piece of boundary over a design cell, as sharply as the cell's
//! size deserves.

use dstab_arith::Complex64;
use dstab_map::{Cell, Findings, HalfSpace};

use super::open::point_in;
use crate::direction::Target;
use crate::piece::{Examiner, Piece};

/// What a sweep aims at.
pub(super) struct Aim<'a> {
    pub(super) target: Target<'a>,
    /// A piece that is clear at all these points is not looked at again.
    pub(super) settled_on: &'a [[f64; 3]],
    /// The gap that a plane may leave, as a part of the cell's width.
    pub(super) tolerance: f64,
    /// Whether to end at the first piece that seems to vanish at the anchor.
    pub(super) trusting: bool,
    /// How many pieces may be bounded.
    pub(super) steps: usize,
    /// Beyond so many pieces, planes are taken as they come.
    pub(super) crowd: usize,
}

/// A member that seems to have a root on the boundary within the target.
pub(super) struct Intruder {
    /// At the design point where it is furthest in.
    pub(super) member: Vec<f64>,
    /// The member at the opposite corner.
    pub(super) opposite: Vec<f64>,
    pub(super) place: [f64; 3],
    pub(super) root: Option<Complex64>,
    /// How far in it surely is, and the doubt in that, as parts of the cell's width.
    pub(super) depth: f64,
    pub(super) doubt: f64,
}

#[derive(Default)]
pub(super) struct Sweep {
    /// The pieces that are not settled have no zero within these. `None` if that loses the anchor.
    pub(super) planes: Option<Vec<HalfSpace>>,
    /// The deepest one.
    pub(super) intruder: Option<Intruder>,
}

/// Sweeps `pieces`, and leaves there those that are not settled. The others' planes go to `cleared`.
pub(super) fn sweep(
    examiner: &mut Examiner<'_>,
    cell: &Cell,
    aim: &Aim<'_>,
    (pieces, cleared): (&mut Vec<Piece>, &mut Vec<HalfSpace>),
    findings: &mut Findings,
) -> Sweep {
    let design = cell.dimension();
    let mut stack = std::mem::take(pieces);
    let mut result = Sweep { planes: Some(Vec::new()), intruder: None };
    let mut steps = 0;
    // For each piece on the stack, its ancestors' least blur, and the splits since that fell.
    let mut histories = vec![(f64::INFINITY, 0); stack.len()];
    while let Some(mut piece) = stack.pop_if(|_| result.planes.is_some()) {
        steps += 1;
        histories.resize(stack.len() + 1, (f64::INFINITY, 0));
        let (least, idle) = histories.pop().unwrap_or_default();
        piece.bounds[..design].copy_from_slice(cell.sides());
        let Some(clearance) = examiner.examine(&mut piece, Some(&aim.target)) else {
            let left = if steps < aim.steps.min(64) {
                examiner.refine(piece, None, &mut stack)
            } else {
                Some(piece)
            };
            result.planes.take_if(|_| left.is_some());
            pieces.extend(left);
            continue;
        };
        if clearance.is_everywhere() {
            continue;
        }
        let plane = || HalfSpace::in_cell(cell, clearance.offset, clearance.slopes);
        if aim.settled_on.iter().all(|vertex| clearance.approx_at(vertex) > 0.0) {
            cleared.push(plane());
            continue;
        }
        let blame = examiner.blame(&piece);
        let largest = |parts: &[f64]| parts.iter().fold(0.0, |most: f64, part| most.max(*part));
        let (own, across) = (largest(&blame.along[design..]), largest(&blame.across[design..]));
        let (cells, width) =
            (largest(&blame.along[..design]), 2.0 * clearance.reach() + f64::MIN_POSITIVE);
        let doubt = blame.along.iter().sum::<f64>() + 4.0 * examiner.rounding();
        // A term in both kinds of variable counts against each, so only the surplus is the cell's.
        let is_straight =
            across <= aim.tolerance.sqrt().max(largest(&blame.across[..design]) - across);
        let is_sharp = is_straight
            && own <= (aim.tolerance * width).max(0.5 * (cells - own)) + 2.0 * examiner.rounding();
        let at_anchor = clearance.approx_at(&aim.target.anchor);

        let by_height = |a: &&[f64; 3], b: &&[f64; 3]| {
            clearance.approx_at(a).total_cmp(&clearance.approx_at(b))
        };
        let deepest = *aim.target.vertices.iter().min_by(by_height).unwrap_or(&aim.target.anchor);
        let depth = (-clearance.approx_at(&deepest) - doubt) / width;
        let engulfs_anchor = at_anchor < -doubt && across < 0.25;
        // A dependent variable's error may be the cell's doing, and then splitting gains nothing.
        let blur = doubt + across * width;
        let history = if blur < 0.8 * least { (blur, 0) } else { (least, idle + 1) };
        let is_stalled = history.1 >= 3 && cells > 0.05 * own && across < 0.25;
        let is_final = is_sharp
            || is_stalled
            || steps >= aim.steps
            || (engulfs_anchor && aim.trusting)
            || (at_anchor > 0.0 && stack.len() + pieces.len() >= aim.crowd);
        // A guard that only touches zero, at the end of a range, has no depth.
        let touches = at_anchor <= 0.0 && examiner.atlas.point_of(&piece).is_none();
        let least_depth = if touches { f64::NEG_INFINITY } else { 0.0 };
        if is_final
            && across < 0.25
            && !examiner.atlas.is_screened(&piece)
            && depth > result.intruder.as_ref().map_or(least_depth, |other| other.depth)
        {
            let lean = if at_anchor > 0.0 {
                (0.5 * depth * width / (at_anchor - clearance.approx_at(&deepest))).min(1.0)
            } else {
                1.0
            };
            let place = [0, 1, 2].map(|i| deepest[i] + lean * (aim.target.anchor[i] - deepest[i]));
            let [member, opposite] = [1.0, -1.0].map(|sign| {
                let mut member = examiner.corner(&piece, sign);
                member[..design].copy_from_slice(&point_in(cell, &place)[..design]);
                member
            });
            let root = examiner.atlas.point_of(&piece);
            result.intruder =
                Some(Intruder { member, opposite, place, root, depth, doubt: doubt / width });
        }
        let left =
            if is_final { Some(piece) } else { examiner.refine(piece, Some(&blame), &mut stack) };
        histories.resize(stack.len(), history);
        if left.is_some() {
            let curvature = |i: usize| {
                if i < design { blame.along[i] + 0.1 * width * blame.across[i] } else { 0.0 }
            };
            findings.blame([0, 1, 2].map(curvature), clearance.slopes);
            result.planes.take_if(|_| at_anchor <= 0.0);
            result.planes.iter_mut().for_each(|planes| planes.push(plane()));
        }
        pieces.extend(left);
    }
    findings.spend(steps as f64 * examiner.atlas.work_per_piece());
    // The piece that ended the sweep is the first that the next one looks at.
    stack.append(pieces);
    *pieces = stack;
    result
}
