//! Exact expansion of a syntax tree.

mod atoms;
pub(crate) mod berkowitz;
mod blend;
mod fraction;
mod functions;
mod matrix;
mod series;

use std::collections::{HashMap, HashSet};

use dstab_arith::{ComplexRational, Rational};
use dstab_proof::Budget;
use num_traits::One;

use self::fraction::Fraction;
use self::series::{Key, Meter, Series};
use crate::formula::Shape;
use crate::scope::Binding;
use crate::syntax::{Kind, Node, Operand};
use crate::{
    ComplexPoly, Constant, Denominator, Expr, ExprError, Formula, QuasiPolynomial, Result, Scope,
    Span, Term,
};

pub(crate) struct Expander<'a> {
    scope: &'a Scope,
    expr: &'a Expr,
    meter: Meter<'a>,
    variable: Option<char>,
    atoms: Vec<Formula>,
    atom_numbers: HashMap<Formula, usize>,
    /// The factors of denominators, and their numbers by normalised form.
    factors: Vec<Series>,
    factor_numbers: HashMap<Series, usize>,
    denominators: Vec<Denominator>,
    nonzero: HashSet<ComplexPoly>,
}

impl<'a> Expander<'a> {
    pub(crate) fn new(scope: &'a Scope, expr: &'a Expr, budget: &'a Budget) -> Self {
        Self {
            scope,
            expr,
            meter: Meter::new(budget),
            variable: None,
            atoms: Vec::new(),
            atom_numbers: HashMap::new(),
            factors: Vec::new(),
            factor_numbers: HashMap::new(),
            denominators: Vec::new(),
            nonzero: HashSet::new(),
        }
    }

    pub(crate) fn constant(mut self) -> Result<Constant> {
        let root = &self.expr.root;
        let refusal = || ExprError::new("this value is undefined, or too large", &root.span);
        let [re, im] = match self.typed_formula(root) {
            Some(typed) => [typed, 0.into()],
            None => {
                let value = self.value(root, false)?;
                self.split(&value, &root.span)?.ok_or_else(refusal)?.map(|x| self.formula_of(&x))
            }
        };
        Constant::new(re.checked(&root.span)?, im.checked(&root.span)?).ok_or_else(refusal)
    }

    pub(crate) fn characteristic(mut self) -> Result<QuasiPolynomial> {
        let value = self.value(&self.expr.root, false)?;
        Ok(self.finish(value.top))
    }

    pub(crate) fn feedback(mut self, controller: &'a Expr) -> Result<QuasiPolynomial> {
        let span = self.expr.span();
        let plant = self.value(&self.expr.root, false)?;
        self.expr = controller;
        let controller = self.value(&controller.root, false).map_err(ExprError::in_controller)?;
        let Fraction { mut top, bottom } = self.multiply(&plant, &controller, &span)?;
        top.add(self.spread(Series::one(), &bottom, &span)?, &span)?;
        Ok(self.finish(top))
    }

    fn finish(self, series: Series) -> QuasiPolynomial {
        let term = |(key, coefficient): (Key, _)| Term {
            coefficient,
            order: key.order(),
            delay: key.delay,
        };
        let result = QuasiPolynomial {
            variable: self.symbol(),
            names: self.scope.names.clone(),
            labels: self.scope.labels.clone(),
            atoms: self.atoms,
            terms: series.0.into_iter().map(term).collect(),
            denominators: self.denominators,
        };
        result.tidied()
    }

    fn symbol(&self) -> char {
        self.variable.unwrap_or('s')
    }

    /// The value of `node`, or its reciprocal. Products and powers are inverted factor by factor,
    /// so that sums can find the factors that their denominators share.
    fn value(&mut self, node: &Node, inverted: bool) -> Result<Fraction> {
        let span = &node.span;
        let value = match &node.kind {
            Kind::Number(value) => ComplexPoly::constant(value.clone().into()).into(),
            Kind::Name(name) => self.name(name, span)?.into(),
            Kind::Interval(index) => self.name(&self.expr.interval_name(*index), span)?.into(),
            Kind::Sum(all) if all.len() == 1 && all[0].inverted => {
                return self.value(&all[0].value, inverted).map(Fraction::negated);
            }
            Kind::Sum(all) => self.sum(all, span)?,
            Kind::Product(all) => return self.product(all, inverted, span),
            Kind::Power(pair) => return self.power(pair, inverted, span),
            Kind::Call(function, argument) => self.call(*function, argument, span)?,
        };
        if inverted { self.invert(value, span) } else { Ok(value) }
    }

    fn sum(&mut self, terms: &[Operand<Node>], span: &Span) -> Result<Fraction> {
        let mut sum = Fraction::from(Series::default());
        for term in terms {
            self.meter.poll(span)?;
            let value = self.value(&term.value, false)?;
            sum = self.add(sum, if term.inverted { value.negated() } else { value }, span)?;
        }
        Ok(sum)
    }

    fn product(
        &mut self,
        factors: &[Operand<Node>],
        inverted: bool,
        span: &Span,
    ) -> Result<Fraction> {
        let mut product = None;
        for factor in factors {
            self.meter.poll(span)?;
            let mut value = self.value(&factor.value, inverted || factor.inverted)?;
            if inverted && factor.inverted {
                // Inverting twice records that the inner divisor must not vanish.
                value = self.invert(value, &factor.value.span)?;
            }
            product = Some(match product {
                Some(product) => self.multiply(&product, &value, span)?,
                None => value,
            });
        }
        Ok(product.unwrap_or_else(|| Series::one().into()))
    }

    fn name(&mut self, name: &str, span: &Span) -> Result<Series> {
        let coefficient = match (self.scope.bindings.get(name), name) {
            (Some(Binding::Real(index)), _) => ComplexPoly::variable(*index),
            (Some(Binding::Complex(index)), _) => {
                self.complex_atom(Formula::parameter(*index), Formula::parameter(index + 1), span)?
            }
            (Some(Binding::Constant(value)), _) => {
                let parts = value.formulas().clone();
                self.complex_atom(parts.re, parts.im, span)?
            }
            (None, "j" | "i") => ComplexPoly::constant(ComplexRational::i()),
            (None, "pi") => atoms::complex(&self.atom(Formula::new(Shape::Pi), span)?),
            (None, "s" | "z") => {
                let letter = if name == "s" { 's' } else { 'z' };
                if *self.variable.get_or_insert(letter) != letter {
                    return Err(ExprError::new("`s` and `z` cannot be used together", span)
                        .with_help("use `s` for continuous time, or `z` for discrete time"));
                }
                return Ok(Series::term(Key::power_of_s(Rational::ONE), ComplexPoly::one()));
            }
            (None, _) => return Err(self.scope.unknown(name, span)),
        };
        Ok(coefficient.into())
    }
}
