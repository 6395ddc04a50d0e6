//! Formulas and quasi-polynomials as text.

use std::cmp::Reverse;
use std::fmt;

use dstab_arith::{ComplexRational, Rational, format_rational, nearest_f64};
use dstab_poly::Monomial;
use num_traits::Zero;

use crate::formula::Shape;
use crate::{ComplexPoly, Formula, QuasiPolynomial, RealPoly, Term};

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Power,
    Atom,
}

fn formula_text(formula: &Formula, names: &[String], needed: Level) -> String {
    let part = |x, level| formula_text(x, names, level);
    let (text, level) = match formula.shape() {
        Shape::Rational(value) => match format_rational(value) {
            text if text.starts_with('-') => (text, Level::Sum),
            text if text.contains('/') => (text, Level::Product),
            text => (text, Level::Atom),
        },
        Shape::Bounded(number) => match number.0.approx() {
            value @ ..0.0 => (format!("{value:?}"), Level::Sum),
            value => (format!("{value:?}"), Level::Atom),
        },
        Shape::Pi => ("pi".to_owned(), Level::Atom),
        Shape::Parameter(k) => {
            (names.get(*k).cloned().unwrap_or_else(|| format!("q{}", k + 1)), Level::Atom)
        }
        Shape::Sum(all) => (
            signed_sum(all.iter().map(|x| (x.inverted, part(&x.value, Level::Product)))),
            Level::Sum,
        ),
        Shape::Product(all) => {
            let mut text = String::new();
            for factor in all {
                text += match (text.is_empty(), factor.inverted) {
                    (true, false) => "",
                    (true, true) => "1/",
                    (false, false) => "*",
                    (false, true) => "/",
                };
                text += &part(&factor.value, Level::Power);
            }
            (text, Level::Product)
        }
        Shape::IntegerPower(x, n) if *n < 0 => {
            (format!("{}^({n})", part(x, Level::Atom)), Level::Power)
        }
        Shape::IntegerPower(x, n) => (format!("{}^{n}", part(x, Level::Atom)), Level::Power),
        Shape::RealPower(x, y) => {
            (format!("{}^{}", part(x, Level::Atom), part(y, Level::Atom)), Level::Power)
        }
        Shape::Sampled(all, index) => {
            let mut varying = Vec::new();
            for argument in all.arguments.iter().filter(|x| !x.value.is_constant()) {
                varying.extend(argument.value.parameters());
            }
            varying.sort_unstable();
            varying.dedup();
            let mut texts: Vec<_> = varying
                .into_iter()
                .map(|k| formula_text(&Formula::parameter(k), names, Level::Sum))
                .collect();
            let part = all.arguments.last().filter(|x| x.value != 1.into() && !texts.is_empty());
            texts.extend(part.map(|x| formula_text(&x.value, names, Level::Sum)));
            match formula.eval::<f64>(&[]) {
                value if texts.is_empty() => (format!("{value:?}"), Level::Sum),
                _ => (format!("{}({})", all.name(*index), texts.join(", ")), Level::Atom),
            }
        }
        Shape::Call(function, x) => {
            (format!("{}({})", function.name(), part(x, Level::Sum)), Level::Atom)
        }
    };
    if level < needed { format!("({text})") } else { text }
}

impl Formula {
    /// The formula as an expression. Parameters without a name are `q1`, `q2`, ...
    pub fn display(&self, names: &[String]) -> String {
        formula_text(self, names, Level::Sum)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.display(&[]))
    }
}

