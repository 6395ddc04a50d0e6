//! The exact test of a segment between two Hurwitz polynomials.

use dstab_arith::{ComplexRational, Integer, Rational};
use dstab_poly::Poly;
use dstab_proof::{Budget, Stop};

use super::positive_roots::{positive_roots, sign_at};
use crate::kharitonov::complex::is_hurwitz;

type Ends = [Poly<ComplexRational>; 2];

/// The parts of `p(jw)`, or of `p(-jw)` for the conjugate side, as polynomials in `w`.
pub(super) struct OnAxis {
    re: Poly<Rational>,
    im: Poly<Rational>,
}

impl OnAxis {
    pub(super) fn new(poly: &Poly<ComplexRational>, conjugate: bool) -> Self {
        let turn = |(power, c): (usize, &ComplexRational)| {
            let (re, im) = (c.re.clone(), c.im.clone());
            match (if conjugate { 3 * power } else { power }) % 4 {
                0 => (re, im),
                1 => (-im, re),
                2 => (-re, -im),
                _ => (im, -re),
            }
        };
        let (re, im): (Vec<_>, Vec<_>) = poly.coefficients().iter().enumerate().map(turn).unzip();
        Self { re: Poly::new(re), im: Poly::new(im) }
    }

    pub(super) fn cross(&self, other: &Self) -> Poly<Rational> {
        &self.re * &other.im - &self.im * &other.re
    }

    pub(super) fn dot(&self, other: &Self) -> Poly<Rational> {
        &self.re * &other.re + &self.im * &other.im
    }
}

/// A frequency at which the ends' values point in opposite directions: the one root of `cross` in
/// `cell`, or zero if the cell is that point.
pub(super) struct Crossing {
    values: [OnAxis; 2],
    /// A derivative of the cross product, of which that is a simple root.
    cross: Poly<Rational>,
    cell: [Rational; 2],
}

/// Where a member of the segment has a root on one closed half of the imaginary axis, if any has.
pub(super) fn crossing(
    ends: &Ends,
    conjugate: bool,
    budget: &Budget,
) -> Result<Option<Crossing>, Stop> {
    let values = ends.each_ref().map(|end| OnAxis::new(end, conjugate));
    let (cross, dot) = (values[0].cross(&values[1]), values[0].dot(&values[1]));
    // Hurwitz ends have no root on the axis, so the two products never vanish together. If the
    // values are always parallel, `dot` keeps its sign and the origin decides.
    let zero = Rational::ZERO;
    if cross.at(&zero).is_zero() && dot.at(&zero) < zero {
        return Ok(Some(Crossing { values, cross, cell: [zero.clone(), zero] }));
    }
    let of_dot = positive_roots(&dot, budget)?;
    if sign_at(&dot, &zero) > 0 && of_dot.is_empty() {
        return Ok(None);
    }
    let mut roots = positive_roots(&cross, budget)?;
    let meets = |a: &[Rational; 2], b: &[Rational; 2]| a[0] <= b[1] && b[0] <= a[1];
    if roots.iter().any(|root| of_dot.iter().any(|other| meets(&root.range, &other.range))) {
        // The ranges of a product are disjoint. Its roots of `cross` are those that one more such
        // factor makes more multiple.
        let product = &cross * &dot;
        let more = positive_roots(&(&product * &cross), budget)?;
        let pairs = positive_roots(&product, budget)?.into_iter().zip(more);
        roots = pairs
            .filter(|(root, more)| more.multiplicity > root.multiplicity)
            .map(|pair| pair.0)
            .collect();
    }
    roots.retain(|root| sign_at(&dot, &root.range[1]) < 0);
    Ok(roots.pop().map(|root| {
        let cross = (1..root.multiplicity).fold(cross, |poly, _| poly.derivative());
        Crossing { values, cross, cell: root.range }
    }))
}

/// How far along the segment an unstable member lies, if a rational one shows near the crossing.
pub(super) fn unstable_fraction(
    [start, end]: &Ends,
    Crossing { values: [a, b], cross, mut cell }: Crossing,
    budget: &Budget,
) -> Result<Option<Rational>, Stop> {
    let (ab, step) = (a.dot(&b), end - start);
    let (before, after) = (&a.dot(&a) - &ab, &b.dot(&b) - &ab);
    for bits in [4_usize, 8, 16, 32, 64, 128] {
        for _ in 0..if cell[0] == cell[1] { 0 } else { 2 * bits } {
            budget.check()?;
            let middle = (&cell[0] + &cell[1]) / Rational::from(2);
            let is_beyond = sign_at(&cross, &middle) == sign_at(&cross, &cell[1]);
            cell[usize::from(is_beyond)] = middle;
        }
        // The member nearest to zero at this frequency. Both terms are positive, as `ab` is negative.
        let before = before.at(&cell[1]);
        let nearest = &before / (&before + after.at(&cell[1]));
        let reach = Rational::ONE / Rational::from(Integer::ONE << bits);
        for shift in [0, -2, 2] {
            let middle = &nearest + &reach * Rational::from(shift);
            let t = Rational::simplest_in(&middle - &reach, &middle + &reach);
            let inside = Rational::ZERO < t && t < Rational::ONE;
            if inside && !is_hurwitz(&(start + &step.scaled(&t.clone().into()))) {
                return Ok(Some(t));
            }
        }
    }
    Ok(None)
}
