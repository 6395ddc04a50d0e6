//! Results under the feature `serde`.

use dstab::{Budget, Options};
use serde_json::{json, to_value};

use crate::support::problem;

#[test]
fn reports_serialize_with_exact_witnesses() {
    let (options, budget) = (Options::default(), Budget::default());
    let touching = problem("s^2 + c*s + 4", "uncertain.c = [0, 2]");
    let check = to_value(dstab::check(&touching, &options, &budget).unwrap()).unwrap();
    assert_eq!(check["method"], "kharitonov");
    assert_eq!(check["verdict"]["unstable"]["parameters"], json!(["0"]));
    let margin = to_value(dstab::margin(&touching, &options, &budget).unwrap()).unwrap();
    assert_eq!(margin["bracket"]["upper"], 1.0);
    let roots = to_value(dstab::roots(&touching, &options, &budget).unwrap()).unwrap();
    assert_eq!((&roots["inside"], &roots["roots"][0]["place"]), (&json!(2), &json!("inside")));

    let all_stable = problem("s + k", "design.k = [1, 2]");
    let map = to_value(dstab::map(&all_stable, &options, &budget).unwrap()).unwrap();
    assert_eq!(map["map"]["cells"], json!([{"class": "stable", "box": [[1.0, 2.0]]}]));
}
