//! Pavings of sets whose measure is known in closed form.

use std::f64::consts::PI;
use std::time::Duration;

use dstab_arith::Integer;
use dstab_map::{Cell, Class, Inequalities, Map, PaveOptions, pave};
use dstab_poly::{MultiPoly, Ring};
use dstab_proof::{Budget, Stop};

fn number(value: i64) -> MultiPoly<Integer> {
    MultiPoly::constant(value.into())
}

/// Positive within `1 / inverse_radius` of the point with every coordinate `center`.
fn ball(dimension: usize, center: i64, inverse_radius: i64) -> MultiPoly<Integer> {
    let square =
        |axis| ((MultiPoly::variable(axis) - number(center)) * number(inverse_radius)).power(2);
    (0..dimension).fold(number(1), |rest, axis| rest - square(axis))
}

fn paved(set: Vec<MultiPoly<Integer>>, ranges: &[[f64; 2]], rho: f64, budget: &Budget) -> Map {
    let domain = Cell::new(ranges).unwrap();
    let set = Inequalities::new(set.into_iter().map(|p| vec![p]).collect(), &domain).unwrap();
    pave(&set, &domain, &PaveOptions::default().with_rho(rho), budget)
}

#[track_caller]
fn assert_measure(map: &Map, expected: f64, rho: f64) {
    let area = map.area();
    assert!(area.stable <= expected && expected <= area.stable + area.undecided, "{area:?}");
    assert!(map.stop().is_none() && area.undecided <= rho * area.stable, "{area:?}");
    let domain: f64 = map.domain().sides().iter().map(|side| side.width()).product();
    assert!((map.area_of(|_| true) / domain - 1.0).abs() < 1e-9);
}

#[test]
fn balls_have_their_measure_in_each_dimension() {
    for (dimension, measure, rho) in [(1, 2.0, 1e-12), (2, PI, 1e-6), (3, 4.0 * PI / 3.0, 5e-2)] {
        let ranges = &[[-1.3, 2.1], [-1.7, 1.2], [-2.0, 1.5]][..dimension];
        let map = paved(vec![ball(dimension, 0, 1)], ranges, rho, &Budget::default());
        assert_measure(&map, measure, rho);
        assert!(map.center().unwrap().iter().all(|x| x.abs() < 0.3));
    }
}

#[test]
fn cells_grow_like_the_root_of_the_accuracy() {
    let cells =
        |rho| paved(vec![ball(2, 0, 1)], &[[-1.3, 2.1]; 2], rho, &Budget::default()).cell_count();
    assert!((6.0..14.0).contains(&(cells(1e-6) as f64 / cells(1e-4) as f64)));
}

#[test]
fn a_union_has_two_outlines() {
    let map =
        paved(vec![ball(2, 0, 1), ball(2, 2, 2)], &[[-2.0, 3.0]; 2], 1e-4, &Budget::default());
    assert_measure(&map, 1.25 * PI, 1e-4);
    assert_eq!(map.rings(0.0, |piece| piece.class == Class::Stable).len(), 2);
}

#[test]
fn a_tiny_island_far_from_the_origin_is_found() {
    let (island, side) = (ball(2, 1_000_000, 1000), [999_999.3, 1_000_000.9]);
    let map = paved(vec![island], &[side; 2], 1e-4, &Budget::default());
    assert_measure(&map, PI * 1e-6, 1e-4);
}

#[test]
fn an_empty_set_is_proved_empty() {
    let map = paved(vec![ball(2, 0, 1) - number(1)], &[[-1.0, 2.0]; 2], 1e-3, &Budget::default());
    assert!(map.rho().is_none() && map.center().is_none() && map.stop().is_none());
    assert!(map.area().undecided <= 9e-6);
}

#[test]
fn a_spent_budget_returns_what_is_proved() {
    let budgets = [
        (Budget::default().with_time_limit(Duration::ZERO), Stop::Time),
        (Budget::default().with_memory_limit(1 << 20), Stop::Memory),
    ];
    for (budget, stop) in budgets {
        let map = paved(vec![ball(2, 0, 1)], &[[-2.0, 2.0]; 2], 1e-13, &budget);
        assert_eq!(map.stop(), Some(stop));
        assert_measure_holds(&map);
    }
}

fn assert_measure_holds(map: &Map) {
    let area = map.area();
    assert!(area.stable <= PI && PI <= area.stable + area.undecided);
    assert!((area.stable + area.unstable + area.undecided - 16.0).abs() < 1e-9);
}
