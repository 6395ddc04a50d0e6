//! Matrices of fractions, entry by entry.

use crate::expand::Expander;
use crate::expand::fraction::Fraction;
use crate::expand::series::Series;
use crate::{ExprError, Result, Span};

#[derive(Clone)]
pub(crate) struct Grid {
    pub(crate) columns: usize,
    /// Row by row.
    pub(in crate::expand) entries: Vec<Fraction>,
}

impl Grid {
    pub(super) fn from_fn(
        (rows, columns): (usize, usize),
        mut entry: impl FnMut(usize, usize) -> Fraction,
    ) -> Self {
        Self {
            columns,
            entries: (0..rows * columns).map(|k| entry(k / columns, k % columns)).collect(),
        }
    }

    pub(super) fn single(entry: Fraction) -> Self {
        Self { columns: 1, entries: vec![entry] }
    }

    pub(super) fn zeros(shape: (usize, usize)) -> Self {
        Self::from_fn(shape, |_, _| Fraction::zero())
    }

    pub(super) fn identity(size: usize) -> Self {
        Self::from_fn(
            (size, size),
            |i, j| if i == j { Series::one().into() } else { Fraction::zero() },
        )
    }

    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.entries.len().checked_div(self.columns).unwrap_or(0), self.columns)
    }

    pub(super) fn at(&self, row: usize, column: usize) -> &Fraction {
        &self.entries[row * self.columns + column]
    }

    pub(super) fn is_zero(&self) -> bool {
        self.entries.iter().all(Fraction::is_zero)
    }

    pub(super) fn transposed(&self) -> Self {
        Self::from_fn((self.columns, self.shape().0), |i, j| self.at(j, i).clone())
    }

    pub(super) fn negated(self) -> Self {
        Self { entries: self.entries.into_iter().map(Fraction::negated).collect(), ..self }
    }

    pub(super) fn try_map(
        &self,
        change: impl FnMut(&Fraction) -> Result<Fraction>,
    ) -> Result<Self> {
        Ok(Self { entries: self.entries.iter().map(change).collect::<Result<_>>()?, ..*self })
    }

    /// `other` under it. They have as many columns.
    pub(super) fn above(mut self, other: &Self) -> Self {
        self.entries.extend_from_slice(&other.entries);
        self
    }

    /// `other` to its right. They have as many rows.
    pub(super) fn beside(&self, other: &Self) -> Self {
        Self::from_fn((self.shape().0, self.columns + other.columns), |i, j| {
            j.checked_sub(self.columns).map_or_else(|| self.at(i, j), |j| other.at(i, j)).clone()
        })
    }

    /// The block-diagonal matrix.
    pub(super) fn diagonal(blocks: &[Self]) -> Self {
        let size = |of: fn((usize, usize)) -> usize| blocks.iter().map(|x| of(x.shape())).sum();
        let mut whole = Self::zeros((size(|shape| shape.0), size(|shape| shape.1)));
        let (mut top, mut left) = (0, 0);
        for block in blocks {
            for (k, entry) in block.entries.iter().enumerate() {
                let (row, column) = (top + k / block.columns, left + k % block.columns);
                whole.entries[row * whole.columns + column] = entry.clone();
            }
            (top, left) = (top + block.shape().0, left + block.columns);
        }
        whole
    }
}

impl Expander<'_> {
    pub(super) fn check_side(side: usize, span: &Span) -> Result<()> {
        let most = crate::limits::MATRIX_SIDE;
        match side > most {
            true => Err(ExprError::new(
                format!("a matrix may have {most} rows and columns at most"),
                span,
            )),
            false => Ok(()),
        }
    }

    /// `a + b`, where a zero brings no denominator.
    pub(super) fn plus(&mut self, a: Fraction, b: Fraction, span: &Span) -> Result<Fraction> {
        match (a.is_zero(), b.is_zero()) {
            (true, _) => Ok(b),
            (_, true) => Ok(a),
            _ => self.add([a, b], &mut None, span),
        }
    }

    /// `a b`, without the record of its factors.
    pub(super) fn product_of(
        &mut self,
        a: &Fraction,
        b: &Fraction,
        span: &Span,
    ) -> Result<Fraction> {
        match a.is_zero() || b.is_zero() {
            true => Ok(Fraction::zero()),
            false => self.bare_product(a, b, span),
        }
    }

    pub(super) fn grid_sum(&mut self, a: &Grid, b: &Grid, span: &Span) -> Result<Grid> {
        let mut others = b.entries.iter().cloned();
        a.try_map(|x| self.plus(x.clone(), others.next().unwrap_or_else(Fraction::zero), span))
    }

    pub(super) fn grid_product(&mut self, a: &Grid, b: &Grid, span: &Span) -> Result<Grid> {
        let mut product = Grid::zeros((a.shape().0, b.columns));
        for (index, left) in a.entries.iter().enumerate().filter(|x| !x.1.is_zero()) {
            self.meter.poll(span)?;
            for column in 0..b.columns {
                let term = self.product_of(left, b.at(index % a.columns, column), span)?;
                let sum = &mut product.entries[index / a.columns * b.columns + column];
                *sum = self.plus(std::mem::replace(sum, Fraction::zero()), term, span)?;
            }
        }
        Ok(product)
    }

    /// The inverse of a square matrix of rational numbers, by elimination; `None` for any other,
    /// and for a singular one.
    pub(super) fn numeric_inverse(&mut self, grid: &Grid, span: &Span) -> Result<Option<Grid>> {
        if grid.entries.iter().any(|entry| entry.as_number().is_none()) {
            return Ok(None);
        }
        let n = grid.columns;
        let wide = grid.beside(&Grid::identity(n));
        let mut rows: Vec<_> = wide.entries.chunks(2 * n).map(<[_]>::to_vec).collect();
        for k in 0..n {
            let Some(pivot) = (k..n).find(|&i| !rows[i][k].is_zero()) else { return Ok(None) };
            rows.swap(k, pivot);
            let scale = self.invert(rows[k][k].clone(), span)?;
            let own = rows[k].iter().map(|x| self.product_of(x, &scale, span));
            let own = own.collect::<Result<Vec<_>>>()?;
            for row in &mut rows {
                self.meter.poll(span)?;
                let factor = row[k].clone().negated();
                for (entry, x) in row.iter_mut().zip(&own) {
                    let term = self.product_of(&factor, x, span)?;
                    *entry = self.plus(entry.clone(), term, span)?;
                }
            }
            rows[k] = own;
        }
        Ok(Some(Grid::from_fn((n, n), |i, j| rows[i][n + j].clone())))
    }
}
