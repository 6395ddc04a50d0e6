use crate::check::example;
use crate::{json, refusal};

#[test]
fn a_proof_comes_with_its_lyapunov_matrices() {
    let (status, result) =
        json(&["radius", &example("union-lmi"), "--method", "lmi", "--degree", "1"]);
    assert!(
        status == 0 && result["upper"].is_null() && result["theorem"] == "Theorem 7",
        "{result}"
    );
    assert!((0.0576..=0.0576628).contains(&result["lower"].as_f64().unwrap()));
    // Two disks, each with a constant and a linear term.
    assert_eq!(result["lyapunov"].as_array().unwrap().len(), 4);
    assert!(result["lyapunov"][0]["rows"][1][1].as_f64().unwrap() > 0.0);
    assert_eq!(json(&["check", &example("union-lmi"), "--method", "lmi", "--degree", "0"]).0, 3);
    assert!(refusal(&["check", &example("union-lmi"), "--degree", "1"]).contains("`lmi`"));
}

#[test]
fn a_witness_in_a_polytope_fails_again() {
    let problem = example("polytope");
    for command in ["check", "margin"] {
        let witness = &json(&[command, &problem]).1["witness"];
        let parameters = witness["parameters"].as_object().unwrap();
        let pins: Vec<_> = parameters.iter().map(|(name, x)| format!("--set={name}={x}")).collect();
        let pins: Vec<_> = pins.iter().map(String::as_str).collect();
        let (status, again) = json(&[&["check", &problem], &pins[..]].concat());
        let real = |witness: &serde_json::Value| witness["root"][0].as_f64().unwrap();
        assert!(status == 1 && (real(&again["witness"]) - real(witness)).abs() < 1e-9, "{again}");
        assert_eq!(witness["weights"].as_array().unwrap().len(), 3);
    }
}
