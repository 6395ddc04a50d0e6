//! The BLAS and LAPACK routines that Clarabel links, in Rust.
