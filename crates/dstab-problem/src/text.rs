//! Text that remembers where each of its bytes was typed.

use dstab_expr::{Constant, Expr, ExprError, Formula, Scope, Span};
use dstab_proof::Budget;

use crate::error::Place;
use crate::{ProblemError, Result};

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) value: String,
    pub(crate) place: Place,
    /// The offset in the input of each byte of `value`, and of its end.
    offsets: Vec<usize>,
}

impl Text {
    /// The text at `place`, as it stands.
    pub(crate) fn verbatim(place: Place) -> Self {
        let value = place.input.text[place.span.clone()].to_owned();
        Self { value, offsets: (place.span.start..=place.span.end).collect(), place }
    }

    /// Text that was not typed in this form. All of it points at `place`.
    pub(crate) fn generated(value: &str, place: Place) -> Self {
        let mut offsets = vec![place.span.start; value.len()];
        offsets.push(place.span.end);
        Self { value: value.to_owned(), offsets, place }
    }

    /// It stands for something without a text: any span in it is all of `place`.
    pub(crate) fn whole(place: Place) -> Self {
        Self { value: String::new(), offsets: Vec::new(), place }
    }

    /// The decoded `value` of the TOML string at `place`, matched up with its source.
    pub(crate) fn quoted(value: &str, place: Place) -> Self {
        let raw = &place.input.text[place.span.clone()];
        let (escapes, long) =
            (raw.starts_with('"'), raw.starts_with("\"\"\"") || raw.starts_with("'''"));
        let mut rest = raw.get(if long { 3 } else { 1 }..).unwrap_or("");
        rest = rest.strip_prefix('\n').unwrap_or(rest);
        let mut offsets = Vec::with_capacity(value.len() + 1);
        for c in value.chars() {
            while escapes && rest.starts_with('\\') && rest[1..].starts_with([' ', '\t', '\n']) {
                rest = rest[1..].trim_start_matches([' ', '\t', '\n']);
            }
            offsets.extend(std::iter::repeat_n(place.span.end - rest.len(), c.len_utf8()));
            let typed = match rest.as_bytes() {
                [b'\\', b'x', ..] if escapes => 4,
                [b'\\', b'u', ..] if escapes => 6,
                [b'\\', b'U', ..] if escapes => 10,
                [b'\\', ..] if escapes => 2,
                _ => c.len_utf8(),
            };
            rest = rest.get(typed..).unwrap_or("");
        }
        offsets.push(place.span.end - rest.len());
        Self { value: value.to_owned(), offsets, place }
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.offsets.pop();
        self.offsets.extend(&other.offsets);
        self.value += &other.value;
    }

    /// Appends text that points at the present end.
    pub(crate) fn append_generated(&mut self, value: &str) {
        self.append(&Self::generated(value, self.at(self.value.len()..self.value.len())));
    }

    pub(crate) fn at(&self, span: Span) -> Place {
        if self.offsets.is_empty() {
            return self.place.clone();
        }
        let offset = |index: usize| self.offsets[index.min(self.value.len())];
        self.place.at(offset(span.start)..offset(span.end))
    }

    pub(crate) fn slice(&self, span: Span) -> Self {
        let (value, offsets) = (&self.value[span.clone()], &self.offsets[span.start..=span.end]);
        Self { value: value.to_owned(), offsets: offsets.to_vec(), place: self.at(span) }
    }

    pub(crate) fn trimmed(&self) -> Self {
        let start = self.value.len() - self.value.trim_start().len();
        self.slice(start..start + self.value.trim().len())
    }

    /// Whether it starts with a `[` that its last character closes.
    pub(crate) fn is_bracketed(&self) -> bool {
        let (text, mut depth) = (self.value.trim(), 0);
        let closing = text.find(|c| {
            depth += i32::from(c == '[') - i32::from(c == ']');
            depth == 0
        });
        text.starts_with('[') && closing.is_none_or(|at| at + 1 == text.len())
    }

    /// The trimmed text on either side of the first `separator`.
    pub(crate) fn split_once(&self, separator: &str) -> Option<(Self, Self)> {
        let at = self.value.find(separator)?;
        let after = self.slice(at + separator.len()..self.value.len());
        Some((self.slice(0..at).trimmed(), after.trimmed()))
    }

    /// The two parts of `a, b` or `[a, b]`.
    pub(crate) fn pair(&self) -> Option<(Self, Self)> {
        let text = self.trimmed();
        let bracketed = text.value.starts_with('[') && text.value.ends_with(']');
        if bracketed { text.slice(1..text.value.len() - 1) } else { text }.split_once(",")
    }

    pub(crate) fn locate(&self, error: &ExprError) -> ProblemError {
        let own = error.origin().and_then(|origin| origin.downcast_ref::<Self>());
        let located =
            own.unwrap_or(self).at(error.span()).error(error.message()).with_stop(error.stop());
        match error.help() {
            Some(help) => located.with_help(help),
            None => located,
        }
    }

    pub(crate) fn parse(&self) -> Result<Expr> {
        Expr::parse(&self.value).map_err(|error| self.locate(&error))
    }
}

/// Evaluates constant expressions, and notes which names they use.
pub(crate) struct Evaluator<'a> {
    pub(crate) scope: Scope,
    pub(crate) used: std::collections::HashSet<String>,
    /// The names of parameters, which the scope does not hold.
    pub(crate) varying: std::collections::HashSet<String>,
    pub(crate) budget: &'a Budget,
}

impl Evaluator<'_> {
    pub(crate) fn constant(&mut self, text: &Text) -> Result<Constant> {
        let expr = text.parse()?;
        for (name, span) in expr.names() {
            if self.varying.contains(name) {
                return Err(text
                    .at(span)
                    .error(format!("expected a constant, but `{name}` varies")));
            }
            self.used.insert(name.to_owned());
        }
        self.scope.constant(&expr, self.budget).map_err(|error| text.locate(&error))
    }

    /// A real constant within the range of floating point.
    pub(crate) fn real(&mut self, text: &Text) -> Result<Formula> {
        let value = self.constant(text)?;
        match value.as_real() {
            None => Err(text.place.error("expected a real number")),
            Some(x) if !x.enclosure().is_known() => {
                Err(text.place.error("this number is too large"))
            }
            Some(_) => Ok(value.formulas().re.clone()),
        }
    }
}
