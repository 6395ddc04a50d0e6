//! Maps the coefficients `a` and `b` that keep an interval cubic stable, and saves `map.svg`.

use dstab::{Budget, Options, Problem};

const PROBLEM: &str = r#"
system.characteristic = "s^3 + [2, 3]*s^2 + a*s + b"
design = { a = [0, 4], b = [-1, 9] }
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = Problem::parse(PROBLEM)?;
    let report = dstab::map(&problem, &Options::default(), &Budget::default())?;
    std::fs::write("map.svg", dstab::picture::map(&problem, &report).to_svg())?;
    Ok(())
}
