//! Formulas as rational functions of one variable, and as multi-affine functions of their parts.

use dstab_arith::Rational;
use dstab_poly::{MultiPoly, Poly, Ring};
use num_traits::{One, Zero};

use crate::Formula;
use crate::formula::Shape;
use crate::syntax::Operand;

type Univariate = Poly<Rational>;

/// The highest degree of a numerator or denominator.
const MAX_DEGREE: usize = 16;
/// The most parts that are multiplied in one term, and the most terms of a product.
const MAX_FACTORS: usize = 6;
const MAX_TERMS: usize = 256;

fn degree(p: &Univariate) -> usize {
    p.degree().unwrap_or(0)
}

/// The quotient and remainder. `divisor` must not be zero.
fn divide(p: &Univariate, divisor: &Univariate) -> (Univariate, Univariate) {
    let (mut rest, by, m) = (p.coefficients().to_vec(), divisor.coefficients(), degree(divisor));
    let mut quotient = vec![Rational::ZERO; rest.len().saturating_sub(m)];
    for (k, factor) in quotient.iter_mut().enumerate().rev() {
        *factor = &rest[k + m] / &by[m];
        rest[k..].iter_mut().zip(by).for_each(|(r, b)| *r -= &*factor * b);
    }
    (Poly::new(quotient), Poly::new(rest))
}

/// In lowest terms, with a monic denominator.
struct Fraction(Univariate, Univariate);

impl Fraction {
    fn new(top: Univariate, bottom: Univariate) -> Option<Self> {
        bottom.degree()?;
        let (mut common, mut rest) = (top.clone(), bottom.clone());
        while !rest.is_zero() {
            (rest, common) = (divide(&common, &rest).1, rest);
        }
        let common =
            common.scaled(&(bottom.coefficients().last()? / common.coefficients().last()?));
        let (top, bottom) = (divide(&top, &common).0, divide(&bottom, &common).0);
        (degree(&top).max(degree(&bottom)) <= MAX_DEGREE).then_some(Self(top, bottom))
    }

    fn times(&self, other: &Self, inverted: bool) -> Option<Self> {
        let (top, bottom) = if inverted { (&other.1, &other.0) } else { (&other.0, &other.1) };
        Self::new(&self.0 * top, &self.1 * bottom)
    }

    fn of(formula: &Formula, values: &[Univariate]) -> Option<Self> {
        let whole = |p: Univariate| Self(p, Poly::one());
        match formula.shape() {
            Shape::Rational(value) => Some(whole(Poly::constant(value.clone()))),
            Shape::Parameter(index) => values.get(*index).cloned().map(whole),
            Shape::Sum(all) => all.iter().try_fold(whole(Poly::zero()), |sum, term| {
                let Self(top, bottom) = Self::of(&term.value, values)?;
                let top = if term.inverted { -top } else { top };
                Self::new(&sum.0 * &bottom + &top * &sum.1, &sum.1 * &bottom)
            }),
            Shape::Product(all) => all.iter().try_fold(whole(Poly::one()), |product, factor| {
                product.times(&Self::of(&factor.value, values)?, factor.inverted)
            }),
            Shape::IntegerPower(base, n) if n.unsigned_abs() as usize <= MAX_DEGREE => {
                let base = Self::of(base, values)?;
                (0..n.abs()).try_fold(whole(Poly::one()), |power, _| power.times(&base, *n < 0))
            }
            _ => None,
        }
    }
}

impl Formula {
    /// The numerators of `formulas` and their least common denominator, when each parameter is the
    /// given polynomial of one variable. `None` unless all are rational, of degree at most 16.
    ///
    /// Common factors cancel, so a formula may be undefined where the denominator is not zero.
    pub fn over_common_denominator(
        formulas: &[Self],
        parameters: &[Poly<Rational>],
    ) -> Option<(Vec<Poly<Rational>>, Poly<Rational>)> {
        let fractions: Vec<_> =
            formulas.iter().map(|x| Fraction::of(x, parameters)).collect::<Option<_>>()?;
        let common = fractions.iter().try_fold(Poly::one(), |common: Univariate, fraction| {
            let missing = Fraction::new(common.clone(), fraction.1.clone())?.1;
            Some(common * missing).filter(|p| degree(p) <= MAX_DEGREE)
        })?;
        Some((fractions.iter().map(|x| &x.0 * &divide(&common, &x.1).0).collect(), common))
    }

