//! Real interval polynomials and Kharitonov's theorem.

use dstab_arith::{Rational, decimal_of};
use dstab_poly::Poly;

use crate::FamilyError;

/// Which end, 0 for lower and 1 for upper, each Kharitonov polynomial takes for powers 0 to 3. The
/// pattern then repeats.
pub(crate) const ENDS: [[usize; 4]; 4] = [[0, 0, 1, 1], [1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1]];

/// The real polynomials whose coefficients range over independent intervals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntervalPolynomial {
    ascending: Vec<[Rational; 2]>,
}

impl IntervalPolynomial {
    /// The family with these `[lo, hi]` ranges, constant term first.
    pub fn new(ascending: Vec<[Rational; 2]>) -> Result<Self, FamilyError> {
        match ascending.iter().position(|[lo, hi]| lo > hi) {
            Some(index) => Err(FamilyError::Range(index)),
            None => Ok(Self { ascending }),
        }
    }

    /// The same from floats, each read as the decimal that it prints as: `0.1` is 1/10.
    pub fn from_decimals(ascending: &[[f64; 2]]) -> Result<Self, FamilyError> {
        let exact = |(index, &[lo, hi]): (usize, &[f64; 2])| match (decimal_of(lo), decimal_of(hi))
        {
            (Some(lo), Some(hi)) => Ok([lo, hi]),
            _ => Err(FamilyError::Range(index)),
        };
        Self::new(ascending.iter().enumerate().map(exact).collect::<Result<_, _>>()?)
    }

    /// The four Kharitonov polynomials, which need not be distinct.
    pub fn kharitonov(&self) -> [Poly<Rational>; 4] {
        let ranges = || self.ascending.iter().enumerate();
        ENDS.map(|ends| Poly::new(ranges().map(|(power, range)| range[ends[power % 4]].clone())))
    }

    /// A member that is not Hurwitz, if there is one. Exact, also where the leading range ends at
    /// zero or holds it.
    pub fn unstable_member(&self) -> Option<Poly<Rational>> {
        if let Some(member) = self.kharitonov().into_iter().find(|p| !p.is_hurwitz()) {
            return Some(member);
        }
        // Four Hurwitz polynomials of one sign prove the family. They can differ in sign only when
        // the constant term's range holds zero, and that member has a root at the origin.
        let [lo, hi] = self.ascending.first()?;
        let others = self.ascending[1..].iter().map(|range| range[0].clone());
        (lo * hi <= Rational::ZERO).then(|| Poly::new([Rational::ZERO].into_iter().chain(others)))
    }

    /// Whether every member is nonzero and has all its roots in the open left half-plane.
    pub fn is_hurwitz(&self) -> bool {
        self.unstable_member().is_none()
    }
}
