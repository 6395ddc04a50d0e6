//! Inequalities in a family's parameters.

use std::sync::Arc;

use dstab_arith::{Affine, Arithmetic, Interval, Rational};
use dstab_expr::{Formula, QuasiPolynomial};
use dstab_poly::MultiPoly;

/// A real polynomial in the parameters and atoms of one function, ready to be evaluated.
#[derive(Clone, Debug)]
pub struct RealFunction {
    terms: Vec<(Interval, Vec<(usize, usize)>)>,
    parameter_count: usize,
    atoms: Arc<[Formula]>,
}

impl RealFunction {
    /// `polynomial`, whose variables are numbered as in `function`. It is to be used only where the
    /// atoms are [defined](crate::guards).
    pub fn new(function: &QuasiPolynomial, polynomial: &MultiPoly<Rational>) -> Self {
        let terms = polynomial.terms().map(|(m, c)| (Interval::enclosing(c), m.powers().collect()));
        let (parameter_count, atoms) = (function.parameter_count(), function.atoms().into());
        Self { terms: terms.collect(), parameter_count, atoms }
    }

    pub(crate) fn eval<T: Arithmetic>(&self, parameters: &[T]) -> T {
        let variable = |index: usize| match index.checked_sub(self.parameter_count) {
            None => parameters.get(index).cloned(),
            Some(atom) => self.atoms.get(atom).map(|atom| atom.eval_where_defined(parameters)),
        };
        let term = |(c, powers): &(Interval, Vec<(usize, usize)>)| {
            powers.iter().fold(T::constant(*c), |product, &(index, exponent)| {
                let value = variable(index).unwrap_or_else(|| T::constant(Interval::UNKNOWN));
                product * value.powi(exponent as i32)
            })
        };
        self.terms.iter().map(term).fold(T::constant(Interval::ZERO), |sum, term| sum + term)
    }
}

/// A model of each side of a box.
pub(crate) fn models_of(bounds: &[Interval]) -> Vec<Affine> {
    bounds.iter().enumerate().map(|(index, &side)| Affine::variable(index, side)).collect()
}
