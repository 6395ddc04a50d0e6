//! Any bytes as a problem file.
#![no_main]

use dstab_problem::{Overrides, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    dstab_fuzz::load(Source::bytes("problem", bytes.to_vec()), &Overrides::default());
});
