//! Exact counts of the roots on each side of the imaginary axis and the unit circle.

use std::cmp::Ordering;

use dstab_arith::{ComplexInterval, ComplexRational, Interval, Rational};
use dstab_proof::{Budget, Stop};
use num_traits::{One, Zero};

use super::{Curve, IsolatedRoots, enclose_roots};
use crate::Poly;

/// How many roots lie inside a region, on its boundary and outside it, with multiplicities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RootCounts {
    /// Left of the imaginary axis, or inside the unit circle.
    pub inside: usize,
    /// On the axis or the circle.
    pub on: usize,
    /// Right of the axis, or outside the circle.
    pub outside: usize,
}

impl RootCounts {
    fn tally(roots: impl IntoIterator<Item = (Ordering, usize)>) -> Self {
        let mut counts = Self::default();
        for (side, multiplicity) in roots {
            match side {
                Ordering::Less => counts.inside += multiplicity,
                Ordering::Equal => counts.on += multiplicity,
                Ordering::Greater => counts.outside += multiplicity,
            }
        }
        counts
    }
}

impl Poly<ComplexRational> {
    /// Counts the roots left of, on and right of the imaginary axis; none for the zero polynomial.
    pub fn half_plane_counts(&self, budget: &Budget) -> Result<RootCounts, Stop> {
        self.counts(|z| z.re, || Curve::line(&Zero::zero(), &One::one()), budget)
    }

    /// Counts the roots inside, on and outside the unit circle; none for the zero polynomial.
    pub fn unit_disk_counts(&self, budget: &Budget) -> Result<RootCounts, Stop> {
        let circle = || Curve::ellipse(&Zero::zero(), &Rational::ONE, &Rational::ONE);
        self.counts(|z| z.abs() - 1.0, circle, budget)
    }

    fn counts(
        &self,
        level: impl Fn(ComplexInterval) -> Interval,
        curve: impl FnOnce() -> Option<Curve>,
        budget: &Budget,
    ) -> Result<RootCounts, Stop> {
        let enclosures: Vec<_> =
            self.coefficients().iter().map(ComplexInterval::enclosing).collect();
        if let Some(disks) = enclose_roots(&enclosures)
            && disks.iter().all(|disk| !level(disk.bounds()).contains(0.0))
        {
            let sides = disks.iter().map(|d| (level(d.bounds()).lo().total_cmp(&0.0), d.count()));
            return Ok(RootCounts::tally(sides));
        }
        let mut roots = IsolatedRoots::new(self, budget)?;
        let sides = roots.sides(&curve().ok_or(Stop::Precision)?, budget)?;
        Ok(RootCounts::tally(sides.into_iter().zip(roots.roots().iter().map(|r| r.multiplicity))))
    }
}
