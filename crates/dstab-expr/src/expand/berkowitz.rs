//! The characteristic polynomial without division, after Berkowitz, "On computing the determinant
//! in small parallel time using a small number of processors".

use std::collections::HashMap;

use dstab_arith::{Complex, ComplexRational, Integer, Rational};
use dstab_poly::{Monomial, Poly};
use dstab_proof::Budget;
use num_traits::{One, Zero};

use super::series::degree_too_high;
use crate::{ComplexPoly, ExprError, Result, limits};

/// A polynomial with Gaussian integer coefficients, as its nonzero terms.
type Terms = Vec<(Monomial, Complex<Integer>)>;

pub(super) struct Berkowitz<'a> {
    budget: &'a Budget,
    products: usize,
    /// A bound on each variable's degree in the result. Dropping higher powers is a ring
    /// homomorphism, so it may be done throughout.
    degrees: Vec<usize>,
}

/// Each term of a determinant takes one entry from each row, and one from each column.
fn degree_bounds(matrix: &[Vec<ComplexPoly>]) -> Vec<usize> {
    let (order, mut highest) = (matrix.len(), HashMap::<usize, [Vec<usize>; 2]>::new());
    for (i, row) in matrix.iter().enumerate() {
        for (k, entry) in row.iter().enumerate() {
            for (variable, exponent) in entry.terms().flat_map(|term| term.0.powers()) {
                let [rows, columns] =
                    highest.entry(variable).or_insert_with(|| [vec![0; order], vec![0; order]]);
                (rows[i], columns[k]) = (rows[i].max(exponent), columns[k].max(exponent));
            }
        }
    }
    let mut bounds = vec![0; highest.keys().max().map_or(0, |last| last + 1)];
    for (variable, [rows, columns]) in highest {
        bounds[variable] = rows.iter().sum::<usize>().min(columns.iter().sum());
    }
    bounds
}

fn too_large(limit: usize, what: &str) -> ExprError {
    let message = format!("the characteristic polynomial is too large: more than {limit} {what}");
    ExprError::new(message, &(0..0))
}

fn words(terms: &Terms) -> usize {
    let length = |x: &Integer| x.as_sign_words().1.len();
    terms.iter().map(|(_, c)| length(&c.re).max(length(&c.im))).max().unwrap_or(0)
}

impl<'a> Berkowitz<'a> {
    /// The coefficients of `det(sI - matrix)`, from the highest power down.
    pub(super) fn characteristic(
        matrix: &[Vec<ComplexPoly>],
        budget: &'a Budget,
    ) -> Result<Vec<ComplexPoly>> {
        let mut work = Self { budget, products: 0, degrees: degree_bounds(matrix) };
        if work.degrees.iter().any(|degree| *degree > limits::DEGREE) {
            return Err(degree_too_high(&(0..0)));
        }
        let mut scale = Rational::ONE;
        for (_, c) in matrix.iter().flatten().flat_map(ComplexPoly::terms) {
            for part in [&c.re, &c.im] {
                scale *= Rational::from((part * &scale).denominator().clone());
            }
            if crate::fold::bits(&scale) * matrix.len() > limits::NUMBER_BITS {
                return Err(too_large(limits::NUMBER_BITS, "bits in a number"));
            }
        }
        let whole = |x: &Rational| (x * &scale).numerator().clone();
        let scaled = |entry: &ComplexPoly| -> Terms {
            entry
                .terms()
                .map(|(m, c)| (m.clone(), Complex::new(whole(&c.re), whole(&c.im))))
                .collect()
        };
        let matrix: Vec<Vec<_>> =
            matrix.iter().map(|row| row.iter().map(scaled).collect()).collect();
        let mut power = Rational::ONE;
        let unscaled = work.recurrence(&matrix)?.into_iter().map(|terms| {
            let part = |x: Integer| Rational::from(x) / &power;
            let all =
                terms.into_iter().map(|(m, c)| (m, ComplexRational::new(part(c.re), part(c.im))));
            let poly = all.collect();
            power *= &scale;
            poly
        });
        Ok(unscaled.collect())
    }

    /// Bordering `M` with the row `R`, the column `C` and the corner `a` convolves its coefficients
    /// with `1, -a, -RC, -RMC, -RM²C, ...`.
    fn recurrence(&mut self, matrix: &[Vec<Terms>]) -> Result<Vec<Terms>> {
        let one = || vec![(Monomial::default(), Complex::one())];
        let negated = |terms: Terms| terms.into_iter().map(|(m, c)| (m, -c)).collect::<Terms>();
        let mut coefficients = vec![one()];
        for (size, border) in matrix.iter().enumerate() {
            let mut factors = vec![one(), negated(border[size].clone())];
            let mut column: Vec<_> = matrix[..size].iter().map(|row| row[size].clone()).collect();
            for power in 0..size {
                if power > 0 {
                    let next = matrix[..size].iter().map(|row| self.dot(row.iter().zip(&column)));
                    column = next.collect::<Result<_>>()?;
                }
                factors.push(negated(self.dot(border.iter().zip(&column))?));
            }
            let next =
                (0..=size + 1).map(|k| self.dot(factors[..=k].iter().rev().zip(&coefficients)));
            coefficients = next.collect::<Result<_>>()?;
        }
        Ok(coefficients)
    }

    fn dot<'t>(&mut self, pairs: impl Iterator<Item = (&'t Terms, &'t Terms)>) -> Result<Terms> {
        let mut sum = HashMap::<Monomial, Complex<Integer>>::new();
        for (a, b) in pairs.filter(|(a, b)| !a.is_empty() && !b.is_empty()) {
            let (a_words, b_words) = (words(a), words(b));
            if (a_words + b_words) * 64 > 2 * limits::NUMBER_BITS {
                return Err(too_large(limits::NUMBER_BITS, "bits in a number"));
            }
            for (m, c) in a {
                let before = self.products;
                self.products += b.len() * (1 + a_words * b_words / 64);
                if self.products > limits::DETERMINANT_PRODUCTS {
                    return Err(too_large(limits::DETERMINANT_PRODUCTS, "products of terms"));
                }
                if sum.len() > limits::TERMS {
                    return Err(too_large(limits::TERMS, "terms"));
                }
                if before / 4096 != self.products / 4096 {
                    self.budget.spend(0.06 * (self.products - before).max(4096) as f64);
                    let bytes = sum.len() * (128 + 16 * (a_words + b_words));
                    self.budget.check_holding(bytes).map_err(|x| ExprError::stopped(x, &(0..0)))?;
                }
                for (n, d) in b {
                    let monomial = m.times(n);
                    if monomial.powers().all(|(variable, power)| power <= self.degrees[variable]) {
                        let total = sum.entry(monomial).or_insert_with(Complex::zero);
                        total.re += &c.re * &d.re;
                        if !(c.im.is_zero() && d.im.is_zero()) {
                            total.re -= &c.im * &d.im;
                            total.im += &c.re * &d.im + &c.im * &d.re;
                        }
                    }
                }
            }
        }
        Ok(sum.into_iter().filter(|term| !term.1.is_zero()).collect())
    }
}

/// `det(sI - matrix)` of a square matrix given by its rows, exactly.
pub fn characteristic_polynomial(
    matrix: &[Vec<ComplexPoly>],
    budget: &Budget,
) -> Result<Poly<ComplexPoly>> {
    if matrix.iter().any(|row| row.len() != matrix.len()) {
        return Err(ExprError::new("the matrix is not square", &(0..0)));
    }
    Ok(Poly::new(Berkowitz::characteristic(matrix, budget)?.into_iter().rev()))
}
