//! Expressions as sparse floating-point coefficients. These feed the solver, never a proof.

use std::collections::HashMap;

use dstab_arith::{Complex64, ComplexInterval, ComplexRational};
use nalgebra::DMatrix;

use crate::LmiError;
use crate::evaluate::{Entry, evaluate};
use crate::expr::Node;

/// The asymmetry, relative to an unknown's largest coefficient, that is put down to rounding.
const ASYMMETRY: f64 = 1e-10;

/// Coefficients by column: 0 is the constant term, and `k + 1` the scalar unknown `k`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Linear(pub(crate) Vec<(usize, Complex64)>);

impl Linear {
    fn map(&self, f: impl Fn(Complex64) -> Complex64) -> Self {
        Self(self.0.iter().map(|&(column, value)| (column, f(value))).collect())
    }

    fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.accumulate(other);
        sum.settle();
        sum
    }
}

impl Entry for Linear {
    fn from_float(value: Complex64) -> Self {
        Self(if value.vanishes() { Vec::new() } else { vec![(0, value)] })
    }
    fn from_exact(value: &ComplexRational) -> Self {
        Self::from_float(Complex64::from_exact(value))
    }
    fn from_enclosure(value: ComplexInterval) -> Option<Self> {
        Some(Self::from_float(value.mid()))
    }
    fn vanishes(&self) -> bool {
        self.0.is_empty()
    }
    fn negated(&self) -> Self {
        self.map(|value| -value)
    }
    fn conjugated(&self) -> Self {
        self.map(|value| value.conj())
    }
    fn accumulate(&mut self, term: &Self) {
        self.0.extend_from_slice(&term.0);
    }
    fn accumulate_product(&mut self, a: &Self, b: &Self) {
        // One factor is constant, so one of the two columns is 0.
        for &(i, x) in &a.0 {
            self.0.extend(b.0.iter().map(|&(j, y)| (i + j, x * y)));
        }
    }
    /// Merges like terms, and drops the noise of a cancellation, which balancing would magnify.
    fn settle(&mut self) {
        if self.0.is_sorted_by(|a, b| a.0 < b.0) {
            return self.0.retain(|term| !term.1.vanishes());
        }
        self.0.sort_by_key(|term| term.0);
        let merged = self.0.chunk_by(|a, b| a.0 == b.0).filter_map(|like| {
            let noise: f64 = like.iter().map(|term| 2.0 * f64::EPSILON * term.1.l1_norm()).sum();
            let sum: Complex64 = like.iter().map(|term| term.1).sum();
            let clean = |part: f64| if part.abs() < noise { 0.0 } else { part };
            let sum = Complex64::new(clean(sum.re), clean(sum.im));
            (!sum.vanishes()).then_some((like[0].0, sum))
        });
        self.0 = merged.collect();
    }
}

/// The coefficients of every entry.
pub(crate) fn coefficients(
    node: &Node,
    operation: &'static str,
) -> Result<DMatrix<Linear>, LmiError> {
    let matrix = evaluate(node, |slots| {
        let parts = slots.into_iter().zip([Complex64::ONE, Complex64::I]);
        Some(Linear(
            parts.filter_map(|(slot, unit)| slot.map(|(k, sign)| (k + 1, unit * sign))).collect(),
        ))
    });
    let matrix = matrix.ok_or(LmiError::Foreign { operation })?;
    match matrix.iter().position(|entry| entry.0.iter().any(|term| !term.1.is_finite())) {
        Some(at) => Err(LmiError::NotFinite {
            operation,
            row: at % node.shape.0,
            column: at / node.shape.0,
        }),
        None => Ok(matrix),
    }
}

/// The upper triangle of the Hermitian part of a matrix that must be Hermitian up to rounding.
pub(crate) fn hermitian(node: &Node, operation: &'static str) -> Result<DMatrix<Linear>, LmiError> {
    if node.shape.0 != node.shape.1 {
        return Err(LmiError::NotSquare { operation, shape: node.shape });
    }
    let mut matrix = coefficients(node, operation)?;
    let mut largest: HashMap<usize, f64> = HashMap::new();
    for &(column, value) in matrix.iter().flat_map(|entry| &entry.0) {
        let size = largest.entry(column).or_default();
        *size = size.max(value.l1_norm());
    }
    for column in 0..node.shape.1 {
        for row in 0..=column {
            let upper = matrix[(row, column)].map(|value| 0.5 * value);
            let lower = matrix[(column, row)].map(|value| 0.5 * value.conj());
            let skew = upper.plus(&lower.negated());
            if skew.0.iter().any(|(k, value)| value.l1_norm() > ASYMMETRY * largest[k]) {
                return Err(LmiError::NotHermitian { operation, row, column });
            }
            matrix[(column, row)] = Linear(Vec::new());
            matrix[(row, column)] = upper.plus(&lower);
        }
    }
    Ok(matrix)
}
