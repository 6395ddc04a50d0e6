//! Each format's files are built here, byte by byte.

mod damage;
mod market;
mod mat;
mod npz;
mod octave;
mod tables;

use dstab_problem::Problem;

use crate::files::load;

/// Reads `key` of `[perturbation]` for a system of this order. `keys` go beside `file`.
fn channel(
    key: &str,
    order: usize,
    file: &str,
    keys: &str,
    bytes: &[u8],
) -> Result<Problem, String> {
    let text = format!("{}\nperturbation.{key} = {{ file = '{file}', {keys} }}", zeros(order));
    load(&text, file, bytes)
}

fn zeros(order: usize) -> String {
    format!("system.A = '[{}]'", ("0 ".repeat(order) + ";").repeat(order))
}

#[track_caller]
fn assert_channel(outcome: &Result<Problem, String>, key: &str, typed: &str) {
    let read = outcome.as_ref().unwrap_or_else(|error| panic!("{error}"));
    let order = read.state_matrix().unwrap().rows();
    let text = format!("{}\nperturbation.{key} = '{typed}'", zeros(order));
    assert_eq!(read.perturbation(), Problem::parse(&text).unwrap().perturbation());
}

/// As `B` a matrix may have any shape, so a wrong reading cannot hide behind a refusal.
#[track_caller]
fn assert_holds(file: &str, keys: &str, bytes: &[u8], typed: &str) {
    assert_channel(&channel("B", typed.split(';').count(), file, keys, bytes), "B", typed);
}

#[track_caller]
fn assert_fails(file: &str, keys: &str, bytes: &[u8], part: &str) {
    crate::files::assert_refused(channel("B", 2, file, keys, bytes), part);
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|x| x.to_le_bytes()).collect()
}
