//! Exact expansion of a syntax tree.

mod atoms;
pub(crate) mod berkowitz;
mod blend;
mod constants;
mod factors;
mod fraction;
mod functions;
mod matrix;
mod outline;
mod series;
mod written;

use std::collections::{HashMap, HashSet};

use dstab_arith::{ComplexRational, Rational};
use dstab_proof::Budget;
use num_traits::One;

use self::factors::Factors;
use self::fraction::Fraction;
use self::outline::Meeting;
use self::series::{Key, Meter, Series};
use self::written::Parts;
use crate::formula::Shape;
use crate::outline::Side;
use crate::scope::Binding;
use crate::syntax::{Kind, Node, Operand};
use crate::{
    ComplexPoly, Constant, Denominator, Expr, ExprError, Formula, QuasiPolynomial, RealPoly,
    Result, Scope, Span,
};

pub(crate) struct Expander<'a> {
    scope: &'a Scope,
    expr: &'a Expr,
    meter: Meter<'a>,
    variable: Option<char>,
    atoms: Vec<Formula>,
    atom_numbers: HashMap<Formula, usize>,
    /// The atom for each long polynomial in constant atoms.
    condensed: HashMap<RealPoly, RealPoly>,
    /// Not once other variables are numbered after them.
    may_add_atoms: bool,
    factors: Factors,
    /// Which text is being expanded.
    side: Side,
    meetings: Vec<Meeting>,
    dead_times: Vec<Formula>,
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
            condensed: HashMap::new(),
            may_add_atoms: true,
            factors: Factors::default(),
            side: Side::Function,
            meetings: Vec::new(),
            dead_times: Vec::new(),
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
                let value = self.value(root)?;
                self.split(&value, &root.span)?.ok_or_else(refusal)?.map(|x| self.formula_of(&x))
            }
        };
        Constant::new(re.checked(&root.span)?, im.checked(&root.span)?).ok_or_else(refusal)
    }

    pub(crate) fn characteristic(mut self) -> Result<QuasiPolynomial> {
        let value = self.value(&self.expr.root)?;
        Ok(self.finish(value))
    }

    pub(crate) fn feedback(mut self, controller: &'a Expr) -> Result<QuasiPolynomial> {
        let span = self.expr.span();
        self.side = Side::Plant;
        let plant = self.value(&self.expr.root)?;
        (self.expr, self.side) = (controller, Side::Controller);
        let controller = self.value(&controller.root).map_err(ExprError::in_controller)?;
        self.note_meeting([&plant, &controller], [Side::Plant, Side::Controller]);
        let open = self.multiply(plant, controller, &span)?;
        let mut summands = Some(vec![Parts::default()]);
        let closed = self.add([Series::one().into(), open], &mut summands, &span)?;
        Ok(self.finish(Self::with_summands(closed, summands, &span)))
    }

    /// The numerator of `value`.
    fn finish(self, value: Fraction) -> QuasiPolynomial {
        let outline = self.outline(value.parts.as_ref());
        let result = QuasiPolynomial {
            variable: self.symbol(),
            names: self.scope.names.clone(),
            labels: self.scope.labels.clone(),
            atoms: self.atoms,
            terms: value.top.into_terms(),
            denominators: self.denominators,
            dead_times: self.dead_times,
            outline,
        };
        result.tidied()
    }

    fn symbol(&self) -> char {
        self.variable.unwrap_or('s')
    }

    fn value(&mut self, node: &Node) -> Result<Fraction> {
        let span = &node.span;
        Ok(match &node.kind {
            Kind::Number(value) => ComplexPoly::constant(value.clone().into()).into(),
            Kind::Name(name) => self.name(name, span)?.into(),
            Kind::Interval(index) => self.name(&self.expr.interval_name(*index), span)?.into(),
            Kind::Sum(all) if all.len() == 1 && all[0].inverted => {
                self.value(&all[0].value)?.typed_at(&all[0].value.span).negated()
            }
            Kind::Sum(all) => self.sum(all, span)?,
            Kind::Product(all) => self.product(all, span)?,
            Kind::Power(pair) => self.power(pair, span)?,
            Kind::Call(function, argument) => self.call(*function, argument, span)?,
        })
    }

    fn sum(&mut self, terms: &[Operand<Node>], span: &Span) -> Result<Fraction> {
        let (mut sum, mut summands) = (Fraction::from(Series::default()), Some(Vec::new()));
        for term in terms {
            self.meter.poll(span)?;
            let value = self.value(&term.value)?;
            let value = if term.inverted { value.negated() } else { value };
            sum = self.add([sum, value], &mut summands, span)?;
        }
        Ok(Self::with_summands(sum, summands, span))
    }

    /// Keeps the summands of `sum` if they show factors.
    fn with_summands(sum: Fraction, summands: Option<Vec<Parts>>, span: &Span) -> Fraction {
        let summands = summands.filter(|all| all.iter().any(Parts::has_structure));
        Fraction { parts: summands.map(|all| Parts::sum(sum.top.clone(), all, Some(span))), ..sum }
    }

    /// From left to right, so that `a b / c` is `(a b) / c`.
    fn product(&mut self, factors: &[Operand<Node>], span: &Span) -> Result<Fraction> {
        let mut product = None;
        for Operand { value: node, inverted } in factors {
            self.meter.poll(span)?;
            let value = self.value(node)?.typed_at(&node.span);
            product = Some(match (product, inverted) {
                (None, false) => value,
                (None, true) => self.invert(value, &node.span)?,
                (Some(product), true) => self.divide(product, value, &node.span)?,
                (Some(product), false) => {
                    self.note_meeting([&product, &value], [self.side; 2]);
                    self.multiply(product, value, span)?
                }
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
