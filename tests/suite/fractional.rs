//! Fractional orders and dead times.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use dstab::arith::{Complex64, nearest_f64};
use dstab::paving::Class;
use dstab::problem::{Overrides, Source};
use dstab::{Budget, Method, Problem, Reason, Verdict};

use crate::general_maps::assert_unrefuted;
use crate::support::{assert_area, bracket_by, closes_on, example, mapped, problem, verdict_by};

#[track_caller]
fn assert_verdict(problem: &Problem, expected: &str) -> Verdict {
    let verdict = verdict_by(Method::Auto, problem);
    assert_eq!(verdict.name(), expected, "{verdict:?}");
    verdict
}

#[track_caller]
fn assert_margin(problem: &Problem, margin: f64, doubt: f64) {
    let bracket = bracket_by(Method::Auto, problem);
    assert!(closes_on(&bracket, margin, doubt), "{bracket:?}");
}

/// The parameters and the root of a witness.
#[track_caller]
fn failure(problem: &Problem) -> (Vec<f64>, Complex64) {
    let verdict = assert_verdict(problem, "unstable");
    let witness = verdict.witness().unwrap();
    (witness.parameters().iter().map(nearest_f64).collect(), witness.root().unwrap())
}

#[test]
fn example_1_is_stable() {
    assert_verdict(&example("fractional-1"), "stable");
    assert_margin(&example("fractional-1"), 1.865_103, 1e-6);
}

#[test]
fn the_tether_is_stable() {
    assert_verdict(&example("fractional-2"), "stable");
    assert_margin(&example("fractional-2"), 1.027_829, 1e-6);
}

#[test]
fn the_tether_fails_with_its_order_rounded() {
    let source = Source::bytes("tether", include_str!("../../examples/fractional-2.toml").into());
    let rounded =
        Problem::load(source, &Overrides::default().set("a=0.1"), &Budget::default()).unwrap();
    assert!((-0.3..-0.297_876).contains(&failure(&rounded).1.re));
    assert_margin(&rounded, 0.985_755, 1e-6);
}

#[test]
fn the_satellite_fails_at_its_nominal_member() {
    let (u, s) = failure(&example("fractional-3"));
    let j = Complex64::I;
    let value =
        s.powi(3) + (0.0359 + j * u[2]) * s * s - (u[1] - 0.0134 * j) * s - s.powf(u[3]) + j * u[0];
    assert!(value.norm() < 1e-6 && s.arg().abs() <= 0.55 * PI, "{s}");
    assert_eq!(bracket_by(Method::Auto, &example("fractional-3")).upper(), Some(0.0));
}

#[test]
fn the_delay_margin_has_its_closed_form() {
    assert_verdict(&example("delay-margin"), "stable");
    assert_margin(&example("delay-margin"), (-0.9f64).acos() / 0.19f64.sqrt(), 1e-12);
}

#[test]
fn the_hayes_map_has_its_area() {
    assert_area(&example("hayes"), 1e-3, 13.280_667, 1e-6);
}

#[test]
fn the_dead_time_pi_map_has_its_area() {
    assert_area(&example("pid-dead-time"), 1e-2, 7.878, 1e-3);
}

#[test]
fn single_systems_keep_their_orders() {
    assert_verdict(&problem("0.8*s^2.2 + 0.5*s^0.9 + 1", ""), "stable");
    assert!(failure(&problem("s^2.004 + 0.002*s + 1", "")).1.re > 0.0);
}

#[test]
fn roots_on_the_cut_inside_the_region_raise_no_alarm() {
    for function in ["s + [1, 2]", "(s + [1, 2])*(s^0.5 + 1)"] {
        assert_verdict(&problem(function, ""), "stable");
    }
}

#[test]
fn a_root_that_enters_through_the_cut_is_found() {
    // The square roots of the roots are u ± 0.3j, which are principal from u = 0 on.
    let family = |top: f64| {
        let rest = format!(
            "region = \"decay(0.3)\"\nuncertain.u = {{ nominal = -0.1, range = [-0.1, {top}] }}"
        );
        problem("s - 2*u*s^0.5 + u^2 + 0.09", &rest)
    };
    assert_verdict(&family(-0.001), "stable");
    let (u, s) = failure(&family(0.1));
    assert!(u[0] >= 0.0 && (s.re - (u[0] * u[0] - 0.09)).abs() < 1e-6, "{u:?} {s}");
    assert_margin(&family(0.1), 0.5, 0.0);
}

#[test]
fn a_failure_away_from_every_edge_is_found() {
    let rest = "region = \"!disk(0.5j, 0.1)\"\nuncertain = { a = [-1, 1], b = [-1, 1] }";
    for function in ["s - a - j*b", "(s - a - j*b)*(s^0.5 + 1)"] {
        let (u, _) = failure(&problem(function, rest));
        assert!(u[0].hypot(u[1] - 0.5) <= 0.1 + 1e-12, "{function}: {u:?}");
    }
}

#[test]
fn a_window_that_samples_would_miss_is_found() {
    // s - c s^0.5 + 1 is stable iff c < √2 = 1.4142135...
    let family = |peak: f64| {
        problem(&format!("s - ({peak} - 100*(u - 0.3137)^2)*s^0.5 + 1"), "uncertain.u = [0, 1]")
    };
    assert!((failure(&family(std::f64::consts::SQRT_2 + 4.4e-7)).0[0] - 0.3137).abs() < 7e-5);
    assert_verdict(&family(std::f64::consts::SQRT_2 - 5.6e-7), "stable");
}

