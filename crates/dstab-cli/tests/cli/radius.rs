use dstab::arith::Complex64;
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::check::example;
use crate::{json, refusal};

fn file(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(file.path(), text).unwrap();
    file
}

fn path(file: &NamedTempFile) -> &str {
    file.path().to_str().unwrap()
}

fn complex(pair: &Value) -> Complex64 {
    Complex64::new(pair[0].as_f64().unwrap(), pair[1].as_f64().unwrap())
}

/// `known` is rounded to six or seven digits.
#[track_caller]
fn assert_near(value: &Value, known: f64) {
    assert!((value.as_f64().unwrap() / known - 1.0).abs() < 2e-6, "{value} is not {known}");
}

#[test]
fn the_three_margins_of_the_delayed_system() {
    let problem = example("discrete-delay");
    for (method, known, verdict) in
        [("auto", 1.148699, 0), ("delay-direct", 0.967516, 3), ("delay-boundary", 1.030765, 0)]
    {
        let (status, result) = json(&["margin", &problem, "--tol", "1e-6", "--method", method]);
        assert_eq!(
            (status, json(&["check", &problem, "--method", method]).0),
            (0, verdict),
            "{result}"
        );
        assert_near(&result["lower"], known);
        if method == "auto" {
            assert_near(&result["upper"], known);
            assert_eq!(result["witness"]["delay_perturbations"][1]["steps"], 2);
        } else {
            assert!(
                result["upper"].is_null()
                    && ["d1", "ds", "max_h"].iter().all(|key| result[key].is_f64()),
                "{result}"
            );
        }
    }
}

#[test]
fn the_radius_in_two_disks_and_its_witness() {
    let (status, result) = json(&["radius", &example("union-lmi"), "--tol", "1e-6"]);
    assert_eq!(status, 0, "{result}");
    assert_near(&result["lower"], 0.0576628);
    assert_near(&result["upper"], 0.0576628);
    let witness = &result["witness"];
    let (delta, s) = (complex(&witness["perturbation"][0][0]), complex(&witness["root"]));
    assert_near(&result["upper"], delta.norm());
    let t = 1.0 + witness["parameters"]["theta"].as_f64().unwrap();
    let a = [[-15.1073 + t, -13.9317 + 1.0 / t], [8.5267, 6.1073 + 1.0 / (t * t)]];
    let entry = |i: usize, j: usize| a[i][j] + [0.7150, 0.1215][i] * delta * [0.8989, 0.6582][j];
    assert!(((s - entry(0, 0)) * (s - entry(1, 1)) - entry(0, 1) * entry(1, 0)).norm() < 1e-9);
    assert!((s + 2.0).norm() >= 1.0 && (s + 5.0).norm() >= 1.0);
}

#[test]
fn a_map_under_a_perturbation() {
    // The pole x + 0.5 j + Δ stays in the unit disk iff |x + 0.5 j| < 0.75.
    let text = "system = { time = 'discrete', A = '[x + 0.5j]' }\nperturbation.bound = 0.25\ndesign.x = [-1, 1]";
    let (status, result) = json(&["map", path(&file(text)), "--rho", "0.001"]);
    let part = result["area"]["stable"].as_f64().unwrap() / (2.0 * f64::sqrt(0.75 * 0.75 - 0.25));
    assert!(
        status == 0 && result["method"] == "sweep" && (0.999..=1.0).contains(&part),
        "{result}"
    );
}

#[test]
fn nothing_ignores_a_perturbation() {
    let (problem, design) = (example("union-lmi"), example("perturbed-feedback"));
    for arguments in [
        &["check", &problem, "--method", "exclusion"][..],
        &["margin", &problem, "--method", "kharitonov"],
        &["values", &problem],
        &["map", &design, "--method", "rectangles"],
        &["map", &design, "--curves"],
        &["map", &design, "--counts"],
    ] {
        assert!(refusal(arguments).contains("perturbation"), "{arguments:?}");
    }
    assert_eq!(json(&["roots", &problem]).1["unperturbed"], true);
    assert!(
        refusal(&["check", path(&file("system.A = '[-1]'\n[perturbation]"))])
            .contains("no `bound`")
    );
    assert!(refusal(&["check", &problem, "--method", "delay-direct"]).contains("theta"));
    assert!(refusal(&["radius", "-e", "s + 1"]).contains("state matrix"));
    assert!(refusal(&["radius", &problem, "--uncertain", "theta=-2,1"]).contains("1 + theta"));
}

#[test]
fn both_routes_agree_on_a_delay() {
    // x(k + 1) = a x(k - h) is stable iff |a| < 1.
    for (steps, method, used) in [
        (3, "auto", "exclusion"),
        (3, "sweep", "sweep"),
        (40, "auto", "exclusion"),
        (40, "sweep", "sweep"),
    ] {
        let problem = file(&format!(
            "system = {{ time = 'discrete', A = '[0]' }}\ndelay = [{{ steps = {steps}, A = [[[0.4, 0.6]]] }}]"
        ));
        let (status, result) =
            json(&["margin", path(&problem), "--tol", "1e-6", "--method", method]);
        assert_eq!((status, result["method"].as_str()), (0, Some(used)), "{result}");
        assert_near(&result["lower"], 5.0);
        assert_eq!(json(&["roots", path(&problem), "--method", method]).1["inside"], steps + 1);
    }
}
