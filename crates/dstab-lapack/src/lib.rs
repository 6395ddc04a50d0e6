//! The BLAS and LAPACK routines that Clarabel links, written over faer.
//!
#![doc = include_str!("../README.md")]
#![cfg(not(feature = "system-blas"))]

#[allow(unsafe_code)]
mod array;
mod routines;
#[allow(unsafe_code)]
mod symbols;
#[cfg(test)]
#[allow(unsafe_code)]
mod tests;
