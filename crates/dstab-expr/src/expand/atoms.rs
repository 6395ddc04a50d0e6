//! Between polynomials and the formulas that their variables stand for.

use dstab_arith::{ComplexRational, Interval, Rational};
use num_traits::{One, Zero};

use super::Expander;
use super::fraction::Fraction;
use super::series::Series;
use crate::formula::Shape;
use crate::scope::Binding;
use crate::syntax::{Function, Kind, Node, Operand};
use crate::{ComplexPoly, Formula, RealPoly, Result, Span};

pub(super) fn complex(poly: &RealPoly) -> ComplexPoly {
    poly.map(|c| c.clone().into())
}

pub(super) fn real_and_imaginary(poly: &ComplexPoly) -> [RealPoly; 2] {
    [poly.map(|c| c.re.clone()), poly.map(|c| c.im.clone())]
}

fn joined(mut all: Vec<Operand<Formula>>, shape: fn(Vec<Operand<Formula>>) -> Shape) -> Formula {
    if all.len() == 1 && !all[0].inverted { all.remove(0).value } else { Formula::new(shape(all)) }
}

impl Expander<'_> {
    /// A polynomial that stands for `formula`.
    pub(super) fn atom(&mut self, formula: Formula, span: &Span) -> Result<RealPoly> {
        let formula = formula.checked(span)?;
        Ok(match formula.shape() {
            Shape::Rational(value) => RealPoly::constant(value.clone()),
            Shape::Parameter(index) => RealPoly::variable(*index),
            _ => {
                let index = *self.atom_numbers.entry(formula.clone()).or_insert_with(|| {
                    self.atoms.push(formula);
                    self.atoms.len() - 1
                });
                RealPoly::variable(self.scope.names.len() + index)
            }
        })
    }

    pub(super) fn complex_atom(
        &mut self,
        re: Formula,
        im: Formula,
        span: &Span,
    ) -> Result<ComplexPoly> {
        let (re, im) = (self.atom(re, span)?, self.atom(im, span)?);
        Ok(complex(&re) + complex(&im).scaled(&ComplexRational::i()))
    }

    pub(super) fn variable_formula(&self, variable: usize) -> Formula {
        match variable.checked_sub(self.scope.names.len()) {
            Some(atom) => self.atoms[atom].clone(),
            None => Formula::parameter(variable),
        }
    }

    pub(super) fn formula_of(&self, poly: &RealPoly) -> Formula {
        let power = |(variable, exponent): (usize, usize)| match exponent {
            1 => self.variable_formula(variable),
            _ => self.variable_formula(variable).pow(&Rational::from(exponent).into()),
        };
        let terms = poly.terms().map(|(monomial, c)| {
            let negative = *c < Rational::ZERO;
            let size = Some(if negative { -c } else { c.clone() }).filter(|size| !size.is_one());
            let factors = size.map(Formula::from).into_iter().chain(monomial.powers().map(power));
            let factors = factors.map(|factor| Operand::new(false, factor)).collect();
            Operand::new(negative, joined(factors, Shape::Product))
        });
        joined(terms.collect(), Shape::Sum)
    }

    pub(super) fn parts(&self, poly: &ComplexPoly) -> [Formula; 2] {
        real_and_imaginary(poly).map(|part| self.formula_of(&part))
    }

    /// The real and imaginary parts of a value that is free of `s` and has a real denominator.
    pub(super) fn split(&mut self, value: &Fraction, span: &Span) -> Result<Option<[RealPoly; 2]>> {
        let bottom = self.spread(Series::one(), &value.bottom, span)?;
        let Some((top, bottom)) = value.top.free_of_s().zip(bottom.free_of_s()) else {
            return Ok(None);
        };
        let (mut parts, [bottom, imaginary]) =
            (real_and_imaginary(&top), real_and_imaginary(&bottom));
        if !imaginary.is_zero() {
            return Ok(None);
        }
        for part in parts.iter_mut().filter(|part| !part.is_zero() && !bottom.is_one()) {
            *part = self.atom(&self.formula_of(part) / &self.formula_of(&bottom), span)?;
        }
        Ok(Some(parts))
    }

    pub(super) fn real(&mut self, value: &Fraction, span: &Span) -> Result<Option<RealPoly>> {
        Ok(self.split(value, span)?.and_then(|[re, im]| im.is_zero().then_some(re)))
    }

    /// `Some(true)` if `poly` is nowhere negative, `Some(false)` if it is nowhere positive. A
    /// parameter without a range is taken to be positive, as an order usually is.
    pub(super) fn is_nonnegative(&self, poly: &RealPoly) -> Option<bool> {
        if let Some(value) = poly.as_constant() {
            return Some(value >= Rational::ZERO);
        }
        let formula = self.formula_of(poly);
        let range = formula.eval::<Interval>(&self.scope.ranges);
        if range.is_known() {
            return (range.lo() >= 0.0 || range.hi() <= 0.0).then_some(range.lo() >= 0.0);
        }
        let positive = poly.terms().filter(|term| *term.1 > Rational::ZERO).count();
        (positive == 0 || positive == poly.term_count()).then_some(positive > 0)
    }

    /// `node` as it was typed, if every name in it is real. Unexpanded, it encloses more tightly.
    pub(super) fn typed_formula(&self, node: &Node) -> Option<Formula> {
        let bound = |name: &str| match self.scope.bindings.get(name) {
            Some(Binding::Real(index)) => Some(Formula::parameter(*index)),
            Some(Binding::Constant(c)) => c.as_real().map(|_| c.formulas().re.clone()),
            None if name == "pi" => Some(Formula::new(Shape::Pi)),
            _ => None,
        };
        let each = |all: &[Operand<Node>]| -> Option<Vec<_>> {
            all.iter()
                .map(|x| Some(Operand::new(x.inverted, self.typed_formula(&x.value)?)))
                .collect()
        };
        self.meter.poll(&node.span).ok()?;
        let formula = match &node.kind {
            Kind::Number(value) => value.clone().into(),
            Kind::Name(name) => bound(name)?,
            Kind::Interval(index) => bound(&self.expr.interval_name(*index))?,
            Kind::Sum(all) => Formula::new(Shape::Sum(each(all)?)),
            Kind::Product(all) => {
                let is_zero = |x: &Formula| x.as_rational().is_some_and(Rational::is_zero);
                let all =
                    each(all).filter(|all| !all.iter().any(|x| x.inverted && is_zero(&x.value)));
                Formula::new(Shape::Product(all?))
            }
            Kind::Power(pair) if self.is_euler(&pair[0]) => {
                self.typed_formula(&pair[1])?.call(Function::Exp)
            }
            Kind::Power(pair) => self.typed_formula(&pair[0])?.pow(&self.typed_formula(&pair[1])?),
            Kind::Call(function, argument) => self.typed_formula(argument)?.call(*function),
            Kind::Apply(..) | Kind::Matrix(_) | Kind::Embedded(_) | Kind::Element(..) => {
                return None;
            }
        };
        // The expansion of a refused part finds the cause and the place.
        formula.checked(&node.span).ok()
    }
}
