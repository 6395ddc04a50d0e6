use dstab_expr::{Expr, Scope, limits};
use dstab_proof::{Budget, Stop};

use crate::expand;

#[test]
fn each_error_has_its_place_and_cause() {
    for (text, place, cause) in [
        ("1/2s", "/2s", "ambiguous"),
        ("k/(s+1)(s+2)", "/(s+1)(", "ambiguous"),
        ("e^-2s", "e^-2s", "ambiguous"),
        ("s + 0,5", ",", "decimal comma"),
        ("s + z", "z", "together"),
        ("1 + ks", "ks", "`k*s`"),
        ("s + sqr(2)", "sqr", "`sqrt`"),
        ("s + K", "K", "`k`"),
        ("s + e", "e", "exp(1)"),
        ("2(s + 1", "(", "never closed"),
        ("s + 1)", ")", "closes no"),
        ("s 2", "2", "operator"),
        ("s +", "", "ends"),
        (" ", "", "empty"),
        ("s = 1", "= 1", "`= 0`"),
        ("1.2.3 s", "1.2.3", "not a decimal"),
        ("1 + (s+1)^0.5", "(s+1)^0.5", "fractional"),
        ("1 + sqrt(s^2)", "sqrt(s^2)", "fractional"),
        ("1 + sin(s)", "sin(s)", "`sin`"),
        ("1 + exp(s^2)", "exp(s^2)", "`exp`"),
        ("1 + exp(1/s)", "exp(1/s)", "`exp`"),
        ("1 + exp(j s)", "exp(j s)", "real"),
        ("1 + 2^s", "s", "exponent"),
        ("s/(a - a)", "(a - a)", "division by zero"),
        ("s + sin(a/0)", "0", "division by zero"),
        ("s + 0*sqrt(-2)", "sqrt(-2)", "negative"),
        ("s + ln(0)", "ln(0)", "positive"),
        ("s + tan(pi/2)", "tan(pi/2)", "undefined"),
        ("1/s + 1/s^a", "1/s + 1/s^a", "higher power"),
        ("s + [3, 2]", "[3, 2]", "lower first"),
        ("s + [a, 2]", "a", "constant"),
        ("(s+1)^1000000000", "1000000000", "limit"),
        ("(s+1)^5000", "(s+1)^5000", "degree"),
        ("9^9^9^9", "9^9", "limit"),
        ("(9^9999)^9999", "(9^9999)^9999", "bits"),
        ("1e999999999", "1e999999999", "at most"),
    ] {
        let error = expand(text).expect_err(text);
        let said = format!("{error} {}", error.help().unwrap_or(""));
        assert_eq!(&text[error.span()], place, "{text}: {said}");
        assert!(said.contains(cause), "{text}: {said}");
    }
}

#[test]
fn huge_input_is_answered_or_refused() {
    for opening in ["(", "[", "sin(", "s^"] {
        assert!(expand(&opening.repeat(100_000)).unwrap_err().message().contains("nested"));
    }
    let depth = limits::NESTING;
    assert!(expand(&("1 + s*(".repeat(depth) + "1" + &")".repeat(depth))).is_ok());
    assert!(expand(&("1 + 2*sin(".repeat(depth) + "a" + &")".repeat(depth))).is_ok());
    assert_eq!(expand(&("s + ".repeat(100_000) + "1")).unwrap().to_string(), "100000 s + 1");
    assert_eq!(expand(&("-".repeat(100_001) + "s")).unwrap().to_string(), "-s");
    assert!(expand(&("a*".repeat(100_000) + "s")).unwrap_err().message().contains("degree"));
    assert!(expand("(s + a + b + k + 1)^100").unwrap_err().message().contains("too large"));
    assert_eq!(expand("(s + 1)^1000").unwrap().terms().len(), 1001);
}

#[test]
fn a_spent_budget_is_told_from_bad_input() {
    let budget = Budget::unlimited();
    budget.cancel();
    let error = Scope::default().characteristic(&Expr::parse("(s+1)^99").unwrap(), &budget);
    assert_eq!(error.unwrap_err().stop(), Some(Stop::Cancelled));
    assert_eq!(expand("x").unwrap_err().stop(), None);
}
