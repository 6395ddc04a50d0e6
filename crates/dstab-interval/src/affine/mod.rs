//! Families that depend affinely on a box of real parameters.
//!
//! Let one member be Hurwitz and the degree be fixed. If another is not, then at the greatest `w`
//! where the value set at `jw` holds zero, zero lies on its boundary. That boundary is the image of
//! a few edges of the box, which change only where two generators turn parallel. So polynomially
//! many edges decide the family, and each is tested exactly.

mod positive_roots;
mod segment;
mod zonotope;

use std::collections::HashSet;

use dstab_arith::{ComplexRational, Rational};
use dstab_poly::Poly;
use dstab_proof::{Budget, Stop};
use num_traits::Zero;

use crate::FamilyError;
use crate::kharitonov::complex::is_hurwitz;
use positive_roots::{points_between, sign_at};
use segment::{OnAxis, crossing, unstable_fraction};

/// The polynomials `nominal + sum t[i] directions[i]`, with each real `t[i]` in its own range.
///
/// ```
/// use dstab_arith::{ComplexRational, Rational};
/// use dstab_interval::AffineFamily;
/// use dstab_poly::Poly;
/// use dstab_proof::Budget;
///
/// // s^2 + c s + 1 with c in [0, 2]
/// let poly = |c: [i32; 3]| Poly::new(c.map(|c| ComplexRational::from(Rational::from(c))));
/// let range = [0, 2].map(Rational::from);
/// let family = AffineFamily::new(poly([1, 0, 1]), vec![poly([0, 1, 0])], vec![range])?;
/// let verdict = family.verdict(&Budget::default())?;
/// assert_eq!(verdict.unstable_parameters(), Some(&[Rational::ZERO][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AffineFamily {
    center: Poly<ComplexRational>,
    /// Each direction times half the width of its range.
    generators: Vec<Poly<ComplexRational>>,
    ranges: Vec<[Rational; 2]>,
}

/// The exact answer of [`AffineFamily::verdict`], which has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AffineVerdict {
    hurwitz: bool,
    parameters: Option<Vec<Rational>>,
}

impl AffineVerdict {
    /// Whether every member has all its roots in the open left half-plane.
    pub fn is_hurwitz(&self) -> bool {
        self.hurwitz
    }

    /// The parameters of a member that is not Hurwitz. An unstable family gives none if its roots
    /// only touch the axis, at parameters that are irrational or need more than about 60 bits.
    pub fn unstable_parameters(&self) -> Option<&[Rational]> {
        self.parameters.as_deref()
    }
}

impl AffineFamily {
    /// The family with one `[lo, hi]` range for each direction. All members must have one degree.
    pub fn new(
        nominal: Poly<ComplexRational>,
        directions: Vec<Poly<ComplexRational>>,
        ranges: Vec<[Rational; 2]>,
    ) -> Result<Self, FamilyError> {
        if directions.len() != ranges.len() {
            let reason = format!("{} directions have {} ranges", directions.len(), ranges.len());
            return Err(FamilyError::NotApplicable(reason));
        }
        if let Some(index) = ranges.iter().position(|[lo, hi]| lo > hi) {
            return Err(FamilyError::Range(index));
        }
        let half = |x: Rational| ComplexRational::from(x / Rational::from(2));
        let (mut center, mut generators) = (nominal, Vec::new());
        for (direction, [lo, hi]) in directions.iter().zip(&ranges) {
            center += &direction.scaled(&half(lo + hi));
            generators.push(direction.scaled(&half(hi - lo)));
        }
        let degree = generators.iter().chain([&center]).filter_map(Poly::degree).max().unwrap_or(0);
        let lead = |p: &Poly<ComplexRational>| {
            p.coefficients().get(degree).cloned().unwrap_or_else(Zero::zero)
        };
        if !zonotope::excludes_zero(&zonotope::vertices(lead(&center), generators.iter().map(lead)))
        {
            let reason = format!("the leading coefficient, of power {degree}, can be zero");
            return Err(FamilyError::NotApplicable(reason));
        }
        Ok(Self { center, generators, ranges })
    }

    /// The corners, anticlockwise, of the convex polygon that the members' values at `point` fill.
    /// A segment has two corners and a point has one.
    pub fn value_set(&self, point: &ComplexRational) -> Vec<ComplexRational> {
        zonotope::vertices(self.center.at(point), self.generators.iter().map(|g| g.at(point)))
    }

