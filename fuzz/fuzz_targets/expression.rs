//! Any text as an expression: parsed, expanded and shown. An error must point into the text.
#![no_main]

use dstab_expr::{Expr, Scope};
use dstab_problem::{Overrides, Source};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Expr::parse(text) {
        Err(error) => assert!(text.get(error.span()).is_some()),
        Ok(expr) => {
            if let Err(error) = Scope::default().constant(&expr, &dstab_fuzz::budget()) {
                assert!(text.get(error.span()).is_some());
            }
        }
    }
    if let Err(error) = Expr::parse_block(text, &|_| false) {
        assert!(text.get(error.span()).is_some());
    }
    let names = Overrides::default().design("k=-1,1").uncertain("a=1,2").uncertain("q=0.2,0.9");
    let names = names.set("b=sqrt(2)");
    dstab_fuzz::load(Source::expression(text), &names);
    let blocks = names.block("G=[1/(s + a) 2; 0 exp(-s)/s]").block("P=ss([0 1; -a 0], eye(2), eye(2))");
    dstab_fuzz::load(Source::feedback(text, "k"), &blocks);
});
