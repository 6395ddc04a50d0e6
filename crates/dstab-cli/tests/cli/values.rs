//! `dstab values`, against value sets in closed form.

use dstab::arith::Complex64;
use serde_json::Value;

use crate::{json, refusal};

fn complex(pair: &Value) -> Complex64 {
    Complex64::new(pair[0].as_f64().unwrap(), pair[1].as_f64().unwrap())
}

/// Each point with its outline, and its whole entry.
fn sets(problem: &str) -> Vec<(Complex64, Vec<Complex64>, Value)> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.toml"), problem).unwrap();
    let output = crate::dstab(folder.path(), &["values", "p.toml", "--out=v.json", "--out=v.svg"]);
    assert!(output.status.success(), "{output:?}");
    let data: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("v.json")).unwrap()).unwrap();
    let entry = |set: &Value| {
        let outline = set["outline"].as_array().unwrap().iter().map(complex).collect();
        (complex(&set["point"]), outline, set.clone())
    };
    let sets: Vec<_> = data["sets"].as_array().unwrap().iter().map(entry).collect();
    assert!(sets.len() > 30);
    sets
}

/// Compares how far each outline reaches beyond its nominal value with `exact(point, direction)`.
fn assert_support(problem: &str, tolerance: f64, exact: impl Fn(Complex64, Complex64) -> f64) {
    for (point, outline, set) in sets(problem) {
        assert_eq!(set["affine"], true);
        let nominal = complex(&set["nominal"]);
        for direction in (0..40).map(|k| Complex64::cis(f64::from(k) * std::f64::consts::PI / 20.0))
        {
            let heights = outline.iter().map(|vertex| ((vertex - nominal) * direction.conj()).re);
            let (found, exact) = (heights.fold(f64::MIN, f64::max), exact(point, direction));
            let allowed = tolerance * exact + 1e-11 * nominal.norm();
            assert!((found - exact).abs() <= allowed, "{found} for {exact} at {point}");
        }
    }
}

#[test]
fn interval_coefficients_give_kharitonov_rectangles() {
    let problem = r#"system.characteristic = "[1, 2]*s^3 + [5, 7]*s^2 + [8, 12]*s + [1, 4]""#;
    assert_support(problem, 1e-9, |s, d| {
        (1.5 + s.im.powi(2)) * d.re.abs() + (2.0 * s.im + 0.5 * s.im.powi(3)) * d.im.abs()
    });
}

#[test]
fn fifty_parameters_give_the_whole_polygon() {
    let terms: Vec<_> = (0..50).map(|k| format!("[-0.01, 0.01]*z^{k}")).collect();
    let problem = format!("system.characteristic = \"z^50 + {}\"", terms.join(" + "));
    assert_support(&problem, 1e-7, |z, d| {
        (0..50).map(|k| 0.01 * (z.powi(k) * d.conj()).re.abs()).sum()
    });
}

#[test]
fn balls_give_ellipses_and_disks() {
    let problem = |field: &str| {
        format!(
            "system.characteristic = 's^2 + a*s + b'\n[[ball]]\nnorm = 2\nradius = 0.5\n\
             field = '{field}'\ncenter = {{ a = 2, b = 3 }}\nweight = {{ a = 0.001 }}"
        )
    };
    assert_support(&problem("real"), 2e-3, |s, d| 0.5 * d.re.hypot(0.001 * s.im * d.im));
    assert_support(&problem("complex"), 2e-3, |s, _| 0.5 * (0.001 * s.im).hypot(1.0));
}

#[test]
fn a_curved_set_is_not_taken_for_its_hull() {
    // An arc of the unit circle, whose hull holds the origin.
    let problem = "system.characteristic = 'cos(t) + j*sin(t) + 0.000001*z'\nuncertain.t = [-3, 3]";
    for (_, _, set) in sets(problem) {
        assert_eq!(set["affine"], false);
        let mut values = set["samples"].as_array().unwrap().iter().chain([&set["nearest"]]);
        assert!(values.all(|value| (complex(value).norm() - 1.0).abs() < 2e-6));
    }
}

#[test]
fn a_sharp_resonance_is_found() {
    let expression = "(s + 0.01)*(s + 900)*(s^2 + [0, 0.002]*s + 49)";
    let (status, result) = json(&["values", "-e", expression]);
    assert_eq!(status, 0);
    assert!((complex(&result["closest"]["point"]) - Complex64::new(0.0, 7.0)).norm() < 1e-8);
    assert!(result["closest"]["clearance"].as_f64().unwrap() < 1e-6);
    // The damping term alone is left at 7j, and ranges over a factor of 4.
    let closest = &json(&["values", "-e", "s^2 + [0.001, 0.004]*s + 49"]).1["closest"];
    assert!((closest["clearance"].as_f64().unwrap() - 0.25).abs() < 1e-6);
    assert_eq!(closest["reaches_origin"], false);
}

#[test]
fn complex_coefficients_need_the_lower_half_too() {
    let closest = &json(&["values", "-e", "s + [0.1, 1] + 3j"]).1["closest"];
    assert!((complex(&closest["point"]).im + 3.0).abs() < 1e-4);
}

#[test]
fn a_spent_budget_and_bad_input_are_reported() {
    let problem = dstab::Problem::parse("system.characteristic = 's + [1, 2]'").unwrap();
    let budget = dstab::Budget::default();
    budget.cancel();
    let report = dstab::values(&problem, &dstab::Options::default(), &budget).unwrap();
    assert!(report.stop().is_some() && report.sweep().closest().is_none());
    assert!(dstab::picture::values(&problem, &report).to_svg().contains("Incomplete"));
    assert!(refusal(&["values", "-e", "s + k", "--design=k=0,1"]).contains("design parameter"));
}

#[test]
fn huge_coefficients_keep_their_size() {
    let distance = |text| json(&["values", "-e", text]).1["closest"]["distance"].as_f64().unwrap();
    let ratio = distance("1e150*(s^3 + [2, 3]*s^2 + [2, 3]*s + 1)")
        / distance("s^3 + [2, 3]*s^2 + [2, 3]*s + 1");
    assert!((ratio / 1e150 - 1.0).abs() < 1e-3, "{ratio}");
}
