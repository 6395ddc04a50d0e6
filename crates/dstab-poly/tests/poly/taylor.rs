use dstab_arith::{Integer, Rational};
use dstab_poly::{DensePoly, Kernels, Monomial, MultiPoly};

fn exact(value: f64) -> Rational {
    value.try_into().unwrap()
}

#[test]
fn planes_hold_exact_values_and_close_in_quadratically() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..60 {
        let mut term = |_| {
            let powers = (0..3).map(|axis| Monomial::power_of(axis, rng.usize(..7 - 2 * axis)));
            (powers.fold(Monomial::default(), |m, p| m.times(&p)), Integer::from(rng.i32(-99..99)))
        };
        // The largest coefficient has 8 bits, so the model is of the polynomial over 256.
        let polynomial: MultiPoly<Integer> = (0..6).map(&mut term).collect::<MultiPoly<_>>()
            + MultiPoly::from_iter([(Monomial::power_of(0, 7), Integer::from(255))]);
        let function = polynomial.map(|c| Rational::from(c.clone()) / Rational::from(256));
        let mut model = DensePoly::new(&polynomial, [0; 3], [0; 3]).unwrap().on(
            [0.0; 3],
            [1.0; 3],
            Kernels::Widest,
        );
        let (mut baseline, mut center, mut radius) = (model.clone(), [0.0; 3], 1.0);
        for _ in 0..8 {
            radius /= 2.0;
            for (axis, center) in center.iter_mut().enumerate() {
                let shift = if rng.bool() { 0.5 } else { -0.5 };
                model.narrow(axis, shift, 0.5, Kernels::Widest);
                baseline.narrow(axis, shift, 0.5, Kernels::Baseline);
                *center += 2.0 * shift * radius;
            }
            let planes = model.planes();
            assert_eq!(planes.offset, baseline.planes().offset);
            assert!(planes.offset.width() < 200.0 * radius * radius);
            let delta = [(); 3].map(|()| f64::from(rng.i32(-2..=2)) / 2.0);
            let point = [0, 1, 2].map(|i| exact(center[i] + radius * delta[i]));
            let tilt =
                (0..3).fold(Rational::ZERO, |sum, i| sum + exact(planes.slopes[i] * delta[i]));
            let offset = function.at(&point).unwrap() - tilt;
            assert!(exact(planes.offset.lo()) <= offset && offset <= exact(planes.offset.hi()));
        }
    }
}
