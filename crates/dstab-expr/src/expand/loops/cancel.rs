//! Lowest terms, and the arithmetic of sets of poles.

use std::cmp::Ordering;

use dstab_arith::Rational;
use dstab_poly::Monomial;
use num_traits::Zero;

use crate::expand::Expander;
use crate::expand::fraction::{Divisor, Fraction};
use crate::expand::series::{Key, Series, quotient};
use crate::{ExprError, RealPoly, Result, Span};

/// A quotient has at most this many more powers and dead times than what was divided.
const MOST_NEW_TERMS: usize = 2000;

/// An order that adding keeps.
fn compare_sums(a: &RealPoly, b: &RealPoly) -> Ordering {
    (a - b).terms().next().map_or(Ordering::Equal, |term| term.1.cmp(&Rational::ZERO))
}

/// An order of keys that multiplying keeps, so that leading terms multiply.
fn compare(a: &Key, b: &Key) -> Ordering {
    let rest =
        || compare_sums(&a.symbolic, &b.symbolic).then_with(|| compare_sums(&a.delay, &b.delay));
    a.power.cmp(&b.power).then_with(rest)
}

/// The least and the greatest dead time of a quotient. Those of factors add up.
fn quotient_delays(a: &Series, b: &Series) -> Option<[RealPoly; 2]> {
    let ends = |x: &Series| {
        let delays = || x.0.keys().map(|key| &key.delay);
        let least = delays().min_by(|a, b| compare_sums(a, b))?.clone();
        Some([least, delays().max_by(|a, b| compare_sums(a, b))?.clone()])
    };
    let ([a_least, a_most], [b_least, b_most]) = (ends(a)?, ends(b)?);
    Some([a_least - b_least, a_most - b_most])
}

fn not_cancelled(span: &Span) -> ExprError {
    ExprError::new("the common factors of this matrix's entries are too large to find", span)
        .with_help("give the system in state space, as `{ A = ..., B = ..., C = ... }`")
}

