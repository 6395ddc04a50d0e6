//! A region as a union of intersections.

use std::cmp::Ordering;
use std::fmt;
use std::sync::OnceLock;

use crate::enclosure::Enclosure;
use crate::properties::Properties;
use crate::{Literal, Primitive};

/// An open set of the complex plane. It displays in the syntax of the problem file.
#[derive(Clone)]
pub struct Region {
    pub(crate) primitives: Vec<Primitive>,
    pub(crate) enclosures: Vec<Enclosure>,
    pub(crate) terms: Vec<Vec<Literal>>,
    pub(crate) text: String,
    pub(crate) binding: Binding,
    /// Whether the way it was built proves it symmetric, which irrational data cannot.
    pub(crate) built_symmetric: bool,
    pub(crate) properties: OnceLock<Properties>,
}

/// How tightly the outermost operator of a text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Binding {
    Union,
    Intersection,
    Atom,
}

fn inner_side(complemented: bool) -> Ordering {
    if complemented { Ordering::Greater } else { Ordering::Less }
}

impl Region {
    /// Keeps only the primitives that `terms` use.
    pub(crate) fn new(all: Vec<Primitive>, mut terms: Vec<Vec<Literal>>) -> Self {
        let mut used: Vec<_> = terms.iter().flatten().map(|literal| literal.0).collect();
        used.sort_unstable();
        used.dedup();
        for literal in terms.iter_mut().flatten() {
            literal.0 = used.partition_point(|index| *index < literal.0);
        }
        let kept = all.into_iter().enumerate().filter(|x| used.binary_search(&x.0).is_ok());
        let primitives: Vec<_> = kept.map(|x| x.1).collect();
        Self {
            enclosures: primitives.iter().map(Enclosure::new).collect(),
            primitives,
            terms,
            text: String::new(),
            binding: Binding::Atom,
            built_symmetric: false,
            properties: OnceLock::new(),
        }
    }

    pub(crate) fn of(primitive: Primitive) -> Self {
        Self::new(vec![primitive], vec![vec![(0, false)]])
    }

    pub(crate) fn named(self, text: impl Into<String>, built_symmetric: bool) -> Self {
        Self { text: text.into(), binding: Binding::Atom, built_symmetric, ..self }
    }

    /// The shapes that it is made of. Those that provably share their boundary are listed once.
    pub fn primitives(&self) -> &[Primitive] {
        &self.primitives
    }

    /// The region as a union of intersections of open sets, each given as `(primitive index,
    /// complemented)`. No list at all is the empty set, and an empty list is the whole plane.
    pub fn as_union_of_intersections(&self) -> &[Vec<(usize, bool)>] {
        &self.terms
    }

    /// Whether the region holds a point that lies on these sides of the primitives: `Less` inside,
    /// `Equal` on, `Greater` outside. A missing side counts as `Equal`.
    pub fn holds(&self, sides: &[Ordering]) -> bool {
        let is_met = |&(index, flip): &Literal| sides.get(index) == Some(&inner_side(flip));
        self.terms.iter().any(|term| term.iter().all(is_met))
    }

    /// Whether a point on these sides is on the boundary. Where curves are tangent or three of them
    /// meet, sides cannot tell, and this may also be true of an isolated point outside the region.
    pub fn is_on_boundary(&self, sides: &[Ordering]) -> bool {
        let is_near = |&(index, flip): &Literal| sides.get(index) != Some(&inner_side(!flip));
        !self.holds(sides) && self.terms.iter().any(|term| term.iter().all(is_near))
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Region({self})")
    }
}
