//! Values of expressions without parameters.

use std::fmt;

use dstab_arith::{Complex, Number, Rational};

use crate::Formula;

/// A real or complex constant, kept symbolic unless it is rational.
#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    parts: Complex<Formula>,
    value: Complex<Number>,
}

impl Constant {
    /// `re + j im`; `None` if a part holds a parameter or is not proved to be defined.
    pub fn new(re: Formula, im: Formula) -> Option<Self> {
        let value = Complex::new(re.number()?, im.number()?);
        Some(Self { parts: Complex::new(re, im), value })
    }

    /// The real part.
    pub fn re(&self) -> &Number {
        &self.value.re
    }

    /// The imaginary part.
    pub fn im(&self) -> &Number {
        &self.value.im
    }

    /// The value, if the imaginary part is exactly zero.
    pub fn as_real(&self) -> Option<&Number> {
        self.im().exact().is_some_and(Rational::is_zero).then_some(self.re())
    }

    /// Both parts in symbolic form.
    pub fn formulas(&self) -> &Complex<Formula> {
        &self.parts
    }
}

impl From<Rational> for Constant {
    fn from(value: Rational) -> Self {
        let parts = Complex::new(value.clone().into(), 0.into());
        Self { parts, value: Complex::new(value.into(), 0.into()) }
    }
}

/// Writes an expression with exactly this value.
impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (re, im) = (self.parts.re.display(&[]), self.parts.im.display(&[]));
        if self.as_real().is_some() { write!(f, "{re}") } else { write!(f, "{re} + ({im})*j") }
    }
}
