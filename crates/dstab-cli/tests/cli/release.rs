//! The flags, exit statuses, JSON keys and CSV headers of release 0.1.0 are still there.

#[path = "../../../../tests/release/keys.rs"]
mod keys;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::dstab;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/release")
}

fn frozen(name: &str) -> Value {
    serde_json::from_slice(&fs::read(folder().join(name)).unwrap()).unwrap()
}

fn strings(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap())
}

#[test]
fn each_run_keeps_its_status_keys_and_header() {
    for run in frozen("runs.json").as_array().unwrap() {
        let mut arguments: Vec<_> = strings(&run["arguments"]).collect();
        let (line, scratch) = (arguments.join(" "), tempfile::tempdir().unwrap());
        // A run that writes a file names it last.
        let file = arguments.pop_if(|last| last.starts_with("result."));
        let file = file.map(|name| scratch.path().join(name));
        arguments.extend(file.as_ref().map(|path| path.to_str().unwrap()));
        let output = dstab(&folder(), &arguments);
        assert_eq!(run["status"], output.status.code().unwrap(), "{line}: {output:?}");

        let result = file.map_or(output.stdout, |path| fs::read(path).unwrap());
        assert_eq!(result.is_empty(), run["status"] == 2, "{line}");
        if let Some(keys) = run.get("keys") {
            let lost = keys::missing(&serde_json::from_slice(&result).unwrap(), strings(keys));
            assert!(lost.is_empty(), "{line}: {lost:?}");
        }
        if let Some(header) = run.get("header") {
            assert_eq!(
                String::from_utf8(result).unwrap().lines().next(),
                header.as_str(),
                "{line}"
            );
        }
    }
}

#[test]
fn each_command_keeps_its_flags() {
    for (command, flags) in frozen("flags.json").as_object().unwrap() {
        let help = String::from_utf8(dstab(&folder(), &[command, "--help"]).stdout).unwrap();
        let lines = help.lines().map(str::trim_start).filter(|line| line.starts_with('-'));
        let listed: Vec<_> = lines.flat_map(|line| line.split([' ', ',']).take(3)).collect();
        for flag in strings(flags) {
            assert!(listed.contains(&flag), "{command} {flag}");
        }
    }
}

#[test]
fn each_example_keeps_its_name() {
    for entry in fs::read_dir(folder().join("examples")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(dstab(&folder(), &["example", name]).status.success(), "{name}");
    }
}
