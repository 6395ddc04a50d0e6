//! The paving by rectangles, against Table 1 and planted zeros.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use dstab_arith::{Rational, decimal_of};
use dstab_expr::QuasiPolynomial;
use dstab_map::Class;
use dstab_poly::Ring;

use super::guardian::{Guardian, Powers};
use super::*;

fn start(text: &str, domain: [[f64; 2]; 2], ranges: &[[f64; 2]]) -> Rectangles {
    let names = &["a", "b", "p", "q", "r"][..2 + ranges.len()];
    let ranges: Vec<_> = ranges.iter().map(|range| range.map(|x| decimal_of(x).unwrap())).collect();
    let design = IntervalDesign::new(&QuasiPolynomial::parse(text, names).unwrap(), 2, &ranges);
    Rectangles::new(&design.unwrap(), &Cell::new(&domain).unwrap(), &Budget::default()).unwrap()
}

fn example(number: usize) -> Rectangles {
    match number {
        1 => start(
            "a + b*s + p*s^2 + q*s^3 + r*s^4",
            [[-36.8, 25.2], [-26.8, 55.5]],
            &[[3.93, 3.97], [2.38, 2.42], [0.19, 0.21]],
        ),
        2 => start(
            "a + 6*s + b*s^2 + 20*s^3 + p*s^4 + 6*s^5 + q*s^6",
            [[-10.0, 30.0], [-10.0, 60.0]],
            &[[13.5, 16.5], [0.9, 1.1]],
        ),
        3 => start(
            "(1 + a*s)*(1 + b*s)*(1 + 0.1*s)^2 + p",
            [[-4.5, 6.54], [-3.13, 4.64]],
            &[[27.0, 33.0]],
        ),
        _ => start(
            "10*(1 + 3*a - 10*a*b + 2*a^2 + 16*a^2*b^2 - 40*a^4 - 16*b^4) + 10*s + 14*s^2 + 11*s^3 \
             + 5.3*s^4 + 1.6*s^5 + 0.32*s^6 + 0.039*s^7 + 1e-4*(27 - a^4 + b^2 + a^5*b^7)*s^8 \
             + 1e-5*(8 + 1.5*a*b + a^2 - 2*b^2)*s^9 + p + q*s^5 + r*s^7",
            [[-1.0, 1.0]; 2],
            &[[-0.7, 0.3], [-0.1, 0.2], [-0.001, 0.002]],
        ),
    }
}

fn leaves(rectangles: &Rectangles) -> Vec<(Rectangle, Class)> {
    rectangles.tiles.iter().flat_map(Tile::leaves).collect()
}

#[test]
fn table_one_is_reproduced() {
    let table = [
        [(22262, 0.098098), (273140, 0.010264)],
        [(15671, 0.23724), (130047, 0.029056)],
        [(2362, 0.36141), (29022, 0.046215)],
        [(760, 16.125), (10458, 0.80623)],
    ];
    for (index, row) in table.into_iter().enumerate() {
        let mut rectangles = example(index + 1);
        for (d_max, (count, rho)) in [0.1, 0.01].into_iter().zip(row) {
            rectangles.refine(d_max, &Budget::unlimited());
            assert_eq!((rectangles.count(), rectangles.stop()), (count, None));
            assert!((rectangles.rho().unwrap() / rho - 1.0).abs() < 1e-4);
        }
        let map = rectangles.to_map();
        assert_eq!(map.cell_count(), rectangles.count());
        assert!((map.rho().unwrap() / row[1].1 - 1.0).abs() < 1e-4);
    }
}

#[test]
fn either_overall_sign_is_stable() {
    // Stable where a and b share a sign.
    let mut rectangles = start("a*s^2 + (a + b)*s + b", [[-1.0, 1.0]; 2], &[]);
    rectangles.refine(0.01, &Budget::default());
    let area = rectangles.to_map().area();
    assert!((1.95..=2.0).contains(&area.stable) && (1.9..=2.0).contains(&area.unstable));
}

