//! Roots with their place in a region.

use dstab_arith::Complex64;

/// Where a root is proved to lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Place {
    /// In the open region.
    Inside,
    /// On its boundary.
    On,
    /// Outside its closure.
    Outside,
    /// On the boundary or outside it.
    NotInside,
    /// Too near the boundary to tell.
    Unknown,
}

/// A disk that is proved to hold so many roots, all in one place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LocatedRoot {
    #[cfg_attr(feature = "serde", serde(serialize_with = "as_pair"))]
    center: Complex64,
    radius: f64,
    multiplicity: usize,
    place: Place,
}

#[cfg(feature = "serde")]
fn as_pair<S: serde::Serializer>(value: &Complex64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq([value.re, value.im])
}

impl LocatedRoot {
    /// The disk with these data.
    pub fn new(center: Complex64, radius: f64, multiplicity: usize, place: Place) -> Self {
        Self { center, radius, multiplicity, place }
    }

    /// The centre of the disk.
    pub fn center(&self) -> Complex64 {
        self.center
    }

    /// The radius of the disk.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// How many roots it holds, with multiplicity.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }

    /// Where they lie.
    pub fn place(&self) -> Place {
        self.place
    }

    /// Whether they are proved not to be in the region.
    pub fn fails(&self) -> bool {
        !matches!(self.place, Place::Inside | Place::Unknown)
    }
}
