use std::f64::consts::PI;
use std::time::Duration;

use dstab_lmi::{Budget, Certificate, Complex64, DMatrix, Expr, Failure, Lmi, Stop};
use fastrand::Rng;

use crate::{lyapunov, matrix, planted};

#[track_caller]
fn proved(lmi: &Lmi) -> Certificate {
    lmi.solve(&Budget::default()).into_result().unwrap()
}

#[track_caller]
fn failure(lmi: &Lmi, budget: &Budget) -> Failure {
    lmi.solve(budget).into_result().unwrap_err().reason()
}

#[test]
fn unstable_and_marginal_systems_are_never_proved() {
    let mut rng = Rng::with_seed(1);
    let small = [[1.0, 0.0, 0.0, -1.0], [0.0, 1.0, -1.0, 0.0], [0.0; 4]].map(|a| matrix(2, &a));
    let large = small.clone().map(|a| a.kronecker(&DMatrix::identity(3, 3)));
    for a in small.into_iter().chain(large).chain((2..8).map(|n| planted(n, 1e-6, &mut rng))) {
        assert_eq!(failure(&lyapunov(&a).0, &Budget::default()), Failure::Infeasible, "{a}");
    }
}

#[test]
fn badly_scaled_stable_systems_are_proved() {
    let mut rng = Rng::with_seed(2);
    for n in 1..=9 {
        for (base, speed, slowest) in [(4f64, 1.0, -0.1), (4.0, 1e9, -1e-4), (1e3, 1e-9, -0.1)] {
            let a = planted(n, slowest, &mut rng);
            let a =
                DMatrix::from_fn(n, n, |i, j| speed * a[(i, j)] * base.powi(i as i32 - j as i32));
            let (lmi, p) = lyapunov(&a);
            let p = proved(&lmi).real_value(&p);
            assert!((-a.transpose() * &p - &p * &a).cholesky().is_some() && p.cholesky().is_some());
        }
    }
}

#[test]
fn complex_data_decide_by_the_imaginary_part() {
    // Triangular, with the spectral radius |0.6 + height j|.
    for (height, stable) in [(0.79, true), (0.81, false)] {
        let a = DMatrix::from_fn(4, 4, |i, j| match (i, j) {
            (0, 0) => Complex64::new(0.6, height),
            _ if i <= j => Complex64::new(0.1 * i as f64, -0.5),
            _ => Complex64::ZERO,
        });
        let mut lmi = Lmi::new();
        let p = lmi.hermitian(4);
        lmi.positive_definite(&p).unwrap();
        lmi.negative_definite(a.adjoint() * &p * &a - &p).unwrap();
        assert_eq!(lmi.solve(&Budget::default()).is_proved(), stable);
    }
}

#[test]
fn h_infinity_norm_of_a_resonance() {
    for (damping, frequency, gain) in [(0.1f64, 1.0, 1.0), (0.02, 300.0, 1e-4), (0.5, 0.01, 1e5)] {
        let a = matrix(2, &[0.0, 1.0, -frequency * frequency, -2.0 * damping * frequency]);
        let (b, c) =
            (matrix(2, &[0.0, frequency * frequency]), Expr::constant(matrix(1, &[gain, 0.0])));
        let mut lmi = Lmi::new();
        let (p, gamma) = (lmi.hermitian(2), lmi.scalar());
        lmi.positive_definite(&p).unwrap();
        lmi.negative_definite(Expr::blocks(&[
            &[(&p * &a).he(), &p * &b, c.adjoint()],
            &[b.transpose() * &p, -&gamma, Expr::zeros(1, 1)],
            &[c, Expr::zeros(1, 1), -&gamma],
        ]))
        .unwrap();
        lmi.minimize(&gamma).unwrap();
        let norm = gain / (2.0 * damping * (1.0 - damping * damping).sqrt());
        let excess = proved(&lmi).objective().unwrap() / norm - 1.0;
        assert!((0.0..1e-6).contains(&excess), "{excess}");
    }
}

#[test]
fn smallest_eigenvalue_of_a_tridiagonal_matrix() {
    for (n, off) in [(2, Complex64::ONE), (8, Complex64::ONE), (5, Complex64::I)] {
        let half = DMatrix::from_fn(n, n, |i, j| f64::from(i == j) + off * f64::from(i + 1 == j));
        let mut lmi = Lmi::new();
        let t = lmi.scalar();
        lmi.positive_semidefinite(Expr::constant(half).he() - &t * Expr::identity(n)).unwrap();
        lmi.maximize(&t).unwrap();
        let certificate = proved(&lmi);
        let loss =
            1.0 - certificate.objective().unwrap() / (2.0 - 2.0 * (PI / (n + 1) as f64).cos());
        // The optimum may be reached exactly, and the closed form is rounded.
        assert!(certificate.is_complete() && (-1e-14..1e-6).contains(&loss), "{loss}");
    }
}

#[test]
fn equalities_are_met_and_reported() {
    let mut lmi = Lmi::new();
    let x = lmi.symmetric(4);
    lmi.positive_definite(&x).unwrap();
    lmi.equal(x.trace(), 1.0).unwrap();
    lmi.minimize((&x * DMatrix::from_fn(4, 4, |i, j| 1.0 + f64::from(i == j))).trace()).unwrap();
    assert!((proved(&lmi).objective().unwrap() - 1.0).abs() < 1e-6);

    for (factor, exact) in [(4.0, true), (3.0, false)] {
        let mut lmi = Lmi::new();
        let x = lmi.scalar();
        lmi.equal(factor * &x, 1.0).unwrap();
        assert_eq!(proved(&lmi).is_complete(), exact);
        lmi.negative_definite(&x).unwrap();
        assert_eq!(failure(&lmi, &Budget::default()), Failure::Infeasible);
    }
}

#[test]
fn a_lossless_system_meets_the_non_strict_inequality() {
    let mut lmi = Lmi::new();
    let p = lmi.symmetric(2);
    lmi.positive_definite(&p).unwrap();
    lmi.negative_semidefinite((&p * matrix(2, &[0.0, 1.0, -1.0, 0.0])).he()).unwrap();
    assert!(proved(&lmi).is_complete());
}

#[test]
fn degenerate_problems_have_answers() {
    let mut lmi = Lmi::new();
    let (x, empty) = (lmi.scalar(), lmi.symmetric(0));
    lmi.positive_definite(empty).unwrap();
    assert!(proved(&lmi).is_complete());
    lmi.maximize(&x).unwrap();
    assert_eq!(failure(&lmi, &Budget::default()), Failure::Unbounded);
    lmi.positive_definite(&x - 1e12).unwrap();
    assert_eq!(failure(&lmi, &Budget::default()), Failure::Unbounded);
    lmi.negative_definite(&x - 1.001e12).unwrap();
    assert!(proved(&lmi).objective().unwrap() > 1.000_999e12);
    lmi.positive_definite(-1.0).unwrap();
    assert_eq!(failure(&lmi, &Budget::default()), Failure::Infeasible);
}

#[test]
fn the_budget_is_obeyed() {
    let (lmi, _) = lyapunov(&planted(30, -1.0, &mut Rng::with_seed(3)));
    let brief = Budget::default().with_time_limit(Duration::from_millis(20));
    assert_eq!(failure(&lmi, &brief), Failure::Stopped(Stop::Time));
    assert!(matches!(
        failure(&lmi, &Budget::default().with_memory_limit(1 << 20)),
        Failure::TooLarge { .. }
    ));
    brief.cancel();
    assert_eq!(failure(&lmi, &brief), Failure::Stopped(Stop::Cancelled));
}