#[test]
fn a_dominated_neutral_term_is_decided() {
    // |s + 1| > |c s| on the closed right half-plane.
    assert_verdict(
        &problem("s + 1 + [-0.9, 0.9]*s*exp(-L*s)", "uncertain.L = [0.5, 1.5]"),
        "stable",
    );
    // The crossing is at w² = 4/3, where w L = 2π/3.
    let family = |range| problem("s + (0.5*s + 1)*exp(-L*s)", &format!("uncertain.L = {range}"));
    let limit = PI / 3f64.sqrt();
    assert!(failure(&family("[0.5, 2]")).0[0] >= limit);
    assert_margin(&family("[0.5, 1.5]"), (limit - 1.0) / 0.5, 1e-12);
}

#[test]
fn a_neutral_term_that_is_not_dominated_is_never_called_stable() {
    // The roots are all on the left, but approach the axis.
    let verdict = assert_verdict(&problem("s + 1 + s*exp(-s)", ""), "undecided");
    assert!(
        matches!(&verdict, Verdict::Undecided(Reason::Inconclusive(why)) if why.contains("chain of roots")),
        "{verdict:?}"
    );
    assert!(failure(&problem("s + 1 + 2*s*exp(-s)", "")).1.re > 0.0);
}

#[test]
fn several_delays_vary_independently() {
    let delays =
        "uncertain = { a = { nominal = 0, range = [0, 1] }, b = { nominal = 0, range = [0, 1] } }";
    assert_verdict(&problem("s + 2 + 0.9*exp(-a*s) + exp(-b*s)", delays), "stable");
    // A crossing has w ≤ 2 and w (a + b) = π, so equal delays fail first.
    assert_margin(&problem("s + exp(-a*s) + exp(-b*s)", delays), FRAC_PI_4, 1e-15);
}

#[test]
fn a_delay_is_a_design_axis() {
    // It is stable iff k L < π/2.
    let family = |rest| problem("s + k*exp(-L*s)", rest);
    let map = mapped(&family("design.L = [0, 3]\nuncertain.k = [1, 2]"), 1e-6);
    let stable = map.intervals(|piece| piece.class == Class::Stable);
    assert!(
        matches!(stable[..], [[lo, hi]] if lo < 1e-6 && (0.0..1e-6).contains(&(FRAC_PI_4 - hi))),
        "{stable:?}"
    );
    let area = 2.0 * (FRAC_PI_4 - 0.5) + FRAC_PI_2 * (3.0 / FRAC_PI_4).ln();
    assert_area(&family("design = { k = [0.5, 3], L = [0, 2] }"), 1e-3, area, 1e-12);
}

#[test]
fn some_regions_cannot_hold_a_chain_of_roots() {
    for region in ["disk(-1, 5)", "damping(0.3)", "strip(-8, 0)"] {
        let family = problem("s + 1 + [0.1, 0.2]*exp(-s)", &format!("region = \"{region}\""));
        let verdict = verdict_by(Method::Auto, &family);
        assert_eq!(verdict.name(), "unstable", "{region}: {verdict:?}");
    }
}

/// Maps random families that are built from these leading terms and factors.
fn assert_random_maps(seed: u64, leads: &[&str], factors: &[&str], regions: &[&str]) {
    let (mut rng, mut checked) = (fastrand::Rng::with_seed(seed), [0; 2]);
    let monomials = ["a", "b", "u", "a*u", "a*b", "u^2", "1"];
    for case in 0..6 {
        let mut function = format!(
            "{} + (a + u)*{} + b",
            leads[case % leads.len()],
            factors[case % factors.len()]
        );
        for _ in 0..2 {
            let (monomial, factor) = (rng.choice(monomials).unwrap(), rng.choice(factors).unwrap());
            function += &format!(" + ({}/10)*{monomial}*{factor}", rng.i32(-5..=5));
        }
        let text = format!(
            "region = \"{}\"\nsystem.characteristic = \"{function}\"\n\
             design = {{ a = [-2, 3], b = [-2.5, 2] }}\nuncertain = {{ u = [-0.2, 0.1], v = [0.6, 0.7] }}",
            regions[case % regions.len()],
        );
        let options = dstab::Options::default().with_rho(1e-1);
        let budget = Budget::default().with_time_limit(std::time::Duration::from_secs(10));
        let report = dstab::map(&Problem::parse(&text).unwrap(), &options, &budget).unwrap();
        assert!(
            report.map().stop().is_none() && report.reason().is_none(),
            "{text}\n{:?}",
            report.reason()
        );
        let counts = assert_unrefuted(&text, report.map(), &mut rng);
        checked = [checked[0] + counts[0], checked[1] + counts[1]];
    }
    assert!(checked[0] > 20 && checked[1] > 20, "{checked:?}");
}

#[test]
fn no_member_refutes_a_cell_of_a_random_delay_family() {
    let factors = ["exp(-s)", "exp(-v*s)", "exp(-0.3*s)"];
    assert_random_maps(
        5,
        &["s + 1", "(s + 1)^2", "s^1.5 + s + 1"],
        &factors,
        &["hurwitz", "decay(0.2)"],
    );
}

#[test]
fn no_member_refutes_a_cell_of_a_random_fractional_family() {
    let (factors, regions) =
        (["s^0.5", "s^v", "s^(sqrt(2)/5)", "j*s^0.8"], ["hurwitz", "decay(0.2)", "sector(0.2)"]);
    assert_random_maps(6, &["s^1.6 + 1", "s^2.3 + 2*s^1.2 + 1"], &factors, &regions);
}
