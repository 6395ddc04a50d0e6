//! Random systems, against the eigenvalues under the witness and a grid of gains.

use nalgebra::DMatrix;

use super::*;

fn to_faer(matrix: &DMatrix<Complex64>) -> faer::Mat<Complex64> {
    faer::Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

/// Largest first.
fn singular_values(matrix: &DMatrix<Complex64>) -> Vec<f64> {
    to_faer(matrix).singular_values().unwrap()
}

#[test]
fn a_witness_reaches_the_boundary_and_no_grid_point_beats_it() {
    let mut rng = fastrand::Rng::with_seed(5);
    for case in 0..36 {
        let (order, inputs, outputs) =
            (if case % 3 == 0 { 11 } else { rng.usize(1..5) }, rng.usize(1..4), rng.usize(1..4));
        let mut random = |rows, columns| {
            DMatrix::from_fn(rows, columns, |_, _| {
                c(rng.f64() - 0.5, (rng.f64() - 0.5) * f64::from(case % 4 > 1))
            })
        };
        let (a, b, output) = (random(order, order), random(order, inputs), random(outputs, order));
        let (d, one) = (
            random(outputs, inputs).scale(f64::from(case % 3 == 1)),
            DMatrix::identity(order, order),
        );
        let (a, is_disk) = (a.unscale(1.05 * singular_values(&a)[0]), case % 2 == 0);
        let (a, region) =
            if is_disk { (a, Region::schur()) } else { (a - &one, Region::hurwitz()) };
        let bracket =
            radius(&System::new(&a).unwrap().with_channel(&b, &output, &d).unwrap(), &region);
        let (upper, witness) = (bracket.upper().unwrap(), bracket.witness().unwrap());
        assert_holds(&bracket, upper, 0.0);

        let rows = witness.perturbations()[0].rows();
        let delta = DMatrix::from_fn(inputs, outputs, |i, j| rows[i][j]);
        assert!((singular_values(&delta)[0] / upper - 1.0).abs() < 1e-8, "case {case}");
        let feedback = DMatrix::identity(outputs, outputs) - &d * &delta;
        if singular_values(&feedback)[outputs - 1] > 1e-5 {
            let closed = &a + &b * delta * feedback.try_inverse().unwrap() * &output;
            let poles = to_faer(&closed).eigenvalues().unwrap();
            assert!(
                poles.iter().any(|&pole| region.approx_distance(pole).0 > -1e-7),
                "case {case}"
            );
        }
        for angle in (-100..100).map(|k| f64::from(k) * 0.0314) {
            let s = if is_disk { Complex64::cis(angle) } else { c(0.0, (angle / 2.0).tan()) };
            let gain = &output * (&one * s - &a).try_inverse().unwrap() * &b + &d;
            assert!(singular_values(&gain)[0] * bracket.lower() < 1.0, "case {case}");
        }
    }
}
