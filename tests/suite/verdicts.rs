//! Verdicts that are known by hand.

use dstab::arith::{Rational, nearest_f64};
use dstab::{Method, Problem, Verdict};

use crate::support::{example, problem, verdict_by};

fn verdict(problem: &Problem) -> Verdict {
    verdict_by(Method::Exclusion, problem)
}

#[test]
fn the_examples_have_their_published_verdicts() {
    for (name, expected) in [
        ("de-gaston-safonov", "stable"),
        ("city-bus", "stable"),
        ("flexible-mode", "unstable"),
        ("degree-drop", "unstable"),
    ] {
        for method in [Method::Auto, Method::Exclusion] {
            assert_eq!(verdict_by(method, &example(name)).name(), expected, "{name}");
        }
    }
}

#[test]
fn an_isolated_unstable_point_is_found_exactly() {
    let found = verdict(&example("isolated-point"));
    let witness = found.witness().unwrap();
    assert_eq!(witness.parameters(), [Rational::ONE, Rational::ONE]);
    let root = witness.root().unwrap();
    assert!(root.re.abs() < 1e-12 && (root.im.abs() - 5_f64.sqrt()).abs() < 1e-12);
}

#[test]
fn a_segment_fails_between_its_stable_ends() {
    let t = nearest_f64(&verdict(&example("segment")).witness().unwrap().parameters()[0]);
    assert!((t - 0.5).abs() <= 0.1_f64.sqrt());
}

#[test]
fn single_systems_are_decided_exactly() {
    for (text, region, expected) in [
        ("s^3 + 7*s^2 + 3*s + 21", "hurwitz", "unstable"),
        ("0.3*s^3 + s^2 + 0.03*s + 0.1", "hurwitz", "unstable"),
        ("s^5 + 2*s^4 + 3*s^3 + 6*s^2 + 2*s + 4", "hurwitz", "unstable"),
        ("s^4 + s^3 + 2*s^2 + 2*s + 3", "hurwitz", "unstable"),
        ("s^4 + 2*s^2 + 1", "hurwitz", "unstable"),
        ("-s^2 - 3*s - 2", "hurwitz", "stable"),
        ("s^2 + [0, 2]*s + 1", "hurwitz", "unstable"),
        ("s + 4", "disk(0, 1)", "unstable"),
        ("4*s + 1", "disk(0, 1)", "stable"),
    ] {
        let found = verdict(&problem(text, &format!("region = '{region}'")));
        assert_eq!(found.name(), expected, "{text}");
    }
}

#[test]
fn state_matrices_are_decided_in_both_kinds_of_time() {
    // The eigenvalues are a ± 0.6j.
    for (time, range, expected) in [
        ("continuous", "-2, -0.001", "stable"),
        ("continuous", "-2, 0", "unstable"),
        ("discrete", "-0.799, 0.799", "stable"),
        ("discrete", "-0.8, 0.5", "unstable"),
    ] {
        let text = format!(
            "system = {{ A = '[a 0.6; -0.6 a]', time = '{time}' }}\nuncertain.a = [{range}]"
        );
        assert_eq!(verdict(&Problem::parse(&text).unwrap()).name(), expected, "{text}");
    }
}

#[test]
fn a_root_from_infinity_is_judged_by_where_it_arrives() {
    for (text, region, expected) in [
        ("[0, 1]*s^2 + s + 1", "hurwitz", "stable"),
        ("[-1e-9, 1]*s^2 + s + 1", "hurwitz", "unstable"),
        ("[0, 0.1]*s^2 + s + 1", "strip(-1e6, 0)", "unstable"),
        ("[0, 0.1]*s^2 + s + 0.1", "schur", "unstable"),
        ("[-0.1, 0.1]*s + 1", "!schur", "stable"),
        ("[-1, 2]*(s + 3)", "!schur", "unstable"),
    ] {
        let found = verdict(&problem(text, &format!("region = '{region}'")));
        assert_eq!(found.name(), expected, "{text}: {found:?}");
    }
}

#[test]
fn two_lags_may_both_vanish() {
    let ranges = "uncertain = { a = [0, 1], b = [0, 1] }";
    assert_eq!(
        verdict_by(Method::Auto, &problem("(a*s + 1)*(b*s + 1) + 1", ranges)),
        Verdict::Stable
    );
    // With both lags at 1, a gain above 8 is too much for a third one.
    for (gain, expected) in [(7.9, "stable"), (8.1, "unstable")] {
        let text = format!("(a*s + 1)*(b*s + 1)*(s + 1) + {gain}");
        assert_eq!(verdict_by(Method::Auto, &problem(&text, ranges)).name(), expected);
    }
}

#[test]
fn a_square_root_may_come_near_its_branch_point() {
    let ranges = "uncertain = { k = [0.001, 4], d = [0.5, 0.6] }";
    assert_eq!(verdict(&problem("s^2 + 2*d*sqrt(k)*s + k", ranges)), Verdict::Stable);
}
