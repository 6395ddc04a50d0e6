use serde_json::{Value, json};

use crate::{json, refusal};

pub(crate) fn example(name: &str) -> String {
    format!("{}/../../examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// The exit status of `check` with the witness's parameters pinned.
fn replay(source: &[&str], witness: &Value) -> i32 {
    let setting = |(name, value): (&String, &Value)| match value.as_array() {
        Some(parts) => format!("--set={name}={}+({})*j", parts[0], parts[1]),
        None => format!("--set={name}={value}"),
    };
    let settings: Vec<_> = witness["parameters"].as_object().unwrap().iter().map(setting).collect();
    let settings: Vec<_> = settings.iter().map(String::as_str).collect();
    json(&[&["check"], source, &settings].concat()).0
}

#[test]
fn the_exit_status_follows_the_verdict() {
    for (text, expected, verdict) in [
        ("s^2 + [1, 2]*s + 1", 0, "stable"),
        ("s^2 + [0, 2]*s + 1", 1, "unstable"),
        // It fails at the square root of 2 alone, which no witness can name.
        ("s + ([1, 2]^2 - 2)^2", 3, "undecided"),
    ] {
        let (status, result) = json(&["check", "-e", text]);
        assert_eq!((status, &result["verdict"]), (expected, &json!(verdict)));
        assert_eq!(result["witness"].is_object(), status == 1);
        assert_eq!(result["reason"].is_string(), status == 3);
    }
}

#[test]
fn the_witness_of_a_check_fails_again() {
    for name in ["flexible-mode", "isolated-point", "segment", "degree-drop"] {
        let (status, result) = json(&["check", &example(name)]);
        assert_eq!((status, replay(&[&example(name)], &result["witness"])), (1, 1), "{name}");
    }
}

#[test]
fn the_witness_of_a_margin_fails_again() {
    for name in ["de-gaston-safonov", "city-bus", "flexible-mode", "segment", "degree-drop"] {
        let (status, result) = json(&["margin", &example(name), "--tol", "1e-6"]);
        let [lower, upper] = ["lower", "upper"].map(|key| result[key].as_f64().unwrap());
        assert!(lower <= upper && upper - lower <= 1e-6 * lower, "{result}");
        assert_eq!((status, replay(&[&example(name)], &result["witness"])), (0, 1), "{name}");
    }
}

#[test]
fn a_complex_witness_fails_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ball.toml");
    let text = "system.characteristic = 's^2 + c*s + d'\n[[ball]]\nnorm = 2\nradius = 0.1\n\
                field = 'complex'\ncenter = { c = 1, d = 2 }";
    std::fs::write(&path, text).unwrap();
    let path = path.to_str().unwrap();
    assert_eq!(replay(&[path], &json(&["margin", path]).1["witness"]), 1);
}

#[test]
fn a_vanishing_denominator_is_named() {
    let message = refusal(&["check", "-e", "s + 1/(mass - 1)^2", "--uncertain", "mass=0,3"]);
    assert!(message.contains("denominator") && message.contains("mass - 1"), "{message}");
}