impl Expander<'_> {
    /// Whether it is free of `s`.
    pub(in crate::expand) fn is_static(&self, value: &Fraction) -> bool {
        value.top.0.keys().all(|key| *key == Key::one())
            && self.poles_of(&value.bottom) == Divisor::one()
    }

    /// The part of a denominator that has roots.
    pub(super) fn poles_of(&self, divisor: &Divisor) -> Divisor {
        let mut poles = Divisor::power_of_s(divisor.order.clone());
        for (factor, exponent) in divisor.factors.powers() {
            if self.factors.all[factor].value.0.keys().any(|key| *key != Key::one()) {
                poles.factors = poles.factors.with_exponent(factor, exponent);
            }
        }
        poles
    }

    /// The number of poles, if they are those of a polynomial.
    pub(super) fn pole_count(&self, poles: &Divisor) -> Option<usize> {
        let at_origin = Key::new(&poles.order, RealPoly::zero()).natural_power()?;
        poles.factors.powers().try_fold(at_origin, |count, (factor, exponent)| {
            let powers = self.factors.all[factor].value.0.keys().map(Key::natural_power);
            Some(count + exponent * powers.collect::<Option<Vec<_>>>()?.into_iter().max()?)
        })
    }

    /// The least common multiple.
    pub(super) fn either_poles(
        &mut self,
        a: &Divisor,
        b: &Divisor,
        span: &Span,
    ) -> Result<Divisor> {
        let both = [a, b].map(|x| Fraction::over(Series::default(), x.clone()));
        let sum = self.add(both, &mut None, span)?;
        Ok(self.poles_of(&sum.bottom))
    }

    /// What `a` has beyond `b`.
    pub(super) fn poles_beyond(
        &mut self,
        a: &Divisor,
        b: &Divisor,
        span: &Span,
    ) -> Result<Divisor> {
        let [a, b] = [a, b].map(|x| Fraction::over(Series::one(), x.clone()));
        let [a, _] = self.without_shared_poles([a, b], span)?;
        Ok(self.poles_of(&a.bottom))
    }

    /// Runs `work` with every constant kept apart, so that factors cancel as they do on paper.
    pub(super) fn exactly<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.may_add_atoms, false);
        let result = work(self);
        self.may_add_atoms = outer;
        result
    }

    /// `a / b`, if that leaves no remainder.
    fn exact_quotient(&mut self, a: &Series, b: &Series, span: &Span) -> Result<Option<Series>> {
        let leading = |x: &Series| {
            x.0.iter().max_by(|a, b| compare(a.0, b.0)).map(|(key, c)| (key.clone(), c.clone()))
        };
        let (Some((lead_key, lead)), mut rest) = (leading(b), a.clone()) else { return Ok(None) };
        let Some([least, most]) = quotient_delays(a, b) else { return Ok(None) };
        let mut digits = Series::default();
        while let Some((key, coefficient)) = leading(&rest) {
            let key = key.times(&lead_key.inverse());
            let is_open = key.power >= Rational::ZERO
                && compare_sums(&least, &key.delay).is_le()
                && compare_sums(&key.delay, &most).is_le()
                && digits.0.len() < a.0.len() + MOST_NEW_TERMS;
            let Some(digit) = is_open.then(|| coefficient.exact_quotient(&lead)).flatten() else {
                return Ok(None);
            };
            self.meter.poll(span)?;
            rest.add(self.meter.times(&Series::term(key.clone(), -digit.clone()), b, span)?, span)?;
            digits.add_term(key, digit);
        }
        Ok(Some(digits))
    }

    /// The same function, with the factors that its two sides share taken out.
    pub(super) fn lowest_terms(&mut self, value: Fraction, span: &Span) -> Result<Fraction> {
        if value.is_zero() {
            return Ok(Fraction::zero());
        }
        let Fraction { mut top, mut bottom, .. } = value;
        if !bottom.order.is_zero() {
            let lowest = self.lowest_order(&top);
            let cut = match self.is_nonnegative(&(&lowest - &bottom.order)) {
                Some(true) => bottom.order.clone(),
                Some(false) => lowest,
                None => RealPoly::zero(),
            };
            top = top.shifted(&Key::new(&-cut.clone(), RealPoly::zero()));
            bottom.order -= &cut;
        }
        let mut pending: Vec<_> = bottom.factors.powers().map(|power| power.0).collect();
        while let Some(index) = pending.pop() {
            if bottom.factors.exponent(index) == 0 || !self.factors.may_share(index, &top) {
                continue;
            }
            let (factor, one) =
                (self.factors.all[index].value.clone(), Monomial::power_of(index, 1));
            if let Some(quotient) = self.exact_quotient(&top, &factor, span)? {
                top = quotient;
            } else if let Some([_, rest, quotient]) = self.factors.shared_with(index, &top) {
                let inverse = self.invert(rest.into(), span)?;
                let value = self.bare_product(&Fraction::over(quotient, bottom), &inverse, span)?;
                pending.extend(inverse.bottom.factors.powers().map(|power| power.0));
                (top, bottom) = (value.top, value.bottom);
            } else if factor.0.len() > 1 && factor.0.keys().all(|key| key.natural_power().is_some())
            {
                return Err(not_cancelled(span));
            } else {
                continue;
            }
            bottom.factors = quotient(&bottom.factors, &one);
            pending.push(index);
        }
        Ok(Fraction::over(top, bottom).reduced())
    }

    /// `value` times `poles`, which must clear all its own.
    pub(super) fn cleared(
        &mut self,
        value: &Fraction,
        poles: &Divisor,
        span: &Span,
    ) -> Result<Fraction> {
        self.exactly(|this| {
            let one = Fraction::over(Series::one(), poles.clone());
            let [mut value, one] = this.without_shared_poles([value.clone(), one], span)?;
            // Splitting factors may have scaled `one`, whose numerator is a number.
            let scale = this.invert(one.top.into(), span)?;
            value.top = this.spread(value.top, &one.bottom, span)?;
            let value = this.bare_product(&value, &scale, span)?;
            let value = this.lowest_terms(value, span)?;
            match this.poles_of(&value.bottom) == Divisor::one() {
                true => Ok(value),
                false => Err(not_cancelled(span)),
            }
        })
    }

    /// The same function, with all of `poles` in its denominator.
    pub(super) fn over_poles(
        &mut self,
        value: &Fraction,
        poles: &Divisor,
        span: &Span,
    ) -> Result<Fraction> {
        let (top, below) =
            (self.cleared(value, poles, span)?, Fraction::over(Series::one(), poles.clone()));
        self.note_meeting([&top, &below], [self.side; 2]);
        self.bare_product(&top, &below, span)
    }
}
