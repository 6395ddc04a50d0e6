//! What a stability proof may spend, and what it answers.
//!
//! ```
//! use std::time::Duration;
//! use dstab_proof::{Budget, Stop};
//!
//! let budget = Budget::unlimited().with_time_limit(Duration::from_secs(60));
//! assert_eq!(budget.check(), Ok(()));
//! budget.clone().cancel();
//! assert_eq!(budget.check(), Err(Stop::Cancelled));
//! ```

mod budget;
#[cfg(feature = "serde")]
mod serialize;
mod verdict;

pub use budget::{Budget, Progress, Stop};
pub use verdict::{Bracket, Perturbation, Reason, Verdict, Witness};
