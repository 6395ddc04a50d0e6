//! Decides one rectangle.

use dstab_arith::{Integer, Interval};
use dstab_poly::{MultiPoly, hurwitz_minors};
use dstab_proof::Budget;
use num_traits::{One, Zero};

use super::Rectangle;
use super::guardian::{Guardian, Powers};
use super::member::Member;
use super::tile::Node;
use crate::{FamilyError, IntervalDesign};

/// The most pairs of terms that one Hurwitz determinant may multiply.
const WORK_LIMIT: usize = 3_000_000;

/// The Kharitonov polynomials and their guardians, of which there are at most twelve.
#[derive(Clone, Debug)]
pub(super) struct Judge {
    members: Vec<Member>,
    guardians: Vec<Guardian>,
    degrees: [usize; 2],
    pub(super) determinants: Vec<MultiPoly<Integer>>,
}

impl Judge {
    pub(super) fn new(design: &IntervalDesign, budget: &Budget) -> Result<Self, FamilyError> {
        let members = design.kharitonov();
        if members.iter().flatten().flat_map(MultiPoly::variables).any(|variable| variable > 1) {
            return Err(FamilyError::NotApplicable("there are over two design parameters".into()));
        }
        let mut determinants = Vec::new();
        for member in &members {
            let mut minors = hurwitz_minors(member, WORK_LIMIT, budget)?;
            determinants.push(minors.pop().unwrap_or_else(MultiPoly::one));
        }
        // A guardian that is identically zero never passes, but it says more: its polynomial is
        // unstable everywhere, or for a determinant, wherever the degree is full.
        let rooted_at_zero = members.iter().any(|m| m.first().is_none_or(Zero::is_zero));
        let mut guardians: Vec<_> = match determinants.iter().position(Zero::is_zero) {
            _ if rooted_at_zero => Vec::new(),
            Some(index) => members[index].last().into_iter().collect(),
            None => {
                let ends = members.iter().flat_map(|m| [m.first(), m.last()]).flatten();
                ends.chain(&determinants).collect()
            }
        };
        guardians.sort();
        guardians.dedup();
        Ok(Self {
            members: members.iter().map(|member| Member::new(member)).collect(),
            degrees: [0, 1].map(|v| guardians.iter().map(|g| g.degree_in(v)).max().unwrap_or(0)),
            guardians: guardians.into_iter().map(Guardian::new).collect(),
            determinants,
        })
    }

    /// Room for [`Self::decide`] to work in.
    pub(super) fn scratch(&self) -> Powers {
        Powers::new(self.degrees)
    }

    /// Decides a rectangle on which only the guardians with a bit in `open` can have a zero.
    /// The bounds tighten as a rectangle shrinks, so skipping the others changes no result.
    pub(super) fn decide(&self, rectangle: &Rectangle, mut open: u16, powers: &mut Powers) -> Node {
        powers.load(rectangle);
        open &= (1 << self.guardians.len()) - 1;
        for (index, guardian) in self.guardians.iter().enumerate() {
            if open >> index & 1 == 1 && guardian.keeps_sign(powers) {
                open ^= 1 << index;
            }
        }
        if open != 0 {
            return Node::Undecided(open);
        }
        // Between Hurwitz polynomials of opposite signs lies one with a root at the origin.
        let center = rectangle.map(Interval::mid);
        let mut signs = self.members.iter().map(|member| member.hurwitz_sign(center));
        match signs.next().flatten() {
            Some(first) if signs.all(|sign| sign == Some(first)) => Node::Stable,
            _ => Node::Unstable,
        }
    }
}
