//! A table's first row and first column, which may number the others instead of holding data.
//!
//! The wanted shape decides where it can. Where both readings fit, a strong suspicion refuses the
//! file. After a slight one the numbers are data, and a warning says so.

use super::Wanted;
use super::cells::{Body, Row, is_numbering};
use super::table::Layout;

#[derive(Clone, Copy, PartialEq)]
enum Suspicion {
    None,
    Slight,
    Strong,
}

/// What the user must be told about a reading.
#[derive(Default)]
pub(super) struct Findings {
    /// Why it cannot be taken on trust.
    pub(super) doubt: Option<String>,
    pub(super) remarks: Vec<String>,
}

fn are_floats<'a>(mut cells: impl Iterator<Item = &'a &'a str>) -> bool {
    cells.all(|cell| cell.contains(['.', ',', 'e', 'E']))
}

/// People pad their cells with blanks, and pandas does not.
fn is_padded(row: &Row<'_>) -> bool {
    row.text.trim_end().contains(' ')
}

fn suspect_header(Body { rows, has_header, .. }: &Body<'_>) -> Suspicion {
    let [first, others @ ..] = &rows[..] else { return Suspicion::None };
    let (width, from_zero) = (first.cells.len(), first.cells[0] == "0");
    let above_floats = are_floats(others.iter().flat_map(|row| &row.cells));
    let is_quoted = |row: &Row<'_>| row.text.trim_end().ends_with('"');
    match is_numbering(first.cells.iter().copied()) {
        _ if others.is_empty() => Suspicion::None,
        true if from_zero && above_floats => Suspicion::Strong,
        _ if *has_header => Suspicion::None,
        true if is_quoted(first) && !others.iter().any(is_quoted) && (from_zero || width > 1) => {
            Suspicion::Strong
        }
        true if from_zero && (width > 2 || !is_padded(first)) => Suspicion::Strong,
        true if above_floats && width > 2 => Suspicion::Strong,
        true if from_zero || width > 2 || (above_floats && width > 1) => Suspicion::Slight,
        // Some programs write the size above the matrix.
        _ if first.cells == [others.len(), width].map(|side| side.to_string()) => Suspicion::Slight,
        _ => Suspicion::None,
    }
}

fn suspect_index(Body { rows, has_labels, has_header, .. }: &Body<'_>) -> Suspicion {
    let labels: Option<Vec<u64>> = rows.iter().map(|row| row.cells[0].parse().ok()).collect();
    let Some(labels) = labels.filter(|_| !has_labels && rows[0].cells.len() > 1) else {
        return Suspicion::None;
    };
    let steps = || labels.windows(2).map(|pair| pair[1].saturating_sub(pair[0]));
    let (counts, rises) = (steps().all(|step| step == 1), steps().all(|step| step > 0));
    let (height, from_zero) = (rows.len(), labels[0] == 0);
    let beside_floats = are_floats(rows.iter().flat_map(|row| &row.cells[1..]));
    let is_like_pandas = from_zero && !is_padded(&rows[0]);
    match counts {
        _ if *has_header && (counts || (rises && height > 2)) => Suspicion::Strong,
        true if height > 2 && (beside_floats || is_like_pandas) => Suspicion::Strong,
        true if height == 2 && beside_floats && is_like_pandas => Suspicion::Strong,
        true if height > 2 && labels[0] <= 1 => Suspicion::Slight,
        true if from_zero => Suspicion::Slight,
        _ => Suspicion::None,
    }
}

/// A first row or column, and the matrix with and without it.
struct Edge {
    subject: String,
    key: &'static str,
    suspicion: Suspicion,
    /// Whether the shape is enough to skip it.
    may_be_skipped: bool,
    kept: (usize, usize),
    dropped: (usize, usize),
}

impl Edge {
    fn is_dropped(&self, wanted: Wanted, findings: &mut Findings) -> bool {
        let Self { subject, key, kept, dropped, .. } = self;
        let [with, without] = [kept, dropped].map(|(rows, columns)| format!("{rows} by {columns}"));
        let choose = format!(
            "add `{key} = true` beside `file` to skip it, or `{key} = false` if it is data"
        );
        match (self.suspicion, wanted.fits(*kept), wanted.fits(*dropped)) {
            (Suspicion::Strong, true, true) => {
                let doubt = format!(
                    "{subject}: the matrix is {without} without it, and {with} with it\n{choose}"
                );
                findings.doubt.get_or_insert(doubt);
            }
            (Suspicion::Slight, true, true) => {
                findings.remarks.push(format!("{subject}, but is read as data: {choose}"));
            }
            (Suspicion::Strong, false, true) if self.may_be_skipped => {
                findings.remarks.push(format!(
                    "{subject}, and is skipped as the matrix cannot be {with}: add `{key} = true` beside `file` to confirm"
                ));
                return true;
            }
            _ => {}
        }
        false
    }
}

/// Takes off the header and the index that are numbers, where `layout` leaves them open.
pub(super) fn settle(body: &mut Body<'_>, layout: Layout, wanted: Wanted) -> Findings {
    let mut findings = Findings::default();
    let width = body.rows.first().map_or(0, |row| row.cells.len());
    // Such a table fails when it is parsed.
    if width == 0 || body.rows.iter().any(|row| row.cells.len() != width) {
        return findings;
    }
    let (line, height) = (body.rows[0].line, body.rows.len());
    // What passed for the promised header may have been a title.
    if layout.header == Some(true)
        && !body.is_header_forced
        && is_numbering(body.rows[0].cells.iter().copied())
        && height > 1
        && wanted.fits((height - 1, width))
    {
        findings.doubt = Some(format!(
            "line {line}: this row or the line above may be the header\n\
             remove the line above, or write `header = false` if this row is data"
        ));
    }
    let header = Edge {
        subject: format!("line {line}: this row may number the columns"),
        key: "header",
        suspicion: suspect_header(body),
        may_be_skipped: true,
        kept: (height, width),
        dropped: (height - 1, width),
    };
    if layout.header.is_none() && header.is_dropped(wanted, &mut findings) {
        body.rows.remove(0);
        body.has_header = true;
    }
    let (line, height) = (body.rows[0].line, body.rows.len());
    let index = Edge {
        subject: format!("line {line}: the first column may label the rows"),
        key: "index",
        suspicion: suspect_index(body),
        // A column that has a name may well be data, in a matrix of the wrong size.
        may_be_skipped: !body.has_header && is_numbering(body.rows.iter().map(|row| row.cells[0])),
        kept: (height, width),
        dropped: (height, width - 1),
    };
    if layout.index.is_none() && index.is_dropped(wanted, &mut findings) {
        body.drop_labels();
    }
    findings
}
