use serde_json::{Value, json};

use crate::{dstab, json, refusal};

/// Stable on the triangle 0 < b < 2a, of area 1.
const TRIANGLE: [&str; 7] =
    ["map", "-e", "s^3 + [2, 3]*s^2 + a*s + b", "--design", "a=0,1", "--design", "b=-1,2"];

#[test]
fn json_has_the_documented_keys() {
    let (status, result) = json(&TRIANGLE);
    assert_eq!((status, &result["format"], &result["command"]), (0, &json!(1), &json!("map")));
    assert_eq!((&result["method"], &result["axes"]), (&json!("kharitonov"), &json!(["a", "b"])));
    assert!((result["area"]["stable"].as_f64().unwrap() - 1.0).abs() < 1e-3);
    assert!(result["rho"].as_f64().unwrap() <= 1e-3 && result["cell_count"].as_u64().unwrap() > 0);
    let [a, b] = ["a", "b"].map(|name| result["center"][name].as_f64().unwrap());
    assert!(0.0 < b && b < 2.0 * a);
}

#[test]
fn every_format_is_written_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let outputs = ["--out", "m.svg", "--out", "m.png", "--out", "m.json", "--out", "m.csv"];
    assert!(dstab(folder.path(), &[&TRIANGLE[..], &outputs].concat()).status.success());
    let read = |name| std::fs::read(folder.path().join(name)).unwrap();
    assert!(
        read("m.png").starts_with(b"\x89PNG") && read("m.csv").starts_with(b"cell,class,a,b\n")
    );
    assert!(String::from_utf8(read("m.svg")).unwrap().contains("proved stable"));
    let saved: Value = serde_json::from_slice(&read("m.json")).unwrap();
    assert!(saved["cells"].as_array().unwrap().iter().any(|cell| cell["class"] == "stable"));
    assert_eq!(saved["outlines"].as_array().unwrap().len(), 1);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[test]
fn a_time_limit_gives_status_3_and_a_result() {
    let curved = ["map", "-e", "s + a*b - 0.3", "--design", "a=0,1", "--design", "b=0,1"];
    let (status, result) =
        json(&[&curved[..], &["--time-limit", "0.2", "--rho", "1e-15"]].concat());
    assert_eq!(status, 3);
    assert!(result["reason"].is_string() && result["area"]["undecided"].as_f64().unwrap() > 0.0);
}

#[test]
fn bad_input_names_its_cause() {
    for (extra, cause) in [
        (["--out", "no/such/m.svg"], "no folder"),
        (["--out", "m.pdf"], ".svg"),
        (["--rho", "-1"], "positive"),
        (["--d-max", "0.1"], "rectangles"),
        (["--method", "magic"], "kharitonov"),
    ] {
        assert!(refusal(&[&TRIANGLE[..], &extra].concat()).contains(cause), "{extra:?}");
    }
    assert!(refusal(&["map", "-e", "s + 1"]).contains("design axes"));
}

#[test]
fn a_domain_whose_area_overflows_is_refused() {
    let huge =
        ["map", "-e", "s^2 + a*s + b", "--design", "a=-1e200,1e200", "--design", "b=-1e200,1e200"];
    assert!(refusal(&huge).contains("product"));
}

#[test]
fn a_map_with_nothing_stable_says_so_with_a_witness() {
    let arguments = ["map", "-e", "1 + k*(s - 1)/(s + 2)/(s - 1)", "--design", "k=0,4"];
    let text =
        String::from_utf8(crate::dstab(std::path::Path::new("."), &arguments).stdout).unwrap();
    assert!(text.contains("function    (s + 2) (s - 1) + k (s - 1)"), "{text}");
    assert!(text.contains("none: at every design") && text.contains("fails at    k = 2"), "{text}");
    assert!(text.contains("a pole from `s - 1`, which a zero from `s - 1` hides"), "{text}");
}
