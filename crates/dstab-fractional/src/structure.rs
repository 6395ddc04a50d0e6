//! Which term leads at infinity, and the hypotheses that keep roots from appearing unseen.

use dstab_arith::{Affine, Arithmetic, ComplexInterval, Interval, Rational};
use dstab_exclusion::ParameterSet;
use dstab_expr::{QuasiPolynomial, Term};
use dstab_poly::MultiPoly;
use dstab_proof::Reason;
use num_traits::Zero;

/// An order or a delay, ready to be evaluated on the parameters and atoms.
#[derive(Clone, PartialEq)]
pub(crate) struct Exponent(Vec<(Interval, Vec<(usize, usize)>)>);

impl Exponent {
    /// `None` for zero.
    pub(crate) fn new(polynomial: &MultiPoly<Rational>) -> Option<Self> {
        let terms = polynomial
            .terms()
            .map(|(monomial, c)| (Interval::enclosing(c), monomial.powers().collect()));
        (!polynomial.is_zero()).then(|| Self(terms.collect()))
    }

    pub(crate) fn eval<T: Arithmetic>(&self, variable: impl Fn(usize) -> T) -> T {
        let term = |(c, powers): &(Interval, Vec<(usize, usize)>)| {
            let factors = powers.iter().map(|&(index, power)| variable(index).powi(power as i32));
            let factors = factors.chain((*c != Interval::ONE).then(|| T::constant(*c)));
            factors.reduce(|product, factor| product * factor).unwrap_or_else(|| T::constant(*c))
        };
        self.0
            .iter()
            .map(term)
            .reduce(|sum, term| sum + term)
            .unwrap_or_else(|| T::constant(Interval::ZERO))
    }
}

/// The sign of an order or a delay over a set.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Sign {
    /// It was not shown to be at least zero.
    Unknown,
    NotNegative,
    Positive,
}

fn sign(function: &QuasiPolynomial, polynomial: &MultiPoly<Rational>, set: &ParameterSet) -> Sign {
    let least = set.least_value(polynomial, function.atoms());
    let models: Vec<_> =
        set.bounds().iter().enumerate().map(|(i, &side)| Affine::variable(i, side)).collect();
    let variable = |i: usize| {
        models.get(i).cloned().unwrap_or_else(|| function.atoms()[i - models.len()].eval(&models))
    };
    match least {
        Some(least) if least > Rational::ZERO => Sign::Positive,
        _ if Exponent::new(polynomial).is_some_and(|e| e.eval(variable).range().is_positive()) => {
            Sign::Positive
        }
        Some(least) if least.is_zero() => Sign::NotNegative,
        _ => Sign::Unknown,
    }
}

pub(crate) fn enclosed(polynomial: &MultiPoly<Rational>) -> MultiPoly<ComplexInterval> {
    polynomial.map(|c| Interval::enclosing(c).into())
}

/// The roles of a function's terms on a set of parameters.
pub(crate) struct Structure<'a> {
    /// It has the highest order and the least delay.
    pub(crate) lead: &'a Term,
    /// The other terms of that order, which make the function neutral.
    pub(crate) rivals: Vec<&'a Term>,
    /// Orders and differences of orders that are at least zero, and must be kept from it.
    pub(crate) gaps: Vec<MultiPoly<Rational>>,
}

impl<'a> Structure<'a> {
    /// `origin_matters` unless the origin is inside the region.
    pub(crate) fn new(
        function: &'a QuasiPolynomial,
        set: &ParameterSet,
        origin_matters: bool,
    ) -> Result<Self, Reason> {
        let refuse = |reason: &str| Reason::Inconclusive(reason.to_owned());
        let (terms, sign) =
            (function.terms(), |polynomial: &MultiPoly<Rational>| sign(function, polynomial, set));
        let is_highest = |top: &&Term| {
            terms.iter().all(|term| sign(&(top.order() - term.order())) > Sign::Unknown)
        };
        let highest: Vec<_> = terms.iter().filter(is_highest).collect();
        if highest.is_empty() {
            return Err(refuse(
                "no one term has the highest order for all the parameter values; split the range where the orders cross",
            ));
        }
        let is_earliest = |top: &&&Term| {
            terms.iter().all(|term| sign(&(term.delay() - top.delay())) > Sign::Unknown)
        };
        let lead = *highest.iter().find(is_earliest).ok_or_else(|| {
            refuse("the term of highest order must have the least delay, and here a delay can be negative or lower than that")
        })?;
        let is_rival = |term: &&Term| term.order() == lead.order() && term.delay() != lead.delay();

        let mut gaps = Vec::new();
        let from_zero = terms.iter().map(|term| term.order().clone());
        if from_zero.clone().any(|order| sign(&order) == Sign::Unknown) {
            return Err(refuse("an order can be negative; keep its range above zero"));
        }
        let below_top = terms.iter().map(|term| lead.order() - term.order());
        for gap in below_top.chain(from_zero.filter(|_| origin_matters)) {
            if !gap.is_zero() && sign(&gap) != Sign::Positive && !gaps.contains(&gap) {
                gaps.push(gap);
            }
        }
        let is_uncertain =
            |gap: &MultiPoly<Rational>| gap.variables().iter().any(|&v| v >= set.design_count());
        if gaps.iter().any(is_uncertain) {
            return Err(refuse(
                "an uncertain order reaches zero or the highest order; narrow its range a little",
            ));
        }
        Ok(Self { lead, rivals: terms.iter().filter(is_rival).collect(), gaps })
    }
}
