use dstab_arith::*;

fn exact(value: f64) -> Rational {
    value.try_into().unwrap()
}

fn random_float(rng: &mut fastrand::Rng) -> f64 {
    let exponent = if rng.u8(..8) == 0 { rng.i32(-1070..1020) } else { rng.i32(-4..4) };
    if rng.u8(..10) == 0 { 0.0 } else { (rng.f64() - 0.5) * f64::from(exponent).exp2() }
}

#[test]
fn operations_hold_the_exact_result_tightly() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..4000 {
        let [a, b, c, d] = [(); 4].map(|()| random_float(&mut rng));
        let (x, y) = (Interval::new(a.min(b), a.max(b)), Interval::new(c.min(d), c.max(d)));
        for (operation, result) in [x + y, x - y, x * y, x / y].into_iter().enumerate() {
            if !result.is_known() {
                continue;
            }
            let corners = [(a, c), (a, d), (b, c), (b, d)].map(|(p, q)| match operation {
                0 => exact(p) + exact(q),
                1 => exact(p) - exact(q),
                2 => exact(p) * exact(q),
                _ => exact(p) / exact(q),
            });
            let (least, most) = (corners.iter().min().unwrap(), corners.iter().max().unwrap());
            assert!(exact(result.lo()) <= *least && *most <= exact(result.hi()), "{x} {y}");
            assert!(exact(result.lo().next_up().next_up()) >= *least);
            assert!(exact(result.hi().next_down().next_down()) <= *most);
        }
    }
}

#[test]
fn rationals_are_enclosed_at_every_scale() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..3000 {
        let value = parse_decimal(&format!("{}e{}", rng.i64(..), rng.i32(-360..280))).unwrap();
        let enclosure = Interval::enclosing(&value);
        assert!(exact(enclosure.lo()) <= value && value <= exact(enclosure.hi()), "{value}");
        assert!(enclosure.hi() <= enclosure.lo().next_up().next_up());
    }
    assert!(!Interval::enclosing(&parse_decimal("1e400").unwrap()).is_known());
}

#[test]
fn unknown_survives_everything() {
    let unknown = Interval::new(-1.0, 1.0).sqrt();
    for result in [
        unknown * 0.0,
        unknown.sin(),
        unknown.exp(),
        unknown.square(),
        unknown.powi(0),
        unknown.abs(),
        Interval::ONE.pow(unknown),
        Interval::ZERO / unknown,
        Interval::ZERO.ln(),
        Interval::point(f64::NAN),
        Interval::point(1e300).square(),
        Interval::new(1.0, 2.0).tan(),
        Interval::new(-1.0, 1.0).atan2(Interval::point(-1.0)),
    ] {
        assert_eq!(result, Interval::UNKNOWN);
    }
}

#[test]
fn elementary_functions_hold_their_samples_and_little_more() {
    type Pair = (fn(Interval) -> Interval, fn(f64) -> f64);
    let functions: [Pair; 7] = [
        (Interval::sin, f64::sin),
        (Interval::cos, f64::cos),
        (Interval::exp, f64::exp),
        (|x| x.powi(3), |x| x * x * x),
        (|x| (x.square() + 1.0).ln(), |x| (x * x + 1.0).ln()),
        (|x| x.abs().pow(Interval::point(0.5)), |x| x.abs().sqrt()),
        (|x| x.atan2(Interval::ONE), f64::atan),
    ];
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..200 {
        let (lo, width) = (20.0 * rng.f64() - 10.0, 5.0 * rng.f64());
        let x = Interval::new(lo, lo + width);
        for (enclose, approximate) in functions {
            let points = (0..=1000).map(|k| lo + width * (f64::from(k) / 1000.0));
            let samples = points.map(|x| Interval::point(approximate(x))).reduce(Interval::hull);
            let (samples, result) = (samples.unwrap(), enclose(x));
            assert!(result.lo() <= samples.lo() && samples.hi() <= result.hi(), "{x}");
            assert!(result.width() <= samples.width() * 1.001 + 0.06, "{x}");
        }
    }
    assert!(Interval::PI.sin().contains(0.0) && (Interval::PI / 4.0).tan().contains(1.0));
}

#[test]
fn exact_results_stay_exact() {
    let (point, unit) = (Interval::point, Interval::new(-1.0, 1.0));
    assert_eq!(point(0.5) * 1.0, point(0.5));
    assert_eq!(point(0.1) * 4.0 / 4.0, point(0.1));
    assert_eq!((Interval::ONE - unit.square()).sqrt(), Interval::new(0.0, 1.0));
    assert_eq!(unit * unit.powi(5), unit);
}

/// Short significands are where a product may be taken for exact.
#[test]
fn products_and_quotients_of_short_numbers_are_enclosed() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut short = || {
        let digits = (rng.u64(..) >> rng.u32(11..64) | 1) as f64;
        digits * 2f64.powi(rng.i32(-560..480)) * if rng.bool() { 1.0 } else { -1.0 }
    };
    let exact = |x: f64| dstab_arith::Rational::try_from(x).unwrap();
    for _ in 0..20_000 {
        let (a, b) = (short(), short());
        let holds =
            |x: Interval, value| !x.is_known() || (exact(x.lo())..=exact(x.hi())).contains(&value);
        assert!(holds(Interval::point(a) * b, exact(a) * exact(b)), "{a:e} {b:e}");
        assert!(holds(Interval::point(a) / b, exact(a) / exact(b)), "{a:e} {b:e}");
        let root = Interval::point(a.abs()).sqrt();
        assert!(
            (exact(root.lo()).sqr()..=exact(root.hi()).sqr()).contains(&exact(a.abs())),
            "{a:e}"
        );
    }
}
