//! The BLAS and LAPACK routines that Clarabel links, written over faer, so that its semidefinite
//! cones build with no system library, Fortran compiler or download.
//!
//! The crate exports the `s` and `d` forms of `gemm`, `gemv`, `symv`, `syrk`, `syr2k`, `potrf`,
//! `potrs`, `gesv`, `syevr`, `gesdd` and `gesvd`, with Fortran's names and 32-bit integers. It has no
//! Rust API. Turn on Clarabel's `sdp`, `blas-src` and `lapack-src` features, and name the crate once:
//!
//! ```
//! use dstab_lapack as _;
//!
//! # #[cfg(not(feature = "system-blas"))] {
//! unsafe extern "C" {
//!     fn dpotrf_(uplo: *const u8, n: *const i32, a: *mut f64, lda: *const i32, info: *mut i32);
//! }
//! let (mut a, mut info) = ([4.0, 2.0, 2.0, 10.0], -1);
//! // SAFETY: `a` is a 2 x 2 matrix.
//! unsafe { dpotrf_(&b'L', &2, a.as_mut_ptr(), &2, &mut info) };
//! assert_eq!((a, info), ([2.0, 1.0, 2.0, 3.0], 0));
//! # }
//! ```
//!
//! Two sets of these symbols in one program clash, sometimes silently. The `system-blas` feature
//! empties this crate, so that another library can be linked in its place.
//!
//! Differences from the reference routines:
//! - All arithmetic is in double precision, and workspace is allocated inside.
//! - A bad argument prints nothing. LAPACK routines set a negative `info`; BLAS routines do nothing.
//! - The eigenvalues or singular values of a non-finite matrix are NaN, with `info = 0`. Clarabel
//!   would panic on any other `info`.

#![cfg(not(feature = "system-blas"))]

#[allow(unsafe_code)]
mod array;
mod routines;
#[allow(unsafe_code)]
mod symbols;
#[cfg(test)]
#[allow(unsafe_code)]
mod tests;
