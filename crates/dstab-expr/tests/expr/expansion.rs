use dstab_arith::{Interval, Rational, parse_decimal};
use dstab_expr::{Constant, Expr, Scope};
use dstab_proof::Budget;

use crate::expand;

fn assert_expansions(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let result = expand(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(result.to_string(), *expected, "{text}");
        assert_eq!(expand(expected).unwrap().to_string(), *expected, "reading back {text}");
    }
}

fn constant(text: &str) -> Constant {
    Scope::default().constant(&Expr::parse(text).unwrap(), &Budget::default()).unwrap()
}

#[test]
fn takes_input_as_people_type_it() {
    assert_expansions(&[
        ("(s+1)(s+2) = 0", "s^2 + 3 s + 2"),
        ("s**3 − 2×s² + .5·s + 1.", "s^3 - 2 s^2 + 0.5 s + 1"),
        ("1E-3z + 2i + 2.5j", "0.001 z + 4.5j"),
        ("-s^2 + 2^3^2 - -1", "-s^2 + 513"),
        ("s^2(s + 1) + 2ω²s + 2π", "s^3 + s^2 + 2 ω^2 s + 2 pi"),
        ("s + 3e^(-2s)", "s + 3 exp(-2 s)"),
        ("s/3 + (1 - j/3)a", "(1/3) s + (1 - (1/3) j) a"),
        ("[0.19, 0.21]s^4 + (a + 2b)s + a", "[0.19, 0.21] s^4 + (a + 2 b) s + a"),
        ("s - s", "0"),
    ]);
}

#[test]
fn clears_the_least_denominator_and_cancels_no_pole() {
    assert_expansions(&[
        ("1/s + 1/s^2", "s + 1"),
        ("5 + 0.5*s^(-0.4)", "5 s^0.4 + 0.5"),
        ("a + k/s^b", "a s^b + k"),
        ("s^2/ω^2 + s/ω + 1", "s^2 + ω s + ω^2"),
        ("1/(s+1) + 1/(s+1)^2", "s + 2"),
        ("1/(2s+2) + 1/((s+1)(s+3))", "s + 5"),
        ("1/(s^2+s) + 1/s", "s + 2"),
        ("1 + (s-1)/(s-1)", "2 s - 2"),
        ("1 + 0/(s-1)", "s - 1"),
        ("1/s + s^(-sqrt(2))", "s^(sqrt(2) - 1) + 1"),
        ("s + 1/exp(2s)", "s + exp(-2 s)"),
        ("1 + 1/(s+1)^-2", "s^2 + 2 s + 2"),
    ]);
    let result = expand("s/( a+b ) + 1/(1/k) + sqrt(1/ω)").unwrap();
    let texts: Vec<_> = result.denominators().iter().map(|divisor| divisor.text()).collect();
    assert_eq!(texts, ["( a+b )", "k"]);
}

#[test]
fn keeps_what_is_not_polynomial_symbolic() {
    assert_expansions(&[
        ("sqrt(s) + (a*s)^0.3", "s^0.5 + (a^0.3) s^0.3"),
        ("(s^b)^2 s^2.004", "s^(2 b + 2.004)"),
        ("exp(1 - a*s)", "exp(1) exp(-a s)"),
        ("exp(-s/a)", "exp(-(1/a) s)"),
        ("s + exp(j*a)", "s + cos(a) + j sin(a)"),
        ("s + exp(j*pi) + sqrt(2)^2", "s + 1"),
    ]);
    assert_eq!(expand("sin(a) s + sin(a) + cos(b) - cos(b)").unwrap().atoms().len(), 1);
    assert!(expand("s^2.004").unwrap().as_polynomial().is_none());
    assert!(expand("exp(-s)").unwrap().as_polynomial().is_none());
    assert_eq!(expand("s^1.5 s^1.5").unwrap().as_polynomial().unwrap().len(), 4);
}

#[test]
fn pinning_folds_and_merges() {
    let pin = |text, a: i32| expand(text).unwrap().pinned(&[Some(a.into())]).map(|p| p.to_string());
    assert_eq!(pin("s^a + sqrt(a) s^4 + sin(b)", 4).unwrap(), "3 s^4 + sin(b)");
    assert_eq!(pin("s + exp(-a s) + ln(a + 2) - ln(2)", 0).unwrap(), "s + 1");
    assert!(pin("s + 1/(a - 2)", 2).unwrap_err().message().contains("`(a - 2)` vanishes"));
    assert!(pin("s + sqrt(a)", -1).unwrap_err().message().contains("negative"));
}

#[test]
fn constants_are_exact_or_tightly_enclosed() {
    for (text, value) in
        [("0.1 + 0.2", "0.3"), ("8^(-2/3)", "0.25"), ("cos(2pi/3)", "-0.5"), ("(1+j)^4", "-4")]
    {
        assert_eq!(constant(text).as_real().unwrap().exact(), Some(&parse_decimal(value).unwrap()));
    }
    for twelfths in -30..30 {
        let angle = f64::from(twelfths) * std::f64::consts::PI / 12.0;
        for (name, value) in [("sin", angle.sin()), ("cos", angle.cos()), ("tan", angle.tan())] {
            if value.abs() < 100.0 {
                let found = constant(&format!("{name}({twelfths}*pi/12)"));
                assert!((found.re().approx() - value).abs() < 1e-12, "{name} {twelfths}");
                let halves = 2.0 * value;
                assert_eq!(found.re().exact().is_some(), (halves - halves.round()).abs() < 1e-9);
            }
        }
    }
    let root = constant("1/(j*sqrt(2))");
    let (lo, hi, half) = (root.im().lo(), root.im().hi(), Rational::ONE / Rational::from(2));
    assert!(*hi < Rational::ZERO && hi * hi < half && lo * lo > half);
    assert!(root.im().enclosure().width() < 1e-14);
}

#[test]
fn formulas_evaluate_in_each_arithmetic() {
    let result = expand("sqrt((k - 1)^2 + a/b)").unwrap();
    let atom = &result.atoms()[0];
    assert_eq!(atom.parameters(), [0, 1, 2]);
    assert_eq!(atom.exact(&[18, 2, 5].map(Rational::from)), Some(5.into()));
    assert_eq!(atom.exact(&[18, 0, 5].map(Rational::from)), None);
    assert_eq!(atom.eval(&[18.0, 2.0, 5.0]), 5.0);
    assert!(!atom.eval::<Interval>(&[]).is_known());
}
