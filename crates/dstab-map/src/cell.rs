//! Boxes of the design space.

use dstab_arith::Interval;

/// Why some ranges are no design space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DomainError {
    /// There are no axes, or too many.
    #[error("a map needs one, two or three design axes, and there are {0}")]
    Dimension(usize),
    /// The axis with this index is reversed, not finite, or too narrow or wide for floating point.
    #[error("design axis {} needs a width from 1e-290 to 1e290, and the widths a product below 1e307", .0 + 1)]
    Range(usize),
}

/// A closed box with one to three axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// Unused axes are exactly zero.
    sides: [Interval; 3],
}

impl Cell {
    /// The box with these `[lo, hi]` ranges.
    pub fn new(ranges: &[[f64; 2]]) -> Result<Self, DomainError> {
        if !(1..=3).contains(&ranges.len()) {
            return Err(DomainError::Dimension(ranges.len()));
        }
        let (mut sides, mut measure) = ([Interval::ZERO; 3], 1.0);
        for (axis, &[lo, hi]) in ranges.iter().enumerate() {
            sides[axis] = Interval::new(lo, hi);
            measure *= sides[axis].width();
            if !(1e-290..=1e290).contains(&sides[axis].width()) || measure > 1e307 {
                return Err(DomainError::Range(axis));
            }
        }
        Ok(Self { sides })
    }

    /// The number of axes.
    pub fn dimension(&self) -> usize {
        self.sides.iter().filter(|side| side.lo() < side.hi()).count()
    }

    /// The range on each axis.
    pub fn sides(&self) -> &[Interval] {
        &self.sides[..self.dimension()]
    }

    /// The centre, with zeros for the unused axes.
    pub fn center(&self) -> [f64; 3] {
        self.sides.map(Interval::mid)
    }

    /// Upper bounds on the half-widths, with zeros for the unused axes.
    pub fn radii(&self) -> [f64; 3] {
        self.sides.map(Interval::radius)
    }

    pub(crate) fn padded_sides(&self) -> &[Interval; 3] {
        &self.sides
    }

    /// The same box with another range on one axis, which must have a positive width.
    pub(crate) fn with_side(mut self, axis: usize, side: Interval) -> Self {
        self.sides[axis] = side;
        self
    }

    /// The halves along `axis`, unless floats are too coarse to tell much inside them apart.
    pub(crate) fn halves(&self, axis: usize) -> Option<[Self; 2]> {
        let side = self.sides[axis];
        let (low, high) = side.bisect()?;
        let resolved = side.width() > (256.0 * f64::EPSILON * side.magnitude()).max(1e-290);
        resolved.then(|| [self.with_side(axis, low), self.with_side(axis, high)])
    }

    /// The width on `axis` as a part of the width of `whole`.
    pub(crate) fn relative_width(&self, whole: &Self, axis: usize) -> f64 {
        let width = |cell: &Self| cell.sides[axis].hi() - cell.sides[axis].lo();
        width(self) / width(whole)
    }

    /// The measure as a part of the measure of `whole`, to within 12 roundings.
    pub(crate) fn fraction_of(&self, whole: &Self) -> f64 {
        (0..self.dimension()).map(|axis| self.relative_width(whole, axis)).product()
    }
}
