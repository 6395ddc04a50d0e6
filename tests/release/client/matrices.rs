//! Stability radii and matrix inequalities.

use dstab_arith::Rational;
use dstab_exclusion::ParameterSet;
use dstab_lmi::{Budget, Clustering, DMatrix, Lmi, Plant, Realization, place_poles};
use dstab_radius::{Analysis, DelayTest, DelayTests, System};
use dstab_region::Region;

use super::Outcome;

/// A normal matrix with the poles -1 ± 2j.
fn normal() -> DMatrix<f64> {
    DMatrix::from_row_slice(2, 2, &[-1.0, 2.0, -2.0, -1.0])
}

fn scalar(value: f64) -> DMatrix<f64> {
    DMatrix::from_element(1, 1, value)
}

#[test]
fn radii() -> Outcome {
    let (budget, region, set) = (Budget::default(), Region::hurwitz(), ParameterSet::default());
    let system = System::new(&normal())?.with_bound(0.5)?;
    let analysis = Analysis::new(&system, &region, &set);
    assert!(analysis.check(&budget).is_stable());
    assert!((0.99..=1.0).contains(&analysis.radius(1e-3, &budget).lower()));
    assert!((1.99..=2.0).contains(&analysis.margin(1e-3, &budget).lower()));

    let delayed = System::new(&scalar(0.1))?.with_delay(1, &scalar(0.01), 0.01)?;
    let tests = DelayTests::new(&delayed, &Region::schur(), 1e-3, &budget)?;
    assert!(tests.verdict(DelayTest::Direct).is_stable());
    Ok(())
}

#[test]
fn inequalities() -> Outcome {
    let (budget, a, mut lmi) = (Budget::default(), normal(), Lmi::new());
    let p = lmi.symmetric(2);
    lmi.positive_definite(&p)?;
    lmi.negative_definite(a.transpose() * &p + &p * &a)?;
    let certificate = lmi.solve(&budget).into_result()?;
    assert!(certificate.real_value(&p).determinant() > 0.0);
    assert!(lmi.check(certificate.point())?.is_complete() && lmi.check(&lmi.point()).is_err());

    let clustering = Clustering::new(&Plant::fixed(Realization::new(&a)), &Region::hurwitz())?;
    assert!(!clustering.prove(&Rational::ZERO, &budget)?.lyapunov().is_empty());
    let placement = place_poles(&[(scalar(1.0), scalar(1.0))], &Region::decay(1.0)?, &budget)?;
    assert!(placement.gain()[(0, 0)].abs() > 2.0);
    Ok(())
}
