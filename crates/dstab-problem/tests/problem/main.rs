//! Tests of the problem file through the public API.

mod errors;
mod files;
mod floats;
mod formats;
mod matrices;
mod overrides;
mod perturbations;
mod reading;
mod regions;

use dstab_problem::{Overrides, Problem, ProblemError, Source};
use dstab_proof::Budget;

fn load(text: &str, overrides: Overrides) -> Result<Problem, ProblemError> {
    Problem::load(Source::bytes("p.toml", text.into()), &overrides, &Budget::default())
}

/// Each parameter as `name lo nominal hi`.
fn ranges(problem: &Problem) -> Vec<String> {
    let all = problem.parameters().iter();
    all.map(|p| format!("{} {} {} {}", p.name(), p.lo(), p.nominal(), p.hi())).collect()
}

const EVERY_FORM: &str = r#"
title = "Every form"
region = "decay(r)"
[constants]
g = 0.100000000000000000000000000001
h = "10g"
r = 0x10
spare = 1_000
[[ball]]
norm = "inf"
radius = 0.5
field = "complex"
center = { c = [1, -1], idle = 0 }
weight = { c = 2 }
[uncertain]
K = "-2 ± 10%"
T = "4 +- 0.4"
m = { nominal = 1, range = [0.8, "h"] }
fixed = [3, 3]
unused = [0, 1]
[system]
controller = "[1, 2] y + c + fixed"
plant = { num = ["K"], den = ["T", [5, 7], "m"] }
[design]
y = [0, 1e1]
x = [-1, 1]
"#;
