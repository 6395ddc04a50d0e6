//! The irrational constants in a function's coefficients, as numbers.

use std::collections::BTreeMap;

use dstab_arith::{Complex, ComplexRational, Number, Rational};
use dstab_poly::Monomial;
use num_traits::Zero;

use crate::{ComplexPoly, Formula, QuasiPolynomial, RealPoly, precise};

/// For each monomial in the variables that vary, the polynomial in constant atoms that it is
/// multiplied by. The atoms are numbered from `first_atom`.
pub(crate) fn by_varying_part(
    polynomial: &ComplexPoly,
    first_atom: usize,
    atoms: &[Formula],
) -> BTreeMap<Monomial, ComplexPoly> {
    let is_constant = |v: usize| v.checked_sub(first_atom).is_some_and(|k| atoms[k].is_constant());
    let mut groups = BTreeMap::new();
    for (monomial, c) in polynomial.terms() {
        let mut parts = [Monomial::default(), Monomial::default()];
        for (variable, exponent) in monomial.powers() {
            let part = &mut parts[usize::from(is_constant(variable))];
            *part = part.times(&Monomial::power_of(variable, exponent));
        }
        let [varying, constant] = parts;
        groups.entry(varying).or_insert_with(ComplexPoly::zero).add_term(constant, c.clone());
    }
    groups
}

/// Close bounds on a polynomial in constant atoms.
pub(crate) fn precise_value(
    polynomial: &RealPoly,
    first_atom: usize,
    atoms: &[Formula],
) -> Option<Number> {
    polynomial.terms().try_fold(Number::from(0), |sum, (monomial, c)| {
        let term = monomial.powers().try_fold(Number::from(c.clone()), |all, (v, exponent)| {
            let atom = atoms.get(v.checked_sub(first_atom)?)?.precise()?;
            Some(precise::times(&all, &precise::power(&atom, exponent)))
        })?;
        Some(precise::shortened(&(&sum + &term)))
    })
}

impl QuasiPolynomial {
    /// The same function, with each irrational coefficient as a long fraction plus an atom for the
    /// tiny rest. Exact arithmetic on the fractions then keeps the digits that floats would lose.
    #[must_use]
    pub fn with_constants_as_fractions(&self) -> Self {
        let (mut result, count) = (self.clone(), self.parameter_count());
        for term in &mut result.terms {
            let mut sum = ComplexPoly::zero();
            for (monomial, group) in by_varying_part(&term.coefficient, count, &self.atoms) {
                let parts = [
                    (group.map(|c| c.re.clone()), ComplexRational::from(Rational::ONE)),
                    (group.map(|c| c.im.clone()), Complex::i()),
                ];
                for (part, unit) in parts {
                    let value = part.as_constant().map(Number::from);
                    let value = value.or_else(|| precise_value(&part, count, &self.atoms));
                    let split = value.map_or(part, |value| {
                        let fraction = RealPoly::constant(value.lo().clone());
                        if value.exact().is_some() {
                            return fraction;
                        }
                        result.atoms.push(Formula::bounded(&value - &value.lo().clone().into()));
                        fraction + RealPoly::variable(count + result.atoms.len() - 1)
                    });
                    split.terms().for_each(|(m, c)| sum.add_term(m.times(&monomial), &unit * c));
                }
            }
            term.coefficient = sum;
        }
        result.tidied()
    }
}
