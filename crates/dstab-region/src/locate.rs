//! Where points and boxes lie.

use std::cmp::Ordering;

use dstab_arith::{Complex64, ComplexInterval, ComplexRational, Interval};

use crate::enclosure::swing;
use crate::{Literal, Region};

/// Where something lies relative to a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    /// All of it is in the open set.
    Inside,
    /// None of it is in the open set. The boundary is outside.
    Outside,
    /// Neither is proved.
    Unknown,
}

impl Region {
    /// Combines the locations relative to each literal, in three-valued logic.
    #[inline]
    pub(crate) fn decide(&self, locate: impl Fn(Literal) -> Location) -> Location {
        let mut union = Location::Outside;
        'terms: for term in &self.terms {
            let mut is_inside = true;
            for literal in term {
                match locate(*literal) {
                    Location::Outside => continue 'terms,
                    Location::Unknown => is_inside = false,
                    Location::Inside => {}
                }
            }
            if is_inside {
                return Location::Inside;
            }
            union = Location::Unknown;
        }
        union
    }

    /// Where a rectangle lies.
    #[inline]
    pub fn locate(&self, s: ComplexInterval) -> Location {
        self.decide(|(index, flip)| self.enclosures[index].locate(s, flip))
    }

    /// Where a point lies. Only irrational data can leave this unknown.
    pub fn locate_exact(&self, s: &ComplexRational) -> Location {
        let sides: Vec<_> = self.primitives.iter().map(|primitive| primitive.side(s)).collect();
        self.decide(|(index, flip)| match (sides[index], flip) {
            (None, _) => Location::Unknown,
            (Some(Ordering::Less), false) | (Some(Ordering::Greater), true) => Location::Inside,
            _ => Location::Outside,
        })
    }

    /// A value like the signed distance to the boundary, positive outside, and the unit outward
    /// normal of the primitive that sets it. It is infinite if there is no primitive.
    #[inline]
    pub fn approx_distance(&self, s: Complex64) -> (f64, Complex64) {
        let mut nearest = (f64::INFINITY, Complex64::ONE);
        for term in &self.terms {
            let mut worst = (f64::NEG_INFINITY, Complex64::ONE);
            for &(index, flip) in term {
                let (distance, normal) = self.enclosures[index].approx_distance(s);
                let own = if flip { (-distance, -normal) } else { (distance, normal) };
                if own.0 > worst.0 || own.0.is_nan() {
                    worst = own;
                }
            }
            if worst.0 < nearest.0 {
                nearest = worst;
            }
        }
        nearest
    }

    /// `(normal, offset)` such that every `s` with `|Re(s - center)| ≤ extent[0]`,
    /// `|Im(s - center)| ≤ extent[1]` and `offset + Re(conj(normal) (s - center)) > 0` is outside.
    ///
    /// On a smooth part of the boundary it is tight to second order in the extent, and the normal
    /// has length 1 to within rounding. It is `(0, 1)` if the whole box is outside, and `None` if no
    /// point of the box is proved outside.
    pub fn outside_bound(&self, center: Complex64, extent: [f64; 2]) -> Option<(Complex64, f64)> {
        let area = ComplexInterval::new(
            Interval::around(center.re, extent[0]),
            Interval::around(center.im, extent[1]),
        );
        if !area.is_known() {
            return None;
        }
        let mut bound: Option<(Complex64, f64)> = None;
        'terms: for term in &self.terms {
            let mut best = (Complex64::ZERO, f64::NEG_INFINITY);
            for &(index, flip) in term {
                match self.enclosures[index].locate(area, flip) {
                    Location::Outside => continue 'terms,
                    Location::Inside => {}
                    Location::Unknown => {
                        let own = self.enclosures[index].minorant(center, extent, flip);
                        best = if own.1 > best.1 { own } else { best };
                    }
                }
            }
            if !best.1.is_finite() {
                return None;
            }
            bound = Some(bound.map_or(best, |other| below_both(best, other, extent)));
        }
        let Some((normal, offset)) = bound else { return Some((Complex64::ZERO, 1.0)) };
        (offset + swing(normal.into(), extent) > 0.0).then_some((normal, offset))
    }
}

/// An affine function that lies below both within `extent`.
fn below_both(a: (Complex64, f64), b: (Complex64, f64), extent: [f64; 2]) -> (Complex64, f64) {
    let (low, high) = if a.1 <= b.1 { (a, b) } else { (b, a) };
    let tilt = swing(ComplexInterval::from(low.0) - high.0.into(), extent);
    (low.0, low.1.min((Interval::point(high.1) - tilt).lo()))
}
