//! What the targets share.

use std::hint::black_box;
use std::time::Duration;

use dstab_problem::{Overrides, Problem, Source};
use dstab_proof::Budget;

/// So small that a timeout of the fuzzer means work that ignores its budget.
pub fn budget() -> Budget {
    Budget::default().with_time_limit(Duration::from_millis(50)).with_memory_limit(64 << 20)
}

/// Loads a problem, and writes out what the command would show of it or of its fault.
pub fn load(source: Source, overrides: &Overrides) {
    let budget = budget();
    let shown = Problem::load(source, overrides, &budget).and_then(|problem| {
        let mut shown = problem.region().to_string();
        shown.extend(problem.warnings().iter().map(ToString::to_string));
        Ok(shown + &problem.characteristic(&budget)?.to_string())
    });
    assert!(!black_box(shown.unwrap_or_else(|error| error.to_string())).is_empty());
}
