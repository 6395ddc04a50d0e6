use dstab_arith::Rational;
use dstab_problem::{Overrides, Problem, Source};
use dstab_proof::Budget;

use crate::files::{assert_refused, doubles, load, npy, state};

/// The double nearest to 0.1.
const TENTH: &str = "'3602879701896397/2^55'";

fn scalar(value: f64) -> Vec<u8> {
    npy("<f8", "False", "1, 1", &doubles(&[value]))
}

fn stored(problem: &Problem) -> Option<Problem> {
    problem.with_stored_floats(&Budget::default()).unwrap()
}

#[track_caller]
fn assert_same(read: &Problem, typed: &Problem) {
    assert_eq!(read.parameters(), typed.parameters());
    assert_eq!(read.state_matrix(), typed.state_matrix());
    assert_eq!(read.polytope(), typed.polytope());
    assert_eq!(read.perturbation(), typed.perturbation());
    assert_eq!(read.delays(), typed.delays());
    let function = |x: &Problem| x.characteristic(&Budget::default()).unwrap().to_string();
    assert_eq!(function(read), function(typed));
}

#[test]
fn the_key_chooses_a_reading() {
    let read = |floats: &str| {
        let text = format!("system.A = {{ file = 'a.npy', floats = '{floats}' }}");
        load(&text, "a.npy", &scalar(0.1))
    };
    for (floats, value) in [("decimal", "0.1"), ("binary", TENTH)] {
        let problem = read(floats).unwrap();
        assert_same(&problem, &Problem::parse(&format!("system.A = [[{value}]]")).unwrap());
        assert!(stored(&problem).is_none());
    }
    assert_refused(read("exact"), "`floats` must be");
    let text = "system.A = { file = 'a.csv', floats = 'binary' }";
    assert_refused(load(text, "a.csv", b"0.1"), "`floats` does not go with");
}

#[test]
fn there_is_no_second_reading_if_no_number_changes() {
    assert!(stored(&state("a.npy", &scalar(-0.375)).unwrap()).is_none());
    assert!(stored(&state("a.csv", b"0.1").unwrap()).is_none());
    assert!(stored(&Problem::parse("system.characteristic = 's + 0.1'").unwrap()).is_none());
}

#[test]
fn singles_and_imaginary_parts_have_a_second_reading() {
    for (bytes, value) in [
        (npy("<f4", "False", "", &0.1_f32.to_le_bytes()), "13421773/2^27"),
        (npy("<c16", "False", "", &doubles(&[2.0, 0.1])), "2 + j*3602879701896397/2^55"),
    ] {
        let typed = Problem::parse(&format!("system.A = [['{value}']]")).unwrap();
        assert_same(&stored(&state("a.npy", &bytes).unwrap()).unwrap(), &typed);
    }
}

#[test]
fn the_second_reading_changes_every_matrix_and_nothing_else() {
    let load = |open: &str, settled: &str| {
        let folder = tempfile::tempdir().unwrap();
        let text = format!(
            "system = {{ vertices = [{open}, [['k + m']], {settled}], time = 'discrete' }}
            perturbation = {{ bound = 1, B = {open}, C = [[[1, 2]]], D = {open} }}
            delay = [{{ steps = 2, A = {open} }}]
            uncertain = {{ k = [0, 1], m = [0, 1] }}"
        );
        std::fs::write(folder.path().join("a.npy"), scalar(0.1)).unwrap();
        std::fs::write(folder.path().join("p.toml"), text).unwrap();
        let source = Source::file(folder.path().join("p.toml"));
        Problem::load(source, &Overrides::default().set("m=3"), &Budget::default()).unwrap()
    };
    let read = load("{ file = 'a.npy' }", "{ file = 'a.npy', floats = 'decimal' }");
    assert_same(&read, &load("[[0.1]]", "[[0.1]]"));
    let (second, typed) = (stored(&read).unwrap(), load(&format!("[[{TENTH}]]"), "[[0.1]]"));
    assert_same(&second, &typed);
    assert!(stored(&second).is_none());
    let grown = |x: &Problem| x.grown(&Rational::from(2), &Budget::default()).unwrap();
    assert_same(&stored(&grown(&read)).unwrap(), &grown(&typed));
}
