//! Dense polynomials in one variable.

use std::ops::{AddAssign, SubAssign};

use num_traits::Zero;

use crate::Ring;
use crate::ring::polynomial_operators;

/// A polynomial in one variable. Its last stored coefficient is never zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Poly<C> {
    ascending: Vec<C>,
}

impl<C: Ring> Poly<C> {
    /// The polynomial with these coefficients, constant term first.
    pub fn new(ascending: impl IntoIterator<Item = C>) -> Self {
        let mut poly = Self { ascending: ascending.into_iter().collect() };
        poly.trim();
        poly
    }

    /// A constant.
    pub fn constant(value: C) -> Self {
        Self::new([value])
    }

    /// The monic polynomial with these roots.
    pub fn from_roots(roots: impl IntoIterator<Item = C>) -> Self {
        let factors = roots.into_iter().map(|root| Self::new([-root, C::one()]));
        factors.fold(Self::constant(C::one()), |product, factor| product.times(&factor))
    }

    fn trim(&mut self) {
        while self.ascending.last().is_some_and(Zero::is_zero) {
            self.ascending.pop();
        }
    }

    /// The coefficients, constant term first; empty for the zero polynomial.
    pub fn coefficients(&self) -> &[C] {
        &self.ascending
    }

    /// The degree; `None` for the zero polynomial.
    pub fn degree(&self) -> Option<usize> {
        self.ascending.len().checked_sub(1)
    }

    /// The value at `point`.
    pub fn at(&self, point: &C) -> C {
        self.ascending.iter().rev().fold(C::zero(), |value, c| {
            let mut next = value.times(point);
            next += c;
            next
        })
    }

    /// Applies `function` to each coefficient.
    pub fn map<D: Ring>(&self, function: impl FnMut(&C) -> D) -> Poly<D> {
        Poly::new(self.ascending.iter().map(function))
    }

    /// The product with a constant.
    #[must_use]
    pub fn scaled(&self, factor: &C) -> Self {
        self.map(|c| c.times(factor))
    }

    /// The derivative.
    #[must_use]
    pub fn derivative(&self) -> Self {
        let mut power = C::zero();
        Self::new(self.ascending.iter().skip(1).map(|c| {
            power += &C::one();
            c.times(&power)
        }))
    }

    fn combine(&mut self, other: &Self, operation: impl Fn(&mut C, &C)) {
        if self.ascending.len() < other.ascending.len() {
            self.ascending.resize(other.ascending.len(), C::zero());
        }
        self.ascending.iter_mut().zip(&other.ascending).for_each(|(a, b)| operation(a, b));
        self.trim();
    }
}

impl<C: Ring> Zero for Poly<C> {
    fn zero() -> Self {
        Self { ascending: Vec::new() }
    }
    fn is_zero(&self) -> bool {
        self.ascending.is_empty()
    }
}

impl<C: Ring> AddAssign<&Self> for Poly<C> {
    fn add_assign(&mut self, other: &Self) {
        self.combine(other, |a, b| *a += b);
    }
}

impl<C: Ring> SubAssign<&Self> for Poly<C> {
    fn sub_assign(&mut self, other: &Self) {
        self.combine(other, |a, b| *a -= b);
    }
}

impl<C: Ring> Ring for Poly<C> {
    fn times(&self, other: &Self) -> Self {
        let mut product = vec![C::zero(); self.ascending.len() + other.ascending.len()];
        for (i, a) in self.ascending.iter().enumerate().filter(|term| !term.1.is_zero()) {
            for (sum, b) in product[i..].iter_mut().zip(&other.ascending) {
                if !b.is_zero() {
                    *sum += &a.times(b);
                }
            }
        }
        Self::new(product)
    }
}

polynomial_operators!(Poly);
