//! The cells of a text table, without its title, header and row labels.

use super::LARGEST_SIDE;
use super::table::Layout;

/// Room for titles and labels beyond the largest matrix.
const MOST_CELLS: usize = LARGEST_SIDE + 20;

/// The names of a column of labels.
const CORNERS: [&str; 13] = [
    "",
    "#",
    "row",
    "index",
    "idx",
    "id",
    "no",
    "no.",
    "nr",
    "nr.",
    "label",
    "state",
    "unnamed: 0",
];

/// A line's number, and what is wrong there.
pub(super) type Fault = (usize, String);

pub(super) struct Row<'a> {
    pub(super) line: usize,
    /// The line as it was written.
    pub(super) text: &'a str,
    /// Trimmed and unquoted. The last one is not empty.
    pub(super) cells: Vec<&'a str>,
}

/// A blank as the `separator` stands for any run of blanks.
fn split(mut rest: &str, separator: char) -> Result<Vec<&str>, String> {
    let mut cells = Vec::new();
    let is_padding = |c: char| c.is_whitespace() && (c != separator || c == ' ');
    rest = rest.trim_end_matches(|c: char| c == separator || c.is_whitespace());
    while !rest.is_empty() {
        rest = rest.trim_start_matches(is_padding);
        let mut is_quoted = false;
        let end = rest.find(|c| {
            is_quoted ^= c == '"';
            c == separator && !is_quoted
        });
        if is_quoted {
            return Err("a quote is not closed".into());
        }
        if cells.len() == MOST_CELLS {
            return Err(format!("there are more than {LARGEST_SIDE} columns"));
        }
        let cell = rest[..end.unwrap_or(rest.len())].trim();
        cells.push(cell.strip_prefix('"').and_then(|x| x.strip_suffix('"')).unwrap_or(cell).trim());
        rest = end.map_or("", |end| &rest[end + 1..]);
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    Ok(cells)
}

/// Whether a cell is text, rather than a number or a failed attempt at one.
fn is_word(cell: &str) -> bool {
    const FAILED: [&str; 10] =
        ["nan", "inf", "infinity", "na", "n/a", "#n/a", "null", "none", "true", "false"];
    let is_error = cell.starts_with('#') && (cell.ends_with(['!', '?']) || cell.starts_with("##"));
    let first = cell.chars().find(|c| c.is_alphanumeric());
    first.map_or(cell == "#", char::is_alphabetic)
        && !is_error
        && !FAILED.iter().any(|x| cell.eq_ignore_ascii_case(x))
}

/// Whether the cells count up from 0 or 1.
pub(super) fn is_numbering<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| cells.clone().zip(first..).all(|(cell, k)| cell.parse() == Ok::<usize, _>(k)))
}

/// The rows that should hold numbers.
pub(super) struct Body<'a> {
    pub(super) rows: Vec<Row<'a>>,
    /// Whether a column of labels was taken off.
    pub(super) has_labels: bool,
    /// Whether a line above names the columns.
    pub(super) has_header: bool,
    /// Whether that line looks like data, and only `header = true` made it the header.
    pub(super) is_header_forced: bool,
}

impl Body<'_> {
    pub(super) fn drop_labels(&mut self) {
        self.rows.iter_mut().for_each(|row| drop(row.cells.drain(..row.cells.len().min(1))));
        self.has_labels = true;
    }
}

pub(super) fn body<'a>(
    lines: &[(usize, &'a str)],
    separator: char,
    layout: Layout,
) -> Result<Body<'a>, Fault> {
    let mut rows = Vec::new();
    for &(line, text) in lines {
        if rows.len() == MOST_CELLS {
            return Err((line, format!("there are more than {LARGEST_SIDE} rows")));
        }
        let cells = split(text, separator).map_err(|fault| (line, fault))?;
        rows.extend((!cells.is_empty()).then_some(Row { line, text, cells }));
    }
    let no_numbers = || (1, "no row of numbers was found".to_owned());
    let last = &rows.last().ok_or_else(no_numbers)?.cells;
    let (width, has_words) = (last.len(), last.iter().any(|cell| is_word(cell)));
    let is_heading = |row: &Row<'_>| {
        let words = row.cells.iter().filter(|cell| is_word(cell)).count();
        let is_title = is_word(row.cells[0]) && words > 1 && !has_words && row.cells.len() != width;
        is_title || row.cells.iter().all(|cell| cell.is_empty() || is_word(cell))
    };
    let start = rows.iter().position(|row| !is_heading(row)).ok_or_else(no_numbers)?;
    let above = rows.drain(..start).next_back();
    let names = above.as_ref().map_or(0, |above| above.cells.len());
    let slots = lines.last().map_or(0, |last| last.1.split(separator).count());
    if separator != ' ' && (width + 1..=slots).contains(&names) {
        return Err((rows[0].line, format!("column {names} has a name, but an empty cell")));
    }
    // R gives no name to the column that numbers the rows from 1.
    let mut has_header = names == width || (names + 1 == width && rows[0].cells[0] == "1");
    let mut header = above.filter(|_| names == width);

    let is_header_forced = layout.header == Some(true) && !has_header;
    if is_header_forced {
        header = Some(rows.remove(0)).filter(|header| header.cells.len() == width);
        has_header = true;
    }

    let indent = |row: &Row<'_>| row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let margin = rows.iter().map(indent).min().ok_or_else(no_numbers)?;
    for row in rows.iter_mut().chain(&mut header) {
        row.cells.drain(..margin);
    }
    // An empty corner before 0, 1, 2, ... is how pandas heads its columns.
    let is_labelled = |rows: &[Row<'_>]| {
        rows.iter().all(|row| is_word(row.cells[0]))
            || is_numbering(rows.iter().map(|row| row.cells[0]))
    };
    if let [first, others @ ..] = &rows[..]
        && layout.header.is_none()
        && first.cells[0].is_empty()
        && is_numbering(first.cells[1..].iter().copied())
        && is_labelled(others)
    {
        (header, has_header) = (Some(rows.remove(0)), true);
    }
    let corner = header
        .as_ref()
        .and_then(|header| Some((header.line, header.cells.first()?.to_lowercase())));
    let corner = corner.filter(|x| CORNERS.contains(&x.1.as_str()));
    let are_words = rows.iter().all(|row| is_word(row.cells[0]));
    let has_labels = match (layout.index, corner) {
        (Some(is_index), _) => is_index || are_words,
        (None, Some((line, _))) if !is_labelled(&rows) => {
            let fault = "the first column may hold labels or numbers\n\
                add `index = true` beside `file` to skip it, or `index = false` if it is data";
            return Err((line, fault.into()));
        }
        (None, corner) => corner.is_some() || are_words,
    };
    let mut body = Body { rows, has_labels: false, has_header, is_header_forced };
    if has_labels {
        body.drop_labels();
    }
    Ok(body)
}
