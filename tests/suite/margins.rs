//! Margins that are published or have a closed form.

use dstab::Method;
use dstab::arith::nearest_f64;

use crate::support::{bracket_by, closes_on, example, problem};

#[test]
fn the_examples_close_on_their_margins() {
    for (name, margin, doubt) in [
        ("de-gaston-safonov", 3.417_395_5, 1e-7),
        ("city-bus", 10.5 / 9.5, 1e-14),
        ("flexible-mode", 0.423_576, 1e-6),
        ("degree-drop", 0.2 / 0.245, 1e-14),
    ] {
        let bracket = bracket_by(Method::Auto, &example(name));
        assert!(closes_on(&bracket, margin, doubt), "{name}: {bracket:?}");
    }
}

#[test]
fn the_witness_is_the_published_worst_case() {
    let bracket = bracket_by(Method::Auto, &example("de-gaston-safonov"));
    let witness = bracket.witness().unwrap();
    for (found, expected) in witness.parameters().iter().zip([1073.39, 3.3165, 4.9748]) {
        assert!((nearest_f64(found) / expected - 1.0).abs() < 2e-5);
    }
    assert!((witness.root().unwrap().im.abs() - 8.2282).abs() < 1e-4);
}

#[test]
fn an_isolated_point_limits_the_margin() {
    // The point (1, 1) is 0.4 from the nominal q1, whose range reaches 1.1.
    let bracket = bracket_by(Method::Auto, &example("isolated-point"));
    assert!((bracket.upper().unwrap() - 0.4 / 1.1).abs() < 1e-15, "{bracket:?}");
    // The root only touches the axis, so a gap of 1e-6 would need a clearance of about 1e-13.
    assert!((0.99999..1.0).contains(&(bracket.lower() * 1.1 / 0.4)), "{bracket:?}");
}

#[test]
fn both_methods_reach_the_undamped_member() {
    for method in [Method::Kharitonov, Method::Exclusion] {
        let bracket = bracket_by(method, &problem("s^2 + [0, 2]*s + 1", ""));
        assert!(closes_on(&bracket, 1.0, 0.0), "{bracket:?}");
    }
}

#[test]
fn an_unstable_nominal_member_has_margin_zero() {
    let bracket = bracket_by(Method::Auto, &example("segment"));
    assert_eq!((bracket.lower(), bracket.upper()), (0.0, Some(0.0)));
}

#[test]
fn an_open_bracket_gives_its_reason() {
    // Rounding hides that the nominal member is undamped.
    let family = problem("s^2 + (sin(a)^2 + cos(a)^2 - a)*s + 1", "uncertain.a = [0.5, 1.5]");
    let bracket = bracket_by(Method::Auto, &family);
    assert!(bracket.upper() == Some(0.0) || bracket.reason().is_some(), "{bracket:?}");
}

#[test]
fn ball_members_may_enter_nonlinearly() {
    let mut wrong = Vec::new();
    for (norm, p) in [("1", 1.0), ("1.5", 1.5), ("2", 2.0), ("4", 4.0), ("'inf'", f64::INFINITY)] {
        let ball = format!("[[ball]]\nnorm = {norm}\nradius = 1\ncenter = {{ a = 0, b = 0 }}");
        let diagonal = 2_f64.powf(1.0 / p);
        // Each fails first at a = b.
        for (damping, at) in [("1 - a*b", 1.0), ("2 - exp(a + b)", 0.5 * 2_f64.ln())] {
            let family = problem(&format!("s^2 + ({damping})*s + 1"), &ball);
            let bracket = bracket_by(Method::Auto, &family);
            if !closes_on(&bracket, at * diagonal, 1e-14) {
                wrong.push(format!("{damping}, {p}: {bracket:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_complex_ball_member_may_be_squared() {
    let rest = "region = 'schur'\n[[ball]]\nnorm = 2\nradius = 0.1\nfield = 'complex'\n\
                center = { c = 0.5 }";
    let bracket = bracket_by(Method::Auto, &problem("z - c^2", rest));
    assert!(closes_on(&bracket, 5.0, 1e-14), "{bracket:?}");
}
