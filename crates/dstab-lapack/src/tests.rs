//! Every symbol against naive loops.
//!
//! SAFETY, for each call below: a `Grid` holds `LD` x `LD` numbers, and no size exceeds `LD`.

const LD: usize = 9;
const L: &i32 = &(LD as i32);

fn sum(n: usize, term: impl Fn(usize) -> f64) -> f64 {
    (0..n).map(term).sum()
}

fn inside(uplo: u8, i: usize, j: usize) -> bool {
    if uplo == b'U' { i <= j } else { i >= j }
}

macro_rules! suite {
    ($precision:ident, $T:ty, $tolerance:expr, $gemm:ident $gemv:ident $symv:ident $syrk:ident $syr2k:ident
     $potrf:ident $potrs:ident $gesv:ident $syevr:ident $gesdd:ident $gesvd:ident) => {
        mod $precision {
            use super::*;
            use crate::symbols::$precision::*;

            #[derive(Clone)]
            struct Grid([$T; LD * LD]);

            impl Grid {
                fn random(seed: u64) -> Self {
                    let mut rng = fastrand::Rng::with_seed(seed);
                    Self(std::array::from_fn(|_| (rng.f64() - 0.5) as $T))
                }
                fn at(&self, i: usize, j: usize) -> f64 {
                    self.0[i + LD * j].into()
                }
                fn op(&self, trans: u8, i: usize, j: usize) -> f64 {
                    if trans == b'N' { self.at(i, j) } else { self.at(j, i) }
                }
                fn symmetric(&self, uplo: u8, i: usize, j: usize) -> f64 {
                    if inside(uplo, i, j) { self.at(i, j) } else { self.at(j, i) }
                }
                fn ptr(&mut self) -> *mut $T {
                    self.0.as_mut_ptr()
                }
            }

            #[track_caller]
            fn vanishes(rows: usize, columns: usize, residual: impl Fn(usize, usize) -> f64) {
                for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
                    assert!(residual(i, j).abs() < $tolerance, "({i}, {j}): {}", residual(i, j));
                }
            }

            #[test]
            fn products_write_only_their_own_entries() {
                let [mut a, mut b, old] = [1, 2, 3].map(Grid::random);
                let compare = |c: &Grid,
                               written: &dyn Fn(usize, usize) -> bool,
                               product: &dyn Fn(usize, usize) -> f64| {
                    vanishes(LD, LD, |i, j| {
                        c.at(i, j)
                            - if written(i, j) {
                                2.0 * product(i, j) - 3.0 * old.at(i, j)
                            } else {
                                old.at(i, j)
                            }
                    });
                };
                for (s, t, uplo) in
                    [(b'N', b'N', b'U'), (b'N', b'T', b'L'), (b'T', b'N', b'U'), (b'T', b'T', b'L')]
                {
                    let [mut c, mut rank, mut rank2, mut y, mut z] = [(); 5].map(|()| old.clone());
                    unsafe {
                        $gemm(&s, &t, &5, &4, &6, &2.0, a.ptr(), L, b.ptr(), L, &-3.0, c.ptr(), L);
                        $syrk(&uplo, &s, &5, &6, &2.0, a.ptr(), L, &-3.0, rank.ptr(), L);
                        $syr2k(
                            &uplo,
                            &s,
                            &5,
                            &6,
                            &2.0,
                            a.ptr(),
                            L,
                            b.ptr(),
                            L,
                            &-3.0,
                            rank2.ptr(),
                            L,
                        );
                        $gemv(&s, &5, &4, &2.0, a.ptr(), L, b.ptr(), &-1, &-3.0, y.ptr(), L);
                        $symv(&uplo, &5, &2.0, a.ptr(), L, b.ptr(), L, &-3.0, z.ptr(), &1);
                    }
                    let triangle = |i, j| i < 5 && j < 5 && inside(uplo, i, j);
                    let outer =
                        |x: &Grid, y: &Grid, i, j| sum(6, |k| x.op(s, i, k) * y.op(s, j, k));
                    let (m, n) = if s == b'N' { (5, 4) } else { (4, 5) };
                    compare(&c, &|i, j| i < 5 && j < 4, &|i, j| {
                        sum(6, |k| a.op(s, i, k) * b.op(t, k, j))
                    });
                    compare(&rank, &triangle, &|i, j| outer(&a, &a, i, j));
                    compare(&rank2, &triangle, &|i, j| outer(&a, &b, i, j) + outer(&b, &a, i, j));
                    compare(&y, &|i, j| i == 0 && j < m, &|_, j| {
                        sum(n, |k| a.op(s, j, k) * b.at(n - 1 - k, 0))
                    });
                    compare(&z, &|i, j| i < 5 && j == 0, &|i, _| {
                        sum(5, |k| a.symmetric(uplo, i, k) * b.at(0, k))
                    });
                }
                let mut c = Grid([<$T>::NAN; LD * LD]);
                unsafe {
                    $gemm(&b'n', &b'n', &2, &2, &1, &1.0, a.ptr(), L, b.ptr(), L, &0.0, c.ptr(), L)
                };
                vanishes(2, 2, |i, j| c.at(i, j) - a.at(i, 0) * b.at(0, j));
            }

            #[test]
            fn cholesky_factors_solves_and_names_the_bad_minor() {
                for uplo in *b"UL" {
                    let ([mut a, b], mut info) = ([4, 5].map(Grid::random), 9);
                    (0..LD).for_each(|i| a.0[i * (LD + 1)] += 3.0);
                    let (mut f, mut x) = (a.clone(), b.clone());
                    unsafe { $potrf(&uplo, &6, f.ptr(), L, &mut info) };
                    assert_eq!(info, 0);
                    vanishes(6, 6, |i, j| {
                        let product = sum(i.min(j) + 1, |k| {
                            f.symmetric(uplo, i, k) * f.symmetric(uplo, j, k)
                        });
                        a.at(i, j) - if inside(uplo, i, j) { product } else { f.at(i, j) }
                    });
                    unsafe { $potrs(&uplo, &6, &2, f.ptr(), L, x.ptr(), L, &mut info) };
                    vanishes(6, 2, |i, j| {
                        sum(6, |k| a.symmetric(uplo, i, k) * x.at(k, j)) - b.at(i, j)
                    });
                    a.0[2 * (LD + 1)] = -1.0;
                    for (n, leading, expected) in [(6, 9, 3), (-1, 9, -2), (6, 5, -4), (0, 1, 0)] {
                        unsafe { $potrf(&uplo, &n, a.ptr(), &leading, &mut info) };
                        assert_eq!(info, expected);
                    }
                }
            }

            #[test]
            fn lu_solves_and_reports_its_swaps() {
                let ([mut a, b], mut pivots, mut info) = ([6, 7].map(Grid::random), [0; 6], 9);
                let (mut f, mut x) = (a.clone(), b.clone());
                unsafe { $gesv(&6, &2, f.ptr(), L, pivots.as_mut_ptr(), x.ptr(), L, &mut info) };
                assert_eq!(info, 0);
                vanishes(6, 2, |i, j| sum(6, |k| a.at(i, k) * x.at(k, j)) - b.at(i, j));
                let mut rows = [0, 1, 2, 3, 4, 5];
                (0..6).for_each(|k| rows.swap(k, pivots[k] as usize - 1));
                let lower = |i, k| if i == k { 1.0 } else { f.at(i, k) };
                vanishes(6, 6, |i, j| {
                    sum(i.min(j) + 1, |k| lower(i, k) * f.at(k, j)) - a.at(rows[i], j)
                });
                a.0[LD..2 * LD].fill(0.0);
                unsafe { $gesv(&6, &2, a.ptr(), L, pivots.as_mut_ptr(), x.ptr(), L, &mut info) };
                assert_eq!(info, 2);
            }

            #[test]
            fn eigenpairs_ascend_in_every_range() {
                let a = Grid::random(8);
                let run = |a: &Grid, job, range, uplo, lwork| {
                    let [mut w, mut z, mut work] = [0; 3].map(Grid::random);
                    let (mut m, mut support, mut iwork, mut info) = (-1, [0; 12], 0, 9);
                    unsafe {
                        $syevr(
                            &job,
                            &range,
                            &uplo,
                            &6,
                            a.clone().ptr(),
                            L,
                            &0.0,
                            &9.0,
                            &2,
                            &4,
                            &0.0,
                            &mut m,
                            w.ptr(),
                            z.ptr(),
                            L,
                            support.as_mut_ptr(),
                            work.ptr(),
                            &lwork,
                            &mut iwork,
                            &lwork,
                            &mut info,
                        );
                    }
                    assert_eq!(info, 0);
                    assert!(lwork != -1 || (m == -1 && work.0[0] >= 1.0 && iwork >= 1));
                    (w.0[..m.max(0) as usize].to_vec(), z)
                };
                for uplo in *b"UL" {
                    run(&a, b'V', b'A', uplo, -1);
                    let (w, z) = run(&a, b'V', b'A', uplo, 1);
                    assert!(w.is_sorted());
                    vanishes(6, 6, |i, j| {
                        sum(6, |k| z.at(i, k) * w[k] as f64 * z.at(j, k)) - a.symmetric(uplo, i, j)
                    });
                    vanishes(6, 6, |i, j| sum(6, |k| z.at(k, i) * z.at(k, j)) - f64::from(i == j));
                    let only_values = run(&a, b'N', b'A', uplo, 1).0;
                    vanishes(6, 1, |i, _| (only_values[i] - w[i]).into());
                    assert_eq!(run(&a, b'V', b'I', uplo, 1).0, w[1..4]);
                    assert_eq!(
                        run(&a, b'V', b'V', uplo, 1).0,
                        w[w.partition_point(|&w| w <= 0.0)..]
                    );
                }
                assert!(run(&Grid([<$T>::NAN; LD * LD]), b'N', b'A', b'U', 1).0[0].is_nan());
            }

            #[test]
            fn singular_values_descend_for_every_job() {
                for a in [Grid::random(9), Grid([1.0; LD * LD])] {
                    for (m, n, job) in [(6, 4), (4, 6), (5, 5)]
                        .into_iter()
                        .flat_map(|(m, n)| b"ASO".map(|job| (m, n, job)))
                    {
                        for divide in [true, false] {
                            let ([mut s, mut u, mut vt, mut work], mut f) =
                                ([0; 4].map(Grid::random), a.clone());
                            let (mut iwork, mut info) = ([0; 64], 9);
                            let jobs = if job != b'O' {
                                [job; 2]
                            } else if m >= n {
                                *b"OS"
                            } else {
                                *b"SO"
                            };
                            for lwork in [-1, 1] {
                                let (f, s, u, vt, w) =
                                    (f.ptr(), s.ptr(), u.ptr(), vt.ptr(), work.ptr());
                                if divide {
                                    unsafe {
                                        $gesdd(
                                            &job,
                                            &m,
                                            &n,
                                            f,
                                            L,
                                            s,
                                            u,
                                            L,
                                            vt,
                                            L,
                                            w,
                                            &lwork,
                                            iwork.as_mut_ptr(),
                                            &mut info,
                                        )
                                    };
                                } else {
                                    unsafe {
                                        $gesvd(
                                            &jobs[0], &jobs[1], &m, &n, f, L, s, u, L, vt, L, w,
                                            &lwork, &mut info,
                                        )
                                    };
                                }
                                assert!(info == 0 && work.0[0] >= 1.0);
                            }
                            let (u, vt) = (
                                if jobs[0] == b'O' { &f } else { &u },
                                if jobs[1] == b'O' { &f } else { &vt },
                            );
                            let (m, n, k) = (m as usize, n as usize, m.min(n) as usize);
                            assert!(s.0[..k].is_sorted_by(|a, b| a >= b) && s.0[k - 1] >= 0.0);
                            vanishes(m, n, |i, j| {
                                sum(k, |l| u.at(i, l) * s.at(l, 0) * vt.at(l, j)) - a.at(i, j)
                            });
                            let (p, q) = if job == b'A' { (m, n) } else { (k, k) };
                            vanishes(p, p, |i, j| {
                                sum(m, |l| u.at(l, i) * u.at(l, j)) - f64::from(i == j)
                            });
                            vanishes(q, q, |i, j| {
                                sum(n, |l| vt.at(i, l) * vt.at(j, l)) - f64::from(i == j)
                            });
                        }
                    }
                }
            }
        }
    };
}

suite!(single, f32, 1e-5, sgemm_ sgemv_ ssymv_ ssyrk_ ssyr2k_ spotrf_ spotrs_ sgesv_ ssyevr_ sgesdd_ sgesvd_);
suite!(double, f64, 1e-13, dgemm_ dgemv_ dsymv_ dsyrk_ dsyr2k_ dpotrf_ dpotrs_ dgesv_ dsyevr_ dgesdd_ dgesvd_);
