//! Whole problems, from their text to their answer.

mod agreement;
mod interval_maps;
mod margins;
mod planted;
mod support;
mod verdicts;
