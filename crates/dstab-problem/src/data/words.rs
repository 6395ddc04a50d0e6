//! Numbers parted by blanks, in the formats of text that declare their size first.

use dstab_arith::{Rational, parse_decimal};

use super::Reading;

pub(super) fn shown(word: &str) -> String {
    word.chars().take(40).collect()
}

pub(super) fn number(word: &str) -> Reading<Rational> {
    parse_decimal(word).map_err(|error| format!("`{}`: {error}", shown(word)))
}

pub(super) fn count(word: &str) -> Reading<u64> {
    word.parse().map_err(|_| format!("`{}` is not a size", shown(word)))
}

/// A row or column that the file counts from 1, counted from 0.
pub(super) fn index(word: &str) -> Reading<usize> {
    let index = word.parse::<usize>().ok().and_then(|index| index.checked_sub(1));
    index.ok_or_else(|| format!("`{}` is not a row or column, which count from 1", shown(word)))
}

/// Places a fault in a line.
pub(super) fn at(line: usize) -> impl Fn(String) -> String {
    move |fault| format!("line {line}: {fault}")
}
