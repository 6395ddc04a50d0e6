//! The exported symbols: Fortran's arguments, checked and turned into arrays.
//!
//! # Safety
//! Every function here has the contract of the reference routine of its name: each pointer is valid
//! for the extent that the other arguments give it. Scalars that are only read arrive as references,
//! which have the same ABI.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::array::{Array, Info, Real, Triangle};
use crate::routines;

/// The `info` of a caught panic.
const PANICKED: Info = i32::MAX;

fn guarded(body: impl FnOnce() -> Result<(), Info>) -> Info {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(PANICKED)).err().unwrap_or(0)
}

fn size(value: &i32, position: i32) -> Result<usize, Info> {
    usize::try_from(*value).map_err(|_| -position)
}

fn letter(value: &u8, allowed: &[u8], position: i32) -> Result<u8, Info> {
    Some(value.to_ascii_uppercase()).filter(|letter| allowed.contains(letter)).ok_or(-position)
}

fn triangle(uplo: &u8, position: i32) -> Result<Triangle, Info> {
    Ok(if letter(uplo, b"UL", position)? == b'U' { Triangle::Upper } else { Triangle::Lower })
}

/// `op(A)`, where `shape` is that of the result.
unsafe fn operand<T: Real>(
    trans: &u8,
    a: *const T,
    shape: (usize, usize),
    leading: &i32,
) -> Result<Array<T>, Info> {
    let transpose = letter(trans, b"NTC", 1)? != b'N';
    let stored = if transpose { (shape.1, shape.0) } else { shape };
    // SAFETY: BLAS stores `A` in this shape.
    Ok(unsafe { Array::matrix(a, stored, *leading, 1) }?.transposed_if(transpose))
}

/// `U` and `V'` each go to their own array (jobs `A` and `S`), over `a` (`O`) or nowhere (`N`).
/// Each comes with its leading dimension and that argument's position.
unsafe fn svd<T: Real>(
    jobs: (u8, u8),
    (m, n): (usize, usize),
    a: (*mut T, i32, i32),
    s: *mut T,
    u: (*mut T, i32, i32),
    vt: (*mut T, i32, i32),
) -> Result<(), Info> {
    let k = m.min(n);
    // SAFETY: these are LAPACK's shapes for each job. `a` is copied before anything is written.
    unsafe {
        let output = |job, own: (*mut T, i32, i32), all, thin| match job {
            b'A' => Array::matrix(own.0, all, own.1, own.2).map(Some),
            b'S' => Array::matrix(own.0, thin, own.1, own.2).map(Some),
            b'O' => Array::matrix(a.0, thin, a.1, a.2).map(Some),
            _ => Ok(None),
        };
        routines::svd(
            Array::matrix(a.0, (m, n), a.1, a.2)?,
            Array::vector(s, k, 1)?,
            output(jobs.0, u, (m, m), (m, k))?,
            output(jobs.1, vt, (n, n), (k, n))?,
            jobs.0 == b'A' || jobs.1 == b'A',
        )
    }
}

