//! Matrices whose entries are formulas.

use dstab_arith::ComplexRational;

use crate::Formula;

/// A matrix of complex functions of the real parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct SymbolicMatrix {
    pub(crate) columns: usize,
    pub(crate) entries: Vec<[Formula; 2]>,
    pub(crate) denominators: Vec<EntryDenominator>,
}

impl SymbolicMatrix {
    /// The constant matrix with these entries.
    pub fn from_fn(
        rows: usize,
        columns: usize,
        entry: impl Fn(usize, usize) -> ComplexRational,
    ) -> Self {
        let zero = Formula::from(0);
        let parts = |x: ComplexRational| {
            [x.re, x.im].map(|x| if x.is_zero() { zero.clone() } else { x.into() })
        };
        let entries = (0..rows)
            .flat_map(|i| (0..columns).map(move |j| (i, j)))
            .map(|(i, j)| parts(entry(i, j)));
        Self { columns, entries: entries.collect(), denominators: Vec::new() }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.entries.len().checked_div(self.columns).unwrap_or(0)
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The real and the imaginary part of an entry, if there is one. Both indices count from 0.
    pub fn get(&self, row: usize, column: usize) -> Option<&[Formula; 2]> {
        (row < self.rows() && column < self.columns).then(|| &self[(row, column)])
    }

    /// The distinct divisors in the entries that hold a parameter.
    pub fn denominators(&self) -> &[EntryDenominator] {
        &self.denominators
    }
}

/// A divisor in an entry. The matrix is undefined where it vanishes.
#[derive(Clone, Debug, PartialEq)]
pub struct EntryDenominator {
    pub(crate) value: [Formula; 2],
    pub(crate) text: String,
}

impl EntryDenominator {
    /// Its real and imaginary part.
    pub fn value(&self) -> &[Formula; 2] {
        &self.value
    }

    /// The divisor as it was typed.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// As [`SymbolicMatrix::get`], for indices that are known to be in range.
impl std::ops::Index<(usize, usize)> for SymbolicMatrix {
    type Output = [Formula; 2];

    fn index(&self, (row, column): (usize, usize)) -> &Self::Output {
        &self.entries[row * self.columns..][..self.columns][column]
    }
}
