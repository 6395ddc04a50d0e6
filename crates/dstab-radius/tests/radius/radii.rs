//! Radii that are known by another route.

use nalgebra::{DMatrix, dmatrix};

use super::*;

/// The example of Sari, Bachelier, Mehdi and Al Chaer.
fn sari(d: f64) -> System {
    let (shift, one) = (&number(1.0) + &Formula::parameter(0), number(1.0));
    let a = [
        &number(-15.1073) + &shift,
        &number(-13.9317) + &(&one / &shift),
        number(8.5267),
        &number(6.1073) + &(&one / &(&shift * &shift)),
    ];
    let system = System::new(square(&a)).unwrap();
    system.with_channel(&dmatrix![0.7150; 0.1215], &dmatrix![0.8989, 0.6582], &dmatrix![d]).unwrap()
}

fn two_disks() -> Region {
    Region::disk(-2, 1).unwrap() | Region::disk(-5, 1).unwrap()
}

#[test]
fn the_published_radii_with_a_parameter() {
    let cases = [
        (0.0, 0.047, two_disks(), 0.0576628, 5e-8),
        (0.0, 0.03, two_disks(), 0.227112, 5e-7),
        (0.0, 0.01, two_disks(), 0.431702, 5e-7),
        (0.0, 0.0, two_disks(), 0.536203, 5e-7),
        (0.0, 0.0, Region::disk(-3.5, 2.5).unwrap(), 0.772861, 5e-7),
        (0.2, 0.0, Region::strip(-6, -1).unwrap(), 0.914165, 5e-7),
    ];
    for (d, range, region, expected, error) in cases {
        let set = ParameterSet::from_decimals(&[[-range, range]]).unwrap();
        assert_holds(
            &Analysis::new(&sari(d), &region, &set).radius(1e-6, &budget()),
            expected,
            error,
        );
    }
}

#[test]
fn complex_data() {
    let system =
        System::new(&dmatrix![c(-1.0, 2.0), c(1.0, 0.0); c(0.0, 0.0), c(-3.0, -1.0)]).unwrap();
    let system = system
        .with_channel(&dmatrix![1.0; 1.0], &dmatrix![c(1.0, 0.0), c(0.0, 1.0)], &dmatrix![0.2])
        .unwrap();
    let region = Region::disk((-1, 2), 1).unwrap() | Region::disk((-3, -1), 1).unwrap();
    assert_holds(&radius(&system, &region), 0.592145, 5e-7);
}

#[test]
fn a_normal_matrix_has_the_distance_to_the_boundary() {
    for order in [2, 12] {
        let block = dmatrix![-2.0, 1.0; -1.0, -2.0];
        let a = DMatrix::from_fn(order, order, |i, j| {
            if i.max(j) < 2 { block[(i, j)] } else { -2.5 * f64::from(i == j) }
        });
        let cases = [
            (Region::hurwitz(), 2.0),
            (Region::decay(0.5).unwrap(), 1.5),
            (Region::strip(-9, -1).unwrap(), 1.0),
            (Region::disk(-3, 2).unwrap(), 2.0 - 2f64.sqrt()),
            (Region::damping(0.6).unwrap(), 1.0),
            (Region::halfplane((0, -3), (0, -2)).unwrap(), 2.0),
            (!Region::disk(0, 1).unwrap(), 5f64.sqrt() - 1.0),
        ];
        for (region, expected) in cases {
            assert_holds(&radius(&System::new(&a).unwrap(), &region), expected, 1e-14);
        }
    }
}

#[test]
fn light_damping_and_bad_scales() {
    for (decay, frequency) in [(1e-6, 1.0), (1e-3, 1e3), (1e-20, 1e-19), (1e9, 1e10)] {
        let system = System::new(&dmatrix![-decay, frequency; -frequency, -decay]).unwrap();
        assert_holds(&radius(&system, &Region::hurwitz()), decay, 0.0);
    }
    let stiff = System::new(&dmatrix![-1e-3, 0.0; 0.0, -1e6]).unwrap();
    // Errors are bounded in norm, so a condition number of 1e9 costs nine digits.
    let bracket = radius(&stiff, &Region::hurwitz());
    assert!((0.9999e-3..=1e-3).contains(&bracket.lower()), "{bracket:?}");
    assert!((1e-3..1.0001e-3).contains(&bracket.upper().unwrap()));
    // 1 / (s² + 2 s + 1), with the states in very different units.
    let skewed = System::new(&dmatrix![0.0, 1e9; -1e-9, -2.0]).unwrap();
    let skewed =
        skewed.with_channel(&dmatrix![0.0; 1e-9], &dmatrix![1.0, 0.0], &dmatrix![0.0]).unwrap();
    assert_holds(&radius(&skewed, &Region::hurwitz()), 1.0, 0.0);
}

#[test]
fn jordan_blocks() {
    for order in [2, 5, 14] {
        let a = DMatrix::from_fn(order, order, |i, j| f64::from(j == i + 1) - f64::from(i == j));
        let expected = 2.0 * (std::f64::consts::PI / (4 * order + 2) as f64).sin();
        assert_holds(&radius(&System::new(&a).unwrap(), &Region::hurwitz()), expected, 1e-14);
    }
}

#[test]
fn an_ill_posed_loop_fails() {
    // The gain of 2 - 1 / (s + 1) is largest at infinity.
    let system = System::new(&dmatrix![-1.0]).unwrap();
    let system = system.with_channel(&dmatrix![1.0], &dmatrix![-1.0], &dmatrix![2.0]).unwrap();
    assert_holds(&radius(&system, &Region::hurwitz()), 0.5, 0.0);
    assert!(check(&system.with_bound(0.51).unwrap(), &Region::hurwitz()).witness().is_some());
}

#[test]
fn a_member_that_fails_unperturbed_has_radius_zero() {
    let set = ParameterSet::from_decimals(&[[-0.06, 0.06]]).unwrap();
    assert_holds(&Analysis::new(&sari(0.0), &two_disks(), &set).radius(1e-6, &budget()), 0.0, 0.0);
    // Only members strictly inside the range fail.
    let offset = &Formula::parameter(0) - &number(0.03);
    let system = System::new(square(&[&number(1e-6) - &(&offset * &offset)])).unwrap();
    assert_holds(
        &Analysis::new(&system, &Region::hurwitz(), &set).radius(1e-6, &budget()),
        0.0,
        0.0,
    );
}

#[test]
fn a_margin_scales_ranges_and_bounds_together() {
    let system = System::new(square(&[Formula::parameter(0)])).unwrap().with_bound(0.25).unwrap();
    let set = ParameterSet::from_decimals(&[[-2.5, -1.5]]).unwrap();
    assert_holds(
        &Analysis::new(&system, &Region::hurwitz(), &set).margin(1e-6, &budget()),
        8.0 / 3.0,
        0.0,
    );
}
