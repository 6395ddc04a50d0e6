//! The outer plane: encloses one root of one member over a whole design cell.

use dstab_arith::round::inflate;
use dstab_arith::{Complex64, Interval};
use dstab_map::{Cell, HalfSpace};

use super::Exclusion;
use crate::propose::map::rectangle::{ATTEMPTS, Rectangle};
use crate::propose::tracked_root::TrackedRoot;
use crate::prove::bound::enclosure::{Enclosure, LowerBound};

/// Where a member is proved to fail.
pub(crate) struct Failure {
    pub(super) bound: HalfSpace,
    /// How far short of the true boundary it may fall, as a part of the cell's width.
    pub(crate) gap: f64,
    pub(crate) slopes: [f64; 3],
}

/// One coordinate of the root, in units of its range: `center + slopes·δ ± error`.
struct Coordinate {
    center: Interval,
    slopes: [Interval; 3],
    error: f64,
}

impl Coordinate {
    fn magnitude(&self) -> f64 {
        let sum = self
            .slopes
            .iter()
            .fold(self.center.magnitude() + self.error, |sum, s| sum + s.magnitude());
        inflate(sum, 5)
    }
}

/// Proves where in `cell` the tracked root is outside the region.
///
/// On a rectangle round the root, take the two real combinations of `f` that each depend on one of
/// its coordinates alone, to first order. If each has opposite signs on the opposite sides, for
/// every design value, the rectangle holds a root (Poincaré and Miranda).
pub(super) fn failure(
    classifier: &Exclusion<'_>,
    track: &TrackedRoot,
    cell: &Cell,
    (enclosure, bound): (&mut Enclosure, &mut LowerBound),
) -> Option<Failure> {
    let ((form, layout), shape) = (classifier.near.as_ref()?, classifier.atlas.shape);
    let count = shape.outer.len();
    let places = [count, count + 1].map(|variable| layout.columns.binary_search(&variable).ok());
    let places = [places[0]?, places[1]?];
    let mut rectangle = Rectangle::new(track, cell);
    let mut bounds: Vec<_> =
        track.member.iter().chain(&[0.0; 2]).map(|&x| Interval::point(x)).collect();
    bounds[..shape.design].copy_from_slice(cell.sides());
    for attempt in 0..ATTEMPTS {
        let radii = rectangle.radii;
        let sides =
            [Interval::around(track.root.re, radii[0]), Interval::around(track.root.im, radii[1])];
        bounds[count..].copy_from_slice(&sides);
        if !enclosure.compute(form, layout, &bounds) {
            return None;
        }
        let coordinates = [0, 1].map(|axis| {
            let other = enclosure.row(0)[1 + places[1 - axis]];
            let direction = Complex64::new(other.im, -other.re) / other.l1_norm();
            enclosure.bound(layout, shape, direction, bound);
            let (row, scale) =
                (&bound.rows[0], -Interval::point(bound.rows[0].slopes[places[axis]]));
            let others = (shape.design..row.slopes.len()).filter(|&column| column != places[axis]);
            let rest = others
                .fold(row.rest + bound.rounding, |sum, column| sum + row.slopes[column].abs());
            Coordinate {
                center: Interval::point(row.center) / scale,
                slopes: [0, 1, 2].map(|i| {
                    if i < shape.design {
                        Interval::point(row.slopes[i]) / scale
                    } else {
                        Interval::ZERO
                    }
                }),
                error: (Interval::point(inflate(rest, row.slopes.len() + 1)) / scale).magnitude(),
            }
        });
        // The sides lie at least this far out, in units of their radius.
        let room = sides.map(|side| {
            let nearest = (Interval::point(side.hi()) - side.mid())
                .lo()
                .min((Interval::point(side.mid()) - side.lo()).lo());
            (Interval::point(nearest) / side.radius()).lo()
        });
        let needed = coordinates.each_ref().map(Coordinate::magnitude);
        if needed[0] < room[0] && needed[1] < room[1] {
            return plane(classifier, cell, sides, &coordinates);
        }
        rectangle.widen(needed, attempt)?;
    }
    None
}

/// Carries the region's bound on the root's rectangle over to the design cell.
fn plane(
    classifier: &Exclusion<'_>,
    cell: &Cell,
    sides: [Interval; 2],
    coordinates: &[Coordinate; 2],
) -> Option<Failure> {
    let center = Complex64::new(sides[0].mid(), sides[1].mid());
    let extent =
        [0, 1].map(|i| (Interval::point(coordinates[i].magnitude()) * sides[i].radius()).hi());
    let (normal, offset) = classifier.family.region().outside_bound(center, extent)?;
    let (mut offset, mut slopes) = (Interval::point(offset), [Interval::ZERO; 3]);
    for ((coordinate, side), weight) in coordinates.iter().zip(sides).zip([normal.re, normal.im]) {
        let weight = Interval::point(weight) * side.radius();
        offset = offset + (coordinate.center + Interval::around(0.0, coordinate.error)) * weight;
        slopes = [0, 1, 2].map(|i| slopes[i] + coordinate.slopes[i] * weight);
    }
    let offset =
        slopes.iter().fold(offset, |sum, slope| sum + Interval::around(0.0, slope.radius()));
    let (slopes, reach) =
        (slopes.map(Interval::mid), slopes.iter().map(|slope| slope.magnitude()).sum::<f64>());
    let gap = offset.radius() / (2.0 * reach + f64::MIN_POSITIVE);
    Some(Failure { bound: HalfSpace::in_cell(cell, offset.lo(), slopes), gap, slopes })
}
