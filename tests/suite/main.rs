//! Whole problems, from their text to their answer.

mod agreement;
mod curves;
mod fractional;
mod fractional_bounds;
mod general_maps;
mod interval_maps;
mod lmi;
mod margins;
mod planted;
mod regressions;
mod serialized;
mod support;
mod verdicts;
