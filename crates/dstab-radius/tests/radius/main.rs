//! Radii, margins and maps against closed forms, published examples and eigenvalues.

mod delays;
mod maps;
mod radii;
mod witnesses;

use std::time::Duration;

use dstab_arith::{Complex64, decimal_of};
use dstab_exclusion::ParameterSet;
use dstab_expr::Formula;
use dstab_proof::{Bracket, Budget, Verdict};
use dstab_radius::{Analysis, ParametricMatrix, System};
use dstab_region::Region;

fn budget() -> Budget {
    Budget::unlimited().with_time_limit(Duration::from_secs(30))
}

fn c(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

fn number(value: f64) -> Formula {
    decimal_of(value).unwrap().into()
}

fn square(entries: &[Formula]) -> ParametricMatrix {
    let order = entries.len().isqrt();
    ParametricMatrix::from_fn(order, order, |i, j| [entries[i * order + j].clone(), 0.into()])
}

fn radius(system: &System, region: &Region) -> Bracket {
    Analysis::new(system, region, &ParameterSet::default()).radius(1e-6, &budget())
}

fn margin(system: &System, region: &Region) -> Bracket {
    Analysis::new(system, region, &ParameterSet::default()).margin(1e-6, &budget())
}

fn check(system: &System, region: &Region) -> Verdict {
    Analysis::new(system, region, &ParameterSet::default()).check(&budget())
}

/// The bracket is closed to 1e-6, and holds `expected`, which is known to within `error`.
#[track_caller]
fn assert_holds(bracket: &Bracket, expected: f64, error: f64) {
    let (lower, upper) = (bracket.lower(), bracket.upper().unwrap_or(f64::NAN));
    let text = format!("{expected}: {lower} to {upper}, {:?}", bracket.reason());
    assert!(lower <= expected + error && expected - error <= upper, "{text}");
    assert!(bracket.reason().is_none() && upper - lower <= 1.001e-6 * upper, "{text}");
}
