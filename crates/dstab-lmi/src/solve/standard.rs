//! A problem in real, homogeneous form: column 0 multiplies the constant terms.

use crate::Lmi;
use crate::model::{Constraint, Relation};

/// The coefficient of `column` in entry (`i`, `j`) of a block, with `i <= j`.
pub(super) struct Term {
    pub(super) i: usize,
    pub(super) j: usize,
    pub(super) column: usize,
    pub(super) value: f64,
}

/// A symmetric matrix, or a diagonal one that stands for `order` equations.
pub(super) struct Block {
    pub(super) relation: Relation,
    pub(super) order: usize,
    pub(super) terms: Vec<Term>,
}

impl Block {
    /// The solver's rows for this block.
    pub(super) fn rows(&self) -> usize {
        if self.relation == Relation::Zero { self.order } else { self.order * (self.order + 1) / 2 }
    }
}

pub(super) fn blocks(lmi: &Lmi) -> Vec<Block> {
    let real = real_parts_suffice(lmi);
    let blocks = lmi.constraints.iter().map(|constraint| match constraint.relation {
        Relation::Zero => equations(constraint, real),
        _ => inequality(constraint, real),
    });
    blocks.filter(|block| block.order > 0).collect()
}

/// Whether some unknowns have only imaginary coefficients and all else is real. Negating those
/// conjugates every constraint, so by convexity they may be zero, which halves each order.
fn real_parts_suffice(lmi: &Lmi) -> bool {
    let entries = lmi.constraints.iter().flat_map(|constraint| &constraint.coefficients);
    let mut parts = vec![(false, false); lmi.scalars + 1];
    parts[0].0 = true;
    for &(column, value) in
        entries.chain(lmi.objective.as_ref().map(|aim| &aim.cost)).flat_map(|entry| &entry.0)
    {
        parts[column].0 |= value.re != 0.0;
        parts[column].1 |= value.im != 0.0;
    }
    !parts.contains(&(true, true))
}

fn equations(constraint: &Constraint, real: bool) -> Block {
    let mut block = Block { relation: Relation::Zero, order: 0, terms: Vec::new() };
    for entry in &constraint.coefficients {
        for &imaginary in if real { &[false][..] } else { &[false, true] } {
            let (i, before) = (block.order, block.terms.len());
            let terms = entry.0.iter().map(|&(column, z)| Term {
                i,
                j: i,
                column,
                value: if imaginary { z.im } else { z.re },
            });
            block.terms.extend(terms.filter(|term| term.value != 0.0));
            block.order += usize::from(block.terms.len() > before);
        }
    }
    block
}

/// `R + jS` as `[R -S; S R]`, or as `R` if that is all.
fn inequality(constraint: &Constraint, real: bool) -> Block {
    let matrix = &constraint.coefficients;
    let n = matrix.nrows();
    let complex = !real && matrix.iter().flat_map(|entry| &entry.0).any(|term| term.1.im != 0.0);
    let mut terms = Vec::new();
    for (at, entry) in matrix.iter().enumerate() {
        let (i, j) = (at % n, at / n);
        for &(column, z) in &entry.0 {
            let places = [(i, j, z.re), (n + i, n + j, z.re), (i, n + j, -z.im), (j, n + i, z.im)];
            let places =
                places.into_iter().take(if complex { 4 } else { 1 }).filter(|place| place.2 != 0.0);
            terms.extend(places.map(|(i, j, value)| Term { i, j, column, value }));
        }
    }
    Block { relation: constraint.relation, order: if complex { 2 * n } else { n }, terms }
}
