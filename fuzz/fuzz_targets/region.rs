//! Any text as a region.
#![no_main]

use dstab_problem::{Overrides, Source};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let function = if text.contains("sampled") { "z" } else { "s" };
    dstab_fuzz::load(Source::expression(function), &Overrides::default().region(text));
});
