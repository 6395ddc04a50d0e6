//! Hsiao, Hwang and Pan's example, and the cases that their hypotheses exclude.

use dstab_radius::{DelayTest, DelayTests};
use nalgebra::dmatrix;

use super::*;

fn disk(center: f64, radius: f64) -> Region {
    Region::disk(center, radius).unwrap()
}

fn scalar(a: f64, steps: usize, delayed: f64, bound: f64) -> System {
    let system = System::new(&dmatrix![a]).unwrap().with_bound(bound).unwrap();
    system.with_delay(steps, &dmatrix![delayed], bound).unwrap()
}

fn refusal(system: &System, region: &Region) -> String {
    DelayTests::new(system, region, 1e-6, &budget()).unwrap_err().to_string()
}

#[test]
fn the_example_has_three_margins() {
    let system = System::new(&dmatrix![0.2, 0.0; 0.0, 0.2]).unwrap().with_bound(0.4749).unwrap();
    let system = system.with_delay(1, &dmatrix![0.0168, 0.0; 0.01, -0.05], 0.0186).unwrap();
    let system = system.with_delay(2, &dmatrix![-0.001, 0.0; 0.01, 0.001], 0.016).unwrap();
    let region = disk(0.2, 0.7);
    let tests = DelayTests::new(&system, &region, 1e-6, &budget()).unwrap();
    for (found, expected) in [(tests.d1(), 1.026734), (tests.ds(), 1.0), (tests.max_h(), 0.974680)]
    {
        assert!((found - expected).magnitude() < 1e-6, "{found:?}");
    }
    assert!(
        matches!(tests.verdict(DelayTest::Direct), Verdict::Undecided(why) if why.to_string().contains("1.026734"))
    );
    assert!(tests.verdict(DelayTest::Boundary).is_stable() && check(&system, &region).is_stable());
    for (test, expected) in [(DelayTest::Direct, 0.967516), (DelayTest::Boundary, 1.030765)] {
        let margin = tests.margin(test);
        assert!(
            (margin.lower() - expected).abs() < 1e-6 && margin.reason().is_none(),
            "{margin:?}"
        );
    }
    let exact = margin(&system, &region);
    assert_holds(&exact, 1.148699, 5e-7);
    assert!((exact.witness().unwrap().root().unwrap() + 0.5).norm() < 1e-2);
}

#[test]
fn the_radius_bounds_the_ball_and_not_each_perturbation() {
    let [before, after] = [0.5, 0.5 - 1.2].map(|a| System::new(&dmatrix![a]).unwrap());
    assert_holds(&radius(&before, &Region::schur()), 0.5, 0.0);
    assert!(check(&after, &Region::schur()).is_stable());
}

#[test]
fn the_eigenvalues_of_a_must_be_inside() {
    let system = System::new(&dmatrix![1.5, 0.0; 0.0, 0.2]).unwrap();
    let system = system.with_delay(1, &dmatrix![0.2, 0.0; 0.0, 0.0], 0.0).unwrap();
    let system = system.with_delay(2, &dmatrix![0.0, 0.0; 0.0, 0.1], 0.0).unwrap();
    assert!(refusal(&system, &disk(0.2, 0.7)).contains("eigenvalues of A"));
    let pole = check(&system, &disk(0.2, 0.7)).witness().unwrap().root().unwrap();
    assert!((pole - 1.623212).norm() < 1e-6);
}

#[test]
fn other_hypotheses_are_refused_by_name() {
    let (system, one) = (scalar(0.5, 1, 0.001, 0.0), dmatrix![1.0]);
    assert!(refusal(&system, &disk(0.5, 0.2)).contains("|alpha| < r"));
    assert!(refusal(&system, &disk(0.5, 0.5)).contains("|alpha| < r"));
    assert!(
        (check(&system, &disk(0.5, 0.2)).witness().unwrap().root().unwrap() + 0.001992).norm()
            < 1e-6
    );
    assert!(refusal(&system, &!disk(0.0, 0.1)).contains("one disk"));
    assert!(refusal(&system, &Region::disk((0.0, 0.1), 0.9).unwrap()).contains("real centre"));
    assert!(
        refusal(&system.with_channel(&one, &one, &one).unwrap(), &Region::schur())
            .contains("B, C and D")
    );
    let varying = System::new(square(&[Formula::parameter(0)])).unwrap();
    assert!(refusal(&varying, &Region::schur()).contains("parameters"));
}

#[test]
fn the_exact_test_needs_no_origin_in_the_disk() {
    let system = scalar(1.1, 1, -0.3, 0.01);
    assert_holds(&margin(&system, &disk(0.55, 0.2)), 15.0 / 7.0, 0.0);
    // The circle passes through 0. The worst point is 1, with |T| = 0.2 and the weight 0.02.
    assert_holds(&margin(&system, &disk(0.5, 0.5)), 10.0, 0.0);
    // Here it is next to 0.
    let on_circle = |k| c(0.5, 0.0) - 0.5 * Complex64::cis(1e-6 * f64::from(k));
    let factor = |z: Complex64| (z * z - 0.5 * z + 0.02).norm() / (0.01 * (z.norm() + 1.0));
    let least = (0..100_000).map(on_circle).map(factor).fold(f64::INFINITY, f64::min);
    assert_holds(&margin(&scalar(0.5, 1, -0.02, 0.01), &disk(0.5, 0.5)), least, 1e-9);
    assert!(check(&scalar(0.5, 1, 0.0, 0.01), &disk(0.5, 0.5)).witness().is_some());
}

#[test]
fn a_long_delay_has_peaks_that_a_grid_misses() {
    // With positive entries the worst point is 1.
    assert_holds(&margin(&scalar(0.5, 200, 0.3, 0.01), &Region::schur()), 10.0, 0.0);
    assert!(check(&scalar(0.5, 200, 0.51, 0.0), &Region::schur()).witness().is_some());
}
