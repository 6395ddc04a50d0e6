//! Errors and warnings, with their place in the input.

use std::fmt;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use dstab_expr::{Span, closest};
use dstab_proof::Stop;

/// A named text: a file, or the value of an option.
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) name: String,
    pub(crate) text: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) input: Arc<Input>,
    pub(crate) span: Span,
}

/// Swaps each character that could steer a terminal for one visible character.
fn printable(text: &str) -> String {
    let visible = |c: char| match c {
        '\t' => ' ',
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(c)).unwrap_or('\u{fffd}'),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => c,
    };
    text.chars().map(visible).collect()
}

/// A message may quote the user's text, which may be of any length.
fn brief(text: &str) -> String {
    match text.char_indices().nth(400) {
        Some((end, _)) => printable(&text[..end]) + "...",
        None => printable(text),
    }
}

impl Place {
    pub(crate) fn whole(name: &str, text: String) -> Self {
        Self { span: 0..text.len(), input: Arc::new(Input { name: name.to_owned(), text }) }
    }

    pub(crate) fn at(&self, span: Span) -> Self {
        Self { input: self.input.clone(), span }
    }

    pub(crate) fn error(&self, message: impl AsRef<str>) -> ProblemError {
        let mut error = ProblemError::new(message);
        error.0.place = Some(self.clone());
        error
    }

    /// The number of the first line, and its text before, within and after the span.
    fn line(&self) -> (usize, [&str; 3]) {
        let text = &self.input.text;
        let (before, rest) = text.split_at(text.floor_char_boundary(self.span.start));
        let rest = rest.split('\n').next().unwrap_or(rest);
        let (within, after) = rest.split_at(rest.ceil_char_boundary(self.span.len()));
        (
            before.matches('\n').count() + 1,
            [before.rsplit('\n').next().unwrap_or(""), within, after],
        )
    }

    fn line_and_column(&self) -> (usize, usize) {
        let (line, [before, ..]) = self.line();
        (line, before.chars().count() + 1)
    }
}

/// Why a problem was refused. It displays as an excerpt of the input, without an `error:` prefix.
#[derive(Clone, Debug)]
pub struct ProblemError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    help: Option<String>,
    place: Option<Place>,
    stop: Option<Stop>,
}

impl ProblemError {
    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        Self(Box::new(Details {
            message: brief(message.as_ref()),
            help: None,
            place: None,
            stop: None,
        }))
    }

    /// Adds advice on what to write instead.
    #[must_use]
    pub fn with_help(mut self, help: impl AsRef<str>) -> Self {
        self.0.help = Some(brief(help.as_ref()));
        self
    }

    pub(crate) fn with_stop(mut self, stop: Option<Stop>) -> Self {
        self.0.stop = stop;
        self
    }

    pub(crate) fn suggesting(self, word: &str, choices: &[&str]) -> Self {
        match closest(word, choices.iter().copied()) {
            Some(other) => self.with_help(format!("did you mean `{other}`?")),
            None if choices.is_empty() => self,
            None => self.with_help(format!("the choices are `{}`", choices.join("`, `"))),
        }
    }

    /// The cause, on one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to write instead.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where the fault begins. Both count from 1, and the column counts characters.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref().map(Place::line_and_column)
    }

    /// Set if the budget ran out, in which case the input may be fine.
    pub fn stop(&self) -> Option<Stop> {
        self.0.stop
    }
}

impl fmt::Display for ProblemError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut group = Group::with_title(Level::ERROR.no_name().primary_title(self.message()));
        if let Some(place) = &self.0.place {
            let (line, parts) = place.line();
            let [before, within, after] = parts.map(printable);
            let marked = AnnotationKind::Primary.span(before.len()..before.len() + within.len());
            let snippet = Snippet::source(before + &within + &after).line_start(line);
            group = group.element(snippet.path(printable(&place.input.name)).annotation(marked));
        }
        if let Some(help) = self.help() {
            group = group.element(Level::HELP.message(help));
        }
        f.write_str(&Renderer::plain().render(&[group]))
    }
}

impl std::error::Error for ProblemError {}

/// Something in a valid problem that may be a slip. It displays as one line.
#[derive(Clone, Debug)]
pub struct Warning {
    pub(crate) message: String,
    pub(crate) place: Place,
}

impl Warning {
    /// What looks wrong.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.place.line_and_column();
        write!(f, "{} ({}:{line}:{column})", self.message, printable(&self.place.input.name))
    }
}
