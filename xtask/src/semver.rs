//! `cargo xtask semver`: the libraries' public API against that of the last release.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::root;

/// The commit of the last release.
const RELEASE: &str = "ed9f64351f9a6e970a1875b50b5ca1405b13b015";
/// The version of cargo-semver-checks to install. It reads the rustdoc JSON of Rust 1.95.
const VERSION: &str = "0.51.0";

/// The tool that is on the path, or else a copy under `target/`.
fn tool() -> Result<PathBuf> {
    let (name, folder) = ("cargo-semver-checks", root().join("target/tools"));
    let copy = folder.join("bin").join(name);
    let runs = |path: &PathBuf| {
        let output = Command::new(path).args(["semver-checks", "--version"]).output();
        output.is_ok_and(|output| output.status.success())
    };
    if let Some(found) = [name.into(), copy.clone()].into_iter().find(runs) {
        return Ok(found);
    }
    let install = ["install", name, "--locked", "--version", VERSION, "--root"];
    let status = Command::new(env!("CARGO")).args(install).arg(folder).status()?;
    ensure!(status.success(), "cannot install {name}");
    Ok(copy)
}

/// Fails if a program that was written against the release may no longer compile.
pub(crate) fn semver() -> Result<()> {
    let status = Command::new(tool()?)
        .args(["semver-checks", "--workspace", "--baseline-rev", RELEASE])
        // Otherwise a step from 0.1 to 0.2 would allow any break.
        .args(["--release-type", "minor"])
        // It has no Rust API.
        .args(["--exclude", "dstab-lapack"])
        .current_dir(root())
        .status()
        .context("cannot run cargo-semver-checks")?;
    ensure!(status.success(), "cargo-semver-checks found a break, or could not finish");
    Ok(())
}
