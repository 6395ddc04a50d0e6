//! Hurwitz determinants and the exact Hurwitz test.

use dstab_arith::{Integer, Rational};
use dstab_proof::{Budget, Stop};
use num_traits::{One, Zero};

use crate::{MultiPoly, Poly, Ring};

/// Minors are indexed by subsets of the columns, so the matrix must stay small.
const LARGEST_MATRIX: usize = 14;

/// Why a symbolic expansion was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExpansionError {
    /// It would have too many terms.
    #[error("the symbolic expansion is too large")]
    TooLarge,
    /// The budget ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// The Hurwitz determinants `..., Δ(n-3), Δ(n-1)` of the polynomial with these `n + 1`
/// coefficients, constant term first. With positive coefficients, the polynomial is Hurwitz iff all
/// of them are positive (Liénard and Chipart).
///
/// Gives up rather than multiply more than `work_limit` pairs of terms.
pub fn hurwitz_minors(
    ascending: &[MultiPoly<Integer>],
    work_limit: usize,
    budget: &Budget,
) -> Result<Vec<MultiPoly<Integer>>, ExpansionError> {
    let degree = ascending.len().saturating_sub(1);
    let size = degree / 2;
    if size > LARGEST_MATRIX {
        return Err(ExpansionError::TooLarge);
    }
    let mut work = 0usize;
    let mut add_product =
        |sum: &mut MultiPoly<Integer>, a: &MultiPoly<_>, b: &MultiPoly<_>, plus| {
            work = work.saturating_add(a.term_count() * b.term_count());
            if work > work_limit {
                return Err(ExpansionError::TooLarge);
            }
            budget.check()?;
            if plus {
                *sum += &a.times(b);
            } else {
                *sum -= &a.times(b);
            }
            Ok(())
        };

    // The wanted determinants are the leading minors of every other row and column of the Hermite
    // matrix, H[i][j] = Σ(k ≤ i) (-1)^(i+k) b[k] b[i+j+1-k] with b descending, which is half the
    // size of the Hurwitz matrix. Row 0 has the common factor b[0], which is left out.
    let zero = MultiPoly::zero();
    let b = |k: usize| degree.checked_sub(k).map_or(&zero, |power| &ascending[power]);
    let mut matrix = vec![vec![MultiPoly::zero(); size]; size];
    for (row, entries) in matrix.iter_mut().enumerate() {
        for (column, entry) in entries.iter_mut().enumerate() {
            let [i, j] = [row.min(column), row.max(column)].map(|index| 2 * index + degree % 2);
            if row == 0 && i == 0 {
                *entry = b(j + 1).clone();
                continue;
            }
            for k in 0..=i {
                add_product(entry, b(k), b(i + j + 1 - k), (i + k) % 2 == 0)?;
            }
        }
    }

    // Laplace expansion along the last row: minors[S] uses the first |S| rows and the columns S.
    let mut minors = vec![MultiPoly::one()];
    for columns in 1usize..1 << size {
        let row = columns.count_ones() as usize - 1;
        let mut minor = MultiPoly::zero();
        for (place, column) in (0..size).filter(|c| columns >> c & 1 == 1).enumerate() {
            let rest = &minors[columns ^ (1 << column)];
            add_product(&mut minor, &matrix[row][column], rest, (row + place).is_multiple_of(2))?;
        }
        minors.push(minor);
    }
    Ok((1..=size)
        .map(|k| std::mem::replace(&mut minors[(1 << k) - 1], MultiPoly::zero()))
        .collect())
}

impl Poly<Rational> {
    /// Whether the polynomial is not zero and all its roots have negative real parts.
    pub fn is_hurwitz(&self) -> bool {
        let Some(lead) = self.coefficients().last() else { return false };
        let scale = Rational::from(common_denominator(self.coefficients())) * lead.signum();
        let descending = self.coefficients().iter().rev().map(|c| (c * &scale).into_parts().0);
        let descending: Vec<Integer> = descending.collect();
        if descending.iter().any(|c| *c <= Integer::ZERO) {
            return false;
        }
        // The fraction-free Routh table, whose first column holds the Hurwitz determinants.
        let row = |first| descending.iter().skip(first).step_by(2).cloned().collect::<Vec<_>>();
        let (mut upper, mut lower) = (row(0), row(1));
        let mut divisors = [Integer::ONE, Integer::ONE];
        while let Some(pivot) = lower.first().cloned() {
            if pivot <= Integer::ZERO {
                return false;
            }
            let below = |j: usize| lower.get(j).map_or(Integer::ZERO, |entry| entry * &upper[0]);
            let next = (1..upper.len()).map(|j| (&pivot * &upper[j] - below(j)) / &divisors[0]);
            let next = next.collect();
            divisors = [divisors[1].clone(), pivot];
            upper = std::mem::replace(&mut lower, next);
        }
        true
    }
}

/// The least positive integer that makes each of these numbers an integer.
pub fn common_denominator<'a>(numbers: impl IntoIterator<Item = &'a Rational>) -> Integer {
    numbers.into_iter().fold(Integer::ONE, |multiple, number| {
        if number.is_int() {
            return multiple;
        }
        let missing = Rational::from_parts(multiple.clone(), number.denominator().clone());
        multiple * missing.denominator()
    })
}
