//! The annulus, the bounds on a ray and the value polygon of a fractional family.

use dstab::Budget;
use dstab::arith::{Complex64, Interval};
use dstab::exclusion::ParameterSet;
use dstab::expr::QuasiPolynomial;
use dstab::fractional::{HypothesisError, ray_bounds, root_annulus, value_polygon};

use crate::support::{example, problem};

fn parts(problem: &dstab::Problem) -> (QuasiPolynomial, ParameterSet) {
    (
        problem.characteristic(&Budget::default()).unwrap().clone(),
        dstab::parameter_set(problem).unwrap(),
    )
}

fn family(text: &str, ranges: &[[f64; 2]]) -> (QuasiPolynomial, ParameterSet) {
    let names = &["a", "b", "c", "d", "e"][..ranges.len()];
    (QuasiPolynomial::parse(text, names).unwrap(), ParameterSet::from_decimals(ranges).unwrap())
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-5 * b;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}

#[test]
fn the_examples_have_the_radii_of_their_true_extrema() {
    for (name, radii) in [
        ("fractional-1", [1.719_928e-5, 8.012_663e-5, 58_141.96, 12_480.25]),
        // The two corners with all parameters low or all high would give 0.289181 and 228182.
        ("fractional-2", [0.105_205, 0.079_282, 2.435_384e9, 1_087_822.3]),
        ("fractional-3", [0.0, 0.0, 4.700_394, 6.350_059]),
    ] {
        let (function, set) = parts(&example(name));
        let annulus = root_annulus(&function, &set, &Budget::default()).unwrap();
        assert_near(&[annulus.inner_bounds(), annulus.outer_bounds()].concat(), &radii);
        assert!(annulus.is_tight(), "{name}");
    }
}

#[test]
fn example_1_has_its_bounds_on_the_imaginary_axis() {
    let (function, set) = parts(&example("fractional-1"));
    let ray = ray_bounds(&function, &set, Interval::PI / 2.0, &Budget::default()).unwrap();
    assert_near(&ray.inner_bounds(), &[6.920_518e-5, 1.342_785e-4]);
    assert_near(
        &ray.outer_bounds(),
        &[303_833.1, 29_380.33, 65_621.24, 133_544.2, 7776.0, 16_055.54],
    );
    assert!(ray.is_tight() && (7776.0..7_776.000_01).contains(&ray.outer()));
}

#[test]
fn an_inner_extremum_sets_the_radius() {
    // The coefficient is least at a = 1/3, where it is 1/4.
    let (function, set) = family("s^0.5 - (a - 1/3)^2 - 1/4", &[[0.0, 1.0]]);
    let inner = root_annulus(&function, &set, &Budget::default()).unwrap().inner();
    assert!((0.0..1e-10).contains(&(0.0625 - inner)), "{inner}");
}

#[test]
fn the_leading_coefficient_counts_in_the_inner_radius() {
    // Both roots have modulus 0.1.
    let (function, set) = family("100*s^2 + 0.1*s + 1", &[]);
    assert_near(
        &root_annulus(&function, &set, &Budget::default()).unwrap().inner_bounds(),
        &[1.0 / 100.1, 1.0 / 101.0],
    );
}

#[test]
fn planted_roots_of_complex_families_lie_within_the_bounds() {
    let (function, set) = family("s - 2j", &[]);
    let ray = ray_bounds(&function, &set, Interval::PI / 2.0, &Budget::default()).unwrap();
    assert!(ray.outer_bounds().iter().all(|&bound| bound >= 2.0));

    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let (radius, angle) = ((4.0 * rng.f64() - 2.0).exp(), 6.2 * rng.f64() - 3.1);
        let (s, mut order, mut text) = (Complex64::from_polar(radius, angle), 0.0, String::new());
        let mut value = Complex64::ZERO;
        for _ in 0..rng.usize(1..4) {
            let c = Complex64::new(4.0 * rng.f64() - 2.0, 4.0 * rng.f64() - 2.0);
            order += f64::from(rng.u8(2..9)) / 8.0;
            text += &format!("(({}) + ({})*j + a)*s^({order} + b) + ", c.re, c.im);
            value += c * s.powf(order);
        }
        text += &format!("({}) + ({})*j", -value.re, -value.im);
        let (function, set) = family(&text, &[[-0.01, 0.02], [-0.02, 0.01]]);
        let ray = ray_bounds(&function, &set, angle.into(), &Budget::default()).unwrap();
        assert!(
            ray.inner() <= radius && radius <= ray.outer() && ray.is_tight(),
            "{text} at {s}: {ray:?}"
        );
    }
}

