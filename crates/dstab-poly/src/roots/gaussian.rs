//! Polynomials over the Gaussian integers, which stand for their constant multiples.

use dashu_base::{Gcd, UnsignedAbs};
use dstab_arith::{Complex, ComplexRational, Integer, Rational};
use dstab_proof::{Budget, Stop};
use num_traits::Zero;

use super::gcd::gcd;
use crate::{Poly, Ring, common_denominator};

pub(super) type Gaussian = Complex<Integer>;

impl Ring for Gaussian {
    fn times(&self, other: &Self) -> Self {
        if other.im.is_zero() {
            return Self::new(&self.re * &other.re, &self.im * &other.re);
        }
        Self::new(
            &self.re * &other.re - &self.im * &other.im,
            &self.re * &other.im + &self.im * &other.re,
        )
    }
}

/// The polynomials times the least positive integer that clears all their denominators.
pub(super) fn cleared<const N: usize>(all: [&Poly<ComplexRational>; N]) -> [Poly<Gaussian>; N] {
    let parts = all.iter().flat_map(|p| p.coefficients()).flat_map(|c| [&c.re, &c.im]);
    let multiple = common_denominator(parts);
    let clear = |x: &Rational| &multiple / x.denominator() * x.numerator();
    all.map(|p| p.map(|c| Gaussian::new(clear(&c.re), clear(&c.im))))
}

/// The least multiple that has whole coefficients and a positive leading one.
pub(super) fn normalized(p: &Poly<Gaussian>) -> Poly<Gaussian> {
    let Some(lead) = p.coefficients().last() else { return Poly::zero() };
    let turn = if lead.im.is_zero() { lead.re.signum().into() } else { lead.conj() };
    let turned = p.scaled(&turn);
    let parts = turned.coefficients().iter().rev().flat_map(|c| [&c.re, &c.im]);
    let content = parts.filter(|x| !x.is_zero()).map(|x| x.unsigned_abs()).reduce(Gcd::gcd);
    let content = content.map_or(Integer::ONE, Integer::from);
    turned.map(|c| Gaussian::new(&c.re / &content, &c.im / &content))
}

pub(super) fn is_real(p: &Poly<Gaussian>) -> bool {
    p.coefficients().iter().all(|c| c.im.is_zero())
}

/// The normalized quotient by a normalized divisor, if there is no remainder.
pub(super) fn quotient(p: &Poly<Gaussian>, divisor: &Poly<Gaussian>) -> Option<Poly<Gaussian>> {
    let (lead, lower) = divisor.coefficients().split_last()?;
    // The divisor's content divides its leading coefficient, so this keeps the quotient whole.
    let mut rest: Vec<_> = p.coefficients().iter().map(|c| c.times(lead)).collect();
    for top in (lower.len()..rest.len()).rev() {
        let digit = Gaussian::new(&rest[top].re / &lead.re, &rest[top].im / &lead.re);
        if digit.times(lead) != rest[top] {
            return None;
        }
        rest[top - lower.len()..].iter_mut().zip(lower).for_each(|(r, d)| *r -= &d.times(&digit));
        rest[top] = digit;
    }
    let (remainder, digits) = rest.split_at_checked(lower.len())?;
    remainder.iter().all(Zero::is_zero).then(|| normalized(&Poly::new(digits.iter().cloned())))
}

/// Normalized, squarefree, coprime factors with their rising multiplicities (Musser's algorithm).
pub(super) fn squarefree(
    p: &Poly<Gaussian>,
    budget: &Budget,
) -> Result<Vec<(Poly<Gaussian>, usize)>, Stop> {
    let mut factors = Vec::new();
    if p.degree() < Some(1) {
        return Ok(factors);
    }
    let [mut repeated, mut distinct, _] = gcd(p, &p.derivative(), budget)?;
    let mut multiplicity = 1;
    while distinct.degree() > Some(0) {
        let factor;
        [distinct, factor, repeated] = gcd(&distinct, &repeated, budget)?;
        if factor.degree() > Some(0) {
            factors.push((factor, multiplicity));
        }
        multiplicity += 1;
    }
    Ok(factors)
}

impl Poly<ComplexRational> {
    /// Monic, squarefree, pairwise coprime factors, each with its multiplicity, in rising order.
    /// A constant has none.
    pub fn squarefree_factors(&self, budget: &Budget) -> Result<Vec<(Self, usize)>, Stop> {
        let monic = |factor: &Poly<Gaussian>| {
            let lead = factor.coefficients().last().map_or(Integer::ONE, |c| c.re.clone());
            let divide = |x: &Integer| Rational::from_parts_signed(x.clone(), lead.clone());
            factor.map(|c| ComplexRational::new(divide(&c.re), divide(&c.im)))
        };
        let [whole] = cleared([self]);
        Ok(squarefree(&whole, budget)?.iter().map(|(f, power)| (monic(f), *power)).collect())
    }
}
