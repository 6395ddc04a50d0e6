//! A failing member, as text and as JSON.

use dstab::arith::{Complex64, Rational, decimal_of, format_rational, nearest_f64};
use dstab::text::short;
use dstab::{Problem, Witness};
use serde_json::{Value, json};

use crate::summary::{list, row};

/// Each name with its value, or with its real and imaginary part.
fn named<'a>(problem: &'a Problem, witness: &'a Witness) -> Vec<(&'a str, Vec<&'a Rational>)> {
    let mut named: Vec<(&str, Vec<_>)> = Vec::new();
    for (parameter, value) in problem.parameters().iter().zip(witness.parameters()) {
        match named.last_mut() {
            Some(last) if parameter.is_imaginary_part() => last.1.push(value),
            _ => named.push((parameter.name(), vec![value])),
        }
    }
    named
}

/// A value as `--set` takes it.
fn exact_text(parts: &[&Rational]) -> String {
    match parts {
        [re, im] if **im < Rational::ZERO => {
            format!("{}{}*j", format_rational(re), format_rational(im))
        }
        [re, im] => format!("{}+{}*j", format_rational(re), format_rational(im)),
        _ => parts.iter().map(|part| format_rational(part)).collect(),
    }
}

pub(crate) fn json(problem: &Problem, witness: &Witness) -> Value {
    let named = named(problem, witness);
    let number = |parts: &[&Rational]| match parts {
        [value] => json!(nearest_f64(value)),
        _ => parts.iter().map(|part| nearest_f64(part)).collect(),
    };
    let mut json = json!({
        "parameters": named.iter().map(|(name, parts)| (*name, number(parts))).collect::<Value>(),
        "root": witness.root().map(|root| [root.re, root.im]),
    });
    if named.is_empty() {
        json["parameters"] = json!({});
    }
    if witness
        .parameters()
        .iter()
        .any(|value| decimal_of(nearest_f64(value)).as_ref() != Some(value))
    {
        json["exact"] = named.iter().map(|(name, parts)| (*name, exact_text(parts))).collect();
    }
    json
}

/// A complex number, without the parts that are only rounding.
pub(crate) fn complex_text(value: Complex64) -> String {
    let [re, im] =
        [value.re, value.im].map(|part| if part.abs() < 1e-14 * value.norm() { 0.0 } else { part });
    match (re, im) {
        (_, 0.0) => short(re, 7),
        (0.0, _) => format!("{}j", short(im, 7)),
        _ => {
            format!("{} {} {}j", short(re, 7), if im < 0.0 { '-' } else { '+' }, short(im.abs(), 7))
        }
    }
}

pub(crate) fn rows(problem: &Problem, witness: &Witness) -> String {
    let values = list(
        named(problem, witness)
            .iter()
            .map(|(name, parts)| format!("{name} = {}", exact_text(parts))),
    );
    let rows = if values.is_empty() { String::new() } else { row("fails at", &values) };
    let Some(root) = witness.root() else {
        return rows + &row("root", "everywhere: this member is identically zero");
    };
    let frequency = match problem.variable() {
        'z' => format!("{} rad/sample", short(root.arg().abs(), 7)),
        _ if root.im.abs() < 1e-14 * root.norm() => "0 rad/s".to_owned(),
        _ => format!("{} rad/s", short(root.im.abs(), 7)),
    };
    rows + &row(
        "root",
        &format!("{} = {}, frequency {frequency}", problem.variable(), complex_text(root)),
    )
}
