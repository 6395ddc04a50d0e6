//! The sign of an exact polynomial on a box, from its Bernstein coefficients.

use dstab_arith::Rational;
use num_traits::{One, Zero};

use crate::{MultiPoly, Ring};

/// The most Bernstein coefficients on one box, and the most boxes.
const LARGEST_TENSOR: usize = 4096;
const MOST_BOXES: usize = 64;

impl MultiPoly<Rational> {
    /// The Bernstein coefficients on a box, up to positive factors, as the coefficients of a
    /// polynomial: each `x` becomes `(from + to y) / (1 + y)`, and the denominators are cleared.
    ///
    /// # Panics
    ///
    /// If a variable has no range.
    #[must_use]
    pub fn bernstein_image(&self, ranges: &[[Rational; 2]]) -> Self {
        self.variables().into_iter().fold(self.clone(), |image, variable| {
            let ([from, to], y) = (&ranges[variable], Self::variable(variable));
            let (top, bottom) = (y.scaled(to) + Self::constant(from.clone()), y + Self::one());
            let (degree, powers) = (self.degree_in(variable), image.in_powers_of(variable));
            let terms = powers.coefficients().iter().enumerate();
            terms.fold(Self::zero(), |sum, (k, c)| {
                sum + c * &(top.power(k) * bottom.power(degree - k))
            })
        })
    }

    /// Whether it is proved to be at least zero on a box, where it may reach zero at the ends.
    ///
    /// ```
    /// use dstab_arith::Rational;
    /// use dstab_poly::MultiPoly;
    ///
    /// let x = MultiPoly::<Rational>::variable(0);
    /// let arch = &x - &(&x * &x);
    /// assert!(arch.is_nonnegative_on(&[[0, 1].map(Rational::from)]));
    /// assert!(!arch.is_nonnegative_on(&[[0, 2].map(Rational::from)]));
    /// ```
    pub fn is_nonnegative_on(&self, ranges: &[[Rational; 2]]) -> bool {
        let variables = self.variables();
        let size = variables.iter().fold(1usize, |n, &v| n.saturating_mul(self.degree_in(v) + 1));
        if size > LARGEST_TENSOR || variables.last().is_some_and(|&last| last >= ranges.len()) {
            return false;
        }
        let mut boxes = vec![(ranges.to_vec(), 0)];
        for _ in 0..MOST_BOXES.min(4 * LARGEST_TENSOR / size) {
            let Some((mut ranges, depth)) = boxes.pop() else { break };
            if self.bernstein_image(&ranges).terms().all(|(_, c)| *c > Rational::ZERO) {
                continue;
            }
            let Some(&variable) = variables.get(depth % variables.len().max(1)) else {
                return false;
            };
            // A square touches zero at a simple number, which then becomes an end.
            let [from, to] = ranges[variable].clone();
            let eighth = (&to - &from) / Rational::from(8);
            let cut = Rational::simplest_in(&from + &eighth, &to - &eighth);
            ranges[variable] = [from, cut.clone()];
            boxes.push((ranges.clone(), depth + 1));
            ranges[variable] = [cut, to];
            boxes.push((ranges, depth + 1));
        }
        boxes.is_empty()
    }
}