    /// A numerator and a denominator, as polynomials in the parameters; `None` if they are long.
    /// Variable `first_part + k` stands for `parts[k]`, a subexpression that is no rational function.
    /// New parts are appended.
    pub fn as_fraction(
        &self,
        first_part: usize,
        parts: &mut Vec<Self>,
    ) -> Option<[MultiPoly<Rational>; 2]> {
        let times = |a: &MultiPoly<Rational>, b: &MultiPoly<Rational>| {
            let is_short = a.term_count() * b.term_count() <= MAX_TERMS
                && a.total_degree() + b.total_degree() <= MAX_DEGREE;
            is_short.then(|| a.times(b))
        };
        let product = |[a, b]: [_; 2], [c, d]: &[_; 2], inverted: bool| {
            let (c, d) = if inverted { (d, c) } else { (c, d) };
            Some([times(&a, c)?, times(&b, d)?])
        };
        let whole = |top| [top, MultiPoly::one()];
        match self.shape() {
            Shape::Rational(value) => Some(whole(MultiPoly::constant(value.clone()))),
            Shape::Parameter(index) => Some(whole(MultiPoly::variable(*index))),
            Shape::Sum(all) => all.iter().try_fold(whole(MultiPoly::zero()), |[a, b], term| {
                let [c, d] = term.value.as_fraction(first_part, parts)?;
                let c = if term.inverted { -c } else { c };
                Some([times(&a, &d)? + times(&c, &b)?, times(&b, &d)?])
            }),
            Shape::Product(all) => all.iter().try_fold(whole(MultiPoly::one()), |all, factor| {
                product(all, &factor.value.as_fraction(first_part, parts)?, factor.inverted)
            }),
            Shape::IntegerPower(base, n) if n.unsigned_abs() as usize <= MAX_DEGREE => {
                let base = base.as_fraction(first_part, parts)?;
                (0..n.abs()).try_fold(whole(MultiPoly::one()), |all, _| product(all, &base, *n < 0))
            }
            _ => Some(whole(self.as_part(parts).renumbered(|k| first_part + k))),
        }
    }

    /// The formula as a polynomial of degree at most 1 in each variable. Variable `k` stands for
    /// `parts[k]`: a parameter, or a subexpression that cannot be split. New parts are appended.
    pub fn multi_affine(&self, parts: &mut Vec<Self>) -> MultiPoly<Rational> {
        match self.shape() {
            Shape::Rational(value) => MultiPoly::constant(value.clone()),
            Shape::Sum(all) => all.iter().fold(MultiPoly::zero(), |sum, term| {
                let value = term.value.multi_affine(parts);
                if term.inverted { sum - value } else { sum + value }
            }),
            Shape::Product(all) => all
                .iter()
                .try_fold(MultiPoly::one(), |product, factor| {
                    let value = Self::factor(factor, parts);
                    let taken = product.variables();
                    let splits = value.variables().iter().all(|k| !taken.contains(k))
                        && (taken.is_empty()
                            || value.as_constant().is_some()
                            || product.total_degree() + value.total_degree() <= MAX_FACTORS
                                && product.term_count() * value.term_count() <= MAX_TERMS);
                    splits.then(|| product.times(&value))
                })
                .unwrap_or_else(|| self.as_part(parts)),
            _ => self.as_part(parts),
        }
    }

    fn factor(factor: &Operand<Self>, parts: &mut Vec<Self>) -> MultiPoly<Rational> {
        if !factor.inverted {
            return factor.value.multi_affine(parts);
        }
        let reciprocal = &Self::from(1) / &factor.value;
        match reciprocal.as_rational() {
            Some(value) => MultiPoly::constant(value.clone()),
            None => reciprocal.as_part(parts),
        }
    }

    fn as_part(&self, parts: &mut Vec<Self>) -> MultiPoly<Rational> {
        MultiPoly::variable(parts.iter().position(|part| part == self).unwrap_or_else(|| {
            parts.push(self.clone());
            parts.len() - 1
        }))
    }
}
