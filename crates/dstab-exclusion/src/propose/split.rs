//! Where to split a piece that is not clear.

use smallvec::smallvec;

use crate::propose::blame::Blame;
use crate::prove::bound::atlas::Piece;
use crate::prove::bound::examiner::Examiner;
use crate::prove::parameters::norm::Slopes;

/// What blame across the direction counts for.
const CROSSWISE_WEIGHT: f64 = 0.125;
/// A contraction that leaves less than this part of the blame spares a split.
const ENOUGH_CONTRACTION: f64 = 0.6;
/// The weight of a variable without blame.
const LEAST_WEIGHT: f64 = 1e-14;
/// A whole range ranks higher by this part.
const WIDTH_BONUS: f64 = 0.25;
/// That bonus falls with this power of the width.
const WIDTH_POWER: f64 = 0.125;

/// What to do with a piece.
pub(crate) enum Split {
    /// Contraction gained enough: bound it again.
    Needless,
    /// Halve this range. If the bound `rises` along it, the lower half is looked at first.
    Halve { variable: usize, rises: bool },
    /// No range can be halved.
    Impossible,
}

impl Examiner<'_> {
    /// `contracted` holds the last piece's blame, and the part of each range that contraction kept.
    #[inline]
    pub(crate) fn next_split(&self, piece: &Piece, contracted: Option<(&Blame, Slopes)>) -> Split {
        let (shape, layout) = (self.atlas.shape, &self.atlas.layouts[piece.chart]);
        let variables =
            layout.columns[shape.design..].iter().chain(&layout.owners[..layout.range_owners]);
        let mut weights: Slopes = smallvec![0.0; piece.bounds.len()];
        if let Some((blame, kept)) = contracted {
            // Where curvature along the direction explains the failure, the other one is beside the point.
            let is_explained =
                variables.clone().map(|&v| blame.along[v]).sum::<f64>() > self.slack();
            let crosswise = if is_explained { 0.0 } else { CROSSWISE_WEIGHT };
            let weight = |v: usize| blame.along[v] / blame.extent + crosswise * blame.across[v];
            let before: f64 = variables.clone().map(|&v| weight(v)).sum();
            variables.clone().for_each(|&v| weights[v] = weight(v) * kept[v]);
            if weights.iter().sum::<f64>() < ENOUGH_CONTRACTION * before {
                return Split::Needless;
            }
        }
        // Ties, and pieces with nothing to blame, go to the widest range.
        let rank = |v: usize| {
            (weights[v] + LEAST_WEIGHT)
                * (1.0 + WIDTH_BONUS * self.atlas.relative_width(piece, v).powf(WIDTH_POWER))
        };
        let ranks = variables.filter_map(|&v| piece.bounds[v].bisect().map(|_| (v, rank(v))));
        let Some((variable, _)) = ranks.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Split::Impossible;
        };
        let rises = layout
            .columns
            .binary_search(&variable)
            .is_ok_and(|c| self.bound().slopes.get(c) > Some(&0.0));
        Split::Halve { variable, rises }
    }
}
