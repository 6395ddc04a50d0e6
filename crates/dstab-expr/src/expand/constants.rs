//! Products in which irrational constants stay numbers.
//!
//! A few constants are kept as variables, so that they can cancel exactly. Multiplied out, `n` of
//! them would give `2^n` terms; so a long polynomial in constants becomes one new constant.

use dstab_arith::{ComplexRational, Rational};
use num_traits::Zero;

use super::Expander;
use super::atoms::{complex, real_and_imaginary};
use super::series::{Series, check_power};
use crate::irrational::{by_varying_part, precise_value};
use crate::{ComplexPoly, Formula, RealPoly, Result, Span};

/// The most terms that a polynomial in constants keeps.
const MOST_TERMS: usize = 32;
/// Two coefficients whose product would have more terms are evaluated each by itself.
const MOST_PRODUCTS: usize = 10_000;

impl Expander<'_> {
    pub(super) fn times(&mut self, a: &Series, b: &Series, span: &Span) -> Result<Series> {
        if self.may_add_atoms
            && let Some(((_, first), (_, second))) = a.single().zip(b.single())
            && first.term_count().saturating_mul(second.term_count()) > MOST_PRODUCTS
        {
            let [a, b] = [self.as_written(a, span)?, self.as_written(b, span)?];
            return self.meter.times(&a, &b, span);
        }
        let mut product = self.meter.times(a, b, span)?;
        let is_long = |c: &ComplexPoly| c.term_count() > MOST_TERMS;
        if self.may_add_atoms
            && product.0.values().any(is_long)
            && self.atoms.iter().any(Formula::is_constant)
        {
            for coefficient in product.0.values_mut().filter(|c| is_long(c)) {
                *coefficient = self.condense(coefficient, span)?;
            }
            product.0.retain(|_, coefficient| !coefficient.is_zero());
        }
        Ok(product)
    }

    /// With each coefficient as one atom.
    fn as_written(&mut self, series: &Series, span: &Span) -> Result<Series> {
        let mut result = Series::default();
        for (key, coefficient) in &series.0 {
            let [re, im] = self.parts(coefficient);
            result.add_term(key.clone(), self.complex_atom(re, im, span)?);
        }
        Ok(result)
    }

    pub(super) fn power_of(
        &mut self,
        base: &Series,
        exponent: usize,
        span: &Span,
    ) -> Result<Series> {
        if let Some((key, _)) = base.0.last_key_value() {
            check_power(&(&key.power * Rational::from(exponent)), span)?;
        }
        match exponent {
            0 => Ok(Series::one()),
            1 => Ok(base.clone()),
            _ => {
                let half = self.power_of(base, exponent / 2, span)?;
                let square = self.times(&half, &half, span)?;
                if exponent % 2 == 1 { self.times(&square, base, span) } else { Ok(square) }
            }
        }
    }

    fn condense(&mut self, polynomial: &ComplexPoly, span: &Span) -> Result<ComplexPoly> {
        let mut sum = ComplexPoly::zero();
        for (monomial, mut group) in
            by_varying_part(polynomial, self.scope.names.len(), &self.atoms)
        {
            if group.term_count() > MOST_TERMS {
                let [re, im] = real_and_imaginary(&group);
                let (re, im) = (self.as_one_atom(re, span)?, self.as_one_atom(im, span)?);
                group = complex(&re) + complex(&im).scaled(&ComplexRational::i());
            }
            group.terms().for_each(|(m, c)| sum.add_term(m.times(&monomial), c.clone()));
        }
        Ok(sum)
    }

    fn as_one_atom(&mut self, constants: RealPoly, span: &Span) -> Result<RealPoly> {
        if let Some(known) = self.condensed.get(&constants) {
            return Ok(known.clone());
        }
        self.meter.poll(span)?;
        let value = precise_value(&constants, self.scope.names.len(), &self.atoms);
        let Some(value) = value.filter(|value| value.enclosure().is_known()) else {
            return Ok(constants);
        };
        let atom = self.atom(Formula::bounded(value), span)?;
        self.condensed.insert(constants, atom.clone());
        Ok(atom)
    }
}
