//! Whole problems, from their text to their answer.

mod interval_maps;
mod support;