/// Joins terms, each with whether it is subtracted.
pub(crate) fn signed_sum(terms: impl IntoIterator<Item = (bool, String)>) -> String {
    let mut text = String::new();
    for (negative, term) in terms {
        text += match (text.is_empty(), negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &term;
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

fn juxtaposed(left: &str, right: &str) -> String {
    match (left, right) {
        (only, "") | ("1", only) => only.to_owned(),
        _ if left.contains('/') && !left.contains(['(', '[']) => format!("({left}) {right}"),
        _ => format!("{left} {right}"),
    }
}

fn magnitude(value: &Rational) -> (bool, String) {
    (*value < Rational::ZERO, format_rational(value).trim_start_matches('-').to_owned())
}

fn complex_text(value: &ComplexRational) -> (bool, String) {
    let (re, (negative, im)) = (magnitude(&value.re), magnitude(&value.im));
    let im =
        (negative, if im.contains('/') || im == "1" { juxtaposed(&im, "j") } else { im + "j" });
    match (value.re.is_zero(), value.im.is_zero()) {
        (_, true) => re,
        (true, false) => im,
        (false, false) => (false, format!("({})", signed_sum([re, im]))),
    }
}

fn summands(poly: &ComplexPoly, labels: &[String]) -> Vec<(bool, String)> {
    let mut terms: Vec<_> = poly.terms().collect();
    terms.sort_by_key(|(monomial, _)| Reverse(monomial.degree()));
    let power = |(variable, exponent): (usize, usize)| match exponent {
        1 => labels[variable].clone(),
        _ => format!("{}^{exponent}", labels[variable]),
    };
    let text = terms.into_iter().map(|(monomial, value)| {
        let (negative, number) = complex_text(value);
        (negative, juxtaposed(&number, &monomial.powers().map(power).collect::<Vec<_>>().join(" ")))
    });
    text.collect()
}

/// The summands of `poly` times the text `factor`.
fn times(poly: &ComplexPoly, factor: &str, labels: &[String]) -> Vec<(bool, String)> {
    match summands(poly, labels) {
        all if factor.is_empty() => all,
        all if all.len() == 1 => vec![(all[0].0, juxtaposed(&all[0].1, factor))],
        all => vec![(false, format!("({}) {factor}", signed_sum(all)))],
    }
}

fn term_text(term: &Term, variable: char, labels: &[String]) -> Vec<(bool, String)> {
    let complex = |poly: &RealPoly| poly.map(|c| ComplexRational::from(c.clone()));
    let mut factors = match signed_sum(summands(&complex(&term.order), labels)).as_str() {
        "0" => vec![],
        "1" => vec![variable.to_string()],
        order if order.contains([' ', '-', '/', '^']) => vec![format!("{variable}^({order})")],
        order => vec![format!("{variable}^{order}")],
    };
    if !term.delay.is_zero() {
        let (negated, name) = (-complex(&term.delay), variable.to_string());
        factors.push(format!("exp({})", signed_sum(times(&negated, &name, labels))));
    }
    times(&term.coefficient, &factors.join(" "), labels)
}

impl QuasiPolynomial {
    /// The same function, with the two parts of one complex parameter shown as that parameter. It is
    /// `None` if there is none that enters as a whole.
    fn with_a_complex_name(&self) -> Option<Self> {
        let mut reals = self.labels.iter().enumerate();
        reals.find_map(|(re, label)| {
            let name = label.strip_prefix("re(")?.strip_suffix(')')?;
            let whole = ComplexPoly::variable(re)
                + ComplexPoly::variable(re + 1).scaled(&ComplexRational::i());
            let is_own = |variable: &usize| (re..=re + 1).contains(variable);
            let mut shown = self.clone();
            for Term { coefficient, order, delay } in &mut shown.terms {
                let along = coefficient.pinned(|v| (v == re + 1).then(Zero::zero));
                let is_free = !order.variables().iter().chain(&delay.variables()).any(is_own);
                (is_free && along.substitute(re, &whole) == *coefficient).then_some(())?;
                *coefficient = along;
            }
            name.clone_into(&mut shown.labels[re]);
            (!self.atoms.iter().any(|atom| atom.parameters().iter().any(is_own))).then_some(shown)
        })
    }
}

/// Writes the highest power first, and the terms with a delay last.
impl fmt::Display for QuasiPolynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(mut shown) = self.with_a_complex_name() {
            while let Some(next) = shown.with_a_complex_name() {
                shown = next;
            }
            return shown.fmt(f);
        }
        let atoms = self.atoms.iter().map(|atom| formula_text(atom, &self.labels, Level::Atom));
        let labels: Vec<_> = self.labels.iter().cloned().chain(atoms).collect();
        // Symbolic orders are ranked by their value with every parameter at 1.
        let mut point = vec![1.0; self.labels.len()];
        point.extend(self.atoms.iter().map(|atom| atom.eval(&point)).collect::<Vec<_>>());
        let height = |term: &Term| -> f64 {
            let summand = |(m, c): (&Monomial, _)| {
                m.powers().fold(nearest_f64(c), |all, (v, e)| all * point[v].powi(e as i32))
            };
            term.order.terms().map(summand).sum()
        };
        let mut terms: Vec<_> = self.terms.iter().collect();
        terms.sort_by(|a, b| a.delay.cmp(&b.delay).then(height(b).total_cmp(&height(a))));
        let all = terms.into_iter().flat_map(|term| term_text(term, self.variable, &labels));
        f.write_str(&signed_sum(all))
    }
}
