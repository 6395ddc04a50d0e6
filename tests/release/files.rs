//! The release's problem files open, and mean what they meant.
//!
//! `meanings.json` holds the release's answers. Its ranges are proved, so later ones must meet them.

use std::fs;
use std::path::Path;

use dstab::problem::{Overrides, Source};
use dstab::{Budget, Options, Problem};
use serde_json::{Map, Value};

fn folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/release"))
}

fn meanings() -> Map<String, Value> {
    serde_json::from_str(include_str!("meanings.json")).unwrap()
}

/// Asserts that a range of about the accuracy that was asked for meets the frozen one.
fn assert_meets(file: &str, [lo, hi]: [f64; 2], frozen: &Value) {
    let [least, most] = [0, 1].map(|end| frozen[end].as_f64().unwrap());
    assert!(lo <= most && least <= hi && hi <= 1.2 * lo, "{file}: {lo} to {hi}, not {frozen}");
}

/// The release wrote a complex parameter by its parts: `0.1 re(a) + 0.1j im(a)` for `0.1 a`.
fn with_whole_names(function: &str) -> String {
    let mut text = function.to_owned();
    while let Some(start) = text.find("re(") {
        let name = text[start + 3..].split(')').next().unwrap().to_owned();
        let last = format!("im({name})");
        let end = text[start..].find(&last).unwrap() + start + last.len();
        text.replace_range(start..end, &name);
    }
    text
}

#[test]
fn each_file_means_what_it_meant() {
    let options = Options::default().with_rho(0.1).with_tolerance(1e-3);
    for (file, meaning) in &meanings() {
        let budget = Budget::default();
        let pins = meaning["set"].as_array().into_iter().flatten();
        let overrides = pins.fold(Overrides::default(), |all, pin| all.set(pin.as_str().unwrap()));
        let problem = Problem::load(Source::file(folder().join(file)), &overrides, &budget)
            .unwrap_or_else(|error| panic!("{file}: {error}"));
        for (key, frozen) in meaning.as_object().unwrap() {
            let says = |text: &str| assert_eq!(frozen, text, "{file}");
            let brackets = |bracket: &dstab::Bracket| {
                assert_meets(file, [bracket.lower(), bracket.upper().unwrap_or(f64::MAX)], frozen);
            };
            match key.as_str() {
                "set" => {}
                "region" => says(&problem.region().to_string()),
                "function" => {
                    let function = problem.characteristic(&budget).unwrap().to_string();
                    assert_eq!(with_whole_names(frozen.as_str().unwrap()), function, "{file}");
                }
                "verdict" => {
                    says(dstab::check(&problem, &options, &budget).unwrap().verdict().name())
                }
                "margin" => brackets(dstab::margin(&problem, &options, &budget).unwrap().bracket()),
                "radius" => brackets(dstab::radius(&problem, &options, &budget).unwrap().bracket()),
                "area" => {
                    let area = dstab::map(&problem, &options, &budget).unwrap().map().area();
                    assert_meets(file, [area.stable, area.stable + area.undecided], frozen);
                }
                _ => panic!("{file}: unknown key {key}"),
            }
        }
    }
}

#[test]
fn each_file_has_a_meaning() {
    let meanings = meanings();
    for group in ["examples", "problems"] {
        for entry in fs::read_dir(folder().join(group)).unwrap() {
            let file = format!("{group}/{}", entry.unwrap().file_name().display());
            assert!(!file.ends_with(".toml") || meanings.contains_key(&file), "{file}");
        }
    }
}
