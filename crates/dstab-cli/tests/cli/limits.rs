//! Input that is too large, too slow or extreme.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::input::{assert_says, on_file};
use crate::{dstab, json, refusal};

fn function(text: &str) -> String {
    format!("system.characteristic = '{text}'\n")
}

fn parameters(count: usize) -> String {
    let lines: String = (0..count).map(|k| format!("p{k} = [1, 2]\n")).collect();
    function("s + 1") + "[uncertain]\n" + &lines
}

#[test]
fn a_refusal_names_the_limit() {
    let delay = "system = { A = [[0.5]], time = 'discrete' }\n[[delay]]\nA = [[1]]\nsteps = 1e9";
    for (text, limit) in [
        (function(&"(".repeat(100_000)), "128 deep"),
        (function("(s+1)^1000000000"), "limit of 10000"),
        (function("(s+1)^2001"), "2000"),
        (function("9^9^9^9"), "limit of 10000"),
        (function("1e999999999"), "±1000"),
        (function(&"[1,2]".repeat(5001)), "5000 uncertain numbers"),
        (function(&" ".repeat(4 << 20)), "4 MiB"),
        (format!("system.A = '[{}]'", "0 ".repeat(1_000_000)), "1000 rows and columns"),
        (format!("system.A = [{}]", "[0],".repeat(1001)), "1000 rows and columns"),
        (parameters(10_001), "10000 parameters"),
        (delay.to_owned(), "1 to 10000"),
    ] {
        assert_says(&on_file("check", text.as_bytes(), ""), 2, limit);
    }
}

#[test]
fn a_flood_of_warnings_is_cut_short() {
    let output = on_file("check", parameters(3000).as_bytes(), "");
    assert_says(&output, 0, "nor are 2980 more names");
    assert_eq!(String::from_utf8(output.stderr).unwrap().lines().count(), 20);
}

#[test]
fn the_time_limit_reaches_the_expansion() {
    let arguments = ["check", "-e", "(s + [1,2] + [1,2] + [1,2] + 1)^100", "--time-limit=0"];
    assert_says(&dstab(Path::new("."), &arguments), 3, "time limit");
}

#[test]
fn the_scale_changes_no_answer() {
    for unit in ["1e150", "1e-150"] {
        // In x = s/unit, both roots reach the boundary when the middle coefficient is 0.
        let text = format!("(s/{unit})^2 + [1, 2]*s/{unit} + 1");
        assert_eq!(json(&["check", "-e", &text]).1["verdict"], "stable");
        let (_, margin) = json(&["margin", "-e", &text]);
        let [lower, upper] = ["lower", "upper"].map(|end| margin[end].as_f64().unwrap());
        assert!(lower <= 3.0 && 3.0 <= upper && upper - lower < 1e-3, "{margin}");
        assert_says(&dstab(Path::new("."), &["roots", "-e", &text]), 0, "2 inside");

        let (text, axis) = (format!("s + k - {unit}"), format!("k=0,4*{unit}"));
        let (_, map) = json(&["map", "-e", &text, "--design", &axis]);
        let length = map["area"]["stable"].as_f64().unwrap() / unit.parse::<f64>().unwrap();
        assert!((2.99..=3.0).contains(&length), "{map}");
    }
}

#[test]
fn degenerate_functions_have_verdicts() {
    for (text, verdict) in [("0", "unstable"), ("1", "stable"), ("s + [1, 1]", "stable")] {
        assert_eq!(json(&["check", "-e", text]).1["verdict"], verdict);
    }
}

#[test]
fn the_output_path_is_checked_first() {
    assert!(refusal(&["map", "-e", "(", "--out=missing/map.svg"]).contains("no folder missing"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_dstab"));
    command.args(["roots", "-e", "s + 1"]).stdout(writer).stderr(Stdio::piped());
    let output = command.output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_map_keeps_what_it_has_proved_when_memory_is_short() {
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 300000 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_dstab")]);
    shell.args(["map", "-e", "s^3 + 2 s^2 + a^2 s + b", "--design=a=0,4", "--design=b=0,9"]);
    let output =
        shell.args(["--rho=1e-15", "--threads=1"]).env("MALLOC_ARENA_MAX", "1").output().unwrap();
    assert_says(&output, 3, "memory limit");
    // The area under min(2 a², 9) is 36 - 9 √2.
    assert_says(&output, 3, "area 23.27207 proved");
}
