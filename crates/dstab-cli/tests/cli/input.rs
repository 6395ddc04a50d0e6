//! Input as people type and save it.

use std::process::Output;

use crate::{dstab, json, refusal};

/// Runs `command` on a problem, with `table` beside it as `b.csv`.
pub(crate) fn on_file(command: &str, problem: &[u8], table: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.toml"), problem).unwrap();
    std::fs::write(folder.path().join("b.csv"), table).unwrap();
    dstab(folder.path(), &[command, "p.toml"])
}

#[track_caller]
pub(crate) fn assert_says(output: &Output, status: i32, part: &str) {
    let said = String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
    assert!(output.status.code() == Some(status) && said.contains(part), "no `{part}` in {said}");
}

#[test]
fn the_function_is_echoed_as_understood() {
    for (typed, understood) in [
        ("s**2 + 2s + 1 = 0", "s^2 + 2 s + 1"),
        ("(s+1)(s+2)", "s^2 + 3 s + 2"),
        ("s² − 2×3·s", "s^2 - 6 s"),
        (".5s + 1. + 1E-3", "0.5 s + 1.001"),
        ("s + 1 + 2i", "s + (1 + 2j)"),
        ("s + e^(-2s)", "s + exp(-2 s)"),
        ("s² + 2ζ s + 1", "s^2 + 2 ζ s + 1"),
        ("z⁻¹ + 2", "2 z + 1"),
    ] {
        let (_, result) = json(&["check", "-e", typed, "--uncertain", "ζ=0.1,1"]);
        assert_eq!(result["function"], understood);
    }
}

#[test]
fn a_slip_in_an_argument_is_named() {
    for (function, option, cause) in [
        ("1/2s", "--json", "ambiguous"),
        ("s + 0,5", "--json", "decimal comma"),
        ("s + [0,5, 1,5]", "--json", "decimal comma"),
        ("s + z", "--json", "`s` and `z`"),
        ("s.^2 + 1", "--json", "without a point"),
        ("x^2 + 1", "--json", "write `s` or `z`"),
        ("ks + 1", "--uncertain=k=1,2", "`k*s`"),
        ("s^2 + 2ζζs", "--uncertain=ζ=1,2", "`ζ*ζ*s`"),
        ("s + Kp", "--uncertain=kp=1,2", "did you mean `kp`"),
        ("s + gian", "--set=gain=2", "did you mean `gain`"),
        ("s + k", "--uncertain=k=2,1", "reversed"),
        ("s + k", "--uncertain=k=nan,1", "finite"),
        ("s + k", "--design=k=1,1", "needs a width"),
        ("s + 1", "--region=hurwits", "did you mean `hurwitz`"),
        ("s + 1", "--region=decay(0,5)", "decimal comma"),
        ("s + 1", "--method=kharitonof", "did you mean `kharitonov`"),
    ] {
        let message = refusal(&["check", "-e", function, option]);
        assert!(message.contains(cause), "{function} {option}: {message}");
    }
}

#[test]
fn a_problem_file_is_read_or_its_slip_is_named() {
    for (text, status, part) in [
        ("system.plant = { num = [1], den = [1, [2, 3], 1] }", 0, "s^2 + [2, 3] s + 2"),
        ("[system]\rcharacteristic = 's + 7'\r", 0, "s + 7"),
        ("system.characteristic = 's + 1'\nuncertain.k = [1, 2]", 0, "`k` is not used"),
        ("system.characteristc = 's'", 2, "did you mean `characteristic`"),
        ("system.characteristic = [1, 2, 3]", 2, "write the powers out"),
        ("system.characteristic = “s”", 2, "straight quotes"),
        ("[system]\nplant\u{a0}= '1/s'", 2, "no-break space"),
        ("constants.k = 0,5", 2, "decimal comma"),
        ("uncertain.k = [.5, 1]", 2, "a digit on each side"),
        ("uncertain.k = [0, 1.]", 2, "a digit on each side"),
        ("uncertain.k = [−1, 1]", 2, "the minus sign"),
    ] {
        assert_says(&on_file("check", text.as_bytes(), ""), status, part);
    }
    let legacy = b"system.characteristic = 's + k'\nuncertain.k = '4 \xB1 1'";
    let output = on_file("check", legacy, "");
    assert_says(&output, 0, "k in [3, 5]");
    assert_says(&output, 0, "read as Windows-1252");
}

#[test]
fn a_column_of_labels_never_joins_the_matrix() {
    let problem = b"system.A = '[-1 0 0; 0 -2 0; 0 0 -3]'\nperturbation.B = { file = 'b.csv' }";
    for (table, status, part) in [
        ("mode,u\n1,5\n2,6\n3,7", 2, "may label the rows"),
        ("node;u\n10;0,5\n20;6\n35;7", 2, "may label the rows"),
        ("\"V1\"\n\"1\" 5\n\"2\" 6\n\"3\" 7", 2, "may label the rows"),
        ("0,0.5\n1,6.0\n2,7.0", 2, "may label the rows"),
        ("u,v\n0.5,\n6,\n7,", 2, "column 2 has a name"),
        ("u,v\nNaN,1.25\n-2.5,1200.5\n0.125,3\n", 2, "`NaN`"),
        ("ID,u\n1,0.5\n2,6\n3,7", 0, "1 by 3"),
        ("u,v\n1.0,5\n2,6\n3,7", 0, "2 by 3"),
        ("u;v\n0;1\n0;0\n1;0", 0, "2 by 3"),
        ("1 5\n2 6\n3 7", 0, "2 by 3"),
    ] {
        assert_says(&on_file("radius", problem, table), status, part);
    }
}

#[test]
fn a_title_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let problem = "title = \"=1+1 <b>&\\u001b[31m\"\nsystem.characteristic = 's + 1'";
    std::fs::write(folder.path().join("p.toml"), problem).unwrap();
    let output = dstab(folder.path(), &["roots", "p.toml", "--out=r.svg", "--out=r.csv"]);
    assert_says(&output, 0, r"=1+1 <b>&\u{1b}[31m");
    let [svg, csv] =
        ["r.svg", "r.csv"].map(|x| std::fs::read_to_string(folder.path().join(x)).unwrap());
    assert!(svg.contains("&lt;b") && !svg.contains("<b>") && !svg.contains('\x1b'));
    assert!(!csv.contains('='));
}
