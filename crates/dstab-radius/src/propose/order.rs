//! In which order, and how many at a time, pieces are bounded.

use crate::propose::samples::Sample;

/// The pieces of one round.
const BATCH: usize = 16;
/// Beyond this order, rounds are shorter,
const LARGE_ORDER: usize = 40;
/// by this factor.
const LARGE_DIVISOR: usize = 4;
/// Beyond this order, rounds use several threads.
const PARALLEL_ORDER: usize = 6;
/// So they do after so many pieces.
const PARALLEL_PIECES: usize = 400;
/// Puts samples without a factor last.
const HUGE: f64 = 1e300;

/// The pieces of a round, for matrices of this order.
pub(crate) fn batch_size(order: usize) -> usize {
    if order > LARGE_ORDER { BATCH / LARGE_DIVISOR } else { BATCH }
}

/// Whether a round is worth several threads, after so many pieces.
pub(crate) fn is_parallel(order: usize, pieces: usize) -> bool {
    order > PARALLEL_ORDER || pieces > PARALLEL_PIECES
}

/// How soon the halves of a piece with this sample are looked at.
pub(crate) fn urgency(sample: &Sample) -> f64 {
    if sample.factor.is_finite() { -sample.factor } else { -HUGE * sample.leeway.min(1.0) }
}
