//! Complex interval polynomials and their eight Kharitonov polynomials.

use dstab_arith::{ComplexRational, Rational};
use dstab_poly::Poly;

use crate::FamilyError;
use crate::kharitonov::real::ENDS;

/// Whether the polynomial is not zero and all its roots have negative real parts.
pub(crate) fn is_hurwitz(poly: &Poly<ComplexRational>) -> bool {
    let (re, im) = (poly.map(|c| c.re.clone()), poly.map(|c| c.im.clone()));
    // The roots of re^2 + im^2 are those of the polynomial and their conjugates.
    if im.degree().is_none() { re.is_hurwitz() } else { (&re * &re + &im * &im).is_hurwitz() }
}

/// The polynomials of one degree whose coefficients range over independent rectangles.
///
/// ```
/// use dstab_arith::Rational;
/// use dstab_interval::ComplexIntervalPolynomial;
///
/// // s + [1, 2] + j [-5, 5]
/// let ranges = [[[1, 2], [-5, 5]], [[1, 1], [0, 0]]];
/// let exact = ranges.map(|parts| parts.map(|range| range.map(Rational::from)));
/// assert!(ComplexIntervalPolynomial::new(exact.to_vec())?.is_hurwitz());
/// # Ok::<(), dstab_interval::FamilyError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ComplexIntervalPolynomial {
    ascending: Vec<[[Rational; 2]; 2]>,
}

impl ComplexIntervalPolynomial {
    /// The family with these `[lo, hi]` ranges of the real and the imaginary part, constant term
    /// first. The last rectangle must exclude zero.
    pub fn new(ascending: Vec<[[Rational; 2]; 2]>) -> Result<Self, FamilyError> {
        if let Some(index) = ascending.iter().position(|c| c.iter().any(|[lo, hi]| lo > hi)) {
            return Err(FamilyError::Range(index));
        }
        let holds_zero = |[lo, hi]: &[Rational; 2]| lo * hi <= Rational::ZERO;
        if ascending.last().is_none_or(|lead| lead.iter().all(holds_zero)) {
            let reason = "the leading coefficient's rectangle must exclude zero";
            return Err(FamilyError::NotApplicable(reason.into()));
        }
        Ok(Self { ascending })
    }

    /// The eight Kharitonov polynomials. The value set at `jw` is a rectangle; the first four give
    /// its corners for `w >= 0` and the others for `w <= 0`.
    pub fn kharitonov(&self) -> [Poly<ComplexRational>; 8] {
        std::array::from_fn(|index| {
            let ends = ENDS[index % 4];
            // j (jw)^k points like (jw)^(k+1) for positive w, and like (jw)^(k+3) for negative w.
            let shift = if index < 4 { 1 } else { 3 };
            Poly::new(self.ascending.iter().enumerate().map(|(k, [re, im])| {
                ComplexRational::new(re[ends[k % 4]].clone(), im[ends[(k + shift) % 4]].clone())
            }))
        })
    }

    /// A member that is not Hurwitz, if there is one. Exact.
    pub fn unstable_member(&self) -> Option<Poly<ComplexRational>> {
        self.kharitonov().into_iter().find(|member| !is_hurwitz(member))
    }

    /// Whether every member has all its roots in the open left half-plane. Exact.
    pub fn is_hurwitz(&self) -> bool {
        self.unstable_member().is_none()
    }
}
