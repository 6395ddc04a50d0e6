use dstab_lmi::{Complex64, Expr, Lmi, LmiError};

use crate::matrix;

#[test]
fn a_mistake_surfaces_with_its_operation_and_shapes() {
    let mut lmi = Lmi::new();
    let (p, k) = (lmi.symmetric(2), lmi.full(2, 3));
    let cases = [
        (&p + &k, "sum: the shapes 2 x 2 and 2 x 3"),
        (&p - 1.0, "difference: the shapes 2 x 2 and 1 x 1"),
        (&k * Expr::identity(2), "product: the shapes 2 x 3 and 2 x 2"),
        (&p * &k, "product: both factors (2 x 2 and 2 x 3)"),
        (p.kron(&k), "kron: both factors (2 x 2 and 2 x 3)"),
        (k.he(), "he: the shapes 2 x 3 and 3 x 2"),
        (k.trace(), "trace: a 2 x 3 matrix is not square"),
        (p.view((1, 1), (2, 1)), "view: the shapes 2 x 2 and 3 x 2"),
        (Expr::blocks(&[&[&p, &k.transpose()]]), "blocks: the shapes 2 x 2 and 3 x 2"),
        (Expr::blocks(&[&[&p], &[&k]]), "blocks: the shapes 2 x 2 and 2 x 3"),
        (k.transpose(), "positive_definite: a 2 x 3 matrix is not square"),
        (
            &p * matrix(2, &[1.0, 2.0, 0.0, 1.0]),
            "positive_definite: entry (0, 1) is not the conjugate",
        ),
        (&p * Complex64::I, "positive_definite: entry (0, 0) is not the conjugate"),
        (&p + matrix(2, &[0.0, f64::NAN, 0.0, 0.0]), "constant: entry (0, 1) is not finite"),
        (&p * 1e300 * 1e300, "positive_definite: entry (0, 0) is not finite"),
        (&p / 0.0, "quotient"),
        (&p + Lmi::new().symmetric(2), "sum: an unknown belongs to another problem"),
        (Lmi::new().scalar(), "positive_definite: an unknown belongs to another problem"),
        (lmi.symmetric(usize::MAX), "too large"),
        (Expr::constant(&p), "a constant is needed"),
    ];
    for (expr, expected) in cases {
        let message = lmi.positive_definite(2.0 * expr.adjoint()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(
        lmi.equal(&p, &k),
        Err(LmiError::Shape { operation: "equal", left: (2, 2), right: (2, 3) })
    );
    assert_eq!(
        lmi.minimize(&p),
        Err(LmiError::Shape { operation: "minimize", left: (2, 2), right: (1, 1) })
    );
    assert!(matches!(lmi.maximize(p.trace() * Complex64::I), Err(LmiError::NotHermitian { .. })));
}

#[test]
fn a_value_must_fit_its_unknown() {
    let mut lmi = Lmi::new();
    let p = lmi.symmetric(2);
    let mut point = lmi.point();
    assert_eq!(
        point.set(&p, matrix(2, &[1.0, 2.0, 3.0, 4.0])),
        Err(LmiError::Structure { row: 0, column: 1 })
    );
    assert_eq!(point.set(&-&p, Expr::identity(2)), Err(LmiError::NotUnknown));
    assert!(matches!(point.set(&p, 1.0), Err(LmiError::Shape { .. })));
    assert_eq!(point, lmi.point());
    assert!(matches!(point.set(&lmi.scalar(), 1.0), Err(LmiError::Foreign { .. })));
}
