//! Pole clustering and placement, against eigenvalues and closed forms.

use dstab_arith::{Complex64, Rational, decimal_of};
use dstab_expr::Formula;
use dstab_lmi::{
    Budget, Clustering, DMatrix, Entries, Expr, Lmi, PlacementError, Plant, Proof, Realization,
    place_poles, polynomial_negative_on,
};
use dstab_region::{Location, Region};

use crate::matrix;

pub(crate) fn proves(clustering: &Clustering, bound: f64) -> bool {
    clustering.prove(&decimal_of(bound).unwrap(), &Budget::default()).is_ok()
}

pub(crate) fn radius(clustering: &Clustering) -> Proof {
    clustering.radius(1e-5, &Budget::default()).unwrap()
}

fn fixed(a: &DMatrix<f64>, region: &Region) -> Clustering {
    Clustering::new(&Plant::fixed(Realization::new(a)), region).unwrap()
}

/// With `count` parameters in `[-end, end]`.
fn family(n: usize, count: usize, end: f64, entry: impl Fn(usize, usize) -> Formula) -> Plant {
    let a = Entries::from_fn(n, n, |i, j| [entry(i, j), 0.into()]);
    Plant::parametric(
        Realization::new(a),
        &vec![[-end, end].map(|x| decimal_of(x).unwrap()); count],
    )
}

fn hurwitz(plant: &Plant) -> Clustering {
    Clustering::new(plant, &Region::hurwitz()).unwrap()
}

fn holds_poles(region: &Region, a: &DMatrix<f64>) -> bool {
    let schur = a.clone().try_schur(f64::EPSILON, 10_000).unwrap();
    schur.complex_eigenvalues().iter().all(|&pole| region.locate(pole.into()) == Location::Inside)
}

