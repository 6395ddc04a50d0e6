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

/// Once the phase spans a wide arc, it is the frequency that must be split, not the delay's range.
#[test]
fn a_delay_that_depends_on_several_parameters_is_mapped() {
    let function = "s + exp(-(1.4 + (a - b)/20 + (x^3 - x/2)/4)*s)";
    let rest = "design.x = [-1.5, 1.5]\nuncertain = { a = [1, 2], b = [1, 2] }";
    let map = crate::support::mapped(&crate::support::problem(function, rest), 1e-3);
    // It is stable while the delay is below π/2.
    let [[_, x]] = map.intervals(|piece| piece.class == dstab::paving::Class::Stable)[..] else {
        panic!()
    };
    let slack = std::f64::consts::FRAC_PI_2 - (1.45 + (x * x * x - x / 2.0) / 4.0);
    assert!((0.0..2e-3).contains(&slack) && map.cell_count() < 200, "{slack}");
}

/// Near the origin a term is a bare range in `t` times a function of the order. Only halving `t` helps.
#[test]
fn the_example_with_an_order_as_an_axis_is_mapped() {
    let map = crate::support::mapped(&crate::support::example("fractional-pi"), 1e-2);
    assert!(map.stop().is_none() && map.cell_count() < 2000, "{}", map.cell_count());
    let text = include_str!("../../examples/fractional-pi.toml");
    let checked =
        crate::general_maps::assert_unrefuted(text, &map, &mut fastrand::Rng::with_seed(1));
    assert!(checked[0] > 5 && checked[1] > 5, "{checked:?}");
}
