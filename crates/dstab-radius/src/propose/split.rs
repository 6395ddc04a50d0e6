//! Where to split a piece that is not clear.

use dstab_arith::Interval;

use crate::prove::model::{Model, Solution};
use crate::prove::sweep::{Piece, Sweeper};

/// Each unit of strain explains so much of the bend.
const STRAIN_WEIGHT: f64 = 2.0;
/// The widest variable gets at least this part of the strain,
const LEAST_SHARE: f64 = 1e-3;
/// and at least this much.
const LEAST_BLAME: f64 = 1e-30;
/// What a variable's slope counts for.
const SLOPE_WEIGHT: f64 = 0.5;
/// A side of fewer roundings is not halved.
const LEAST_ROUNDINGS: f64 = 16.0;
/// Nor is a narrower one at zero.
const LEAST_WIDTH: f64 = 1e-200;
/// Only a smaller radius may be rounding,
const SMALL_RADIUS: f64 = 1e-2;
/// if it is within this multiple of that at the centre.
const BLUR_RATIO: f64 = 1.1;

impl Sweeper<'_> {
    /// For each variable, how much it adds to the remainder of the gain.
    pub(crate) fn blame(
        &self,
        piece: &Piece,
        solution: Option<&Solution>,
        model: Option<&Model>,
    ) -> Vec<f64> {
        let along = self.set.len();
        // A variable with no slope at the centre may still bend the matrices.
        let whole =
            |variable: usize| self.set.bounds().get(variable).map_or(1.0, |side| side.width());
        let mut blame: Vec<_> = (0..=along)
            .map(|v| (piece.bounds[v].width() / whole(v).max(f64::MIN_POSITIVE)).powi(2))
            .collect();
        let strains = solution.iter().flat_map(|solution| &solution.strains);
        let bend = model.map_or(1.0, |model| (model.center.radius / model.norm()).min(1.0)).sqrt();
        let widest = blame.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let total: f64 = strains.clone().map(|strain| strain.1).sum();
        blame.iter_mut().for_each(|part| {
            *part *=
                (bend - STRAIN_WEIGHT * total).max(LEAST_SHARE * total).max(LEAST_BLAME) / widest
        });
        strains.for_each(|&(variable, strain)| blame[variable] += strain);
        if let Some(model) = model {
            model.slopes.iter().for_each(|(variable, slope)| {
                blame[*variable] += SLOPE_WEIGHT * slope.norm() / model.norm()
            });
        }
        blame
    }

    /// The most blamed variable from `first` on that floats can still halve.
    pub(crate) fn variable_to_halve(
        &self,
        piece: &Piece,
        blame: &[f64],
        first: usize,
    ) -> Option<usize> {
        let is_resolved = |side: Interval| {
            side.width() > LEAST_ROUNDINGS * f64::EPSILON * side.magnitude() + LEAST_WIDTH
        };
        let variables =
            (first..blame.len()).filter(|&variable| is_resolved(piece.bounds[variable]));
        variables.max_by(|&a, &b| blame[a].total_cmp(&blame[b]))
    }

    /// Whether rounding, which halving does not lessen, makes up nearly all of a model's spread.
    pub(crate) fn is_blurred(&self, piece: &Piece, model: &Model, factor: f64) -> bool {
        let radius_at_center = || {
            let bounds = piece.bounds.iter().map(|side| side.mid().into()).collect();
            let gain = self.gain(&Piece { arc: piece.arc, bounds }, factor, |_| false);
            gain.and_then(|gain| gain.model).map_or(0.0, |model| model.center.radius)
        };
        let radius = model.center.radius;
        radius < SMALL_RADIUS && model.reach() < radius && radius < BLUR_RATIO * radius_at_center()
    }
}
