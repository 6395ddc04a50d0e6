//! Proved complex stability radii of state-space systems, with or without discrete delays.
//!
//! A [`System`] is `A + B Δ (I - D Δ)⁻¹ C` with a complex `Δ` of bounded spectral norm. Its poles
//! stay in a region iff the unperturbed ones are there and `‖Δ‖ ‖C (sI - A)⁻¹ B + D‖ < 1` along
//! the whole boundary. An [`Analysis`] bounds that gain rigorously, with no grid and no cut-off.
//!
//! Also add the crates that the example imports; other signatures use types of `dstab-arith`,
//! `dstab-expr` and `dstab-map`. The `dstab` crate re-exports all but `nalgebra`.
//!
//! ```
//! use dstab_exclusion::ParameterSet;
//! use dstab_proof::Budget;
//! use dstab_radius::{Analysis, System};
//! use dstab_region::Region;
//! use nalgebra::dmatrix;
//!
//! let system = System::new(&dmatrix![-1.0, 2.0; -2.0, -1.0])?;
//! let (region, no_parameters) = (Region::hurwitz(), ParameterSet::default());
//! let radius = Analysis::new(&system, &region, &no_parameters).radius(1e-6, &Budget::default());
//! // The matrix is normal, with the poles -1 ± 2j.
//! assert!(0.999_99 < radius.lower() && radius.lower() <= 1.0);
//! # Ok::<(), dstab_radius::SystemError>(())
//! ```

mod propose;
mod prove;
mod system;

pub use prove::analysis::Analysis;
pub use prove::delay_tests::{DelayTest, DelayTests};
pub use prove::map::{GainMap, Peaks};
pub use system::{IntoBound, IntoMatrix, ParametricMatrix, System, SystemError};
