use dstab_arith::{Integer, Rational};
use dstab_poly::{MultiPoly, Poly, hurwitz_minors};
use dstab_proof::Budget;

#[test]
fn hurwitz_test_finds_planted_roots() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let mut polynomial = Poly::constant(Rational::from(if rng.bool() { 3 } else { -2 }));
        let mut stable = true;
        for _ in 0..rng.usize(..6) {
            let re = Rational::from(rng.i32(-12..=1)) / Rational::from(7);
            stable &= re < Rational::ZERO;
            let modulus = &re * &re + Rational::from(rng.i32(0..30));
            let pair = Poly::new([modulus, -(&re + &re), Rational::ONE]);
            polynomial = polynomial * if rng.bool() { pair } else { Poly::from_roots([re]) };
        }
        assert_eq!(polynomial.is_hurwitz(), stable, "{polynomial:?}");
    }
}

/// Orlando's formula: Δ(n-1) = lead^(n-1) Π(i < j) -(r_i + r_j).
#[test]
fn the_last_minor_is_the_product_of_root_sums() {
    let mut rng = fastrand::Rng::with_seed(2);
    for degree in 2..10 {
        let constant = |value: i32| MultiPoly::constant(Integer::from(value));
        let root = |k: usize| constant(rng.i32(-9..9)) + MultiPoly::variable(k % 2);
        let roots: Vec<_> = (0..degree).map(root).collect();
        let polynomial = Poly::from_roots(roots.clone()).scaled(&constant(3));
        let mut expected = constant(3i32.pow(degree as u32 - 1));
        for (i, first) in roots.iter().enumerate() {
            expected = roots[..i].iter().fold(expected, |all, second| all * -(first + second));
        }
        let minors = hurwitz_minors(polynomial.coefficients(), usize::MAX, &Budget::unlimited());
        assert_eq!(minors.unwrap().last(), Some(&expected), "degree {degree}");
    }
}

#[test]
fn positive_minors_and_coefficients_mean_hurwitz() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut stable_count = 0;
    for _ in 0..1500 {
        let binomial = Poly::from_roots(vec![Integer::NEG_ONE; rng.usize(1..10)]);
        let polynomial = binomial.map(|c| c * rng.i32(4..14));
        let coefficients = polynomial.map(|c| MultiPoly::constant(c.clone()));
        let minors = hurwitz_minors(coefficients.coefficients(), 9999, &Budget::unlimited());
        let positive = minors.unwrap().iter().all(|m| m.as_constant().unwrap() > Integer::ZERO);
        assert_eq!(positive, polynomial.map(|c| Rational::from(c.clone())).is_hurwitz());
        stable_count += usize::from(positive);
    }
    assert!((300..1200).contains(&stable_count));
}
