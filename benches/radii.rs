//! Complex stability radii of many states, and of a long delay.

use criterion::Criterion;
use dstab::Budget;
use dstab::arith::decimal_of;
use dstab::exclusion::ParameterSet;
use dstab::radius::{Analysis, ParametricMatrix, System};
use dstab::region::Region;

/// A dense matrix whose eigenvalues fill about the disk with this centre and radius.
fn scattered(order: usize, center: f64, radius: f64) -> ParametricMatrix {
    ParametricMatrix::from_fn(order, order, |i, j| {
        let noise =
            (((i * order + j + 1) as f64 + radius).sin() * 43_758.545).rem_euclid(1.0) - 0.5;
        let entry = noise * radius * (12.0 / order as f64).sqrt() + center * f64::from(i == j);
        [decimal_of((entry * 1e4).round() / 1e4).unwrap().into(), 0.into()]
    })
}

pub(crate) fn radii(criterion: &mut Criterion) {
    let dense = |order| System::new(scattered(order, -1.3, 1.0)).unwrap();
    let delayed = System::new(scattered(10, 0.0, 0.4)).unwrap();
    let delayed = delayed.with_delay(100, scattered(10, 0.0, 0.1), 0.01).unwrap();
    let cases = [
        ("20 states", dense(20), Region::hurwitz()),
        ("100 states", dense(100), Region::hurwitz()),
        ("20 states in a sector", dense(20), Region::damping(0.2).unwrap()),
        ("10 states, delay of 100", delayed, Region::schur()),
    ];
    let (mut group, set) = (criterion.benchmark_group("radius"), ParameterSet::default());
    group.sample_size(10);
    for (name, system, region) in cases {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let radius = Analysis::new(&system, &region, &set).radius(1e-6, &Budget::default());
                assert!(radius.lower() > 0.0 && radius.reason().is_none());
            });
        });
    }
}
