use dstab_problem::{Overrides, Problem, Role, Source};
use dstab_proof::Budget;

use crate::{EVERY_FORM, ranges};

#[test]
fn parameters_come_in_order_with_exact_ranges() {
    let problem = Problem::parse(EVERY_FORM).unwrap();
    let m = "m 0.8 1 1.00000000000000000000000000001";
    let expected = [
        "y 0 5 10",
        "x -1 0 1",
        "K -2.2 -2 -1.8",
        "T 3.6 4 4.4",
        m,
        "_1 1 1.5 2",
        "_2 5 6 7",
        "c 0 1 2",
        "c -2 -1 0",
    ];
    assert_eq!(ranges(&problem), expected);
    assert_eq!(problem.design_count(), 2);
    assert_eq!(problem.characteristic(&Default::default()).unwrap().parameter_count(), 9);
    assert_eq!(
        problem.characteristic(&Default::default()).unwrap().to_string(),
        "T s^2 + [5, 7] s + y K [1, 2] + K c + 3 K + m"
    );
    let (ball, last) = (&problem.balls()[0], &problem.parameters()[8]);
    assert_eq!((ball.norm(), ball.members().len(), ball.members()[0].variable()), (None, 1, 7));
    assert_eq!((last.role(), last.is_imaginary_part()), (Role::Ball(0), true));
    assert_eq!(problem.pinned()[0].name(), "fixed");
    let unused: Vec<_> =
        problem.warnings().iter().map(|w| w.message().split('`').nth(1).unwrap()).collect();
    assert_eq!(unused, ["spare", "x", "unused", "idle"]);
    assert_eq!(problem.region().to_string(), "decay(16)");
}

#[test]
fn loops_keep_every_pole() {
    for (plant, controller, expected) in [
        ("'1/(s - 1)'", "'(s - 1)/(s + 2)'", "s^2 + 2 s - 3"),
        ("'1/(s + 1)'", "'1/(2s + 2)'", "s^2 + 2 s + 1.5"),
        ("'50/(5s^2 + 1)'", "0.02", "5 s^2 + 2"),
        ("{ den = [1, -0.5], num = [2] }", "'z/(z - 1)'", "z^2 + 0.5 z + 0.5"),
        ("'exp(-2s)/(4s + 1)'", "'3 + 1/s'", "4 s^2 + s + 3 s exp(-2 s) + exp(-2 s)"),
    ] {
        let problem =
            Problem::parse(&format!("[system]\nplant = {plant}\ncontroller = {controller}"));
        assert_eq!(
            problem.unwrap().characteristic(&Default::default()).unwrap().to_string(),
            expected
        );
    }
}

#[test]
fn irrational_constants_stay_symbolic() {
    let problem =
        Problem::parse("constants.a = 'sqrt(2)/10'\nsystem.characteristic = 's^(3 + a) + 1'");
    assert_eq!(
        problem.unwrap().characteristic(&Default::default()).unwrap().to_string(),
        "s^((sqrt(2)/10) + 3) + 1"
    );
}

#[test]
fn encodings_are_decoded() {
    let text = "[system]\r\nplant = 'k/s'\r\n[uncertain]\r\nk = '4 ± 1'\r\n";
    let marked = format!("\u{feff}{text}");
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
    ] {
        let problem =
            Problem::load(Source::bytes("p", bytes), &Overrides::default(), &Budget::default());
        assert_eq!(ranges(&problem.unwrap()), ["k 3 4 5"]);
    }
}
