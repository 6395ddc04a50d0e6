//! Verdicts and margins of large families.

use criterion::Criterion;
use dstab::{Budget, Options, Problem};

fn joined(count: usize, separator: &str, item: impl FnMut(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn problem(key: &str, system: &str, parameters: usize, range: &str) -> Problem {
    let ranges = joined(parameters, "\n", |k| format!("q{k} = {range}"));
    Problem::parse(&format!("system.{key} = '{system}'\n[uncertain]\n{ranges}")).unwrap()
}

fn families() -> [(&'static str, Problem); 4] {
    let mut binomial = 1_u64;
    let interval = joined(51, " + ", |k| {
        let term = format!("{binomial}*(1 + q{k})*s^{k}");
        binomial = binomial * (50 - k as u64) / (k as u64 + 1);
        term
    });
    let direction = |k| format!("q{k}*(s + {})^{}*(s - {})", 1 + k % 3, k % 7, k % 5);
    let affine = format!("(s + 2)^8 + {}", joined(50, " + ", direction));
    let lags = joined(7, "*", |k| format!("(s + {}*q{k})", k + 1));
    let entry = |row: usize, column: usize| match column as isize - row as isize {
        0 => format!("-{}*q{}", row + 2, row % 4),
        1 => format!("q{}", (row + 1) % 4),
        -1 => "-2".into(),
        -9 => "5".into(),
        _ => "0".into(),
    };
    let matrix = joined(10, "; ", |row| joined(10, ", ", |column| entry(row, column)));
    [
        ("interval, degree 50", problem("characteristic", &interval, 51, "[-1e-9, 1e-9]")),
        ("affine, 50 parameters", problem("characteristic", &affine, 50, "[-0.01, 0.01]")),
        (
            "products of 8 parameters",
            problem("characteristic", &format!("{lags} + 5000*q7"), 8, "[0.9, 1.1]"),
        ),
        ("10 x 10 matrix", problem("A", &format!("[{matrix}]"), 4, "[0.8, 1.2]")),
    ]
}

pub(crate) fn verdicts(criterion: &mut Criterion) {
    let (options, budget) = (Options::default(), Budget::unlimited());
    for (name, problem) in families() {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10);
        group.bench_function("check", |bencher| {
            bencher.iter(|| dstab::check(&problem, &options, &budget).unwrap());
        });
        group.bench_function("margin", |bencher| {
            bencher.iter(|| dstab::margin(&problem, &options, &budget).unwrap());
        });
    }
}
