//! The inner loops.

use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput};
use dstab::Budget;
use dstab::arith::{Integer, Interval};
use dstab::interval::Rectangles;
use dstab::poly::{DensePoly, Kernels, MultiPoly, Ring, TaylorModel, hurwitz_minors};

/// Halves a Taylor model of a determinant of degree 48 along both axes.
pub(crate) fn vector_width(criterion: &mut Criterion) {
    let (design, domain) = dstab::interval_design(&crate::maps::examples()[3]).unwrap();
    let rectangles = Rectangles::new(&design, &domain, &Budget::unlimited()).unwrap();
    let model = DensePoly::new(&rectangles.determinants()[0], [0; 3], [0; 3]).unwrap().on(
        [0.0; 3],
        [1.0; 3],
        Kernels::Widest,
    );
    let mut group = criterion.benchmark_group("Taylor shift");
    for kernels in [Kernels::Widest, Kernels::Baseline] {
        let halve = |model: &mut TaylorModel| {
            (0..2).for_each(|axis| model.narrow(axis, 0.5, 0.5, kernels));
        };
        group.bench_function(format!("{kernels:?}"), |bencher| {
            bencher.iter_batched_ref(|| model.clone(), halve, BatchSize::SmallInput);
        });
    }
}

/// Expands the determinants of polynomials whose coefficients are quadratic in two parameters.
pub(crate) fn minors(criterion: &mut Criterion) {
    let coefficient = |k: i32| {
        let slope = MultiPoly::variable(1).scaled(&Integer::from(k * k - 3));
        (MultiPoly::variable(0) + slope + MultiPoly::constant(Integer::from(k + 1).pow(3))).power(2)
    };
    let (mut group, budget) = (criterion.benchmark_group("Hurwitz minors"), Budget::unlimited());
    for degree in [4, 8, 12] {
        let ascending: Vec<_> = (0..=degree).map(coefficient).collect();
        group.bench_function(format!("degree {degree}"), |bencher| {
            bencher.iter(|| hurwitz_minors(black_box(&ascending), usize::MAX, &budget).unwrap());
        });
    }
}

pub(crate) fn intervals(criterion: &mut Criterion) {
    fn binary(
        criterion: &mut Criterion,
        name: &str,
        apply: impl Fn(Interval, Interval) -> Interval,
    ) {
        let values: Vec<_> =
            (0..=1024).map(|k| Interval::around(f64::from(k).sin() + 0.001, 1e-9)).collect();
        let mut group = criterion.benchmark_group("interval");
        group.throughput(Throughput::Elements(1024)).bench_function(name, |bencher| {
            bencher.iter(|| {
                for pair in black_box(&values).windows(2) {
                    black_box(apply(pair[0], pair[1]));
                }
            });
        });
    }
    binary(criterion, "add", |x, y| x + y);
    binary(criterion, "multiply", |x, y| x * y);
    binary(criterion, "divide", |x, y| x / y);
}