    /// Whether no member has a root at `point`.
    pub fn excludes_zero(&self, point: &ComplexRational) -> bool {
        zonotope::excludes_zero(&self.value_set(point))
    }

    /// Whether every member has all its roots in the open left half-plane. Exact.
    pub fn is_hurwitz(&self, budget: &Budget) -> Result<bool, Stop> {
        Ok(self.verdict(budget)?.hurwitz)
    }

    /// Like [`Self::is_hurwitz`], with the parameters of an unstable member.
    pub fn verdict(&self, budget: &Budget) -> Result<AffineVerdict, Stop> {
        budget.check()?;
        if !is_hurwitz(&self.center) {
            return Ok(self.refuted_at(vec![Rational::ZERO; self.ranges.len()]));
        }
        let mut polys = self.generators.iter().chain([&self.center]);
        let real = polys.all(|p| p.coefficients().iter().all(|c| c.im.is_zero()));
        let (mut hurwitz, mut stable_corners) = (true, HashSet::new());
        // Negative frequencies are the positive ones of the conjugate family.
        for conjugate in [false, true].into_iter().take(if real { 1 } else { 2 }) {
            let on_axis: Vec<_> =
                self.generators.iter().map(|g| OnAxis::new(g, conjugate)).collect();
            for free in (0..on_axis.len()).filter(|&i| !self.generators[i].is_zero()) {
                for mut corner in exposed_edges(&on_axis, free, budget)? {
                    budget.check_holding(stable_corners.len() * (corner.len() + 48))?;
                    let mut ends = [Poly::zero(), Poly::zero()];
                    for (end, side) in ends.iter_mut().zip([-1, 1]) {
                        corner[free] = side;
                        *end = self.member(&corner);
                        if stable_corners.insert(corner.clone()) && !is_hurwitz(end) {
                            let place = corner.into_iter().map(Rational::from).collect();
                            return Ok(self.refuted_at(place));
                        }
                    }
                    let Some(found) = crossing(&ends, conjugate, budget)? else { continue };
                    hurwitz = false;
                    if let Some(fraction) = unstable_fraction(&ends, found, budget)? {
                        let mut place: Vec<_> = corner.into_iter().map(Rational::from).collect();
                        place[free] = fraction * Rational::from(2) - Rational::ONE;
                        return Ok(self.refuted_at(place));
                    }
                }
            }
        }
        Ok(AffineVerdict { hurwitz, parameters: None })
    }

    fn member(&self, corner: &[i8]) -> Poly<ComplexRational> {
        let mut member = self.center.clone();
        for (generator, &side) in self.generators.iter().zip(corner) {
            if side > 0 {
                member += generator;
            } else if side < 0 {
                member -= generator;
            }
        }
        member
    }

    /// The verdict for an unstable member, given by its place in the box scaled to `[-1, 1]`.
    fn refuted_at(&self, place: Vec<Rational>) -> AffineVerdict {
        let ranges = self.ranges.iter().zip(place);
        let parameters = ranges.map(|([lo, hi], t)| (lo + hi + (hi - lo) * t) / Rational::from(2));
        AffineVerdict { hurwitz: false, parameters: Some(parameters.collect()) }
    }
}

/// The edges along parameter `free` that bound the value set on some range of positive frequencies,
/// each as the ends that the other parameters take.
fn exposed_edges(
    generators: &[OnAxis],
    free: usize,
    budget: &Budget,
) -> Result<Vec<Vec<i8>>, Stop> {
    let along = &generators[free];
    let mut sides = Vec::new();
    for (index, other) in generators.iter().enumerate() {
        budget.check()?;
        let cross = along.cross(other);
        // Generators that are always parallel share a side, and walk along it in index order.
        sides.push(match index {
            _ if index == free || !cross.is_zero() => cross,
            _ if index < free => along.dot(other),
            _ => -along.dot(other),
        });
    }
    let mut edges = Vec::new();
    for frequency in points_between(&sides, budget)?.iter().chain([&Rational::ZERO]) {
        let edge: Vec<i8> = sides.iter().map(|side| sign_at(side, frequency)).collect();
        edges.push(edge.iter().map(|side| -side).collect());
        edges.push(edge);
    }
    edges.sort_unstable();
    edges.dedup();
    Ok(edges)
}
