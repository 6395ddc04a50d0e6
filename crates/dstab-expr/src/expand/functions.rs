//! Powers and elementary functions.

use dstab_arith::Rational;
use num_traits::Zero;

use super::Expander;
use super::atoms::complex;
use super::fraction::{Divisor, Fraction};
use super::series::{Key, Series, check_power};
use crate::fold::small_integer;
use crate::syntax::{Function, Node};
use crate::{ComplexPoly, ExprError, Formula, RealPoly, Result, Span, limits};

impl Expander<'_> {
    pub(super) fn is_euler(&self, node: &Node) -> bool {
        node.is_name("e") && !self.scope.bindings.contains_key("e")
    }

    pub(super) fn of_formula(&mut self, formula: Formula, span: &Span) -> Result<Fraction> {
        Ok(complex(&self.atom(formula, span)?).into())
    }

    pub(super) fn power(&mut self, [base, exponent]: &[Node; 2], span: &Span) -> Result<Fraction> {
        if self.is_euler(base) {
            return self.call(Function::Exp, exponent, span);
        }
        let power = self.exponent(exponent)?;
        self.raised(base, None, &power, span)
    }

    /// `value` is that of `base`, if it is known already.
    pub(super) fn raised(
        &mut self,
        base: &Node,
        value: Option<Fraction>,
        power: &RealPoly,
        span: &Span,
    ) -> Result<Fraction> {
        let Some(n) = power.as_constant().as_ref().and_then(small_integer) else {
            return self.real_power(base, value, power, span);
        };
        let value = value.map_or_else(|| self.value(base), Ok)?.typed_at(&base.span);
        let factor = if n < 0 { self.invert(value, &base.span)? } else { value };
        if factor.top.free_of_s().is_some_and(|c| c.as_constant().is_none())
            && let Some(typed) = self.typed_formula(base).filter(Formula::is_constant)
            && let Some(exact) = typed.pow(&n.into()).as_rational()
        {
            return self.of_formula(exact.clone().into(), span);
        }
        self.raise(&factor, n.unsigned_abs() as usize, span)
    }

    pub(super) fn exponent(&mut self, node: &Node) -> Result<RealPoly> {
        let value = self.value(node)?;
        let Some(power) = self.real(&value, &node.span)? else {
            let message = format!("an exponent must be real and free of `{}`", self.symbol());
            return Err(ExprError::new(message, &node.span).with_help("a dead time is `exp(-L*s)`"));
        };
        let limit = Rational::from(limits::EXPONENT);
        if power.as_constant().is_some_and(|power| power > limit || -power > limit) {
            let message = format!("the exponent exceeds the limit of {limit}");
            return Err(ExprError::new(message, &node.span));
        }
        Ok(power)
    }

    /// `(c s^a)^p` is `c^p s^(a p)` for `c ≥ 0` and `|a| ≤ 1`, since `s^a` then stays on the
    /// principal branch.
    fn real_power(
        &mut self,
        base: &Node,
        value: Option<Fraction>,
        power: &RealPoly,
        span: &Span,
    ) -> Result<Fraction> {
        let exponent = self.formula_of(power);
        let half = Formula::from(Rational::ONE / Rational::from(2));
        let raise =
            |x: Formula| if exponent == half { x.call(Function::Sqrt) } else { x.pow(&exponent) };
        if let Some(typed) = self.typed_formula(base) {
            return self.of_formula(raise(typed), span);
        }
        let value = value.map_or_else(|| self.value(base), Ok)?;
        let Some((scale, order)) = self.as_scaled_power(value, span)? else {
            let s = self.symbol();
            let message = format!(
                "a root, or a fractional or uncertain power, needs a real base or a multiple of `{s}`"
            );
            return Err(ExprError::new(message, span).with_help(format!(
                "`{s}^0.5` and `(T*{s})^q` are supported; `({s} + 1)^0.5` is not"
            )));
        };
        let scale = self.formula_of(&scale);
        let scale = if scale == 1.into() { scale } else { raise(scale) };
        let (scale, order) = (complex(&self.atom(scale, span)?), power.scaled(&order));
        let below = self.is_nonnegative(&order) == Some(false);
        let order = if below { -order } else { order };
        let key = Key::new(&order, RealPoly::zero());
        check_power(&key.power, span)?;
        Ok(match below {
            true => Fraction::over(scale.into(), Divisor::power_of_s(order)),
            false => Series::term(key, scale).into(),
        })
    }

    /// The real `c` and the `a` in `[-1, 1]` for which `value` is `c s^a`.
    fn as_scaled_power(
        &mut self,
        mut value: Fraction,
        span: &Span,
    ) -> Result<Option<(RealPoly, Rational)>> {
        let below = std::mem::replace(&mut value.bottom.order, RealPoly::zero()).as_constant();
        let (key, scale) = match value.top.single() {
            Some((key, scale)) => (key.clone(), scale.clone()),
            None if value.top.0.is_empty() => (Key::one(), ComplexPoly::zero()),
            None => return Ok(None),
        };
        let Some(below) = below.filter(|below| below.is_zero() || key.power.is_zero()) else {
            return Ok(None);
        };
        let order = &key.power - below;
        if !key.symbolic.is_zero() || !key.delay.is_zero() || &order * &order > Rational::ONE {
            return Ok(None);
        }
        value.top = scale.into();
        Ok(self.real(&value, span)?.map(|scale| (scale, order)))
    }

    pub(super) fn call(
        &mut self,
        function: Function,
        argument: &Node,
        span: &Span,
    ) -> Result<Fraction> {
        if function == Function::Sqrt {
            let half = RealPoly::constant(Rational::ONE / Rational::from(2));
            return self.real_power(argument, None, &half, span);
        }
        if let Some(typed) = self.typed_formula(argument) {
            return self.of_formula(typed.call(function), span);
        }
        let value = self.value(argument)?;
        if function == Function::Exp {
            return self.exponential(&value, span);
        }
        let Some(real) = self.real(&value, span)? else {
            let (name, s) = (function.name(), self.symbol());
            let message = format!("the argument of `{name}` must be real and free of `{s}`");
            return Err(ExprError::new(message, span));
        };
        self.of_formula(self.formula_of(&real).call(function), span)
    }

    /// `exp(a + j b + c s)` is `exp(a) (cos b + j sin b)`, delayed by `-c`.
    fn exponential(&mut self, value: &Fraction, span: &Span) -> Result<Fraction> {
        let s = self.symbol();
        let message = format!("the argument of `exp` must be `a + b*{s}`, with a real `b`");
        let refusal = || ExprError::new(&message, span);
        let keys = [Key::one(), Key::power_of_s(Rational::ONE)];
        if value.top.0.keys().any(|key| !keys.contains(key)) {
            return Err(refusal());
        }
        let [offset, slope] = keys.map(|key| {
            let top = value.top.0.get(&key).cloned().unwrap_or_else(ComplexPoly::zero);
            Fraction::over(top.into(), value.bottom.clone())
        });
        let delay = self.real(&slope.negated(), span)?.ok_or_else(refusal)?;
        let dead_time = self.formula_of(&delay);
        self.dead_times.extend((!dead_time.is_constant()).then_some(dead_time));
        let [growth, angle] = self.split(&offset, span)?.ok_or_else(refusal)?;
        let (growth, angle) = (self.formula_of(&growth), self.formula_of(&angle));
        let size = complex(&self.atom(growth.call(Function::Exp), span)?);
        let turn = self.complex_atom(angle.call(Function::Cos), angle.call(Function::Sin), span)?;
        Ok(Series::term(Key::new(&RealPoly::zero(), delay), size * turn).into())
    }
}
