use dstab_problem::{Overrides, Problem};
use dstab_proof::Budget;

const DISCRETE: &str = "system = { time = 'discrete', A = '[1 2; 3 4]' }\n";

fn function(text: &str) -> String {
    let problem = Problem::parse(&format!("uncertain.a = [1, 2]\n{text}")).unwrap();
    problem.characteristic(&Budget::default()).unwrap().to_string()
}

#[test]
fn delays_enter_the_characteristic_polynomial() {
    for (delays, expected) in [
        ("{ steps = 2, A = '[a 0; 1 j]' }", "(z^3 - z^2 - a)*(z^3 - 4z^2 - j) - 2z^2*(3z^2 + 1)"),
        ("{ steps = 1, A = '[1/a 0; 0 0]' }", "(a*z^2 - a*z - 1)*(z^2 - 4z) - 6a*z^2"),
        (
            "{ steps = 1, A = '[1 0; 0 0]' }, { steps = 2, A = '[0 0; 0 a]' }, { steps = 1, A = '[1 0; 0 0]' }",
            "(z^3 - z^2 - 2z)*(z^3 - 4z^2 - a) - 6z^4",
        ),
    ] {
        let direct = function(&format!("system.characteristic = '{expected}'"));
        assert_eq!(function(&format!("{DISCRETE}delay = [{delays}]")), direct);
    }
}

#[test]
fn defaults_literals_and_overrides() {
    let text = "constants.e = 0.5\nperturbation = { bound = 'e', B = [[[1, 3]], [0]], D = 0 }\nsystem.A = [[[5, 7], 0], [0, 1]]";
    let problem = Problem::parse(text).unwrap();
    assert_eq!(crate::ranges(&problem), ["_1 1 2 3", "_2 5 6 7"]);
    let channel = problem.perturbation().unwrap().channel().unwrap();
    assert_eq!(channel.each_ref().map(|x| (x.rows(), x.columns())), [(2, 1), (2, 2), (2, 1)]);
    assert!(problem.is_perturbed() && problem.warnings().is_empty());
    assert!(!crate::load(text, Overrides::default().set("e=0")).unwrap().is_perturbed());
}

#[test]
fn faults_have_a_place() {
    for (first, marked, message) in [
        (DISCRETE, "perturbation.B = @'[1 2]'", "as many rows as `A` (2)"),
        (DISCRETE, "perturbation.C = @'[1; 2]'", "as many columns"),
        (DISCRETE, "perturbation = { B = '[1; 2]', D = @'[1]' }", "be 2 by 1"),
        (DISCRETE, "perturbation.bound = @-1", "negative"),
        (DISCRETE, "perturbation.B.file = @'absent.csv'", "cannot read"),
        (DISCRETE, "delay = [{ steps = 1, A = @'[1]' }]", "be 2 by 2"),
        (DISCRETE, "delay = [{ steps = @1.5, A = '[1 0; 0 1]' }]", "whole number"),
        ("system.A = '[1]'\n", "@delay = [{ steps = 1, A = '[1]' }]", "discrete time"),
        ("system.characteristic = 's'\n", "@perturbation.bound = 1", "state matrix"),
    ] {
        let error = Problem::parse(&(first.to_owned() + &marked.replace('@', ""))).unwrap_err();
        assert!(error.message().contains(message), "{error}");
        assert_eq!(error.line_and_column(), Some((2, 1 + marked.find('@').unwrap())), "{error}");
    }
}
