//! Intersection, union and complement.

use std::ops::{BitAnd, BitOr, Not};

use crate::region::Binding;
use crate::{Literal, Primitive, Region, RegionError, Result};

type Terms = Vec<Vec<Literal>>;

/// The most intersections that [`Region::complement`] works with.
const MOST_TERMS: usize = 2048;

/// Sorts, and drops the terms that are contradictory or lie within another.
pub(crate) fn simplified(mut terms: Terms) -> Terms {
    for term in &mut terms {
        term.sort_unstable();
        term.dedup();
    }
    terms.retain(|term| term.windows(2).all(|pair| pair[0].0 != pair[1].0));
    terms.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    let mut kept = Terms::new();
    for term in terms {
        if !kept.iter().any(|wider| wider.iter().all(|literal| term.contains(literal))) {
            kept.push(term);
        }
    }
    kept
}

fn distributed(a: &Terms, b: &Terms) -> Terms {
    simplified(a.iter().flat_map(|x| b.iter().map(move |y| [&x[..], y].concat())).collect())
}

/// `primitive` as one of `known`, or as its exterior.
pub(crate) fn find(known: &[Primitive], primitive: &Primitive) -> Option<Literal> {
    known.iter().enumerate().find_map(|(index, x)| Some((index, x.coincidence(primitive)?)))
}

pub(crate) fn renumbered(terms: &Terms, images: &[Literal]) -> Terms {
    let image = |&(index, flip): &Literal| (images[index].0, images[index].1 != flip);
    terms.iter().map(|term| term.iter().map(image).collect()).collect()
}

impl Region {
    fn operand(&self, binding: Binding) -> String {
        if self.binding < binding { format!("({self})") } else { self.to_string() }
    }

    fn joined(&self, other: &Self, binding: Binding) -> Self {
        let mut primitives = self.primitives.clone();
        let images = other.primitives.iter().map(|primitive| {
            find(&self.primitives, primitive).unwrap_or_else(|| {
                primitives.push(primitive.clone());
                (primitives.len() - 1, false)
            })
        });
        let theirs = renumbered(&other.terms, &images.collect::<Vec<_>>());
        let (symbol, terms) = match binding {
            Binding::Union => ('|', simplified([self.terms.clone(), theirs].concat())),
            _ => ('&', distributed(&self.terms, &theirs)),
        };
        let text = format!("{} {symbol} {}", self.operand(binding), other.operand(binding));
        let built_symmetric = self.is_symmetric() && other.is_symmetric();
        Self { text, binding, built_symmetric, ..Self::new(primitives, terms) }
    }

    /// Multiplying out De Morgan's form gives every prime implicant (Nelson's theorem). So a point
    /// on some boundaries is kept just if all sides of them are: the interior of the complement.
    fn exterior(&self, most_terms: usize) -> Result<Self> {
        let mut terms = vec![vec![]];
        for term in &self.terms {
            if terms.len() * term.len() > most_terms {
                return Err(RegionError::TooLarge);
            }
            terms = distributed(&terms, &term.iter().map(|x| vec![(x.0, !x.1)]).collect());
        }
        let text = format!("!{}", self.operand(Binding::Atom));
        Ok(Self::new(self.primitives.clone(), terms).named(text, self.is_symmetric()))
    }

    /// The interior of the complement, as `!` gives it, with two checks. `!` takes any time that a
    /// large combination needs, and leaves out a point in which shapes without common area touch,
    /// such as 0 in `!(disk(-1, 1) & disk(1, 1))`. This refuses both.
    pub fn complement(&self) -> Result<Self> {
        let exterior = self.exterior(MOST_TERMS)?;
        if exterior.has_puncture() { Err(RegionError::Touching) } else { Ok(exterior) }
    }
}

/// The interior of the complement. See [`Region::complement`] for shapes that only touch.
impl Not for &Region {
    type Output = Region;
    fn not(self) -> Region {
        self.exterior(usize::MAX).expect("no list is longer than usize::MAX")
    }
}

impl Not for Region {
    type Output = Self;
    fn not(self) -> Self {
        !&self
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $binding:expr) => {
        impl $name for &Region {
            type Output = Region;
            fn $method(self, other: Self) -> Region {
                self.joined(other, $binding)
            }
        }

        impl $name for Region {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.joined(&other, $binding)
            }
        }
    };
}

operator!(BitAnd, bitand, Binding::Intersection);
operator!(BitOr, bitor, Binding::Union);
