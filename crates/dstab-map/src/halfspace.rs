//! Open half-spaces of the design space, and where a box lies in one.

use dstab_arith::Interval;
use dstab_arith::round::{EPSILON, UNDERFLOW, add_down, inflate};

use crate::Cell;

/// The points `x` with `offset + normal·(x - origin) > 0`, in exact arithmetic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HalfSpace {
    offset: f64,
    normal: [f64; 3],
    origin: [f64; 3],
}

impl HalfSpace {
    /// A half-space whose points in `cell` all have `offset + slopes·δ > 0`, where
    /// `δ = (x - center) / radii` is the cell's own coordinate. Numbers that are not finite give an
    /// empty one.
    #[inline]
    pub fn in_cell(cell: &Cell, offset: f64, slopes: [f64; 3]) -> Self {
        let (origin, radii) = (cell.center(), cell.radii());
        let reach: f64 = slopes.iter().map(|slope| slope.abs()).sum();
        // Scaling by a power of two keeps slope / radius in range, and is exact but for underflow.
        let exponent = (reach.max(offset.abs()).to_bits() >> 52).clamp(23, 2023);
        let unit = f64::from_bits((2046 - exponent) << 52);
        let normal =
            [0, 1, 2].map(|i| if radii[i] > 0.0 { slopes[i] * unit / radii[i] } else { 0.0 });
        let underflow =
            1e-300 * radii.iter().fold(1.0, |most: f64, &radius| most.max(1e-20 * radius));
        let offset = add_down(offset * unit, -inflate(reach * unit * EPSILON + underflow, 4));
        if offset.is_finite() && normal.iter().all(|n| n.is_finite()) {
            Self { offset, normal, origin }
        } else {
            Self { offset: -1.0, normal: [0.0; 3], origin }
        }
    }

    /// The normal, which points inward.
    pub fn normal(&self) -> [f64; 3] {
        self.normal
    }

    /// The defining function at `point`, in plain floating point.
    #[inline]
    pub fn approx_at(&self, point: [f64; 3]) -> f64 {
        (0..3).fold(self.offset, |sum, i| sum + self.normal[i] * (point[i] - self.origin[i]))
    }

    /// Bounds the error of [`Self::approx_at`] at the points of `cell`.
    #[inline]
    pub(crate) fn rounding_in(&self, cell: &Cell) -> f64 {
        let sides = cell.padded_sides();
        let distance = |i: usize| {
            (sides[i].lo() - self.origin[i]).abs().max((sides[i].hi() - self.origin[i]).abs())
        };
        let size =
            (0..3).fold(self.offset.abs(), |sum, i| sum + self.normal[i].abs() * distance(i));
        3.0 * EPSILON * size + UNDERFLOW
    }

    /// The level of the defining function at which to cut `cell`, so that a new vertex, once
    /// rounded, still provably lies inside.
    #[inline]
    pub(crate) fn cut_level(&self, cell: &Cell) -> f64 {
        let sides = cell.padded_sides();
        let spacing: f64 = (0..3).map(|i| self.normal[i].abs() * sides[i].magnitude()).sum();
        6.0 * self.rounding_in(cell) + 4.0 * EPSILON * spacing
    }

    /// The range of the defining function on `cell`.
    #[inline]
    pub fn range_in(&self, cell: &Cell) -> Interval {
        let sides = cell.padded_sides();
        let corner = |sign: f64| {
            [0, 1, 2]
                .map(|i| if sign * self.normal[i] > 0.0 { sides[i].hi() } else { sides[i].lo() })
        };
        let rounding = self.rounding_in(cell);
        Interval::new(self.approx_at(corner(-1.0)), self.approx_at(corner(1.0)))
            + Interval::new(-rounding, rounding)
    }

    /// Whether `point`, which lies in `cell`, provably lies in the half-space.
    #[inline]
    pub fn holds_at(&self, point: [f64; 3], cell: &Cell) -> bool {
        self.approx_at(point) > self.rounding_in(cell)
    }
}
