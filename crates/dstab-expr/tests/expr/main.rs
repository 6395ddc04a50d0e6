//! Tests of the expression language through its public API.

mod expansion;
mod random;
mod refusals;

use dstab_expr::{ExprError, QuasiPolynomial};

fn expand(text: &str) -> Result<QuasiPolynomial, ExprError> {
    QuasiPolynomial::parse(text, &["a", "b", "k", "ω"])
}
