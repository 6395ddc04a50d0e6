//! Tokens to a syntax tree, by recursive descent.

mod blocks;

use std::sync::Arc;

pub(crate) use self::blocks::range_in_vector;
use crate::builtin::Builtin;
use crate::lexer::{Token, token_at};
use crate::syntax::{Function, Kind, Node, Operand};
use crate::{Expr, ExprError, Result, Span, limits};

/// Whether a name is declared; `None` where the notation of blocks is not read.
type Declared<'a> = Option<&'a dyn Fn(&str) -> bool>;

pub(crate) fn parse(text: &str, declared: Declared<'_>, reads_vectors: bool) -> Result<Expr> {
    if text.len() > limits::TEXT_BYTES {
        let message = format!("an expression may have {} bytes at most", limits::TEXT_BYTES);
        return Err(ExprError::new(message, &(0..0)));
    }
    let (token, span) = token_at(text, 0)?;
    if token == Token::End {
        return Err(ExprError::new("the expression is empty", &span));
    }
    let shared = text.into();
    let mut parser = Parser {
        text,
        shared,
        token,
        span,
        end: 0,
        depth: 0,
        intervals: Vec::new(),
        declared,
        reads_vectors,
        is_in_row: false,
    };
    let root = parser.sum()?;
    let equals = parser.span.start;
    if parser.eat('=')? {
        let zero = matches!(parser.sum()?.kind, Kind::Number(value) if value.is_zero());
        if !zero {
            return Err(ExprError::new(
                "only `= 0` may follow an expression",
                &(equals..parser.end),
            )
            .with_help("give the characteristic function alone, with all terms on one side"));
        }
    }
    if parser.token != Token::End {
        return Err(parser.unexpected("an operator"));
    }
    Ok(Expr { intervals: parser.intervals, ..Expr::of(parser.shared, root) })
}

