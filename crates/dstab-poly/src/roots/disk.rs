//! A disk that holds a known number of roots.

use dstab_arith::{Complex64, ComplexInterval};

/// A closed disk that holds exactly [`count`](Self::count) roots, with their multiplicities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RootDisk {
    pub(super) center: Complex64,
    pub(super) radius: f64,
    pub(super) count: usize,
}

impl RootDisk {
    /// The centre.
    pub fn center(&self) -> Complex64 {
        self.center
    }

    /// The radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The number of roots in the disk.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The square round the disk.
    pub fn bounds(&self) -> ComplexInterval {
        ComplexInterval::around(self.center, self.radius)
    }
}
