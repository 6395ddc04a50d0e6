//! The roots of a polynomial whose coefficients are known to many more digits than floats hold.
//!
//! Let `p` be exact with the simple roots `r[j]`, and `q` the true polynomial. With Weierstrass's
//! corrections `W[j] = q(r[j]) / (lead · Π(r[j] - r[k]))`, the roots of `q` are the eigenvalues of
//! `diag(r) - W 1ᵀ`. By Gershgorin's theorem they lie in the disks of radius `n |W[j]|` round the
//! `r[j]`, and a group of disks that meets no other holds as many as it has disks.

use dashu_base::BitTest;
use dstab_arith::{ComplexInterval, ComplexRational, Interval, Rational};
use dstab_poly::{CertifiedRoot, Poly, certified_roots};
use dstab_proof::Budget;
use dstab_region::Region;

use crate::LocatedRoot;
use crate::locate::{of_disk, sorted};

/// The constant term is moved by so small a part of itself, which parts the repeated roots.
const NUDGE_BITS: isize = 300;

/// Holds `ln |value|`, which may be far beyond the range of floats.
fn log_size(value: &ComplexRational) -> Interval {
    let square = value.norm_sqr();
    let shift = square.numerator().bit_len() as isize - square.denominator().bit_len() as isize;
    let fraction = Interval::enclosing(&(square * Rational::from(2).pow(-shift)));
    (fraction.ln() + Interval::point(2.0).ln() * shift as f64) * 0.5
}

/// An upper bound on `n |W[j]|`.
fn reach(roots: &[CertifiedRoot], j: usize, errors: &[f64], lead: Interval) -> Option<f64> {
    let size =
        Interval::point(ComplexInterval::around(roots[j].center(), roots[j].radius()).abs().hi());
    let value = errors.iter().rev().fold(Interval::ZERO, |sum, &error| sum * size + error);
    let mut log = (Interval::point(value.hi()) / lead * roots.len() as f64).ln();
    let (center, radius) = roots[j].exact_disk();
    for (_, other) in roots.iter().enumerate().filter(|other| other.0 != j) {
        // The roots are at least half as far apart as the centres.
        let (gap, both) = (center - other.exact_disk().0, radius + other.exact_disk().1);
        (gap.norm_sqr() > &both * &both * Rational::from(4)).then_some(())?;
        log = log - (log_size(&gap) - Interval::point(2.0).ln());
    }
    log.is_known().then(|| log.exp().hi())
}

/// The roots of every polynomial whose coefficients lie within `errors` of those of `nearby`, by
/// rising real part. `None` if the budget is spent, the first or last coefficient may be zero, or
/// there is not one nonnegative error for each coefficient.
pub fn locate_nearby_roots(
    nearby: &[ComplexRational],
    errors: &[f64],
    region: &Region,
    budget: &Budget,
) -> Option<Vec<LocatedRoot>> {
    (errors.len() == nearby.len() && errors.iter().all(|error| *error >= 0.0)).then_some(())?;
    let (mut ascending, mut errors) = (nearby.to_vec(), errors.to_vec());
    let nudge = ascending.first()?.scale(Rational::from(2).pow(-NUDGE_BITS));
    errors[0] = (ComplexInterval::enclosing(&nudge).abs() + errors[0]).hi();
    ascending[0] += nudge;
    let lead = ComplexInterval::enclosing(ascending.last()?).abs() - *errors.last()?;
    let roots = certified_roots(&Poly::new(ascending), budget).ok()?;
    (lead.is_positive() && roots.len() + 1 == nearby.len()).then_some(())?;

    // Squares round the disks, merged until they are disjoint.
    let mut groups: Vec<(ComplexInterval, usize)> = Vec::new();
    for (j, root) in roots.iter().enumerate() {
        budget.check().ok()?;
        let radius = Interval::point(root.radius()) + reach(&roots, j, &errors, lead)?;
        let (mut area, mut count) = (ComplexInterval::around(root.center(), radius.hi()), 1);
        let meets = |a: &ComplexInterval, b: &ComplexInterval| {
            a.re.intersection(b.re).and(a.im.intersection(b.im)).is_some()
        };
        while let Some(index) = groups.iter().position(|group| meets(&group.0, &area)) {
            let (other, more) = groups.swap_remove(index);
            area = ComplexInterval::new(area.re.hull(other.re), area.im.hull(other.im));
            count += more;
        }
        groups.push((area.is_known().then_some(area)?, count));
    }
    let located =
        |(area, count): (ComplexInterval, _)| of_disk(area.mid(), area.radius(), count, region);
    Some(sorted(groups.into_iter().map(located)))
}
