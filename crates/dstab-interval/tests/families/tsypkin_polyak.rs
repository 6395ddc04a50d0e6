use dstab_arith::Rational;
use dstab_interval::CoefficientField::{self, Complex, Real};
use dstab_interval::{BallMargin, IntervalPolynomial, tsypkin_polyak_margin};
use dstab_poly::Poly;
use dstab_proof::{Budget, Stop};

use crate::affine::{planted, ratio};

fn exact(numbers: &[i32]) -> Vec<Rational> {
    numbers.iter().map(|&x| x.into()).collect()
}

fn margin(
    nominal: &[i32],
    weights: &[i32],
    p: Option<Rational>,
    field: CoefficientField,
) -> BallMargin {
    let (nominal, budget) = (Poly::new(exact(nominal)), Budget::default());
    tsypkin_polyak_margin(&nominal, &exact(weights), p.as_ref(), field, 1e-6, &budget).unwrap()
}

fn assert_brackets(margin: BallMargin, value: f64) {
    assert!(
        margin.lower() <= value * (1.0 + 1e-15) && value * (1.0 - 1e-15) <= margin.upper(),
        "{margin:?} {value}"
    );
    assert!(margin.stop().is_none() && margin.upper() - margin.lower() <= 1e-6 * value);
}

#[test]
fn the_max_norm_agrees_with_kharitonov() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..200 {
        let degree = rng.usize(0..=8);
        let nominal = planted(&mut rng, degree, 0).map(|c| c.re.clone());
        let mut weights: Vec<_> =
            nominal.coefficients().iter().map(|c| c * ratio(rng.i32(-3..4).max(0), 1)).collect();
        weights[rng.usize(0..=degree)] += Rational::ONE;
        let found = tsypkin_polyak_margin(&nominal, &weights, None, Real, 1e-6, &Budget::default())
            .unwrap();
        let holds = |radius: f64| {
            let radius = Rational::try_from(radius).unwrap();
            let terms = nominal.coefficients().iter().zip(&weights);
            let ranges: Vec<_> = terms.map(|(c, w)| [c - w * &radius, c + w * &radius]).collect();
            ranges[degree][0] > Rational::ZERO
                && IntervalPolynomial::new(ranges).unwrap().is_hurwitz()
        };
        assert!(holds(found.lower().next_down()) && !holds(found.upper()), "{nominal:?} {found:?}");
        assert_brackets(found, found.upper());
    }
}

#[test]
fn real_margins_match_closed_forms_in_every_norm() {
    for (top, bottom) in [(1, 1), (101, 100), (3, 2), (2, 1), (7, 1), (1000, 1)] {
        let (p, inverse) = (Some(ratio(top, bottom)), f64::from(bottom) / f64::from(top));
        // s^3 + a s^2 + s + b is stable for a > b > 0.
        let found = margin(&[4, 1, 5, 1], &[1, 0, 1, 0], p.clone(), Real);
        assert_brackets(found, 0.5 * 2_f64.powf(inverse));
        assert!((found.frequency().unwrap() - 1.0).abs() < 1e-4);
        // The nearest point of a b = 4 to (3, 3) is (2, 2) for p >= 2, and (3, 4/3) for p = 1.
        let found = margin(&[4, 3, 3, 1], &[0, 1, 1, 0], p, Real);
        if top >= 2 * bottom {
            assert_brackets(found, 2_f64.powf(inverse));
        } else if top == bottom {
            assert_brackets(found, 5.0 / 3.0);
        }
    }
}

#[test]
fn complex_margins_match_closed_forms() {
    // |1 - w^2 + jw| is least at w^2 = 1/2.
    let found = margin(&[1, 1, 1], &[1, 0, 0], Some(ratio(3, 1)), Complex);
    assert_brackets(found, 0.75_f64.sqrt());
    assert!((found.frequency().unwrap() - 0.5_f64.sqrt()).abs() < 1e-2);
    assert_brackets(
        margin(&[1, 1, 1], &[1, 1, 1], Some(ratio(2, 1)), Complex),
        3_f64.sqrt().recip(),
    );
    assert_brackets(margin(&[1, 1], &[1, 1], Some(ratio(2, 1)), Complex), 1.0);
    assert_brackets(margin(&[3, 4], &[1, 1], None, Complex), 2.4);
}

#[test]
fn limits_and_bad_input_are_reported() {
    assert_eq!(margin(&[1, 1], &[0, 0], None, Real).lower(), f64::INFINITY);
    assert_eq!(margin(&[5, 1], &[1, 1], None, Real).frequency(), Some(f64::INFINITY));
    let budget = Budget::default();
    let run = |nominal: &[i32], weights: &[i32], p, tolerance| {
        tsypkin_polyak_margin(
            &Poly::new(exact(nominal)),
            &exact(weights),
            Some(&ratio(p, 2)),
            Real,
            tolerance,
            &budget,
        )
    };
    assert!(run(&[-1, 1], &[1, 1], 4, 1e-6).is_err() && run(&[], &[], 4, 1e-6).is_err());
    assert!(run(&[1, 1], &[1], 4, 1e-6).is_err() && run(&[1, 1], &[1, -1], 4, 1e-6).is_err());
    assert!(run(&[1, 1], &[1, 1], 1, 1e-6).is_err() && run(&[1, 1], &[1, 1], 4, f64::NAN).is_err());
    let cubic = |tolerance| run(&[4, 3, 3, 1], &[0, 1, 1, 0], 4, tolerance).unwrap();
    assert_eq!(cubic(1e-30).stop(), Some(Stop::Precision));
    budget.cancel();
    let stopped = cubic(1e-6);
    assert_eq!(stopped.stop(), Some(Stop::Cancelled));
    assert!(stopped.lower() <= 2_f64.sqrt() && 2_f64.sqrt() <= stopped.upper());
}
