//! A program that depends on each crate directly, and uses only what the release had.

mod enums;
mod facade;
mod families;
mod foundations;
mod matrices;
mod traits;

type Outcome = Result<(), Box<dyn std::error::Error>>;
