use dstab_problem::{Overrides, Problem, Source};
use dstab_proof::Budget;

use crate::{load, ranges};

fn expression(text: &str, overrides: Overrides) -> Result<String, String> {
    let problem = Problem::load(Source::expression(text), &overrides, &Budget::default());
    problem
        .map(|p| p.characteristic(&Default::default()).unwrap().to_string())
        .map_err(|error| error.to_string())
}

#[test]
fn set_pins_any_name() {
    let base = Overrides::default;
    assert_eq!(expression("s + a + [1, 2]", base().set("a=1/3").set("_1 = 1")).unwrap(), "s + 4/3");
    assert_eq!(expression("s + a", base().set("a=[1, -2e-1]")).unwrap(), "s + (1 - 0.2j)");
    assert_eq!(
        expression("(s+1)^n", base().uncertain("n=1,3").set("n=2")).unwrap(),
        "s^2 + 2 s + 1"
    );
    // The family's member has a root at 0, although 1/s + 1/s has none.
    assert_eq!(expression("1/s + 1/(s+a)", base().design("a=0,1").set("a=0")).unwrap(), "2 s");
    for (overrides, cause) in [
        (base().set("gain=1").set("gian=1"), "`gian` occurs nowhere"),
        (base().uncertain("gain=0,1").set("gain=0"), "division by zero"),
        (base().set("gain"), "NAME=VALUE"),
        (base().set("s=1"), "reserved"),
        (base().design("gain=1"), "expected a range"),
    ] {
        assert!(expression("s + 1/gain", overrides).unwrap_err().contains(cause), "{cause}");
    }
}

#[test]
fn names_change_roles() {
    let text =
        "constants.c = 1\ndesign = { a = [0, 1], b = [0, 1] }\nsystem.plant = 'a b c [1, 2]/s'";
    let overrides = Overrides::default().design("c=0,2").uncertain("a=4±50%").design("b=[2,4]");
    let problem = load(text, overrides.region("schur")).unwrap();
    assert_eq!(ranges(&problem), ["b 2 3 4", "c 0 1 2", "a 2 4 6", "_1 1 1.5 2"]);
    assert_eq!((problem.design_count(), problem.region().is_schur()), (2, true));
}

#[test]
fn pinning_slices_a_ball() {
    let ball = |norm: &str, overrides| {
        let members = "radius = 5\ncenter = { a = 1, b = 0 }\nweight = { a = 2 }";
        load(&format!("system.plant = 'a/(s + b)'\n[[ball]]\nnorm = {norm}\n{members}"), overrides)
    };
    let set = |text| Overrides::default().set(text);
    for (norm, expected) in [("2", "b -4 0 4"), ("1", "b -2 0 2"), ("inf", "b -5 0 5")] {
        assert_eq!(ranges(&ball(norm, set("a=-5")).unwrap()), [expected]);
        assert!(ball(norm, set("a=11.1")).unwrap_err().message().contains("outside"));
        assert!(ball(norm, set("a=1+j")).unwrap_err().message().contains("outside"));
        assert!(ball(norm, set("a=99").set("b=99")).unwrap().balls().is_empty());
    }
    let radius = ball("3", set("a=7")).unwrap().balls()[0].radius().enclosure();
    assert!(radius.powi(3).contains(125.0 - 27.0) && radius.width() < 1e-13);
    let edge = ball("2", set("a=11")).unwrap();
    assert_eq!(
        (
            edge.characteristic(&Default::default()).unwrap().to_string().as_str(),
            edge.pinned().len()
        ),
        ("s + 11", 2)
    );
}