#[test]
fn degenerate_families_are_unstable_at_once() {
    for (text, ranges) in [
        ("s^2 + a*s + 0*b", &[][..]),
        ("(s^2 + a)*(s + b)", &[]),
        ("s^2 + p*s + a + b", &[[0.0, 1.0]]),
        ("p", &[[-1.0, 1.0]]),
    ] {
        let mut rectangles = start(text, [[0.0, 1.0]; 2], ranges);
        rectangles.refine(0.01, &Budget::default());
        assert_eq!(rectangles.count(), 1, "{text}");
        assert_eq!(leaves(&rectangles)[0].1, Class::Unstable, "{text}");
    }
}

#[test]
fn a_margin_below_rounding_is_decided_exactly() {
    for (constant, class) in [("1 - 1e-30", Class::Stable), ("1 + 1e-30", Class::Unstable)] {
        let rectangles = start(&format!("a*(s^3 + s^2 + s + {constant})"), [[1.0, 1.1]; 2], &[]);
        assert_eq!(leaves(&rectangles)[0].1, class);
    }
}

#[test]
fn a_planted_zero_is_never_missed() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut cleared = 0;
    for _ in 0..1000 {
        let point = [(); 2].map(|()| (random.f64() - 0.5) * 4.0);
        let [x, y] = [0, 1].map(|axis| {
            let (top, bottom) = Rational::try_from(point[axis]).unwrap().into_parts();
            MultiPoly::variable(axis).scaled(&bottom.into()) - MultiPoly::constant(top)
        });
        let guardian = Guardian::new(&(x.power(random.usize(1..5)) + y.power(random.usize(1..5))));
        let mut powers = Powers::new([4, 4]);
        let step = 0.5f64.powi(random.i32(2..53));
        let beside = |x: f64| Interval::point(x).hull((x + x * step).into());
        powers.load(&point.map(beside));
        assert!(!guardian.keeps_sign(&powers));
        powers.load(&point.map(|x| beside(x + 10.0)));
        cleared += usize::from(guardian.keeps_sign(&powers));
    }
    assert!(cleared > 900);
}

#[test]
fn the_memory_limit_cuts_at_one_place_for_any_thread_count() {
    let run = |threads| {
        let mut rectangles = example(3);
        let budget = Budget::unlimited().with_memory_limit(20_000 * BYTES_PER_LEAF);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| rectangles.refine(0.01, &budget));
        rectangles
    };
    let mut rectangles = run(1);
    assert_eq!(leaves(&rectangles), leaves(&run(3)));
    assert_eq!(rectangles.to_map().stop(), Some(Stop::Memory));
    assert!((10_000..=20_000).contains(&rectangles.count()));
    rectangles.refine(0.01, &Budget::default());
    assert_eq!((rectangles.count(), rectangles.stop()), (29022, None));
}

#[test]
fn cancelling_keeps_what_was_proved() {
    let (budget, seen) = (Budget::unlimited(), Arc::new(AtomicUsize::new(0)));
    let (handle, steps) = (budget.clone(), seen.clone());
    let budget = budget.with_progress(move |progress| {
        steps.store(progress.steps, Ordering::Relaxed);
        if progress.steps > 2000 {
            handle.cancel();
        }
    });
    let mut rectangles = example(1);
    rectangles.refine(1e-3, &budget);
    assert_eq!(rectangles.stop(), Some(Stop::Cancelled));
    assert_eq!(rectangles.count(), seen.load(Ordering::Relaxed));
    assert!(rectangles.rho().is_some());
}

#[test]
fn refinement_ends_where_floats_do() {
    let mut rectangles = start("s + a + b", [[0.0, 1.0]; 2], &[]);
    for d_max in [f64::NAN, 1e-320] {
        rectangles.refine(d_max, &Budget::default().with_memory_limit(1 << 24));
        assert_eq!(rectangles.to_map().stop(), Some(Stop::Precision));
    }
}