#[test]
fn a_violated_hypothesis_is_named() {
    let budget = Budget::default();
    for (text, error) in [
        ("s + exp(-a*s)", HypothesisError::Delay),
        ("s^a + s + 1", HypothesisError::OrdersOverlap),
        ("s^2 + s^(a - 1) + 1", HypothesisError::OrderNotPositive),
        ("a + 1", HypothesisError::Constant),
        ("s + ln(a - 1)", HypothesisError::Undefined),
    ] {
        let (function, set) = family(text, &[[0.5, 1.5]]);
        assert_eq!(root_annulus(&function, &set, &budget), Err(error), "{text}");
    }
    let (function, set) = family("a*s^0.5 + 1", &[[-1.0, 1.0]]);
    assert_eq!(root_annulus(&function, &set, &budget).unwrap().outer(), f64::INFINITY);
    assert_eq!(ray_bounds(&function, &set, 4.0.into(), &budget), Err(HypothesisError::Angle));
    assert!(root_annulus(&function, &ParameterSet::default(), &budget).is_err());

    let ball = "[[ball]]\nnorm = 2\nradius = 1\ncenter = { a = 0, b = 0 }";
    let ranges = "uncertain = { a = [1, 2], b = [1, 2] }";
    for (text, rest, error) in [
        ("s + a*b", ranges, HypothesisError::NotAffine),
        ("s + b*sqrt(2) + sin(a)", ranges, HypothesisError::NotAffine),
        ("s^a + b", ranges, HypothesisError::UncertainExponent),
        ("s^2 + a*s + b", ball, HypothesisError::NotBox),
    ] {
        let (function, set) = parts(&problem(text, rest));
        assert_eq!(value_polygon(&function, &set, Complex64::I).err(), Some(error), "{text}");
    }
}

#[test]
fn zero_is_placed_in_polygons_segments_and_points() {
    let contains = |text, re, im| {
        let (function, set) = family(text, &[[-1.0, 1.0]; 2]);
        value_polygon(&function, &set, Complex64::new(re, im)).unwrap().contains_zero()
    };
    // No edge of the square passes through zero.
    assert_eq!(contains("s - a - j*b", 0.0, 0.6), Some(true));
    assert_eq!(contains("s - a - j*b", 0.0, 1.000_001), Some(false));
    assert_eq!(contains("s - a - j*b", 0.0, 1.0), None);
    assert_eq!(contains("s^0.5 - a - b", 3.9, 0.0), Some(true));
    assert_eq!(contains("s^0.5 - a - b", 4.1, 0.0), Some(false));
    assert_eq!(contains("s^0.5 - 2j - a - j*b", -4.0, 0.0), Some(true));
    assert_eq!(contains("s^0.5 + 2j - a - j*b", -4.0, 0.0), Some(false));
    assert_eq!(contains("s^0.5 + a*s", 0.0, 0.0), Some(true));
}

#[test]
fn the_polygon_is_the_hull_of_the_vertex_images() {
    let (mut rng, mut seen) = (fastrand::Rng::with_seed(4), [0; 2]);
    let text = "s^2.5 + (a + j*b)*s^sqrt(2) + (c - a)*s^0.3 + pi*d*exp(-s) + e";
    let (function, set) = family(text, &[[-1.0, 0.5]; 5]);
    for _ in 0..200 {
        let s = Complex64::new(6.0 * rng.f64() - 3.0, 6.0 * rng.f64() - 3.0);
        let image = |bits: usize| {
            let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|i| [-1.0, 0.5][bits >> i & 1]);
            s.powf(2.5)
                + Complex64::new(a, b) * s.powf(2f64.sqrt())
                + (c - a) * s.powf(0.3)
                + std::f64::consts::PI * d * (-s).exp()
                + e
        };
        let (images, polygon) =
            ((0..32).map(image).collect::<Vec<_>>(), value_polygon(&function, &set, s).unwrap());
        let ring = polygon.vertices();
        let holds = |z: Complex64| {
            (0..10).all(|k| ((ring[(k + 1) % 10] - ring[k]).conj() * (z - ring[k])).im > -1e-9)
        };
        assert!(ring.len() == 10 && images.iter().all(|&z| holds(z)));
        assert!(ring.iter().all(|vertex| images.iter().any(|z| (z - vertex).norm() < 1e-9)));
        assert_eq!(polygon.contains_zero(), Some(holds(Complex64::ZERO)));
        seen[usize::from(holds(Complex64::ZERO))] += 1;
    }
    assert!(seen[0] > 20 && seen[1] > 20, "{seen:?}");
}