struct Parser<'a> {
    text: &'a str,
    shared: Arc<str>,
    token: Token<'a>,
    span: Span,
    /// Where the previous token ended.
    end: usize,
    depth: usize,
    intervals: Vec<(Span, [Expr; 2])>,
    declared: Declared<'a>,
    /// Whether square brackets never hold an uncertain number here.
    reads_vectors: bool,
    /// Whether a blank may end an entry of a matrix here.
    is_in_row: bool,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<Token<'a>> {
        self.end = self.span.end;
        let (token, span) = token_at(self.text, self.end)?;
        self.span = span;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn eat(&mut self, symbol: char) -> Result<bool> {
        let found = self.token == Token::Symbol(symbol);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn node(&self, start: usize, kind: Kind) -> Node {
        Node { kind, span: start..self.end }
    }

    fn unexpected(&self, expected: &str) -> ExprError {
        let digit = |c: char| c.is_ascii_digit();
        let message = match self.token {
            Token::End => format!("expected {expected}, but the expression ends"),
            Token::Symbol(',')
                if self.text[..self.span.start].ends_with(digit)
                    && self.text[self.span.end..].starts_with(digit) =>
            {
                return ExprError::new("a comma inside a number", &self.span)
                    .with_help("write a decimal point, not a decimal comma: `0.5`");
            }
            Token::Symbol(c @ (')' | ']')) if self.depth == 0 => format!("`{c}` closes no bracket"),
            Token::Symbol(c @ (';' | '\'')) => {
                format!("unexpected character `{}`", c.escape_debug())
            }
            Token::Number(_) => format!("expected {expected} before this number"),
            _ => format!("expected {expected}, found `{}`", &self.text[self.span.clone()]),
        };
        ExprError::new(message, &self.span)
    }

    fn nested(&mut self, inner: impl FnOnce(&mut Self) -> Result<Node>) -> Result<Node> {
        if self.depth == limits::NESTING {
            let message = format!("the expression is nested more than {} deep", limits::NESTING);
            return Err(ExprError::new(message, &self.span));
        }
        self.depth += 1;
        let node = inner(self);
        self.depth -= 1;
        node
    }

    fn sum(&mut self) -> Result<Node> {
        let start = self.span.start;
        let mut terms = vec![Operand::new(false, self.product()?)];
        while let Token::Symbol(sign @ ('+' | '-')) = self.token
            && !self.at_next_entry()
        {
            self.advance()?;
            terms.push(Operand::new(sign == '-', self.product()?));
        }
        Ok(if terms.len() == 1 {
            terms.remove(0).value
        } else {
            self.node(start, Kind::Sum(terms))
        })
    }

    fn at_juxtaposed_factor(&self) -> bool {
        matches!(self.token, Token::Name(_) | Token::Symbol('(' | '[')) && !self.at_next_entry()
    }

    fn product(&mut self) -> Result<Node> {
        let start = self.span.start;
        let mut factors = vec![Operand::new(false, self.signed()?)];
        loop {
            let operator = self.span.start;
            let divided = self.eat('/')?;
            if !(divided || self.eat('*')? || self.at_juxtaposed_factor()) {
                break;
            }
            factors.push(Operand::new(divided, self.signed()?));
            if divided && self.at_juxtaposed_factor() {
                let message = "ambiguous: it is not clear how far this division reaches";
                return Err(ExprError::new(message, &(operator..self.span.end))
                    .with_help("write `a/(b*c)` or `(a/b)*c`"));
            }
        }
        Ok(match factors.len() {
            1 => factors.remove(0).value,
            _ => self.node(start, Kind::Product(factors)),
        })
    }

    fn signed(&mut self) -> Result<Node> {
        let (start, mut negative) = (self.span.start, false);
        while let Token::Symbol(sign @ ('+' | '-')) = self.token {
            negative ^= sign == '-';
            self.advance()?;
        }
        let node = self.power()?;
        Ok(if negative {
            self.node(start, Kind::Sum(vec![Operand::new(true, node)]))
        } else {
            node
        })
    }

    fn power(&mut self) -> Result<Node> {
        let start = self.span.start;
        let mut base = self.primary()?;
        if self.declared.is_some() && self.eat('\'')? {
            base = self.node(start, Kind::Apply(Builtin::Transpose, vec![base]));
        }
        let exponent = if let Token::Superscript(value) = &self.token {
            let node = Node { kind: Kind::Number(value.clone()), span: self.span.clone() };
            self.advance()?;
            node
        } else if self.eat('^')? {
            let (bare, negative) =
                (self.token != Token::Symbol('('), self.token == Token::Symbol('-'));
            let exponent = self.nested(Self::signed)?;
            let runs_on = matches!(self.token, Token::Name(_)) && self.span.start == self.end;
            if (bare && base.is_name("e") && self.at_juxtaposed_factor()) || (negative && runs_on) {
                let message = "ambiguous: it is not clear how far this exponent reaches";
                return Err(ExprError::new(message, &(start..self.span.end))
                    .with_help("put the exponent in brackets, as in `e^(-2s)`"));
            }
            exponent
        } else {
            return Ok(base);
        };
        Ok(self.node(start, Kind::Power(Box::new([base, exponent]))))
    }

    fn primary(&mut self) -> Result<Node> {
        let span = self.span.clone();
        let kind = match &self.token {
            Token::Symbol('(') => return self.nested(Self::bracketed),
            Token::Symbol('[') if self.at_matrix() => return self.nested(Self::matrix),
            Token::Symbol('[') => return self.nested(Self::interval),
            Token::Number(value) => Kind::Number(value.clone()),
            &Token::Name(name) => match (Function::named(name), self.application(name)?) {
                (Some(function), _) => return self.call(function),
                (None, Some(node)) => return Ok(node),
                (None, None) => Kind::Name(name.to_owned()),
            },
            _ => return Err(self.unexpected("a number, a name or a bracket")),
        };
        self.advance()?;
        Ok(Node { kind, span })
    }

    fn call(&mut self, function: Function) -> Result<Node> {
        let span = self.span.clone();
        self.advance()?;
        if self.token != Token::Symbol('(') {
            let message = format!("`{}` needs its argument in round brackets", function.name());
            return Err(ExprError::new(message, &span));
        }
        let argument = self.nested(Self::bracketed)?;
        Ok(self.node(span.start, Kind::Call(function, Box::new(argument))))
    }

    fn close(&mut self, symbol: char, opening: &Span) -> Result<()> {
        match self.token {
            Token::End => Err(ExprError::new("this bracket is never closed", opening)),
            Token::Symbol(found) if found == symbol => self.advance().map(drop),
            _ => Err(self.unexpected(&format!("an operator or `{symbol}`"))),
        }
    }

    fn bracketed(&mut self) -> Result<Node> {
        let opening = self.span.clone();
        let outer = std::mem::take(&mut self.is_in_row);
        self.advance()?;
        let inner = self.sum()?;
        self.is_in_row = outer;
        self.close(')', &opening)?;
        Ok(self.node(opening.start, inner.kind))
    }

    fn interval(&mut self) -> Result<Node> {
        let (opening, index) = (self.span.clone(), self.intervals.len());
        if index == limits::INTERVALS {
            return Err(ExprError::new(format!("more than {index} uncertain numbers"), &opening));
        }
        self.advance()?;
        let lo = self.sum()?;
        if !self.eat(',')? {
            let message = "square brackets hold an uncertain number, `[lo, hi]`";
            return Err(ExprError::new(message, &(opening.start..self.span.end))
                .with_help("separate the two ends with a comma, and group with round brackets"));
        }
        let hi = self.sum()?;
        if self.token == Token::Symbol(',') {
            let message = "square brackets hold an uncertain number, `[lo, hi]`";
            return Err(ExprError::new(message, &(opening.start..self.span.end)).with_help(
                "write a decimal point, not a decimal comma, and a polynomial in powers of `s`",
            ));
        }
        self.close(']', &opening)?;
        if let Some((inner, _)) = self.intervals.get(index) {
            return Err(ExprError::new("the ends of an uncertain number must be constant", inner));
        }
        let text = &self.shared;
        let end = |root| Expr::of(text.clone(), root);
        self.intervals.push((opening.start..self.end, [lo, hi].map(end)));
        Ok(self.node(opening.start, Kind::Interval(index)))
    }
}
