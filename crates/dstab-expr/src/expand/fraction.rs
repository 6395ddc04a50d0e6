//! Fractions with a factored denominator. Nothing that holds `s` is ever cancelled.

use dstab_arith::{ComplexRational, Rational};
use dstab_poly::Monomial;
use num_traits::{One, Zero};

use super::Expander;
use super::series::{Key, Series, check_power, common, degree_too_high, quotient};
use crate::{ComplexPoly, Denominator, ExprError, RealPoly, Result, Span, limits};

/// `s^order`, times a monomial in the parameters, times a monomial in the expander's factors.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Divisor {
    pub(super) order: RealPoly,
    parameters: Monomial,
    factors: Monomial,
}

impl Divisor {
    pub(super) fn power_of_s(order: RealPoly) -> Self {
        Self { order, parameters: Monomial::default(), factors: Monomial::default() }
    }

    pub(super) fn one() -> Self {
        Self::power_of_s(RealPoly::zero())
    }

    fn times(&self, other: &Self, span: &Span) -> Result<Self> {
        let product = Self {
            order: &self.order + &other.order,
            parameters: self.parameters.times(&other.parameters),
            factors: self.factors.times(&other.factors),
        };
        product.order.as_constant().map_or(Ok(()), |power| check_power(&power, span))?;
        if product.parameters.degree().max(product.factors.degree()) > limits::DEGREE {
            return Err(degree_too_high(span));
        }
        Ok(product)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Fraction {
    pub(super) top: Series,
    pub(super) bottom: Divisor,
}

impl<T: Into<Series>> From<T> for Fraction {
    fn from(top: T) -> Self {
        Self { top: top.into(), bottom: Divisor::one() }
    }
}

impl Fraction {
    pub(super) fn negated(self) -> Self {
        Self { top: self.top.map(|c| c.map(|c| -c.clone())), bottom: self.bottom }
    }

    /// Cancels the powers of parameters that divide every term.
    fn reduced(mut self) -> Self {
        if self.bottom.parameters.degree() > 0 {
            let shared = common(&self.bottom.parameters, &self.top.content());
            self.top = self.top.without(&shared);
            self.bottom.parameters = quotient(&self.bottom.parameters, &shared);
        }
        self
    }
}

fn monomial(powers: &Monomial) -> ComplexPoly {
    ComplexPoly::from_iter([(powers.clone(), ComplexRational::one())])
}

impl Expander<'_> {
    /// `series` times `divisor`, multiplied out.
    pub(super) fn spread(
        &mut self,
        series: Series,
        divisor: &Divisor,
        span: &Span,
    ) -> Result<Series> {
        if *divisor == Divisor::one() {
            return Ok(series);
        }
        let key = Key::new(&divisor.order, RealPoly::zero());
        let mut product = Series::term(key, monomial(&divisor.parameters));
        for (factor, exponent) in divisor.factors.powers() {
            let power = self.meter.power(&self.factors[factor], exponent, span)?;
            product = self.meter.times(&product, &power, span)?;
        }
        self.meter.times(&series, &product, span)
    }

    pub(super) fn multiply(&mut self, a: &Fraction, b: &Fraction, span: &Span) -> Result<Fraction> {
        let top = self.meter.times(&a.top, &b.top, span)?;
        Ok(Fraction { top, bottom: a.bottom.times(&b.bottom, span)? }.reduced())
    }

    pub(super) fn raise(
        &mut self,
        base: &Fraction,
        exponent: usize,
        span: &Span,
    ) -> Result<Fraction> {
        let mut bottom = Divisor::one();
        if base.bottom != bottom {
            bottom = (0..exponent).try_fold(bottom, |all, _| all.times(&base.bottom, span))?;
        }
        Ok(Fraction { top: self.meter.power(&base.top, exponent, span)?, bottom })
    }

    /// Adds over the least common multiple of the denominators.
    pub(super) fn add(
        &mut self,
        mut a: Fraction,
        mut b: Fraction,
        span: &Span,
    ) -> Result<Fraction> {
        if a.bottom != b.bottom {
            let order = self.higher_order(&a.bottom.order, &b.bottom.order, span)?;
            let missing = |own: &Divisor, other: &Divisor| Divisor {
                order: &order - &own.order,
                parameters: quotient(&other.parameters, &own.parameters),
                factors: quotient(&other.factors, &own.factors),
            };
            let (for_a, for_b) = (missing(&a.bottom, &b.bottom), missing(&b.bottom, &a.bottom));
            a.top = self.spread(a.top, &for_a, span)?;
            b.top = self.spread(b.top, &for_b, span)?;
            a.bottom = a.bottom.times(&for_a, span)?;
        }
        a.top.add(b.top, span)?;
        Ok(a)
    }

    /// Clearing any more than the higher power would add a root at the origin.
    fn higher_order(&self, a: &RealPoly, b: &RealPoly, span: &Span) -> Result<RealPoly> {
        match self.is_nonnegative(&(a - b)) {
            Some(true) => Ok(a.clone()),
            Some(false) => Ok(b.clone()),
            None if a.is_zero() || b.is_zero() => Ok(a + b),
            None => {
                let message = "which denominator has the higher power depends on the parameters";
                Err(ExprError::new(message, span)
                    .with_help("multiply the denominators out yourself"))
            }
        }
    }

    /// The reciprocal of the value of the text at `span`.
    pub(super) fn invert(&mut self, value: Fraction, span: &Span) -> Result<Fraction> {
        let Some(first) = value.top.0.keys().next() else {
            return Err(ExprError::new("division by zero", span));
        };
        let bottom = self.spread(Series::one(), &value.bottom, span)?;
        if let Some(inverse) = self.invert_constant(&value.top, span)? {
            return Ok(self.meter.times(&bottom, &inverse.into(), span)?.into());
        }
        // The divisor is s^order exp(-delay s) × parameters × rest. An exponential has no root, so
        // it moves to the numerator.
        let orders = || value.top.0.keys().map(Key::order);
        let is_below = |a: &RealPoly, b: &RealPoly| self.is_nonnegative(&(b - a)) == Some(true);
        let lowest = orders().reduce(|a, b| if is_below(&b, &a) { b } else { a });
        let order =
            lowest.filter(|a| orders().all(|b| is_below(a, &b))).unwrap_or_else(RealPoly::zero);
        let advance = -first.delay.clone();
        let shift = Key::new(&-order.clone(), advance.clone());
        let parameters = value.top.content();
        let rest = value.top.without(&parameters).0.into_iter();
        let rest = Series(rest.map(|(key, c)| (key.times(&shift), c)).collect());

        let free_part = rest.free_of_s().unwrap_or_else(ComplexPoly::one);
        self.require_nonzero(&free_part * &monomial(&parameters), span);
        let (factors, scale) = self.intern_factor(rest);
        let scale =
            Series::term(Key::new(&RealPoly::zero(), advance), ComplexPoly::constant(scale));
        let top = self.meter.times(&bottom, &scale, span)?;
        Ok(Fraction { top, bottom: Divisor { order, parameters, factors } }.reduced())
    }

    /// Writes `1/series` as `scale/factor`. A factor keeps the scaling it was first typed with.
    fn intern_factor(&mut self, series: Series) -> (Monomial, ComplexRational) {
        let lead = |series: &Series| series.monomials().next().map_or(One::one(), |t| t.1.clone());
        let inverse = ComplexRational::one() / lead(&series);
        let normal = series.map(|c| c.scaled(&inverse));
        if normal == Series::one() {
            return (Monomial::default(), inverse);
        }
        let index = *self.factor_numbers.entry(normal).or_insert_with(|| {
            self.factors.push(series);
            self.factors.len() - 1
        });
        (Monomial::power_of(index, 1), lead(&self.factors[index]) * inverse)
    }

    fn require_nonzero(&mut self, value: ComplexPoly, span: &Span) {
        if value.as_constant().is_none() && self.nonzero.insert(value.clone()) {
            let text =
                self.expr.text[span.clone()].split_whitespace().collect::<Vec<_>>().join(" ");
            self.denominators.push(Denominator { value, text, span: span.clone() });
        }
    }

    /// The reciprocal of a series that holds neither `s` nor a parameter.
    fn invert_constant(&mut self, series: &Series, span: &Span) -> Result<Option<ComplexPoly>> {
        let Some(value) = series.free_of_s() else { return Ok(None) };
        if let Some(number) = value.as_constant() {
            return Ok(Some(ComplexPoly::constant(ComplexRational::one() / number)));
        }
        if !value.variables().into_iter().all(|v| self.variable_formula(v).is_constant()) {
            return Ok(None);
        }
        let [re, im] = self.parts(&value);
        let (re, im) = if im.as_rational().is_some_and(Rational::is_zero) {
            (&1.into() / &re, im)
        } else {
            let norm = &re.pow(&2.into()) + &im.pow(&2.into());
            (&re / &norm, &-&im / &norm)
        };
        self.complex_atom(re, im, span).map(Some)
    }
}
