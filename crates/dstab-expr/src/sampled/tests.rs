//! Sampled matrices against closed forms.

use dashu_base::Abs;
use dstab_arith::Affine;

use super::*;
use crate::syntax::Function;

fn hundredths(count: i32) -> Formula {
    &Formula::from(count) / &100.into()
}

/// `1/((s - a)(s - b))` as a chain, with `[W Γ]` as the outputs.
fn chain(a: &Formula, b: &Formula) -> Arc<Sampling> {
    let matrix = [a.clone(), 1.into(), 0.into(), 0.into(), b.clone(), 1.into()];
    Sampling::new(Outputs::Matrices, 2, matrix, 1.into())
}

#[test]
fn constants_agree_with_divided_differences_to_eighty_digits() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let (a, b) = (hundredths(rng.i32(-4000..0)), hundredths(rng.i32(1..300)));
        let (first, second) = (a.call(Function::Exp), b.call(Function::Exp));
        let sampling = chain(&a, &b);
        for (index, known) in
            [(1, &(&first - &second) / &(&a - &b)), (5, &(&second - &1.into()) / &b)]
        {
            let gap = &sampling.output(index).precise().unwrap() - &known.precise().unwrap();
            assert!(*gap.lo() <= Rational::ZERO && Rational::ZERO <= *gap.hi(), "{a} {b}");
            assert!(gap.lo().clone().abs() < Rational::from(10).pow(-80), "{a} {b}");
        }
    }
}

#[test]
fn integrators_are_sampled_exactly() {
    let sampling = chain(&0.into(), &0.into());
    assert_eq!(sampling.output(2), hundredths(50));
}

#[test]
fn a_model_holds_every_member_and_is_of_second_order() {
    let output = chain(&Formula::parameter(0), &Formula::parameter(1)).output(1);
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..200 {
        // The two ranges are the same, so the poles may coincide.
        let (center, radius) = (rng.f64() * 12.0 - 10.0, 0.1_f64.powf(1.0 + 3.0 * rng.f64()));
        let range = Interval::around(center, radius);
        let model = output.eval(&[0, 1].map(|index| Affine::variable(index, range)));
        let [x, y] = [(); 2].map(|()| rng.f64() * 2.0 - 1.0);
        let (a, b) = (range.mid() + x * range.radius(), range.mid() + y * range.radius());
        let known = b.exp() * (a - b).exp_m1() / (a - b);
        let linear = model.center() + model.slopes()[0] * x + model.slopes()[1] * y;
        assert!((known - linear).abs() <= model.error() + 1e-14, "{center} {radius}");
        assert!(model.error() < 3.0 * radius * radius * center.exp().max(0.1), "{center} {radius}");
    }
}
