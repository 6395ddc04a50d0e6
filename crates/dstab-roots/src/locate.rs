//! Places the roots of a polynomial with exact or enclosed coefficients.

use std::cmp::Ordering;

use dstab_arith::round::add_up;
use dstab_arith::{Complex64, ComplexInterval, ComplexRational, Interval};
use dstab_poly::{IsolatedRoots, Poly, RootDisk, enclose_roots};
use dstab_proof::Budget;
use dstab_region::{Location, Region};
use num_traits::Zero;

use crate::{LocatedRoot, Place, sides};

/// The distinct roots by rising real part, each inside the region, on its boundary or outside it.
///
/// The places are exact if the region's data are. A root is [`Place::Unknown`] if irrational data
/// cannot tell it from the boundary, or if the budget is spent; roots may then share an entry. The
/// multiplicities always add up to the degree, and the zero polynomial gives an empty list.
///
/// ```
/// use dstab_arith::Rational;
/// use dstab_poly::Poly;
/// use dstab_proof::Budget;
/// use dstab_region::Region;
/// use dstab_roots::{Place, locate_roots};
///
/// let p = Poly::new([1, 1, 1].map(|c| Rational::from(c).into()));
/// let roots = locate_roots(&p, &Region::damping(0.5)?, &Budget::default());
/// assert_eq!([roots[0].place(), roots[1].place()], [Place::On; 2]);
/// # Ok::<(), dstab_region::RegionError>(())
/// ```
pub fn locate_roots(
    polynomial: &Poly<ComplexRational>,
    region: &Region,
    budget: &Budget,
) -> Vec<LocatedRoot> {
    let Some(degree @ 1..) = polynomial.degree() else { return Vec::new() };
    let enclosures: Vec<_> =
        polynomial.coefficients().iter().map(ComplexInterval::enclosing).collect();
    let is_final = |root: &LocatedRoot| {
        (root.multiplicity() == 1 || root.radius() == 0.0)
            && matches!(root.place(), Place::Inside | Place::On | Place::Outside)
    };
    let rough = match locate_enclosed_roots(&enclosures, region) {
        Some(roots) if roots.iter().all(is_final) => return roots,
        rough => rough,
    };
    let Ok(mut isolated) = IsolatedRoots::new(polynomial, budget) else {
        let anywhere = LocatedRoot::new(Complex64::ZERO, f64::INFINITY, degree, Place::Unknown);
        return rough.unwrap_or_else(|| vec![anywhere]);
    };
    let by_primitive: Vec<_> =
        region.primitives().iter().map(|p| sides::of_roots(p, &mut isolated, budget)).collect();
    sorted(isolated.roots().iter().enumerate().map(|(index, root)| {
        let sides: Vec<_> = by_primitive.iter().map(|sides| sides[index]).collect();
        let place = place_of_sides(region, &sides);
        tidied(LocatedRoot::new(root.center(), root.radius(), root.multiplicity(), place), region)
    }))
}

/// The roots of every polynomial with coefficients in these rectangles, constant term first, by
/// rising real part. Roots that cannot be told apart share an entry. Gives `None` where
/// [`enclose_roots`] does.
pub fn locate_enclosed_roots(
    ascending: &[ComplexInterval],
    region: &Region,
) -> Option<Vec<LocatedRoot>> {
    let locate = |disk: &RootDisk| of_disk(disk.center(), disk.radius(), disk.count(), region);
    Some(sorted(enclose_roots(ascending)?.iter().map(locate)))
}

/// A disk with so many roots, and its place.
pub(crate) fn of_disk(
    center: Complex64,
    radius: f64,
    count: usize,
    region: &Region,
) -> LocatedRoot {
    tidied(LocatedRoot::new(center, radius, count, place_of_disk(region, center, radius)), region)
}

/// Moves the centre onto an axis that the disk meets, so that rounding noise is not reported. That
/// enlarges the disk, so it is done only where the place stays true of it. A root beyond the range of
/// floats gets the largest float, and an infinite radius.
fn tidied(root: LocatedRoot, region: &Region) -> LocatedRoot {
    let (mut center, mut radius, place) = (root.center(), root.radius(), root.place());
    if !center.is_finite() {
        let [re, im] = [center.re, center.im].map(|part| part.clamp(f64::MIN, f64::MAX));
        return LocatedRoot::new(Complex64::new(re, im), f64::INFINITY, root.multiplicity(), place);
    }
    for part in [&mut center.re, &mut center.im] {
        if part.abs() <= root.radius() {
            radius = add_up(radius, std::mem::take(part).abs());
        }
    }
    let is_true = center == root.center()
        || matches!(place, Place::On | Place::Unknown)
        || place_of_disk(region, center, radius) == place;
    if is_true { LocatedRoot::new(center, radius, root.multiplicity(), place) } else { root }
}

pub(crate) fn sorted(roots: impl Iterator<Item = LocatedRoot>) -> Vec<LocatedRoot> {
    let mut roots: Vec<_> = roots.collect();
    roots.sort_by(|a, b| a.center().re.total_cmp(&b.center().re));
    roots
}

fn place_of_disk(region: &Region, center: Complex64, radius: f64) -> Place {
    if radius == 0.0 && center.is_zero() {
        let sides: Vec<_> = region.primitives().iter().map(|p| p.side(&Zero::zero())).collect();
        return place_of_sides(region, &sides);
    }
    // A point is off the boundary too if a whole neighbourhood of it misses the region.
    let widened = |x: Interval| Interval::new(x.lo().next_down(), x.hi().next_up());
    let bounds = ComplexInterval::around(center, radius);
    let neighbourhood = ComplexInterval::new(widened(bounds.re), widened(bounds.im));
    match region.locate(bounds) {
        Location::Inside => Place::Inside,
        Location::Outside if region.locate(neighbourhood) == Location::Outside => Place::Outside,
        Location::Outside => Place::NotInside,
        Location::Unknown => Place::Unknown,
    }
}

/// The place that holds whatever the missing sides are.
fn place_of_sides(region: &Region, sides: &[Option<Ordering>]) -> Place {
    let cautious: Vec<_> = sides.iter().map(|side| side.unwrap_or(Ordering::Equal)).collect();
    if region.holds(&cautious) {
        return Place::Inside;
    }
    if !region.is_on_boundary(&cautious) {
        return Place::Outside;
    }
    let some_term = |accepts: fn(Option<Ordering>) -> bool| {
        let side = |&(index, flip): &(usize, bool)| {
            sides[index].map(|s| if flip { s.reverse() } else { s })
        };
        region.as_union_of_intersections().iter().any(|term| term.iter().map(side).all(accepts))
    };
    if some_term(|side| side.is_none_or(Ordering::is_lt)) {
        Place::Unknown
    } else if some_term(|side| side.is_some_and(Ordering::is_le)) {
        Place::On
    } else {
        Place::NotInside
    }
}
