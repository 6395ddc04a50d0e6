use dstab_arith::{Interval, Rational};
use dstab_lmi::{Budget, Complex64, ComplexRational, DMatrix, Expr, Lmi, Rejection};
use fastrand::Rng;

use crate::{lyapunov, matrix, planted};

/// Whether `matrix > 0` and `matrix >= 0` are proved.
fn signs(matrix: Expr) -> (bool, bool) {
    let (mut strict, mut loose) = (Lmi::new(), Lmi::new());
    strict.positive_definite(&matrix).unwrap();
    loose.positive_semidefinite(&matrix).unwrap();
    (
        strict.check(&strict.point()).is_ok(),
        loose.check(&loose.point()).is_ok_and(|found| found.is_complete()),
    )
}

#[test]
fn one_spoiled_entry_is_rejected() {
    let (lmi, p) = lyapunov(&planted(5, -1.0, &mut Rng::with_seed(4)));
    let certificate = lmi.solve(&Budget::default()).into_result().unwrap();
    let (mut point, mut value) = (lmi.point(), certificate.real_value(&p));
    point.set(&p, &value).unwrap();
    assert_eq!(&point, certificate.point());
    assert!(lmi.check(&point).is_ok());
    for (factor, constraint) in [(1e6, 1), (-1.0, 0)] {
        value[(3, 3)] *= factor;
        point.set(&p, &value).unwrap();
        assert_eq!(lmi.check(&point).unwrap_err(), Rejection::Constraint(constraint));
    }
    assert_eq!(lmi.check(&Lmi::new().point()).unwrap_err(), Rejection::Foreign);
}

#[test]
fn singular_gram_matrices_are_told_from_their_neighbours() {
    let mut rng = Rng::with_seed(5);
    for n in (2..7).chain([40]) {
        for imaginary in [0.0, 1.0] {
            let g = DMatrix::from_fn(n, n - 1, |_, _| {
                Complex64::new(rng.f64() - 0.5, imaginary * rng.f64())
            });
            let gram = Expr::constant(&g) * g.adjoint();
            let shifted = |shift: f64| signs(&gram + shift * Expr::identity(n));
            assert_eq!(shifted(1e-8), (true, true));
            assert_eq!(shifted(-1e-30), (false, false));
            assert_eq!(shifted(0.0), (false, n < 40));
            assert_eq!(shifted(1e-30), (n < 40, n < 40));
        }
    }
    assert_eq!(signs(matrix(2, &[0.0, 1e-20, 1e-20, 1.0]).into()), (false, false));
}

#[test]
fn data_count_as_given_and_not_as_rounded() {
    let third = Expr::exact(1, 1, |_, _| {
        ComplexRational::new(Rational::ONE / Rational::from(3), Rational::ZERO)
    });
    assert_eq!(signs(&third - 1.0 / 3.0), (true, true));
    assert_eq!(signs(&third - Expr::identity(1) / 3.0), (false, true));
    for (reach, holds) in [(0.4, true), (1.0, false)] {
        let entry = |i, j| if i == j { Interval::ONE } else { Interval::new(-reach, reach) }.into();
        assert_eq!(signs(Expr::enclosed(2, 2, entry)).0, holds);
    }
}

#[test]
fn a_non_strict_constraint_is_proved_approximate_or_rejected() {
    let mut lmi = Lmi::new();
    let (x, y) = (lmi.scalar(), lmi.scalar());
    lmi.positive_semidefinite(&x - 1.0).unwrap();
    lmi.equal(&y, 2.0).unwrap();
    let at = |a: f64, b: f64| {
        let mut point = lmi.point();
        point.set(&x, a).and_then(|()| point.set(&y, b)).unwrap();
        lmi.check(&point).map(|certificate| certificate.unproved().to_vec())
    };
    assert_eq!(at(1.0, 2.0), Ok(vec![]));
    assert_eq!(at(1.0 - 1e-12, 2.0 + 1e-12), Ok(vec![0, 1]));
    assert_eq!(at(0.999, 2.0), Err(Rejection::Constraint(0)));
    assert_eq!(at(1.0, 2.001), Err(Rejection::Constraint(1)));
}

#[test]
fn expressions_agree_with_matrix_arithmetic() {
    let mut rng = Rng::with_seed(6);
    let mut random =
        |r, c| DMatrix::from_fn(r, c, |_, _| Complex64::new(rng.i8(..).into(), rng.i8(..).into()));
    let (a, m) = (random(2, 3), random(3, 3));
    let real = m.map(|z| Complex64::from(z.re));
    let mut lmi = Lmi::new();
    let unknowns = [
        (lmi.symmetric(3), &real + real.transpose()),
        (lmi.skew(3), &real - real.transpose()),
        (lmi.hermitian(3), &m + m.adjoint()),
        (lmi.skew_hermitian(3), &m - m.adjoint()),
        (lmi.full(3, 3), real),
        (lmi.full_complex(3, 3), m.clone()),
    ];
    let mut point = lmi.point();
    unknowns.iter().for_each(|(x, value)| point.set(x, value).unwrap());
    for (x, v) in &unknowns {
        let pairs = [
            (&a * x * &m - &a, &a * v * &m - &a),
            (x.kron(&a).adjoint(), v.kronecker(&a).adjoint()),
            (x.trace() * &a, &a * v.trace()),
            (x.view((1, 0), (2, 1)).transpose(), v.view((1, 0), (2, 1)).transpose()),
            (Expr::blocks(&[&[x, &x.he()], &[&-x, x]]).view((0, 3), (3, 3)), v + v.adjoint()),
        ];
        pairs.iter().for_each(|(expr, expected)| assert_eq!(&point.value(expr).unwrap(), expected));
    }
}

#[test]
fn deep_and_shared_expressions_are_cheap() {
    let (mut long, mut doubled) = (Expr::zeros(1, 1), Expr::identity(1));
    (0..50_000).for_each(|_| long += 1.0);
    (0..100).for_each(|_| doubled = &doubled + &doubled);
    let value = Lmi::new().point().value(&(long * doubled)).unwrap();
    assert_eq!(value[0].re, 5e4 * 2f64.powi(100));
}