/// Defines a routine in both precisions. `T` is the float type.
macro_rules! export {
    ($($single:ident $double:ident $arguments:tt $body:block)*) => {
        pub(crate) mod single {
            use super::*;
            type T = f32;
            $(#[unsafe(no_mangle)] pub(crate) unsafe extern "C" fn $single $arguments $body)*
        }
        pub(crate) mod double {
            use super::*;
            type T = f64;
            $(#[unsafe(no_mangle)] pub(crate) unsafe extern "C" fn $double $arguments $body)*
        }
    };
}

export! {
    sgemm_ dgemm_ (
        transa: &u8, transb: &u8, m: &i32, n: &i32, k: &i32, alpha: &T, a: *const T, lda: &i32,
        b: *const T, ldb: &i32, beta: &T, c: *mut T, ldc: &i32
    ) {
        guarded(|| {
            let (m, n, k) = (size(m, 3)?, size(n, 4)?, size(k, 5)?);
            // SAFETY: op(A) is m x k, op(B) is k x n and C is m x n.
            let (a, b, c) = unsafe {
                let c = Array::matrix(c, (m, n), *ldc, 13)?;
                (operand(transa, a, (m, k), lda)?, operand(transb, b, (k, n), ldb)?, c)
            };
            c.update(false, *alpha, *beta, || a.load() * b.load());
            Ok(())
        });
    }

    sgemv_ dgemv_ (
        trans: &u8, m: &i32, n: &i32, alpha: &T, a: *const T, lda: &i32, x: *const T, incx: &i32,
        beta: &T, y: *mut T, incy: &i32
    ) {
        guarded(|| {
            let (m, n) = (size(m, 2)?, size(n, 3)?);
            let (rows, columns) = if letter(trans, b"NTC", 1)? == b'N' { (m, n) } else { (n, m) };
            // SAFETY: op(A) is rows x columns, and takes x to y.
            let (a, x, y) = unsafe {
                let a = operand(trans, a, (rows, columns), lda)?;
                (a, Array::vector(x, columns, *incx)?, Array::vector(y, rows, *incy)?)
            };
            if m > 0 && n > 0 {
                y.update(false, *alpha, *beta, || a.load() * x.load());
            }
            Ok(())
        });
    }

    ssymv_ dsymv_ (
        uplo: &u8, n: &i32, alpha: &T, a: *const T, lda: &i32, x: *const T, incx: &i32, beta: &T,
        y: *mut T, incy: &i32
    ) {
        guarded(|| {
            let (uplo, n) = (triangle(uplo, 1)?, size(n, 2)?);
            // SAFETY: A is n x n, and x and y have n entries.
            let (a, x, y) = unsafe {
                let a = Array::matrix(a, (n, n), *lda, 5)?;
                (a, Array::vector(x, n, *incx)?, Array::vector(y, n, *incy)?)
            };
            y.update(false, *alpha, *beta, || a.lower(uplo).load_symmetric() * x.load());
            Ok(())
        });
    }

    ssyrk_ dsyrk_ (
        uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &T, a: *const T, lda: &i32, beta: &T,
        c: *mut T, ldc: &i32
    ) {
        guarded(|| {
            let (uplo, n, k) = (triangle(uplo, 1)?, size(n, 3)?, size(k, 4)?);
            // SAFETY: op(A) is n x k and C is n x n.
            let (a, c) = unsafe { (operand(trans, a, (n, k), lda)?, Array::matrix(c, (n, n), *ldc, 10)?) };
            c.lower(uplo).update(true, *alpha, *beta, || {
                let a = a.load();
                &a * a.transpose()
            });
            Ok(())
        });
    }

    ssyr2k_ dsyr2k_ (
        uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &T, a: *const T, lda: &i32, b: *const T,
        ldb: &i32, beta: &T, c: *mut T, ldc: &i32
    ) {
        guarded(|| {
            let (uplo, n, k) = (triangle(uplo, 1)?, size(n, 3)?, size(k, 4)?);
            // SAFETY: op(A) and op(B) are n x k, and C is n x n.
            let (a, b, c) = unsafe {
                let c = Array::matrix(c, (n, n), *ldc, 12)?;
                (operand(trans, a, (n, k), lda)?, operand(trans, b, (n, k), ldb)?, c)
            };
            c.lower(uplo).update(true, *alpha, *beta, || {
                let half = a.load() * b.load().transpose();
                &half + half.transpose()
            });
            Ok(())
        });
    }

    spotrf_ dpotrf_ (uplo: &u8, n: &i32, a: *mut T, lda: &i32, info: *mut i32) {
        // SAFETY: A is n x n, and `info` is writable.
        unsafe {
            info.write(guarded(|| {
                let (uplo, n) = (triangle(uplo, 1)?, size(n, 2)?);
                routines::cholesky(Array::matrix(a, (n, n), *lda, 4)?.lower(uplo))
            }));
        }
    }

    spotrs_ dpotrs_ (
        uplo: &u8, n: &i32, nrhs: &i32, a: *const T, lda: &i32, b: *mut T, ldb: &i32, info: *mut i32
    ) {
        // SAFETY: A is n x n and only read, B is n x nrhs, and `info` is writable.
        unsafe {
            info.write(guarded(|| {
                let (uplo, n, nrhs) = (triangle(uplo, 1)?, size(n, 2)?, size(nrhs, 3)?);
                let factor = Array::matrix(a, (n, n), *lda, 5)?.lower(uplo);
                routines::cholesky_solve(factor, Array::matrix(b, (n, nrhs), *ldb, 7)?);
                Ok(())
            }));
        }
    }

    sgesv_ dgesv_ (
        n: &i32, nrhs: &i32, a: *mut T, lda: &i32, ipiv: *mut i32, b: *mut T, ldb: &i32, info: *mut i32
    ) {
        // SAFETY: A is n x n, B is n x nrhs, `ipiv` has n > k entries, and `info` is writable.
        unsafe {
            info.write(guarded(|| {
                let (n, nrhs) = (size(n, 1)?, size(nrhs, 2)?);
                let a = Array::matrix(a, (n, n), *lda, 4)?;
                let b = Array::matrix(b, (n, nrhs), *ldb, 7)?;
                routines::lu_solve(a, b, |k, pivot| ipiv.add(k).write(pivot as i32 + 1))
            }));
        }
    }

    ssyevr_ dsyevr_ (
        jobz: &u8, range: &u8, uplo: &u8, n: &i32, a: *mut T, lda: &i32, vl: *const T, vu: *const T,
        il: *const i32, iu: *const i32, _abstol: *const T, m: *mut i32, w: *mut T, z: *mut T, ldz: &i32,
        isuppz: *mut i32, work: *mut T, lwork: &i32, iwork: *mut i32, liwork: &i32, info: *mut i32
    ) {
        // SAFETY: A is n x n. For the `count` eigenvalues found there is room in `w`, and if vectors
        // are wanted in Z (n x count) and `isuppz` (2 count). The workspaces have at least one entry.
        // The bounds are read only for the range that uses them. `m` and `info` are writable.
        unsafe {
            info.write(guarded(|| {
                let (vectors, range) = (letter(jobz, b"NV", 1)? == b'V', letter(range, b"AVI", 2)?);
                let (uplo, order) = (triangle(uplo, 3)?, size(n, 4)?);
                let a = Array::matrix(a, (order, order), *lda, 6)?.lower(uplo);
                if *lwork == -1 || *liwork == -1 {
                    work.write(1.0);
                    iwork.write(1);
                    return Ok(());
                }
                let (values, basis) = routines::eigen(&a.load_symmetric(), vectors)?;
                let up_to = |bound: T| values.partition_point(|&value| T::narrow(value) <= bound);
                let found = match range {
                    b'V' if *vl < *vu => up_to(*vl)..up_to(*vu),
                    b'V' => return Err(-8),
                    b'I' if !(1..=*n.max(&1)).contains(&*il) => return Err(-9),
                    b'I' if !((*il).min(*n)..=*n).contains(&*iu) => return Err(-10),
                    b'I' => *il as usize - 1..*iu as usize,
                    _ => 0..order,
                };
                let count = found.len();
                m.write(count as i32);
                Array::vector(w, count, 1)?.fill(false, |i, _| values[found.start + i]);
                if vectors {
                    Array::matrix(z, (order, count), *ldz, 15)?.store(basis.subcols(found.start, count));
                    (0..count).for_each(|k| isuppz.add(2 * k).cast::<[i32; 2]>().write([1, *n]));
                }
                Ok(())
            }));
        }
    }

    sgesdd_ dgesdd_ (
        jobz: &u8, m: &i32, n: &i32, a: *mut T, lda: &i32, s: *mut T, u: *mut T, ldu: &i32, vt: *mut T,
        ldvt: &i32, work: *mut T, lwork: &i32, _iwork: *mut i32, info: *mut i32
    ) {
        // SAFETY: the arrays have LAPACK's shapes for the job, `work` has at least one entry, and
        // `info` is writable.
        unsafe {
            info.write(guarded(|| {
                let jobs = match letter(jobz, b"ASON", 1)? {
                    b'O' if m >= n => (b'O', b'S'),
                    b'O' => (b'S', b'O'),
                    job => (job, job),
                };
                let shape = (size(m, 2)?, size(n, 3)?);
                if *lwork == -1 {
                    work.write(1.0);
                    return Ok(());
                }
                svd(jobs, shape, (a, *lda, 5), s, (u, *ldu, 8), (vt, *ldvt, 10))
            }));
        }
    }

    sgesvd_ dgesvd_ (
        jobu: &u8, jobvt: &u8, m: &i32, n: &i32, a: *mut T, lda: &i32, s: *mut T, u: *mut T, ldu: &i32,
        vt: *mut T, ldvt: &i32, work: *mut T, lwork: &i32, info: *mut i32
    ) {
        // SAFETY: as in `gesdd`.
        unsafe {
            info.write(guarded(|| {
                let jobu = letter(jobu, b"ASON", 1)?;
                let jobvt = letter(jobvt, if jobu == b'O' { b"ASN" } else { b"ASON" }, 2)?;
                let shape = (size(m, 3)?, size(n, 4)?);
                if *lwork == -1 {
                    work.write(1.0);
                    return Ok(());
                }
                svd((jobu, jobvt), shape, (a, *lda, 6), s, (u, *ldu, 9), (vt, *ldvt, 11))
            }));
        }
    }
}
