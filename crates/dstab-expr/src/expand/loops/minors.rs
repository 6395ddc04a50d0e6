//! Minors of a transfer matrix: its determinant, its inverse, and its poles.

use std::collections::BTreeMap;

use super::grid::Grid;
use crate::expand::Expander;
use crate::expand::fraction::{Divisor, Fraction};
use crate::expand::series::Series;
use crate::{ExprError, Result, Span, limits};

/// The minors on one set of rows that are not zero, by their columns in rising order.
type Minors = BTreeMap<Vec<usize>, Fraction>;

fn empty_minor() -> Minors {
    [(Vec::new(), Series::one().into())].into()
}

/// The sets of rows that share no column with any other.
fn uncoupled_rows(grid: &Grid) -> Vec<Vec<usize>> {
    let meet = |i: usize, k: usize| {
        (0..grid.columns).any(|j| !grid.at(i, j).is_zero() && !grid.at(k, j).is_zero())
    };
    let (mut groups, mut left) = (Vec::new(), (0..grid.shape().0).collect::<Vec<_>>());
    while let Some(first) = left.pop() {
        let (mut group, mut done) = (vec![first], 0);
        while let Some(&row) = group.get(done) {
            group.extend(left.extract_if(.., |other| meet(row, *other)).collect::<Vec<_>>());
            done += 1;
        }
        groups.push(group);
    }
    groups
}

impl Expander<'_> {
    /// The minors with one more row, by Laplace's expansion along it.
    fn with_row(
        &mut self,
        minors: &Minors,
        grid: &Grid,
        row: usize,
        span: &Span,
    ) -> Result<Minors> {
        let mut larger = Minors::new();
        for (columns, minor) in minors {
            self.meter.poll(span)?;
            for column in (0..grid.columns).filter(|&j| !grid.at(row, j).is_zero()) {
                let Err(place) = columns.binary_search(&column) else { continue };
                let term = self.product_of(minor, grid.at(row, column), span)?;
                let term = if (columns.len() - place) % 2 == 1 { term.negated() } else { term };
                let key = [&columns[..place], &[column], &columns[place..]].concat();
                let sum = larger.remove(&key).unwrap_or_else(Fraction::zero);
                larger.insert(key, self.plus(sum, term, span)?);
            }
            if self.minors + larger.len() > limits::MINORS {
                let message = format!("the matrices have more than {} minors", limits::MINORS);
                return Err(ExprError::new(message, span).with_help("give them in state space"));
            }
        }
        self.minors += larger.len();
        let each = larger.into_iter().filter(|minor| !minor.1.is_zero());
        each.map(|(columns, minor)| Ok((columns, self.lowest_terms(minor, span)?))).collect()
    }

    fn minors_on(
        &mut self,
        grid: &Grid,
        rows: impl Iterator<Item = usize>,
        span: &Span,
    ) -> Result<Minors> {
        self.exactly(|this| {
            rows.into_iter()
                .try_fold(empty_minor(), |minors, row| this.with_row(&minors, grid, row, span))
        })
    }

    /// In lowest terms.
    pub(super) fn grid_determinant(&mut self, grid: &Grid, span: &Span) -> Result<Fraction> {
        let minors = self.minors_on(grid, 0..grid.columns, span)?;
        Ok(minors.into_values().next().unwrap_or_else(Fraction::zero))
    }

    /// The adjugate over `determinant`, which is not zero.
    pub(super) fn grid_inverse(
        &mut self,
        grid: &Grid,
        determinant: Fraction,
        span: &Span,
    ) -> Result<Grid> {
        let (n, scale) = (grid.columns, self.invert(determinant, span)?);
        let mut inverse = Grid::zeros((n, n));
        for row in 0..n {
            for (columns, minor) in self.minors_on(grid, (0..n).filter(|&i| i != row), span)? {
                let column = (0..n).find(|j| !columns.contains(j)).unwrap_or(0);
                let minor = if (row + column) % 2 == 1 { minor.negated() } else { minor };
                let entry = self.exactly(|this| this.product_of(&minor, &scale, span))?;
                inverse.entries[column * n + row] = self.lowest_terms(entry, span)?;
            }
        }
        Ok(inverse)
    }

    /// The poles of a minimal realisation: the least common denominator of all minors.
    pub(super) fn minimal_poles(&mut self, grid: &Grid, span: &Span) -> Result<Divisor> {
        let mut all = Divisor::one();
        if grid.entries.iter().all(|entry| self.poles_of(&entry.bottom) == all) {
            return Ok(all);
        }
        for rows in uncoupled_rows(grid) {
            let (mut poles, mut levels) = (Divisor::one(), vec![empty_minor()]);
            for row in rows {
                for level in 0..levels.len() {
                    let minors =
                        self.exactly(|this| this.with_row(&levels[level], grid, row, span))?;
                    for minor in minors.values() {
                        poles = self.either_poles(&poles, &self.poles_of(&minor.bottom), span)?;
                    }
                    levels.extend((!minors.is_empty()).then_some(minors));
                }
            }
            all = all.times(&poles, span)?;
        }
        Ok(all)
    }
}
