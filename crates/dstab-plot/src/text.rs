//! Cleans, measures, wraps and writes text.

use crate::Color;

const MAX_CHARS: usize = 600;

/// Drops control characters and what XML forbids, and cuts very long text short.
pub(crate) fn clean(text: impl AsRef<str>) -> String {
    let forbidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    let spaced = text.as_ref().trim().chars().map(|c| if c.is_whitespace() { ' ' } else { c });
    let mut kept = spaced.filter(|&c| !forbidden(c));
    let mut clean: String = kept.by_ref().take(MAX_CHARS).collect();
    clean.extend(kept.next().map(|_| '…'));
    clean
}

/// The approximate width in DejaVu Sans, which is wider than the fallback fonts.
pub(crate) fn width(text: &str, size: f64) -> f64 {
    let em = |c| match c {
        'i' | 'j' | 'l' | 'I' | 'J' | '\'' => 0.29,
        ' ' | '.' | ',' | ':' | ';' | '/' | '|' => 0.33,
        'f' | 't' | 'r' | '(' | ')' | '[' | ']' | '-' | '!' => 0.4,
        '⁰'..='⁹' | '¹' | '²' | '³' => 0.41,
        'c' | 's' | 'z' | '⁻' | '*' | '_' => 0.54,
        'm' | 'W' | '%' | '@' | '…' | '—' | '\u{2e80}'.. => 1.0,
        'w' | 'M' | '+' | '−' | '×' | '=' | '<' | '>' | '^' | '±' | '&' | '#' | '~' => 0.84,
        'a'..='z' | '0'..='9' => 0.63,
        _ => 0.74,
    };
    size * text.chars().map(em).sum::<f64>()
}

/// Breaks text into the fewest lines that fit `room`, of about equal length.
pub(crate) fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let full = fill_lines(text, size, room);
    let longest_word = text.split(' ').map(|word| width(word, size)).fold(0.0, f64::max);
    let narrower = (10..20).map(|i| room * f64::from(i) / 20.0).filter(|&room| room > longest_word);
    let mut candidates = narrower.map(|room| fill_lines(text, size, room));
    candidates.find(|lines| lines.len() == full.len()).unwrap_or(full)
}

/// Fills each line in turn, and breaks a word only if it is longer than a line.
fn fill_lines(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = text.trim();
    while !rest.is_empty() {
        let mut end = fitting_prefix(rest, size, room);
        if end < rest.len() && !rest[end..].starts_with(' ') {
            end = rest[..end].rfind(' ').unwrap_or(end);
        }
        lines.push(rest[..end].to_owned());
        rest = rest[end..].trim_start();
    }
    lines
}

/// The length in bytes of what fits, and of one character at least.
fn fitting_prefix(text: &str, size: f64, room: f64) -> usize {
    let mut used = 0.0;
    let overflow = text.char_indices().find(|&(index, c)| {
        used += width(&text[index..index + c.len_utf8()], size);
        index > 0 && used > room
    });
    overflow.map_or(text.len(), |(index, _)| index)
}

/// One line of text, ready to place.
pub(crate) struct Label {
    text: String,
    size: f64,
    color: Color,
    attributes: String,
}

impl Label {
    pub(crate) fn new(text: &str, size: f64) -> Self {
        Self { text: text.to_owned(), size, color: Color::INK, attributes: String::new() }
    }

    /// Shrinks by up to a quarter to fit `room`, and then ends in an ellipsis.
    pub(crate) fn within(mut self, room: f64) -> Self {
        self.size *= (room / width(&self.text, self.size)).clamp(0.75, 1.0);
        if width(&self.text, self.size) > room + 1.0 {
            self.text.truncate(fitting_prefix(&self.text, self.size, room - self.size));
            self.text.push('…');
        }
        self
    }

    pub(crate) fn color(self, color: Color) -> Self {
        Self { color, ..self }
    }

    pub(crate) fn with(mut self, attributes: &str) -> Self {
        self.attributes += " ";
        self.attributes += attributes;
        self
    }

    pub(crate) fn centered(self) -> Self {
        self.with(r#"text-anchor="middle""#)
    }

    /// The SVG element, with its baseline at `y`.
    pub(crate) fn at(&self, x: f64, y: f64) -> String {
        let Self { text, size, color, attributes } = self;
        let style = format!(r#"font-size="{size:.1}" fill="{color}"{attributes}"#);
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>\n", escape(text))
    }
}

pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
