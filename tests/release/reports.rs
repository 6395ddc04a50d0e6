//! The keys of the library's reports under the feature `serde`.

use dstab::{Budget, Options, Problem, Reason, Stop, Verdict};
use serde_json::{Value, json, to_value};

use crate::keys::missing;

macro_rules! ask {
    ($question:ident, $text:expr) => {{
        let (problem, options) = (Problem::parse($text).unwrap(), Options::default().with_rho(0.1));
        to_value(dstab::$question(&problem, &options, &Budget::default()).unwrap()).unwrap()
    }};
}

const TOUCHING: &str = "system.characteristic = 's^2 + [0, 2]*s + 4'";

/// Asserts that `value` has the `keys`, which are parted by commas.
#[track_caller]
fn assert_has(value: &Value, keys: &str) {
    let lost = missing(value, keys.split(',').map(str::trim));
    assert!(lost.is_empty(), "{lost:?} in {value}");
}

#[test]
fn verdicts() {
    let keys = "/method string, /verdict/unstable/parameters/* string,
        /verdict/unstable/root/* number, /verdict/unstable/perturbations array";
    assert_has(&ask!(check, TOUCHING), keys);
    assert_eq!(ask!(check, "system.characteristic = 's + 1'")["verdict"], "stable");
    let stop = |stop| (Reason::Stopped(stop), "stopped");
    for ((reason, key), text) in [
        (stop(Stop::Time), "time"),
        (stop(Stop::Memory), "memory"),
        (stop(Stop::Cancelled), "cancelled"),
        (stop(Stop::Precision), "precision"),
        ((Reason::Undefined("why".into()), "undefined"), "why"),
        ((Reason::Inconclusive("why".into()), "inconclusive"), "why"),
    ] {
        assert_eq!(
            to_value(Verdict::Undecided(reason)).unwrap(),
            json!({"undecided": {key: text}})
        );
    }
}

#[test]
fn brackets() {
    let (margin, radius) = (ask!(margin, TOUCHING), ask!(radius, "system.A = [[-1]]"));
    let keys = "/method string, /bracket/lower number, /bracket/upper number, /bracket/reason null,
        /bracket/witness/parameters array, /bracket/witness/root/* number";
    assert_has(&margin, keys);
    assert_has(&margin, "/shares/* number");
    assert_has(&radius, keys);
    assert_has(
        &radius["bracket"]["witness"]["perturbations"],
        "/*/steps integer, /*/rows/*/*/* number",
    );
}

#[test]
fn maps() {
    let text = "system.characteristic = 's^3 + s^2 + a*s + b'\ndesign = { a = [1, 4], b = [1, 3] }";
    let report = ask!(map, text);
    assert_has(&report, "/method string, /reason null, /center/* number");
    let keys = "/domain/*/* number, /area/stable number, /area/unstable number, /area/undecided number,
        /rho number, /cell_count integer, /stop null, /cells/*/class string, /cells/*/polygon/*/* number";
    assert_has(&report["map"], keys);
    let line = ask!(map, "system.characteristic = 's + k'\ndesign.k = [1, 2]");
    assert_has(&line, "/map/cells/*/box/*/* number");
}

#[test]
fn roots() {
    let keys = "/inside integer, /on integer, /outside integer, /not_inside integer, /unknown integer,
        /reason null, /roots/*/center/* number, /roots/*/radius number, /roots/*/multiplicity integer,
        /roots/*/place string";
    assert_has(&ask!(roots, TOUCHING), keys);
}
