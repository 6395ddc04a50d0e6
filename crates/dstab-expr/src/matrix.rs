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

    /// The real and the imaginary part of an entry. Both indices count from 0.
    ///
    /// # Panics
    /// If an index is out of range, as indexing a slice does.
    pub fn entry(&self, row: usize, column: usize) -> &[Formula; 2] {
        &self.entries[row * self.columns..][..self.columns][column]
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
