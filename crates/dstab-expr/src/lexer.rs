//! Text to tokens.

use dstab_arith::{Rational, parse_decimal};

use crate::{ExprError, Result, Span, limits};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    Number(Rational),
    Superscript(Rational),
    Name(&'a str),
    /// An operator or bracket, in its ASCII form.
    Symbol(char),
    End,
}

fn superscript(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺".chars().zip("0123456789-+".chars()).find(|pair| pair.0 == c).map(|pair| pair.1)
}

pub(crate) fn starts_name(c: char) -> bool {
    (c.is_alphabetic() || c == '_') && c != 'π'
}

pub(crate) fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit() || ('₀'..='₉').contains(&c)
}

fn prefix(text: &str, accept: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !accept(c)).unwrap_or(text.len())]
}

/// An `e` belongs to the number only if digits follow: `2e-3`, but not `2e^(-s)`.
fn number_length(text: &str) -> usize {
    let mantissa = prefix(text, |c| c.is_ascii_digit() || c == '.').len();
    let Some(rest) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let rest = rest.strip_prefix(['+', '-', '−']).unwrap_or(rest);
    match prefix(rest, |c| c.is_ascii_digit()).len() {
        0 => mantissa,
        digits => text.len() - rest.len() + digits,
    }
}

/// The first token at or after byte `from`.
pub(crate) fn token_at(text: &str, from: usize) -> Result<(Token<'_>, Span)> {
    let rest = text[from..].trim_start();
    let start = text.len() - rest.len();
    let Some(first) = rest.chars().next() else { return Ok((Token::End, from..from)) };
    let span = |length: usize| start..start + length;
    let decimal = |digits: &str, length| {
        parse_decimal(digits).map_err(|error| ExprError::new(error.to_string(), &span(length)))
    };
    let one = first.len_utf8();
    let (token, length) = match first {
        '.' if rest[1..].starts_with(|c| starts_name(c) || "*/^".contains(c)) => {
            return Err(unexpected_character(first, &span(one)));
        }
        '0'..='9' | '.' => {
            let length = number_length(rest);
            (Token::Number(decimal(&rest[..length].replace('−', "-"), length)?), length)
        }
        '*' if rest.starts_with("**") => (Token::Symbol('^'), 2),
        '*' | '×' | '·' | '⋅' | '∙' | '∗' => (Token::Symbol('*'), one),
        '-' | '−' | '–' => (Token::Symbol('-'), one),
        '/' | '÷' | '∕' => (Token::Symbol('/'), one),
        '+' | '^' | '(' | ')' | '[' | ']' | ',' | '=' | ';' | '\'' => (Token::Symbol(first), one),
        'π' => (Token::Name("pi"), one),
        _ if starts_name(first) => {
            let name = prefix(rest, continues_name);
            if name.chars().count() > limits::NAME_LENGTH {
                let message = format!("a name may have {} characters at most", limits::NAME_LENGTH);
                return Err(ExprError::new(message, &span(name.len())));
            }
            (Token::Name(name), name.len())
        }
        _ if superscript(first).is_some() => {
            let raised = prefix(rest, |c| superscript(c).is_some());
            let digits: String = raised.chars().filter_map(superscript).collect();
            (Token::Superscript(decimal(&digits, raised.len())?), raised.len())
        }
        _ => return Err(unexpected_character(first, &span(one))),
    };
    Ok((token, span(length)))
}

fn unexpected_character(c: char, span: &Span) -> ExprError {
    let error = ExprError::new(format!("unexpected character `{}`", c.escape_debug()), span);
    match c {
        '{' | '}' => error.with_help("group with round brackets, as in `s^(0.5)`"),
        '±' | '%' => {
            error.with_help("inside an expression, write an uncertain number as `[lo, hi]`")
        }
        '.' => error.with_help("write operators and functions without a point: `s^2`, `exp(-s)`"),
        '√' => error.with_help("write `sqrt(...)`"),
        _ => error,
    }
}
