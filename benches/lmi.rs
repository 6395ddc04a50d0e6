//! What modelling and checking add to Clarabel's own time, on a dense 20-state Lyapunov problem.

use std::time::{Duration, Instant};

use criterion::Criterion;
use dstab_lmi::{Budget, DMatrix, Lmi};

const STATES: usize = 20;

fn lyapunov(a: &DMatrix<f64>) -> Lmi {
    let mut lmi = Lmi::new();
    let p = lmi.symmetric(STATES);
    lmi.positive_definite(&p).expect("P is symmetric");
    lmi.negative_definite((&p * a).he()).expect("A is square");
    lmi
}

pub(crate) fn overhead(criterion: &mut Criterion) {
    let entry = |i, j| ((i * STATES + j) as f64).powi(2).sin() - 5.0 * f64::from(i == j);
    let a = DMatrix::from_fn(STATES, STATES, entry);
    // The time inside Clarabel, and the time of everything else.
    let split = || {
        let clock = Instant::now();
        let outcome = lyapunov(&a).solve(&Budget::unlimited());
        assert!(outcome.is_proved());
        let solver = Duration::from_secs_f64(outcome.solver_seconds());
        (solver, clock.elapsed().saturating_sub(solver))
    };
    let mut group = criterion.benchmark_group("lyapunov-20");
    group.sample_size(10).sampling_mode(criterion::SamplingMode::Flat);
    group.bench_function("clarabel", |b| b.iter_custom(|runs| (0..runs).map(|_| split().0).sum()));
    group.bench_function("all-but-clarabel", |b| {
        b.iter_custom(|runs| (0..runs).map(|_| split().1).sum())
    });
    group.bench_function("build", |b| b.iter(|| lyapunov(&a)));
    group.bench_function("check", |b| {
        let lmi = lyapunov(&a);
        let certificate = lmi.solve(&Budget::unlimited()).into_result().expect("A is stable");
        b.iter(|| lmi.check(certificate.point()));
    });
    group.finish();
}
