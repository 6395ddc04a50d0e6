//! Disks that hold a known number of roots.

use dstab_arith::round::add_up;
use dstab_arith::{Complex64, ComplexInterval, ComplexRational, Interval, Rational, nearest_f64};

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

/// One root of an exact polynomial, in a closed disk that holds no other.
#[derive(Clone, Debug, PartialEq)]
pub struct CertifiedRoot {
    pub(super) center: ComplexRational,
    pub(super) radius: Rational,
    pub(super) multiplicity: usize,
    pub(super) real: bool,
}

impl CertifiedRoot {
    /// The centre, rounded to floats.
    pub fn center(&self) -> Complex64 {
        Complex64::new(nearest_f64(&self.center.re), nearest_f64(&self.center.im))
    }

    /// A bound on the distance from [`Self::center`] to the root. These rounded disks overlap for
    /// roots that floats cannot tell apart.
    pub fn radius(&self) -> f64 {
        let rounded = ComplexInterval::enclosing(&self.center);
        let rounding = add_up(rounded.re.width(), rounded.im.width());
        add_up(Interval::enclosing(&self.radius).hi(), rounding)
    }

    /// The exact centre and radius of the disk.
    pub fn exact_disk(&self) -> (&ComplexRational, &Rational) {
        (&self.center, &self.radius)
    }

    /// How many times the root is repeated.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }

    /// Whether the root is proved real, and so has a real centre. Every real root of a real
    /// polynomial is.
    pub fn is_real(&self) -> bool {
        self.real
    }
}
