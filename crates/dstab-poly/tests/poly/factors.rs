//! Common factors and signs, against planted ones.

use dstab_arith::{ComplexRational, Rational};
use dstab_poly::{Monomial, MultiPoly, Ring};

/// A polynomial in three variables that is monic in the first.
fn random(rng: &mut fastrand::Rng) -> MultiPoly<ComplexRational> {
    let degree = rng.usize(1..4);
    let lower = (0..4).map(|_| {
        let powers = [degree, 2, 2].into_iter().enumerate();
        let powers = powers.map(|(v, end)| Monomial::power_of(v, rng.usize(0..end)));
        let monomial = powers.fold(Monomial::default(), |all, power| all.times(&power));
        (monomial, ComplexRational::new(rng.i32(1..99).into(), rng.i32(0..2).into()))
    });
    MultiPoly::variable(0).power(degree) + lower.collect()
}

#[test]
fn a_planted_common_factor_is_found() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..60 {
        let [shared, a, b] = [(); 3].map(|()| random(&mut rng));
        let (first, second) = (&shared * &a, &(&shared * &b) * &MultiPoly::variable(1));
        let [factor, x, y] = first.common_factor(&second, 0).unwrap();
        assert!(&factor * &x == first && &factor * &y == second);
        assert!(factor.degree_in(0) >= shared.degree_in(0) && x.common_factor(&y, 0).is_none());
    }
}

#[test]
fn a_polynomial_that_dips_below_zero_is_never_called_nonnegative() {
    let mut rng = fastrand::Rng::with_seed(3);
    let ranges = [[0, 1], [-1, 2]].map(|range| range.map(Rational::from));
    let constant =
        |top: i32, bottom: i32| MultiPoly::constant(Rational::from(top) / Rational::from(bottom));
    for _ in 0..40 {
        let [x, y] = [0, 1].map(MultiPoly::<Rational>::variable);
        let touching = (&x - &constant(rng.i32(0..5), 4)).power(2) * (y + constant(1, 1));
        assert!(touching.is_nonnegative_on(&ranges));
        assert!(!(touching - constant(1, 1 << 30)).is_nonnegative_on(&ranges));
    }
}
