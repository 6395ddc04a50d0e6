//! The modelling layer, through its public API.

mod checking;
mod clustering;
mod mistakes;
mod solving;
mod tables;

use dstab_lmi::{DMatrix, Expr, Lmi};

fn matrix(n: usize, entries: &[f64]) -> DMatrix<f64> {
    DMatrix::from_row_slice(n, entries.len() / n, entries)
}

/// `P > 0` and `A' P + P A < 0`.
fn lyapunov(a: &DMatrix<f64>) -> (Lmi, Expr) {
    let mut lmi = Lmi::new();
    let p = lmi.symmetric(a.nrows());
    lmi.positive_definite(&p).unwrap();
    lmi.negative_definite(a.transpose() * &p + &p * a).unwrap();
    (lmi, p)
}

/// A dense matrix with the planted eigenvalues `first`, -1, -1.25, -1.5 and so on.
fn planted(n: usize, first: f64, rng: &mut fastrand::Rng) -> DMatrix<f64> {
    let mut random = || DMatrix::from_fn(n, n, |_, _| 2.0 * rng.f64() - 1.0);
    let (q, mut t) = (random().qr().q(), random().upper_triangle());
    (0..n).for_each(|i| t[(i, i)] = if i == 0 { first } else { -0.75 - 0.25 * i as f64 });
    &q * t * q.transpose()
}