#[test]
fn theorem_1_agrees_with_the_eigenvalues() {
    let z = Complex64::new;
    let regions = [
        Region::damping(0.5).unwrap(),
        Region::damping(-0.3).unwrap(),
        Region::sector_sides(0.2, 0.9).unwrap(),
        Region::ellipse(z(-1.0, 0.3), 2.0, 1.0).unwrap(),
        Region::halfplane(z(-1.0, 0.4), z(1.0, 2.0)).unwrap(),
        !Region::disk(z(-1.0, 0.2), 0.6).unwrap() & Region::hurwitz(),
        Region::strip(-3.0, -1.0).unwrap() | Region::strip(-0.5, 1.0).unwrap(),
        Region::disk(z(-1.0, 0.5), 1.3).unwrap() | Region::decay(1.5).unwrap(),
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    for region in &regions {
        let mut inside = 0;
        for _ in 0..30 {
            let a = DMatrix::from_fn(2, 2, |i, j| 3.0 * rng.f64() - 1.5 - f64::from(i == j));
            assert_eq!(proves(&fixed(&a, region), 0.0), holds_poles(region, &a), "{region}: {a}");
            inside += usize::from(holds_poles(region, &a));
        }
        assert!(0 < inside && inside < 30, "{region}: {inside}");
    }
}

#[test]
fn unstable_and_marginal_matrices_are_never_proved() {
    for a in [matrix(2, &[1.0, 0.0, 0.0, -1.0]), matrix(2, &[0.0, 1.0, -1.0, 0.0])] {
        for plant in
            [Plant::fixed(Realization::new(&a)), Plant::polytope(vec![Realization::new(&a)])]
        {
            assert!(!proves(&hurwitz(&plant), 0.0));
            assert!(hurwitz(&plant).radius(1e-3, &Budget::default()).is_err());
        }
    }
}

#[test]
fn bad_scaling_is_proved_in_the_users_coordinates() {
    for n in 2..=9 {
        let chain = |i: usize, j: usize| if i == j { -2.0 } else { f64::from(i.abs_diff(j) == 1) };
        let a = DMatrix::from_fn(n, n, |i, j| chain(i, j) * 4f64.powi(i as i32 - j as i32));
        let proof =
            fixed(&a, &Region::hurwitz()).prove(&Rational::ZERO, &Budget::default()).unwrap();
        assert_eq!(proof.lyapunov()[0].name(), "P[region 1]");
        let p = proof.lyapunov()[0].matrix().map(|x| x.re);
        assert!((-a.transpose() * &p - &p * &a).cholesky().is_some() && p.cholesky().is_some());
    }
}

#[test]
fn the_gap_of_a_union_is_never_accepted() {
    let strips = Region::strip(-2.0, -1.0).unwrap() | Region::strip(-5.0, -4.0).unwrap();
    assert!(!proves(&fixed(&matrix(1, &[-3.0]), &strips), 0.0));
    assert!(proves(&fixed(&matrix(2, &[-1.5, 1.0, 0.0, -4.5]), &strips), 0.0));
    let ovals = Region::ellipse(-1.5, 0.5, 9.0).unwrap() | Region::disk(-4.5, 0.5).unwrap();
    let refusal = Clustering::new(&Plant::fixed(Realization::new(matrix(1, &[-3.0]))), &ovals);
    assert!(refusal.unwrap_err().to_string().contains("outside every part"));
}

#[test]
fn the_interval_multiplier_has_the_right_sign() {
    let is_negative = |coefficients: &[f64], interval| {
        let (mut lmi, all) = (Lmi::new(), coefficients.iter().map(|&x| Expr::from(x)));
        polynomial_negative_on(&mut lmi, &all.collect::<Vec<_>>(), interval).unwrap();
        lmi.solve(&Budget::default()).is_proved()
    };
    assert!(!is_negative(&[0.5, 0.0, -1.0], [-1.0, 1.0]));
    assert!(
        is_negative(&[0.5, 0.0, -1.0], [0.71, 3.0]) && !is_negative(&[0.5, 0.0, -1.0], [0.7, 3.0])
    );
    assert!(is_negative(&[-8.0, 0.0, 0.0, 1.0], [-5.0, 1.99]));
    assert!(!is_negative(&[-8.0, 0.0, 0.0, 1.0], [-5.0, 2.0]) && !is_negative(&[], [0.0, 1.0]));
}

#[test]
fn the_loop_stays_well_posed_outside_a_disk() {
    // 10 + Δ / (1 - Δ) leaves through infinity at Δ = 1, and meets the unit disk only at 1.1.
    let one = matrix(1, &[1.0]);
    let plant = Plant::fixed(Realization::new(matrix(1, &[10.0])).with_channel(&one, &one, &one));
    let clustering = Clustering::new(&plant, &!Region::schur()).unwrap();
    let bound = radius(&clustering).bound();
    assert!(0.9999 < bound && bound < 1.0 && !proves(&clustering, 1.05), "{bound}");
}

#[test]
fn an_interval_matrix_with_36_parameters() {
    // The worst member, -6 I + end * ones, has the pole 6 (end - 1).
    let entry = |i, j| &Formula::parameter(6 * i + j) - &(6 * i32::from(i == j)).into();
    assert!(proves(&hurwitz(&family(6, 36, 0.999, entry)), 0.0));
    assert!(!proves(&hurwitz(&family(6, 36, 1.0, entry)), 0.0));
    let proof = radius(&hurwitz(&family(6, 36, 0.5, entry)));
    assert_eq!(proof.theorem(), "the matrix-cube bound");
    assert!(2.999 < proof.bound() && proof.bound() < 3.0, "{}", proof.bound());
}

#[test]
fn a_cube_with_shared_parameters() {
    // Symmetric, with a zero diagonal of uncertainty: the poles reach -4 ± 4 end.
    let entry = |i: usize, j: usize| match (i.min(j), i.max(j)) {
        _ if i == j => (-4).into(),
        (low, high) => Formula::parameter(high * (high - 1) / 2 + low),
    };
    for region in [Region::hurwitz(), Region::disk(-4.0, 4.0).unwrap()] {
        for (end, holds) in [(0.99, true), (1.0, false)] {
            assert_eq!(
                proves(&Clustering::new(&family(5, 10, end, entry), &region).unwrap(), 0.0),
                holds
            );
        }
    }
}

#[test]
fn nonlinear_entries_are_covered_between_the_vertices() {
    let [x, y] = [0, 1].map(Formula::parameter);
    let shifted = |f: Formula, by: f64| {
        hurwitz(&family(1, 2, 1.0, |_, _| &f - &decimal_of(by).unwrap().into()))
    };
    for (f, top) in [(&x * &y, 1.0), (&y - &(&x * &x), 1.0), (-&(&x * &x), 0.0)] {
        assert!(proves(&shifted(f.clone(), top + 0.01), 0.0) && !proves(&shifted(f, top), 0.0));
    }
}

#[test]
fn refusals_name_the_cause() {
    let refusal = |plant| Clustering::new(&plant, &Region::hurwitz()).unwrap_err().to_string();
    let x = Formula::parameter(0);
    assert!(refusal(family(1, 1, 1.0, |_, _| &x / &x)).contains("entry (1, 1) of A"));
    assert!(refusal(family(1, 0, 1.0, |_, _| x.clone())).contains("parameter 0"));
    assert!(refusal(family(1, 1, -1.0, |_, _| x.clone())).contains("parameter 0"));
    assert!(refusal(Plant::fixed(Realization::new(matrix(1, &[f64::NAN])))).contains("not finite"));
    assert!(refusal(Plant::fixed(Realization::new(matrix(1, &[1.0, 2.0])))).contains("A is 1 x 2"));
    assert!(refusal(Plant::polytope(Vec::new())).contains("vertex"));
    let sum = (1..20).fold(x, |sum, k| &sum + &Formula::parameter(k));
    assert!(refusal(family(4, 20, 1.0, |_, _| sum.clone())).contains("too many vertices"));
}

#[test]
fn placed_poles_lie_in_the_region() {
    let (mut rng, budget) = (fastrand::Rng::with_seed(2), Budget::default());
    let b = matrix(3, &[0.0, 0.0, 1.0]);
    let cone = Region::decay(0.5).unwrap() & Region::damping(0.5).unwrap();
    for region in [cone, Region::ellipse(-4.0, 3.5, 3.0).unwrap(), Region::schur()] {
        let mut last_row =
            |i: usize, j| if i == 2 { 1.0 + 0.1 * rng.f64() } else { f64::from(j == i + 1) };
        let vertices = [(); 2].map(|()| (DMatrix::from_fn(3, 3, &mut last_row), b.clone()));
        let placement = place_poles(&vertices, &region, &budget).unwrap();
        for share in [0.0, 0.3, 1.0] {
            let a = share * &vertices[0].0 + (1.0 - share) * &vertices[1].0;
            assert!(holds_poles(&region, &(a + &b * placement.gain())));
        }
    }
    let signs = [1.0, -1.0].map(|b| (matrix(1, &[1.0]), matrix(1, &[b])));
    assert!(matches!(
        place_poles(&signs, &Region::hurwitz(), &budget),
        Err(PlacementError::Unproved(_))
    ));
    assert_eq!(
        place_poles(&signs, &!Region::schur(), &budget).unwrap_err(),
        PlacementError::NotConvex
    );
}
