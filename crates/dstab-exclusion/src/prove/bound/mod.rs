//! Bounds on a chart over one piece of the search space.

pub(crate) mod atlas;
pub(crate) mod bernstein;
pub(crate) mod enclosure;
pub(crate) mod examiner;
#[cfg(test)]
mod tests;
