use dstab_arith::{Integer, Rational};
use dstab_interval::IntervalPolynomial;
use dstab_poly::Poly;

#[test]
fn four_polynomials_decide_every_vertex() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut stable_count = 0;
    for _ in 0..300 {
        let nominal = Poly::from_roots(vec![Integer::NEG_ONE; rng.usize(1..7)]);
        let mut range =
            |c: &Integer| [rng.i32(4..10), rng.i32(10..16)].map(|k| Rational::from(c * k));
        let mut ranges: Vec<_> = nominal.coefficients().iter().map(&mut range).collect();
        ranges.last_mut().unwrap()[0] *= Rational::from(rng.i32(-1..5).signum());
        let vertex = |bits: usize| {
            Poly::new(ranges.iter().enumerate().map(|(k, r)| r[bits >> k & 1].clone()))
        };
        let all_stable = (0..1 << ranges.len()).all(|bits| vertex(bits).is_hurwitz());
        assert_eq!(IntervalPolynomial::new(ranges).unwrap().is_hurwitz(), all_stable);
        stable_count += usize::from(all_stable);
    }
    assert!((60..240).contains(&stable_count));
}

#[test]
fn a_constant_that_changes_sign_has_the_zero_member() {
    assert!(!IntervalPolynomial::from_decimals(&[[-1.0, 1.0]]).unwrap().is_hurwitz());
    assert!(IntervalPolynomial::from_decimals(&[[-2.0, -1.0], [-1.0, 0.0]]).unwrap().is_hurwitz());
    assert!(IntervalPolynomial::from_decimals(&[[2.0, 1.0]]).is_err());
}
