//! The notation of blocks: their functions, and matrices in MATLAB's form.

use super::Parser;
use crate::builtin::Builtin;
use crate::lexer::{Token, token_at};
use crate::syntax::{Kind, Node};
use crate::{ExprError, Result, Span};

/// The text of the bracket that `text` starts with, and how many commas and semicolons it has
/// outside inner brackets.
fn bracket(text: &str) -> (&str, usize, usize) {
    let (mut depth, mut commas, mut semicolons) = (0_usize, 0, 0);
    for (at, c) in text.char_indices() {
        match c {
            '(' | '[' => depth += 1,
            ')' | ']' if depth <= 1 => return (&text[..=at], commas, semicolons),
            ')' | ']' => depth -= 1,
            ',' if depth == 1 => commas += 1,
            ';' if depth == 1 => semicolons += 1,
            _ => {}
        }
    }
    (text, commas, semicolons)
}

pub(crate) fn range_in_vector(span: &Span) -> ExprError {
    ExprError::new("a vector or matrix cannot hold a range", span)
        .with_help("give the uncertain number a name, and declare that as uncertain")
}

impl Parser<'_> {
    fn gap(&self) -> &str {
        self.text.get(self.end..self.span.start).unwrap_or("")
    }

    /// Whether a blank ends an entry here, as in `[1 -2]` but not in `[1 - 2]`.
    pub(super) fn at_next_entry(&self) -> bool {
        let is_sign = matches!(self.token, Token::Symbol('+' | '-'));
        self.is_in_row
            && !self.gap().is_empty()
            && (self.gap().contains('\n')
                || !(is_sign && self.text[self.span.end..].starts_with(char::is_whitespace)))
    }

    /// Whether the `[` here opens a matrix, and not an uncertain number.
    pub(super) fn at_matrix(&self) -> bool {
        let (inside, commas, semicolons) = bracket(&self.text[self.span.start..]);
        let is_nested = inside[1..].trim_start().starts_with('[');
        self.declared.is_some()
            && (self.reads_vectors || commas == 0 || semicolons > 0 || (is_nested && commas > 0))
    }

    /// The call of a function on blocks, if one starts here. A declared name is no function.
    pub(super) fn application(&mut self, name: &str) -> Result<Option<Node>> {
        let is_free = self.declared.is_some_and(|is_declared| !is_declared(name));
        let Some((function, usage, counts)) = Builtin::named(name).filter(|_| is_free) else {
            return Ok(None);
        };
        if token_at(self.text, self.span.end)?.0 != Token::Symbol('(') {
            return Ok(None);
        }
        let start = self.span.start;
        self.advance()?;
        let opening = self.span.clone();
        // As in MATLAB, `diag([a, b])` has two entries.
        let (inside, commas, _) = bracket(&self.text[opening.start..]);
        let is_list =
            function == Builtin::Diag && commas == 0 && inside[1..].trim_start().starts_with('[');
        let outer = (self.is_in_row, self.reads_vectors);
        (self.is_in_row, self.reads_vectors) =
            (false, outer.1 || is_list || function.takes_vectors());
        self.advance()?;
        let mut arguments = vec![self.nested(Self::sum)?];
        while self.eat(',')? {
            arguments.push(self.nested(Self::sum)?);
        }
        (self.is_in_row, self.reads_vectors) = outer;
        self.close(')', &opening)?;
        if !counts.contains(&arguments.len()) {
            return Err(ExprError::new(format!("expected `{usage}`"), &(start..self.end)));
        }
        Ok(Some(self.node(start, Kind::Apply(function, arguments))))
    }

    pub(super) fn matrix(&mut self) -> Result<Node> {
        let (opening, outer) = (self.span.clone(), (self.is_in_row, self.reads_vectors));
        (self.is_in_row, self.reads_vectors) = (true, true);
        self.advance()?;
        let mut rows = vec![Vec::new()];
        while !matches!(self.token, Token::End | Token::Symbol(']' | ')')) {
            if self.gap().contains('\n') || self.token == Token::Symbol(';') {
                rows.push(Vec::new());
            }
            if !self.eat(';')? {
                let entry = self.sum()?;
                if let Some(row) = rows.last_mut() {
                    row.push(entry);
                }
                let is_parted = matches!(self.token, Token::End | Token::Symbol(']' | ')' | ';'));
                if !(is_parted || !self.gap().is_empty() || self.token == Token::Symbol(',')) {
                    return Err(self.unexpected("an operator, a blank or `]`"));
                }
                self.eat(',')?;
            }
        }
        (self.is_in_row, self.reads_vectors) = outer;
        self.close(']', &opening)?;
        rows.retain(|row| !row.is_empty());
        let span = opening.start..self.end;
        if !self.reads_vectors
            && rows.iter().flatten().count() < 2
            && !self.text[span.clone()].contains(';')
        {
            let message = "square brackets hold an uncertain number, `[lo, hi]`";
            return Err(ExprError::new(message, &span)
                .with_help("separate the two ends with a comma, and group with round brackets"));
        }
        let is_bracket = |entry: &&Node| matches!(entry.kind, Kind::Matrix(_));
        let is_pair = |entry: &&Node| matches!(bracket(&self.text[entry.span.clone()]), (_, 1, 0));
        let (inside, commas, _) = bracket(&self.text[span.clone()]);
        if !rows.iter().flatten().all(|entry| is_bracket(&entry)) {
            if let Some(inner) = rows.iter().flatten().filter(is_bracket).find(is_pair) {
                return Err(range_in_vector(&inner.span));
            }
        } else if commas > 0 && !inside.contains(';') {
            // A list of rows, as in Python.
            rows = rows.into_iter().flatten().map(|row| vec![row]).collect();
        }
        Ok(Node { kind: Kind::Matrix(rows), span })
    }
}
