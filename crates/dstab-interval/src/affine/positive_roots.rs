//! The positive roots of real polynomials, in exact and disjoint ranges.

use dstab_arith::{ComplexInterval, ComplexRational, Interval, Rational};
use dstab_poly::{Poly, certified_roots, enclose_roots};
use dstab_proof::{Budget, Stop};

/// A closed range of positive numbers with one distinct root in it.
pub(super) struct PositiveRoot {
    pub(super) range: [Rational; 2],
    pub(super) multiplicity: usize,
}

/// The sign at a positive `x`, or just right of zero.
pub(super) fn sign_at(poly: &Poly<Rational>, x: &Rational) -> i8 {
    let lowest = || poly.coefficients().iter().find(|c| !c.is_zero()).cloned().unwrap_or_default();
    let value = if x.is_zero() { lowest() } else { poly.at(x) };
    value.cmp(&Rational::ZERO) as i8
}

/// Whether enclosures in floats, which are far quicker, keep every root off the positive axis.
fn floats_show_none(poly: &Poly<Rational>) -> bool {
    let kept = poly.coefficients().iter().skip_while(|c| c.is_zero());
    let enclosed: Vec<_> = kept.map(|c| Interval::enclosing(c).into()).collect();
    let misses = |area: ComplexInterval| {
        area.re.is_negative() || area.im.is_positive() || area.im.is_negative()
    };
    enclose_roots(&enclosed).is_some_and(|disks| disks.iter().all(|disk| misses(disk.bounds())))
}

/// The distinct positive roots, rising. The zero polynomial gives none.
pub(super) fn positive_roots(
    poly: &Poly<Rational>,
    budget: &Budget,
) -> Result<Vec<PositiveRoot>, Stop> {
    // Descartes: a positive root needs coefficients of both signs.
    let has = |sign| poly.coefficients().iter().any(|c| c.cmp(&Rational::ZERO) as i8 == sign);
    if !(has(1) && has(-1)) || floats_show_none(poly) {
        return Ok(Vec::new());
    }
    let roots = certified_roots(&poly.map(|c| ComplexRational::from(c.clone())), budget)?;
    // A disk is far smaller than its centre, which so has the sign of the root.
    let positive =
        roots.iter().filter(|root| root.is_real() && root.exact_disk().0.re > Rational::ZERO);
    let ranges = positive.map(|root| {
        let (center, radius) = root.exact_disk();
        PositiveRoot {
            range: [&center.re - radius, &center.re + radius],
            multiplicity: root.multiplicity(),
        }
    });
    Ok(ranges.collect())
}

/// A point beyond each distinct positive root of the polynomials, and before the next.
pub(super) fn points_between(
    polys: &[Poly<Rational>],
    budget: &Budget,
) -> Result<Vec<Rational>, Stop> {
    let isolated = |poly: Poly<Rational>| Ok((positive_roots(&poly, budget)?, poly));
    let mut groups = polys.iter().cloned().map(isolated).collect::<Result<Vec<_>, Stop>>()?;
    loop {
        let numbered = groups.iter().enumerate();
        let mut ranges: Vec<_> = numbered
            .flat_map(|(k, group)| group.0.iter().map(move |root| (&root.range, k)))
            .collect();
        ranges.sort();
        let Some(pair) = ranges.windows(2).find(|pair| pair[0].0[1] >= pair[1].0[0]) else {
            let beyond = ranges.last().map(|last| &last.0[1] * Rational::from(2));
            let ends = ranges.iter().skip(1).map(|next| next.0[0].clone()).chain(beyond);
            let inside = |(root, end): (&(&[Rational; 2], usize), Rational)| {
                let quarter = (&end - &root.0[1]) / Rational::from(4);
                Rational::simplest_in(&root.0[1] + &quarter, end - quarter)
            };
            return Ok(ranges.iter().zip(ends).map(inside).collect());
        };
        // The ranges of one polynomial are disjoint, so a product tells whether two roots are equal.
        let (first, second) = (pair[0].1.min(pair[1].1), pair[0].1.max(pair[1].1));
        let (_, other) = groups.swap_remove(second);
        groups[first] = isolated(&groups[first].1 * &other)?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_roots_count_once_and_close_ones_twice() {
        let factor = |root: &Rational| Poly::new([-root, Rational::ONE]);
        let third = Rational::ONE / Rational::from(3);
        let close = &third + Rational::from(2).pow(-200);
        let polys = [factor(&third) * factor(&Rational::from(5)), factor(&third), factor(&close)];
        let points = points_between(&polys, &Budget::default()).unwrap();
        assert_eq!(points.len(), 3);
        assert!(third < points[0] && points[0] < close && close < points[1]);
        assert!(points[1] < Rational::from(5) && Rational::from(5) < points[2]);
    }
}
