//! Best-first branch and bound over the whole boundary and the box of parameters.

use std::collections::BinaryHeap;

use dstab_arith::Interval;
use dstab_exclusion::ParameterSet;
use dstab_proof::{Budget, Reason};
use dstab_region::Region;
use rayon::prelude::*;

use crate::propose::order::{batch_size, is_parallel, urgency};
use crate::propose::samples::Sample;
use crate::prove::ball::Ball;
use crate::prove::compiled::Compiled;
use crate::prove::pencil::{Bounds, Pencil};
use crate::prove::sweep::{Piece, Sweeper};

/// `withstands` gives up at a sample with a smaller factor.
const HOPEFUL_FACTOR: f64 = 1.01;

impl Sweeper<'_> {
    /// Clears `pieces`, best first, at the factor that `observe` last returned; that may only fall.
    /// `observe` is shown each round's best point, and ends the search with `None`. Returns the
    /// cleared pieces, or `None` if it was ended.
    pub(crate) fn clear(
        &self,
        pieces: Vec<Piece>,
        mut factor: f64,
        budget: &Budget,
        mut observe: impl FnMut(&Sample) -> Option<f64>,
    ) -> Result<Option<Vec<Piece>>, Reason> {
        let mut waiting: BinaryHeap<_> = pieces
            .into_iter()
            .enumerate()
            .map(|(age, piece)| Waiting { urgency: f64::INFINITY, age, piece })
            .collect();
        let (mut cleared, mut best, mut age) = (Vec::new(), f64::INFINITY, waiting.len());
        while !waiting.is_empty() {
            budget.check_holding((waiting.len() + cleared.len()) * (160 + 32 * self.set.len()))?;
            let count = batch_size(self.pencil.order);
            let batch: Vec<_> = std::iter::from_fn(|| waiting.pop())
                .take(count)
                .map(|waiting| waiting.piece)
                .collect();
            let examine = |piece: &Piece| self.examine(piece, factor, best);
            let results: Vec<_> = match is_parallel(self.pencil.order, age) {
                true => batch.par_iter().map(examine).collect(),
                false => batch.iter().map(examine).collect(),
            };
            budget.spend(batch.len() as f64 * self.work_per_piece());
            let (mut lowest, mut stuck) = (None::<Sample>, Vec::new());
            let tried = factor;
            for (piece, result) in batch.into_iter().zip(results) {
                let Some((halves, sample)) = result else {
                    cleared.push(piece);
                    continue;
                };
                stuck.extend(halves.is_none().then_some((piece, sample.s)));
                let urgency = urgency(&sample);
                for piece in halves.into_iter().flatten() {
                    age += 1;
                    waiting.push(Waiting { urgency, age, piece });
                }
                let is_lower =
                    |other: &Sample| (sample.factor, sample.leeway) < (other.factor, other.leeway);
                if lowest.as_ref().is_none_or(is_lower) {
                    lowest = Some(sample);
                }
            }
            if let Some(sample) = lowest {
                best = best.min(sample.factor);
                let Some(next) = observe(&sample) else { return Ok(None) };
                factor = factor.min(next);
            }
            for (piece, s) in stuck {
                // A piece that cannot be halved may still be clear at the lower factor.
                if factor < tried {
                    waiting.push(Waiting { urgency: f64::INFINITY, age, piece });
                    continue;
                }
                let place = s.map_or("at infinity".to_owned(), |s| format!("near {s:.6}"));
                return Err(Reason::Inconclusive(format!(
                    "the gain {place} is within rounding of the limit"
                )));
            }
            budget.report(age, None);
        }
        Ok(Some(cleared))
    }
}

/// A piece in the queue: the most urgent comes first, and then the oldest.
struct Waiting {
    urgency: f64,
    age: usize,
    piece: Piece,
}

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.urgency.total_cmp(&other.urgency).then(other.age.cmp(&self.age))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting {}

/// Whether no matrix within `distance` of this one has an eigenvalue on the region's boundary.
pub(crate) fn withstands(matrix: &Ball, distance: f64, region: &Region, budget: &Budget) -> bool {
    let (order, matrices) = (matrix.mid().nrows(), vec![Compiled::from(matrix.clone())]);
    let pencil =
        Pencil { matrices, steps: vec![0], b: None, c: None, d: None, is_real: false, order };
    let (set, bounds) = (
        ParameterSet::default(),
        Bounds { scaled: vec![distance.into()], fixed: vec![Interval::ZERO] },
    );
    let sweeper = Sweeper::new(&pencil, region, &set, &bounds);
    let observe = |sample: &Sample| (sample.factor > HOPEFUL_FACTOR).then_some(1.0);
    distance.is_finite()
        && matches!(sweeper.clear(sweeper.pieces(), 1.0, budget, observe), Ok(Some(_)))
}
