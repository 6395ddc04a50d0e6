//! Problems at the edge of a proof's hypotheses.

use dstab::Method;

use crate::support::{problem, verdict_by};

#[test]
fn a_zero_member_is_seen_in_a_region_without_boundary() {
    let verdict = |function: &str, range: &str| {
        let rest = format!("region = 'disk(0, 1) | !disk(0, 0.5)'\nuncertain.a = {range}");
        verdict_by(Method::Auto, &problem(function, &rest))
    };
    for function in ["a*(s + 1)", "a*(s^0.5 + 1)", "a*(s + exp(-s))"] {
        assert_eq!(verdict(function, "[-1, 2]").name(), "unstable", "{function}");
        assert!(verdict(function, "[1, 2]").is_stable(), "{function}");
    }
    assert!(verdict("a*s^0.5 + 1", "[-1, 2]").is_stable());
}
