use dstab_arith::{Affine, Arithmetic, Interval};
use fastrand::Rng;

/// A random expression, which is the same in every arithmetic for one seed.
fn expression<T: Arithmetic>(rng: &mut Rng, variables: &[T], depth: usize) -> T {
    if depth == 0 {
        let constant = T::constant(Interval::point(rng.f64() * 4.0 - 2.0));
        return variables.get(rng.usize(0..=variables.len())).cloned().unwrap_or(constant);
    }
    let [x, y] = [depth - 1, rng.usize(0..depth)].map(|depth| expression(rng, variables, depth));
    match rng.usize(0..13) {
        0 => x + y,
        1 => x - y,
        2 | 3 => x * y,
        4 => x / y,
        5 => x.powi(rng.i32(-3..5)),
        6 => x.pow(y),
        7 => x.sqrt(),
        8 => x.exp(),
        9 => x.ln(),
        10 => x.sin(),
        11 => x.cos(),
        _ => x.tan(),
    }
}

#[test]
fn a_model_holds_the_value_at_every_sample() {
    let (mut rng, mut compared) = (Rng::with_seed(1), 0);
    for seed in 0..4000 {
        let ranges = [(); 2]
            .map(|()| Interval::around(rng.f64() * 4.0 - 1.0, 10_f64.powf(-rng.f64() * 9.0)));
        let variables = [0, 1].map(|i| Affine::variable(i, ranges[i]));
        let model = expression(&mut Rng::with_seed(seed), &variables, 3);
        for _ in 0..if model.range().is_known() { 6 } else { 0 } {
            let point = ranges.map(|x| Interval::point([x.lo(), x.mid(), x.hi()][rng.usize(0..3)]));
            let value = expression(&mut Rng::with_seed(seed), &point, 3);
            let mut plane = Interval::around(model.center(), model.error());
            for ((&slope, x), range) in model.slopes().iter().zip(point).zip(ranges) {
                plane = plane + (x - range.mid()) / range.radius() * slope;
            }
            if value.is_known() {
                assert!(plane.intersection(value).is_some(), "{seed}: {model:?} {value:?}");
                assert!(model.range().intersection(value).is_some(), "{seed}: {model:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 10_000);
}

#[test]
fn the_error_shrinks_with_the_square_of_the_range() {
    for radius in [1e-2, 1e-4, 1e-6] {
        let x = Affine::variable(0, Interval::around(1.0, radius));
        let model = x.clone().exp() * x.clone().sin() / x.sqrt();
        assert!(model.error() < 20.0 * radius * radius, "{model:?}");
    }
}

#[test]
fn a_pole_in_the_range_makes_the_model_unknown() {
    let x = Affine::variable(0, Interval::new(-1.0, 2.0));
    for model in [x.recip(), x.clone().ln(), x.clone().sqrt(), x.tan()] {
        assert!(!model.range().is_known() && model.deviation() == f64::INFINITY);
    }
}

#[test]
fn a_complex_power_holds_its_values_and_is_tight() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..500 {
        let center = dstab_arith::Complex64::from_polar(0.9 + 0.2 * rng.f64(), 7.0 * rng.f64());
        let (exponent, radius) = (rng.i32(-200..200), [1e-5, 1e-2, 2.0][rng.usize(..3)]);
        let sides = [center.re, center.im].map(|part| Interval::around(part, radius));
        let power = Affine::complex_power(&[0, 1].map(|i| Affine::variable(i, sides[i])), exponent);
        let deltas = [(); 2].map(|()| 1.8 * rng.f64() - 0.9);
        let [x, y] = [0, 1].map(|i| sides[i].mid() + sides[i].radius() * deltas[i]);
        let value = dstab_arith::Complex64::new(x, y).powi(exponent);
        for (model, part) in power.iter().zip([value.re, value.im]) {
            let linear: f64 = model.slopes().iter().zip(deltas).map(|(slope, x)| slope * x).sum();
            assert!((model.center() + linear - part).abs() <= model.error() + 1e-12 * value.norm());
            assert!(radius > 1e-4 || model.error() < 1e-4 * value.norm());
        }
    }
}
