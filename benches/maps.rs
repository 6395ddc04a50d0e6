//! Whole maps, from a parsed problem to its cells.

use criterion::Criterion;
use dstab::{Budget, Method, Options, Problem};

/// Pryashnikova's four examples.
pub(crate) fn examples() -> [Problem; 4] {
    [
        include_str!("../examples/rectangles-1.toml"),
        include_str!("../examples/rectangles-2.toml"),
        include_str!("../examples/rectangles-3.toml"),
        include_str!("../examples/rectangles-4.toml"),
    ]
    .map(|text| Problem::parse(text).unwrap())
}

pub(crate) fn maps(criterion: &mut Criterion) {
    let methods = [
        ("cut cells, rho 1e-4", Options::default().with_rho(1e-4)),
        (
            "rectangles, d_max 0.01",
            Options::default().with_method(Method::Rectangles).with_d_max(0.01),
        ),
    ];
    for (name, options) in methods {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10);
        for (number, problem) in (1..).zip(examples()) {
            group.bench_function(format!("example {number}"), |bencher| {
                bencher.iter(|| dstab::map(&problem, &options, &Budget::unlimited()).unwrap());
            });
        }
    }
}
