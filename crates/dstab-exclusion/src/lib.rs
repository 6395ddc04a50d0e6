//! Zero exclusion: verdicts and margins for any [`Family`] of characteristic functions.
//!
//! A connected family is stable iff one member is, and no member has a root on the region's
//! boundary or lets one escape through infinity or a branch cut. A family states that as
//! [`Chart`]s: functions of the parameters and a point of the boundary that must not vanish. The
//! engine bounds them on boxes by Taylor expansion, excludes zero along a separating direction, and
//! splits what is left. Meanwhile it pushes roots outward in floats, and has the family judge the
//! members that seem to fail.
//!
//! The crate `dstab-interval` has the polynomial families, with examples. This one describes their
//! parameters:
//!
//! ```
//! use dstab_arith::Rational;
//! use dstab_exclusion::ParameterSet;
//!
//! let set = ParameterSet::from_decimals(&[[0.9, 1.1], [2.0, 6.0]])?;
//! assert_eq!(set.gauge(&[Rational::ONE, Rational::from(7)]), 1.5);
//! # Ok::<(), dstab_exclusion::SetError>(())
//! ```

mod bernstein;
mod check;
mod climb;
mod coefficients;
mod condition;
mod defined;
mod direction;
mod enclosure;
mod family;
mod form;
mod hunt;
mod map;
mod margin;
mod norm;
mod piece;
mod sample;
mod search;
mod set;
mod shape;
#[cfg(test)]
mod tests;

pub use check::{check, check_nominal, quick_witness};
pub use coefficients::{Coefficients, atoms_of, in_form_variables};
pub use condition::RealFunction;
pub use defined::{guards, is_defined, never_vanishes};
pub use dstab_roots::{LocatedRoot, Place};
pub use family::{Chart, Family, Judgement, RootMotion};
pub use form::{Dependents, Form};
pub use map::Exclusion;
pub use margin::{margin, margin_by, shares};
pub use sample::{RootCloud, ValueSet, ValueSets, root_cloud, value_sets};
pub use set::{ParameterSet, SetError};
