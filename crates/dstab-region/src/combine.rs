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

/// Multiplying out De Morgan's form gives every prime implicant (Nelson's theorem). So a point on
/// some boundaries is kept just if all sides of them are: the interior of the complement.
fn complemented(terms: &Terms, most_terms: usize) -> Result<Terms> {
    terms.iter().try_fold(vec![vec![]], |all, term| match all.len() * term.len() > most_terms {
        true => Err(RegionError::TooLarge),
        false => Ok(distributed(&all, &term.iter().map(|x| vec![(x.0, !x.1)]).collect())),
    })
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

    fn exterior(&self, terms: Terms) -> Self {
        let text = format!("!{}", self.operand(Binding::Atom));
        Self::new(self.primitives.clone(), terms).named(text, self.is_symmetric())
    }

    /// Whether the complement changes if the curves that may be one and the same are so.
    fn complement_is_in_doubt(&self, exterior: &Terms) -> Result<bool> {
        let all = &self.primitives;
        let image = |x: &Primitive| {
            all.iter().enumerate().find_map(|(k, first)| Some((k, first.possible_coincidence(x)?)))
        };
        let images: Vec<_> =
            all.iter().enumerate().map(|(k, x)| image(x).unwrap_or((k, false))).collect();
        if images.iter().enumerate().all(|(k, image)| image.0 == k) {
            return Ok(false);
        }
        let merged = |terms: &Terms| simplified(renumbered(terms, &images));
        Ok(merged(exterior) != complemented(&merged(&self.terms), MOST_TERMS)?)
    }

    /// The interior of the complement, as `!` gives it, with checks. `!` takes any time that a large
    /// combination needs. It leaves out a point in which shapes without common area touch, such as 0
    /// in `!(disk(-1, 1) & disk(1, 1))`, and a curve that two shapes with irrational data share. This
    /// refuses all three.
    pub fn complement(&self) -> Result<Self> {
        let terms = complemented(&self.terms, MOST_TERMS)?;
        if self.complement_is_in_doubt(&terms)? {
            return Err(RegionError::MayCoincide);
        }
        let exterior = self.exterior(terms);
        if exterior.has_puncture() { Err(RegionError::Touching) } else { Ok(exterior) }
    }
}

/// The interior of the complement. See [`Region::complement`] for shapes that only touch.
impl Not for &Region {
    type Output = Region;
    fn not(self) -> Region {
        self.exterior(complemented(&self.terms, usize::MAX).expect("no list is that long"))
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
