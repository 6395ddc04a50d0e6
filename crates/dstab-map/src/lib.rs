//! Paves a design space of one to three axes into proved cells, cut along planes.
//!
//! A [`Classifier`] looks at a box and claims parts of it, each bounded by planes. [`pave`] cuts
//! the box along those planes and refines where most is left undecided. When the planes are good to
//! second order, the cells grow like `1/sqrt(rho)`. The crate knows no control theory: "stable" is
//! whatever the classifier says it is. [`Inequalities`] is one, for sets given by polynomials.
//!
//! ```
//! use dstab_map::{Cell, Inequalities, PaveOptions, pave};
//! use dstab_poly::{MultiPoly, Ring};
//! use dstab_proof::Budget;
//!
//! let (x, y) = (MultiPoly::variable(0), MultiPoly::variable(1));
//! let disk = MultiPoly::constant(1.into()) - x.power(2) - y.power(2);
//! let domain = Cell::new(&[[-2.0, 2.0], [-2.0, 2.0]])?;
//! let set = Inequalities::new(vec![vec![disk]], &domain)?;
//! let map = pave(&set, &domain, &PaveOptions::default().with_rho(1e-4), &Budget::default());
//! assert!(map.area().stable <= std::f64::consts::PI && map.area().stable > 3.141);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cell;
mod center;
mod classifier;
mod cut;
mod halfspace;
mod inequalities;
mod map;
mod outline;
mod paver;
#[cfg(feature = "serde")]
mod serialize;
mod tally;

pub use cell::{Cell, DomainError};
pub use classifier::{Class, Classifier, Findings};
pub use cut::{Piece, Shape};
pub use halfspace::HalfSpace;
pub use inequalities::Inequalities;
pub use map::{Area, Map};
pub use paver::{PaveOptions, pave};
