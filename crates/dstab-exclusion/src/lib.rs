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

mod propose;
mod prove;

pub use dstab_roots::{LocatedRoot, Place};
pub use propose::sample::{RootCloud, ValueSet, ValueSets, root_cloud, value_sets};
pub use propose::shares::shares;
pub use prove::check::{check, check_nominal, quick_witness};
pub use prove::defined::{guards, is_defined, never_vanishes};
pub use prove::family::coefficients::{Coefficients, atoms_of, in_form_variables};
pub use prove::family::condition::RealFunction;
pub use prove::family::form::{Dependents, Form};
pub use prove::family::{Chart, Family, Judgement, RootMotion};
pub use prove::map::Exclusion;
pub use prove::margin::{margin, margin_by};
pub use prove::parameters::set::{ParameterSet, SetError};
