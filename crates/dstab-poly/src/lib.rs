//! Exact polynomials in one and many variables.
//!
//! Coefficients are listed from the constant term up: `[2, 3, 1]` is `s^2 + 3 s + 2`.
//!
//! ```
//! use dstab_arith::Rational;
//! use dstab_poly::Poly;
//!
//! let p = Poly::new([2, 3, 1].map(Rational::from));
//! assert!(p.is_hurwitz());
//! ```

mod dense;
mod factor;
mod hurwitz;
mod kernel;
mod monomial;
mod multi;
mod ring;
mod roots;
mod sign;
mod taylor;
mod univariate;

pub use dense::DensePoly;
pub use factor::Fingerprint;
pub use hurwitz::{ExpansionError, common_denominator, hurwitz_minors};
pub use kernel::Kernels;
pub use monomial::Monomial;
pub use multi::MultiPoly;
pub use ring::Ring;
pub use roots::{
    CertifiedRoot, Curve, IsolatedRoots, RootCounts, RootDisk, approx_roots, certified_roots,
    enclose_roots,
};
pub use taylor::{Planes, TaylorModel};
pub use univariate::Poly;
