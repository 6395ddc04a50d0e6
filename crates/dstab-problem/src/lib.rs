//! The dstab problem file, read and validated.
//!
//! Signatures use types of `dstab-arith`, `dstab-expr`, `dstab-proof` and `dstab-region`: add those
//! you need, or use them through `dstab`.
//!
//! ```
//! use dstab_problem::{Problem, Role};
//!
//! let problem = Problem::parse(
//!     r#"
//!     [system]
//!     plant = "1/(T*s + 1)"
//!     controller = "k/s"
//!
//!     [design]
//!     k = [0, 10]
//!
//!     [uncertain]
//!     T = "4 ± 10%"
//!     "#,
//! )?;
//! assert_eq!(problem.characteristic(&Default::default())?.to_string(), "T s^2 + s + k");
//! assert_eq!(problem.parameters()[1].role(), Role::Uncertain);
//! assert_eq!(problem.parameters()[1].lo().to_string(), "3.6");
//! # Ok::<(), dstab_problem::ProblemError>(())
//! ```

mod assemble;
mod ball;
mod data;
mod declare;
mod document;
mod error;
mod matrix;
mod model;
mod overrides;
mod perturbation;
mod polytope;
mod problem;
mod range;
mod region;
mod source;
mod state;
mod system;
mod text;

pub use error::{ProblemError, Warning};
pub use overrides::Overrides;
pub use perturbation::{Delay, Perturbation};
pub use polytope::Polytope;
pub use problem::{Ball, BallMember, Parameter, Pinned, Problem, Role};
pub use source::Source;

type Result<T> = std::result::Result<T, ProblemError>;
