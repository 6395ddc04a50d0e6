//! The example of Sari, Bachelier, Mehdi and Al Chaer, against values from another implementation.

use dstab_arith::{Complex64, Rational, decimal_of};
use dstab_expr::Formula;
use dstab_lmi::{Budget, Clustering, DMatrix, Entries, Plant, Realization};
use dstab_region::Region;

use crate::clustering::{proves, radius};
use crate::matrix;

fn exact(x: f64) -> Rational {
    decimal_of(x).unwrap()
}

/// With these in place of `θ`, `1/(1 + θ)` and `1/(1 + θ)²`.
fn realization([theta, first, second]: [Formula; 3], d: f64) -> Realization {
    let plus = |x: f64, y: &Formula| &Formula::from(exact(x)) + y;
    let a = [
        plus(-14.1073, &theta),
        plus(-13.9317, &first),
        exact(8.5267).into(),
        plus(6.1073, &second),
    ];
    Realization::new(Entries::from_fn(2, 2, |i, j| [a[2 * i + j].clone(), 0.into()])).with_channel(
        matrix(2, &[0.715, 0.1215]),
        matrix(1, &[0.8989, 0.6582]),
        matrix(1, &[d]),
    )
}

fn terms(theta: Formula) -> [Formula; 3] {
    let base = &Formula::from(1) + &theta;
    [theta, &Formula::from(1) / &base, base.pow(&(-2).into())]
}

fn example(lo: f64, hi: f64) -> Clustering {
    let plant =
        Plant::parametric(realization(terms(Formula::parameter(0)), 0.0), &[[lo, hi].map(exact)]);
    Clustering::new(&plant, &disks()).unwrap()
}

fn disks() -> Region {
    Region::disk(-2.0, 1.0).unwrap() | Region::disk(-5.0, 1.0).unwrap()
}

#[track_caller]
fn assert_radius(clustering: &Clustering, theorem: &str, expected: f64) {
    let proof = radius(clustering);
    assert_eq!(proof.theorem(), theorem);
    assert!((proof.bound() - expected).abs() < 1e-5, "{} for {expected}", proof.bound());
}

#[test]
fn fixed_parameter() {
    for (theta, expected) in [(-0.047, 0.408927), (0.0, 0.445286), (0.047, 0.057662)] {
        assert!(proves(&example(theta, theta), 0.0));
        assert_radius(&example(theta, theta), "Theorem 4", expected);
    }
    assert!(!proves(&example(0.06, 0.06), 0.0));
}

#[test]
fn theorem_7_reaches_the_true_radius_and_never_passes_it() {
    let clustering = example(-0.047, 0.047);
    assert!(!proves(&clustering.clone().with_degree(0), 0.0));
    for degree in 1..=3 {
        let bound = radius(&clustering.clone().with_degree(degree)).bound();
        assert!(0.05765 < bound && bound < 0.0576628, "{bound} at degree {degree}");
    }
    for (degree, rational) in [(1, false), (1, true), (2, true)] {
        let clustering = clustering.clone().with_degree(degree).with_rational_lyapunov(rational);
        assert!(proves(&clustering, 0.0576) && !proves(&clustering, 0.057663));
    }
}

#[test]
fn the_stable_range_is_not_overstated() {
    assert!(proves(&example(-0.08, 0.051).with_degree(2), 0.0));
    assert!(!proves(&example(-0.08, 0.0517).with_degree(2), 0.0));
    assert!(!proves(&example(-0.0842, 0.0).with_degree(2), 0.0));
}

#[test]
fn narrower_ranges() {
    let wide = [0.094878, 0.212692, 0.213513, 0.213513];
    for (end, radii) in [(0.03, wide), (0.01, [0.327968, 0.367174, 0.367174, 0.367174])] {
        for (degree, expected) in radii.into_iter().enumerate() {
            assert_radius(&example(-end, end).with_degree(degree), "Theorem 7", expected);
        }
    }
}

#[test]
fn eight_vertices() {
    // The square root makes it irrational, so that each of the three terms varies on its own.
    let mut terms = terms(Formula::parameter(0));
    terms[2] = (&Formula::from(1) + &terms[0]).pow(&exact(-0.5).into()).pow(&4.into());
    let plant = Plant::parametric(realization(terms, 0.0), &[[-0.047, 0.047].map(exact)]);
    let clustering = Clustering::new(&plant, &disks()).unwrap();
    let proof = radius(&clustering);
    assert_eq!((proof.theorem(), proof.lyapunov().len()), ("Theorem 6", 16));
    assert!(0.05765 < proof.bound() && proof.bound() < 0.0576628, "{}", proof.bound());
    assert!(proves(&clustering, 0.0576) && !proves(&clustering, 0.0577));
    assert!(!proves(&clustering.with_degree(0), 0.0));
}

#[test]
fn one_disk_and_a_strip_are_exact() {
    let nominal = |d| realization(terms(0.into()), d);
    let disk = Region::disk(-3.5, 2.5).unwrap();
    assert_radius(
        &Clustering::new(&Plant::fixed(nominal(0.0)), &disk).unwrap(),
        "Theorem 4",
        0.772861,
    );
    let strip = Region::strip(-6.0, -1.0).unwrap();
    let plants = [
        (Plant::fixed(nominal(0.2)), "Theorem 4"),
        (Plant::polytope(vec![nominal(0.2)]), "Theorem 6"),
    ];
    for (plant, theorem) in plants {
        assert_radius(&Clustering::new(&plant, &strip).unwrap(), theorem, 0.914165);
    }
}

#[test]
fn complex_data_in_an_asymmetric_union() {
    let z = Complex64::new;
    let a = DMatrix::from_row_slice(2, 2, &[z(-1.0, 2.0), z(1.0, 0.0), z(0.0, 0.0), z(-3.0, -1.0)]);
    let c = DMatrix::from_row_slice(1, 2, &[z(1.0, 0.0), z(0.0, 1.0)]);
    let region = Region::disk(a[(0, 0)], 1.0).unwrap() | Region::disk(a[(1, 1)], 1.0).unwrap();
    let clustering = |a: DMatrix<Complex64>| {
        let realization =
            Realization::new(a).with_channel(matrix(2, &[1.0, 1.0]), &c, matrix(1, &[0.2]));
        Clustering::new(&Plant::fixed(realization), &region).unwrap()
    };
    assert!(clustering(a.conjugate()).radius(1e-6, &Budget::default()).is_err());
    assert!(!proves(&clustering(a.conjugate()), 0.0));
    assert_radius(&clustering(a), "Theorem 4", 0.407760);
}
