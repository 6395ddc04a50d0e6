//! The factorisations, in safe code.

use faer::linalg::solvers::LltError;
use faer::{Mat, Side};

use crate::array::{Array, Info, Real};

const NO_CONVERGENCE: Info = 1;

fn nan(rows: usize, columns: usize) -> Mat<f64> {
    Mat::full(rows, columns, f64::NAN)
}

/// Replaces the lower triangle by its Cholesky factor.
pub(crate) fn cholesky<T: Real>(a: Array<T>) -> Result<(), Info> {
    let factor = a
        .load_symmetric()
        .llt(Side::Lower)
        .map_err(|LltError::NonPositivePivot { index }| index as Info + 1)?;
    a.fill(true, |i, j| factor.L()[(i, j)]);
    Ok(())
}

/// Solves `L L' X = B` in place.
pub(crate) fn cholesky_solve<T: Real>(factor: Array<T>, b: Array<T>) {
    let (factor, mut x) = (factor.load_symmetric(), b.load());
    factor.solve_lower_triangular_in_place(&mut x);
    factor.solve_upper_triangular_in_place(&mut x);
    b.store(x.as_ref());
}

/// Solves `A X = B` in place, and leaves the LU factors in `a`. The elimination is written out
/// because LAPACK reports each row swap and carries on past a zero pivot.
pub(crate) fn lu_solve<T: Real>(
    a: Array<T>,
    b: Array<T>,
    mut swapped: impl FnMut(usize, usize),
) -> Result<(), Info> {
    let (mut lu, mut x, mut singular) = (a.load(), b.load(), None);
    let n = lu.nrows();
    for k in 0..n {
        let pivot =
            (k..n).fold(k, |best, i| if lu[(i, k)].abs() > lu[(best, k)].abs() { i } else { best });
        swapped(k, pivot);
        faer::perm::swap_rows_idx(lu.as_mut(), k, pivot);
        faer::perm::swap_rows_idx(x.as_mut(), k, pivot);
        if lu[(k, k)] == 0.0 {
            singular.get_or_insert(k as Info + 1);
            continue;
        }
        for i in k + 1..n {
            lu[(i, k)] /= lu[(k, k)];
            for j in k + 1..n {
                lu[(i, j)] -= lu[(i, k)] * lu[(k, j)];
            }
        }
    }
    a.store(lu.as_ref());
    singular.map_or(Ok(()), Err)?;
    lu.solve_unit_lower_triangular_in_place(&mut x);
    lu.solve_upper_triangular_in_place(&mut x);
    b.store(x.as_ref());
    Ok(())
}

/// Ascending eigenvalues of a symmetric matrix, and its eigenvectors if wanted.
pub(crate) fn eigen(a: &Mat<f64>, vectors: bool) -> Result<(Vec<f64>, Mat<f64>), Info> {
    let n = a.nrows();
    if n == 0 || !a.is_all_finite() {
        return Ok((vec![f64::NAN; n], nan(n, n)));
    }
    if !vectors {
        return Ok((
            a.self_adjoint_eigenvalues(Side::Lower).map_err(|_| NO_CONVERGENCE)?,
            Mat::new(),
        ));
    }
    let eigen = a.self_adjoint_eigen(Side::Lower).map_err(|_| NO_CONVERGENCE)?;
    Ok((eigen.S().column_vector().iter().copied().collect(), eigen.U().to_owned()))
}

/// Writes the descending singular values, and as many singular vectors as `u` and `vt` hold.
pub(crate) fn svd<T: Real>(
    a: Array<T>,
    s: Array<T>,
    u: Option<Array<T>>,
    vt: Option<Array<T>>,
    full: bool,
) -> Result<(), Info> {
    let a = a.load();
    if !a.is_all_finite() {
        [Some(s), u, vt].iter().flatten().for_each(|out| out.fill(false, |_, _| f64::NAN));
    } else if a.nrows() == 0 || a.ncols() == 0 {
        [u, vt].iter().flatten().for_each(|out| out.fill(false, |i, j| f64::from(i == j)));
    } else {
        let svd = if full { a.svd() } else { a.thin_svd() }.map_err(|_| NO_CONVERGENCE)?;
        s.fill(false, |i, _| svd.S()[i]);
        u.inspect(|u| u.store(svd.U()));
        vt.inspect(|vt| vt.store(svd.V().transpose()));
    }
    Ok(())
}
