//! Recognises formulas whose value is rational.

use dashu_base::BitTest;
use dstab_arith::{Integer, Rational};
use dstab_poly::Ring;

use crate::formula::Shape;
use crate::syntax::Function;
use crate::{Formula, limits};

pub(crate) fn bits(value: &Rational) -> usize {
    value.numerator().bit_len() + value.denominator().bit_len()
}

pub(crate) fn small_integer(value: &Rational) -> Option<i32> {
    let integer = i32::try_from(value.numerator()).ok()?;
    (value.is_int() && integer.unsigned_abs() as usize <= limits::EXPONENT).then_some(integer)
}

fn bounded(value: Rational) -> Option<Rational> {
    (bits(&value) <= limits::NUMBER_BITS).then_some(value)
}

fn integer_power(base: &Rational, exponent: i32) -> Option<Rational> {
    let count = exponent.unsigned_abs() as usize;
    if bits(base).saturating_mul(count) > limits::NUMBER_BITS || (base.is_zero() && exponent < 0) {
        return None;
    }
    Some(if exponent < 0 { Rational::ONE / base.power(count) } else { base.power(count) })
}

fn root(value: &Rational, degree: usize) -> Option<Rational> {
    if *value < Rational::ZERO {
        return None;
    }
    let (top, bottom) = (value.numerator().nth_root(degree), value.denominator().nth_root(degree));
    Some(Rational::from_parts(top, bottom)).filter(|root| root.power(degree) == *value)
}

fn real_power(base: &Rational, exponent: &Rational) -> Option<Rational> {
    if base.is_one() || (base.is_zero() && *exponent > Rational::ZERO) {
        return Some(base.clone());
    }
    // A perfect n-th power other than 0 and 1 has more than n bits.
    let degree = usize::try_from(exponent.denominator()).ok().filter(|n| *n <= bits(base))?;
    integer_power(
        &root(base, degree).filter(|r| !r.is_zero())?,
        exponent.numerator().try_into().ok()?,
    )
}

/// The rational `r` for which `formula` is `r π`.
fn multiple_of_pi(formula: &Formula) -> Option<Rational> {
    match formula.shape() {
        Shape::Pi => Some(Rational::ONE),
        Shape::Rational(value) if value.is_zero() => Some(Rational::ZERO),
        Shape::Sum(all) => all.iter().try_fold(Rational::ZERO, |sum, term| {
            let value = multiple_of_pi(&term.value)?;
            bounded(if term.inverted { sum - value } else { sum + value })
        }),
        Shape::Product(all) => {
            let (mut rational, others): (Vec<_>, Vec<_>) =
                all.iter().cloned().partition(|factor| factor.value.as_rational().is_some());
            let [only] = <[_; 1]>::try_from(others).ok().filter(|[only]| !only.inverted)?;
            rational.push(crate::syntax::Operand::new(false, multiple_of_pi(&only.value)?.into()));
            Shape::Product(rational).folded()
        }
        _ => None,
    }
}

/// `sin(turn π)`, which by Niven's theorem is rational only at 0, ±1/2 and ±1.
fn sine(turn: &Rational) -> Option<Rational> {
    let sixths = Some(turn * Rational::from(6)).filter(Rational::is_int)?;
    let twelve = Integer::from(12);
    let place = u8::try_from((sixths.numerator() % &twelve + &twelve) % &twelve).ok()?;
    let halves = [Some(0), Some(1), None, Some(2), None, Some(1)][usize::from(place % 6)]?;
    Some(Rational::from(if place < 6 { halves } else { -halves }) / Rational::from(2))
}

fn call(function: Function, argument: &Formula) -> Option<Rational> {
    let half = || Rational::ONE / Rational::from(2);
    match function {
        Function::Sqrt => root(argument.as_rational()?, 2),
        Function::Exp => argument.as_rational()?.is_zero().then_some(Rational::ONE),
        Function::Ln => argument.as_rational()?.is_one().then_some(Rational::ZERO),
        Function::Ramp => Some(argument.as_rational()?.clone().max(Rational::ZERO)),
        Function::Sin => sine(&multiple_of_pi(argument)?),
        Function::Cos => sine(&(multiple_of_pi(argument)? + half())),
        Function::Tan => {
            // At multiples of π/4 other than the poles, tan x = sin 2x.
            let double = multiple_of_pi(argument)? * Rational::from(2);
            let is_pole = double.is_int() && !(&double * half()).is_int();
            sine(&double).filter(|_| (&double / half()).is_int() && !is_pole)
        }
    }
}

impl Shape {
    /// The rational value of an operation, if it provably has one of a manageable size.
    pub(crate) fn folded(&self) -> Option<Rational> {
        match self {
            Self::Rational(_) | Self::Pi | Self::Bounded(_) | Self::Parameter(_) => None,
            Self::Sum(all) => all.iter().try_fold(Rational::ZERO, |sum, term| {
                let value = term.value.as_rational()?;
                bounded(if term.inverted { sum - value } else { sum + value })
            }),
            Self::Product(all) => all.iter().try_fold(Rational::ONE, |product, factor| {
                match (factor.value.as_rational()?, factor.inverted) {
                    (value, true) if value.is_zero() => None,
                    (value, true) => bounded(product / value),
                    (value, false) => bounded(product * value),
                }
            }),
            Self::IntegerPower(base, exponent) => match base.shape() {
                Self::Call(Function::Sqrt, square) if exponent % 2 == 0 => {
                    let square = square.as_rational().filter(|x| **x >= Rational::ZERO)?;
                    integer_power(square, exponent / 2)
                }
                _ => integer_power(base.as_rational()?, *exponent),
            },
            Self::RealPower(base, exponent) => {
                real_power(base.as_rational()?, exponent.as_rational()?)
            }
            Self::Call(function, argument) => call(*function, argument),
            Self::Sampled(all, index) => all.exact(*index),
        }
    }
}
