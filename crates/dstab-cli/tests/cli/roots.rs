//! `dstab roots`.

use serde_json::Value;

use crate::{dstab, json, refusal};

fn counts(result: &Value) -> [u64; 3] {
    ["inside", "on", "outside"].map(|key| result[key].as_u64().unwrap())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn systems_that_rounding_gets_wrong_are_counted_exactly() {
    for (expression, option, expected) in [
        ("s^3 + 7*s^2 + 3*s + 21", "--region=hurwitz", [1, 2, 0]),
        ("0.3*s^3 + s^2 + 0.03*s + 0.1", "--region=hurwitz", [1, 2, 0]),
        ("s^5 + 2*s^4 + 3*s^3 + 6*s^2 + 2*s + 4", "--region=hurwitz", [1, 4, 0]),
        ("s^4 + s^3 + 2*s^2 + 2*s + 3", "--region=hurwitz", [2, 0, 2]),
        ("s^4 + 2*s^2 + 1", "--region=hurwitz", [0, 4, 0]),
        ("-s^2 - 3*s - 2", "--region=hurwitz", [2, 0, 0]),
        ("s^2 + c*s + 1", "--uncertain=c=0,2", [2, 0, 0]),
        ("s^2 + c*s + 1", "--set=c=0", [0, 2, 0]),
        ("s + 4", "--region=disk(0, 1)", [0, 0, 1]),
        ("4*s + 1", "--region=disk(0, 1)", [1, 0, 0]),
    ] {
        let (status, result) = json(&["roots", "-e", expression, option]);
        assert_eq!((status, counts(&result)), (0, expected), "{expression}");
        assert_eq!([&result["unknown"], &result["not_inside"]], [0, 0]);
    }
}

#[test]
fn disks_hold_the_planted_roots_at_degree_100() {
    let factors: Vec<_> = (-2..98).map(|k| format!("(s + ({k}))")).collect();
    let (status, result) = json(&["roots", "-e", &factors.join("*")]);
    assert_eq!((status, counts(&result)), (0, [97, 1, 2]));
    let roots = result["roots"].as_array().unwrap();
    assert_eq!(roots.len(), 100);
    for (root, planted) in roots.iter().zip(-97..) {
        let error =
            (number(&root["value"][0]) - f64::from(planted)).hypot(number(&root["value"][1]));
        assert!(error <= number(&root["radius"]) && number(&root["radius"]) < 1e-6, "{root}");
    }
    assert_eq!(counts(&json(&["roots", "-e", "z^100 - 1"]).1), [0, 100, 0]);
}

#[test]
fn the_text_gives_damping_and_frequency() {
    let output = dstab(".".as_ref(), &["roots", "-e", "s^2 + 6*s + 25"]);
    let text = String::from_utf8(output.stdout).unwrap();
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.lines().any(|line| words(line) == "inside -3 + 4j 0.6 5"), "{text}");
}

#[test]
fn doubt_and_bad_input_are_reported() {
    let (status, result) = json(&["roots", "-e", "(s^2 + pi)*(s + 1)"]);
    let placed: u64 = counts(&result).iter().sum();
    let open = result["unknown"].as_u64().unwrap() + result["not_inside"].as_u64().unwrap();
    assert_eq!((placed + open, status), (3, if open > 0 { 3 } else { 0 }));
    assert_eq!([&result["inside"], &result["outside"]], [1, 0]);
    assert!(
        refusal(&["roots", "-e", "k*s + k", "--uncertain=k=-1,1"]).contains("identically zero")
    );
    assert!(refusal(&["roots", "-e", "s + 1", "--method=exclusion"]).contains("does not apply"));
}

#[test]
fn the_cloud_reaches_the_corners_and_repeats() {
    let folder = tempfile::tempdir().unwrap();
    let run = || {
        let outputs = ["--out=r.json", "--out=r.csv", "--out=r.svg"];
        let arguments = [&["roots", "-e", "[1, 2]*s + [3, 8]"], &outputs[..]].concat();
        assert!(dstab(folder.path(), &arguments).status.success());
        ["r.json", "r.csv", "r.svg"]
            .map(|name| std::fs::read_to_string(folder.path().join(name)).unwrap())
    };
    let [data, csv, svg] = run();
    let sampled = &serde_json::from_str::<Value>(&data).unwrap()["sampled"];
    let mut roots = Vec::new();
    for (index, member) in sampled["members"].as_array().unwrap().iter().enumerate() {
        roots.push(number(&sampled["roots"][index][0][0]));
        assert!((roots[index] + number(&member[1]) / number(&member[0])).abs() < 1e-12);
    }
    roots.sort_by(f64::total_cmp);
    assert!((roots[0] + 8.0).abs() < 1e-12 && (roots[roots.len() - 1] + 1.5).abs() < 1e-12);
    assert_eq!(csv.lines().count(), roots.len() + 2);
    assert!(svg.contains("sampled members"));
    assert_eq!(run()[1], csv);
}

#[test]
fn a_spent_budget_places_no_root_in_doubt() {
    let problem = dstab::Problem::parse("system.characteristic = '(s^2 + 2)^9'").unwrap();
    let budget = dstab::Budget::default();
    budget.cancel();
    let report = dstab::roots(&problem, &dstab::Options::default(), &budget).unwrap();
    assert!(matches!(report.reason(), Some(dstab::Reason::Stopped(_))));
    assert_eq!((report.inside().unwrap_or(0), report.outside()), (0, 0));
    assert!(dstab::picture::roots(&problem, &report, None).to_svg().contains("Incomplete"));
}

#[test]
fn a_cloud_of_rounding_errors_is_flagged() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("r.svg");
    for (expression, accurate) in
        [("(s + 1)^6 + [0, 0.1]", true), ("(s + 1)^100 + [0, 0.1]", false)]
    {
        let (_, result) = json(&["roots", "-e", expression, "--out", out.to_str().unwrap()]);
        assert_eq!(result["cloud"]["accurate"], accurate);
        assert_eq!(std::fs::read_to_string(&out).unwrap().contains("sampled members"), accurate);
    }
}

#[test]
fn fractional_orders_count_only_principal_roots() {
    for (expression, expected) in
        [("s^0.5 + 1", [0, 0, 0]), ("s - 2*s^0.5 + 2", [0, 2, 0]), ("s^2.5 + 1", [0, 0, 2])]
    {
        let (status, result) = json(&["roots", "-e", expression]);
        assert_eq!((status, counts(&result)), (0, expected), "{expression}");
    }
}

#[test]
fn a_dead_time_gives_infinitely_many_roots() {
    let (status, result) = json(&["roots", "-e", "s + [1.9, 2.1]*exp(-s)"]);
    assert_eq!((status, &result["inside"], &result["outside"]), (0, &Value::Null, &2.into()));
    assert_eq!(result["infinitely_many_inside"], true);
    let output =
        dstab(std::path::Path::new("."), &["roots", "-e", "s + exp(-s)", "--region=damping(0.1)"]);
    assert!(output.status.success());
    assert!(String::from_utf8(output.stdout).unwrap().contains("infinitely many outside"));
}
