//! Proves a PI loop well damped for every plant, and finds how much more uncertainty it can take.

use std::io::Write;

use dstab::text::at_least;
use dstab::{Budget, Options, Problem};

const PROBLEM: &str = r#"
region = "damping(0.4)"
system = { plant = "K/((T*s + 1)*(0.1*s + 1))", controller = "2 + 2/s" }
uncertain = { K = "1 ± 20%", T = [0.8, 1.2] }
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = Problem::parse(PROBLEM)?;
    let (options, budget) = (Options::default(), Budget::default());
    let check = dstab::check(&problem, &options, &budget)?;
    let margin = dstab::margin(&problem, &options, &budget)?;

    let mut out = std::io::stdout();
    writeln!(out, "verdict: {}", check.verdict().name())?;
    writeln!(out, "margin: at least {}", at_least(margin.bracket().lower(), 4))?;
    Ok(())
}
