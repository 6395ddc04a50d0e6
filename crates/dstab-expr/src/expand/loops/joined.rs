//! Which poles blocks keep when they are added, or set side by side in brackets.
//!
//! Fractions share the poles that they have in common. A block in state space shares its states with
//! no other block.

use super::Value;
use crate::expand::Expander;
use crate::expand::fraction::Divisor;
use crate::syntax::Node;
use crate::{Result, Span};

/// A part of a loop that is more than a transfer function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::expand) enum Unit {
    /// A named block with poles, or an inner loop.
    Whole,
    /// The block in state space with this number.
    States(usize),
}

/// The poles of terms, in groups that use the same blocks in state space.
#[derive(Default)]
pub(super) struct Groups(Vec<(Vec<Unit>, Divisor)>);

impl Groups {
    pub(super) fn is_single(&self) -> bool {
        self.0.iter().filter(|group| group.1 != Divisor::one()).count() <= 1
    }
}

impl Expander<'_> {
    /// The value of a node, and the units in it.
    pub(super) fn with_units(&mut self, node: &Node) -> Result<(Value, Vec<Unit>)> {
        let outer = std::mem::take(&mut self.units);
        let value = self.block(node)?;
        let own = std::mem::replace(&mut self.units, outer);
        self.note_units(&own);
        Ok((value, own))
    }

    pub(super) fn note_units(&mut self, units: &[Unit]) {
        for unit in units {
            if let Err(place) = self.units.binary_search(unit) {
                self.units.insert(place, *unit);
            }
        }
    }

    pub(super) fn join(
        &mut self,
        groups: &mut Groups,
        mut units: Vec<Unit>,
        poles: &Divisor,
        span: &Span,
    ) -> Result<()> {
        units.retain(|unit| *unit != Unit::Whole);
        let mut poles = poles.clone();
        let is_kin = |own: &[Unit]| own == units || own.iter().any(|unit| units.contains(unit));
        for (own, others) in groups.0.extract_if(.., |group| is_kin(&group.0)).collect::<Vec<_>>() {
            poles = self.either_poles(&poles, &others, span)?;
            units.extend(own);
        }
        units.sort_unstable();
        units.dedup();
        groups.0.push((units, poles));
        Ok(())
    }

    pub(super) fn all_poles(groups: &Groups, span: &Span) -> Result<Divisor> {
        groups.0.iter().try_fold(Divisor::one(), |all, group| all.times(&group.1, span))
    }
}
